//! Ports.

pub(crate) struct Port;

impl Port {
    pub fn owned_bytes(&self) -> usize {
        0
    }
}

//! Saving and restoring a session in memory.

use std::ops::ControlFlow;

use eva::Runtime;
use eva::tooling::{Omission, read_session, write_session};

pub fn save(eva: &mut Runtime) -> (Vec<u8>, Vec<Omission>) {
    let mut bytes = Vec::new();
    let omissions = write_session(eva, "session", &mut bytes, |_| ControlFlow::Continue(()));
    (bytes, omissions.unwrap())
}

pub fn restore(eva: &mut Runtime, bytes: Vec<u8>) {
    assert_eq!(read_session(eva, "session", bytes).unwrap(), [""; 0]);
}

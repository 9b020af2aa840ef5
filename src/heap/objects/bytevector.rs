//! Bytevectors.

use std::cell::RefCell;

use gc_arena::Collect;

use crate::heap::{Context, GcValue, Object};

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct Bytevector(pub RefCell<Box<[u8]>>);

impl Object<'_> for Bytevector {
    const KIND: &'static str = "bytevector";

    fn owned_bytes(&self) -> usize {
        self.0.borrow().len()
    }
}

impl<'gc> Context<'gc> {
    pub fn bytevector(self, bytes: Vec<u8>) -> GcValue<'gc> {
        self.alloc(Bytevector(RefCell::new(bytes.into()))).into()
    }
}

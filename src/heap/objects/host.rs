//! Data and functions that belong to the host, the Rust program that embeds Eva.

use std::any::Any;
use std::rc::Rc;

use gc_arena::Collect;

use crate::heap::{Arity, Object};

/// A Rust value of the host's, which is dropped when the object is collected.
#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct HostObject {
    /// The name that the printer shows: that of the procedure, or else of the Rust type.
    pub name: Box<str>,
    /// Present if the object is a procedure. The VM leaves the arena to call it.
    pub arity: Option<Arity>,
    pub payload: Rc<dyn Any>,
}

impl Object<'_> for HostObject {
    const KIND: &'static str = "host-object";

    fn owned_bytes(&self) -> usize {
        self.name.len() + size_of_val(&*self.payload)
    }
}

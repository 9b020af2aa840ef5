//! Data and functions that belong to the host, the Rust program that embeds Eva.

use std::any::Any;
use std::rc::Rc;

use gc_arena::Collect;

use crate::heap::{Arity, Object};

/// Something of the host's, which is dropped when it is collected.
#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct HostObject {
    /// What it is written as: the name of a procedure, or else of a type.
    pub name: Box<str>,
    /// Set for a procedure. The VM leaves the arena to have it called.
    pub arity: Option<Arity>,
    pub payload: Rc<dyn Any>,
}

impl Object<'_> for HostObject {
    const KIND: &'static str = "host-object";

    fn owned_bytes(&self) -> usize {
        self.name.len() + size_of_val(&*self.payload)
    }
}

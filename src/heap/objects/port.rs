//! Ports as objects of the heap. `crate::port` does their input and output.

use std::cell::RefCell;

use gc_arena::Collect;

use crate::heap::Object;
use crate::port::Port;

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct PortObject(pub RefCell<Port>);

impl Object<'_> for PortObject {
    const KIND: &'static str = "port";

    fn owned_bytes(&self) -> usize {
        self.0.borrow().owned_bytes()
    }
}

//! The `unsafe` code of the heap: packing values into a word, laying out objects, and
//! watching them being marked.
//!
//! Everything exported from here is safe to use in any way. `value`, `row` and `marker` each open
//! with the invariant that their `unsafe` blocks rely on.
#![allow(unsafe_code)]

#[cfg(not(target_pointer_width = "64"))]
compile_error!(
    "Eva needs a 64-bit target: a value keeps type bits in the low three bits of an object's \
     address, and the layout and sizes of objects assume 8-byte pointers"
);

mod forward_lock;
mod marker;
mod object;
mod row;
#[cfg(test)]
mod tests;
mod value;

pub(super) use forward_lock::ForwardLock;
pub(super) use marker::{Batch, LARGE_BYTES, Marker};
pub(crate) use object::allocate;
pub(crate) use row::{Row, RowHead};
#[cfg(machine_code)]
pub(crate) use value::encoding;
pub(crate) use value::{
    GcValue, Immediate, Pair, Tag, Unpack, View, WeakValue, check_address_width,
};

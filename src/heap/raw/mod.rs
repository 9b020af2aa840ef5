//! The only `unsafe` code of the library: packing values into a word, and laying out objects.
//!
//! Everything exported from here is safe to use in any way. `value` and `row` each open with the
//! invariant that their `unsafe` blocks rely on.
#![allow(unsafe_code)]

#[cfg(not(target_pointer_width = "64"))]
compile_error!(
    "Eva needs a 64-bit target: a value keeps type bits in the low three bits of an object's \
     address, and the layout and sizes of objects assume 8-byte pointers"
);

mod object;
mod row;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use object::allocate;
pub(crate) use row::{Row, RowHead};
pub(crate) use value::{GcValue, Pair, Tag, Unpack, View, WeakValue, check_address_width};

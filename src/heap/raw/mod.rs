//! The only `unsafe` code of the library: packing values into a word, and laying out objects.
//!
//! Everything exported from here is safe to use in any way. `value` and `row` each open with the
//! invariant that their `unsafe` blocks rely on.
#![allow(unsafe_code)]

mod object;
mod row;
mod value;

pub(crate) use object::allocate;
pub(crate) use row::{Row, RowHead};
pub(crate) use value::{GcValue, Pair, Tag, Unpack, View, WeakValue};

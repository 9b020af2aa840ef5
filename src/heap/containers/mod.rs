//! Containers that may be of any size, and never make the program wait in proportion to it.
//!
//! A `Vec` or a hash map copies itself to grow, and is traced in one step. These grow, shrink and
//! are traced a part at a time. `Sequence` is an array, `Index` leads from hash codes to positions,
//! and `Store` joins the two into a hash table. `WeakSet` is a `Store` of objects that may die.

mod index;
mod sequence;
mod store;
#[cfg(test)]
mod tests;
mod weak_set;

pub(crate) use index::{HashCode, Index, Position};
pub(crate) use sequence::{Item, Sequence};
pub(crate) use store::{Hashed, Store};
pub(crate) use weak_set::{Member, WeakSet};

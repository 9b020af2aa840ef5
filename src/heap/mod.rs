//! Values, every type of object, and the collector that reclaims them.

mod context;
mod error;
mod gc;
mod objects;
mod operations;
mod raw;
pub(crate) mod syntax;

pub(crate) use context::*;
pub(crate) use error::*;
pub(crate) use gc::*;
pub(crate) use objects::*;
pub(crate) use operations::{arithmetic, equality, hashing};
pub(crate) use raw::{Pair, Row, RowHead, Tag, Unpack, Value, View, WeakValue};
pub(crate) use syntax::{Job, Macro};

/// Stores into a `Lock` field of an object, behind its write barrier.
macro_rules! store {
    ($cx:expr, $object:expr => $type:ident.$field:ident = $value:expr) => {
        gc_arena::barrier::unlock!(gc_arena::Gc::write($cx.mutation, $object), $type, $field)
            .set($value)
    };
}

/// Borrows a `RefLock` field of an object for writing, behind its write barrier.
macro_rules! edit {
    ($cx:expr, $object:expr => $type:ident.$field:ident) => {
        gc_arena::barrier::unlock!(gc_arena::Gc::write($cx.mutation, $object), $type, $field)
            .borrow_mut()
    };
}

pub(crate) use {edit, store};

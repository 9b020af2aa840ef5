//! Values, every type of object, and the collector that reclaims them.

pub(crate) mod arithmetic;
mod builtin;
mod code;
mod collector;
mod context;
mod control;
mod data;
mod environment;
pub(crate) mod equality;
mod error;
pub(crate) mod hashing;
mod journal;
mod lengthy;
mod list;
mod meter;
mod raw;
mod record;
mod source;
mod symbol;
pub(crate) mod syntax;
mod table;
mod tally;
mod text;

pub(crate) use builtin::*;
pub(crate) use code::*;
pub(crate) use collector::*;
pub(crate) use context::*;
pub(crate) use control::*;
pub(crate) use data::*;
pub(crate) use environment::*;
pub(crate) use error::*;
pub(crate) use journal::*;
pub(crate) use list::*;
pub(crate) use meter::*;
pub(crate) use raw::{Pair, Row, RowHead, Tag, Unpack, Value, View, WeakValue};
pub(crate) use record::*;
pub(crate) use source::*;
pub(crate) use symbol::*;
pub(crate) use syntax::{Job, Macro};
pub(crate) use table::*;
pub(crate) use tally::*;
pub(crate) use text::*;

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

//! The types of object.

mod builtin;
mod code;
mod control;
mod data;
mod environment;
mod journal;
mod pair;
mod record;
mod source;
mod symbol;
mod table;
mod text;

pub(crate) use builtin::*;
pub(crate) use code::*;
pub(crate) use control::*;
pub(crate) use data::*;
pub(crate) use environment::*;
pub(crate) use journal::*;
pub(crate) use pair::*;
pub(crate) use record::*;
pub(crate) use source::*;
pub(crate) use symbol::*;
pub(crate) use table::*;
pub(crate) use text::*;

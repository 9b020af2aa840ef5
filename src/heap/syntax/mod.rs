//! The objects that expansion works on and leaves behind. The expander gives them their meaning.

mod job;
mod macros;
mod scope;
mod tree;
mod unit;

pub(crate) use job::*;
pub(crate) use macros::*;
pub(crate) use scope::*;
pub(crate) use tree::*;
pub(crate) use unit::*;

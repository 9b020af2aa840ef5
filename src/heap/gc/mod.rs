//! Pacing and accounting.

mod collector;
mod meter;
pub(super) mod tally;

pub(crate) use collector::*;
pub(crate) use meter::*;
pub(crate) use tally::*;

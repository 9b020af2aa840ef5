//! Pacing and accounting.

mod collector;
mod meter;
pub(super) mod tally;

pub(crate) use collector::{Heap, HeapRoot, Stress};
pub(crate) use meter::{Meter, Statistics};
pub(crate) use tally::{Object, Surveyed, Tally, buffer_bytes, plain_objects, references};

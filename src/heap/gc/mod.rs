//! Decides when to collect, and counts the bytes and steps that a program uses.
//!
//! gc-arena does the marking and sweeping. `collector` paces it, `tally` measures what it marks,
//! and `meter` holds the counts and their limits. The limits work only if every allocation is
//! counted, through `Context::alloc` or `Context::charge`.

mod collector;
mod meter;
pub(super) mod tally;

pub(crate) use collector::{Heap, HeapRoot, Stress};
pub(crate) use meter::{Meter, Statistics};
pub(crate) use tally::{Object, Surveyed, Tally, buffer_bytes, plain_objects, references};

//! Decides when to collect, and counts the bytes and steps that a program uses.
//!
//! gc-arena does the tracing and sweeping, and `collector` paces it. A cycle has three phases, each
//! done in steps of a `budget`: `marking`, with the `ephemerons`; `forgetting`; and sweeping.
//! `survey` answers questions about what is alive, and `meter` holds the counts and their limits.
//! The limits work only if every allocation is counted, through `Context::alloc` or
//! `Context::charge`.

mod budget;
mod collector;
mod ephemerons;
mod forgetting;
mod growth;
mod marking;
mod meter;
mod object;
mod survey;

pub(super) use budget::{Budget, allow_visits, visits_for};
pub(crate) use collector::{Heap, HeapRoot, Stress};
pub(crate) use growth::Growth;
#[cfg(machine_code)]
pub(crate) use meter::system_has;
pub(crate) use meter::{Meter, Statistics, refusal_of};
pub(super) use object::{AnyObject, ConditionalReference};
pub(crate) use object::{Object, Stake, buffer_bytes, plain_objects, references};
pub(crate) use survey::{CensusRow, CommonPath, Description, Holding, NamedRoot, Path};

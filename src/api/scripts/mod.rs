//! Running Scheme code for the host: source text or a call, all at once, in slices or as a future.
//!
//! `evaluation` has the loop that runs the machine and the collector in turn, and `nesting` begins
//! and ends each evaluation. No other folder of the API runs the machine.

mod asynchronous;
mod call;
mod check;
pub(super) mod evaluation;
mod forms;
pub(super) mod interrupt;
pub(super) mod nesting;
pub(super) mod pause;
pub(super) mod script;
mod unwinding;

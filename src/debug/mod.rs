//! What a debugger or a profiler needs inside the arena.
//!
//! `tracing` serves the calls of watched procedures, and `stepping` says where a step ends. `backtrace`
//! makes environments of the calls in progress. `sampler` counts where time and memory go, in a
//! `call_tree`. `survey` gives a program the collector's census and its paths to retainers.
//!
//! These files read the machine and the heap, and never run the machine by themselves, except to finish
//! a sample. `tooling` offers all of this to a REPL.

pub(crate) mod backtrace;
pub(crate) mod call_tree;
pub(crate) mod sampler;
pub(crate) mod stepping;
pub(crate) mod survey;
pub(crate) mod tracing;

//! The optional tier that translates hot bytecode to machine code, with Cranelift.
//!
//! Machine code does only the usual case of an instruction. For any other it *leaves*: it stores its
//! live registers, each native caller does the same, and the interpreter goes on from that instruction.
//! So it changes nothing but time, and the language is defined once.
//!
//! `tier` decides what is translated, and when. `plan` copies what a translation needs out of the heap,
//! so that the `worker` thread can run `translate` and the `backend`. `run` is the state that machine
//! code reads, `services` are the Rust functions that it calls, and `handover` passes control between it and
//! the interpreter. Machine code is kept in a `region`, and `allowance` bounds that and all of the tier's other memory.
//! `raw` writes and calls machine code, and has all of the tier's `unsafe`.
//!
//! It may use the heap, the instruction set, the sampler, and what `vm` offers to a faster tier.

mod allowance;
mod backend;
mod handover;
mod plan;
mod raw;
mod region;
mod run;
mod services;
mod tier;
mod translate;
mod worker;

pub(crate) use handover::Tiered;
pub(crate) use run::Slice;
pub(crate) use tier::{Eagerness, Tier};

//! Host functions: Rust closures that Scheme code calls.
//!
//! `function` makes a procedure of a closure, and `host` carries out a call of it. `lending` gives
//! it the host's state, and `suspension` lets it answer later. These files convert with `values`,
//! and touch the machine only to take the arguments of a call and to put back its result.

pub(super) mod function;
pub(super) mod host;
pub(super) mod lending;
pub(super) mod suspension;

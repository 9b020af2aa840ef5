//! Errors as the host sees them, with their backtraces and hints.
//!
//! These files read the heap and a machine that has stopped, and copy what they find into plain
//! Rust data. They run no Scheme code.

pub(super) mod backtrace;
pub(super) mod error;
pub(super) mod hint;
pub(super) mod passing;
pub(super) mod raised;

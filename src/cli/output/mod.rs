//! What the command shows to people: the standard streams, errors, advice and wrapped text.
//!
//! These files may use `process`, and know nothing of the arguments or the REPL.

pub mod advice;
pub mod console;
pub mod prose;
pub mod report;

//! What a command or a REPL needs to know about the variables that open calls keep.

use crate::api::{Error, Runtime, Script};
use crate::heap::syntax::Exposure;

pub use crate::api::Upcoming;

/// Like [`Runtime::judge`], for a program of which only the `first` part is open. If any `upcoming`
/// part is unknown, the runtime learns what it can from the others, and goes on expecting more code.
pub fn judge_ahead(
    runtime: &mut Runtime,
    first: &Script,
    upcoming: &[Upcoming<'_>],
) -> Result<(), Error> {
    runtime.judge_with(&[first], upcoming)
}

/// Whether the code that is compiled from now on keeps every variable in scope at its open calls.
pub fn keeps_every_variable(runtime: &mut Runtime) -> bool {
    runtime.enter(|cx, _| cx.exposure() == Exposure::All)
}

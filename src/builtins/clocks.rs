//! The clocks of SRFI 19 and `(eva os)`, in nanoseconds.

use std::time::UNIX_EPOCH;

use super::declare::builtins;
use crate::heap::{GcValue, Outcome, Throw};

builtins! {
    /// Returns the nanoseconds since the start of 1970, not counting leap seconds.
    "%wall-clock"(cx) { cx.integer(UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as i64) }

    /// Returns the processor time that this process has used, or if `thread` is true, this thread.
    "%processor-clock"(cx, thread: GcValue) { cx.integer(processor_nanoseconds(thread.is_true())?) }
}

#[cfg(unix)]
fn processor_nanoseconds<'gc>(of_thread: bool) -> Outcome<'gc, i64> {
    use nix::sys::time::TimeValLike;
    use nix::time::ClockId;

    let clock = match of_thread {
        true => ClockId::CLOCK_THREAD_CPUTIME_ID,
        false => ClockId::CLOCK_PROCESS_CPUTIME_ID,
    };
    (clock.now().map(|time| time.num_nanoseconds()))
        .map_err(|error| Throw::other(error.desc(), &[]))
}

#[cfg(not(unix))]
fn processor_nanoseconds<'gc>(_: bool) -> Outcome<'gc, i64> {
    Err(Throw::other(
        "this system has no clock of processor time",
        &[],
    ))
}

//! The steps of `time` and `breakpoint`. Tracing needs the driver, and is in `runtime::tracing`.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use super::declare::builtins;
use crate::heap::{Context, Control, GcValue, List};

builtins! {
    /// Halts for the debugger, if there is one, with `environment` as the scope.
    "%breakpoint"(_, environment: GcValue) = Control::Breakpoint;

    /// Returns the readings that `%report-time` starts from.
    "%start-timing"(cx) { cx.list(readings(cx).map(|reading| cx.integer(reading as i64))) }

    /// Reports the time, allocation and collections since `start`.
    "%report-time"(cx, start: List) {
        let mut spent = readings(cx);
        for (reading, first) in spent.iter_mut().zip(start.iter()) {
            *reading = reading.saturating_sub(first.as_fixnum().unwrap_or_default() as u64);
        }
        let [elapsed, bytes, cycles, collecting] = spent;
        let [elapsed, collecting] = [elapsed, collecting].map(Duration::from_micros);
        cx.report(&time_report(elapsed, bytes, cycles, collecting))
    }
}

/// The line that tells what an evaluation has taken, for `time` and for a REPL.
pub(crate) fn time_report(
    elapsed: Duration,
    bytes: u64,
    cycles: u64,
    collecting: Duration,
) -> String {
    format!(
        "; {elapsed:.2?}, {bytes} bytes allocated, {cycles} collection{}, {collecting:.2?} in the collector",
        if cycles == 1 { "" } else { "s" },
    )
}

/// Reads the clock, the allocated bytes, the collector's cycles and its time. Times are in microseconds.
fn readings(cx: Context<'_>) -> [u64; 4] {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    let (meter, statistics) = (&cx.state.meter, cx.state.meter.statistics.get());
    [
        START.elapsed().as_micros() as u64,
        meter.allocated.get() as u64,
        statistics.cycles,
        statistics.total_pause.as_micros() as u64,
    ]
}

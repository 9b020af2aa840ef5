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
        cx.report(&format!(
            "; {:.2?}, {bytes} bytes allocated, {cycles} collection{}, {:.2?} in the collector",
            Duration::from_micros(elapsed),
            if cycles == 1 { "" } else { "s" },
            Duration::from_micros(collecting),
        ))
    }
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

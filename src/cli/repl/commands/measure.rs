//! The commands that measure an evaluation.

use std::time::Instant;

use eva::tooling::{self, Profiler};

use super::{Fault, Outcome, Request};

pub(super) fn time(mut request: Request<'_>) -> Outcome {
    let (before, start) = (request.runtime.heap_statistics(), Instant::now());
    let value = request.evaluate(request.operands)?;
    let (elapsed, after) = (start.elapsed(), request.runtime.heap_statistics());
    request.show_results(&value)?;
    request.say(&tooling::time_report(elapsed, before, after))
}

pub(super) fn profile(mut request: Request<'_>) -> Outcome {
    let mut script = request.open(request.operands)?;
    let profiler = Profiler::start(request.runtime)?;
    let outcome = request.runtime.finish(&mut script);
    let profile = profiler.finish(request.runtime).to_string();
    // The profile is shown even after an error, so that a person can end a long run with Ctrl-C and
    // still see where its time went.
    let shown = outcome
        .map_err(Fault::from)
        .and_then(|value| request.show_results(&value));
    request.tell(&profile).and(shown)
}

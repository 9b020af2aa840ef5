//! Lets a rehearsal really run a program's first forms, for a few thousand steps in all.
//!
//! Transformers often read tables that such forms build, and a macro may become a value only in an
//! expansion at run time. A *trial* that fails or runs out of steps is abandoned, and its form is then
//! skipped as all later ones are. The prelude's `%try-form` holds the continuation to abandon it with.

use gc_arena::Gc;

use super::rehearsal::{self, with_rehearsal};
use crate::builtins::declare::builtins;
use crate::expander;
use crate::heap::syntax::{Rehearsal, Trial};
use crate::heap::{Closure, Context, GcValue, Job};

/// How many steps all of the trials of a program may take. That is well under a millisecond.
const TRIAL_STEPS: u64 = 20_000;

builtins! {
    /// Begins a trial, which is given up by resuming `abandon`.
    "%begin-trial!"(cx, abandon: GcValue) {
        let meter = &cx.state.meter;
        with_rehearsal(cx, |rehearsal| {
            let (start, outer_limit) = (meter.steps(), meter.step_limit.get());
            meter.step_limit.set(outer_limit.min(start + TRIAL_STEPS.saturating_sub(rehearsal.tried_steps)));
            rehearsal.trial = Some(Trial { abandon, start, outer_limit });
        });
    }

    /// Ends a trial that has run its form to the end.
    "%end-trial!"(cx) {
        if let Some(trial) = take_trial(cx) {
            cx.state.meter.step_limit.set(trial.outer_limit);
        }
    }

    /// Returns the jobs to run in place of `form`, whose trial was abandoned.
    "%skip-form"(cx, form: Closure) { jobs_list(cx, rehearsal::skip_form(cx, form)?) }

    /// Judges all of the code as it is at the end of the program, and returns the jobs that remain.
    "%judge-everything"(cx) { jobs_list(cx, rehearsal::judge_everything(cx)?) }
}

fn jobs_list<'gc>(cx: Context<'gc>, jobs: Vec<Gc<'gc, Job<'gc>>>) -> GcValue<'gc> {
    cx.list(jobs.into_iter().map(GcValue::from))
}

impl Rehearsal<'_> {
    pub(super) fn may_try(&self) -> bool {
        // A check runs only what a transformer needs.
        self.tried_steps < TRIAL_STEPS && self.check.is_none()
    }
}

/// Makes the job that gives `form` a trial.
pub(super) fn job<'gc>(cx: Context<'gc>, form: Closure<'gc>) -> Gc<'gc, Job<'gc>> {
    let call = cx.list([cx.system("%try-form"), form.into()]);
    expander::form_job(cx, call, cx.state.system, None)
}

fn take_trial(cx: Context<'_>) -> Option<Trial<'_>> {
    with_rehearsal(cx, |rehearsal| {
        let trial = rehearsal.trial.take()?;
        rehearsal.tried_steps += cx.state.meter.steps() - trial.start;
        Some(trial)
    })?
}

/// Ends the trial that was running when the evaluation stopped, if any. Returns the continuation that
/// goes on with the rehearsal.
pub(crate) fn abandon(cx: Context<'_>) -> Option<GcValue<'_>> {
    take_trial(cx).map(|trial| trial.abandon)
}

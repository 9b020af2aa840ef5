//! The beginning and the end of an evaluation, which may be nested in others by host functions.
//!
//! No machine is ever re-entered. When a host function evaluates Scheme code, the machine that called
//! it is set aside in `Root::waiting`, and another takes its place. Whether an evaluation gives a
//! value, fails or panics, its end puts back all that its beginning changed.

use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use gc_arena::Collect;

use super::convert::Budget;
use super::{Error, ErrorKind, Root, Runtime};
use crate::deep::deep;
use crate::heap::{Barrier, Context, DynamicState, Stop};
use crate::vm::Machine;

/// What the evaluations in progress share.
#[derive(Default)]
pub(super) struct Nesting {
    /// How many evaluations are in progress.
    pub depth: usize,
    /// The stop that has ended a nested evaluation. It ends each enclosing one too, whatever the
    /// host functions between them do with their errors.
    pub stop: Option<Error>,
    /// The barrier for what the innermost host function evaluates.
    barrier: Barrier,
    host_calls: u64,
}

impl Nesting {
    /// Gives the host function that is about to run a barrier of its own.
    #[inline]
    pub fn begin_host_call(&mut self) {
        self.host_calls += 1;
        self.barrier = Barrier(self.host_calls);
    }
}

/// An evaluation that is set aside until the one inside it ends.
#[derive(Collect)]
#[collect(no_drop)]
pub(super) struct WaitingEvaluation<'gc> {
    pub machine: Machine<'gc>,
    dynamic: DynamicState<'gc>,
}

/// The state of the runtime from before an evaluation.
struct Outer {
    depth: usize,
    barrier: Barrier,
    step_limit: u64,
    conversion_budget: Option<Budget>,
}

impl Runtime {
    /// Does `work`, which starts and drives the machine, as one evaluation. `taken` steps of its
    /// limit are already used, and the limits of enclosing evaluations stay in force.
    #[inline]
    pub(super) fn evaluation<T>(
        &mut self,
        taken: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let outer = self.begin_evaluation(taken);
        let is_nested = outer.depth > 0;
        let outcome = catch_unwind(AssertUnwindSafe(|| match is_nested {
            true => deep(|| work(self)),
            false => work(self),
        }));
        self.end_evaluation(outer);
        let outcome = outcome.unwrap_or_else(|panic| resume_unwind(panic));
        if is_nested && let Err(error) = &outcome {
            self.keep_if_stop(error);
        }
        outcome
    }

    #[inline]
    fn begin_evaluation(&mut self, taken: u64) -> Outer {
        let (depth, barrier, max_steps) =
            (self.nesting.depth, self.nesting.barrier, self.max_steps);
        self.nesting.depth += 1;
        let step_limit = self.enter(|cx, root| {
            if depth > 0 {
                root.set_machine_aside(cx);
            }
            root.machine.set_barrier(barrier);
            let meter = &cx.state.meter;
            let outer = meter.step_limit.get();
            if let Some(max_steps) = max_steps {
                let own = meter
                    .steps()
                    .saturating_sub(taken)
                    .saturating_add(max_steps);
                meter.step_limit.set(own.min(outer));
            }
            outer
        });
        Outer {
            depth,
            barrier,
            step_limit,
            conversion_budget: self.conversion_budget.take(),
        }
    }

    #[inline]
    fn end_evaluation(&mut self, outer: Outer) {
        (self.nesting.depth, self.nesting.barrier) = (outer.depth, outer.barrier);
        self.conversion_budget = outer.conversion_budget;
        if outer.depth == 0 {
            self.nesting.stop = None;
        }
        self.enter(|cx, root| {
            cx.state.meter.step_limit.set(outer.step_limit);
            root.machine.reset();
            match root.waiting.pop() {
                Some(WaitingEvaluation { machine, dynamic }) => {
                    root.spare = Some(mem::replace(&mut root.machine, machine));
                    cx.set_dynamic(dynamic);
                }
                None => {
                    root.passing.clear();
                    cx.set_dynamic(DynamicState::EMPTY);
                }
            }
        });
    }

    /// Keeps `error`, which has ended a nested evaluation, in force if it is a stop.
    #[cold]
    fn keep_if_stop(&mut self, error: &Error) {
        if error.kind() == ErrorKind::StepLimit && !self.is_out_of_steps() {
            // A script that the host function runs has used up only its own steps.
            self.nesting.stop = None;
        } else if error.is_stop() {
            self.nesting.stop = Some(error.clone());
        }
    }

    fn is_out_of_steps(&self) -> bool {
        self.heap
            .meter(|meter| meter.steps() > meter.step_limit.get())
    }

    /// Fails if the evaluation that called the running host function is bound to stop.
    pub(super) fn check_not_stopped(&self) -> Result<(), Error> {
        match &self.nesting.stop {
            Some(stop) => Err(stop.clone()),
            None if self.is_out_of_steps() => Err(Error::of_stop(Stop::StepsExhausted)),
            None => Ok(()),
        }
    }
}

impl<'gc> Root<'gc> {
    /// The nested code sees the caller's parameter bindings but not its handlers, so an error goes
    /// to the host function first.
    fn set_machine_aside(&mut self, cx: Context<'gc>) {
        let inner = self.spare.take().unwrap_or_else(|| self.machine.inner());
        let dynamic = cx.state.dynamic.get();
        self.waiting.push(WaitingEvaluation {
            machine: mem::replace(&mut self.machine, inner),
            dynamic,
        });
        cx.set_dynamic(DynamicState {
            bindings: dynamic.bindings,
            ..DynamicState::EMPTY
        });
    }
}

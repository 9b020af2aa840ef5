//! The beginning and the end of an evaluation, which may be nested in others by host functions.
//!
//! No machine is ever re-entered. When a host function evaluates Scheme code, the machine that called
//! it is set aside in `Root::waiting`, and another takes its place. Whether an evaluation gives a
//! value, fails or panics, its end puts back all that its beginning changed.

use std::mem;

use gc_arena::Collect;

use crate::api::values::convert::Budget;
use crate::api::{Error, ErrorKind, Root, Runtime};
use crate::deep::deep;
use crate::heap::{Barrier, Context, DynamicState, Stop};
use crate::vm::Machine;

/// What the evaluations in progress share.
#[derive(Default)]
pub(in crate::api) struct Nesting {
    /// How many evaluations are in progress.
    pub depth: usize,
    /// The stop that has ended a nested evaluation. It ends each enclosing one too, whatever the
    /// host functions between them do with their errors.
    pub stop: Option<Error>,
    /// The barrier for what the innermost host function evaluates.
    barrier: Barrier,
    barriers: u64,
    /// The step at which `after` thunks are given up, once a stop has begun to run them.
    pub last_clean_up_step: Option<u64>,
}

impl Nesting {
    /// Gives the host function that is about to run a barrier of its own.
    #[inline]
    pub fn begin_host_call(&mut self) {
        self.barrier = self.new_barrier();
    }

    #[inline]
    pub fn new_barrier(&mut self) -> Barrier {
        self.barriers += 1;
        Barrier(self.barriers)
    }

    fn forget_stop(&mut self) {
        (self.stop, self.last_clean_up_step) = (None, None);
    }
}

/// An evaluation that is set aside until the one inside it ends.
#[derive(Collect)]
#[collect(no_drop)]
pub(in crate::api) struct WaitingEvaluation<'gc> {
    pub machine: Box<Machine<'gc>>,
    dynamic: DynamicState<'gc>,
}

/// An evaluation in progress, with the state of the runtime from before it. Dropping this ends it.
pub(super) struct Evaluation<'a> {
    pub runtime: &'a mut Runtime,
    depth: usize,
    barrier: Barrier,
    step_limit: u64,
    conversion_budget: Option<Budget>,
}

impl Evaluation<'_> {
    /// Does `work`, which drives the machine and unwinds it if it fails.
    #[inline(always)]
    pub fn complete<T>(
        &mut self,
        work: impl FnOnce(&mut Runtime) -> Result<T, Error>,
    ) -> Result<T, Error> {
        match self.depth {
            0 => work(self.runtime),
            _ => self.complete_nested(work),
        }
    }

    #[inline(never)]
    fn complete_nested<T>(
        &mut self,
        work: impl FnOnce(&mut Runtime) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let outcome = deep(|| work(self.runtime));
        if self.depth == self.runtime.debugging.floor {
            // What a debugger evaluates cannot stop the evaluation that has paused.
            self.runtime.nesting.forget_stop();
        } else if let Err(error) = &outcome {
            self.runtime.keep_if_stop(error, self.step_limit);
        }
        outcome
    }
}

impl Drop for Evaluation<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        let (runtime, step_limit) = (&mut *self.runtime, self.step_limit);
        (runtime.nesting.depth, runtime.nesting.barrier) = (self.depth, self.barrier);
        runtime.conversion_budget = self.conversion_budget;
        if self.depth == 0 {
            runtime.nesting.forget_stop();
        }
        runtime.enter(
            #[inline(always)]
            |cx, root| {
                cx.state.meter.step_limit.set(step_limit);
                root.machine.reset();
                if !root.waiting.is_empty() {
                    return root.put_machine_back(cx);
                }
                root.passing.clear();
                change_dynamic(cx, DynamicState::EMPTY);
            },
        );
    }
}

impl Runtime {
    /// Does `work`, which starts and drives the machine, as one evaluation.
    pub(in crate::api) fn evaluation<T>(
        &mut self,
        taken: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.begin_evaluation(taken).complete(work)
    }

    /// Gives the runtime an idle machine. `taken` steps of the evaluation's limit are already used, and
    /// the limits of enclosing evaluations stay in force.
    #[inline(always)]
    pub(super) fn begin_evaluation(&mut self, taken: u64) -> Evaluation<'_> {
        let (depth, barrier, max_steps) =
            (self.nesting.depth, self.nesting.barrier, self.max_steps);
        self.nesting.depth += 1;
        let step_limit = self.enter(
            #[inline(always)]
            |cx, root| {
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
            },
        );
        Evaluation {
            depth,
            barrier,
            step_limit,
            conversion_budget: self.conversion_budget.take(),
            runtime: self,
        }
    }

    /// Keeps `error`, which has ended a nested evaluation, in force if it is a stop. `outer_limit` is
    /// the step limit of the enclosing evaluation.
    #[cold]
    fn keep_if_stop(&mut self, error: &Error, outer_limit: u64) {
        if error.kind() == ErrorKind::StepLimit && self.steps() <= outer_limit {
            // A script that the host function runs has used up only its own steps.
            self.nesting.stop = None;
        } else if error.is_stop() {
            self.nesting.stop = Some(error.clone());
        }
    }

    /// Makes the evaluation obey the `stop` that has ended one inside it. For an `exit`, it goes on for
    /// long enough to run its own `after` thunks.
    #[cold]
    pub(in crate::api) fn obey(&mut self, stop: Error) -> Result<(), Error> {
        let has_winds = self.visit(|cx, _| !cx.state.dynamic.get().winds.is_null());
        let Some(status) = stop.unwinding_status().filter(|_| has_winds) else {
            return Err(self.pass_stop_on(stop));
        };
        self.nesting.stop = None;
        self.enter(|cx, root| {
            root.machine
                .call_first(cx, [cx.system("exit"), status.into()])
        });
        Ok(())
    }

    fn is_out_of_steps(&self) -> bool {
        self.heap
            .meter(|meter| meter.steps() > meter.step_limit.get())
    }

    /// Fails if the evaluation that called the running host function is bound to stop.
    pub(in crate::api) fn check_not_stopped(&self) -> Result<(), Error> {
        match &self.nesting.stop {
            Some(stop) => Err(stop.clone()),
            None if self.is_out_of_steps() => Err(Error::of_stop(Stop::StepsExhausted)),
            None => Ok(()),
        }
    }
}

/// Most calls leave the dynamic state as it is, and can do without the write barrier.
#[inline(always)]
fn change_dynamic<'gc>(cx: Context<'gc>, dynamic: DynamicState<'gc>) {
    if cx.state.dynamic.get() != dynamic {
        cx.set_dynamic(dynamic);
    }
}

impl<'gc> Root<'gc> {
    /// The nested code sees the caller's parameter bindings but not its handlers, so an error goes
    /// to the host function first.
    fn set_machine_aside(&mut self, cx: Context<'gc>) {
        let inner = self
            .spare
            .take()
            .unwrap_or_else(|| Box::new(self.machine.inner()));
        let dynamic = cx.state.dynamic.get();
        self.waiting.push(WaitingEvaluation {
            machine: mem::replace(&mut self.machine, inner),
            dynamic,
        });
        change_dynamic(
            cx,
            DynamicState {
                bindings: dynamic.bindings,
                ..DynamicState::EMPTY
            },
        );
    }

    fn put_machine_back(&mut self, cx: Context<'gc>) {
        if let Some(WaitingEvaluation { machine, dynamic }) = self.waiting.pop() {
            self.spare = Some(mem::replace(&mut self.machine, machine));
            change_dynamic(cx, dynamic);
        }
    }
}

//! Handing a halted evaluation to a debugger.
//!
//! The debugger runs as a host function does, while the machine waits. But what it evaluates is not
//! part of that evaluation: it has its own limits, is not stepped or profiled, and may fail alone.

use std::mem;
use std::rc::Rc;

use crate::api::errors::backtrace::{Backtrace, HeldCalls};
use crate::api::{Error, ErrorKind, Root, Runtime, Script};
use crate::debug::stepping::Stepping;
use crate::heap::{Context, Stop};
use crate::runtime::observation::Observation;
use crate::vm::Halt;

pub(crate) type Debugger = Rc<dyn Fn(&mut Runtime, &Pause) -> Resume>;

/// What a runtime knows of its debugger.
#[derive(Default)]
pub(crate) struct Debugging {
    pub debugger: Option<Debugger>,
    /// How many evaluations were in progress when the innermost pause began.
    pub floor: usize,
    /// The `floor` at which an error makes a pause, if it does at any.
    pub pauses_at_errors: Option<usize>,
}

/// Why an evaluation has paused.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Cause {
    /// It has reached `(breakpoint)`.
    Breakpoint,
    /// It has just entered a procedure.
    Entry,
    /// A step has ended, before a call or an assignment.
    Step,
    /// It has failed, and will end with this error.
    Error(Error),
}

/// How an evaluation goes on after a pause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resume {
    /// It runs freely.
    Continue,
    /// It pauses at the next call, or on entry to a procedure.
    Step,
    /// Likewise, but not inside the calls that the frame with this index makes.
    Next(usize),
    /// It ends with an error of the kind [`ErrorKind::Interrupted`].
    Abort,
    /// It ends as if it had called `emergency-exit` with this status.
    Exit(i32),
}

/// An evaluation that is waiting for its debugger.
#[derive(Debug)]
pub struct Pause {
    cause: Cause,
    held: HeldCalls,
}

impl Pause {
    /// Why the evaluation has paused.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }

    /// The calls in progress, with the values that their variables have now.
    pub fn backtrace(&self, runtime: &mut Runtime) -> Backtrace {
        runtime.enter(|cx, _| self.held.backtrace(cx))
    }

    /// Makes `script`, which has not started, run in the scope of the `frame` with that index.
    pub fn enter(&self, runtime: &mut Runtime, frame: usize, script: &mut Script) {
        runtime.enter(|cx, _| cx.learn(crate::heap::syntax::Fact::Evaluation));
        if let Some(call) = self.held.calls.get(frame) {
            script.set_environment(call.environment.clone());
        }
    }
}

impl Runtime {
    /// Gives the debugger its turn, if there is one. Fails if the evaluation must not go on.
    #[cold]
    pub(in crate::api) fn pause(&mut self, pause: &Pause) -> Result<(), Error> {
        let Some(debugger) = self.debugging.debugger.clone() else {
            return Ok(());
        };
        let (observation, steps, step_limit) = self.enter(|cx, root| {
            let meter = &cx.state.meter;
            let step_limit = meter.step_limit.replace(u64::MAX);
            (root.observation.take(), meter.steps(), step_limit)
        });
        let floor = mem::replace(&mut self.debugging.floor, self.nesting.depth);
        self.nesting.stop = None;
        self.nesting.begin_host_call();
        let resume = debugger(self, pause);
        self.debugging.floor = floor;
        self.enter(|cx, root| {
            let meter = &cx.state.meter;
            let step_limit = step_limit.saturating_add(meter.steps() - steps);
            meter.step_limit.set(step_limit);
            let sampler = observation.as_ref().and_then(|own| own.sampler.as_ref());
            sampler.inspect(|sampler| sampler.skip(cx));
            root.observation = observation;
        });
        let position = |frame: usize| pause.held.calls.get(frame).map(|call| call.position);
        let step = |within| Stepping {
            origin: position(0),
            within,
        };
        self.set_stepping(match resume {
            Resume::Step => Some(step(None)),
            Resume::Next(frame) => Some(step(position(frame))),
            Resume::Continue | Resume::Abort | Resume::Exit(_) => None,
        });
        match resume {
            Resume::Continue | Resume::Step | Resume::Next(_) => Ok(()),
            Resume::Abort => Err(Error::new(ErrorKind::Interrupted, "aborted")),
            Resume::Exit(status) => Err(Error::of_stop(Stop::EmergencyExit(status))),
        }
    }

    /// Starts a step, or ends stepping. The procedures that a step enters are compiled for debugging.
    pub(crate) fn set_stepping(&mut self, stepping: Option<Stepping>) {
        self.enter(|cx, root| {
            let is_stepping = stepping.is_some();
            if cx.with_watch(|watch| watch.is_stepping).unwrap_or_default() != is_stepping {
                cx.change_watch(|watch| watch.is_stepping = is_stepping);
            }
            root.change_observation(|observation| observation.stepping = stepping);
        });
    }

    /// Tells the debugger, if there is one, of the `error` at which the machine has stopped. Returns the
    /// error that the evaluation ends with.
    #[cold]
    pub(super) fn after_failure(&mut self, error: Error) -> Error {
        let is_fault = !matches!(error.kind(), ErrorKind::Exit(_) | ErrorKind::OutputClosed);
        if self.debugging.debugger.is_none() || !is_fault {
            return error;
        }
        let (error, held) = self.enter(|cx, root| {
            let held = root.hold_calls(cx, None);
            (error.with_backtrace(held.backtrace(cx)), held)
        });
        if self.debugging.pauses_at_errors != Some(self.debugging.floor) || held.calls.is_empty() {
            return error;
        }
        let cause = Cause::Error(error.clone());
        let outcome = self.pause(&Pause { cause, held });
        self.set_stepping(None);
        outcome.err().unwrap_or(error)
    }
}

impl<'gc> Root<'gc> {
    #[cold]
    pub(super) fn pause_at(&mut self, cx: Context<'gc>, halt: Halt<'gc>) -> Box<Pause> {
        let cause = match halt {
            Halt::Breakpoint(_) => Cause::Breakpoint,
            Halt::Entry => Cause::Entry,
            Halt::Step => Cause::Step,
        };
        let held = self.hold_calls(cx, Some(halt));
        Box::new(Pause { cause, held })
    }

    /// Makes `change` to the observation, and drops that if it leaves nobody observing.
    pub fn change_observation<T>(&mut self, change: impl FnOnce(&mut Observation) -> T) -> T {
        let result = change(self.observation.get_or_insert_default());
        self.observation
            .take_if(|observation| observation.is_idle());
        result
    }
}

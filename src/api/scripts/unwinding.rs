//! Runs the `after` thunks of `dynamic-wind` when an evaluation has failed.
//!
//! The error is complete by then, with its trace, and nothing that a thunk does can replace it or
//! resume the program. So each thunk runs by itself on the empty machine, as a host's callback does: it
//! sees the parameters of its `dynamic-wind`, but no handlers and no continuations from outside.

use super::evaluation::{Suspended, Turn};
use crate::api::{Error, ErrorKind, Runtime, Value};
use crate::heap::{DynamicState, GcValue};

/// An evaluation that has failed, and the thunks that it has yet to run.
pub(super) struct Unwinding {
    error: Error,
    /// Lists of winds. The first is the evaluation's, and each other is that of a thunk that has failed.
    winds: Vec<Value>,
    /// The stop that the enclosing evaluations must obey afterwards.
    stop: Option<Error>,
}

impl Runtime {
    /// Deals with the `error` at which the machine has stopped, and returns the error that the
    /// evaluation ends with.
    #[cold]
    pub(super) fn unwind_at_once(&mut self, error: Error) -> Error {
        let mut unwinding = self.begin_unwinding(error);
        self.unwind(&mut unwinding, Turn::TO_THE_END);
        self.end_unwinding(unwinding)
    }

    /// Lets a debugger see the `error` at which the machine has stopped, and notes the thunks to run.
    #[cold]
    pub(super) fn begin_unwinding(&mut self, error: Error) -> Unwinding {
        let error = self.after_failure(error);
        let winds = match error.kind() {
            // `exit` has run its thunks already, and beyond a limit there is nothing to run them with.
            ErrorKind::Exit(_) | ErrorKind::HeapLimit | ErrorKind::StepLimit => Vec::new(),
            _ => self.held_winds().into_iter().collect(),
        };
        let stop = self.nesting.stop.take();
        Unwinding {
            stop: stop.or_else(|| error.is_stop().then(|| error.clone())),
            error,
            winds,
        }
    }

    /// Runs thunks until none is left, or returns the one that is still running when the `turn` ends.
    pub(super) fn unwind(
        &mut self,
        unwinding: &mut Unwinding,
        mut turn: Turn<'_>,
    ) -> Option<Box<Suspended>> {
        while self.start_next_thunk(&mut unwinding.winds) {
            // A host that has asked for a stop must get it from this call, and soon.
            if unwinding.stop.is_some() {
                turn = Turn::TO_THE_END;
                self.limit_clean_up();
            }
            match self.drive(turn) {
                Ok(None) => {}
                Ok(suspended) => return suspended,
                Err(error) => self.note_failed_thunk(unwinding, error),
            }
        }
        None
    }

    pub(super) fn end_unwinding(&mut self, unwinding: Unwinding) -> Error {
        self.nesting.stop = unwinding.stop;
        unwinding.error
    }

    /// Decides which thunks are still to run, now that one has ended with `error`.
    #[cold]
    pub(super) fn note_failed_thunk(&mut self, unwinding: &mut Unwinding, error: Error) {
        self.nesting.stop = None;
        match error.kind() {
            // The thunk's own winds go with it. They could otherwise keep it alive through any number of
            // interrupts.
            ErrorKind::Interrupted => unwinding.winds.truncate(1),
            ErrorKind::HeapLimit | ErrorKind::StepLimit => unwinding.winds.clear(),
            ErrorKind::Exit(_) if error.unwinding_status().is_none() => unwinding.winds.clear(),
            _ => unwinding.winds.extend(self.held_winds()),
        }
        match error.kind() {
            ErrorKind::Interrupted | ErrorKind::OutputClosed | ErrorKind::Exit(_) => {}
            _ => self.enter(|cx, _| {
                cx.warn(&format!("warning: an after thunk has failed too: {error}"));
            }),
        }
        // An enclosing evaluation finds out for itself whether it has steps left.
        if matches!(
            error.kind(),
            ErrorKind::Interrupted | ErrorKind::OutputClosed | ErrorKind::HeapLimit
        ) {
            unwinding.stop.get_or_insert(error);
        }
    }

    fn held_winds(&mut self) -> Option<Value> {
        self.enter(|cx, _| {
            let winds = cx.state.dynamic.get().winds;
            (!winds.is_null()).then(|| cx.hold(winds))
        })
    }

    /// Takes the innermost of `winds`, and sets the machine up to call its `after` thunk.
    fn start_next_thunk(&mut self, winds: &mut Vec<Value>) -> bool {
        if winds.is_empty() {
            return false;
        }
        let barrier = self.nesting.new_barrier();
        self.enter(|cx, root| {
            while let Some(list) = winds.pop() {
                let Some(list) = cx.held(&list).ok().and_then(GcValue::as_pair) else {
                    continue;
                };
                // The evaluation's own list stays first even when it is empty.
                if winds.is_empty() || !list.cdr().is_null() {
                    winds.push(cx.hold(list.cdr()));
                }
                cx.set_dynamic(DynamicState::EMPTY);
                root.machine.start(&[cx.system("%call-after"), list.car()]);
                root.machine.set_barrier(barrier);
                return true;
            }
            false
        })
    }

    /// Lowers the step limit to what the thunks of all the nested evaluations may take between them.
    fn limit_clean_up(&mut self) {
        let last_step = self.steps().saturating_add(self.max_clean_up_steps);
        let last_step = *self.nesting.last_clean_up_step.get_or_insert(last_step);
        self.heap.meter(|meter| {
            meter.step_limit.update(|limit| limit.min(last_step));
        });
    }
}

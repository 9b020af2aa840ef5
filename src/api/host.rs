//! Calls from Scheme to host functions.
//!
//! A host function runs outside the arena, and may evaluate more Scheme code. The calling machine
//! is set aside in `Root::waiting` and a fresh one takes its place, so no machine is ever
//! re-entered. The caller's machine is put back whether the function returns, fails or panics.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use gc_arena::{Collect, Gc};

use super::{Error, ErrorKind, Root, Runtime, Value};
use crate::deep::deep;
use crate::heap::{
    Condition, ConditionKind, Context, DynamicState, GcValue, HostObject, Stop, Throw,
};
use crate::vm::Machine;

/// How many host functions may be waiting for Scheme code at once. Each takes native stack.
const MAX_NESTING: usize = 200;

type Body = dyn Fn(&mut Runtime, &[Value]) -> Result<Value, Error>;

/// The payload of a host object that is a procedure.
pub(super) struct Function(pub Box<Body>);

/// An evaluation that is set aside until a host function returns.
#[derive(Collect)]
#[collect(no_drop)]
pub(super) struct WaitingEvaluation<'gc> {
    pub machine: Machine<'gc>,
    pub dynamic: DynamicState<'gc>,
}

/// A call of a host function, with all that is needed to make it outside the arena.
pub(super) struct HostCall {
    name: Box<str>,
    function: Option<Rc<Function>>,
    arguments: Vec<Value>,
    nesting: usize,
}

/// The object last raised out of Scheme code that a host function called. An `Error` cannot hold
/// the object, so it is kept here, to be raised again if the host function returns that error.
pub(super) struct PassedOn {
    object: Value,
    error: Error,
}

impl<'gc> Root<'gc> {
    /// Sets the machine aside for a call of `function`. Code that the function evaluates sees the
    /// caller's parameter bindings but not its handlers, so an error goes to the function first.
    pub(super) fn begin_host_call(
        &mut self,
        cx: Context<'gc>,
        function: Gc<'gc, HostObject>,
    ) -> HostCall {
        let arguments = self
            .machine
            .arguments()
            .iter()
            .map(|&argument| self.handles.hold(argument))
            .collect();
        let inner = self.machine.inner(cx);
        self.waiting.push(WaitingEvaluation {
            machine: std::mem::replace(&mut self.machine, inner),
            dynamic: cx.state.dynamic.get(),
        });
        self.make_idle(cx);
        HostCall {
            name: function.name.clone(),
            function: function.payload.clone().downcast().ok(),
            arguments,
            nesting: self.waiting.len(),
        }
    }

    /// Makes the error for a raised `object` that no handler took. Inside a host function, the
    /// object is also kept in `passed_on`.
    pub(super) fn uncaught(
        &mut self,
        cx: Context<'gc>,
        object: GcValue<'gc>,
        passed_on: &mut Option<PassedOn>,
    ) -> Error {
        let hint = super::hint::hint(cx, object, &self.machine);
        let mut error = Error::of_raised(object)
            .with_hint(hint)
            .with_trace(&self.machine);
        if let Some(inner) = passed_on.take().filter(|inner| {
            self.handles
                .get(&inner.object)
                .is_ok_and(|held| held == object)
        }) {
            error = error.after(&inner.error);
        }
        if !self.waiting.is_empty() {
            error.set_raised(cx.next_serial());
            *passed_on = Some(PassedOn {
                object: self.handles.hold(object),
                error: error.clone(),
            });
        }
        error
    }

    /// Turns the `error` that the host function `name` returned into what is raised in its caller.
    pub(super) fn throw_of(
        &self,
        cx: Context<'gc>,
        name: &str,
        error: Error,
        passed_on: &mut Option<PassedOn>,
    ) -> Throw<'gc> {
        passed_on.take_if(|kept| kept.error.raised() != error.raised());
        if let Some(object) = passed_on
            .as_ref()
            .and_then(|kept| self.handles.get(&kept.object).ok())
        {
            return Throw::object(object);
        }
        let kind = match error.kind() {
            ErrorKind::HeapLimit => return Stop::HeapExhausted.into(),
            ErrorKind::StepLimit => return Stop::StepsExhausted.into(),
            ErrorKind::Interrupted => return Stop::Interrupted.into(),
            ErrorKind::OutputClosed => return Stop::OutputClosed.into(),
            ErrorKind::Exit(status) => return Stop::Exit(status).into(),
            ErrorKind::WrongType => ConditionKind::WrongType,
            ErrorKind::DepthLimit => ConditionKind::TooDeep,
            _ => ConditionKind::Host,
        };
        let cause = error.cause().map(|cause| {
            cx.alloc(HostObject {
                name: "error".into(),
                arity: None,
                payload: Rc::new(cause),
            })
        });
        let message = cx.string(&format!("{name}: {}", error.message()));
        Throw::object(
            cx.alloc(Condition {
                kind,
                setting: None,
                message,
                irritants: GcValue::NULL,
                place: None,
                cause: cause.into(),
            })
            .into(),
        )
    }
}

impl Runtime {
    /// Calls a host function, and gives its result to the waiting machine. On failure, returns the
    /// function's name and its error.
    pub(super) fn call_host(&mut self, call: HostCall) -> Result<(), (Box<str>, Error)> {
        let HostCall {
            name,
            function,
            arguments,
            nesting,
        } = call;
        let outer_budget = self.conversion_budget.take();
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            match function.filter(|_| nesting <= MAX_NESTING) {
                Some(function) => deep(|| (function.0)(self, &arguments)),
                None => Err(Error::new(
                    ErrorKind::DepthLimit,
                    format!("recursion through the host is more than {MAX_NESTING} calls deep"),
                )),
            }
        }));
        self.conversion_budget = outer_budget;
        self.enter(|cx, root| {
            if let Some(WaitingEvaluation { machine, dynamic }) = root.waiting.pop() {
                root.machine = machine;
                cx.set_dynamic(dynamic);
            }
        });
        let result = outcome.unwrap_or_else(|panic| {
            self.abandon_evaluation();
            resume_unwind(panic)
        });
        let answered = result.and_then(|value| {
            self.enter(|_, root| {
                root.handles
                    .get(&value)
                    .map(|value| root.machine.answer(value))
            })
        });
        if answered.is_ok() {
            self.passed_on = None;
        }
        answered.map_err(|error| (name, error))
    }

    /// Leaves the runtime as if the evaluation had failed, before a panic unwinds through it.
    fn abandon_evaluation(&mut self) {
        (self.passed_on, self.conversion_budget) = (None, None);
        self.enter(|cx, root| {
            root.make_idle(cx);
            if root.waiting.is_empty() {
                cx.state.meter.step_limit.set(u64::MAX);
            }
        });
    }
}

//! Calls from Scheme to host functions.
//!
//! A host function runs outside the arena, while the machine that called it keeps the arguments. It
//! gives a result at once, or a future for which its script waits. `nesting` deals with the Scheme
//! code that it evaluates, and `passing` with the errors that it returns.

use std::pin::Pin;
use std::rc::Rc;
use std::task::{self, Poll, Waker};

use gc_arena::Gc;

use super::convert::Staged;
use super::{Error, ErrorKind, Root, Runtime};
use crate::heap::{Context, HostObject, Problem, Throw};

/// How many host functions may be waiting for Scheme code at once. Each takes native stack.
const MAX_NESTING: usize = 200;

type Body = dyn Fn(&mut Runtime) -> Result<Returned, Error>;

/// The payload of a host object that is a procedure.
pub(super) struct Function {
    pub name: Box<str>,
    /// Takes the arguments from the machine, and calls the host's closure.
    pub body: Box<Body>,
}

impl Function {
    #[inline]
    pub fn of(procedure: Gc<'_, HostObject<'_>>) -> Rc<Self> {
        let function = procedure.payload.clone().downcast();
        function.expect("only `Runtime::procedure` makes a host object with an arity")
    }
}

/// What a host function gives when it does not fail.
pub enum Returned {
    Now(Staged),
    Later(Pin<Box<dyn Future<Output = Conclusion>>>),
}

/// Converts the output of a host function's future, which has no access to the runtime itself.
pub type Conclusion = Box<dyn FnOnce(&mut Runtime) -> Result<Staged, Error>>;

/// The end of a call of a host function, for the machine that made it.
pub(super) enum HostResult {
    Value(Staged, Rc<Function>),
    Error(Error, Rc<Function>),
    TooDeep(Rc<Function>),
}

/// A call of a host function whose future is not ready.
pub(super) struct Awaited {
    function: Rc<Function>,
    future: Pin<Box<dyn Future<Output = Conclusion>>>,
}

/// A call of a host function whose result only needs converting.
pub(super) struct Concluded {
    function: Rc<Function>,
    conclusion: Conclusion,
}

pub(super) enum Called {
    Returned(HostResult),
    Awaited(Awaited),
}

impl Awaited {
    /// Polls the future, and gives this back if it is not ready. With no `waker` the evaluation cannot
    /// wait, so the call fails instead.
    pub fn poll(mut self, waker: Option<&Waker>) -> Result<Concluded, Self> {
        let mut context = task::Context::from_waker(waker.unwrap_or(Waker::noop()));
        let conclusion = match self.future.as_mut().poll(&mut context) {
            Poll::Ready(conclusion) => conclusion,
            Poll::Pending if waker.is_some() => return Err(self),
            Poll::Pending => Box::new(|_: &mut Runtime| {
                let message =
                    "cannot wait here, because the host is not running this code in slices";
                Err(Error::new(ErrorKind::Host, message))
            }),
        };
        Ok(Concluded {
            function: self.function,
            conclusion,
        })
    }
}

impl Runtime {
    /// Calls the host function for which the machine has stopped.
    #[inline]
    pub(super) fn call_host(&mut self, function: Rc<Function>, waker: Option<&Waker>) -> Called {
        if self.nesting.depth > MAX_NESTING {
            return Called::Returned(HostResult::TooDeep(function));
        }
        self.nesting.begin_host_call();
        Called::Returned(match (function.body)(self) {
            Ok(Returned::Now(value)) => HostResult::Value(value, function),
            Err(error) => HostResult::Error(error, function),
            // A script that must stop does not wait first.
            Ok(Returned::Later(_)) if let Err(stop) = self.check_not_stopped() => {
                HostResult::Error(stop, function)
            }
            Ok(Returned::Later(future)) => match (Awaited { function, future }).poll(waker) {
                Ok(concluded) => self.conclude(concluded),
                Err(awaited) => return Called::Awaited(awaited),
            },
        })
    }

    pub(super) fn conclude(
        &mut self,
        Concluded {
            function,
            conclusion,
        }: Concluded,
    ) -> HostResult {
        self.nesting.begin_host_call();
        match conclusion(self) {
            Ok(value) => HostResult::Value(value, function),
            Err(error) => HostResult::Error(error, function),
        }
    }
}

impl<'gc> Root<'gc> {
    /// Gives the machine a host function's `result`, or returns what it must throw.
    #[inline]
    pub(super) fn receive(&mut self, cx: Context<'gc>, result: HostResult) -> Option<Throw<'gc>> {
        let (error, function) = match result {
            HostResult::Value(value, function) => match value.to_value(cx, &self.handles) {
                Ok(value) => {
                    self.machine.answer(value);
                    self.passing.note_success();
                    return None;
                }
                Err(error) => (error, function),
            },
            HostResult::Error(error, function) => (error, function),
            HostResult::TooDeep(function) => {
                return Some(
                    Throw::new(Problem::TooDeepInHost(MAX_NESTING), &[]).by(&function.name),
                );
            }
        };
        // A limit that has been passed comes first, whatever the function has made of it.
        Some(match cx.state.meter.check() {
            Ok(()) => self.passing.throw_of(cx, &function.name, error),
            Err(stop) => stop.into(),
        })
    }
}

//! Calls from Scheme to host functions.
//!
//! The machine calls the simplest functions as it does builtins, as `function` describes. Any other
//! function runs outside the arena, so that it can use the `Runtime`, and its arguments stay in the
//! machine until it has converted them. It gives a result at once, or a future for which its script
//! waits. `nesting` deals with the Scheme code that it evaluates, and `passing` with the errors
//! that it returns.

use std::pin::Pin;
use std::rc::Rc;
use std::task::{self, Poll, Waker};

use gc_arena::Gc;

use crate::api::scripts::evaluation::Suspended;
use crate::api::values::convert::Staged;
use crate::api::{Error, ErrorKind, Runtime};
use crate::heap::{HostObject, Problem, Throw};

/// How many host functions may be waiting for Scheme code at once. Each takes native stack.
const MAX_NESTING: usize = 200;

type Body = dyn Fn(&mut Runtime) -> Result<Returned, Error>;

/// The payload of a host object that is a procedure.
pub(in crate::api) struct Function {
    pub name: Box<str>,
    /// Takes the arguments from the machine, and calls the host's closure.
    pub body: Box<Body>,
}

impl Function {
    #[inline(always)]
    pub fn of(procedure: Gc<'_, HostObject<'_>>) -> Rc<Self> {
        let function = procedure.payload.clone().downcast();
        function.expect("only `Runtime::procedure` makes a host object with an arity")
    }
}

/// What a host function has done, when it does not fail.
pub enum Returned {
    /// The machine has its result.
    Now,
    Later(Pin<Box<dyn Future<Output = Conclusion>>>),
}

/// Converts the output of a host function's future, which has no access to the runtime itself.
pub type Conclusion = Box<dyn FnOnce(&mut Runtime) -> Result<Staged, Error>>;

/// A call of a host function whose future is not ready.
pub(in crate::api) struct Awaited {
    function: Rc<Function>,
    future: Pin<Box<dyn Future<Output = Conclusion>>>,
}

/// A call of a host function whose result only needs converting.
pub(in crate::api) struct Concluded {
    function: Rc<Function>,
    conclusion: Conclusion,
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
    /// Calls the host function for which the machine has stopped. Returns the evaluation if that must
    /// wait, and fails if it has ended.
    #[inline(always)]
    pub(in crate::api) fn call_host(
        &mut self,
        function: Rc<Function>,
        waker: Option<&Waker>,
    ) -> Result<Option<Box<Suspended>>, Error> {
        if self.nesting.depth > MAX_NESTING {
            let too_deep = Problem::TooDeepInHost(MAX_NESTING);
            return self
                .raise(|_, _| Throw::new(too_deep, &[]).by(&function.name))
                .map(|()| None);
        }
        self.nesting.begin_host_call();
        let returned = (function.body)(self);
        // If Scheme code that the function called has met a limit, an interrupt or `exit`, the
        // caller must stop too, even if the function ignored that error and returned a value.
        if let Some(stop) = &self.nesting.stop {
            return self.obey(stop.clone()).map(|()| None);
        }
        match returned {
            Ok(Returned::Now) => Ok(None),
            Ok(Returned::Later(future)) => self.begin_wait(Awaited { function, future }, waker),
            Err(error) => self.fail(&function, error).map(|()| None),
        }
    }

    #[inline(never)]
    fn begin_wait(
        &mut self,
        awaited: Awaited,
        waker: Option<&Waker>,
    ) -> Result<Option<Box<Suspended>>, Error> {
        // A script that has met a limit or an interrupt fails now, and does not wait for the
        // future.
        if let Err(stop) = self.check_not_stopped() {
            return self.fail(&awaited.function, stop).map(|()| None);
        }
        match awaited.poll(waker) {
            Ok(concluded) => self.conclude(concluded).map(|()| None),
            Err(awaited) => Ok(Some(self.suspend_for(awaited))),
        }
    }

    /// Gives the machine the output of a host function's future, and fails if that ends the evaluation.
    pub(in crate::api) fn conclude(
        &mut self,
        Concluded {
            function,
            conclusion,
        }: Concluded,
    ) -> Result<(), Error> {
        self.nesting.begin_host_call();
        let answered = conclusion(self).and_then(|result| self.answer(result));
        match &self.nesting.stop {
            Some(stop) => self.obey(stop.clone()),
            None => answered.or_else(|error| self.fail(&function, error)),
        }
    }

    /// Gives the machine the `result` of the host function that it has called.
    #[inline(always)]
    pub(in crate::api) fn answer(&mut self, result: Staged) -> Result<(), Error> {
        self.enter(
            #[inline(always)]
            |cx, root| {
                root.machine.return_from_host(result.to_value(cx)?);
                root.passing.note_success();
                Ok(())
            },
        )
    }

    #[cold]
    fn fail(&mut self, function: &Function, error: Error) -> Result<(), Error> {
        self.raise(|cx, root| root.passing.throw_of(cx, &function.name, error))
    }
}

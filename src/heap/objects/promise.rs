//! Promises, both those of `delay` and the delayed arguments of lazy code.

use gc_arena::{Collect, Gc, Lock};

use crate::heap::{GcValue, plain_objects};

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum PromiseState<'gc> {
    Done(GcValue<'gc>),
    /// A thunk that gives the value.
    Delayed(GcValue<'gc>),
    /// A thunk that gives another promise.
    Chained(GcValue<'gc>),
    /// Another promise has taken over this one's work.
    Forwarded(Gc<'gc, Promise<'gc>>),
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Promise<'gc> {
    pub state: Lock<PromiseState<'gc>>,
    /// Whether this is a delayed argument of lazy code, which is forced before a program can see
    /// it.
    pub is_argument: bool,
}

plain_objects!(Promise<'gc>: "promise");

impl<'gc> GcValue<'gc> {
    pub fn as_argument_promise(self) -> Option<Gc<'gc, Promise<'gc>>> {
        self.unpack::<Gc<Promise>>()
            .filter(|promise| promise.is_argument)
    }
}

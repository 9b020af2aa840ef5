//! Values on their way between the host and the machine.
//!
//! Making a `Value` and dropping it would be much of the cost of a call. So a value that is not in the
//! heap crosses with no handle, and plain data is converted inside the arena. The types here are `pub`
//! only because hidden methods of the two traits mention them: a host cannot name them.

use crate::api::{Error, FromScheme, IntoScheme, Runtime, Value};
use crate::heap::{Context, GcValue, Immediate};

/// An argument or a result on its way to the machine, outside the arena.
pub enum Staged {
    Immediate(Immediate),
    Held(Value),
}

/// An argument or a result, inside the arena.
#[derive(Clone, Copy)]
pub struct Raw<'gc>(pub(in crate::api) GcValue<'gc>);

/// Proof that the arena has been entered, with which a conversion can allocate or make a handle.
#[derive(Clone, Copy)]
pub struct Entered<'gc>(pub(in crate::api) Context<'gc>);

/// Converts the usual values of a type inside the arena. If it gives `None`, `from_scheme` decides.
pub type Reader<T> = for<'gc> fn(Raw<'gc>, Entered<'gc>) -> Option<T>;

/// Converts any value of a type inside the arena.
pub type Writer<T> = for<'gc> fn(T, Entered<'gc>) -> Raw<'gc>;

impl Staged {
    pub(in crate::api) const VOID: Self = Self::Immediate(Immediate::VOID);

    /// Converts `value` with its type's `Writer` if it has one, and otherwise with `into_scheme`.
    #[inline(always)]
    pub(in crate::api) fn of<T: IntoScheme>(
        value: T,
        runtime: &mut Runtime,
    ) -> Result<Self, Error> {
        let Some(write) = T::writer() else {
            return value.into_scheme(runtime).map(Self::Held);
        };
        let staged = runtime.visit(
            #[inline(always)]
            |cx, _| {
                let Raw(value) = write(value, Entered(cx));
                Immediate::of(value).map_or_else(|| Self::Held(cx.hold(value)), Self::Immediate)
            },
        );
        if let Self::Held(_) = staged {
            runtime.pay().map_err(|stop| runtime.error_of_stop(stop))?;
        }
        Ok(staged)
    }

    #[inline(always)]
    pub(super) fn into_handle(self, runtime: &Runtime) -> Value {
        match self {
            Self::Immediate(immediate) => runtime.visit(|cx, _| cx.hold(immediate.get())),
            Self::Held(value) => value,
        }
    }

    #[inline(always)]
    pub(in crate::api) fn to_value<'gc>(&self, cx: Context<'gc>) -> Result<GcValue<'gc>, Error> {
        match self {
            Self::Immediate(immediate) => Ok(immediate.get()),
            Self::Held(value) => cx.held(value),
        }
    }
}

/// A value on its way to the host, as a `T` if that could be made inside the arena.
pub(in crate::api) enum Taken<T> {
    Converted(T),
    Held(Value),
}

impl<T: FromScheme> Taken<T> {
    #[inline(always)]
    pub fn of<'gc>(cx: Context<'gc>, value: GcValue<'gc>) -> Self {
        match T::reader().and_then(|read| read(Raw(value), Entered(cx))) {
            Some(converted) => Self::Converted(converted),
            None => Self::Held(cx.hold(value)),
        }
    }

    #[inline(always)]
    pub fn finish(self, runtime: &mut Runtime) -> Result<T, Error> {
        #[inline(never)]
        fn convert<T: FromScheme>(value: Value, runtime: &mut Runtime) -> Result<T, Error> {
            runtime.convert(&value)
        }
        match self {
            Self::Converted(converted) => Ok(converted),
            Self::Held(value) => convert(value, runtime),
        }
    }
}

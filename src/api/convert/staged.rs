//! Values on their way between the host and the machine.
//!
//! Making a `Value` and dropping it would be much of the cost of a call. So a value that is not in the
//! heap crosses with no handle, and plain data is converted inside the arena. The types here are `pub`
//! only because hidden methods of the two traits mention them: a host cannot name them.

use crate::api::handle::Handles;
use crate::api::{Error, FromScheme, Runtime, Value};
use crate::heap::{Context, GcValue, Immediate};

/// An argument or a result, outside the arena.
pub enum Staged {
    Immediate(Immediate),
    Held(Value),
}

/// An argument or a result, inside the arena.
#[derive(Clone, Copy)]
pub struct Raw<'gc>(pub(in crate::api) GcValue<'gc>);

/// Leave to allocate a result.
#[derive(Clone, Copy)]
pub struct Entered<'gc>(pub(in crate::api) Context<'gc>);

/// Converts the usual values of a type inside the arena. If it gives `None`, `from_scheme` decides.
pub type Reader<T> = for<'gc> fn(Raw<'gc>) -> Option<T>;

/// Converts any value of a type inside the arena.
pub type Writer<T> = for<'gc> fn(T, Entered<'gc>) -> Raw<'gc>;

impl Staged {
    pub(in crate::api) const VOID: Self = Self::Immediate(Immediate::VOID);

    #[inline(always)]
    pub(in crate::api) fn of<'gc>(value: GcValue<'gc>, handles: &mut Handles<'gc>) -> Self {
        Immediate::of(value).map_or_else(|| Self::Held(handles.hold(value)), Self::Immediate)
    }

    #[inline(always)]
    pub(in crate::api) fn to_value<'gc>(
        &self,
        handles: &Handles<'gc>,
    ) -> Result<GcValue<'gc>, Error> {
        match self {
            Self::Immediate(immediate) => Ok(immediate.get()),
            Self::Held(value) => handles.get(value),
        }
    }
}

impl Runtime {
    /// Returns a handle to `staged`.
    pub(in crate::api) fn hold(&mut self, staged: Staged) -> Value {
        match staged {
            Staged::Immediate(immediate) => {
                self.enter(|_, root| root.handles.hold(immediate.get()))
            }
            Staged::Held(value) => value,
        }
    }

    /// Like `convert`, with no handle if `T` can do without.
    #[inline(always)]
    pub(in crate::api) fn unstage<T: FromScheme>(&mut self, staged: Staged) -> Result<T, Error> {
        if let Staged::Immediate(immediate) = staged
            && let Some(converted) = T::reader().and_then(|read| read(Raw(immediate.get())))
        {
            return Ok(converted);
        }
        T::from_handle(self.hold(staged), self)
    }
}

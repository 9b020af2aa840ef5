//! Values on their way between the host and the machine.
//!
//! Making a `Value` costs an allocation, which is most of the cost of a call. So a number, a boolean,
//! a character or void crosses as a `Scalar`, and only other values get a handle.

use crate::api::handle::Handles;
use crate::api::{Error, FromScheme, Runtime, Value};
use crate::heap::{Context, GcValue};

/// A value that means the same in any runtime, and needs no handle.
#[derive(Clone, Copy)]
pub enum Scalar {
    Void,
    Boolean(bool),
    Char(char),
    Integer(i64),
    Float(f64),
}

/// An argument or a result, outside the arena.
pub enum Staged {
    Scalar(Scalar),
    Held(Value),
}

impl Scalar {
    #[inline(always)]
    pub(in crate::api) fn of(value: GcValue<'_>) -> Option<Self> {
        Some(match value {
            _ if let Some(integer) = value.as_fixnum() => Self::Integer(integer),
            _ if let Some(float) = value.as_float() => Self::Float(float),
            _ if value == GcValue::VOID => Self::Void,
            _ if value == GcValue::TRUE || value == GcValue::FALSE => {
                Self::Boolean(value.is_true())
            }
            _ => Self::Char(value.as_char()?),
        })
    }

    #[inline(always)]
    pub(in crate::api) fn to_value(self, cx: Context<'_>) -> GcValue<'_> {
        match self {
            Self::Void => GcValue::VOID,
            Self::Boolean(truth) => truth.into(),
            Self::Char(character) => character.into(),
            Self::Integer(integer) => cx.integer(integer),
            Self::Float(float) => float.into(),
        }
    }
}

impl Staged {
    pub(in crate::api) const VOID: Self = Self::Scalar(Scalar::Void);

    #[inline(always)]
    pub(in crate::api) fn of<'gc>(value: GcValue<'gc>, handles: &mut Handles<'gc>) -> Self {
        Scalar::of(value).map_or_else(|| Self::Held(handles.hold(value)), Self::Scalar)
    }

    #[inline(always)]
    pub(in crate::api) fn to_value<'gc>(
        &self,
        cx: Context<'gc>,
        handles: &Handles<'gc>,
    ) -> Result<GcValue<'gc>, Error> {
        match self {
            Self::Scalar(scalar) => Ok(scalar.to_value(cx)),
            Self::Held(value) => handles.get(value),
        }
    }
}

impl Runtime {
    /// Returns a handle to `staged`.
    pub(in crate::api) fn hold(&mut self, staged: Staged) -> Value {
        match staged {
            Staged::Scalar(scalar) => self.enter(|cx, root| root.handles.hold(scalar.to_value(cx))),
            Staged::Held(value) => value,
        }
    }

    /// Like `convert`, with no handle if `T` can do without.
    #[inline]
    pub(in crate::api) fn unstage<T: FromScheme>(&mut self, staged: Staged) -> Result<T, Error> {
        if let Staged::Scalar(scalar) = staged
            && let Some(converted) = T::from_scalar(scalar)
        {
            return Ok(converted);
        }
        let value = self.hold(staged);
        self.convert(&value)
    }
}

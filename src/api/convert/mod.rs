//! Converting Rust values to Scheme values, and back.
//!
//! The two traits are here, and the files beside this one implement them for Rust's types. A
//! conversion works on handles, so the collector may run between any two of its steps. Every
//! conversion from Scheme is bounded in depth and in size, so circular data gives an error.

mod collections;
mod opaque;
mod scalars;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::{BoxError, Error, ErrorKind, Runtime, Value};
use crate::deep::deep;
use crate::heap::{Context, GcValue, Outcome, Stop};
use crate::printer::{Style, abbreviated};

pub(super) use collections::each_tuple;

/// How much of a value an error shows.
const SHOWN_CHARS: usize = 200;
/// How deep converted data may be nested. The host recurses to drop or clone it.
pub(super) const MAX_DEPTH: usize = 500;

/// What a conversion may still make. Shared or circular data stands for far more than it takes.
#[derive(Clone, Copy)]
pub(super) struct Room {
    bytes: usize,
    levels: usize,
}

/// A type that can become a Scheme value.
///
/// | Rust | Scheme |
/// |---|---|
/// | `()` | void |
/// | `bool`, `char`, integers, floats | the same |
/// | `String`, `&str` | a string |
/// | `Vec`, slices, arrays, tuples | a list |
/// | `Option` | the value, or `#f` |
/// | `Result` | the value, or an error that is raised |
/// | `HashMap`, `BTreeMap` | a hash table |
/// | `Rc<T>` | an opaque object, dropped when it is collected |
/// | [`Datum`](crate::Datum), [`Value`] | what it stands for |
pub trait IntoScheme {
    /// Makes the value in `runtime`.
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error>;
}

/// A type that some Scheme values can become.
///
/// It takes what [`IntoScheme`] gives. Also, `()` takes anything; a `Vec` or a tuple takes a vector,
/// a bytevector or several values; a tuple of two takes a dotted pair; a map takes an association
/// list; a `String` takes a symbol; and `None` is void too. `Option<bool>` takes `#f` as
/// `Some(false)`. A number is converted only if the type holds it exactly.
///
/// ```
/// use eva::{Error, FromScheme, Runtime, Value};
///
/// struct Point { x: f64, y: f64 }
///
/// impl FromScheme for Point {
///     fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
///         let (x, y) = runtime.convert(value)?;
///         Ok(Self { x, y })
///     }
/// }
///
/// let point: Point = Runtime::new().eval("(cons 1 2.5)")?;
/// assert_eq!(point.x + point.y, 3.5);
/// assert!(Runtime::new().eval::<u8>("256").is_err());
/// # Ok::<(), Error>(())
/// ```
pub trait FromScheme: Sized {
    /// As a function's parameter it may be left out, and is then made from void.
    #[doc(hidden)]
    const IS_OPTIONAL: bool = false;
    /// `#f` is one of its own values.
    #[doc(hidden)]
    const TAKES_FALSE: bool = false;

    /// Converts `value`, or fails with [`ErrorKind::WrongType`].
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error>;
}

impl Runtime {
    /// Makes a Scheme value of `value`.
    pub fn value(&mut self, value: impl IntoScheme) -> Result<Value, Error> {
        value.into_scheme(self)
    }

    /// Makes a `T` of `value`.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let value = eva.value((1, "one"))?;
    /// assert_eq!(eva.convert::<(u8, String)>(&value)?, (1, "one".into()));
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn convert<T: FromScheme>(&mut self, value: &Value) -> Result<T, Error> {
        self.within_room(|runtime| T::from_scheme(value, runtime))
    }

    /// Does `convert` as one more level of the conversion in progress, or as a new one.
    pub(super) fn within_room<T>(
        &mut self,
        convert: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let outer = self.conversion_room;
        let Room { bytes, levels } = outer.unwrap_or_else(|| Room {
            bytes: self.heap.meter(|meter| meter.heap_limit),
            levels: MAX_DEPTH,
        });
        let levels = levels.checked_sub(1).ok_or_else(|| {
            Error::new(
                ErrorKind::WrongType,
                format!("expected data with no cycle, at most {MAX_DEPTH} levels deep"),
            )
        })?;
        self.conversion_room = Some(Room { bytes, levels });
        // The host's own conversions may panic.
        let result = catch_unwind(AssertUnwindSafe(|| deep(|| convert(self))));
        self.conversion_room = outer.zip(self.conversion_room).map(|(outer, inner)| Room {
            bytes: inner.bytes,
            ..outer
        });
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }

    pub(super) fn spend_room(&mut self, bytes: usize) -> Result<(), Error> {
        if let Some(room) = &mut self.conversion_room {
            room.bytes = room
                .bytes
                .checked_sub(bytes)
                .ok_or_else(|| Error::of_stop(Stop::HeapExhausted))?;
        }
        Ok(())
    }

    pub(super) fn make(
        &mut self,
        make: impl for<'gc> Fn(Context<'gc>) -> Outcome<'gc>,
    ) -> Result<Value, Error> {
        self.attempt(|cx, root| Ok(root.handles.hold(make(cx)?)))
    }

    /// What `take` makes of `value`, which should be what `expected` describes.
    pub(super) fn take<T>(
        &mut self,
        value: &Value,
        expected: impl FnOnce() -> String,
        take: impl for<'gc> FnOnce(GcValue<'gc>) -> Option<T>,
    ) -> Result<T, Error> {
        self.enter(|_, root| {
            let value = root.handles.get(value)?;
            take(value).ok_or_else(|| mismatch(&expected(), value))
        })
    }
}

/// Makes the error for a `value` that is not what `expected` describes.
pub(super) fn mismatch(expected: &str, value: GcValue<'_>) -> Error {
    Error::new(
        ErrorKind::WrongType,
        format!(
            "expected {expected}, but got {}",
            abbreviated(value, Style::Write, SHOWN_CHARS)
        ),
    )
}

/// The expander cannot see where the host puts a macro, so any call may meet it from now on.
pub(super) fn note_if_macro<'gc>(cx: Context<'gc>, value: GcValue<'gc>) {
    let makes_macros = value
        .as_builtin()
        .is_some_and(|builtin| builtin.key == "macro");
    if makes_macros || value.as_macro().is_some() {
        cx.escape();
    }
}

impl IntoScheme for &Value {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.enter(|cx, root| {
            note_if_macro(cx, root.handles.get(self)?);
            Ok(self.clone())
        })
    }
}

impl IntoScheme for Value {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.value(&self)
    }
}

impl FromScheme for Value {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.value(value)
    }
}

impl<T: IntoScheme> IntoScheme for Option<T> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        match self {
            Some(value) => runtime.value(value),
            None => runtime.value(false),
        }
    }
}

impl<T: FromScheme> FromScheme for Option<T> {
    const IS_OPTIONAL: bool = true;

    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        let is_none =
            |value: GcValue| Some(value == GcValue::VOID || !(value.is_true() || T::TAKES_FALSE));
        (!runtime.take(value, String::new, is_none)?)
            .then(|| runtime.convert(value))
            .transpose()
    }
}

impl<T: IntoScheme, E: Into<BoxError>> IntoScheme for Result<T, E> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.value(self.map_err(Error::host)?)
    }
}

//! Converting Rust values to Scheme values, and back.
//!
//! The two traits are here, and the files beside this one implement them for Rust's types. A
//! conversion works on handles, so the collector may run between any two of its steps. Every
//! conversion from Scheme is bounded in depth and in size, so circular data gives an error.

mod collections;
mod opaque;
mod scalars;
mod staged;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::api::{BoxError, Error, ErrorKind, Runtime, Value};
use crate::deep::deep;

use crate::heap::syntax::Fact;
use crate::heap::{Context, GcValue, Outcome, Stop};
use crate::printer::{Style, abbreviated};

pub(super) use collections::each_tuple;
pub(in crate::api) use opaque::{payload, short_type_name};
pub(super) use scalars::to_integer;
pub(in crate::api) use staged::{Entered, Raw, Reader, Staged, Taken, Writer};

/// How many characters of a value an error message shows.
const SHOWN_CHARS: usize = 200;
/// How deep converted data may be nested. Rust drops and clones such data by recursion, so deeper
/// data could overflow the host's stack.
pub(in crate::api) const MAX_DEPTH: usize = 500;

/// How many more bytes and levels of nesting a conversion may produce. Shared or circular data can
/// unfold into far more than it takes in the heap.
#[derive(Clone, Copy)]
pub(in crate::api) struct Budget {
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
/// | `Rc<T>` | an opaque object, dropped when it is collected; clones give the same object |
/// | a [`HostType`](crate::HostType), [`Object`](crate::Object) | an object with a name, a size and slots |
/// | [`Datum`](crate::Datum), [`Value`] | what it stands for |
pub trait IntoScheme {
    /// Makes the value in `runtime`.
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error>;

    /// Calls `procedure` with this as its arguments. A tuple does so without making a list.
    #[doc(hidden)]
    fn pass_to<T: FromScheme>(self, procedure: &Value, runtime: &mut Runtime) -> Result<T, Error>
    where
        Self: Sized,
    {
        let list = self.into_scheme(runtime)?;
        runtime.call_listed(procedure, list)
    }

    /// Returns a function that converts inside the arena, if that is cheap and cannot fail. Calls
    /// use it in place of `into_scheme`, to avoid making a handle.
    #[doc(hidden)]
    #[inline(always)]
    fn writer() -> Option<Writer<Self>>
    where
        Self: Sized,
    {
        None
    }
}

/// A type that some Scheme values can become.
///
/// Each type accepts the values that [`IntoScheme`] makes of it. Also, `()` accepts anything; a
/// `Vec` or a tuple accepts a vector, a bytevector or multiple values; a tuple of two accepts a
/// dotted pair; a map accepts an association list; a `String` accepts a symbol; and void becomes
/// `None`. `Option<bool>` takes `#f` as `Some(false)`. An integer type takes only an exact integer that
/// it holds. A float type takes any real number in its range, and rounds it to the nearest.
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
    /// Whether a host function's parameter of this type may be left out. It is then made from void.
    #[doc(hidden)]
    const IS_OPTIONAL: bool = false;
    /// Whether `#f` is a value of this type, so that an `Option` of it must not take `#f` for
    /// `None`.
    #[doc(hidden)]
    const TAKES_FALSE: bool = false;

    /// Converts `value`, or fails with [`ErrorKind::WrongType`].
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error>;

    /// Returns a function that converts inside the arena, if the type has no parts. Calls try it
    /// before `from_scheme`, to avoid making a handle.
    #[doc(hidden)]
    #[inline(always)]
    fn reader() -> Option<Reader<Self>> {
        None
    }
}

impl Runtime {
    /// Converts `value` to a Scheme value.
    pub fn value(&mut self, value: impl IntoScheme) -> Result<Value, Error> {
        value.into_scheme(self)
    }

    /// Converts the Scheme `value` to a `T`.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let value = eva.value((1, "one"))?;
    /// assert_eq!(eva.convert::<(u8, String)>(&value)?, (1, "one".into()));
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn convert<T: FromScheme>(&mut self, value: &Value) -> Result<T, Error> {
        self.within_budget(|runtime| T::from_scheme(value, runtime))
    }

    /// Runs `convert` one level deeper in the conversion in progress, or with a fresh budget if
    /// there is none.
    pub(in crate::api) fn within_budget<T>(
        &mut self,
        convert: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let outer = self.conversion_budget;
        let Budget { bytes, levels } = outer.unwrap_or_else(|| Budget {
            bytes: self.heap.meter(|meter| meter.heap_limit),
            levels: MAX_DEPTH,
        });
        let levels = levels.checked_sub(1).ok_or_else(|| {
            Error::new(
                ErrorKind::WrongType,
                format!("expected data with no cycle, at most {MAX_DEPTH} levels deep"),
            )
        })?;
        self.conversion_budget = Some(Budget { bytes, levels });
        // The host's own conversions may panic, and the outer budget must be restored even then.
        let result = catch_unwind(AssertUnwindSafe(|| deep(|| convert(self))));
        self.conversion_budget = outer
            .zip(self.conversion_budget)
            .map(|(outer, inner)| Budget {
                bytes: inner.bytes,
                ..outer
            });
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Charges `bytes` to the conversion in progress, and fails if its budget is used up.
    #[inline]
    pub(super) fn spend_budget(&mut self, bytes: usize) -> Result<(), Error> {
        if let Some(budget) = &mut self.conversion_budget {
            match budget.bytes.checked_sub(bytes) {
                Some(left) => budget.bytes = left,
                None => return Err(self.error_of_stop(Stop::HeapExhausted)),
            }
        }
        Ok(())
    }

    /// Builds a value in the arena with `make`, and returns a handle to it.
    pub(super) fn make(
        &mut self,
        make: impl for<'gc> Fn(Context<'gc>) -> Outcome<'gc>,
    ) -> Result<Value, Error> {
        self.attempt_copy(|cx, _| Ok(cx.hold(make(cx)?)))
    }

    /// Applies `take` to the value behind a handle. If it gives `None`, the error says that the
    /// value should have been what `expected` describes.
    #[inline]
    pub(in crate::api) fn take<T>(
        &mut self,
        value: &Value,
        expected: impl FnOnce() -> String,
        take: impl for<'gc> FnOnce(GcValue<'gc>) -> Option<T>,
    ) -> Result<T, Error> {
        self.enter(|cx, _| {
            let value = cx.held(value)?;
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

/// Notes that `value` is used as a value, in case it is a macro. The expander cannot see where the
/// host puts it, so from here on any open call may meet it.
pub(super) fn note_if_macro<'gc>(cx: Context<'gc>, value: GcValue<'gc>) {
    if value.as_macro().is_some() {
        cx.learn(Fact::MacroValue);
    }
}

impl IntoScheme for &Value {
    #[inline]
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.value(self.clone())
    }
}

impl IntoScheme for Value {
    #[inline]
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.enter(|cx, _| {
            note_if_macro(cx, cx.held(&self)?);
            Ok(self)
        })
    }
}

impl FromScheme for Value {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.value(value)
    }

    #[inline(always)]
    fn reader() -> Option<Reader<Self>> {
        // `from_scheme` tells the expander of a macro, or of a builtin such as `eval`.
        Some(|Raw(value), Entered(cx)| {
            (value.as_macro().is_none() && value.as_builtin().is_none()).then(|| cx.hold(value))
        })
    }
}

impl<T: IntoScheme> IntoScheme for Option<T> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        match self {
            Some(value) => runtime.value(value),
            None => runtime.value(false),
        }
    }

    #[inline(always)]
    fn writer() -> Option<Writer<Self>> {
        let write: Writer<Self> = |option, entered| match option.zip(T::writer()) {
            Some((value, write)) => write(value, entered),
            None => Raw(false.into()),
        };
        T::writer().and(Some(write))
    }
}

impl<T: FromScheme> FromScheme for Option<T> {
    const IS_OPTIONAL: bool = true;

    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        (!runtime.take(value, String::new, |value| Some(is_none::<T>(value)))?)
            .then(|| runtime.convert(value))
            .transpose()
    }

    #[inline(always)]
    fn reader() -> Option<Reader<Self>> {
        let read: Reader<Self> = |raw, entered| match is_none::<T>(raw.0) {
            true => Some(None),
            false => T::reader()?(raw, entered).map(Some),
        };
        T::reader().and(Some(read))
    }
}

/// Whether `value` stands for `None` in an `Option<T>`.
fn is_none<T: FromScheme>(value: GcValue<'_>) -> bool {
    value == GcValue::VOID || !(value.is_true() || T::TAKES_FALSE)
}

impl<T: IntoScheme, E: Into<BoxError>> IntoScheme for Result<T, E> {
    #[inline]
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.value(self.map_err(Error::host)?)
    }
}

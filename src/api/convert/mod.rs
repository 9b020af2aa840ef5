//! Rust values as Scheme values, and back.

use crate::heap::GcValue;
use std::any::{Any, type_name};
use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use dashu_int::IBig;
use gc_arena::Gc;

use super::{BoxError, Error, ErrorKind, Runtime, Value};
use crate::deep::deep;
use crate::heap::{Context, HostObject, List, Outcome, PAIR_BYTES, Stop, Table, Values, View};
use crate::number::{Number, Real};
use crate::printer::{Style, abbreviated};
use crate::reader::string_bytes;

/// How much of a value an error shows.
const SHOWN_CHARS: usize = 200;
/// About what an element takes on the host's side.
const ELEMENT_BYTES: usize = 16;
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

    fn list(&mut self, items: impl IntoIterator<Item = impl IntoScheme>) -> Result<Value, Error> {
        let items = items
            .into_iter()
            .map(|item| item.into_scheme(self))
            .collect::<Result<Vec<_>, _>>()?;
        self.attempt(|cx, root| {
            cx.reserve_each(items.len(), PAIR_BYTES)?;
            let items = items
                .iter()
                .map(|item| root.handles.get(item))
                .collect::<Result<Vec<_>, _>>()?;
            Ok(root.handles.hold(cx.list(items)))
        })
    }

    /// The elements of a sequence, of which there must be `count` if that is given.
    pub(super) fn elements(
        &mut self,
        value: &Value,
        count: Option<usize>,
    ) -> Result<Vec<Value>, Error> {
        let elements: Vec<_> = self.enter(|_, root| {
            let value = root.handles.get(value)?;
            let elements = match value.view() {
                View::Vector(vector) => Some(vector.iter().collect()),
                View::Bytevector(bytes) => Some(
                    bytes
                        .0
                        .borrow()
                        .iter()
                        .map(|&byte| i32::from(byte).into())
                        .collect(),
                ),
                View::Values(values) => Some(Values::iter(values).collect()),
                View::Pair(pair) if count == Some(2) && pair.cdr().unpack::<List>().is_none() => {
                    Some(vec![pair.car(), pair.cdr()])
                }
                _ => value.to_vec(),
            };
            match elements.filter(|elements| count.is_none_or(|count| count == elements.len())) {
                Some(elements) => Ok(elements
                    .into_iter()
                    .map(|element| root.handles.hold(element))
                    .collect()),
                None => Err(mismatch(
                    &count.map_or("a list".into(), |count| format!("a list of {count}")),
                    value,
                )),
            }
        })?;
        self.spend_room(elements.len() * ELEMENT_BYTES)?;
        Ok(elements)
    }

    pub(super) fn table<K: IntoScheme, V: IntoScheme>(
        &mut self,
        entries: impl IntoIterator<Item = (K, V)>,
    ) -> Result<Value, Error> {
        let entries = entries.into_iter().map(|(key, value)| {
            let (key, value) = (self.value(key)?, self.value(value)?);
            self.enter(|cx, root| {
                Ok(root
                    .handles
                    .hold(cx.cons(root.handles.get(&key)?, root.handles.get(&value)?)))
            })
        });
        let entries = entries.collect::<Result<Vec<_>, Error>>()?;
        self.call_system("alist->hash-table", (entries,))
    }

    /// The entries of a hash table or an association list, with the first for a key coming last.
    pub(super) fn entries<K: FromScheme, V: FromScheme, M: FromIterator<(K, V)>>(
        &mut self,
        value: &Value,
    ) -> Result<M, Error> {
        let is_table = self.take(value, String::new, |value| {
            Some(value.unpack::<Gc<Table>>().is_some())
        })?;
        let list = if is_table {
            self.call_system("hash-table->alist", (value,))?
        } else {
            value.clone()
        };
        let entries = self.elements(&list, None)?.into_iter().rev().map(|entry| {
            let (key, value) = self.enter(|_, root| {
                let entry = root.handles.get(&entry)?;
                let pair = entry
                    .as_pair()
                    .ok_or_else(|| mismatch("a pair of a key and a value", entry))?;
                Ok::<_, Error>((root.handles.hold(pair.car()), root.handles.hold(pair.cdr())))
            })?;
            Ok((self.convert(&key)?, self.convert(&value)?))
        });
        entries.collect()
    }
}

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

impl FromScheme for () {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.take(value, String::new, |_| Some(()))
    }
}

macro_rules! immediates {
    ($($type:ty),*) => {$(
        impl IntoScheme for $type {
            fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
                runtime.make(|_| Ok(self.into()))
            }
        }
    )*};
}

immediates!((), bool, char, f64);

impl IntoScheme for f32 {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.value(f64::from(self))
    }
}

impl FromScheme for bool {
    const TAKES_FALSE: bool = true;

    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.take(
            value,
            || "a boolean".into(),
            |value| matches!(value.view(), View::Boolean(_)).then(|| value.is_true()),
        )
    }
}

impl FromScheme for char {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.take(value, || "a character".into(), |value| value.as_char())
    }
}

fn exact_float(value: GcValue<'_>) -> Option<f64> {
    use dashu_base::Approximation::Exact;
    match value.unpack::<Cow<Number>>()?.as_real()? {
        Real::Float(float) => Some(*float),
        Real::Small(integer) if let Exact(float) = IBig::from(*integer).to_f64() => Some(float),
        Real::Big(integer) if let Exact(float) = integer.to_f64() => Some(float),
        Real::Ratio(ratio) if let Exact(float) = ratio.to_f64() => Some(float),
        _ => None,
    }
}

impl FromScheme for f64 {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.take(
            value,
            || "a real number that an f64 holds exactly".into(),
            exact_float,
        )
    }
}

impl FromScheme for f32 {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        let fits = |&float: &f64| float.is_nan() || f64::from(float as f32) == float;
        runtime.take(
            value,
            || "a real number that an f32 holds exactly".into(),
            |value| Some(exact_float(value).filter(fits)? as f32),
        )
    }
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl IntoScheme for $type {
            fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
                runtime.make(|cx| Ok(cx.number(Real::from(IBig::from(self)).into())))
            }
        }

        impl FromScheme for $type {
            fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
                let expected = || format!("an exact integer that fits in {}", stringify!($type));
                runtime.take(value, expected, |value| match value.unpack::<Cow<Number>>()?.as_real()? {
                    Real::Small(integer) => IBig::from(*integer).try_into().ok(),
                    Real::Big(integer) => integer.try_into().ok(),
                    Real::Ratio(_) | Real::Float(_) => None,
                })
            }
        }
    )*};
}

integers!(
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize
);

impl IntoScheme for &str {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.make(|cx| cx.reserve(string_bytes(self)).map(|()| cx.string(self)))
    }
}

impl IntoScheme for &String {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.value(self.as_str())
    }
}

impl IntoScheme for String {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.value(self.as_str())
    }
}

impl FromScheme for String {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        let text = runtime.take(
            value,
            || "a string".into(),
            |value| {
                value
                    .as_text()
                    .map(|text| text.to_string())
                    .or_else(|| Some(value.as_symbol()?.name().into()))
            },
        )?;
        runtime.spend_room(text.len()).map(|()| text)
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

impl<T: IntoScheme> IntoScheme for Vec<T> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.list(self)
    }
}

impl<T: IntoScheme, const N: usize> IntoScheme for [T; N] {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.list(self)
    }
}

impl<T: IntoScheme + Clone> IntoScheme for &[T] {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.list(self.iter().cloned())
    }
}

impl<T: FromScheme> FromScheme for Vec<T> {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime
            .elements(value, None)?
            .iter()
            .map(|element| runtime.convert(element))
            .collect()
    }
}

macro_rules! tuples {
    ($(($($type:ident $index:tt)*))*) => {$(
        impl<$($type: IntoScheme),*> IntoScheme for ($($type,)*) {
            fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
                let elements = [$(runtime.value(self.$index)?),*];
                runtime.list(elements)
            }
        }

        impl<$($type: FromScheme),*> FromScheme for ($($type,)*) {
            fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
                let elements = runtime.elements(value, Some([$($index),*].len()))?;
                Ok(($(runtime.convert(&elements[$index])?,)*))
            }
        }
    )*};
}

/// Gives the macro `$implement` the types and indices of each size of tuple.
macro_rules! each_tuple {
    ($implement:ident) => {
        $implement! {
            (A 0)
            (A 0 B 1)
            (A 0 B 1 C 2)
            (A 0 B 1 C 2 D 3)
            (A 0 B 1 C 2 D 3 E 4)
            (A 0 B 1 C 2 D 3 E 4 F 5)
            (A 0 B 1 C 2 D 3 E 4 F 5 G 6)
            (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
        }
    };
}

pub(super) use each_tuple;

each_tuple!(tuples);

impl<K: IntoScheme, V: IntoScheme, S> IntoScheme for HashMap<K, V, S> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.table(self)
    }
}

impl<K: IntoScheme, V: IntoScheme> IntoScheme for BTreeMap<K, V> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.table(self)
    }
}

impl<K: FromScheme + Eq + Hash, V: FromScheme, S: BuildHasher + Default> FromScheme
    for HashMap<K, V, S>
{
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.entries(value)
    }
}

impl<K: FromScheme + Ord, V: FromScheme> FromScheme for BTreeMap<K, V> {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.entries(value)
    }
}

/// The name of `T`, without the paths of the types in it.
fn short_type_name<T>() -> String {
    let parts = type_name::<T>().split_inclusive(['<', '>', ',', ' ', '(', ')', '[', ']']);
    parts.filter_map(|part| part.rsplit("::").next()).collect()
}

impl<T: Any> IntoScheme for Rc<T> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.make(|cx| {
            Ok(cx
                .alloc(HostObject {
                    name: short_type_name::<T>().into(),
                    arity: None,
                    payload: self.clone(),
                })
                .into())
        })
    }
}

impl<T: Any> FromScheme for Rc<T> {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        let expected = || format!("an object of type {}", short_type_name::<T>());
        runtime.take(value, expected, |value| {
            value
                .unpack::<Gc<HostObject>>()?
                .payload
                .clone()
                .downcast()
                .ok()
        })
    }
}

//! Conversions of `()`, booleans, characters, numbers and strings.

use std::borrow::Cow;

use dashu_int::IBig;

use super::{Entered, Raw, Reader, Staged, Writer};
use crate::api::{Error, FromScheme, IntoScheme, Runtime, Value};
use crate::heap::GcValue;
use crate::number::{Number, Real};
use crate::reader::string_bytes;

/// Implements `FromScheme` for a type whose conversion is `$read`, and whose values are `$expected`.
macro_rules! read_with {
    ($read:expr, $expected:expr) => {
        fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
            runtime.take(value, || $expected.into(), $read)
        }

        #[inline(always)]
        fn reader() -> Option<Reader<Self>> {
            Some(|Raw(value), _| $read(value))
        }
    };
}

/// Implements `IntoScheme` for a type whose conversion is the `Writer` `$write`.
macro_rules! write_with {
    ($write:expr) => {
        #[inline]
        fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
            Ok(Staged::of(self, runtime)?.into_handle(runtime))
        }

        #[inline(always)]
        fn writer() -> Option<Writer<Self>> {
            Some($write)
        }
    };
}

impl IntoScheme for () {
    write_with!(|value, _| Raw(value.into()));

    #[inline]
    fn pass_to<T: FromScheme>(self, procedure: &Value, runtime: &mut Runtime) -> Result<T, Error> {
        runtime.call_each(procedure, [])
    }
}

impl IntoScheme for bool {
    write_with!(|value, _| Raw(value.into()));
}

impl IntoScheme for char {
    write_with!(|value, _| Raw(value.into()));
}

impl IntoScheme for f64 {
    write_with!(|value, _| Raw(value.into()));
}

impl IntoScheme for f32 {
    write_with!(|single, _| Raw(f64::from(single).into()));
}

impl FromScheme for () {
    read_with!(|_: GcValue| Some(()), "anything");
}

impl FromScheme for bool {
    const TAKES_FALSE: bool = true;

    read_with!(
        |value: GcValue| (value == GcValue::TRUE || !value.is_true()).then(|| value.is_true()),
        "a boolean"
    );
}

impl FromScheme for char {
    read_with!(|value: GcValue| value.as_char(), "a character");
}

/// Each kind of number is rounded straight to the type, because rounding twice can miss the nearest.
/// A finite number is never made infinite.
macro_rules! floats {
    ($($type:ident $nearest:ident),*) => {$(
        #[inline]
        fn $nearest(value: GcValue<'_>) -> Option<$type> {
            let narrowed = |float: f64| Some(float as $type).filter(|nearest| nearest.is_finite() == float.is_finite());
            if let Some(float) = value.as_float() {
                return narrowed(float);
            }
            let nearest = match value.unpack::<Cow<Number>>()?.as_real()? {
                &Real::Float(float) => return narrowed(float),
                &Real::Small(integer) => integer as $type,
                Real::Big(integer) => integer.$nearest().value(),
                Real::Ratio(ratio) => ratio.$nearest().value(),
            };
            nearest.is_finite().then_some(nearest)
        }

        impl FromScheme for $type {
            read_with!($nearest, concat!("a real number in the range of ", stringify!($type)));
        }
    )*};
}

floats!(f32 to_f32, f64 to_f64);

#[inline(always)]
pub(in crate::api) fn to_integer<T: TryFrom<i64> + for<'a> TryFrom<&'a IBig>>(
    value: GcValue<'_>,
) -> Option<T> {
    #[cold]
    #[inline(never)]
    fn boxed<T: TryFrom<i64> + for<'a> TryFrom<&'a IBig>>(value: GcValue<'_>) -> Option<T> {
        match value.unpack::<Cow<Number>>()?.as_real()? {
            &Real::Small(integer) => integer.try_into().ok(),
            Real::Big(integer) => integer.try_into().ok(),
            Real::Ratio(_) | Real::Float(_) => None,
        }
    }
    match value.as_fixnum() {
        Some(integer) => integer.try_into().ok(),
        None => boxed(value),
    }
}

#[inline(always)]
fn write_integer<T: TryInto<i64> + Into<IBig> + Copy>(
    integer: T,
    Entered(cx): Entered<'_>,
) -> Raw<'_> {
    let fixnum = integer.try_into().ok().and_then(GcValue::fixnum);
    Raw(fixnum.unwrap_or_else(|| cx.number(Real::from(integer.into()).into())))
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl IntoScheme for $type {
            write_with!(write_integer);
        }

        impl FromScheme for $type {
            read_with!(to_integer, concat!("an exact integer that fits in ", stringify!($type)));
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

fn to_string(value: GcValue<'_>) -> Option<String> {
    match value.as_text() {
        Some(text) => Some(text.characters().to_str().into_owned()),
        None => Some(value.as_symbol()?.name().into()),
    }
}

impl FromScheme for String {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        let text = runtime.take(value, || "a string".into(), to_string)?;
        runtime.spend_budget(text.len()).map(|()| text)
    }

    #[inline(always)]
    fn reader() -> Option<Reader<Self>> {
        Some(|Raw(value), _| to_string(value))
    }
}

//! Conversions of `()`, booleans, characters, numbers and strings.

use std::borrow::Cow;

use dashu_int::IBig;

use crate::api::{Error, FromScheme, IntoScheme, Runtime, Value};
use crate::heap::{GcValue, View};
use crate::number::{Number, Real};
use crate::reader::string_bytes;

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
        runtime.spend_budget(text.len()).map(|()| text)
    }
}

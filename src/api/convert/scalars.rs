//! Conversions of `()`, booleans, characters, numbers and strings.

use std::borrow::Cow;

use dashu_int::IBig;

use super::{Scalar, Staged};
use crate::api::call::Arguments;
use crate::api::{Error, FromScheme, IntoScheme, Runtime, Value};
use crate::heap::{GcValue, View};
use crate::number::{Number, Real};
use crate::reader::string_bytes;

impl IntoScheme for () {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        Ok(runtime.hold(Staged::VOID))
    }

    #[inline]
    fn stage(self, _: &mut Runtime) -> Result<Staged, Error> {
        Ok(Staged::VOID)
    }

    #[inline]
    fn pass_to(self, procedure: &Value, runtime: &mut Runtime) -> Result<Staged, Error> {
        runtime.call_with(procedure, Arguments::Each(&mut []))
    }
}

impl FromScheme for () {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.take(value, String::new, |_| Some(()))
    }

    #[inline]
    fn from_scalar(_: Scalar) -> Option<Self> {
        Some(())
    }
}

macro_rules! immediates {
    ($($type:ty: $variant:ident),*) => {$(
        impl IntoScheme for $type {
            fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
                self.stage(runtime).map(|staged| runtime.hold(staged))
            }

            #[inline]
            fn stage(self, _: &mut Runtime) -> Result<Staged, Error> {
                Ok(Staged::Scalar(Scalar::$variant(self.into())))
            }
        }
    )*};
}

immediates!(bool: Boolean, char: Char, f32: Float, f64: Float);

impl FromScheme for bool {
    const TAKES_FALSE: bool = true;

    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.take(
            value,
            || "a boolean".into(),
            |value| matches!(value.view(), View::Boolean(_)).then(|| value.is_true()),
        )
    }

    #[inline]
    fn from_scalar(scalar: Scalar) -> Option<Self> {
        if let Scalar::Boolean(truth) = scalar {
            Some(truth)
        } else {
            None
        }
    }
}

impl FromScheme for char {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.take(value, || "a character".into(), |value| value.as_char())
    }

    #[inline]
    fn from_scalar(scalar: Scalar) -> Option<Self> {
        if let Scalar::Char(character) = scalar {
            Some(character)
        } else {
            None
        }
    }
}

/// Each kind of number is rounded straight to the type, because rounding twice can miss the nearest.
/// A finite number is never made infinite.
macro_rules! floats {
    ($($type:ident $nearest:ident),*) => {$(
        impl FromScheme for $type {
            fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
                let expected = || format!("a real number in the range of {}", stringify!($type));
                runtime.take(value, expected, |value: GcValue| {
                    let nearest = match value.unpack::<Cow<Number>>()?.as_real()? {
                        &Real::Float(float) => return Self::from_scalar(Scalar::Float(float)),
                        &Real::Small(integer) => integer as $type,
                        Real::Big(integer) => integer.$nearest().value(),
                        Real::Ratio(ratio) => ratio.$nearest().value(),
                    };
                    nearest.is_finite().then_some(nearest)
                })
            }

            #[inline]
            fn from_scalar(scalar: Scalar) -> Option<Self> {
                match scalar {
                    Scalar::Integer(integer) => Some(integer as $type),
                    Scalar::Float(float) => {
                        Some(float as $type).filter(|nearest| nearest.is_finite() == float.is_finite())
                    }
                    _ => None,
                }
            }
        }
    )*};
}

floats!(f32 to_f32, f64 to_f64);

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl IntoScheme for $type {
            fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
                runtime.make(|cx| Ok(cx.number(Real::from(IBig::from(self)).into())))
            }

            #[inline]
            fn stage(self, runtime: &mut Runtime) -> Result<Staged, Error> {
                match i64::try_from(self).ok() {
                    Some(integer) => Ok(Staged::Scalar(Scalar::Integer(integer))),
                    None => self.into_scheme(runtime).map(Staged::Held),
                }
            }
        }

        impl FromScheme for $type {
            fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
                let expected = || format!("an exact integer that fits in {}", stringify!($type));
                runtime.take(value, expected, |value| match value.unpack::<Cow<Number>>()?.as_real()? {
                    &Real::Small(integer) => Self::from_scalar(Scalar::Integer(integer)),
                    Real::Big(integer) => integer.try_into().ok(),
                    Real::Ratio(_) | Real::Float(_) => None,
                })
            }

            #[inline]
            fn from_scalar(scalar: Scalar) -> Option<Self> {
                if let Scalar::Integer(integer) = scalar { integer.try_into().ok() } else { None }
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

//! The numeric tower: exact integers and ratios of any size, floats, and complex numbers. It knows
//! nothing of the heap.
//!
//! Every number has exactly one representation, so the variant alone tells whether it is exact, an
//! exact integer or real. The `From` conversions and [`Number::rectangular`] maintain this. An
//! operation with an inexact operand has an inexact result. Its intermediate results are `wide` floats,
//! so it overflows or underflows only if the result itself does.
//!
//! Powers, shifts and exact literals can be vastly larger than their inputs. Their size is
//! estimated first, so that they fail with [`NumberError::TooLarge`] instead of exhausting memory.

mod angle;
mod arithmetic;
mod bits;
mod compare;
mod complex;
mod exactness;
mod format;
mod integer;
mod parse;
mod power;
mod rational;
#[cfg(test)]
mod tests;
mod transcendental;
mod wide;
mod wide_complex;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// The largest result of a power, shift or literal, even if the caller sets no limit. A failed
/// allocation would end the process.
const MAX_RESULT_BYTES: usize = 1 << 30;

/// A real number.
#[derive(Clone, Debug)]
pub(crate) enum Real {
    Small(i64),
    /// An integer that does not fit in an `i64`.
    Big(IBig),
    /// A fraction whose denominator is not 1.
    Ratio(Box<RBig>),
    Float(f64),
}

/// Any Scheme number.
#[derive(Clone, Debug)]
pub(crate) enum Number {
    Real(Real),
    Complex(Box<Complex>),
}

/// A complex number. Its parts are both exact or both inexact, and `im` is never an exact zero.
#[derive(Clone, Debug)]
pub(crate) struct Complex {
    pub(crate) re: Real,
    pub(crate) im: Real,
}

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NumberError {
    #[error("division by zero")]
    DivisionByZero,
    #[error("an infinity or NaN has no exact value")]
    NoExactValue,
    #[error("the number would be too large")]
    TooLarge,
    #[error("expected an integer")]
    NotAnInteger,
    #[error("expected an exact integer")]
    NotAnExactInteger,
    #[error("the result is undefined")]
    Undefined,
}

impl Real {
    const ZERO: Real = Real::Small(0);
    const ONE: Real = Real::Small(1);
    const TWO: Real = Real::Small(2);

    /// The bytes owned outside the enum itself.
    #[inline]
    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Real::Small(_) | Real::Float(_) => 0,
            Real::Big(n) => size_of_val(n.as_sign_words().1),
            Real::Ratio(ratio) => {
                size_of::<RBig>()
                    + size_of_val(ratio.numerator().as_sign_words().1)
                    + size_of_val(ratio.denominator().as_words())
            }
        }
    }
}

impl Number {
    /// The bytes owned outside the enum itself.
    #[inline]
    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Number::Real(x) => x.heap_bytes(),
            Number::Complex(z) => size_of::<Complex>() + z.re.heap_bytes() + z.im.heap_bytes(),
        }
    }

    pub(crate) fn as_real(&self) -> Option<&Real> {
        match self {
            Number::Real(x) => Some(x),
            Number::Complex(_) => None,
        }
    }
}

impl From<i64> for Real {
    fn from(n: i64) -> Real {
        Real::Small(n)
    }
}

impl From<f64> for Real {
    fn from(x: f64) -> Real {
        Real::Float(x)
    }
}

impl From<IBig> for Real {
    fn from(n: IBig) -> Real {
        i64::try_from(&n).map_or(Real::Big(n), Real::Small)
    }
}

impl From<UBig> for Real {
    fn from(n: UBig) -> Real {
        IBig::from(n).into()
    }
}

impl From<RBig> for Real {
    fn from(ratio: RBig) -> Real {
        if ratio.is_int() {
            ratio.into_parts().0.into()
        } else {
            Real::Ratio(Box::new(ratio))
        }
    }
}

impl<T: Into<Real>> From<T> for Number {
    fn from(x: T) -> Number {
        Number::Real(x.into())
    }
}

//! Moving between exact and inexact numbers.

use std::borrow::Cow;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::{Number, NumberError, Real};

/// A float can hold every integer up to this magnitude exactly.
pub(super) const MAX_LOSSLESS_INTEGER: u64 = 1 << f64::MANTISSA_DIGITS;

impl Real {
    pub(crate) fn is_exact(&self) -> bool {
        !matches!(self, Real::Float(_))
    }

    /// The nearest float, ties to even.
    pub(crate) fn to_f64(&self) -> f64 {
        match self {
            Real::Small(n) => *n as f64,
            Real::Big(n) => n.to_f64().value(),
            Real::Ratio(ratio) => ratio.to_f64().value(),
            Real::Float(x) => *x,
        }
    }

    pub(crate) fn to_inexact(&self) -> Real {
        Real::Float(self.to_f64())
    }

    pub(crate) fn to_exact(&self) -> Result<Real, NumberError> {
        match self {
            Real::Float(x) if x.fract() == 0.0 && x.abs() <= MAX_LOSSLESS_INTEGER as f64 => {
                Ok(Real::Small(*x as i64))
            }
            Real::Float(_) => Ok(self.to_ratio()?.into_owned().into()),
            exact => Ok(exact.clone()),
        }
    }

    pub(super) fn inexact_if(self, inexact: bool) -> Real {
        if inexact { self.to_inexact() } else { self }
    }

    /// The value of an exact integer.
    pub(super) fn to_big(&self) -> Result<Cow<'_, IBig>, NumberError> {
        match self {
            Real::Small(n) => Ok(Cow::Owned(IBig::from(*n))),
            Real::Big(n) => Ok(Cow::Borrowed(n)),
            Real::Ratio(_) | Real::Float(_) => Err(NumberError::NotAnExactInteger),
        }
    }

    /// The value of any finite real.
    pub(super) fn to_ratio(&self) -> Result<Cow<'_, RBig>, NumberError> {
        Ok(match self {
            Real::Small(n) => Cow::Owned(RBig::from(*n)),
            Real::Big(n) => Cow::Owned(RBig::from(n.clone())),
            Real::Ratio(ratio) => Cow::Borrowed(ratio),
            Real::Float(x) => Cow::Owned(RBig::try_from(*x).or(Err(NumberError::NoExactValue))?),
        })
    }

    /// Whether this is an exact number too large or too close to zero for a normal float.
    pub(super) fn is_beyond_floats(&self) -> bool {
        matches!(self, Real::Big(_) | Real::Ratio(_)) && !self.to_f64().is_normal()
    }
}

impl Number {
    pub(crate) fn is_exact(&self) -> bool {
        self.real_part().is_exact()
    }

    pub(crate) fn to_inexact(&self) -> Number {
        match self {
            Number::Real(x) => x.to_inexact().into(),
            Number::Complex(z) => Number::rectangular(z.re.to_inexact(), z.im.to_inexact()),
        }
    }

    pub(crate) fn to_exact(&self) -> Result<Number, NumberError> {
        let (re, im) = self.parts();
        Ok(Number::rectangular(re.to_exact()?, im.to_exact()?))
    }
}

//! Addition, subtraction, multiplication and division.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::wide::Wide;
use super::wide_complex::WideComplex;
use super::{Number, NumberError, Real};

/// Defines a binary method that works in the simplest type that holds both operands.
macro_rules! ring_operation {
    ($name:ident, $checked:ident, $operator:tt) => {
        #[inline]
        pub(crate) fn $name(&self, other: &Real) -> Real {
            match (self, other) {
                (Real::Small(a), Real::Small(b)) if let Some(result) = a.$checked(*b) => {
                    Real::Small(result)
                }
                (Real::Float(a), Real::Float(b)) => Real::Float(a $operator b),
                _ => self.combine(other, |a, b| a $operator b, |a, b| a $operator b, |a, b| a $operator b),
            }
        }
    };
}

impl Real {
    ring_operation!(plus, checked_add, +);
    ring_operation!(minus, checked_sub, -);
    ring_operation!(times, checked_mul, *);

    fn combine(
        &self,
        other: &Real,
        on_integers: impl Fn(&IBig, &IBig) -> IBig,
        on_ratios: impl Fn(&RBig, &RBig) -> RBig,
        on_floats: impl Fn(Wide, Wide) -> Wide,
    ) -> Real {
        if let (Ok(a), Ok(b)) = (self.to_big(), other.to_big()) {
            on_integers(&a, &b).into()
        } else if self.is_exact()
            && other.is_exact()
            && let (Ok(a), Ok(b)) = (self.to_ratio(), other.to_ratio())
        {
            on_ratios(&a, &b).into()
        } else {
            on_floats(self.into(), other.into()).into()
        }
    }

    /// Only an exact zero divisor is an error: an inexact one gives an infinity or a NaN.
    pub(crate) fn divided_by(&self, divisor: &Real) -> Result<Real, NumberError> {
        match (self, divisor) {
            (_, Real::Small(0)) => Err(NumberError::DivisionByZero),
            (Real::Small(a), Real::Small(b)) if a.checked_rem(*b) == Some(0) => Ok((a / b).into()),
            (Real::Float(a), Real::Float(b)) => Ok((a / b).into()),
            (Real::Float(_), _) | (_, Real::Float(_)) => {
                Ok((Wide::from(self) / divisor.into()).into())
            }
            _ => Ok((&*self.to_ratio()? / &*divisor.to_ratio()?).into()),
        }
    }

    pub(crate) fn negated(&self) -> Real {
        match self {
            // Subtracting from zero would lose the sign of -0.0.
            Real::Float(x) => Real::Float(-x),
            exact => Real::ZERO.minus(exact),
        }
    }

    pub(crate) fn abs(&self) -> Real {
        match self {
            Real::Float(x) => Real::Float(x.abs()),
            exact if exact.is_negative() => exact.negated(),
            exact => exact.clone(),
        }
    }
}

// A real operand is never widened to a complex one: its imaginary zero would turn infinities into
// NaNs and change the signs of zeros.
impl Number {
    pub(crate) fn plus(&self, other: &Number) -> Number {
        match (self, other) {
            (Number::Real(a), Number::Real(b)) => a.plus(b).into(),
            (Number::Real(x), Number::Complex(z)) | (Number::Complex(z), Number::Real(x)) => {
                Number::rectangular(z.re.plus(x), z.im.clone())
            }
            (Number::Complex(a), Number::Complex(b)) => {
                Number::rectangular(a.re.plus(&b.re), a.im.plus(&b.im))
            }
        }
    }

    pub(crate) fn minus(&self, other: &Number) -> Number {
        match (self, other) {
            (Number::Real(a), Number::Real(b)) => a.minus(b).into(),
            _ => self.plus(&other.negated()),
        }
    }

    pub(crate) fn times(&self, other: &Number) -> Number {
        match (self, other) {
            (Number::Real(a), Number::Real(b)) => a.times(b).into(),
            (Number::Real(x), Number::Complex(z)) | (Number::Complex(z), Number::Real(x)) => {
                Number::rectangular(z.re.times(x), z.im.times(x))
            }
            _ if !(self.is_exact() && other.is_exact()) => {
                (WideComplex::from(self) * other.into()).into()
            }
            (Number::Complex(a), Number::Complex(b)) => Number::rectangular(
                a.re.times(&b.re).minus(&a.im.times(&b.im)),
                a.re.times(&b.im).plus(&a.im.times(&b.re)),
            ),
        }
    }

    pub(crate) fn divided_by(&self, divisor: &Number) -> Result<Number, NumberError> {
        match (self, divisor) {
            (Number::Real(a), Number::Real(b)) => Ok(a.divided_by(b)?.into()),
            (Number::Complex(z), Number::Real(x)) => Ok(Number::rectangular(
                z.re.divided_by(x)?,
                z.im.divided_by(x)?,
            )),
            (_, Number::Complex(z)) if self.is_exact() && divisor.is_exact() => {
                let conjugate = Number::rectangular(z.re.clone(), z.im.negated());
                self.times(&conjugate)
                    .divided_by(&z.squared_magnitude().into())
            }
            (_, Number::Complex(_)) => Ok((WideComplex::from(self) / divisor.into()).into()),
        }
    }

    pub(crate) fn negated(&self) -> Number {
        let (re, im) = self.parts();
        Number::rectangular(re.negated(), im.negated())
    }
}

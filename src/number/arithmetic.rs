//! Addition, subtraction, multiplication and division.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::wide::Wide;
use super::wide_complex::WideComplex;
use super::{Complex, Number, NumberError, Real};

/// Defines a binary method that works in the simplest type that holds both operands.
macro_rules! ring_operation {
    ($name:ident, $checked:ident, $operator:tt, $on_terms:expr) => {
        #[inline]
        pub(crate) fn $name(&self, other: &Real) -> Real {
            match (self, other) {
                (Real::Small(a), Real::Small(b)) if let Some(result) = a.$checked(*b) => {
                    Real::Small(result)
                }
                (Real::Float(a), Real::Float(b)) => Real::Float(a $operator b),
                (Real::Ratio(_), _) | (_, Real::Ratio(_))
                    if let Some(terms) = small_terms(self, other) => fraction(terms, $on_terms),
                _ => self.combine(other, |a, b| a $operator b, |a, b| a $operator b, |a, b| a $operator b),
            }
        }
    };
}

/// The numerators and denominators of two exact numbers, if each fits in 32 bits. A sum of two of
/// their products then fits in 64.
#[inline]
fn small_terms(left: &Real, right: &Real) -> Option<[i64; 4]> {
    let terms = |x: &Real| -> Option<(i32, i32)> {
        match x {
            &Real::Small(n) => Some((n.try_into().ok()?, 1)),
            Real::Ratio(ratio) => Some((
                ratio.numerator().try_into().ok()?,
                ratio.denominator().try_into().ok()?,
            )),
            Real::Big(_) | Real::Float(_) => None,
        }
    };
    let ((a, b), (c, d)) = (terms(left)?, terms(right)?);
    Some([a, b, c, d].map(i64::from))
}

/// Divides the two results of `combine`, of which the second must not be zero.
#[inline]
fn fraction(terms: [i64; 4], combine: fn([i64; 4]) -> (i64, i64)) -> Real {
    match combine(terms) {
        (above, below) if above % below == 0 => Real::Small(above / below),
        (above, below) => {
            RBig::from_parts((above * below.signum()).into(), below.unsigned_abs().into()).into()
        }
    }
}

/// The product of two complex floats, unless a step of it may have overflowed or underflowed.
#[inline]
fn float_product(x: &Complex, y: &Complex) -> Option<Number> {
    let (&Real::Float(a), &Real::Float(b), &Real::Float(c), &Real::Float(d)) =
        (&x.re, &x.im, &y.re, &y.im)
    else {
        return None;
    };
    let products @ [ac, bd, ad, bc] = [a * c, b * d, a * d, b * c];
    let (re, im) = (ac - bd, ad + bc);
    let is_ordinary = products.into_iter().chain([re, im]).all(f64::is_normal);
    is_ordinary.then(|| Number::rectangular(re.into(), im.into()))
}

impl Real {
    ring_operation!(plus, checked_add, +, |[a, b, c, d]| (a * d + c * b, b * d));
    ring_operation!(minus, checked_sub, -, |[a, b, c, d]| (a * d - c * b, b * d));
    ring_operation!(times, checked_mul, *, |[a, b, c, d]| (a * c, b * d));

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
            _ if let Some(terms) = small_terms(self, divisor) => {
                Ok(fraction(terms, |[a, b, c, d]| (a * d, b * c)))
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
            (Number::Complex(a), Number::Complex(b)) if let Some(product) = float_product(a, b) => {
                product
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

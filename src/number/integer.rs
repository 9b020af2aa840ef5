//! Integer division and its relatives. Whole floats count as integers here.

use dashu_base::{BitTest, DivRem, Gcd, SquareRootRem};

use super::{NumberError, Real};

impl Real {
    pub(crate) fn is_odd(&self) -> Result<bool, NumberError> {
        match self {
            Real::Small(n) => Ok(n % 2 != 0),
            Real::Big(n) => Ok(n.bit(0)),
            Real::Float(x) if self.is_integer() => Ok(x % 2.0 != 0.0),
            _ => Err(NumberError::NotAnInteger),
        }
    }

    /// The quotient rounded toward zero, and a remainder with the sign of the dividend.
    pub(crate) fn truncate_div(&self, divisor: &Real) -> Result<(Real, Real), NumberError> {
        match (self, divisor) {
            (_, Real::Small(0)) => Err(NumberError::DivisionByZero),
            (Real::Small(a), Real::Small(b)) if let Some(quotient) = a.checked_div(*b) => {
                Ok((quotient.into(), (a % b).into()))
            }
            _ if self.is_exact_integer() && divisor.is_exact_integer() => {
                let (quotient, remainder) = (&*self.to_big()?).div_rem(&*divisor.to_big()?);
                Ok((quotient.into(), remainder.into()))
            }
            _ => self.inexact_div(divisor, Real::truncate_div),
        }
    }

    /// The quotient rounded down, and a remainder with the sign of the divisor.
    pub(crate) fn floor_div(&self, divisor: &Real) -> Result<(Real, Real), NumberError> {
        if !(self.is_exact_integer() && divisor.is_exact_integer()) {
            return self.inexact_div(divisor, Real::floor_div);
        }
        let (quotient, remainder) = self.truncate_div(divisor)?;
        if remainder.is_zero() || remainder.is_negative() == divisor.is_negative() {
            Ok((quotient, remainder))
        } else {
            Ok((quotient.minus(&Real::ONE), remainder.plus(divisor)))
        }
    }

    /// Divides exactly and rounds afterwards, so that large floats get the true remainder.
    fn inexact_div(
        &self,
        divisor: &Real,
        divide: impl Fn(&Real, &Real) -> Result<(Real, Real), NumberError>,
    ) -> Result<(Real, Real), NumberError> {
        let (quotient, remainder) = divide(&self.whole_value()?, &divisor.whole_value()?)?;
        Ok((quotient.to_inexact(), remainder.to_inexact()))
    }

    pub(crate) fn gcd(&self, other: &Real) -> Result<Real, NumberError> {
        match (self.to_big(), other.to_big()) {
            // dashu's `gcd` panics when both operands are zero.
            (Ok(a), Ok(_)) if a.is_zero() => Ok(other.abs()),
            (Ok(a), Ok(b)) => Ok((&*a).gcd(&*b).into()),
            _ => Ok(self.whole_value()?.gcd(&other.whole_value()?)?.to_inexact()),
        }
    }

    pub(crate) fn lcm(&self, other: &Real) -> Result<Real, NumberError> {
        if !(self.is_exact_integer() && other.is_exact_integer()) {
            return Ok(self.whole_value()?.lcm(&other.whole_value()?)?.to_inexact());
        }
        if self.is_zero() {
            return Ok(Real::ZERO);
        }
        let (cofactor, _) = self.truncate_div(&self.gcd(other)?)?;
        Ok(cofactor.times(other).abs())
    }

    /// The square root rounded down, and the remainder after subtracting its square.
    pub(crate) fn exact_integer_sqrt(&self) -> Result<(Real, Real), NumberError> {
        let n = self.to_big()?;
        let (root, rest) = n.as_ubig().ok_or(NumberError::Undefined)?.sqrt_rem();
        Ok((root.into(), rest.into()))
    }

    /// This integer as an exact number, or an error if it is not an integer.
    fn whole_value(&self) -> Result<Real, NumberError> {
        if self.is_integer() {
            self.to_exact()
        } else {
            Err(NumberError::NotAnInteger)
        }
    }
}

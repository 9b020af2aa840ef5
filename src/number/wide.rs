//! Floats with a wide exponent, for the intermediate results of inexact arithmetic.
//!
//! A `Wide` has the precision of a float, and its signed zeros, infinities and NaN, but it does not
//! overflow or underflow. So a formula can be written plainly, and only its result must fit in a
//! float. While every value is in a float's normal range, the digits are those that floats give.

use std::f64::consts::{LN_2, LOG10_2};
use std::ops::{Add, Div, Mul, Neg, Range, Sub};

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use libm::{frexp, scalbn};

use super::Real;

/// The product or quotient of two floats of these magnitudes is a normal float.
const MODERATE: Range<f64> = 1e-150..1e150;
/// Exponents saturate here. No exact number that fits in memory comes near it.
const MAX_EXPONENT: i64 = 1 << 50;
/// Below this magnitude, `sin`, `sinh`, `asinh` and `ln_1p` round to their own argument.
const NEGLIGIBLE: f64 = 1e-20;
/// What rounding left out of `LN_2` and `LOG10_2`.
const LN_2_REST: f64 = 2.3190468138462996e-17;
const LOG10_2_REST: f64 = -2.8037281277851704e-18;

/// The number `fraction * 2^exponent`. The fraction is of a `MODERATE` magnitude, or else it is a
/// zero, an infinity or a NaN, and the exponent is 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wide {
    fraction: f64,
    exponent: i64,
}

impl Wide {
    #[inline]
    fn new(fraction: f64, exponent: i64) -> Wide {
        if exponent == 0 && MODERATE.contains(&fraction.abs()) {
            Wide { fraction, exponent }
        } else {
            Wide { fraction, exponent }.normalised()
        }
    }

    /// Returns the same number with a fraction whose magnitude is from a half to one.
    fn normalised(self) -> Wide {
        let (fraction, shift) = frexp(self.fraction);
        let exponent = match self.is_ordinary() {
            true => (self.exponent + i64::from(shift)).clamp(-MAX_EXPONENT, MAX_EXPONENT),
            false => 0,
        };
        Wide { fraction, exponent }
    }

    fn of_ratio(numerator: &IBig, denominator: &UBig) -> Wide {
        let magnitude = numerator.unsigned_abs();
        let exponent = magnitude.bit_len() as i64 - denominator.bit_len() as i64 - 64;
        let mut leading = match usize::try_from(exponent) {
            Ok(shift) => (magnitude >> shift) / denominator,
            Err(_) => (magnitude << exponent.unsigned_abs() as usize) / denominator,
        };
        // This bit stands for all that were cut off, so that rounding does not see a tie.
        leading.set_bit(0);
        Wide::new(numerator.sign() * leading.to_f64().value(), exponent)
    }

    #[inline]
    pub fn to_f64(self) -> f64 {
        match self.exponent {
            0 => self.fraction,
            exponent => scalbn(self.fraction, exponent.clamp(-4096, 4096) as i32),
        }
    }

    /// Whether this is neither a zero, an infinity nor a NaN.
    fn is_ordinary(self) -> bool {
        self.fraction.is_finite() && !self.is_zero()
    }

    pub fn is_zero(self) -> bool {
        self.fraction == 0.0
    }

    pub fn is_infinite(self) -> bool {
        self.fraction.is_infinite()
    }

    pub fn is_negative(self) -> bool {
        self.fraction < 0.0
    }

    pub fn is_negligible(self) -> bool {
        self.to_f64().abs() < NEGLIGIBLE
    }

    pub fn abs(self) -> Wide {
        self.copysign(1.0.into())
    }

    pub fn copysign(self, sign: Wide) -> Wide {
        let fraction = self.fraction.copysign(sign.fraction);
        Wide { fraction, ..self }
    }

    /// Scales two numbers by one power of two, so that the larger fits in a float. Returns them,
    /// and the exponent that undoes the scaling.
    #[inline]
    pub fn aligned(self, other: Wide) -> (f64, f64, i64) {
        if self.exponent == other.exponent {
            return (self.fraction, other.fraction, self.exponent);
        }
        let both = [self, other].map(Wide::normalised);
        let ordinary = both.iter().filter(|x| x.is_ordinary());
        let exponent = ordinary.map(|x| x.exponent).max().unwrap_or(0);
        let [a, b] = both.map(|x| Wide::new(x.fraction, x.exponent - exponent).to_f64());
        (a, b, exponent)
    }

    /// Multiplies, and takes zero times an infinity or a NaN to be zero. That keeps a part of a
    /// complex result zero when it is zero for every finite value of the other factor.
    pub fn times_keeping_zero(self, other: Wide) -> Wide {
        if self.is_zero() || other.is_zero() {
            let sign = |x: Wide| 1f64.copysign(x.fraction);
            return (0.0 * sign(self) * sign(other)).into();
        }
        self * other
    }

    pub fn sqrt(self) -> Wide {
        let odd = self.exponent.rem_euclid(2);
        let fraction = self.fraction * (1 + odd) as f64;
        Wide::new(fraction.sqrt(), (self.exponent - odd) / 2)
    }

    pub fn hypot(self, other: Wide) -> Wide {
        let (a, b, exponent) = self.aligned(other);
        Wide::new(a.hypot(b), exponent)
    }

    /// The angle of the point (`x`, `self`).
    pub fn atan2(self, x: Wide) -> Wide {
        let slope = self / x;
        if x.fraction > 0.0 && slope.is_negligible() {
            return slope;
        }
        let (y, x, _) = self.aligned(x);
        y.atan2(x).into()
    }

    pub fn exp(self) -> Wide {
        let x = self.to_f64();
        let plain = x.exp();
        if plain.is_normal() || !self.is_ordinary() {
            return plain.into();
        }
        let limit = MAX_EXPONENT as f64 * LN_2;
        let x = x.clamp(-limit, limit);
        let doublings = (x / LN_2).round();
        let rest = doublings.mul_add(-LN_2, x) - doublings * LN_2_REST;
        Wide::new(rest.exp(), doublings as i64)
    }

    pub fn sinh_cosh(self) -> (Wide, Wide) {
        let x = self.to_f64();
        if self.is_negligible() {
            (self, 1.0.into())
        } else if x.cosh().is_infinite() {
            let half = self.abs().exp() * 0.5.into();
            (half.copysign(self), half)
        } else {
            (x.sinh().into(), x.cosh().into())
        }
    }

    pub fn asinh(self) -> f64 {
        match self.to_f64() {
            x if x.is_infinite() => (self + self).abs().ln().copysign(x),
            x => libm::asinh(x),
        }
    }

    /// The natural logarithm of one more than this number.
    pub fn ln_1p(self) -> Wide {
        match self.to_f64() {
            _ if self.is_negligible() => self,
            f64::INFINITY => self.ln().into(),
            x => x.ln_1p().into(),
        }
    }

    pub fn ln(self) -> f64 {
        self.logarithm(f64::ln, LN_2, LN_2_REST)
    }

    pub fn log2(self) -> f64 {
        self.logarithm(f64::log2, 1.0, 0.0)
    }

    pub fn log10(self) -> f64 {
        self.logarithm(f64::log10, LOG10_2, LOG10_2_REST)
    }

    /// Applies `log`, whose value at 2 is `of_two + rest`.
    fn logarithm(self, log: fn(f64) -> f64, of_two: f64, rest: f64) -> f64 {
        if self.to_f64().is_normal() {
            return log(self.to_f64());
        }
        let Wide { fraction, exponent } = self.normalised();
        (exponent as f64).mul_add(of_two, exponent as f64 * rest + log(fraction))
    }

    /// Raises a positive number to a finite power. It is meant for a base that is far from 1, so
    /// the power of the exponent, which decides the result, is computed exactly.
    pub fn pow(self, power: &Real) -> f64 {
        let Wide { fraction, exponent } = self.normalised();
        let doublings = power.times(&exponent.into());
        let whole = doublings.round();
        if whole.to_f64().abs() > 4096.0 {
            return whole.to_f64().exp2();
        }
        let rest = doublings.minus(&whole).to_f64().exp2();
        Wide::new(fraction.powf(power.to_f64()) * rest, whole.to_f64() as i64).to_f64()
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(x: f64) -> Wide {
        Wide::new(x, 0)
    }
}

impl From<&Real> for Wide {
    #[inline]
    fn from(x: &Real) -> Wide {
        let rounded = x.to_f64();
        match x {
            Real::Big(n) if !rounded.is_normal() => Wide::of_ratio(n, &UBig::ONE),
            Real::Ratio(ratio) if !rounded.is_normal() => {
                Wide::of_ratio(ratio.numerator(), ratio.denominator())
            }
            _ => rounded.into(),
        }
    }
}

impl From<Wide> for Real {
    #[inline]
    fn from(x: Wide) -> Real {
        Real::Float(x.to_f64())
    }
}

impl Neg for Wide {
    type Output = Wide;

    #[inline]
    fn neg(self) -> Wide {
        let fraction = -self.fraction;
        Wide { fraction, ..self }
    }
}

impl Add for Wide {
    type Output = Wide;

    #[inline]
    fn add(self, other: Wide) -> Wide {
        let (a, b, exponent) = self.aligned(other);
        Wide::new(a + b, exponent)
    }
}

impl Sub for Wide {
    type Output = Wide;

    #[inline]
    fn sub(self, other: Wide) -> Wide {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Wide;

    #[inline]
    fn mul(self, other: Wide) -> Wide {
        Wide::new(
            self.fraction * other.fraction,
            self.exponent + other.exponent,
        )
    }
}

impl Div for Wide {
    type Output = Wide;

    #[inline]
    fn div(self, other: Wide) -> Wide {
        Wide::new(
            self.fraction / other.fraction,
            self.exponent - other.exponent,
        )
    }
}

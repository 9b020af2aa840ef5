//! Complex numbers whose parts are `Wide` floats, for the intermediate results of inexact arithmetic.

use std::ops::{Div, Mul};

use super::Number;
use super::wide::Wide;

#[derive(Clone, Copy, Debug)]
pub(super) struct WideComplex {
    pub re: Wide,
    pub im: Wide,
}

impl WideComplex {
    pub fn new(re: impl Into<Wide>, im: impl Into<Wide>) -> Self {
        Self {
            re: re.into(),
            im: im.into(),
        }
    }

    /// Makes a number from its magnitude, and the sine and cosine of its angle.
    pub fn polar(magnitude: Wide, (sin, cos): (Wide, Wide)) -> Self {
        Self::new(
            magnitude.times_keeping_zero(cos),
            magnitude.times_keeping_zero(sin),
        )
    }

    pub fn is_infinite(self) -> bool {
        self.re.is_infinite() || self.im.is_infinite()
    }

    /// The square root whose imaginary part has the sign of this number's, even if that is zero.
    /// The half-angle formula is arranged so that no subtraction loses precision.
    pub fn sqrt(self) -> Self {
        let Self { re, im } = self;
        if im.is_infinite() {
            return Self::new(f64::INFINITY, im);
        }
        let larger = ((re.hypot(im) + re.abs()) * 0.5.into()).sqrt();
        if larger.is_zero() {
            return Self::new(0.0, im);
        }
        let smaller = im.abs() / (larger + larger);
        match re.is_negative() {
            true => Self::new(smaller, larger.copysign(im)),
            false => Self::new(larger, smaller.copysign(im)),
        }
    }

    /// Multiplies, and takes a zero part times an infinite one to be zero.
    pub fn times_keeping_zero(self, other: Self) -> Self {
        self.product(other, Wide::times_keeping_zero)
    }

    #[inline]
    fn product(self, other: Self, times: impl Fn(Wide, Wide) -> Wide) -> Self {
        Self::new(
            times(self.re, other.re) - times(self.im, other.im),
            times(self.re, other.im) + times(self.im, other.re),
        )
    }
}

impl From<&Number> for WideComplex {
    #[inline]
    fn from(z: &Number) -> Self {
        Self::new(z.real_part(), z.imag_part())
    }
}

impl From<WideComplex> for Number {
    #[inline]
    fn from(z: WideComplex) -> Number {
        Number::rectangular(z.re.into(), z.im.into())
    }
}

impl Mul for WideComplex {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        self.product(other, Wide::mul)
    }
}

impl Div for WideComplex {
    type Output = Self;

    /// Divides by Smith's method, which gives zero for a divisor with one infinite part.
    fn div(self, Self { re: c, im: d }: Self) -> Self {
        let Self { re: a, im: b } = self;
        let (c_scaled, d_scaled, _) = c.aligned(d);
        let (re, im, scale) = if c_scaled.abs() >= d_scaled.abs() {
            let slope = d / c;
            (a + b * slope, b - a * slope, c + d * slope)
        } else {
            let slope = c / d;
            (a * slope + b, b * slope - a, d + c * slope)
        };
        Self::new(re / scale, im / scale)
    }
}

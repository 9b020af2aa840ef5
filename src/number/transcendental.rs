//! Exponentials, logarithms and trigonometry. A real argument gives a real result if there is one.
//!
//! Each part of a complex result is accurate by itself, however small it is beside the other. On a
//! branch cut, the sign of a zero part chooses the side. An exact zero has no sign, so it gets the
//! side that the formulas of R7RS give. The inverse functions follow Kahan's formulas.

use std::f64::consts::FRAC_PI_2;

use super::wide::Wide;
use super::wide_complex::WideComplex;
use super::{Complex, Number, NumberError, Real};

/// Nearer to 1 than this, rounding a ratio to a float loses digits that its arccosine shows.
const NEAR_ONE: f64 = 0.999;

impl Number {
    pub(crate) fn exp(&self) -> Number {
        let on_complex = |z: &Complex| WideComplex::polar(Wide::from(&z.re).exp(), z.im.sin_cos());
        self.evaluate((0, 1), |x| x.to_f64().exp(), on_complex)
    }

    pub(crate) fn sin(&self) -> Number {
        self.evaluate((0, 0), |x| x.sin_cos().0.to_f64(), Complex::sin)
    }

    pub(crate) fn cos(&self) -> Number {
        self.evaluate((0, 1), |x| x.sin_cos().1.to_f64(), Complex::cos)
    }

    pub(crate) fn tan(&self) -> Number {
        self.evaluate((0, 0), Real::tan, Complex::tan)
    }

    pub(crate) fn asin(&self) -> Number {
        self.evaluate_arc((0, 0), f64::asin, Complex::asin)
    }

    pub(crate) fn acos(&self) -> Number {
        self.evaluate_arc((1, 0), f64::acos, Complex::acos)
    }

    pub(crate) fn atan(&self) -> Number {
        self.evaluate((0, 0), |x| x.to_f64().atan(), Complex::atan)
    }

    /// The natural logarithm.
    pub(crate) fn log(&self) -> Number {
        match self {
            Number::Real(Real::Small(1)) => Real::ZERO.into(),
            Number::Real(x) if self.has_real_log() => x.ln_of_abs().into(),
            _ => self.wide_log().into(),
        }
    }

    /// Scheme's `log` of two arguments.
    pub(crate) fn log_base(&self, base: &Number) -> Result<Number, NumberError> {
        let (log, base_log) = (self.wide_log(), base.wide_log());
        // A quotient of logarithms would miss whole answers: (log 1000 10) would fall short of 3.
        if let (Number::Real(x), Number::Real(base)) = (self, base)
            && x.is_positive()
            && !x.is_ratio_near_one()
        {
            match base.to_f64() {
                2.0 => return Ok(Wide::from(x).log2().into()),
                10.0 => return Ok(Wide::from(x).log10().into()),
                _ => {}
            }
        }
        match (self.has_real_log(), base.has_real_log()) {
            _ if matches!(base, Number::Real(Real::Small(1))) => Err(NumberError::DivisionByZero),
            (true, true) => Ok((log.re / base_log.re).into()),
            (false, true) => {
                Ok(WideComplex::new(log.re / base_log.re, log.im / base_log.re).into())
            }
            (_, false) => Ok((log / base_log).into()),
        }
    }

    fn has_real_log(&self) -> bool {
        let is_signed = |x: &Real| x.is_negative() || x.is_zero() && x.to_f64().is_sign_negative();
        self.as_real().is_some_and(|x| !is_signed(x))
    }

    pub(super) fn wide_log(&self) -> WideComplex {
        let ln_of_magnitude = match self {
            Number::Real(x) => x.ln_of_abs(),
            Number::Complex(z) => z.ln_of_magnitude(),
        };
        let WideComplex { re, im } = self.into();
        WideComplex::new(ln_of_magnitude, im.atan2(re))
    }

    /// Applies a transcendental function. The result is inexact, except that the exact argument
    /// `exact_point` gives `exact_value`.
    fn evaluate(
        &self,
        (exact_point, exact_value): (i64, i64),
        on_real: impl Fn(&Real) -> f64,
        on_complex: impl Fn(&Complex) -> WideComplex,
    ) -> Number {
        match self {
            Number::Real(Real::Small(n)) if *n == exact_point => exact_value.into(),
            Number::Real(x) => on_real(x).into(),
            Number::Complex(z) => on_complex(z).into(),
        }
    }

    /// Like `evaluate`, for the arcsine or arccosine, whose cuts are the reals outside [-1, 1].
    fn evaluate_arc(
        &self,
        exact: (i64, i64),
        on_float: fn(f64) -> f64,
        on_complex: fn(&Real, Wide) -> WideComplex,
    ) -> Number {
        match self {
            Number::Real(x) if x.abs().minus(&Real::ONE).is_positive() => {
                on_complex(x, Wide::from(0.0).copysign(-Wide::from(x))).into()
            }
            Number::Real(x @ Real::Ratio(_)) if x.to_f64().abs() > NEAR_ONE => {
                on_complex(x, 0.0.into()).re.into()
            }
            _ => self.evaluate(
                exact,
                |x| on_float(x.to_f64()),
                |z| on_complex(&z.re, (&z.im).into()),
            ),
        }
    }
}

impl Real {
    fn tan(&self) -> f64 {
        if self.is_large_angle() {
            let (sin, cos) = self.sin_cos();
            return (sin / cos).to_f64();
        }
        self.to_f64().tan()
    }

    /// Whether this is a ratio whose logarithm lies in the digits that rounding would drop.
    pub(super) fn is_ratio_near_one(&self) -> bool {
        matches!(self, Real::Ratio(_)) && (self.to_f64().abs() - 1.0).abs() < 0.25
    }

    pub(super) fn ln_of_abs(&self) -> Wide {
        if matches!(self, Real::Ratio(_)) && (0.5..2.0).contains(&self.to_f64().abs()) {
            return Wide::from(&self.abs().minus(&Real::ONE)).ln_1p();
        }
        Wide::from(self).abs().ln().into()
    }

    /// Returns `1 - self` and `1 + self`. An exact number is rounded only after the subtraction.
    fn one_minus_and_plus(&self) -> (Wide, Wide) {
        (
            Wide::from(&Real::ONE.minus(self)),
            Wide::from(&Real::ONE.plus(self)),
        )
    }
}

impl Complex {
    fn ln_of_magnitude(&self) -> Wide {
        let half = Wide::from(0.5);
        let (&Real::Float(x), &Real::Float(y)) = (&self.re, &self.im) else {
            return self.squared_magnitude().ln_of_abs() * half;
        };
        let magnitude = Wide::from(x).hypot(y.into());
        if !(0.71..1.41).contains(&magnitude.to_f64()) {
            return magnitude.ln().into();
        }
        // Near the unit circle the answer lies in the digits that squaring rounds away, so those
        // are recovered with fused multiplications.
        let (larger, smaller) = (x.abs().max(y.abs()), x.abs().min(y.abs()));
        let lost = |part: f64| part.mul_add(part, -(part * part));
        let excess = Wide::from(larger * larger - 1.0) + Wide::from(smaller) * smaller.into();
        let lost_of_smaller = if (smaller * smaller).is_normal() {
            lost(smaller)
        } else {
            0.0
        };
        (excess + lost(larger).into() + lost_of_smaller.into()).ln_1p() * half
    }

    fn sin(&self) -> WideComplex {
        let ((sin, cos), (sinh, cosh)) = (self.re.sin_cos(), Wide::from(&self.im).sinh_cosh());
        WideComplex::new(sin.times_keeping_zero(cosh), cos.times_keeping_zero(sinh))
    }

    fn cos(&self) -> WideComplex {
        let ((sin, cos), (sinh, cosh)) = (self.re.sin_cos(), Wide::from(&self.im).sinh_cosh());
        WideComplex::new(cos.times_keeping_zero(cosh), -sin.times_keeping_zero(sinh))
    }

    fn tan(&self) -> WideComplex {
        let ((sin, cos), (sinh, cosh)) = (self.re.sin_cos(), Wide::from(&self.im).sinh_cosh());
        // Far from the real axis the limit is used, as the formula may divide two infinities.
        if cosh.to_f64().is_infinite() {
            let [zero, one] = [0.0, 1.0].map(Wide::from);
            return WideComplex::new(zero.copysign(sin * cos), one.copysign(sinh));
        }
        let scale = cos * cos + sinh * sinh;
        let over_scale = |x: Wide| if x.is_zero() { x } else { x / scale };
        WideComplex::new(over_scale(sin * cos), over_scale(sinh * cosh))
    }

    /// The square roots of `1 - z` and `1 + z`, where `z` has the parts `x` and `y`.
    fn roots_beside_one(x: &Real, y: Wide) -> (WideComplex, WideComplex) {
        let (below, above) = x.one_minus_and_plus();
        (
            WideComplex::new(below, -y).sqrt(),
            WideComplex::new(above, y).sqrt(),
        )
    }

    fn asin(x: &Real, y: Wide) -> WideComplex {
        let z = WideComplex::new(x, y);
        if z.is_infinite() {
            return WideComplex::new(z.re.atan2(y.abs()), Wide::from(f64::INFINITY).copysign(y));
        }
        let (a, b) = Self::roots_beside_one(x, y);
        WideComplex::new(
            z.re.atan2(a.re * b.re - a.im * b.im),
            (a.re * b.im - a.im * b.re).asinh(),
        )
    }

    fn acos(x: &Real, y: Wide) -> WideComplex {
        let z = WideComplex::new(x, y);
        if z.is_infinite() {
            return WideComplex::new(y.abs().atan2(z.re), Wide::from(f64::INFINITY).copysign(-y));
        }
        let (a, b) = Self::roots_beside_one(x, y);
        let half_angle = a.re.atan2(b.re);
        WideComplex::new(half_angle + half_angle, (b.re * a.im - b.im * a.re).asinh())
    }

    fn atan(&self) -> WideComplex {
        let z @ WideComplex { re: x, im: y } = WideComplex::new(&self.re, &self.im);
        if z.is_infinite() {
            let [right_angle, zero] = [FRAC_PI_2, 0.0].map(Wide::from);
            return WideComplex::new(right_angle.copysign(x), zero.copysign(y));
        }
        let (below, above) = self.im.abs().one_minus_and_plus();
        let is_on_cut = matches!(self.re, Real::Small(0)) && below.is_negative();
        let x = if is_on_cut { x.copysign(y) } else { x };
        let ratio = y.abs() * 4.0.into() / (below * below + x * x);
        WideComplex::new(
            (x + x).atan2(below * above - x * x) * 0.5.into(),
            (ratio.ln_1p() * 0.25.into()).copysign(y),
        )
    }
}

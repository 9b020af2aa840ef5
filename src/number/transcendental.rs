//! Exponentials, logarithms and trigonometry. A real argument gives a real result if there is one.

use std::f64::consts::{FRAC_PI_2, LN_2};

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;
use num_complex::Complex64;

use super::{Number, NumberError, Real};

impl Number {
    pub(crate) fn exp(&self) -> Number {
        self.evaluate((0, 1), f64::exp, Complex64::exp)
    }

    pub(crate) fn sin(&self) -> Number {
        self.evaluate((0, 0), f64::sin, Complex64::sin)
    }

    pub(crate) fn cos(&self) -> Number {
        self.evaluate((0, 1), f64::cos, Complex64::cos)
    }

    pub(crate) fn tan(&self) -> Number {
        self.evaluate((0, 0), f64::tan, complex_tan)
    }

    pub(crate) fn asin(&self) -> Number {
        match self.arcsine_on_branch_cut() {
            Some(arcsine) => Number::from_floats(arcsine),
            None => self.evaluate((0, 0), f64::asin, Complex64::asin),
        }
    }

    pub(crate) fn acos(&self) -> Number {
        match self.arcsine_on_branch_cut() {
            Some(arcsine) => Number::from_floats(FRAC_PI_2 - arcsine),
            None => self.evaluate((1, 0), f64::acos, Complex64::acos),
        }
    }

    pub(crate) fn atan(&self) -> Number {
        self.evaluate((0, 0), f64::atan, Complex64::atan)
    }

    /// The natural logarithm.
    pub(crate) fn log(&self) -> Number {
        let re = match self {
            Number::Real(Real::Small(1)) => return Real::ZERO.into(),
            Number::Real(x) if !x.to_f64().is_sign_negative() || self.is_nan() => {
                return x.ln_of_abs().into();
            }
            Number::Real(x) => x.ln_of_abs(),
            Number::Complex(z) if self.is_exact() => z.squared_magnitude().ln_of_abs() / 2.0,
            Number::Complex(_) => self.magnitude().ln_of_abs(),
        };
        Number::rectangular(re.into(), self.angle())
    }

    /// Scheme's `log` of two arguments.
    pub(crate) fn log_base(&self, base: &Number) -> Result<Number, NumberError> {
        // A quotient of logarithms would miss whole answers: (log 1000 10) would fall short of 3.
        if let (Number::Real(x), Number::Real(base)) = (self, base)
            && x.is_positive()
        {
            match base.to_f64() {
                2.0 => return Ok(x.log2_of_abs().into()),
                10.0 if !x.is_beyond_floats() => return Ok(x.to_f64().log10().into()),
                _ => {}
            }
        }
        self.log().divided_by(&base.log())
    }

    /// Applies a transcendental function. The result is inexact, except that the exact argument
    /// `exact_point` gives `exact_value`.
    fn evaluate(
        &self,
        (exact_point, exact_value): (i64, i64),
        on_real: fn(f64) -> f64,
        on_complex: fn(Complex64) -> Complex64,
    ) -> Number {
        match self {
            Number::Real(Real::Small(n)) if *n == exact_point => exact_value.into(),
            Number::Real(x) => on_real(x.to_f64()).into(),
            Number::Complex(_) => Number::from_floats(on_complex(self.to_floats())),
        }
    }

    /// The arcsine of a real outside [-1, 1], on the side of the cut that R7RS's formula picks.
    fn arcsine_on_branch_cut(&self) -> Option<Complex64> {
        let real = self.as_real()?;
        let x = real.to_f64();
        (x.abs() > 1.0).then(|| {
            let height = if real.is_beyond_floats() {
                real.ln_of_abs() + LN_2
            } else {
                x.abs().acosh()
            };
            Complex64::new(FRAC_PI_2, -height) * x.signum()
        })
    }
}

impl Real {
    fn ln_of_abs(&self) -> f64 {
        let rounded = self.to_f64().abs();
        if self.is_beyond_floats() {
            self.log2_of_abs() * LN_2
        } else if matches!(self, Real::Ratio(_)) && (0.5..2.0).contains(&rounded) {
            // Near 1 the answer lies in the digits that rounding drops.
            self.abs().minus(&Real::ONE).to_f64().ln_1p()
        } else {
            rounded.ln()
        }
    }

    pub(super) fn log2_of_abs(&self) -> f64 {
        if self.is_beyond_floats()
            && let Ok(ratio) = self.to_ratio()
        {
            let (top, top_shift) = leading_bits(&ratio.numerator().unsigned_abs());
            let (bottom, bottom_shift) = leading_bits(ratio.denominator());
            return (top / bottom).log2() + (top_shift - bottom_shift);
        }
        self.to_f64().abs().log2()
    }
}

/// Splits `n` into a float and the power of two that scales it.
fn leading_bits(n: &UBig) -> (f64, f64) {
    let shift = n.bit_len().saturating_sub(u64::BITS as usize);
    ((n >> shift).to_f64().value(), shift as f64)
}

/// The complex tangent. Far from the real axis the usual formula divides one infinity by another,
/// so the limit is used there.
fn complex_tan(z: Complex64) -> Complex64 {
    if (2.0 * z.im).cosh().is_infinite() {
        Complex64::new(0.0, z.im.signum())
    } else {
        z.tan()
    }
}

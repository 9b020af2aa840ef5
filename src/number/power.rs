//! Roots and powers, exact whenever the operands and the true result are.

use std::cmp::Ordering;
use std::f64::consts::PI;

use dashu_base::{BitTest, EstimatedLog2, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::exactness::MAX_LOSSLESS_INTEGER;
use super::wide::Wide;
use super::wide_complex::WideComplex;
use super::{Complex, MAX_RESULT_BYTES, Number, NumberError, Real};

/// The bits of a root that are computed before rounding, comfortably more than a float holds.
const ROOT_BITS: usize = 64;
/// A power above this would show the error of rounding an exact base to a float.
const LARGE_POWER: f64 = 1024.0;

impl Number {
    /// The root with a positive real part, or else with a non-negative imaginary part.
    pub(crate) fn sqrt(&self) -> Number {
        match self {
            Number::Real(x) if x.is_negative() => Number::rectangular(Real::ZERO, x.sqrt_of_abs()),
            Number::Real(x) if x.is_zero() => self.clone(),
            Number::Real(x) => x.sqrt_of_abs().into(),
            Number::Complex(z) if let Some(root) = exact_sqrt(z) => root,
            Number::Complex(z) => {
                // R7RS puts the root above the real axis on both sides of the cut, unlike IEEE 754.
                let is_on_cut = z.re.is_negative() && z.im.is_zero();
                let im = if is_on_cut { &Real::ZERO } else { &z.im };
                WideComplex::new(&z.re, im).sqrt().into()
            }
        }
    }

    /// Raises this number to a power. Ask `expt_bytes` first if memory is limited.
    pub(crate) fn expt(&self, exponent: &Number) -> Result<Number, NumberError> {
        if let Number::Real(power) = exponent {
            if power.is_exact_integer() {
                return self.integer_power(power);
            }
            if let Real::Ratio(ratio) = power
                && let Some(root) = self.exact_root(ratio.denominator())
            {
                return root.integer_power(&ratio.numerator().clone().into());
            }
            if let Number::Real(base) = self {
                return Ok(base.inexact_power(power));
            }
            if power.is_integer() {
                return self.inexact_integer_power(&power.to_exact()?);
            }
        }
        if matches!(self, Number::Real(Real::Small(1))) && exponent.is_exact() {
            Ok(self.clone())
        } else if !self.is_zero() {
            let WideComplex { re, im } = self.wide_log().times_keeping_zero(exponent.into());
            Ok(WideComplex::polar(re.exp(), im.sin_cos()).into())
        } else if exponent.is_zero() {
            Ok(1.0.into())
        } else if exponent.real_part().is_positive() {
            let exact = self.is_exact() && exponent.is_exact();
            Ok(Real::ZERO.inexact_if(!exact).into())
        } else {
            Err(NumberError::Undefined)
        }
    }

    /// Roughly the most bytes that the result of `expt` could take. Cheap for any operands.
    pub(crate) fn expt_bytes(&self, exponent: &Number) -> usize {
        let bits_per_factor = match self {
            _ if !self.is_exact() || self.is_zero() || self.is_unit() => return 0,
            Number::Real(x) => x.bits_of_terms(),
            // Each part of a product draws on both parts of its factors.
            Number::Complex(z) => 2.0 * (z.re.bits_of_terms() + z.im.bits_of_terms()) + 1.0,
        };
        match exponent {
            Number::Real(power) if power.is_exact() => {
                (bits_per_factor * power.to_f64().abs() / 8.0) as usize
            }
            _ => 0,
        }
    }

    /// Whether this is exactly 1, -1, +i or -i, whose powers repeat after four steps.
    fn is_unit(&self) -> bool {
        matches!(
            self.parts(),
            (Real::Small(1 | -1), Real::Small(0)) | (Real::Small(0), Real::Small(1 | -1))
        )
    }

    fn integer_power(&self, power: &Real) -> Result<Number, NumberError> {
        match self {
            Number::Real(base @ Real::Float(_)) => return Ok(base.inexact_power(power)),
            _ if !self.is_exact() => return self.inexact_integer_power(power),
            _ => {}
        }
        if self.expt_bytes(&power.clone().into()) > MAX_RESULT_BYTES {
            return Err(NumberError::TooLarge);
        }
        let mut count = (&*power.to_big()?).unsigned_abs();
        if self.is_unit() {
            count %= UBig::from(4u8);
        } else if self.is_zero() {
            count = count.min(UBig::ONE);
        }
        let product = match (self, usize::try_from(&count)) {
            (Number::Real(Real::Ratio(base)), _) => {
                let count = isize::try_from(&count).or(Err(NumberError::TooLarge))?;
                base.pow(count).into()
            }
            (Number::Real(base), Ok(count)) => base.to_big()?.pow(count).into(),
            _ => repeated_product(self, &count, Number::times).unwrap_or(Real::ONE.into()),
        };
        if power.is_negative() {
            Number::from(Real::ONE).divided_by(&product)
        } else {
            Ok(product)
        }
    }

    /// Raises a complex number to an exact integer power, with an inexact result.
    fn inexact_integer_power(&self, power: &Real) -> Result<Number, NumberError> {
        let count = (&*power.to_big()?).unsigned_abs();
        Ok(
            match repeated_product(&WideComplex::from(self), &count, |a, b| *a * *b) {
                None => 1.0.into(),
                Some(product) if power.is_negative() => {
                    (WideComplex::new(1.0, 0.0) / product).into()
                }
                Some(product) => product.into(),
            },
        )
    }

    /// The principal root of the given degree, if it is exact.
    fn exact_root(&self, degree: &UBig) -> Option<Number> {
        match self {
            _ if *degree == UBig::from(2u8) => Some(self.sqrt()).filter(Number::is_exact),
            Number::Real(x) if x.is_exact() && !x.is_negative() => {
                let degree = usize::try_from(degree).unwrap_or(usize::MAX);
                rational_root(&*x.to_ratio().ok()?, degree).map(Number::from)
            }
            _ => None,
        }
    }
}

impl Real {
    pub(super) fn sqrt_of_abs(&self) -> Real {
        if let Real::Small(n) = self
            && n.unsigned_abs() <= MAX_LOSSLESS_INTEGER
        {
            let root = n.abs().isqrt();
            let is_square = root * root == n.abs();
            return if is_square {
                root.into()
            } else {
                (n.abs() as f64).sqrt().into()
            };
        }
        if self.is_exact()
            && let Ok(ratio) = self.to_ratio()
        {
            return rational_root(&ratio, 2)
                .map_or_else(|| irrational_sqrt(&ratio).into(), Real::from);
        }
        self.to_f64().abs().sqrt().into()
    }

    fn inexact_power(&self, power: &Real) -> Number {
        let magnitude = self.power_of_abs(power);
        // Parity comes from `power` itself, as a large odd integer rounds to an even float.
        match power.is_odd() {
            Ok(true) => Wide::from(magnitude).copysign(self.into()).into(),
            Err(_) if self.is_negative() && power.is_rational() => {
                let whole_turns = power
                    .divided_by(&Real::TWO)
                    .unwrap_or(Real::ZERO)
                    .truncate();
                let half_turns = power.minus(&whole_turns.times(&Real::TWO));
                let angle = Wide::from(PI) * (&half_turns).into();
                WideComplex::polar(magnitude.into(), angle.sin_cos()).into()
            }
            _ => magnitude.into(),
        }
    }

    fn power_of_abs(&self, power: &Real) -> f64 {
        let is_amplified = self.is_ratio_near_one()
            && power.to_f64().abs() > LARGE_POWER
            && self.compare(&self.to_inexact()) != Some(Ordering::Equal);
        if is_amplified || power.is_beyond_floats() {
            (self.ln_of_abs() * power.into()).exp().to_f64()
        } else if self.is_beyond_floats()
            && let Ok(power) = power.to_exact()
        {
            Wide::from(self).abs().pow(&power)
        } else {
            self.to_f64().abs().powf(power.to_f64())
        }
    }

    /// About how many bits the numerator and denominator of an exact number take together.
    fn bits_of_terms(&self) -> f64 {
        let bits = match self {
            Real::Small(n) => n.unsigned_abs().max(1).log2_est(),
            Real::Big(n) => n.log2_est(),
            Real::Ratio(ratio) => ratio.numerator().log2_est() + ratio.denominator().log2_est(),
            Real::Float(_) => 0.0,
        };
        f64::from(bits)
    }
}

/// Multiplies `count` copies of `base` by repeated squaring. Returns `None` if `count` is zero.
fn repeated_product<T: Clone>(base: &T, count: &UBig, times: impl Fn(&T, &T) -> T) -> Option<T> {
    let lower_bits = (0..count.bit_len().checked_sub(1)?).rev();
    Some(lower_bits.fold(base.clone(), |product, position| {
        let square = times(&product, &product);
        match count.bit(position) {
            true => times(&square, base),
            false => square,
        }
    }))
}

/// The square root by the half-angle formula, if it is exact.
fn exact_sqrt(z: &Complex) -> Option<Number> {
    let exact_root = |x: Real| Some(x.sqrt_of_abs()).filter(Real::is_exact);
    let magnitude =
        z.re.is_exact()
            .then(|| exact_root(z.squared_magnitude()))??;
    let larger = exact_root(magnitude.plus(&z.re.abs()).divided_by(&Real::TWO).ok()?)?;
    let smaller = z.im.abs().divided_by(&larger.times(&Real::TWO)).ok()?;
    let (re, im) = if z.re.is_negative() {
        (smaller, larger)
    } else {
        (larger, smaller)
    };
    let im = if z.im.is_negative() { im.negated() } else { im };
    Some(Number::rectangular(re, im))
}

/// The root of the magnitude of `ratio`, if that root is rational.
fn rational_root(ratio: &RBig, degree: usize) -> Option<RBig> {
    let numerator = natural_root(&ratio.numerator().unsigned_abs(), degree)?;
    let denominator = natural_root(ratio.denominator(), degree)?;
    Some(RBig::from_parts(numerator.into(), denominator))
}

fn natural_root(n: &UBig, degree: usize) -> Option<UBig> {
    if *n <= UBig::ONE {
        return Some(n.clone());
    }
    if degree >= n.bit_len() {
        return None;
    }
    let (root, is_exact) = n.nth_root_with_exact(degree);
    is_exact.then_some(root)
}

/// The correctly rounded square root of a magnitude that has no rational one.
fn irrational_sqrt(ratio: &RBig) -> f64 {
    let (numerator, denominator) = (ratio.numerator().unsigned_abs(), ratio.denominator());
    let shift = (denominator.bit_len() + 2 * ROOT_BITS).saturating_sub(numerator.bit_len()) / 2;
    let mut root = ((numerator << (2 * shift)) / denominator).sqrt();
    // The true root lies above the truncated one. Setting the last bit stops rounding from treating
    // it as a tie.
    root.set_bit(0);
    RBig::from_parts(IBig::from(root), UBig::ONE << shift)
        .to_f64()
        .value()
}

//! The sine and cosine of any real.
//!
//! Rounding a large exact angle to a float would move it by more than a turn. So whole turns are
//! first taken from it exactly, with as many digits of pi as that needs.

use dashu_base::{BitTest, RemEuclid, SquareRoot};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::exactness::MAX_LOSSLESS_INTEGER;
use super::wide::Wide;
use super::{Number, Real};

/// How many bits after the point are kept of an angle, once whole turns are taken from it.
const ANGLE_BITS: usize = 120;
/// The numbers with which pi is computed take about this many times the bytes of the angle.
const WORKING_SPACE: usize = 24;

impl Number {
    /// Roughly the most bytes that taking the sine of a part of this number could need.
    pub(crate) fn sine_bytes(&self) -> usize {
        self.real_part().sine_bytes() + self.imag_part().sine_bytes()
    }
}

impl Real {
    /// Roughly the most bytes that taking this number's sine could need.
    pub(crate) fn sine_bytes(&self) -> usize {
        match self.is_large_angle() {
            true => self.heap_bytes() * WORKING_SPACE,
            false => self.heap_bytes(),
        }
    }

    /// Whether this is an exact number so large that a float cannot hold its units.
    pub(super) fn is_large_angle(&self) -> bool {
        self.is_exact() && self.to_f64().abs() >= MAX_LOSSLESS_INTEGER as f64
    }

    pub(super) fn sin_cos(&self) -> (Wide, Wide) {
        if self.is_large_angle()
            && let Ok(ratio) = self.to_ratio()
        {
            let (angle, rest) = within_a_turn(&ratio);
            let (sin, cos) = angle.sin_cos();
            return (
                rest.mul_add(cos, sin).into(),
                rest.mul_add(-sin, cos).into(),
            );
        }
        Wide::from(self).sin_cos()
    }
}

impl Wide {
    pub fn sin_cos(self) -> (Wide, Wide) {
        if self.is_negligible() {
            return (self, 1.0.into());
        }
        let (sin, cos) = self.to_f64().sin_cos();
        (sin.into(), cos.into())
    }
}

/// Returns `angle` modulo a turn, as a float and what rounding left out of that float.
fn within_a_turn(angle: &RBig) -> (f64, f64) {
    let (numerator, denominator) = (angle.numerator(), angle.denominator());
    let whole_bits = numerator.bit_len().saturating_sub(denominator.bit_len()) + 8;
    let bits = whole_bits + ANGLE_BITS;
    let turn = scaled_pi(bits + 1);
    let remainder = ((numerator << bits) / denominator).rem_euclid(turn) >> whole_bits;
    let remainder = i128::try_from(remainder).unwrap_or_default();
    let rounded = remainder as f64;
    let unit = (-(ANGLE_BITS as f64)).exp2();
    (rounded * unit, (remainder - rounded as i128) as f64 * unit)
}

/// Returns pi times two to the power `bits`, by the series of the Chudnovsky brothers.
fn scaled_pi(bits: usize) -> IBig {
    const BITS_PER_TERM: usize = 47;
    let terms = Terms::between(1, (bits / BITS_PER_TERM + 2) as u64);
    let root = (UBig::from(10_005u32) << (2 * bits)).sqrt();
    root * 426_880u32 * &terms.denominator / (terms.denominator * 13_591_409u32 + terms.sum)
}

/// A run of the terms of the series. Each term is a multiple of the one before.
struct Terms {
    /// With `denominator`, the ratio by which the run scales the terms that follow it.
    numerator: IBig,
    denominator: IBig,
    /// The sum of the run, times `denominator`.
    sum: IBig,
}

impl Terms {
    /// Sums the terms by halves, so that the large products are of numbers of like size.
    fn between(start: u64, end: u64) -> Self {
        if end - start == 1 {
            let numerator = -IBig::from(6 * start - 5) * (2 * start - 1) * (6 * start - 1);
            return Self {
                sum: &numerator * (IBig::from(start) * 545_140_134u32 + 13_591_409u32),
                denominator: IBig::from(start).cubic() * 10_939_058_860_032_000u64,
                numerator,
            };
        }
        let middle = start.midpoint(end);
        let (first, last) = (Self::between(start, middle), Self::between(middle, end));
        Self {
            sum: first.sum * &last.denominator + &first.numerator * last.sum,
            numerator: first.numerator * last.numerator,
            denominator: first.denominator * last.denominator,
        }
    }
}

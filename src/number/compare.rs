//! Ordering, equivalence and the predicates that classify a number.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use super::exactness::MAX_LOSSLESS_INTEGER;
use super::{Number, Real};

impl Real {
    /// Compares the mathematical values without rounding, which keeps `=` and `<` transitive. A NaN
    /// is unordered.
    pub(crate) fn compare(&self, other: &Real) -> Option<Ordering> {
        match (self, other) {
            (Real::Small(a), Real::Small(b)) => Some(a.cmp(b)),
            (Real::Float(a), Real::Float(b)) => a.partial_cmp(b),
            (Real::Float(a), Real::Small(b)) if b.unsigned_abs() <= MAX_LOSSLESS_INTEGER => {
                a.partial_cmp(&(*b as f64))
            }
            (Real::Float(a), _) if !a.is_finite() => a.partial_cmp(&0.0),
            (_, Real::Float(_)) => other.compare(self).map(Ordering::reverse),
            _ => Some(match (self.to_big(), other.to_big()) {
                (Ok(a), Ok(b)) => a.cmp(&b),
                _ => self.to_ratio().ok()?.cmp(&other.to_ratio().ok()?),
            }),
        }
    }

    /// The greater of the two: inexact if either is, and a NaN if either is.
    pub(crate) fn max(&self, other: &Real) -> Real {
        self.extreme(other, Ordering::Greater)
    }

    /// The lesser of the two: inexact if either is, and a NaN if either is.
    pub(crate) fn min(&self, other: &Real) -> Real {
        self.extreme(other, Ordering::Less)
    }

    fn extreme(&self, other: &Real, wanted: Ordering) -> Real {
        let Some(order) = other.compare(self) else {
            return Real::Float(f64::NAN);
        };
        let winner = if order == wanted { other } else { self };
        let exact = self.is_exact() && other.is_exact();
        winner.clone().inexact_if(!exact)
    }

    fn sign(&self) -> Option<Ordering> {
        match self {
            Real::Small(n) => Some(n.cmp(&0)),
            Real::Big(n) => Some(n.cmp(&0.into())),
            Real::Ratio(ratio) => Some(ratio.numerator().cmp(&0.into())),
            Real::Float(x) => x.partial_cmp(&0.0),
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.sign() == Some(Ordering::Equal)
    }

    pub(crate) fn is_positive(&self) -> bool {
        self.sign() == Some(Ordering::Greater)
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.sign() == Some(Ordering::Less)
    }

    pub(crate) fn is_exact_integer(&self) -> bool {
        matches!(self, Real::Small(_) | Real::Big(_))
    }

    pub(crate) fn is_integer(&self) -> bool {
        self.is_exact_integer() || matches!(self, Real::Float(x) if x.fract() == 0.0)
    }

    pub(crate) fn is_rational(&self) -> bool {
        !matches!(self, Real::Float(x) if !x.is_finite())
    }

    fn eqv(&self, other: &Real) -> bool {
        match (self, other) {
            (Real::Small(a), Real::Small(b)) => a == b,
            (Real::Big(a), Real::Big(b)) => a == b,
            (Real::Ratio(a), Real::Ratio(b)) => a == b,
            (Real::Float(a), Real::Float(b)) => identity_bits(*a) == identity_bits(*b),
            _ => false,
        }
    }

    fn hash_eqv(&self, state: &mut impl Hasher) {
        match self {
            Real::Small(n) => n.hash(state),
            Real::Big(n) => n.hash(state),
            Real::Ratio(ratio) => ratio.hash(state),
            Real::Float(x) => identity_bits(*x).hash(state),
        }
    }

    /// Hashes as a float any number that is equal to one.
    fn hash_value(&self, state: &mut impl Hasher) {
        // Adding zero turns -0.0 into 0.0.
        let float = Real::Float(self.to_f64() + 0.0);
        let is_float = !self.is_exact() || float.compare(self) == Some(Ordering::Equal);
        if is_float { &float } else { self }.hash_eqv(state);
    }
}

/// The bits by which `eqv?` compares floats. The two zeros differ, but all NaNs are the same, since
/// they print alike.
fn identity_bits(x: f64) -> u64 {
    if x.is_nan() { f64::NAN } else { x }.to_bits()
}

impl Number {
    /// Scheme's `=`.
    pub(crate) fn equals(&self, other: &Number) -> bool {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        a.compare(c) == Some(Ordering::Equal) && b.compare(d) == Some(Ordering::Equal)
    }

    /// Scheme's `eqv?`.
    pub(crate) fn eqv(&self, other: &Number) -> bool {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        a.eqv(c) && b.eqv(d)
    }

    /// Numbers that are `eqv` hash alike.
    pub(crate) fn hash_eqv(&self, state: &mut impl Hasher) {
        self.real_part().hash_eqv(state);
        if let Number::Complex(z) = self {
            z.im.hash_eqv(state);
        }
    }

    /// Numbers that are `=` hash alike.
    pub(crate) fn hash_value(&self, state: &mut impl Hasher) {
        self.real_part().hash_value(state);
        self.imag_part().hash_value(state);
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.real_part().is_zero() && self.imag_part().is_zero()
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.real_part().is_rational() && self.imag_part().is_rational()
    }

    pub(crate) fn is_infinite(&self) -> bool {
        self.has_float_part(f64::is_infinite)
    }

    pub(crate) fn is_nan(&self) -> bool {
        self.has_float_part(f64::is_nan)
    }

    fn has_float_part(&self, test: fn(f64) -> bool) -> bool {
        [self.real_part(), self.imag_part()]
            .into_iter()
            .any(|part| matches!(part, Real::Float(x) if test(*x)))
    }
}

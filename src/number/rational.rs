//! Reals seen as fractions: their terms, rounding, and simplest approximations.

use dashu_base::BitTest;
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::{NumberError, Real};

impl Real {
    pub(crate) fn numerator(&self) -> Result<Real, NumberError> {
        let numerator = Real::from(self.to_ratio()?.numerator().clone());
        Ok(numerator.inexact_if(!self.is_exact()))
    }

    pub(crate) fn denominator(&self) -> Result<Real, NumberError> {
        let denominator = Real::from(self.to_ratio()?.denominator().clone());
        Ok(denominator.inexact_if(!self.is_exact()))
    }

    pub(crate) fn floor(&self) -> Real {
        self.rounded(RBig::floor, f64::floor)
    }

    pub(crate) fn ceiling(&self) -> Real {
        self.rounded(RBig::ceil, f64::ceil)
    }

    pub(crate) fn truncate(&self) -> Real {
        self.rounded(RBig::trunc, f64::trunc)
    }

    /// The nearest integer, ties to even.
    pub(crate) fn round(&self) -> Real {
        self.rounded(round_ties_even, f64::round_ties_even)
    }

    fn rounded(&self, on_ratio: fn(&RBig) -> IBig, on_float: fn(f64) -> f64) -> Real {
        match self {
            Real::Small(_) | Real::Big(_) => self.clone(),
            Real::Ratio(ratio) => on_ratio(ratio).into(),
            Real::Float(x) => on_float(*x).into(),
        }
    }

    /// The simplest rational that differs from this one by no more than `tolerance`.
    pub(crate) fn rationalize(&self, tolerance: &Real) -> Real {
        let is_nan = |x: &Real| x.to_f64().is_nan();
        match (self.abs().to_ratio(), tolerance.abs().to_ratio()) {
            (Ok(centre), Ok(radius)) => {
                let simplest = if centre <= radius {
                    RBig::ZERO
                } else {
                    simplest_between(&*centre - &*radius, &*centre + &*radius)
                };
                let signed = if self.is_negative() {
                    -simplest
                } else {
                    simplest
                };
                Real::from(signed).inexact_if(!(self.is_exact() && tolerance.is_exact()))
            }
            (Err(_), Ok(_)) => self.clone(),
            (Ok(_), Err(_)) if !is_nan(tolerance) => Real::Float(0.0),
            _ => Real::Float(f64::NAN),
        }
    }
}

fn round_ties_even(ratio: &RBig) -> IBig {
    if *ratio.denominator() != 2u8.into() {
        return ratio.round();
    }
    let below = ratio.floor();
    if below.bit(0) { below + 1 } else { below }
}

/// The simplest rational in a closed interval of positive numbers.
fn simplest_between(low: RBig, high: RBig) -> RBig {
    // dashu searches only the open interval, so the two ends are tried separately.
    let inside = RBig::simplest_in(low.clone(), high.clone());
    [low, high].into_iter().fold(inside, |best, end| {
        let simpler = (end.denominator(), end.numerator()) < (best.denominator(), best.numerator());
        if simpler { end } else { best }
    })
}

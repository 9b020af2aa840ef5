//! Building complex numbers and taking them apart.

use std::f64::consts::{FRAC_PI_2, PI};

use super::wide::Wide;
use super::wide_complex::WideComplex;
use super::{Complex, Number, NumberError, Real};

impl Number {
    /// Scheme's `make-rectangular`.
    pub(crate) fn rectangular(re: Real, im: Real) -> Number {
        if matches!(im, Real::Small(0)) {
            return re.into();
        }
        let inexact = !(re.is_exact() && im.is_exact());
        Number::Complex(Box::new(Complex {
            re: re.inexact_if(inexact),
            im: im.inexact_if(inexact),
        }))
    }

    /// Scheme's `make-polar`.
    pub(crate) fn polar(magnitude: &Real, angle: &Real) -> Number {
        if matches!(magnitude, Real::Small(0)) || matches!(angle, Real::Small(0)) {
            return magnitude.clone().into();
        }
        WideComplex::polar(magnitude.into(), angle.sin_cos()).into()
    }

    pub(crate) fn real_part(&self) -> &Real {
        self.parts().0
    }

    pub(crate) fn imag_part(&self) -> &Real {
        self.parts().1
    }

    pub(crate) fn magnitude(&self) -> Real {
        match self {
            Number::Real(x) => x.abs(),
            Number::Complex(z) if self.is_exact() => z.squared_magnitude().sqrt_of_abs(),
            Number::Complex(z) => z.re.to_f64().hypot(z.im.to_f64()).into(),
        }
    }

    pub(crate) fn angle(&self) -> Real {
        let (re, im) = self.parts();
        // An exact zero has no direction; by convention its angle is zero.
        im.atan2(re).unwrap_or(Real::ZERO)
    }

    pub(super) fn parts(&self) -> (&Real, &Real) {
        static NO_IMAGINARY_PART: Real = Real::ZERO;
        match self {
            Number::Real(x) => (x, &NO_IMAGINARY_PART),
            Number::Complex(z) => (&z.re, &z.im),
        }
    }
}

impl Complex {
    pub(super) fn squared_magnitude(&self) -> Real {
        self.re.times(&self.re).plus(&self.im.times(&self.im))
    }
}

impl Real {
    /// The angle of the point (`x`, `self`): Scheme's `atan` of two arguments.
    pub(crate) fn atan2(&self, x: &Real) -> Result<Real, NumberError> {
        let angle = match (self, x) {
            (Real::Small(0), Real::Small(0)) => return Err(NumberError::Undefined),
            (Real::Small(0), _) if x.is_positive() => return Ok(Real::ZERO),
            (Real::Small(0), _) if x.is_negative() => PI,
            (Real::Float(y), Real::Small(0)) if *y == 0.0 => FRAC_PI_2.copysign(*y),
            _ => Wide::from(self).atan2(x.into()).to_f64(),
        };
        Ok(angle.into())
    }
}

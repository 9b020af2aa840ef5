//! Building complex numbers and taking them apart.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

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
        Number::from_floats(Complex64::from_polar(magnitude.to_f64(), angle.to_f64()))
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
            Number::Complex(_) => self.to_floats().norm().into(),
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

    pub(super) fn to_floats(&self) -> Complex64 {
        Complex64::new(self.real_part().to_f64(), self.imag_part().to_f64())
    }

    pub(super) fn from_floats(z: Complex64) -> Number {
        Number::rectangular(z.re.into(), z.im.into())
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
            _ if self.is_exact()
                && x.is_exact()
                && (self.is_beyond_floats() || x.is_beyond_floats()) =>
            {
                let scale = self.abs().max(&x.abs());
                let (y, x) = (self.divided_by(&scale)?, x.divided_by(&scale)?);
                y.to_f64().atan2(x.to_f64())
            }
            _ => self.to_f64().atan2(x.to_f64()),
        };
        Ok(angle.into())
    }
}

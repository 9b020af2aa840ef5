//! The types of numeric parameters.
//!
//! `Cow<Number>` and `Cow<Real>` convert an argument to a type of `crate::number`. `Numeric` and
//! `RealNumeric` only check its type, which is cheaper when it is likely to be a fixnum or a float.

use std::borrow::Cow;

use gc_arena::Gc;

use crate::heap::{BoxedNumber, GcValue, Unpack};
use crate::number::{Number, Real};

impl<'gc> Unpack<'gc> for Cow<'gc, Real> {
    const EXPECTED: &'static str = "a real number";

    #[inline]
    fn unpack(value: GcValue<'gc>) -> Option<Self> {
        match value.unpack::<Cow<Number>>()? {
            Cow::Borrowed(Number::Real(real)) => Some(Cow::Borrowed(real)),
            Cow::Owned(Number::Real(real)) => Some(Cow::Owned(real)),
            _ => None,
        }
    }
}

/// Declares a parameter type for a fixnum, a float, or a boxed number that passes a test.
macro_rules! checked_value {
    ($name:ident, $expected:literal, $test:expr) => {
        #[derive(Clone, Copy)]
        pub(super) struct $name<'gc>(pub GcValue<'gc>);

        impl<'gc> Unpack<'gc> for $name<'gc> {
            const EXPECTED: &'static str = $expected;

            #[inline(always)]
            fn unpack(value: GcValue<'gc>) -> Option<Self> {
                let passes = value.as_fixnum().is_some()
                    || value.as_float().is_some()
                    || value.unpack::<Gc<BoxedNumber>>().is_some_and($test);
                passes.then_some(Self(value))
            }
        }
    };
}

checked_value!(Numeric, "a number", |_| true);
checked_value!(RealNumeric, "a real number", |boxed| boxed
    .0
    .as_real()
    .is_some());

/// Declares a parameter type for a real number that passes a test.
macro_rules! checked_real {
    ($name:ident, $expected:literal, $test:path) => {
        pub(super) struct $name<'gc>(pub Cow<'gc, Real>);

        impl<'gc> Unpack<'gc> for $name<'gc> {
            const EXPECTED: &'static str = $expected;

            #[inline]
            fn unpack(value: GcValue<'gc>) -> Option<Self> {
                value
                    .unpack::<Cow<Real>>()
                    .filter(|real| $test(real))
                    .map(Self)
            }
        }
    };
}

checked_real!(Rational, "a rational number", Real::is_rational);
checked_real!(Integer, "an integer", Real::is_integer);
checked_real!(ExactInteger, "an exact integer", Real::is_exact_integer);

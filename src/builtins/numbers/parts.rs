//! Rounding, exactness, and the parts of ratios and complex numbers (R7RS 6.2.6).

use std::borrow::Cow;

use super::operands::Rational;
use crate::builtins::declare::{builtins, expect};
use crate::heap::arithmetic::reserve_product;
use crate::heap::{Context, GcValue, Outcome, Throw};
use crate::number::{Number, Real};

#[inline(always)]
fn round<'gc>(
    cx: Context<'gc>,
    value: GcValue<'gc>,
    round_float: impl Fn(f64) -> f64,
    round_real: fn(&Real) -> Real,
) -> Outcome<'gc> {
    if let Some(float) = value.as_float() {
        return Ok(round_float(float).into());
    }
    let real = expect::<Cow<Real>>(value, 1)?;
    if real.is_exact_integer() {
        return Ok(value);
    }
    reserve_product(cx, real.heap_bytes())?;
    Ok(cx.number(round_real(&real).into()))
}

#[inline]
fn to_exact<'gc>(cx: Context<'gc>, value: GcValue<'gc>) -> Outcome<'gc> {
    if let Some(float) = value.as_float()
        && float as i64 as f64 == float
        && let Some(fixnum) = GcValue::fixnum(float as i64)
    {
        return Ok(fixnum);
    }
    match expect::<Cow<Number>>(value, 1)? {
        number if number.is_exact() => Ok(value),
        number if number.is_finite() => Ok(cx.number(number.to_exact()?)),
        _ => Err(Throw::wrong_type(1, "a finite number", value)),
    }
}

#[inline]
fn to_inexact<'gc>(cx: Context<'gc>, value: GcValue<'gc>) -> Outcome<'gc> {
    if let Some(integer) = value.as_fixnum() {
        return Ok((integer as f64).into());
    }
    let number = expect::<Cow<Number>>(value, 1)?;
    cx.reserve(number.heap_bytes())?;
    Ok(cx.number(number.to_inexact()))
}

fn copy<'gc>(cx: Context<'gc>, part: &Real) -> Outcome<'gc, Real> {
    cx.reserve(part.heap_bytes())?;
    Ok(part.clone())
}

builtins! {
    /// Returns the greatest integer that is not above `x`.
    #[direct(1)]
    "floor"(cx, x: GcValue) { round(cx, x, f64::floor, Real::floor)? }

    /// Returns the least integer that is not below `x`.
    "ceiling"(cx, x: GcValue) { round(cx, x, f64::ceil, Real::ceiling)? }

    /// Returns `x` without its fraction.
    #[direct(1)]
    "truncate"(cx, x: GcValue) { round(cx, x, f64::trunc, Real::truncate)? }

    /// Returns the integer nearest to `x`, or the even one if two are as near.
    #[direct(1)]
    "round"(cx, x: GcValue) { round(cx, x, f64::round_ties_even, Real::round)? }

    /// Returns the simplest rational number that differs from `x` by no more than `y`.
    "rationalize"(cx, x: Cow<Real>, y: Cow<Real>) {
        // The cost is quadratic, as there is a division for each term of a continued fraction.
        let bytes = x.heap_bytes() + y.heap_bytes();
        cx.reserve(bytes)?;
        cx.scan(bytes.saturating_mul(bytes))?;
        x.rationalize(&y)
    }

    /// Returns the exact number that equals `z`.
    #[direct(1)]
    "exact"(cx, z: GcValue) { to_exact(cx, z)? }

    /// Returns the inexact number nearest to `z`.
    #[inline(Shortcut::Inexact)]
    "inexact"(cx, z: GcValue) { to_inexact(cx, z)? }

    /// The older name of `exact`.
    "inexact->exact"(cx, z: GcValue) { to_exact(cx, z)? }

    /// The older name of `inexact`.
    #[inline(Shortcut::Inexact)]
    "exact->inexact"(cx, z: GcValue) { to_inexact(cx, z)? }

    /// Returns the numerator of `q` in lowest terms.
    "numerator"(cx, q: Rational) {
        cx.reserve(q.0.heap_bytes())?;
        q.0.numerator()?
    }

    /// Returns the denominator of `q` in lowest terms, which is positive.
    "denominator"(cx, q: Rational) {
        cx.reserve(q.0.heap_bytes())?;
        q.0.denominator()?
    }

    /// Returns the complex number with these parts.
    "make-rectangular"(cx, real: Cow<Real>, imaginary: Cow<Real>) {
        Number::rectangular(copy(cx, &real)?, copy(cx, &imaginary)?)
    }

    /// Returns the complex number with this magnitude and angle.
    "make-polar"(cx, magnitude: Cow<Real>, angle: Cow<Real>) {
        cx.reserve(magnitude.heap_bytes())?;
        reserve_product(cx, angle.sine_bytes())?;
        cx.lengthy(angle.sine_bytes(), &*magnitude, &*angle, Number::polar)?
    }

    /// Returns the real part of `z`.
    "real-part"(cx, z: Cow<Number>) { copy(cx, z.real_part())? }

    /// Returns the imaginary part of `z`.
    "imag-part"(cx, z: Cow<Number>) { copy(cx, z.imag_part())? }

    /// Returns the distance of `z` from zero.
    "magnitude"(cx, z: Cow<Number>) {
        reserve_product(cx, 2 * z.heap_bytes())?;
        z.magnitude()
    }

    /// Returns the angle of `z` from the positive real axis, in radians.
    "angle"(cx, z: Cow<Number>) {
        reserve_product(cx, z.heap_bytes())?;
        z.angle()
    }
}

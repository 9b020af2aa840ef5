//! Roots, powers and transcendental functions (R7RS 6.2.6).

use std::borrow::Cow;
use std::ops::RangeBounds;

use crate::builtins::declare::{builtins, expect};
use crate::heap::arithmetic::{reserve_operands, reserve_product};
use crate::heap::{Context, GcValue, Outcome};
use crate::number::{Number, Real};

/// Applies `on_float` to a float in `domain`, where the function is real, and `on_number` to any
/// other number. `bytes` estimates the memory that `on_number` works in.
#[inline(always)]
fn evaluate<'gc>(
    cx: Context<'gc>,
    value: GcValue<'gc>,
    domain: impl RangeBounds<f64>,
    on_float: impl Fn(f64) -> f64,
    on_number: fn(&Number) -> Number,
    bytes: fn(&Number) -> usize,
) -> Outcome<'gc> {
    if let Some(float) = value.as_float().filter(|float| domain.contains(float)) {
        return Ok(on_float(float).into());
    }
    let number = expect::<Cow<Number>>(value, 1)?;
    let bytes = bytes(&number);
    reserve_product(cx, bytes)?;
    Ok(
        cx.number(cx.lengthy(bytes, &*number, &on_number, |number, function| {
            function(number)
        })?),
    )
}

/// Takes the square root of a fixnum that is not negative. A float holds any fixnum exactly, and
/// its root is whole only if the fixnum is a perfect square.
fn fixnum_sqrt(value: GcValue<'_>) -> Option<GcValue<'_>> {
    let root = (value.as_fixnum().filter(|&integer| integer >= 0)? as f64).sqrt();
    let whole = root as i32;
    Some(if f64::from(whole) == root {
        whole.into()
    } else {
        root.into()
    })
}

fn fixnum_power<'gc>(base: GcValue<'gc>, exponent: GcValue<'gc>) -> Option<i64> {
    let exponent = u32::try_from(exponent.as_fixnum()?).ok()?;
    base.as_fixnum()?.checked_pow(exponent)
}

builtins! {
    /// Returns e to the power `z`.
    "exp"(cx, z: GcValue) { evaluate(cx, z, .., f64::exp, Number::exp, Number::sine_bytes)? }

    /// Returns the logarithm of `z` to `base`, which is e unless given.
    "log"(cx, z: GcValue, base: Option<GcValue>) {
        let Some(base) = base else {
            return evaluate(cx, z, f64::MIN_POSITIVE.., f64::ln, Number::log, Number::heap_bytes);
        };
        let (z, base): (Cow<Number>, Cow<Number>) = (expect(z, 1)?, expect(base, 2)?);
        reserve_product(cx, z.heap_bytes() + base.heap_bytes())?;
        z.log_base(&base)?
    }

    /// Returns the sine of `z` radians.
    "sin"(cx, z: GcValue) { evaluate(cx, z, .., f64::sin, Number::sin, Number::sine_bytes)? }

    /// Returns the cosine of `z` radians.
    "cos"(cx, z: GcValue) { evaluate(cx, z, .., f64::cos, Number::cos, Number::sine_bytes)? }

    /// Returns the tangent of `z` radians.
    "tan"(cx, z: GcValue) { evaluate(cx, z, .., f64::tan, Number::tan, Number::sine_bytes)? }

    /// Returns the angle whose sine is `z`.
    "asin"(cx, z: GcValue) { evaluate(cx, z, -1.0..=1.0, f64::asin, Number::asin, Number::heap_bytes)? }

    /// Returns the angle whose cosine is `z`.
    "acos"(cx, z: GcValue) { evaluate(cx, z, -1.0..=1.0, f64::acos, Number::acos, Number::heap_bytes)? }

    /// Returns the angle whose tangent is `y`, or the angle of the point (`x`, `y`).
    "atan"(cx, y: GcValue, x: Option<GcValue>) {
        let Some(x) = x else {
            return evaluate(cx, y, .., f64::atan, Number::atan, Number::heap_bytes);
        };
        let (y, x): (Cow<Real>, Cow<Real>) = (expect(y, 1)?, expect(x, 2)?);
        reserve_operands(cx, y.heap_bytes(), x.heap_bytes())?;
        y.atan2(&x)?
    }

    /// Returns the principal square root of `z`, exactly if it can.
    #[inline(Shortcut::Sqrt)]
    "sqrt"(cx, z: GcValue) {
        match fixnum_sqrt(z) {
            Some(root) => root,
            None => evaluate(cx, z, 0.0.., f64::sqrt, Number::sqrt, Number::heap_bytes)?,
        }
    }

    /// Returns `z1` to the power `z2`.
    "expt"(cx, z1: GcValue, z2: GcValue) {
        if let Some(power) = fixnum_power(z1, z2) {
            return Ok(cx.integer(power));
        }
        let (base, exponent): (Cow<Number>, Cow<Number>) = (expect(z1, 1)?, expect(z2, 2)?);
        let operand_bytes = base.heap_bytes() + exponent.heap_bytes();
        let bytes = base.expt_bytes(&exponent).max(operand_bytes);
        reserve_product(cx, bytes)?;
        cx.lengthy(bytes, &*base, &*exponent, Number::expt)??
    }
}

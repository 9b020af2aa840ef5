//! Arithmetic on values, shared by the VM and the builtins.
//!
//! A type error blames argument 1 or 2, so a caller with more arguments must check their types
//! first.

use std::borrow::Cow;
use std::cmp::Ordering;

use gc_arena::Gc;

use crate::heap::{BoxedNumber, Context, GcValue, Outcome, Throw, Unpack};
use crate::number::{Number, Real};

impl<'gc> Unpack<'gc> for Cow<'gc, Number> {
    const EXPECTED: &'static str = "a number";

    #[inline]
    fn unpack(value: GcValue<'gc>) -> Option<Self> {
        if let Some(integer) = value.as_fixnum() {
            Some(Cow::Owned(integer.into()))
        } else if let Some(float) = value.as_float() {
            Some(Cow::Owned(float.into()))
        } else {
            value
                .unpack::<Gc<BoxedNumber>>()
                .map(|boxed| Cow::Borrowed(&boxed.as_ref().0))
        }
    }
}

fn number(value: GcValue<'_>, position: usize) -> Outcome<'_, Cow<'_, Number>> {
    value
        .unpack()
        .ok_or_else(|| Throw::wrong_type(position, "a number", value))
}

/// Both operands as floats, if they are two floats or a float and a nonzero fixnum. A float holds
/// any fixnum exactly.
#[inline(always)]
pub(crate) fn floats<'gc>(left: GcValue<'gc>, right: GcValue<'gc>) -> Option<(f64, f64)> {
    match (left.as_float(), right.as_float()) {
        (Some(left), Some(right)) => Some((left, right)),
        // An exact zero is left to `Number`, which has special rules for its signs and infinities.
        (Some(left), None) => Some((left, right.as_fixnum().filter(|&n| n != 0)? as f64)),
        (None, Some(right)) => Some((left.as_fixnum().filter(|&n| n != 0)? as f64, right)),
        (None, None) => None,
    }
}

/// Pays for an operation whose result is about as large as its operands together, and which takes
/// more than linear time.
pub(crate) fn reserve_product<'gc>(cx: Context<'gc>, bytes: usize) -> Outcome<'gc, ()> {
    cx.reserve(bytes)?;
    let blocks = bytes / 64;
    cx.work(blocks.saturating_mul(blocks.isqrt()))
}

/// Pays for multiplying or dividing numbers of these sizes, which is quick if either is small.
#[inline]
pub(crate) fn reserve_operands(
    cx: Context<'_>,
    left_bytes: usize,
    right_bytes: usize,
) -> Outcome<'_, ()> {
    cx.reserve(left_bytes + right_bytes)?;
    reserve_product(cx, 2 * left_bytes.min(right_bytes))
}

fn smaller_bytes(left: &Number, right: &Number) -> usize {
    left.heap_bytes().min(right.heap_bytes())
}

/// The slow path of addition and subtraction.
#[inline(never)]
fn sum<'gc>(
    cx: Context<'gc>,
    left: GcValue<'gc>,
    right: GcValue<'gc>,
    operation: fn(&Number, &Number) -> Number,
) -> Outcome<'gc> {
    let (left, right) = (number(left, 1)?, number(right, 2)?);
    cx.reserve(left.heap_bytes() + right.heap_bytes())?;
    // Adding integers takes linear time, but adding ratios multiplies.
    let is_integer = |number: &Number| number.as_real().is_some_and(Real::is_exact_integer);
    let bytes = if is_integer(&left) && is_integer(&right) {
        0
    } else {
        smaller_bytes(&left, &right)
    };
    Ok(cx.number(cx.lengthy(bytes, &*left, &*right, operation)?))
}

/// The slow path of multiplication and division.
#[inline(always)]
fn product<'gc, R: Send + 'static>(
    cx: Context<'gc>,
    left: GcValue<'gc>,
    right: GcValue<'gc>,
    operation: fn(&Number, &Number) -> R,
) -> Outcome<'gc, R> {
    let (left, right) = (number(left, 1)?, number(right, 2)?);
    reserve_operands(cx, left.heap_bytes(), right.heap_bytes())?;
    cx.lengthy(smaller_bytes(&left, &right), &*left, &*right, operation)
}

/// Does an operation without the tower, if its operands are floats or integers of at most 128 bits.
#[inline(always)]
fn on_machine_numbers<'gc>(
    cx: Context<'gc>,
    left: GcValue<'gc>,
    right: GcValue<'gc>,
    on_floats: fn(f64, f64) -> f64,
    on_integers: fn(i128, i128) -> Option<i128>,
) -> Option<GcValue<'gc>> {
    match floats(left, right) {
        Some((x, y)) => Some(on_floats(x, y).into()),
        None => on_integers(left.as_double_word()?, right.as_double_word()?)
            .map(|result| cx.double_word(result)),
    }
}

#[inline(never)]
pub(crate) fn add<'gc>(cx: Context<'gc>, left: GcValue<'gc>, right: GcValue<'gc>) -> Outcome<'gc> {
    let quick = left.fixnum_add(right);
    let quick =
        quick.or_else(|| on_machine_numbers(cx, left, right, |x, y| x + y, i128::checked_add));
    quick.map_or_else(|| sum(cx, left, right, Number::plus), Ok)
}

#[inline(never)]
pub(crate) fn subtract<'gc>(
    cx: Context<'gc>,
    left: GcValue<'gc>,
    right: GcValue<'gc>,
) -> Outcome<'gc> {
    let quick = left.fixnum_subtract(right);
    let quick =
        quick.or_else(|| on_machine_numbers(cx, left, right, |x, y| x - y, i128::checked_sub));
    quick.map_or_else(|| sum(cx, left, right, Number::minus), Ok)
}

#[inline(never)]
pub(crate) fn multiply<'gc>(
    cx: Context<'gc>,
    left: GcValue<'gc>,
    right: GcValue<'gc>,
) -> Outcome<'gc> {
    let quick = left.fixnum_multiply(right);
    match quick.or_else(|| on_machine_numbers(cx, left, right, |x, y| x * y, i128::checked_mul)) {
        Some(result) => Ok(result),
        None => Ok(cx.number(product(cx, left, right, Number::times)?)),
    }
}

#[inline(never)]
pub(crate) fn divide<'gc>(
    cx: Context<'gc>,
    left: GcValue<'gc>,
    right: GcValue<'gc>,
) -> Outcome<'gc> {
    if let Some((dividend, divisor)) = floats(left, right) {
        return Ok((dividend / divisor).into());
    }
    Ok(cx.number(product(cx, left, right, Number::divided_by)??))
}

/// Implements `=` for two numbers.
#[inline(never)]
pub(crate) fn equal<'gc>(left: GcValue<'gc>, right: GcValue<'gc>) -> Outcome<'gc, bool> {
    if let (Some(left), Some(right)) = (left.as_double_word(), right.as_double_word()) {
        return Ok(left == right);
    }
    Ok(number(left, 1)?.equals(&*number(right, 2)?))
}

/// The order of two real numbers, or `None` if either is a NaN.
#[inline(never)]
pub(crate) fn compare<'gc>(
    left: GcValue<'gc>,
    right: GcValue<'gc>,
) -> Outcome<'gc, Option<Ordering>> {
    let real = |value: GcValue<'gc>| value.as_float().or(value.as_fixnum().map(|n| n as f64));
    if let (Some(left), Some(right)) = (real(left), real(right)) {
        return Ok(left.partial_cmp(&right));
    }
    if let (Some(left), Some(right)) = (left.as_double_word(), right.as_double_word()) {
        return Ok(Some(left.cmp(&right)));
    }
    let (left_number, right_number) = (number(left, 1)?, number(right, 2)?);
    match (left_number.as_real(), right_number.as_real()) {
        (Some(left), Some(right)) => Ok(left.compare(right)),
        (None, _) => Err(Throw::wrong_type(1, "a real number", left)),
        (_, None) => Err(Throw::wrong_type(2, "a real number", right)),
    }
}

//! Sums, differences, products and quotients (R7RS 6.2.6).

use std::borrow::Cow;

use super::operands::{ExactInteger, Numeric};
use crate::builtins::declare::{Rest, builtins, expect};
use crate::heap::arithmetic::{add, divide, multiply, reserve_operands, subtract};
use crate::heap::{Context, GcValue, Outcome};
use crate::number::{Number, Real};

/// Combines `first` with each of `rest` in turn.
#[inline(always)]
fn fold<'gc>(
    cx: Context<'gc>,
    first: GcValue<'gc>,
    rest: Rest<'_, 'gc>,
    operation: impl Fn(Context<'gc>, GcValue<'gc>, GcValue<'gc>) -> Outcome<'gc>,
) -> Outcome<'gc> {
    rest.each::<Numeric>()
        .try_fold(first, |result, next| operation(cx, result, next?.0))
}

/// Combines the operands, or returns `identity` if there are none. Starting from `identity` would
/// lose the sign of -0.0.
#[inline(always)]
fn reduce<'gc>(
    cx: Context<'gc>,
    identity: i32,
    operands: Rest<'_, 'gc>,
    operation: impl Fn(Context<'gc>, GcValue<'gc>, GcValue<'gc>) -> Outcome<'gc>,
) -> Outcome<'gc> {
    let mut operands = operands.each::<Numeric>();
    let Some(first) = operands.next() else {
        return Ok(identity.into());
    };
    operands.try_fold(first?.0, |result, next| operation(cx, result, next?.0))
}

fn negate<'gc>(cx: Context<'gc>, value: GcValue<'gc>) -> Outcome<'gc> {
    let quick = GcValue::ZERO.fixnum_subtract(value);
    if let Some(negated) = quick.or_else(|| value.as_float().map(|float| (-float).into())) {
        return Ok(negated);
    }
    let number = expect::<Cow<Number>>(value, 1)?;
    cx.reserve(number.heap_bytes())?;
    Ok(cx.number(number.negated()))
}

/// Divides `first` by each of `rest`, or 1 by `first` if it is alone.
#[inline(always)]
fn fold_quotients<'gc>(
    cx: Context<'gc>,
    first: GcValue<'gc>,
    rest: Rest<'_, 'gc>,
    divide: impl Fn(Context<'gc>, GcValue<'gc>, GcValue<'gc>) -> Outcome<'gc>,
) -> Outcome<'gc> {
    if rest.is_empty() {
        divide(cx, 1.into(), first)
    } else {
        fold(cx, first, rest, divide)
    }
}

/// Divides two exact integers and drops the remainder, as `/` does in the `eva` dialect.
fn divide_truncating<'gc>(
    cx: Context<'gc>,
    left: GcValue<'gc>,
    right: GcValue<'gc>,
) -> Outcome<'gc> {
    let (ExactInteger(dividend), ExactInteger(divisor)) = (expect(left, 1)?, expect(right, 2)?);
    reserve_operands(cx, dividend.heap_bytes(), divisor.heap_bytes())?;
    let (quotient, _) = cx.lengthy(
        divisor.heap_bytes(),
        &*dividend,
        &*divisor,
        crate::number::Real::truncate_div,
    )??;
    Ok(cx.number(quotient.into()))
}

builtins! {
    /// Returns `z` plus one, in `#lang sicp`.
    #[shown_as("inc")]
    "%inc"(cx, z: Numeric) { add(cx, z.0, 1.into())? }

    /// Returns `z` minus one, in `#lang sicp`.
    #[shown_as("dec")]
    "%dec"(cx, z: Numeric) { subtract(cx, z.0, 1.into())? }

    /// Returns the sum of the numbers.
    #[inline(Arithmetic::Add)]
    "+"(cx, z: Rest) { reduce(cx, 0, z, |cx, x, y| x.fixnum_add(y).map_or_else(|| add(cx, x, y), Ok))? }

    /// Returns the product of the numbers.
    #[inline(Arithmetic::Multiply)]
    "*"(cx, z: Rest) { reduce(cx, 1, z, multiply)? }

    /// Subtracts the other numbers from `z1`, or negates it if it is alone.
    #[inline(Arithmetic::Subtract)]
    "-"(cx, z1: Numeric, z2: Rest) {
        if z2.is_empty() { negate(cx, z1.0)? } else { fold(cx, z1.0, z2, subtract)? }
    }

    /// Divides `z1` by the other numbers, or inverts it if it is alone.
    #[inline(Primitive::Divide)]
    "/"(cx, z1: Numeric, z2: Rest) { fold_quotients(cx, z1.0, z2, divide)? }

    /// In the `eva` dialect, divides `z1` by the other numbers, dropping the remainder if all are exact integers.
    #[inline(Primitive::Divide)]
    #[shown_as("/")]
    "%/"(cx, z1: Numeric, z2: Rest) {
        let is_exact_integer = |value: &GcValue| value.unpack::<ExactInteger>().is_some();
        if is_exact_integer(&z1.0) && z2.iter().all(is_exact_integer) {
            fold_quotients(cx, z1.0, z2, divide_truncating)?
        } else {
            fold_quotients(cx, z1.0, z2, divide)?
        }
    }

    /// Returns `x` without its sign.
    #[inline(Shortcut::Abs)]
    "abs"(cx, x: GcValue) {
        if let Some(integer) = x.as_fixnum() {
            cx.integer(integer.abs())
        } else if let Some(float) = x.as_float() {
            float.abs().into()
        } else if expect::<Cow<Real>>(x, 1)?.is_negative() {
            negate(cx, x)?
        } else {
            x
        }
    }

    /// Returns `z` times itself.
    #[direct(1)]
    "square"(cx, z: GcValue) { multiply(cx, z, z)? }
}

//! The core of SRFI 151 and 60: exact integers as strings of bits, in two's complement.

use super::operands::ExactInteger;
use crate::builtins::declare::{Rest, builtins};
use crate::heap::{Context, Outcome};
use crate::number::{NumberError, Real};

#[inline(always)]
fn combine<'gc>(
    cx: Context<'gc>,
    identity: i64,
    operands: Rest<'_, 'gc>,
    on_fixnums: impl Fn(i64, i64) -> i64,
    on_integers: fn(&Real, &Real) -> Result<Real, NumberError>,
) -> Outcome<'gc, Real> {
    let quick = operands.iter().try_fold(identity, |bits, operand| {
        Some(on_fixnums(bits, operand.as_fixnum()?))
    });
    if let Some(bits) = quick {
        return Ok(bits.into());
    }
    operands
        .each()
        .try_fold(identity.into(), |bits: Real, operand| {
            let ExactInteger(operand) = operand?;
            cx.reserve(bits.heap_bytes().max(operand.heap_bytes()))?;
            Ok(on_integers(&bits, &operand)?)
        })
}

/// Shifts `integer` by `count`, or returns `None` if the operands or the result exceed an `i64`.
fn small_shift(integer: &Real, count: &Real) -> Option<i64> {
    match (integer, count) {
        (&Real::Small(integer), &Real::Small(count @ ..0)) => {
            Some(integer >> count.unsigned_abs().min(63))
        }
        (&Real::Small(integer), &Real::Small(count @ 0..63)) => integer.checked_mul(1 << count),
        _ => None,
    }
}

#[inline(always)]
fn shift<'gc>(cx: Context<'gc>, integer: &Real, count: &Real) -> Outcome<'gc> {
    if let Some(shifted) = small_shift(integer, count) {
        return Ok(cx.integer(shifted));
    }
    cx.reserve(integer.shift_bytes(count))?;
    Ok(cx.number(integer.arithmetic_shift(count)?.into()))
}

#[inline(always)]
fn invert<'gc>(cx: Context<'gc>, integer: &Real) -> Outcome<'gc, Real> {
    cx.reserve(integer.heap_bytes())?;
    Ok(integer.bitwise_not()?)
}

builtins! {
    /// Returns the bits that are set in all of the integers.
    "bitwise-and"(cx, i: Rest) { combine(cx, -1, i, |a, b| a & b, Real::bitwise_and)? }

    /// Returns the bits that are set in any of the integers.
    "bitwise-ior"(cx, i: Rest) { combine(cx, 0, i, |a, b| a | b, Real::bitwise_or)? }

    /// Returns the bits that are set in an odd number of the integers.
    "bitwise-xor"(cx, i: Rest) { combine(cx, 0, i, |a, b| a ^ b, Real::bitwise_xor)? }

    /// Returns `i` with every bit inverted.
    "bitwise-not"(cx, i: ExactInteger) { invert(cx, &i.0)? }

    /// Shifts `i` left by `count` bits, or right if `count` is negative.
    "arithmetic-shift"(cx, i: ExactInteger, count: ExactInteger) { shift(cx, &i.0, &count.0)? }

    /// Is like `bitwise-and`.
    #[shown_as("logand")]
    "%logand"(cx, i: Rest) { combine(cx, -1, i, |a, b| a & b, Real::bitwise_and)? }

    /// Is like `bitwise-ior`.
    #[shown_as("logior")]
    "%logior"(cx, i: Rest) { combine(cx, 0, i, |a, b| a | b, Real::bitwise_or)? }

    /// Is like `bitwise-xor`.
    #[shown_as("logxor")]
    "%logxor"(cx, i: Rest) { combine(cx, 0, i, |a, b| a ^ b, Real::bitwise_xor)? }

    /// Is like `bitwise-not`.
    #[shown_as("lognot")]
    "%lognot"(cx, i: ExactInteger) { invert(cx, &i.0)? }

    /// Is like `arithmetic-shift`.
    #[shown_as("ash")]
    "%ash"(cx, i: ExactInteger, count: ExactInteger) { shift(cx, &i.0, &count.0)? }

    /// Returns how many bits of `i` differ from its sign bit.
    #[shown_as("bit-count")]
    "%bit-count"(cx, i: ExactInteger) {
        cx.reserve(i.0.heap_bytes())?;
        i.0.bit_count()?
    }

    /// Returns how many bits `i` needs, not counting its sign.
    #[shown_as("integer-length")]
    "%integer-length"(cx, i: ExactInteger) {
        cx.reserve(i.0.heap_bytes())?;
        i.0.integer_length()?
    }
}

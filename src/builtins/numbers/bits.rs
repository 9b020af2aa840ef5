//! The core of SRFI 151 and 60: exact integers as strings of bits, in two's complement.

use super::operands::ExactInteger;
use crate::builtins::declare::{Rest, builtins, expect};
use crate::bytecode::Bitwise;
use crate::heap::{Context, GcValue, Outcome};
use crate::number::Real;

#[inline(always)]
fn combine<'gc>(cx: Context<'gc>, operation: Bitwise, operands: Rest<'_, 'gc>) -> Outcome<'gc> {
    let identity = -i64::from(matches!(operation, Bitwise::And));
    let mut bits = i128::from(identity);
    for operand in operands.iter() {
        match (operation, operand.as_double_word()) {
            (Bitwise::And, Some(more)) => bits &= more,
            (Bitwise::Or, Some(more)) => bits |= more,
            (Bitwise::Xor, Some(more)) => bits ^= more,
            (_, None) => return combine_in_tower(cx, operation, identity, operands),
        }
    }
    Ok(cx.double_word(bits))
}

#[inline(never)]
fn combine_in_tower<'gc>(
    cx: Context<'gc>,
    operation: Bitwise,
    identity: i64,
    operands: Rest<'_, 'gc>,
) -> Outcome<'gc> {
    let mut bits = Real::from(identity);
    for operand in operands.each() {
        let ExactInteger(operand) = operand?;
        cx.reserve(bits.heap_bytes().max(operand.heap_bytes()))?;
        bits = match operation {
            Bitwise::And => bits.bitwise_and(&operand)?,
            Bitwise::Or => bits.bitwise_or(&operand)?,
            Bitwise::Xor => bits.bitwise_xor(&operand)?,
        };
    }
    Ok(cx.number(bits.into()))
}

/// Shifts `integer` by `count`, or returns `None` if that takes more than 128 bits.
#[inline(always)]
fn small_shift<'gc>(integer: GcValue<'gc>, count: GcValue<'gc>) -> Option<i128> {
    match (integer.as_double_word()?, count.as_fixnum()?) {
        (integer, count @ ..0) => Some(integer >> count.unsigned_abs().min(127)),
        (integer, count @ 0..128) => {
            Some(integer << count).filter(|shifted| shifted >> count == integer)
        }
        _ => None,
    }
}

#[inline(always)]
fn shift<'gc>(cx: Context<'gc>, integer: GcValue<'gc>, count: GcValue<'gc>) -> Outcome<'gc> {
    match small_shift(integer, count) {
        Some(shifted) => Ok(cx.double_word(shifted)),
        None => shift_in_tower(cx, integer, count),
    }
}

#[inline(never)]
fn shift_in_tower<'gc>(
    cx: Context<'gc>,
    integer: GcValue<'gc>,
    count: GcValue<'gc>,
) -> Outcome<'gc> {
    let (ExactInteger(integer), ExactInteger(count)) = (expect(integer, 1)?, expect(count, 2)?);
    cx.reserve(integer.shift_bytes(&count))?;
    Ok(cx.number(integer.arithmetic_shift(&count)?.into()))
}

#[inline(always)]
fn invert<'gc>(cx: Context<'gc>, integer: &Real) -> Outcome<'gc, Real> {
    cx.reserve(integer.heap_bytes())?;
    Ok(integer.bitwise_not()?)
}

builtins! {
    /// Returns the bits that are set in all of the integers.
    #[inline(Shortcut::Bits(Bitwise::And))]
    #[direct(2)]
    "bitwise-and"(cx, i: Rest) { combine(cx, Bitwise::And, i)? }

    /// Returns the bits that are set in any of the integers.
    #[inline(Shortcut::Bits(Bitwise::Or))]
    #[direct(2)]
    "bitwise-ior"(cx, i: Rest) { combine(cx, Bitwise::Or, i)? }

    /// Returns the bits that are set in an odd number of the integers.
    #[inline(Shortcut::Bits(Bitwise::Xor))]
    #[direct(2)]
    "bitwise-xor"(cx, i: Rest) { combine(cx, Bitwise::Xor, i)? }

    /// Returns `i` with every bit inverted.
    #[direct(1)]
    "bitwise-not"(cx, i: ExactInteger) { invert(cx, &i.0)? }

    /// Shifts `i` left by `count` bits, or right if `count` is negative.
    #[inline(Shortcut::Shift)]
    #[direct(2)]
    "arithmetic-shift"(cx, i: GcValue, count: GcValue) { shift(cx, i, count)? }

    /// Is like `bitwise-and`.
    #[inline(Shortcut::Bits(Bitwise::And))]
    #[direct(2)]
    #[shown_as("logand")]
    "%logand"(cx, i: Rest) { combine(cx, Bitwise::And, i)? }

    /// Is like `bitwise-ior`.
    #[inline(Shortcut::Bits(Bitwise::Or))]
    #[direct(2)]
    #[shown_as("logior")]
    "%logior"(cx, i: Rest) { combine(cx, Bitwise::Or, i)? }

    /// Is like `bitwise-xor`.
    #[inline(Shortcut::Bits(Bitwise::Xor))]
    #[direct(2)]
    #[shown_as("logxor")]
    "%logxor"(cx, i: Rest) { combine(cx, Bitwise::Xor, i)? }

    /// Is like `bitwise-not`.
    #[shown_as("lognot")]
    "%lognot"(cx, i: ExactInteger) { invert(cx, &i.0)? }

    /// Is like `arithmetic-shift`.
    #[inline(Shortcut::Shift)]
    #[direct(2)]
    #[shown_as("ash")]
    "%ash"(cx, i: GcValue, count: GcValue) { shift(cx, i, count)? }

    /// Returns how many bits of `i` differ from its sign bit.
    #[direct(1)]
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

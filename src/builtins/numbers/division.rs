//! Division of integers, and common divisors and multiples (R7RS 6.2.6).

use dashu_base::Gcd;

use super::operands::{ExactInteger, Integer};
use crate::builtins::declare::{Rest, builtins, expect};
use crate::heap::arithmetic::{reserve_operands, reserve_product};
use crate::heap::{Context, GcValue, Outcome, Throw};
use crate::number::{NumberError, Real};

/// Which way a quotient is rounded.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rounding {
    Floor,
    Truncate,
}

/// Which result of a division is wanted.
#[derive(Clone, Copy)]
enum Part {
    Quotient,
    Remainder,
    Both,
}

impl Part {
    #[inline(always)]
    fn select<'gc, T>(
        self,
        cx: Context<'gc>,
        (quotient, remainder): (T, T),
        pack: impl Fn(T) -> GcValue<'gc>,
    ) -> GcValue<'gc> {
        match self {
            Self::Quotient => pack(quotient),
            Self::Remainder => pack(remainder),
            Self::Both => cx.values(&[pack(quotient), pack(remainder)]),
        }
    }
}

#[inline(always)]
fn divide<'gc>(
    cx: Context<'gc>,
    dividend: GcValue<'gc>,
    divisor: GcValue<'gc>,
    rounding: Rounding,
    part: Part,
) -> Outcome<'gc> {
    let (Some(a), Some(b @ (..=-1 | 1..))) = (dividend.as_double_word(), divisor.as_double_word())
    else {
        return divide_in_tower(cx, dividend, divisor, rounding, part);
    };
    // The processor divides in 64 bits, and a library routine in 128.
    let mut quotient = match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) if let Some(quotient) = a.checked_div(b) => quotient.into(),
        _ => a / b,
    };
    let mut remainder = a - quotient * b;
    if rounding == Rounding::Floor && remainder != 0 && (remainder < 0) != (b < 0) {
        quotient -= 1;
        remainder += b;
    }
    Ok(part.select(cx, (quotient, remainder), |integer| cx.double_word(integer)))
}

#[inline(never)]
fn divide_in_tower<'gc>(
    cx: Context<'gc>,
    dividend: GcValue<'gc>,
    divisor: GcValue<'gc>,
    rounding: Rounding,
    part: Part,
) -> Outcome<'gc> {
    let (Integer(dividend), Integer(divisor)) = (expect(dividend, 1)?, expect(divisor, 2)?);
    reserve_operands(cx, dividend.heap_bytes(), divisor.heap_bytes())?;
    let operation = match rounding {
        Rounding::Floor => Real::floor_div,
        Rounding::Truncate => Real::truncate_div,
    };
    let results = cx.lengthy(divisor.heap_bytes(), &*dividend, &*divisor, operation)??;
    Ok(part.select(cx, results, |real| cx.number(real.into())))
}

fn fold_integers<'gc>(
    cx: Context<'gc>,
    identity: i64,
    operands: Rest<'_, 'gc>,
    operation: fn(&Real, &Real) -> Result<Real, NumberError>,
) -> Outcome<'gc> {
    let mut result = Real::from(identity);
    for operand in operands.each() {
        let Integer(operand) = operand?;
        reserve_operands(cx, result.heap_bytes(), operand.heap_bytes())?;
        let bytes = result.heap_bytes().min(operand.heap_bytes());
        result = cx.lengthy(bytes, &result, &*operand, operation)??;
    }
    Ok(cx.number(result.into()))
}

fn fixnum_gcd(operands: &[GcValue<'_>]) -> Option<i64> {
    operands.iter().try_fold(0, |so_far: i64, operand| {
        let (a, b) = (so_far.unsigned_abs(), operand.as_fixnum()?.unsigned_abs());
        // dashu's `gcd` panics when both operands are zero.
        Some(if a == 0 { b } else { a.gcd(b) } as i64)
    })
}

builtins! {
    /// Returns the quotient of `n1` and `n2`, rounded down, and the remainder.
    "floor/"(cx, n1: GcValue, n2: GcValue) {
        divide(cx, n1, n2, Rounding::Floor, Part::Both)?
    }

    /// Returns the quotient of `n1` and `n2`, rounded down.
    "floor-quotient"(cx, n1: GcValue, n2: GcValue) {
        divide(cx, n1, n2, Rounding::Floor, Part::Quotient)?
    }

    /// Returns the remainder of `n1` by `n2` that has the sign of `n2`.
    #[inline(Primitive::Remainder)]
    "floor-remainder"(cx, n1: GcValue, n2: GcValue) {
        divide(cx, n1, n2, Rounding::Floor, Part::Remainder)?
    }

    /// Returns the quotient of `n1` and `n2`, rounded toward zero, and the remainder.
    "truncate/"(cx, n1: GcValue, n2: GcValue) {
        divide(cx, n1, n2, Rounding::Truncate, Part::Both)?
    }

    /// Returns the quotient of `n1` and `n2`, rounded toward zero.
    #[inline(Primitive::Quotient)]
    "truncate-quotient"(cx, n1: GcValue, n2: GcValue) {
        divide(cx, n1, n2, Rounding::Truncate, Part::Quotient)?
    }

    /// Returns the remainder of `n1` by `n2` that has the sign of `n1`.
    #[inline(Primitive::Remainder)]
    "truncate-remainder"(cx, n1: GcValue, n2: GcValue) {
        divide(cx, n1, n2, Rounding::Truncate, Part::Remainder)?
    }

    /// Returns the quotient of `n1` and `n2`, rounded toward zero.
    #[inline(Primitive::Quotient)]
    #[direct(2)]
    "quotient"(cx, n1: GcValue, n2: GcValue) {
        divide(cx, n1, n2, Rounding::Truncate, Part::Quotient)?
    }

    /// Returns the remainder of `n1` by `n2` that has the sign of `n1`.
    #[inline(Primitive::Remainder)]
    #[direct(2)]
    "remainder"(cx, n1: GcValue, n2: GcValue) {
        divide(cx, n1, n2, Rounding::Truncate, Part::Remainder)?
    }

    /// Returns the remainder of `n1` by `n2` that has the sign of `n2`.
    #[inline(Primitive::Remainder)]
    #[direct(2)]
    "modulo"(cx, n1: GcValue, n2: GcValue) {
        divide(cx, n1, n2, Rounding::Floor, Part::Remainder)?
    }

    /// Returns the greatest common divisor of the integers.
    #[direct(2)]
    "gcd"(cx, n: Rest) {
        match fixnum_gcd(&n) {
            Some(divisor) => cx.integer(divisor),
            None => fold_integers(cx, 0, n, Real::gcd)?,
        }
    }

    /// Returns the least common multiple of the integers.
    "lcm"(cx, n: Rest) { fold_integers(cx, 1, n, Real::lcm)? }

    /// Returns the square root of `k`, rounded down, and what its square leaves of `k`.
    "exact-integer-sqrt"(cx, k: GcValue) {
        if let Some(fixnum @ 0..) = k.as_fixnum() {
            // A float has more bits than a fixnum, so its root is never rounded up to a whole number.
            let root = (fixnum as f64).sqrt() as i64;
            return Ok(cx.values(&[cx.integer(root), cx.integer(fixnum - root * root)]));
        }
        let ExactInteger(integer) = expect(k, 1)?;
        if integer.is_negative() {
            return Err(Throw::out_of_range(1, k, None));
        }
        reserve_product(cx, integer.heap_bytes())?;
        let results = cx.lengthy(integer.heap_bytes(), &*integer, &(), |integer, ()| integer.exact_integer_sqrt())??;
        Part::Both.select(cx, results, |real| cx.number(real.into()))
    }
}

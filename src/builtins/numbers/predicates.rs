//! Classifying and comparing numbers (R7RS 6.2.6).

use std::borrow::Cow;
use std::cmp::Ordering;

use super::operands::{Integer, Numeric, RealNumeric};
use crate::builtins::declare::{Rest, builtins, expect};
use crate::heap::arithmetic::{self, compare};
use crate::heap::{Context, GcValue, Outcome};
use crate::number::{Number, Real};

#[inline]
fn is_real_that(value: GcValue<'_>, test: impl Fn(&Real) -> bool) -> bool {
    value.unpack::<Cow<Real>>().is_some_and(|real| test(&real))
}

#[inline]
fn is_odd(value: GcValue<'_>) -> Outcome<'_, bool> {
    match value.as_fixnum() {
        Some(integer) => Ok(integer & 1 == 1),
        None => Ok(expect::<Integer>(value, 1)?.0.is_odd()?),
    }
}

#[inline(always)]
fn all_equal<'gc>(first: Numeric<'gc>, rest: Rest<'_, 'gc>) -> Outcome<'gc, bool> {
    rest.chain(first, |Numeric(a), Numeric(b)| match a.scaled_fixnums(b) {
        Some(_) => Ok(a == b),
        None => arithmetic::equal(a, b),
    })
}

#[inline(always)]
fn ordered<'gc>(
    first: RealNumeric<'gc>,
    rest: Rest<'_, 'gc>,
    accepts: impl Fn(Ordering) -> bool,
) -> Outcome<'gc, bool> {
    rest.chain(first, |RealNumeric(a), RealNumeric(b)| {
        match a.scaled_fixnums(b) {
            Some((a, b)) => Ok(accepts(a.cmp(&b))),
            None => Ok(compare(a, b)?.is_some_and(&accepts)),
        }
    })
}

/// Returns the least or the greatest argument, as `wanted` says. `choose` picks between two that
/// are not both fixnums or both ordinary floats.
#[inline(always)]
fn extreme<'gc>(
    cx: Context<'gc>,
    first: RealNumeric<'gc>,
    rest: Rest<'_, 'gc>,
    wanted: Ordering,
    choose: fn(&Real, &Real) -> Real,
) -> Outcome<'gc> {
    rest.each().try_fold(first.0, |best, next| {
        let RealNumeric(next) = next?;
        let order = match (next.scaled_fixnums(best), next.as_float(), best.as_float()) {
            (Some((next, best)), ..) => Some(next.cmp(&best)),
            (_, Some(next), Some(best)) => next.partial_cmp(&best),
            _ => None,
        };
        if let Some(order) = order {
            return Ok(if order == wanted { next } else { best });
        }
        let (best, next): (Cow<Real>, Cow<Real>) = (expect(best, 1)?, expect(next, 2)?);
        cx.reserve(best.heap_bytes().max(next.heap_bytes()))?;
        Ok(cx.number(choose(&best, &next).into()))
    })
}

builtins! {
    /// Tells whether `obj` is a number.
    #[inline(Shortcut::HoldsForFixnums)]
    "number?"(_, obj: GcValue) { obj.unpack::<Numeric>().is_some() }

    /// Tells whether `obj` is a complex number, as every number is.
    "complex?"(_, obj: GcValue) { obj.unpack::<Numeric>().is_some() }

    /// Tells whether `obj` is a number whose imaginary part is an exact zero.
    #[inline(Shortcut::HoldsForFixnums)]
    "real?"(_, obj: GcValue) { obj.unpack::<RealNumeric>().is_some() }

    /// Tells whether `obj` is a finite real number.
    "rational?"(_, obj: GcValue) { is_real_that(obj, Real::is_rational) }

    /// Tells whether `obj` is a whole number, exact or not.
    #[inline(Shortcut::HoldsForFixnums)]
    "integer?"(_, obj: GcValue) { is_real_that(obj, Real::is_integer) }

    /// Tells whether `obj` is an exact whole number.
    #[inline(Shortcut::HoldsForFixnums)]
    "exact-integer?"(_, obj: GcValue) { is_real_that(obj, Real::is_exact_integer) }

    /// Tells whether `z` is exact.
    "exact?"(_, z: Cow<Number>) { z.is_exact() }

    /// Tells whether `z` is inexact.
    "inexact?"(_, z: Cow<Number>) { !z.is_exact() }

    /// Tells whether neither part of `z` is an infinity or a NaN.
    "finite?"(_, z: Cow<Number>) { z.is_finite() }

    /// Tells whether either part of `z` is an infinity.
    "infinite?"(_, z: Cow<Number>) { z.is_infinite() }

    /// Tells whether either part of `z` is a NaN.
    "nan?"(_, z: Cow<Number>) { z.is_nan() }

    /// Tells whether `z` is zero.
    #[inline(Predicate::Zero)]
    "zero?"(_, z: Cow<Number>) { z.is_zero() }

    /// Tells whether `x` is above zero.
    #[inline(Predicate::Positive)]
    "positive?"(_, x: Cow<Real>) { x.is_positive() }

    /// Tells whether `x` is below zero.
    #[inline(Predicate::Negative)]
    "negative?"(_, x: Cow<Real>) { x.is_negative() }

    /// Tells whether the integer `n` is odd.
    #[inline(Shortcut::IsOdd)]
    "odd?"(_, n: GcValue) { is_odd(n)? }

    /// Tells whether the integer `n` is even.
    #[inline(Shortcut::IsEven)]
    "even?"(_, n: GcValue) { !is_odd(n)? }

    /// Tells whether the numbers are all equal.
    #[inline(Predicate::NumberEqual)]
    "="(_, z1: Numeric, z2: Rest) { all_equal(z1, z2)? }

    /// Tells whether the numbers are not all equal.
    "!="(_, z1: Numeric, z2: Rest) { !all_equal(z1, z2)? }

    /// Tells whether the numbers are in increasing order.
    #[inline(Predicate::Less)]
    "<"(_, x1: RealNumeric, x2: Rest) { ordered(x1, x2, Ordering::is_lt)? }

    /// Tells whether the numbers are in decreasing order.
    #[inline(Predicate::Greater)]
    ">"(_, x1: RealNumeric, x2: Rest) { ordered(x1, x2, Ordering::is_gt)? }

    /// Tells whether the numbers are in order, never decreasing.
    #[inline(Predicate::AtMost)]
    "<="(_, x1: RealNumeric, x2: Rest) { ordered(x1, x2, Ordering::is_le)? }

    /// Tells whether the numbers are in order, never increasing.
    #[inline(Predicate::AtLeast)]
    ">="(_, x1: RealNumeric, x2: Rest) { ordered(x1, x2, Ordering::is_ge)? }

    /// Returns the greatest of the numbers, which is inexact if any of them is.
    #[direct(2)]
    "max"(cx, x1: RealNumeric, x2: Rest) { extreme(cx, x1, x2, Ordering::Greater, Real::max)? }

    /// Returns the least of the numbers, which is inexact if any of them is.
    #[direct(2)]
    "min"(cx, x1: RealNumeric, x2: Rest) { extreme(cx, x1, x2, Ordering::Less, Real::min)? }
}

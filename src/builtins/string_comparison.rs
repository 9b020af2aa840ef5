//! Comparing strings, and changing their case (R7RS 6.7).

use std::cmp::Ordering;

use caseless::{Caseless, default_case_fold_str};
use gc_arena::Gc;

use super::declare::{Rest, builtins};
use crate::heap::{Characters, Context, Outcome, Text};

/// The most characters that a case mapping makes of one.
const MAX_CASE_EXPANSION: usize = 3;

fn compare_folded(left: &Characters, right: &Characters) -> Ordering {
    // Folding is slow, and goes character by character, so a common ASCII prefix can be skipped.
    let pairs = left.iter().zip(right.iter());
    let common = pairs.take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
    match (left.get(common), right.get(common)) {
        (Some(a), Some(b)) if a.is_ascii() && b.is_ascii() => {
            a.to_ascii_lowercase().cmp(&b.to_ascii_lowercase())
        }
        _ => {
            let [left, right] = [left, right].map(|text| text.within(common..text.len()));
            left.default_case_fold().cmp(right.default_case_fold())
        }
    }
}

#[inline]
fn ordered<'gc>(
    cx: Context<'gc>,
    first: Gc<'gc, Text>,
    rest: Rest<'_, 'gc>,
    compare: impl Fn(&Characters, &Characters) -> Ordering,
    accepts: impl Fn(Ordering) -> bool,
) -> Outcome<'gc, bool> {
    rest.chain(first, |left, right| {
        let (left, right) = (left.characters(), right.characters());
        cx.scan(left.len().min(right.len()))?;
        Ok(accepts(compare(&left, &right)))
    })
}

fn map_case<'gc>(
    cx: Context<'gc>,
    text: &Text,
    map_ascii: fn(&[u8]) -> Vec<u8>,
    map_unicode: fn(&str) -> String,
) -> Outcome<'gc, Characters> {
    let characters = text.characters();
    if let Some(ascii) = characters.as_ascii() {
        cx.reserve(ascii.len())?;
        return Ok(Characters::Narrow(map_ascii(ascii.as_bytes()).into()));
    }
    cx.reserve_each(characters.len(), MAX_CASE_EXPANSION * size_of::<char>())?;
    Ok(map_unicode(&characters.to_str()).as_str().into())
}

builtins! {
    /// Tells whether the strings are all the same.
    "string=?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Characters::cmp, Ordering::is_eq)?
    }

    /// Tells whether the strings are in increasing order.
    "string<?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Characters::cmp, Ordering::is_lt)?
    }

    /// Tells whether the strings are in decreasing order.
    "string>?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Characters::cmp, Ordering::is_gt)?
    }

    /// Tells whether the strings are in order, never decreasing.
    "string<=?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Characters::cmp, Ordering::is_le)?
    }

    /// Tells whether the strings are in order, never increasing.
    "string>=?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Characters::cmp, Ordering::is_ge)?
    }

    /// Tells whether the strings are all the same, ignoring case.
    "string-ci=?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, compare_folded, Ordering::is_eq)?
    }

    /// Tells whether the strings are in increasing order, ignoring case.
    "string-ci<?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, compare_folded, Ordering::is_lt)?
    }

    /// Tells whether the strings are in decreasing order, ignoring case.
    "string-ci>?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, compare_folded, Ordering::is_gt)?
    }

    /// Tells whether the strings are in order, never decreasing, ignoring case.
    "string-ci<=?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, compare_folded, Ordering::is_le)?
    }

    /// Tells whether the strings are in order, never increasing, ignoring case.
    "string-ci>=?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, compare_folded, Ordering::is_ge)?
    }

    /// Returns `string` in upper case, which may be longer.
    "string-upcase"(cx, string: Gc<Text>) {
        map_case(cx, &string, <[u8]>::to_ascii_uppercase, str::to_uppercase)?
    }

    /// Returns `string` in lower case, which may be longer.
    "string-downcase"(cx, string: Gc<Text>) {
        map_case(cx, &string, <[u8]>::to_ascii_lowercase, str::to_lowercase)?
    }

    /// Returns the string that stands for every case of `string`.
    "string-foldcase"(cx, string: Gc<Text>) {
        map_case(cx, &string, <[u8]>::to_ascii_lowercase, default_case_fold_str)?
    }
}

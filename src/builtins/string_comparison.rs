//! Comparing strings, and changing their case (R7RS 6.7).

use std::cmp::Ordering;

use caseless::Caseless;
use gc_arena::Gc;

use super::declare::{Rest, builtins};
use crate::heap::{Characters, Context, Outcome, Text};

fn compare_folded<'gc>(
    cx: Context<'gc>,
    left: &Characters,
    right: &Characters,
) -> Outcome<'gc, Ordering> {
    cx.scan(left.len().min(right.len()))?;
    cx.interruptibly(|watch| {
        // Folding is slow, and goes character by character, so a common ASCII prefix is skipped.
        let pairs = watch.over(left.iter().zip(right.iter()));
        let common = pairs.take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
        match (left.get(common), right.get(common)) {
            (Some(a), Some(b)) if a.is_ascii() && b.is_ascii() => {
                a.to_ascii_lowercase().cmp(&b.to_ascii_lowercase())
            }
            _ => {
                let [left, right] = [left, right].map(|text| text.within(common..text.len()));
                let left = watch.over(left).default_case_fold();
                left.cmp(right.default_case_fold())
            }
        }
    })
}

#[derive(Clone, Copy)]
enum Case {
    Kept,
    Folded,
}

#[inline(always)]
fn ordered<'gc>(
    cx: Context<'gc>,
    first: Gc<'gc, Text>,
    rest: Rest<'_, 'gc>,
    case: Case,
    accepts: impl Fn(Ordering) -> bool,
) -> Outcome<'gc, bool> {
    rest.chain(
        first,
        #[inline(always)]
        |left, right| {
            let (left, right) = (left.characters(), right.characters());
            Ok(accepts(match case {
                Case::Kept => cx.compare_strings(&left, &right)?,
                Case::Folded => compare_folded(cx, &left, &right)?,
            }))
        },
    )
}

/// Changes the case of `characters`, with `map_ascii` if they are all ASCII. Otherwise `mapped` must
/// give the result's characters, each time that it is called.
fn map_case<'gc, Mapped: Iterator<Item = char>>(
    cx: Context<'gc>,
    characters: &Characters,
    map_ascii: fn(&mut [u8]),
    mapped: impl Fn() -> Mapped,
) -> Outcome<'gc, Characters> {
    if let Characters::Narrow(bytes) = characters
        && cx.all_pieces(0..bytes.len(), |piece| bytes[piece].is_ascii())?
    {
        let mut copy = cx.copy_of(bytes)?;
        cx.in_pieces(0..copy.len(), |piece| map_ascii(&mut copy[piece]))?;
        return Ok(Characters::Narrow(copy.into()));
    }
    cx.scan(characters.len())?;
    let len = cx.interruptibly(|watch| watch.over(mapped()).count())?;
    cx.collect_string(len, mapped())
}

/// Whether `character` counts as a cased letter beside a sigma, or `None` if it is passed over, as
/// an accent is. The standard library shows this only in how it lowers a sigma.
fn is_cased(character: char) -> Option<bool> {
    let ends_word = |before: &str| {
        let lowered = format!("{before}{character}Σ").to_lowercase();
        lowered.ends_with('ς')
    };
    let is_cased = ends_word("");
    (is_cased == ends_word("a")).then_some(is_cased)
}

/// Whether the sigma at `index` ends a word. It looks no further once `is_interrupted`.
fn is_final_sigma(
    characters: &Characters,
    index: usize,
    is_interrupted: impl Fn() -> bool,
) -> bool {
    let decide = |next| is_cased(next).or_else(|| is_interrupted().then_some(false));
    let mut before = characters.within(0..index).rev();
    let mut after = characters.within(index + 1..characters.len());
    before.find_map(decide) == Some(true) && after.find_map(decide) != Some(true)
}

fn downcase<'gc>(cx: Context<'gc>, characters: &Characters) -> Outcome<'gc, Characters> {
    cx.interruptibly(|watch| {
        let lower = |(index, character)| match character {
            'Σ' if is_final_sigma(characters, index, || watch.is_interrupted()) => {
                'ς'.to_lowercase()
            }
            _ => char::to_lowercase(character),
        };
        map_case(cx, characters, <[u8]>::make_ascii_lowercase, || {
            characters.iter().enumerate().flat_map(lower)
        })
    })?
}

builtins! {
    /// Tells whether the strings are all the same.
    #[direct(2)]
    "string=?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Case::Kept, Ordering::is_eq)?
    }

    /// Tells whether the strings are in increasing order.
    #[direct(2)]
    "string<?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Case::Kept, Ordering::is_lt)?
    }

    /// Tells whether the strings are in decreasing order.
    #[direct(2)]
    "string>?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Case::Kept, Ordering::is_gt)?
    }

    /// Tells whether the strings are in order, never decreasing.
    #[direct(2)]
    "string<=?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Case::Kept, Ordering::is_le)?
    }

    /// Tells whether the strings are in order, never increasing.
    #[direct(2)]
    "string>=?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Case::Kept, Ordering::is_ge)?
    }

    /// Tells whether the strings are all the same, ignoring case.
    "string-ci=?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Case::Folded, Ordering::is_eq)?
    }

    /// Tells whether the strings are in increasing order, ignoring case.
    "string-ci<?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Case::Folded, Ordering::is_lt)?
    }

    /// Tells whether the strings are in decreasing order, ignoring case.
    "string-ci>?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Case::Folded, Ordering::is_gt)?
    }

    /// Tells whether the strings are in order, never decreasing, ignoring case.
    "string-ci<=?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Case::Folded, Ordering::is_le)?
    }

    /// Tells whether the strings are in order, never increasing, ignoring case.
    "string-ci>=?"(cx, string1: Gc<Text>, string2: Rest) {
        ordered(cx, string1, string2, Case::Folded, Ordering::is_ge)?
    }

    /// Returns `string` in upper case, which may be longer.
    "string-upcase"(cx, string: Gc<Text>) {
        let characters = string.characters();
        let mapped = || characters.iter().flat_map(char::to_uppercase);
        map_case(cx, &characters, <[u8]>::make_ascii_uppercase, mapped)?
    }

    /// Returns `string` in lower case, which may be longer.
    "string-downcase"(cx, string: Gc<Text>) { downcase(cx, &string.characters())? }

    /// Returns the string that stands for every case of `string`.
    "string-foldcase"(cx, string: Gc<Text>) {
        let characters = string.characters();
        let mapped = || characters.iter().default_case_fold();
        map_case(cx, &characters, <[u8]>::make_ascii_lowercase, mapped)?
    }
}

//! Characters (R7RS 6.6).

use std::cmp::Ordering;
use std::convert::identity;
use std::iter::once;

use caseless::Caseless;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use super::declare::{Index, Rest, builtins};
use crate::bytecode::Comparison;
use crate::heap::{GcValue, Outcome, Throw};

/// Returns the one character of a case mapping, or `None` if the mapping has several.
fn single(mut mapped: impl Iterator<Item = char>) -> Option<char> {
    mapped.next().filter(|_| mapped.next().is_none())
}

/// Applies Unicode's simple case folding. A character whose full folding is several characters
/// folds to its lower case.
pub(super) fn fold_case(character: char) -> char {
    if character.is_ascii() {
        return character.to_ascii_lowercase();
    }
    single(once(character).default_case_fold())
        .or_else(|| single(character.to_lowercase()))
        .unwrap_or(character)
}

#[inline]
fn upper_case(character: char) -> char {
    match character.is_ascii() {
        true => character.to_ascii_uppercase(),
        false => single(character.to_uppercase()).unwrap_or(character),
    }
}

#[inline]
fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
        || (!character.is_ascii() && character.general_category() == GeneralCategory::DecimalNumber)
}

/// Finds the value of a digit by counting the digits just before it in Unicode, where each script's
/// digits run from zero to nine. Some runs adjoin, so the count is taken modulo ten.
fn digit_value(character: char) -> Option<i32> {
    let run = ('0'..=character)
        .rev()
        .take_while(|&earlier| is_digit(earlier));
    (0..10).cycle().zip(run).last().map(|(value, _)| value)
}

#[inline(always)]
fn ordered<'gc>(
    first: char,
    rest: Rest<'_, 'gc>,
    key: impl Fn(char) -> char,
    accepts: impl Fn(Ordering) -> bool,
) -> Outcome<'gc, bool> {
    rest.chain(first, |a, b| Ok(accepts(key(a).cmp(&key(b)))))
}

builtins! {
    /// Tells whether `obj` is a character.
    #[inline(Predicate::Char)]
    "char?"(_, obj: GcValue) { obj.as_char().is_some() }

    /// Tells whether the characters are all the same.
    #[inline(Shortcut::Chars(Comparison::Equal))]
    "char=?"(_, char1: char, char2: Rest) {
        ordered(char1, char2, identity, Ordering::is_eq)?
    }

    /// Tells whether the characters are in increasing order.
    #[inline(Shortcut::Chars(Comparison::Less))]
    "char<?"(_, char1: char, char2: Rest) {
        ordered(char1, char2, identity, Ordering::is_lt)?
    }

    /// Tells whether the characters are in decreasing order.
    #[inline(Shortcut::Chars(Comparison::Greater))]
    "char>?"(_, char1: char, char2: Rest) {
        ordered(char1, char2, identity, Ordering::is_gt)?
    }

    /// Tells whether the characters are in order, never decreasing.
    #[inline(Shortcut::Chars(Comparison::AtMost))]
    "char<=?"(_, char1: char, char2: Rest) {
        ordered(char1, char2, identity, Ordering::is_le)?
    }

    /// Tells whether the characters are in order, never increasing.
    #[inline(Shortcut::Chars(Comparison::AtLeast))]
    "char>=?"(_, char1: char, char2: Rest) {
        ordered(char1, char2, identity, Ordering::is_ge)?
    }

    /// Tells whether the characters are all the same, ignoring case.
    #[direct(2)]
    "char-ci=?"(_, char1: char, char2: Rest) {
        ordered(char1, char2, fold_case, Ordering::is_eq)?
    }

    /// Tells whether the characters are in increasing order, ignoring case.
    "char-ci<?"(_, char1: char, char2: Rest) {
        ordered(char1, char2, fold_case, Ordering::is_lt)?
    }

    /// Tells whether the characters are in decreasing order, ignoring case.
    "char-ci>?"(_, char1: char, char2: Rest) {
        ordered(char1, char2, fold_case, Ordering::is_gt)?
    }

    /// Tells whether the characters are in order, never decreasing, ignoring case.
    "char-ci<=?"(_, char1: char, char2: Rest) {
        ordered(char1, char2, fold_case, Ordering::is_le)?
    }

    /// Tells whether the characters are in order, never increasing, ignoring case.
    "char-ci>=?"(_, char1: char, char2: Rest) {
        ordered(char1, char2, fold_case, Ordering::is_ge)?
    }

    /// Tells whether `char` is a letter.
    #[direct(1)]
    "char-alphabetic?"(_, char: char) { char.is_alphabetic() }

    /// Tells whether `char` is a decimal digit, in any script.
    #[direct(1)]
    "char-numeric?"(_, char: char) { is_digit(char) }

    /// Tells whether `char` is white space.
    #[direct(1)]
    "char-whitespace?"(_, char: char) { char.is_whitespace() }

    /// Tells whether `char` is in upper case.
    #[direct(1)]
    "char-upper-case?"(_, char: char) { char.is_uppercase() }

    /// Tells whether `char` is in lower case.
    #[direct(1)]
    "char-lower-case?"(_, char: char) { char.is_lowercase() }

    /// Returns the value of the decimal digit `char`, or `#f` if it is not one.
    "digit-value"(_, char: char) { digit_value(char) }

    /// Returns the Unicode scalar value of `char`.
    #[inline(Shortcut::CharCode)]
    "char->integer"(_, char: char) { char as i32 }

    /// Returns the character whose Unicode scalar value is `n`.
    #[direct(1)]
    "integer->char"(_, n: Index) {
        let character = u32::try_from(n.get).ok().and_then(char::from_u32);
        character.ok_or_else(|| Throw::out_of_range(1, n.value, None))?
    }

    /// Returns the upper case of `char`, or `char` if that is not one character.
    #[direct(1)]
    "char-upcase"(_, char: char) { upper_case(char) }

    /// Returns the lower case of `char`.
    #[direct(1)]
    "char-downcase"(_, char: char) { char.to_lowercase().next().unwrap_or(char) }

    /// Returns the character that stands for every case of `char`.
    "char-foldcase"(_, char: char) { fold_case(char) }
}

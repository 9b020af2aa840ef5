//! The text of values that have no parts to print.

use super::sink::Sink;
use crate::reader::{CHARACTER_NAMES, MNEMONIC_ESCAPES, reads_as_symbol};

/// Whether a character must be escaped, because a person could not see it or it could upset a
/// terminal.
fn is_invisible(character: char) -> bool {
    character.is_control()
        || character.is_whitespace() && character != ' '
        || matches!(character, '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}

pub(super) fn write_character<S: Sink>(sink: &mut S, character: char) -> Result<(), S::Error> {
    sink.put("#\\")?;
    match CHARACTER_NAMES
        .iter()
        .find(|(_, named)| *named == character)
    {
        Some((name, _)) => sink.put(name),
        None if is_invisible(character) => sink.put(&format!("x{:x}", u32::from(character))),
        None => sink.put_char(character),
    }
}

pub(super) fn write_quoted<S: Sink>(
    sink: &mut S,
    quote: char,
    characters: impl Iterator<Item = char>,
) -> Result<(), S::Error> {
    sink.put_char(quote)?;
    for character in characters {
        if character == quote || character == '\\' {
            sink.put_char('\\')?;
            sink.put_char(character)?;
        } else if !is_invisible(character) {
            sink.put_char(character)?;
        } else if let Some(&(letter, _)) = MNEMONIC_ESCAPES
            .iter()
            .find(|(_, meant)| *meant == character)
        {
            sink.put_char('\\')?;
            sink.put_char(letter)?;
        } else {
            sink.put(&format!("\\x{:x};", u32::from(character)))?;
        }
    }
    sink.put_char(quote)
}

pub(super) fn write_symbol<S: Sink>(
    sink: &mut S,
    name: &str,
    fold_case: bool,
) -> Result<(), S::Error> {
    if reads_as_symbol(name, fold_case) && !misleads_other_readers(name) {
        sink.put(name)
    } else {
        write_quoted(sink, '|', name.chars())
    }
}

/// Whether another Scheme might misread `name` without bars, even though Eva reads it correctly.
fn misleads_other_readers(name: &str) -> bool {
    let after_sign = name.strip_prefix(['+', '-']).and_then(|rest| rest.get(..5));
    let starts_like_number = after_sign.is_some_and(|start| {
        start.eq_ignore_ascii_case("inf.0") || start.eq_ignore_ascii_case("nan.0")
    });
    starts_like_number || name.contains(|character| character == '\\' || is_invisible(character))
}

pub(super) fn write_bytevector<S: Sink>(sink: &mut S, bytes: &[u8]) -> Result<(), S::Error> {
    sink.put("#u8(")?;
    for (index, &byte) in bytes.iter().enumerate() {
        if index > 0 {
            sink.put_char(' ')?;
        }
        write_integer(sink, byte.into())?;
    }
    sink.put_char(')')
}

/// Writes an integer without allocating, since integers are the commonest thing to print.
pub(super) fn write_integer<S: Sink>(sink: &mut S, integer: i64) -> Result<(), S::Error> {
    let mut digits = [0; 20];
    let mut start = digits.len();
    let mut rest = integer.unsigned_abs();
    while rest > 0 || start == digits.len() {
        start -= 1;
        digits[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
    }
    if integer < 0 {
        sink.put_char('-')?;
    }
    digits[start..]
        .iter()
        .try_for_each(|&digit| sink.put_char(digit.into()))
}

/// Writes a value that cannot be read back, such as `#<procedure car>`.
pub(super) fn write_opaque<S: Sink>(
    sink: &mut S,
    kind: &str,
    name: Option<&str>,
) -> Result<(), S::Error> {
    sink.put("#<")?;
    sink.put(kind)?;
    if let Some(name) = name.filter(|name| !name.is_empty()) {
        sink.put_char(' ')?;
        sink.put(name)?;
    }
    sink.put_char('>')
}

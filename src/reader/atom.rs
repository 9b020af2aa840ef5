//! Decodes the text of one token into a number, string, character, boolean or symbol.

use std::borrow::Cow;

use super::lexer::{AtomKind, Lexer, TokenKind};
use super::mistake::{Flaw, Mistake, excerpt};
use crate::number::Number;

/// The character names of R7RS. The printer writes only these.
pub(crate) const CHARACTER_NAMES: [(&str, char); 9] = [
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7F'),
    ("escape", '\x1B'),
    ("newline", '\n'),
    ("null", '\0'),
    ("return", '\r'),
    ("space", ' '),
    ("tab", '\t'),
];

const OLDER_CHARACTER_NAMES: [(&str, char); 3] =
    [("nul", '\0'), ("linefeed", '\n'), ("page", '\x0C')];

/// Each letter that may follow a backslash, with the character that the escape stands for.
pub(crate) const MNEMONIC_ESCAPES: [(char, char); 5] = [
    ('a', '\x07'),
    ('b', '\x08'),
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
];

/// A number of up to this many bytes is built without checking the heap limit.
pub(super) const MODEST_NUMBER_BYTES: usize = 1024;

pub(super) enum Atom<'a> {
    Boolean(bool),
    Character(char),
    Number(Number),
    /// A number above `MODEST_NUMBER_BYTES`, which the builder must reserve memory for and parse
    /// again.
    LargeNumber,
    String(Cow<'a, str>),
    Symbol(Cow<'a, str>),
}

impl<'a> Atom<'a> {
    /// Decodes the token `text`. `offset` is its position in the input, for errors.
    pub fn decode(
        kind: AtomKind,
        text: &'a str,
        offset: usize,
        fold_case: bool,
    ) -> Result<Self, Mistake> {
        let inside_quotes =
            |starters: &[char]| unescape(&text[1..text.len() - 1], offset + 1, starters);
        match kind {
            // Only in a string does each kind of line ending stand for a newline.
            AtomKind::String => inside_quotes(&['\\', '\r']).map(Self::String),
            AtomKind::BarredSymbol => inside_quotes(&['\\']).map(Self::Symbol),
            AtomKind::Character => character(&text[2..])
                .map(Self::Character)
                .ok_or_else(|| Flaw::UnknownCharacter(excerpt(text)).at(offset)),
            AtomKind::Word => word(text, fold_case).map_err(|flaw| flaw.at(offset)),
        }
    }
}

/// Whether `name`, without bars, is read as the symbol of that name.
pub(crate) fn reads_as_symbol(name: &str, fold_case: bool) -> bool {
    let is_one_word = Lexer::new(name, 0).next().is_some_and(|token| {
        token.kind == TokenKind::Atom(AtomKind::Word) && token.range() == (0..name.len())
    });
    is_one_word && matches!(word(name, fold_case), Ok(Atom::Symbol(read)) if read == name)
}

fn word(text: &str, fold_case: bool) -> Result<Atom<'_>, Flaw> {
    let first = text.chars().next().unwrap_or_default();
    if matches!(first, '0'..='9' | '+' | '-' | '.' | '#') {
        match Number::parse(text, 10, MODEST_NUMBER_BYTES) {
            Ok(Some(number)) => return Ok(Atom::Number(number)),
            Ok(None) => {}
            Err(_) => return Ok(Atom::LargeNumber),
        }
    }
    let is = |spelling| text.eq_ignore_ascii_case(spelling);
    match first {
        '#' if is("#t") || is("#true") => Ok(Atom::Boolean(true)),
        '#' if is("#f") || is("#false") => Ok(Atom::Boolean(false)),
        '#' if matches!(text, "#!optional" | "#!rest") => Ok(Atom::Symbol(text.into())),
        '#' => Err(Flaw::UnknownSyntax(excerpt(text))),
        '“' | '”' | '„' => Err(Flaw::CurlyQuote {
            curly: first,
            straight: '"',
        }),
        '‘' | '’' => Err(Flaw::CurlyQuote {
            curly: first,
            straight: '\'',
        }),
        _ if fold_case => Ok(Atom::Symbol(caseless::default_case_fold_str(text).into())),
        _ => Ok(Atom::Symbol(text.into())),
    }
}

fn character(name: &str) -> Option<char> {
    let mut names = CHARACTER_NAMES.iter().chain(&OLDER_CHARACTER_NAMES);
    name.parse()
        .ok()
        .or_else(|| Some(names.find(|(known, _)| known.eq_ignore_ascii_case(name))?.1))
        .or_else(|| from_hex(name.strip_prefix(['x', 'X'])?))
}

fn from_hex(digits: &str) -> Option<char> {
    let code = u32::from_str_radix(digits, 16).ok();
    char::from_u32(code.filter(|_| !digits.starts_with('+'))?)
}

/// Replaces the escapes and line endings in `text`. `starters` are the characters that can begin
/// one.
fn unescape<'a>(text: &'a str, offset: usize, starters: &[char]) -> Result<Cow<'a, str>, Mistake> {
    let mut plain = String::new();
    let mut rest = text;
    while let Some(index) = rest.find(starters) {
        plain += &rest[..index];
        let special = &rest[index..];
        let (character, after) = match after_line_end(special) {
            Some(after) => (Some('\n'), after),
            None => escape(&special[1..])
                .map_err(|flaw| flaw.at(offset + text.len() - special.len()))?,
        };
        plain.extend(character);
        rest = after;
    }
    Ok(if plain.is_empty() {
        rest.into()
    } else {
        (plain + rest).into()
    })
}

/// Decodes the escape after a backslash. Returns its character, which a line continuation lacks,
/// and the remaining text.
fn escape(text: &str) -> Result<(Option<char>, &str), Flaw> {
    const BLANKS: [char; 3] = [' ', '\t', '\u{A0}'];
    if let Some(next_line) = after_line_end(text.trim_start_matches(BLANKS)) {
        return Ok((None, next_line.trim_start_matches(BLANKS)));
    }
    let mut characters = text.chars();
    let letter = characters.next().unwrap_or_default();
    let rest = characters.as_str();
    match letter {
        '"' | '\\' | '|' => Ok((Some(letter), rest)),
        'x' | 'X' => {
            let (digits, rest) = rest.split_once(';').ok_or(Flaw::BadHexEscape)?;
            Ok((Some(from_hex(digits).ok_or(Flaw::BadHexEscape)?), rest))
        }
        _ => match MNEMONIC_ESCAPES.iter().find(|(known, _)| *known == letter) {
            Some(&(_, character)) => Ok((Some(character), rest)),
            None => Err(Flaw::UnknownEscape(excerpt(&format!("\\{letter}")))),
        },
    }
}

fn after_line_end(text: &str) -> Option<&str> {
    text.strip_prefix("\r\n")
        .or_else(|| text.strip_prefix(['\r', '\n']))
}

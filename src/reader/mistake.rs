//! The errors that the reader can find in text, and their wording.

use crate::heap::Problem;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Flaw {
    #[error("this {0} is never closed")]
    Unclosed(&'static str),
    #[error(
        "this string is never closed; a curly quote (”) does not end it, only a straight one (\")"
    )]
    ClosedByCurlyQuote,
    #[error("the text ends where a datum must follow {0}")]
    EndsAfter(String),
    #[error("unexpected {0} with nothing to close")]
    NothingToClose(char),
    #[error("mismatched brackets: expected {expected}, but got {found}")]
    Mismatched { expected: char, found: char },
    #[error("expected a datum after {0}")]
    NothingAfter(String),
    #[error("unexpected dot: one belongs only before the last datum of a list")]
    MisplacedDot,
    #[error("only one datum may follow a dot")]
    SecondTail,
    #[error("unknown syntax {0}")]
    UnknownSyntax(String),
    #[error("unknown character name {0}")]
    UnknownCharacter(String),
    #[error("unknown escape {0}")]
    UnknownEscape(String),
    #[error("\\x must be followed by the hexadecimal code of a character and a semicolon")]
    BadHexEscape,
    #[error("{curly} is a curly quote; use a straight one ({straight})")]
    CurlyQuote { curly: char, straight: char },
    #[error("a bytevector holds only exact integers from 0 to 255")]
    NotAByte,
    #[error("the datum label {0} is not defined")]
    UndefinedLabel(String),
    #[error("the datum label {0} labels only itself")]
    EmptyLabel(String),
}

impl Flaw {
    pub fn at(self, offset: usize) -> Mistake {
        Mistake { flaw: self, offset }
    }

    /// Whether the text is merely incomplete, so that more input could make it valid.
    pub fn is_unfinished(&self) -> bool {
        matches!(
            self,
            Self::Unclosed(_) | Self::ClosedByCurlyQuote | Self::EndsAfter(_)
        )
    }
}

impl From<Flaw> for Problem {
    fn from(flaw: Flaw) -> Self {
        if flaw.is_unfinished() {
            Self::Unfinished(flaw.to_string())
        } else {
            Self::Read(flaw.to_string())
        }
    }
}

/// A flaw, and the byte offset at which it was found.
#[derive(Debug)]
pub(super) struct Mistake {
    pub flaw: Flaw,
    pub offset: usize,
}

/// The start of `text`, shortened and with control characters escaped, for an error message.
pub(super) fn excerpt(text: &str) -> String {
    const MAX_CHARS: usize = 40;
    let mut characters = text.chars();
    let mut excerpt = String::new();
    for character in characters.by_ref().take(MAX_CHARS) {
        if character.is_control() {
            excerpt += &format!("\\x{:x};", u32::from(character));
        } else {
            excerpt.push(character);
        }
    }
    excerpt + characters.next().map_or("", |_| "...")
}

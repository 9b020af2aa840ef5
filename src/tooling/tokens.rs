//! The reader's tokens, as an editor sees them.

use std::ops::Range;

use crate::reader::lexer::{self, AtomKind, Lexer};
use crate::reader::reads_as_symbol;

/// What sort of text a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    /// An opening bracket, with any prefix of its own: `(`, `[`, `#(` or `#u8(`.
    Open,
    /// A closing bracket.
    Close,
    /// Something that applies to the next datum, such as `'`, `,@`, `#0=` or `#;`.
    Prefix,
    /// The dot before the tail of a list.
    Dot,
    /// A symbol.
    Symbol,
    /// A string, with its quotes.
    String,
    /// Any other atom, well formed or not, such as a number, a character or a boolean.
    Constant,
    /// A comment, or a directive such as `#!fold-case`.
    Comment,
}

/// A piece of source text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// What it is.
    pub kind: TokenKind,
    /// Where it is, in bytes.
    pub range: Range<usize>,
    /// Whether the end of the text came before its closing quote, bar or `|#`.
    pub is_cut_short: bool,
}

/// The tokens of `text`, which need not be well formed. Only white space lies between them.
///
/// ```
/// use eva::tooling::{TokenKind::*, tokens};
///
/// let kinds: Vec<_> = tokens(r#"(f #\( "a)" ; )"#).map(|token| token.kind).collect();
/// assert_eq!(kinds, [Open, Symbol, Constant, String, Comment]);
/// ```
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    use lexer::TokenKind as Lexed;
    Lexer::new(text, 0).map(|token| Token {
        kind: match token.kind {
            Lexed::Open(..) => TokenKind::Open,
            Lexed::Close(_) => TokenKind::Close,
            Lexed::Abbreviation(_) | Lexed::Label | Lexed::DatumComment => TokenKind::Prefix,
            Lexed::Dot => TokenKind::Dot,
            Lexed::Atom(atom) | Lexed::UnclosedAtom(atom) => match atom {
                AtomKind::String => TokenKind::String,
                AtomKind::BarredSymbol => TokenKind::Symbol,
                AtomKind::Word if reads_as_symbol(&text[token.range()], false) => TokenKind::Symbol,
                AtomKind::Word | AtomKind::Character => TokenKind::Constant,
            },
            Lexed::Reference => TokenKind::Constant,
            Lexed::Comment | Lexed::UnclosedComment | Lexed::Directive => TokenKind::Comment,
        },
        range: token.range(),
        is_cut_short: matches!(token.kind, Lexed::UnclosedAtom(_) | Lexed::UnclosedComment),
    })
}

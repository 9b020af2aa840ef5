//! The names and brackets of a text, for a quick look at it before it is read.

use std::borrow::Cow;

use super::atom::Atom;
use super::lexer::{AtomKind, Collection, Lexer, TokenKind};
use super::parser::folds_case;

/// A token, with only what says where the names are.
pub(crate) enum Piece<'a> {
    List,
    Vector,
    Close,
    /// The next datum is the operand of this keyword, as `'` makes it that of `quote`.
    Prefix(&'static str),
    Name(Cow<'a, str>),
    /// Any other atom.
    Literal,
}

/// Lists the pieces of `text`. It reports no mistake, as the reader will. A datum that is commented out
/// is given as the operand of `#;`.
pub(crate) fn outline(text: &str, mut fold_case: bool) -> impl Iterator<Item = Piece<'_>> {
    Lexer::new(text, 0).filter_map(move |token| {
        let spelling = &text[token.range()];
        Some(match token.kind {
            TokenKind::Open(Collection::List, _) => Piece::List,
            TokenKind::Open(..) => Piece::Vector,
            TokenKind::Close(_) => Piece::Close,
            TokenKind::Abbreviation(abbreviation) => Piece::Prefix(abbreviation.keyword()),
            TokenKind::DatumComment => Piece::Prefix("#;"),
            TokenKind::Atom(kind @ (AtomKind::Word | AtomKind::BarredSymbol))
                if !spelling.bytes().all(|byte| byte.is_ascii_digit())
                    && let Ok(Atom::Symbol(name)) = Atom::decode(kind, spelling, 0, fold_case) =>
            {
                Piece::Name(name)
            }
            TokenKind::Atom(_) | TokenKind::Reference => Piece::Literal,
            TokenKind::Directive => {
                fold_case = folds_case(spelling).unwrap_or(fold_case);
                return None;
            }
            _ => return None,
        })
    })
}

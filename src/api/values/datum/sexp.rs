//! The `sexp!` macro, and the pieces from which it assembles a `Datum`.

use super::Datum;

/// Writes a [`Datum`].
///
/// | Tokens | Datum |
/// |---|---|
/// | `(a b)`, `(a . b)`, `[a b]` | a list, a dotted list, a vector |
/// | `1`, `2.5`, `"text"`, `'c'`, `true` | the literal |
/// | `string_length`, `null?`, `set!`, `list->vector`, `<=` | a symbol, with `-` for each `_` |
/// | `'name` | `(quote name)` |
/// | `{expression}` | a Rust value, as data that is never evaluated; so `{-1}` is a negative number |
/// | `@{expression}` | a Rust value as code, such as `@{Datum::Symbol("let*".into())}` |
///
/// A spliced value is anything that is `Into<Datum>`. Sequences and tuples become lists, and maps
/// association lists. For other types, `u128` among them, splice what [`Runtime::value`](crate::Runtime::value) gives.
///
/// ```
/// use eva::{Runtime, sexp};
///
/// let words = vec!["(exit)", "a"];
/// let code = sexp!((map (lambda (word) (* 2 (string_length word))) {words}));
/// assert_eq!(Runtime::new().eval_datum::<Vec<i32>>(&code)?, [12, 2]);
/// # Ok::<(), eva::Error>(())
/// ```
#[macro_export]
macro_rules! sexp {
    (@piece ($($token:tt)*)) => { $crate::Piece::list([$($crate::sexp!(@piece $token)),*]) };
    (@piece [$($token:tt)*]) => { $crate::Piece::vector([$($crate::sexp!(@piece $token)),*]) };
    (@piece {$($rust:tt)*}) => { $crate::Piece::Spliced($crate::Datum::from({ $($rust)* })) };
    (@piece -) => { $crate::Piece::Word("-") };
    (@piece $literal:literal) => { $crate::Piece::Whole($crate::Datum::from($literal)) };
    (@piece $word:tt) => { $crate::Piece::Word(stringify!($word)) };
    ($($token:tt)+) => { $crate::Piece::only([$($crate::sexp!(@piece $token)),+]) };
}

/// What `sexp!` makes of one Rust token. It is public only so that the macro can name it.
#[doc(hidden)]
pub enum Piece {
    Word(&'static str),
    Whole(Datum),
    Spliced(Datum),
}

impl Piece {
    pub fn list<const N: usize>(pieces: [Self; N]) -> Self {
        let mut items = Self::join(pieces);
        let is_dotted = matches!(&items[..], [.., Datum::Symbol(dot), _] if dot == ".");
        Self::Whole(match items.pop_if(|_| is_dotted) {
            Some(tail) => {
                items.pop();
                Datum::Dotted(items, Box::new(tail))
            }
            None => Datum::List(items),
        })
    }

    pub fn vector<const N: usize>(pieces: [Self; N]) -> Self {
        Self::Whole(Datum::Vector(Self::join(pieces)))
    }

    /// Returns the one form in `pieces`, or wraps several forms in a `begin`.
    pub fn only<const N: usize>(pieces: [Self; N]) -> Datum {
        match <[Datum; 1]>::try_from(Self::join(pieces)) {
            Ok([only]) => only,
            Err(forms) => Datum::List(
                [Datum::Symbol("begin".into())]
                    .into_iter()
                    .chain(forms)
                    .collect(),
            ),
        }
    }

    /// Turns pieces into data. Rust splits names such as `null?` and `list->vector` into several
    /// tokens, which are joined again here.
    fn join(pieces: impl IntoIterator<Item = Self>) -> Vec<Datum> {
        let (mut pieces, mut data) = (pieces.into_iter().peekable(), Vec::new());
        while let Some(piece) = pieces.next() {
            data.push(match piece {
                Self::Whole(datum) => datum,
                Self::Spliced(datum) => Datum::Literal(Box::new(datum)),
                Self::Word("@")
                    if let Some(Self::Spliced(code)) =
                        pieces.next_if(|next| matches!(next, Self::Spliced(_))) =>
                {
                    code
                }
                Self::Word(first) => {
                    let mut name = first.to_owned();
                    let continues = |name: &str, next: &str| {
                        matches!(next, "?" | "!" | "->") || name.ends_with("->")
                    };
                    while let Some(Self::Word(next)) = pieces
                        .next_if(|next| matches!(next, Self::Word(next) if continues(&name, next)))
                    {
                        name += next;
                    }
                    let symbol = |name: &str| {
                        Datum::Symbol(if name == "_" {
                            name.into()
                        } else {
                            name.replace('_', "-")
                        })
                    };
                    match name.strip_prefix('\'') {
                        Some(name) => Datum::List(vec![symbol("quote"), symbol(name)]),
                        None => symbol(&name),
                    }
                }
            });
        }
        data
    }
}

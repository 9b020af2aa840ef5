//! Splits text into tokens. The lexer never fails: the parser and the builder decide whether a
//! token is valid.

use std::borrow::Cow;
use std::ops::Range;

use crate::port::Lookahead;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bracket {
    Round,
    Square,
}

impl Bracket {
    pub fn closer(self) -> char {
        match self {
            Self::Round => ')',
            Self::Square => ']',
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Collection {
    List,
    Vector,
    Bytevector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abbreviation {
    Quote,
    Quasiquote,
    Unquote,
    UnquoteSplicing,
}

impl Abbreviation {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Quote => "quote",
            Self::Quasiquote => "quasiquote",
            Self::Unquote => "unquote",
            Self::UnquoteSplicing => "unquote-splicing",
        }
    }
}

/// The tokens that are a whole datum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AtomKind {
    String,
    BarredSymbol,
    Character,
    /// A number, a boolean or a symbol.
    Word,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Open(Collection, Bracket),
    Close(Bracket),
    Dot,
    Abbreviation(Abbreviation),
    Atom(AtomKind),
    /// `#0=`
    Label,
    /// `#0#`
    Reference,
    /// `#;`
    DatumComment,
    Comment,
    /// Such as `#!fold-case`.
    Directive,
    /// An atom that the end of the text cuts short.
    UnclosedAtom(AtomKind),
    UnclosedComment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub start: usize,
    pub end: usize,
}

impl Token {
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// Whether `character` separates tokens. A byte-order mark does, because concatenating files can
/// leave one in the middle.
pub(super) fn is_space(character: char) -> bool {
    character.is_whitespace() || character == '\u{FEFF}'
}

fn is_delimiter(character: char) -> bool {
    matches!(character, '(' | ')' | '[' | ']' | '"' | ';' | '|') || is_space(character)
}

/// An iterator over the tokens of some input. It looks at most one character beyond a token, and
/// none beyond a closing bracket or quote, so that it does not wait needlessly for typed input.
pub(crate) struct Lexer<L> {
    input: L,
    offset: usize,
}

impl<L: Lookahead> Lexer<L> {
    pub fn new(input: L, offset: usize) -> Self {
        Self { input, offset }
    }

    /// Where the last token ended.
    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn text(&self, token: Token) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.input.arrived()[token.range()])
    }

    fn peek(&mut self) -> Option<u8> {
        self.input.byte_at(self.offset)
    }

    fn take_byte(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.offset += 1)
    }

    fn take_if(&mut self, expected: u8) -> bool {
        let is_there = self
            .peek()
            .is_some_and(|byte| byte.eq_ignore_ascii_case(&expected));
        self.offset += usize::from(is_there);
        is_there
    }

    fn skip_while(&mut self, is_skipped: impl Fn(char) -> bool) {
        while let Some((character, len)) = self.input.char_at(self.offset)
            && is_skipped(character)
        {
            self.offset += len;
        }
    }

    fn rest_of_word(&mut self, kind: TokenKind) -> TokenKind {
        self.skip_while(|character| !is_delimiter(character));
        kind
    }

    fn line_comment(&mut self) -> TokenKind {
        self.offset = self
            .input
            .find(self.offset, |byte| matches!(byte, b'\n' | b'\r'));
        TokenKind::Comment
    }

    fn block_comment(&mut self) -> TokenKind {
        let mut depth = 1_usize;
        while depth > 0 {
            match self.take_byte() {
                Some(b'|') if self.take_if(b'#') => depth -= 1,
                Some(b'#') if self.take_if(b'|') => depth += 1,
                Some(_) => {}
                None => return TokenKind::UnclosedComment,
            }
        }
        TokenKind::Comment
    }

    fn quoted(&mut self, quote: u8, kind: AtomKind) -> TokenKind {
        loop {
            self.offset = self
                .input
                .find(self.offset, |byte| byte == quote || byte == b'\\');
            match self.take_byte() {
                Some(b'\\') if self.take_byte().is_some() => {}
                Some(byte) if byte == quote => return TokenKind::Atom(kind),
                _ => return TokenKind::UnclosedAtom(kind),
            }
        }
    }

    fn character(&mut self) -> TokenKind {
        let Some((first, len)) = self.input.char_at(self.offset) else {
            return TokenKind::UnclosedAtom(AtomKind::Character);
        };
        self.offset += len;
        let kind = TokenKind::Atom(AtomKind::Character);
        if is_delimiter(first) {
            kind
        } else {
            self.rest_of_word(kind)
        }
    }

    fn after_hash(&mut self) -> TokenKind {
        let starts_text = self.offset == 1;
        if self.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            self.skip_while(|character| character.is_ascii_digit());
            if self.take_if(b'=') {
                return TokenKind::Label;
            } else if self.take_if(b'#') {
                return TokenKind::Reference;
            }
        } else if self.take_if(b'|') {
            return self.block_comment();
        } else if self.take_if(b';') {
            return TokenKind::DatumComment;
        } else if self.take_if(b'\\') {
            return self.character();
        } else if self.take_if(b'!') {
            return match self.peek() {
                Some(b'/' | b' ') if starts_text => self.line_comment(),
                _ => {
                    let start = self.offset - "#!".len();
                    self.skip_while(|character| !is_delimiter(character));
                    match &self.input.arrived()[start..self.offset] {
                        b"#!optional" | b"#!rest" => TokenKind::Atom(AtomKind::Word),
                        _ => TokenKind::Directive,
                    }
                }
            };
        } else if let Some(opener) = self.opener(Collection::Vector) {
            return opener;
        } else if self.take_if(b'u')
            && self.take_if(b'8')
            && let Some(opener) = self.opener(Collection::Bytevector)
        {
            return opener;
        }
        self.rest_of_word(TokenKind::Atom(AtomKind::Word))
    }

    fn opener(&mut self, collection: Collection) -> Option<TokenKind> {
        let bracket = match self.peek()? {
            b'(' => Bracket::Round,
            b'[' => Bracket::Square,
            _ => return None,
        };
        self.offset += 1;
        Some(TokenKind::Open(collection, bracket))
    }

    fn at_delimiter(&mut self) -> bool {
        self.input
            .char_at(self.offset)
            .is_none_or(|(next, _)| is_delimiter(next))
    }
}

impl<L: Lookahead> Iterator for Lexer<L> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        self.skip_while(is_space);
        let start = self.offset;
        let (first, len) = self.input.char_at(start)?;
        self.offset += len;
        let kind = match first {
            '(' => TokenKind::Open(Collection::List, Bracket::Round),
            '[' => TokenKind::Open(Collection::List, Bracket::Square),
            ')' => TokenKind::Close(Bracket::Round),
            ']' => TokenKind::Close(Bracket::Square),
            '\'' => TokenKind::Abbreviation(Abbreviation::Quote),
            '`' => TokenKind::Abbreviation(Abbreviation::Quasiquote),
            ',' if self.take_if(b'@') => TokenKind::Abbreviation(Abbreviation::UnquoteSplicing),
            ',' => TokenKind::Abbreviation(Abbreviation::Unquote),
            ';' => self.line_comment(),
            '"' => self.quoted(b'"', AtomKind::String),
            '|' => self.quoted(b'|', AtomKind::BarredSymbol),
            '#' => self.after_hash(),
            '.' if self.at_delimiter() => TokenKind::Dot,
            _ => self.rest_of_word(TokenKind::Atom(AtomKind::Word)),
        };
        Some(Token {
            kind,
            start,
            end: self.offset,
        })
    }
}

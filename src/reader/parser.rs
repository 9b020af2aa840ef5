//! The grammar of data. The parser turns tokens into steps, which tell the builder how to assemble
//! a datum on its stack. It makes no objects, so it can also check text without a heap.

use super::lexer::{Abbreviation, AtomKind, Bracket, Collection, Lexer, Token, TokenKind};
use super::mistake::{Flaw, Mistake, excerpt};
use crate::port::Lookahead;

pub(super) enum Step {
    /// Push this atom.
    Atom(AtomKind, Token),
    /// Push the datum that has this label.
    Reference(Token),
    /// Replace the top `count` data with a collection of them. If `is_dotted`, the last is the
    /// list's tail.
    Collect {
        collection: Collection,
        start: usize,
        count: usize,
        is_dotted: bool,
    },
    /// Wrap the top datum in a list that starts with a keyword, as `'x` becomes `(quote x)`.
    Abbreviate(Abbreviation, usize),
    /// The datum that begins here has this label.
    BeginLabel(Token),
    /// The top datum is the one for the innermost label.
    EndLabel(Token),
    /// Drop the top datum.
    Discard,
    /// Do nothing, as for a comment or an opening bracket.
    Pass,
    /// The datum is complete, and is the only one on the stack.
    Finish,
    /// The text ended between data.
    End,
}

/// Whether a list has had a dot, and the datum after the dot.
#[derive(Clone, Copy, PartialEq)]
enum Tail {
    Absent,
    Due,
    Present,
}

/// An opening bracket or a prefix, whose data are still being read.
struct Pending {
    token: Token,
    count: usize,
    tail: Tail,
}

pub(super) struct Parser<L> {
    pub lexer: Lexer<L>,
    pub fold_case: bool,
    /// Closing brackets that the text lacks, with their offsets. The last comes next.
    pub supplied: Vec<(usize, Bracket)>,
    pending: Vec<Pending>,
    /// The number of open brackets. A closing bracket of the wrong kind also lowers it.
    depth: usize,
    /// The start of a datum that has just ended and has yet to be passed to `deliver`.
    ended: Option<usize>,
}

impl<L: Lookahead> Parser<L> {
    pub fn new(input: L, offset: usize, fold_case: bool) -> Self {
        Self {
            lexer: Lexer::new(input, offset),
            fold_case,
            supplied: Vec::new(),
            pending: Vec::new(),
            depth: 0,
            ended: None,
        }
    }

    pub fn stack_bytes(&self) -> usize {
        size_of_val(&*self.pending)
    }

    pub fn step(&mut self) -> Result<Step, Mistake> {
        if let Some(start) = self.ended.take()
            && let Some(step) = self.deliver(start)?
        {
            return Ok(step);
        }
        let offset = self.lexer.offset();
        if let Some((_, bracket)) = self.supplied.pop_if(|(due, _)| *due <= offset) {
            return self.close(bracket, offset);
        }
        let Some(token) = self.lexer.next() else {
            return self.end();
        };
        match token.kind {
            TokenKind::Atom(kind) => {
                self.ended = Some(token.start);
                return Ok(Step::Atom(kind, token));
            }
            TokenKind::Reference => {
                self.ended = Some(token.start);
                return Ok(Step::Reference(token));
            }
            TokenKind::Close(bracket) => return self.close(bracket, token.start),
            TokenKind::Label => {
                self.begin(token);
                return Ok(Step::BeginLabel(token));
            }
            TokenKind::Open(..) => {
                self.depth += 1;
                self.begin(token);
            }
            TokenKind::Abbreviation(_) | TokenKind::DatumComment => self.begin(token),
            TokenKind::Dot => self.dot(token.start)?,
            TokenKind::Directive => self.directive(token)?,
            TokenKind::Comment => {}
            TokenKind::UnclosedAtom(_) | TokenKind::UnclosedComment => {
                return Err(self.unfinished(token));
            }
        }
        Ok(Step::Pass)
    }

    /// Passes over the rest of a faulty datum, so that its parts are not taken for whole data.
    pub fn skip_open_brackets(&mut self) {
        while self.depth > 0 {
            match self.lexer.next().map(|token| token.kind) {
                Some(TokenKind::Open(..)) => self.depth += 1,
                Some(TokenKind::Close(_)) => self.depth -= 1,
                Some(_) => {}
                None => return,
            }
        }
    }

    pub fn is_in_brackets(&self) -> bool {
        self.depth > 0
    }

    pub fn excerpt(&self, token: Token) -> String {
        excerpt(&self.lexer.text(token))
    }

    fn begin(&mut self, token: Token) {
        self.pending.push(Pending {
            token,
            count: 0,
            tail: Tail::Absent,
        });
    }

    /// Adds the datum that began at `start` to the innermost open list or prefix.
    fn deliver(&mut self, start: usize) -> Result<Option<Step>, Mistake> {
        let Some(innermost) = self.pending.last_mut() else {
            return Ok(Some(Step::Finish));
        };
        let token = innermost.token;
        let step = match token.kind {
            TokenKind::Abbreviation(abbreviation) => Step::Abbreviate(abbreviation, token.start),
            TokenKind::Label => Step::EndLabel(token),
            TokenKind::DatumComment => Step::Discard,
            _ => {
                match innermost.tail {
                    Tail::Absent => {}
                    Tail::Due => innermost.tail = Tail::Present,
                    Tail::Present => return Err(Flaw::SecondTail.at(start)),
                }
                innermost.count += 1;
                return Ok(None);
            }
        };
        self.pending.pop();
        self.ended = (token.kind != TokenKind::DatumComment).then_some(token.start);
        Ok(Some(step))
    }

    fn close(&mut self, bracket: Bracket, offset: usize) -> Result<Step, Mistake> {
        self.depth = self.depth.saturating_sub(1);
        let found = bracket.closer();
        let Some(Pending { token, count, tail }) = self.pending.pop() else {
            return Err(Flaw::NothingToClose(found).at(offset));
        };
        let TokenKind::Open(collection, opened) = token.kind else {
            return Err(Flaw::NothingAfter(self.excerpt(token)).at(offset));
        };
        if opened != bracket {
            return Err(Flaw::Mismatched {
                expected: opened.closer(),
                found,
            }
            .at(offset));
        }
        if tail == Tail::Due {
            return Err(Flaw::NothingAfter("the dot".into()).at(offset));
        }
        self.ended = Some(token.start);
        Ok(Step::Collect {
            collection,
            start: token.start,
            count,
            is_dotted: tail == Tail::Present,
        })
    }

    fn dot(&mut self, offset: usize) -> Result<(), Mistake> {
        match self.pending.last_mut() {
            Some(Pending {
                token,
                count: 1..,
                tail: tail @ Tail::Absent,
            }) if matches!(token.kind, TokenKind::Open(Collection::List, _)) => {
                *tail = Tail::Due;
                Ok(())
            }
            _ => Err(Flaw::MisplacedDot.at(offset)),
        }
    }

    fn directive(&mut self, token: Token) -> Result<(), Mistake> {
        self.fold_case = folds_case(&self.lexer.text(token))
            .ok_or_else(|| Flaw::UnknownSyntax(self.excerpt(token)).at(token.start))?;
        Ok(())
    }

    fn end(&self) -> Result<Step, Mistake> {
        let mut tokens = self.pending.iter().map(|pending| pending.token);
        let outermost_list = tokens
            .clone()
            .find(|token| matches!(token.kind, TokenKind::Open(..)));
        match outermost_list.or_else(|| tokens.next_back()) {
            Some(token) => Err(self.unfinished(token)),
            None => Ok(Step::End),
        }
    }

    fn unfinished(&self, token: Token) -> Mistake {
        let flaw = match token.kind {
            TokenKind::Open(Collection::List, _) => Flaw::Unclosed("list"),
            TokenKind::Open(Collection::Vector, _) => Flaw::Unclosed("vector"),
            TokenKind::Open(Collection::Bytevector, _) => Flaw::Unclosed("bytevector"),
            TokenKind::UnclosedComment => Flaw::Unclosed("comment"),
            TokenKind::UnclosedAtom(AtomKind::BarredSymbol) => Flaw::Unclosed("|symbol|"),
            TokenKind::UnclosedAtom(AtomKind::String) if self.lexer.text(token).contains('”') => {
                Flaw::ClosedByCurlyQuote
            }
            TokenKind::UnclosedAtom(AtomKind::String) => Flaw::Unclosed("string"),
            _ => Flaw::EndsAfter(self.excerpt(token)),
        };
        flaw.at(token.start)
    }
}

/// Whether `directive` turns the folding of case on or off, or `None` if it is no directive.
pub(super) fn folds_case(directive: &str) -> Option<bool> {
    match directive.to_ascii_lowercase().as_str() {
        "#!fold-case" => Some(true),
        "#!no-fold-case" => Some(false),
        _ => None,
    }
}

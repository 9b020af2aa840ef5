//! Reading on after a fault, so that a check of a half-typed file still sees most of it.
//!
//! A faulty datum is skipped. One that is never closed would take the rest of the file with it, so it is
//! read as if the missing brackets stood where its indentation suggests.

use gc_arena::Gc;

use super::lexer::{Bracket, Lexer, TokenKind};
use super::read_supplying;
use crate::heap::syntax::Guess;
use crate::heap::{ConditionKind, Context, Cursor, GcValue, Outcome, Place, Throw, Thrown};

/// Each guess takes a pass over the rest of its file, so their number is bounded.
const MAX_GUESSES: usize = 20;

pub(super) fn read_despite_faults<'gc>(
    cx: Context<'gc>,
    cursor: Gc<'gc, Cursor<'gc>>,
) -> Outcome<'gc, Option<(GcValue<'gc>, Place<'gc>)>> {
    let (source, mut supplied) = (cursor.source, Vec::new());
    loop {
        let (start, is_guess) = (cursor.offset.get(), !supplied.is_empty());
        let fault = match read_supplying(cx, cursor, std::mem::take(&mut supplied)) {
            Ok(datum) => return Ok(datum),
            Err(throw) => match *throw.0 {
                Thrown::Fault(fault) => fault.into_condition(cx),
                thrown => return Err(Throw(Box::new(thrown))),
            },
        };
        cx.with_check(|check| {
            let may_guess = matches!(fault.kind, ConditionKind::Unfinished)
                && !is_guess
                && check.guesses.len() < MAX_GUESSES;
            check.faults.extend((!is_guess).then_some(fault));
            let guess = may_guess.then(|| missing_brackets(&source.text, start));
            match guess.flatten() {
                Some((first_open, brackets)) => {
                    let closers: Vec<_> = brackets.iter().map(|&(offset, _)| offset).collect();
                    check.guesses.push(Guess {
                        source,
                        range: first_open..closers.last().copied().unwrap_or(first_open),
                        closers,
                    });
                    supplied = brackets.into_iter().rev().collect();
                    cursor.offset.set(start);
                }
                None => {
                    // A stray closing bracket hides no definition.
                    let skipped = source.text.get(start..cursor.offset.get());
                    let mut tokens = Lexer::new(skipped.unwrap_or_default(), 0);
                    check.has_unseen_code |= tokens.any(|token| {
                        !matches!(token.kind, TokenKind::Close(_) | TokenKind::Comment)
                    });
                }
            }
        });
        cx.work(1)?;
    }
}

/// Guesses where the datum at `start` lacks its closing brackets: a list has ended before a line that
/// starts no further right than the list does. Also returns where the first such list starts.
fn missing_brackets(text: &str, start: usize) -> Option<(usize, Vec<(usize, Bracket)>)> {
    let mut lacking = Lexer::new(text, start).fold(0_usize, |depth, token| match token.kind {
        TokenKind::Open(..) => depth + 1,
        TokenKind::Close(_) => depth.saturating_sub(1),
        _ => depth,
    });
    let (mut open, mut supplied, mut first_open) = (Vec::new(), Vec::new(), usize::MAX);
    let mut line_start = text.get(..start)?.rfind('\n').map_or(0, |end| end + 1);
    let mut last_end = start;
    for token in Lexer::new(text, start).filter(|token| token.kind != TokenKind::Comment) {
        if let Some(newline) = text[last_end..token.start].rfind('\n') {
            line_start = last_end + newline + 1;
            while lacking > 0
                && !matches!(token.kind, TokenKind::Close(_))
                && let Some((offset, _, bracket)) =
                    open.pop_if(|&mut (_, column, _)| column >= token.start - line_start)
            {
                (lacking, first_open) = (lacking - 1, first_open.min(offset));
                supplied.push((last_end, bracket));
            }
        }
        if open.is_empty() && !supplied.is_empty() {
            break;
        }
        match token.kind {
            TokenKind::Open(_, bracket) => {
                open.push((token.start, token.start - line_start, bracket))
            }
            TokenKind::Close(_) => drop(open.pop()),
            TokenKind::UnclosedAtom(_) | TokenKind::UnclosedComment => return None,
            _ => {}
        }
        last_end = token.end;
    }
    for (offset, _, bracket) in open.into_iter().rev() {
        first_open = first_open.min(offset);
        supplied.push((last_end, bracket));
    }
    (!supplied.is_empty()).then_some((first_open, supplied))
}

//! Turns text into data.
//!
//! The lexer finds tokens, the parser checks how they nest, and the builder makes the objects. Only
//! the builder touches the heap. None of them recurses, so deeply nested text cannot overflow the
//! native stack.

mod atom;
mod builder;
mod decode;
mod entry;
mod language;
pub(crate) mod lexer;
mod mistake;
mod outline;
mod parser;
mod recovery;
#[cfg(test)]
mod tests;

use gc_arena::Gc;

pub(crate) use atom::{CHARACTER_NAMES, MNEMONIC_ESCAPES, reads_as_symbol};
use builder::Builder;
pub(crate) use decode::{
    DecodeError, check_text, comment_out_script_line, decode_source, read_source_file,
};
pub(crate) use entry::read_entry;
pub(crate) use language::{Language, take_language};
pub(crate) use outline::{Piece, outline};
use parser::{Parser, Step};

use crate::heap::{Context, Cursor, GcValue, Outcome, Place, Throw, Thrown};
use crate::port::Lookahead;

/// Reads the next datum of a source, with its places, or gives `None` at the end.
///
/// The cursor moves past the datum, even a faulty one. It stays where it was only if the failure
/// asks for a collection and a retry. A check of a program notes a fault and reads on.
pub(crate) fn read_source<'gc>(
    cx: Context<'gc>,
    cursor: Gc<'gc, Cursor<'gc>>,
) -> Outcome<'gc, Option<(GcValue<'gc>, Place<'gc>)>> {
    match cx.is_checking() {
        true => recovery::read_despite_faults(cx, cursor),
        false => read_supplying(cx, cursor, Vec::new()),
    }
}

/// Does the work of `read_source`, as if the text also had the `supplied` brackets.
fn read_supplying<'gc>(
    cx: Context<'gc>,
    cursor: Gc<'gc, Cursor<'gc>>,
    supplied: Vec<(usize, lexer::Bracket)>,
) -> Outcome<'gc, Option<(GcValue<'gc>, Place<'gc>)>> {
    let source = cursor.source;
    let offset = cursor.offset.get().min(source.text.len());
    let mut parser = Parser::new(&*source.text, offset, cursor.fold_case.get());
    parser.supplied = supplied;
    let outcome = Builder::new(cx, &mut parser, Some(source)).build();
    if !outcome.as_ref().is_err_and(asks_for_retry) {
        parser.skip_open_brackets();
        cursor.offset.set(parser.lexer.offset());
        cursor.fold_case.set(parser.fold_case);
    }
    Ok(outcome?.map(|(datum, start)| {
        Cursor::begin_form(cx, cursor, start);
        (
            datum,
            Place {
                source,
                offset: start as u32,
            },
        )
    }))
}

/// Reads the first datum of `text`, and tells how many bytes that took.
pub(crate) fn read_text<'gc>(
    cx: Context<'gc>,
    text: &str,
) -> Outcome<'gc, Option<(GcValue<'gc>, usize)>> {
    let Reading { outcome, len, .. } = read_ahead(cx, text, false);
    Ok(outcome?.map(|datum| (datum, len)))
}

/// The result of `read_ahead`, with the changes that the caller should make to its input.
pub(crate) struct Reading<'gc> {
    pub outcome: Outcome<'gc, Option<GcValue<'gc>>>,
    /// The bytes to consume: up to the end of the datum, or of the faulty token.
    pub len: usize,
    pub fold_case: bool,
}

/// Reads the first datum of `input`, which is left for the caller to consume.
pub(crate) fn read_ahead(cx: Context<'_>, input: impl Lookahead, fold_case: bool) -> Reading<'_> {
    let mut parser = Parser::new(input, 0, fold_case);
    let outcome = Builder::new(cx, &mut parser, None).build();
    if outcome.as_ref().is_err_and(asks_for_retry) {
        return Reading {
            outcome: outcome.map(|_| None),
            len: 0,
            fold_case,
        };
    }
    Reading {
        outcome: outcome.map(|found| found.map(|(datum, _)| datum)),
        len: parser.lexer.offset(),
        fold_case: parser.fold_case,
    }
}

/// Whether `text` ends inside a datum or a comment. A faulty datum lasts until its brackets close.
pub(crate) fn is_unfinished(text: &str) -> bool {
    is_unfinished_from(text, 0)
}

/// A slice of `text` would not do, as `#! ` begins a comment only at the start of a text.
fn is_unfinished_from(text: &str, offset: usize) -> bool {
    let mut parser = Parser::new(text, offset, false);
    loop {
        match parser.step() {
            Ok(Step::End) => return false,
            Ok(_) => {}
            Err(mistake) => {
                parser.skip_open_brackets();
                if mistake.flaw.is_unfinished() || parser.is_in_brackets() {
                    return true;
                }
                parser = Parser::new(text, parser.lexer.offset(), false);
            }
        }
    }
}

/// Whether `text` holds nothing but white space and a comment that runs to the end of its line.
pub(crate) fn is_blank_line(text: &str) -> bool {
    let rest = text.trim_start_matches(|next| next != '\n' && lexer::is_space(next));
    match rest
        .split_once('\n')
        .filter(|_| rest.starts_with([';', '\n']))
    {
        Some((_, next_line)) => next_line.is_empty(),
        None => rest.is_empty() || rest.starts_with(';'),
    }
}

/// An upper bound on the bytes that the characters of `text` take as a Scheme string.
pub(crate) fn string_bytes(text: &str) -> usize {
    if text.is_ascii() {
        text.len()
    } else {
        text.chars().count() * size_of::<char>()
    }
}

fn asks_for_retry(throw: &Throw<'_>) -> bool {
    matches!(*throw.0, Thrown::Retry(_))
}

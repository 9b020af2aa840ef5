//! Finding the text of a definition.

use super::reference::{Meaning, entries_named, meaning};
use super::tokens::{TokenKind, tokens};
use crate::api::{Location, Runtime};
use crate::heap::{Context, Export, GcValue, Global, LibraryContents};
use crate::runtime::catalog::{self, CATALOG};

/// A definition as it was written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceText {
    /// The whole form, with its comments. It may have control characters.
    pub text: String,
    /// Where it is: `FILE:LINE:COLUMN`, `the prelude`, or the name of one of Eva's libraries.
    pub origin: String,
}

/// Returns the form that defines `name` at the top level, or else in one of Eva's libraries. There
/// is none for what is written in Rust, nor for a macro or a variable of the program's libraries.
pub fn source(runtime: &mut Runtime, name: &str) -> Option<SourceText> {
    runtime.enter(|cx, _| match meaning(cx, name) {
        Meaning::Own(global) => match cx.definition_of(global) {
            Some(form) => Some(SourceText {
                text: form.text.to_string(),
                origin: form.origin.to_string(),
            }),
            None => of_procedure(global.value()),
        },
        Meaning::System(key) => of_prelude(key),
        Meaning::Library(global) => {
            of_library(global.name.name(), |library| exports(cx, library, &global))
        }
        Meaning::Unbound => {
            let library = *entries_named(name).first()?.libraries.first()?;
            of_library(name, |other| other == library).or_else(|| of_prelude(name))
        }
    })
}

fn of_procedure(value: GcValue<'_>) -> Option<SourceText> {
    let place = value.as_closure()?.code().unit.source?.place?;
    Some(SourceText {
        text: form_at(&place.source.text, place.offset as usize)?,
        origin: Location::of(place).to_string(),
    })
}

fn of_prelude(key: &str) -> Option<SourceText> {
    Some(SourceText {
        text: form_at(catalog::prelude_text(key)?, 0)?,
        origin: "the prelude".into(),
    })
}

/// Whether `library` is loaded, and exports `global`.
fn exports<'gc>(cx: Context<'gc>, library: &str, global: &Global<'gc>) -> bool {
    let registry = cx.state.registry.borrow();
    // The registry puts a word before the name of a built-in library.
    let mut loaded = registry
        .libraries
        .iter()
        .filter(|(key, _)| key.ends_with(library));
    loaded.any(|(_, exports)| {
        exports.iter().any(|(_, export)| {
            matches!(export,
        Export::Global(other) if std::ptr::eq(Global::original(*other).as_ref(), global))
        })
    })
}

/// Finds the definition of `name` in the first of Eva's libraries that `is_wanted`.
fn of_library(name: &str, is_wanted: impl Fn(&str) -> bool) -> Option<SourceText> {
    let mut libraries = CATALOG
        .libraries
        .iter()
        .filter(|library| is_wanted(library.name));
    libraries.find_map(|library| {
        let LibraryContents::Text(text) = library.contents else {
            return None;
        };
        Some(SourceText {
            text: form_at(text, definition_in_library(text, name)?)?,
            origin: library.name.into(),
        })
    })
}

/// Returns the offset of the form that defines `name` in the body of the library in `text`.
fn definition_in_library(text: &str, name: &str) -> Option<usize> {
    /// The forms of the body are inside `define-library` and `begin`.
    const BODY_DEPTH: usize = 2;
    let (mut depth, mut start, mut words) = (0, 0, Vec::new());
    tokens(text).find_map(|token| {
        match token.kind {
            TokenKind::Open if depth == BODY_DEPTH => {
                (depth, start, words) = (depth + 1, token.range.start, Vec::new())
            }
            TokenKind::Open => depth += 1,
            TokenKind::Close => depth -= 1,
            TokenKind::Symbol if depth > BODY_DEPTH => words.push(&text[token.range]),
            _ => {}
        }
        matches!(words[..], [keyword, defined] if keyword.starts_with("define") && defined == name)
            .then_some(start)
    })
}

/// Returns the list that starts at `offset`, without the indentation of its first line.
fn form_at(text: &str, offset: usize) -> Option<String> {
    let (before, rest) = text.split_at_checked(offset)?;
    let mut depth = 0;
    let last = tokens(rest).find(|token| {
        depth +=
            i64::from(token.kind == TokenKind::Open) - i64::from(token.kind == TokenKind::Close);
        depth <= 0
    })?;
    let margin = before.len() - before.trim_end_matches(' ').len();
    Some(rest[..last.range.end].replace(&format!("\n{}", " ".repeat(margin)), "\n"))
}

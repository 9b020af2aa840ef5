//! The Scheme source inside the binary.
//!
//! The source is not parsed at start-up. Each definition must start in the first column, so that a
//! text search finds the names, and a definition is read only when its name is first used.

use hashbrown::HashMap;

use crate::expander;
use crate::heap::syntax::{ProcedureSource, Unit};
use crate::heap::{Context, GcValue};
use crate::reader;

macro_rules! sources {
    ($($name:literal),*) => { &[$(include_str!(concat!("../../prelude/", $name, ".scm"))),*] };
}

/// The files whose names the top level has even without the prelude, so that it can `load` the
/// prelude.
const ESSENTIAL: &[&str] = sources!["scheme/eval"];
const OTHERS: &[&str] = sources![
    "eva/sort",
    "internal/checks",
    "internal/lists",
    "scheme/base/control",
    "scheme/base/exceptions",
    "scheme/base/io",
    "scheme/base/lists",
    "scheme/base/sequences",
    "scheme/lazy",
    "srfi/1/building",
    "srfi/1/folding",
    "srfi/1/searching",
    "srfi/1/sets",
    "srfi/69"
];

macro_rules! srfis {
    ($($number:literal)*) => {
        &[$((concat!("(srfi ", $number, ")"), include_str!(concat!("../../prelude/srfi/", $number, ".sld")))),*]
    };
}

/// The libraries that are written in Scheme, by name.
pub(crate) const LIBRARIES: &[(&str, &str)] = srfis![2 8 26 27 28 41 64 111 132 133 151 152];

/// The export lists of the libraries that only give out system names.
pub(crate) const EXPORTS: &str = include_str!("../../prelude/exports.txt");

/// Lists the name of every built-in library. `(scheme r5rs)` is last, so that hints suggest others
/// first.
pub(crate) fn library_names() -> impl Iterator<Item = &'static str> {
    const R5RS: &str = "(scheme r5rs)";
    let listed = EXPORTS
        .lines()
        .filter(|&line| line.starts_with('(') && line != R5RS);
    listed
        .chain(LIBRARIES.iter().map(|&(name, _)| name))
        .chain([R5RS])
}

/// Lists the names that the library in `text` exports. The text must have one `export` declaration,
/// with an `import` after it.
pub(crate) fn library_exports(text: &str) -> Vec<&str> {
    let list = text
        .split_once("(export")
        .and_then(|(_, rest)| rest.split_once("(import"));
    let mut words = list
        .into_iter()
        .flat_map(|(list, _)| list.lines())
        .flat_map(|line| line.split(';').take(1))
        .flat_map(str::split_ascii_whitespace);
    let next = || match words.next()? {
        "(rename" => words.nth(1),
        word => Some(word),
    };
    std::iter::from_fn(next)
        .map(|word| word.trim_end_matches(')'))
        .collect()
}

/// Maps each name that the library in `text` documents with `;;>` lines to its signature and
/// summary.
pub(crate) fn library_documentation(text: &str) -> HashMap<&str, (&str, &str)> {
    let mut lines = text
        .lines()
        .filter_map(|line| line.trim_start().strip_prefix(";;> "));
    let next = || {
        let (signature, sentence) = (lines.next()?, lines.next()?);
        let name = signature.trim_start_matches('(').split([' ', ')']).next()?;
        Some((name, (signature, sentence)))
    };
    std::iter::from_fn(next).collect()
}

/// A top-level definition in the prelude that has been found but not read.
#[derive(Clone, Copy)]
pub(crate) struct Definition {
    pub name: &'static str,
    /// The text of the file before the definition, which ends with its documentation.
    before: &'static str,
    /// The text from the start of the definition to the end of its file.
    text: &'static str,
    pub is_essential: bool,
}

pub(crate) fn definitions() -> impl Iterator<Item = Definition> {
    let files = ESSENTIAL
        .iter()
        .map(|file| (file, true))
        .chain(OTHERS.iter().map(|file| (file, false)));
    files.flat_map(|(file, is_essential)| {
        memchr::memmem::find_iter(file.as_bytes(), "\n(define")
            .map(|index| file.split_at(index + 1))
            .filter_map(move |(before, text)| {
                let name = text
                    .split_once(' ')?
                    .1
                    .trim_start_matches('(')
                    .split([' ', ')', '\n'])
                    .next()?;
                Some(Definition {
                    name,
                    before,
                    text,
                    is_essential,
                })
            })
    })
}

impl Definition {
    /// Returns the signature and the summary from the two `;;>` lines above the definition.
    pub fn documentation(self) -> Option<(String, String)> {
        let mut lines = self
            .before
            .lines()
            .rev()
            .map(|line| line.strip_prefix(";;> "));
        let sentence = lines.next()??;
        Some((lines.next()??.into(), sentence.into()))
    }

    /// Reads the definition and makes its value: a macro, or a procedure whose body is expanded
    /// when it is first called.
    pub fn make(self, cx: Context<'_>) -> Option<GcValue<'_>> {
        let form = cx
            .unmetered(|| reader::read_text(cx, self.text))
            .ok()??
            .0
            .as_pair()?;
        let (name, rest) = (cx.intern(self.name), form.cdr().as_pair()?);
        let value = rest.cdr().as_pair()?.car();
        let clauses = match rest.car().as_pair() {
            Some(header) => cx.list([cx.cons(header.cdr(), rest.cdr())]),
            None if self.text.starts_with("(define-syntax") => {
                return cx
                    .unmetered(|| expander::system_macro(cx, name, value))
                    .map(GcValue::from);
            }
            None => value.as_pair()?.cdr(),
        };
        let source = ProcedureSource {
            name: Some(name),
            clauses,
            place: None,
        };
        Some(
            Unit::new(cx.state.system, Some(source))
                .into_closure(cx)
                .into(),
        )
    }
}

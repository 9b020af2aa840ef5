//! The Scheme source inside the binary.
//!
//! The source is not parsed at start-up. The build script indexes the definitions of the `.scm`
//! files, and a definition is read only when its name is first used.

use super::names::SortedNames;
use crate::expander;
use crate::heap::syntax::{ProcedureSource, Unit};
use crate::heap::{Context, GcValue};
use crate::reader;

// This has `SOURCE`, which is all of the `.scm` files; the `NAMES` of their definitions; the
// `STARTS` of those definitions in `SOURCE`; and `ESSENTIAL_END`.
include!(concat!(env!("OUT_DIR"), "/prelude.rs"));

/// A top-level definition in the prelude that has been found but not read.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub name: &'static str,
    start: usize,
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    NAMES.iter()
}

impl Definition {
    pub fn named(name: &str) -> Option<Self> {
        NAMES.position(name).map(|index| Self {
            name: NAMES.get(index),
            start: STARTS[index] as usize,
        })
    }

    /// Whether the top level has this name even without the prelude, so that it can `load` the
    /// prelude.
    pub fn is_essential(self) -> bool {
        self.start < ESSENTIAL_END
    }

    pub fn is_macro(self) -> bool {
        SOURCE[self.start..].starts_with("(define-syntax")
    }

    /// Returns the signature and the summary from the two `;;>` lines above the definition.
    pub fn documentation(self) -> Option<(String, String)> {
        let mut lines = SOURCE[..self.start]
            .lines()
            .rev()
            .map(|line| line.strip_prefix(";;> "));
        let sentence = lines.next()??;
        Some((lines.next()??.into(), sentence.into()))
    }

    /// The prelude from the start of this definition on.
    pub fn text(self) -> &'static str {
        &SOURCE[self.start..]
    }

    /// Reads the definition and makes its value: a macro, or a procedure whose body is expanded
    /// when it is first called.
    pub fn make(self, cx: Context<'_>) -> Option<GcValue<'_>> {
        let text = self.text();
        let form = cx
            .unmetered(|| reader::read_text(cx, text))
            .ok()??
            .0
            .as_pair()?;
        let (name, rest) = (cx.intern(self.name), form.cdr().as_pair()?);
        let value = rest.cdr().as_pair()?.car();
        let clauses = match rest.car().as_pair() {
            Some(header) => cx.list([cx.cons(header.cdr(), rest.cdr())]),
            None if self.is_macro() => {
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

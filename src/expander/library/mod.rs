//! The syntax of libraries: names, declarations, import sets, features and source files.
//!
//! This module parses those forms, reads files and binds imported names. It runs no Scheme code:
//! `prelude/scheme/eval.scm` calls it through builtins, and runs the body of each library.

mod declarations;
mod features;
mod files;
mod imports;
mod language;
mod redefining;
mod supplied;
pub(crate) mod tracking;

use crate::heap::{GcValue, Outcome, Throw, View};

pub(crate) use declarations::{Declarations, register};
pub(super) use features::choose_clause;
pub(crate) use features::features;
pub(super) use files::include;
pub(crate) use files::{open_top_level_source, resolve_beside};
pub(crate) use imports::{bind_imports, missing_library, outdated_definition};
pub(crate) use language::{EVA_NAMES, adopt_language};
pub(crate) use redefining::earlier_environment;

/// A name such as `(scheme base)`.
struct LibraryName {
    parts: Vec<String>,
}

impl LibraryName {
    fn parse<'gc>(name: GcValue<'gc>) -> Outcome<'gc, Self> {
        let part = |part: GcValue<'gc>| match part.view() {
            View::Symbol(symbol) => Some(symbol.name().to_owned()),
            View::Fixnum(number @ 0..) => Some(number.to_string()),
            _ => None,
        };
        let parts = name
            .to_vec()
            .and_then(|parts| parts.into_iter().map(part).collect::<Option<Vec<_>>>());
        let parts = parts
            .filter(|parts| !parts.is_empty())
            .ok_or_else(|| malformed("a library name", name))?;
        Ok(Self { parts })
    }

    fn key(&self) -> String {
        format!("({})", self.parts.join(" "))
    }
}

/// The key under which the library called `name` is registered.
pub(crate) fn key_of(name: GcValue<'_>) -> Outcome<'_, String> {
    Ok(LibraryName::parse(name)?.key())
}

fn malformed<'gc>(expected: &str, form: GcValue<'gc>) -> Throw<'gc> {
    Throw::syntax(format!("bad syntax: expected {expected}, but got"), &[form]).at(form.place())
}

/// The keyword and operands of a list that starts with a symbol. In library syntax a keyword is
/// known by its name, not by its binding.
fn keyword_form(form: GcValue<'_>) -> Option<(&str, Vec<GcValue<'_>>)> {
    let pair = form.as_pair()?;
    Some((pair.car().as_symbol()?.name(), pair.cdr().to_vec()?))
}

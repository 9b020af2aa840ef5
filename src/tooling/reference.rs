//! Documentation of the names that come with Eva. `own_names` describes those of the program.

use std::sync::LazyLock;

use gc_arena::Gc;
use hashbrown::HashMap;

use super::own_names::describe_own;
use crate::api::Runtime;
use crate::heap::{BuiltinLibrary, Context, Global, LibraryContents};
use crate::runtime::catalog::{self, CATALOG};

/// The documentation of one meaning of a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Documentation {
    /// The name, such as `substring`.
    pub name: String,
    /// How it is used, such as `(substring string start [end])`. A macro of the program's has a line
    /// for each of its patterns.
    pub signature: String,
    /// What it does, in one sentence.
    pub summary: String,
    /// The string that starts the body of one of the program's procedures or procedural macros. It
    /// may have control characters.
    pub docstring: Option<String>,
    /// The built-in libraries that export it, such as `(scheme base)`.
    pub libraries: Vec<&'static str>,
}

/// Lists every name that comes with Eva, sorted. A name that means different things in different
/// libraries has an entry for each meaning.
pub fn reference() -> &'static [Documentation] {
    static REFERENCE: LazyLock<Vec<Documentation>> = LazyLock::new(gather);
    &REFERENCE
}

fn gather() -> Vec<Documentation> {
    let mut meanings = HashMap::<_, Vec<_>>::new();
    let is_public = |library: &&BuiltinLibrary| !library.name.starts_with("(eva internal ");
    for library in CATALOG.libraries.iter().filter(is_public) {
        for (name, lines) in exports(library) {
            meanings
                .entry((name, lines))
                .or_default()
                .push(library.name);
        }
    }
    for (name, key) in catalog::top_level_names() {
        meanings.entry((name, system_lines(name, key))).or_default();
    }
    let mut entries: Vec<_> = meanings
        .into_iter()
        .map(|((name, (signature, summary)), libraries)| Documentation {
            name: name.into(),
            signature,
            summary,
            docstring: None,
            libraries,
        })
        .collect();
    let rank = |entry: &Documentation| {
        let first = entry.libraries.first();
        CATALOG
            .libraries
            .iter()
            .position(|library| Some(&library.name) == first)
    };
    entries.sort_by(|one, other| {
        one.name
            .cmp(&other.name)
            .then_with(|| rank(one).cmp(&rank(other)))
    });
    entries
}

/// Lists each name that `library` exports, with its signature and summary. Another name for a
/// library is left out, because it would only repeat that library.
fn exports(library: &BuiltinLibrary) -> Vec<(&'static str, (String, String))> {
    match library.contents {
        LibraryContents::Exports(words) => LibraryContents::keys(words)
            .map(|(name, key)| (name, system_lines(name, key)))
            .collect(),
        LibraryContents::Text(text) => {
            let documented = documented_names(text);
            let lines = |name| match documented.get(name) {
                Some(&(signature, summary)) => (signature.into(), summary.into()),
                None => system_lines(name, name),
            };
            let names = catalog::exported_names(library).into_iter();
            names.map(|name| (name, lines(name))).collect()
        }
        LibraryContents::Alias(_) => Vec::new(),
    }
}

/// Maps each name that the library in `text` documents with `;;>` lines to its signature and
/// summary. For a name that it passes on, the lines come from a library that it imports.
fn documented_names(text: &'static str) -> HashMap<&'static str, (&'static str, &'static str)> {
    let imports = text
        .split_once("(import")
        .and_then(|(_, rest)| rest.split("(begin").next());
    let mut documented = HashMap::new();
    for library in CATALOG.libraries {
        if let LibraryContents::Text(imported) = library.contents
            && imports.is_some_and(|imports| imports.contains(library.name))
        {
            documented.extend(documented_names(imported));
        }
    }
    let mut lines = text
        .lines()
        .filter_map(|line| line.trim_start().strip_prefix(";;> "));
    let next = || {
        let (signature, sentence) = (lines.next()?, lines.next()?);
        let name = signature.trim_start_matches('(').split([' ', ')']).next()?;
        Some((name, (signature, sentence)))
    };
    documented.extend(std::iter::from_fn(next));
    documented
}

/// Returns the signature and summary of the system name `key`, with `name` as its name in the
/// signature.
fn system_lines(name: &str, key: &str) -> (String, String) {
    let (signature, summary) = catalog::documentation(key).unwrap_or_default();
    (signature.replacen(key, name, 1), summary)
}

pub(super) fn entries_named(name: &str) -> &'static [Documentation] {
    let all = reference();
    let rest = &all[all.partition_point(|entry| *entry.name < *name)..];
    &rest[..rest.partition_point(|entry| entry.name == name)]
}

/// What a name stands for at the top level.
pub(super) enum Meaning<'gc> {
    /// A definition of the program's, or of one of its libraries.
    Own(Gc<'gc, Global<'gc>>),
    /// The builtin, special form or prelude definition with this system name.
    System(&'gc str),
    /// A definition in one of Eva's libraries.
    Library(Gc<'gc, Global<'gc>>),
    Unbound,
}

/// Looks `name` up at the top level. Unlike a use of the name, this loads nothing.
pub(super) fn meaning<'gc>(cx: Context<'gc>, name: &str) -> Meaning<'gc> {
    let top_level = cx.state.top_level;
    let global = top_level.find(cx, cx.intern(name)).map(Global::original);
    match global.filter(|global| global.is_bound()) {
        Some(global) if global.is_system() => Meaning::System(global.name.name()),
        Some(global) if global.is_builtin() => Meaning::Library(global),
        Some(global) => Meaning::Own(global),
        None => {
            let key = top_level
                .promised_key(name)
                .or_else(|| (CATALOG.top_level_key)(cx, name));
            key.map_or(Meaning::Unbound, Meaning::System)
        }
    }
}

/// Describes the program's own definition of `name`, or else each meaning that the name has in
/// Eva's libraries.
pub fn describe(runtime: &mut Runtime, name: &str) -> Vec<Documentation> {
    runtime.enter(|cx, _| {
        let original = match meaning(cx, name) {
            Meaning::Own(global) => return vec![describe_own(cx, name, global.value())],
            Meaning::System(key) => key,
            Meaning::Library(global) => global.name.name(),
            Meaning::Unbound => name,
        };
        match entries_named(name) {
            // The name may be a built-in one that was renamed on import.
            [] => entries_named(original.trim_start_matches('%')).to_vec(),
            entries => entries.to_vec(),
        }
    })
}

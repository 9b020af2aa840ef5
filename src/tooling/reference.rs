//! Documentation of names: those that come with Eva, and the program's own.

use std::sync::LazyLock;

use gc_arena::Gc;
use hashbrown::HashMap;

use crate::api::{Location, Runtime};
use crate::heap::syntax::{Clause, Expression, Node, Tree, VariableId};
use crate::heap::{
    BuiltinLibrary, Code, Environment, GcValue, Global, LibraryContents, RecordOperation,
    RecordProcedure, View,
};
use crate::printer::{Style, abbreviated};
use crate::runtime::catalog::{self, CATALOG};

/// How much of a variable's value is shown.
const VALUE_CHARS: usize = 60;

/// The documentation of one meaning of a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Documentation {
    /// The name, such as `substring`.
    pub name: String,
    /// How it is used, such as `(substring string start [end])`.
    pub signature: String,
    /// What it does, in one sentence.
    pub summary: String,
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
    for library in CATALOG.libraries {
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
        .and_then(|(_, rest)| rest.split_once("(begin"));
    let mut documented = HashMap::new();
    for library in CATALOG.libraries {
        if let LibraryContents::Text(imported) = library.contents
            && imports.is_some_and(|(imports, _)| imports.contains(library.name))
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

fn entries_named(name: &str) -> &'static [Documentation] {
    let all = reference();
    let rest = &all[all.partition_point(|entry| *entry.name < *name)..];
    &rest[..rest.partition_point(|entry| entry.name == name)]
}

/// Describes the program's own definition of `name`, or else each meaning that the name has in
/// Eva's libraries.
pub fn describe(runtime: &mut Runtime, name: &str) -> Vec<Documentation> {
    runtime.enter(|cx, _| {
        let global = Global::original(Environment::cell(cx, cx.state.top_level, cx.intern(name)));
        if global.is_bound() && !global.is_builtin() {
            return vec![describe_own(name, global.value())];
        }
        match entries_named(name) {
            // The name may be a built-in one that was renamed on import.
            [] => entries_named(global.name.name().trim_start_matches('%'))
                .iter()
                .filter(|_| global.is_bound())
                .cloned()
                .collect(),
            entries => entries.to_vec(),
        }
    })
}

fn describe_own(name: &str, value: GcValue<'_>) -> Documentation {
    let procedure = value
        .as_closure()
        .and_then(|closure| describe_code(name, closure.code()));
    let (signature, summary) = procedure.unwrap_or_else(|| match value.view() {
        View::RecordProcedure(procedure) => describe_record_procedure(name, &procedure),
        View::Macro(_) => (name.into(), "Is a macro.".into()),
        _ => {
            let value = abbreviated(value, Style::Write, VALUE_CHARS);
            (
                name.into(),
                format!("Is a variable whose value is {value}."),
            )
        }
    });
    Documentation {
        name: name.into(),
        signature,
        summary,
        libraries: Vec::new(),
    }
}

fn describe_record_procedure(name: &str, procedure: &RecordProcedure<'_>) -> (String, String) {
    let (record, fields) = (
        procedure.record_type.short_name(),
        &procedure.record_type.fields,
    );
    let (parameters, summary) = match procedure.operation {
        RecordOperation::Construct { ref arguments, .. } => {
            let given = arguments.iter().zip(fields);
            let mut given: Vec<_> = given
                .filter_map(|(position, field)| Some(((*position)?, field.name())))
                .collect();
            given.sort_unstable();
            (
                given.into_iter().map(|(_, field)| field).collect(),
                format!("Makes a record of the type {record}."),
            )
        }
        RecordOperation::Test => (
            vec!["obj"],
            format!("Tells whether obj is a record of the type {record}."),
        ),
        RecordOperation::Get(index) => (
            vec![record],
            format!("Returns the field {}.", fields[index].name()),
        ),
        RecordOperation::Set(index) => (
            vec![record, "value"],
            format!("Sets the field {}.", fields[index].name()),
        ),
    };
    (
        format!("({})", [vec![name], parameters].concat().join(" ")),
        summary,
    )
}

fn describe_code<'gc>(name: &str, code: Gc<'gc, Code<'gc>>) -> Option<(String, String)> {
    let tree = code.unit.tree.as_ref().filter(|_| !code.unit.is_builtin)?;
    let clauses = &tree[code.lambda].clauses;
    let signatures: Vec<_> = clauses
        .iter()
        .map(|clause| signature(name, tree, clause))
        .collect();
    let is_made_here = |node: &&Node| matches!(node.expression, Expression::Lambda(lambda) if lambda == code.lambda);
    let place = match tree.nodes.iter().find(is_made_here) {
        Some(node) => node.place,
        None => code.unit.source.and_then(|source| source.place),
    };
    let summary = place.map_or("Is a procedure.".into(), |place| {
        format!("Is a procedure, defined at {}.", Location::of(place))
    });
    Some((signatures.join(" or "), summary))
}

fn signature(name: &str, tree: &Tree<'_>, clause: &Clause) -> String {
    let mut words = vec![name.to_owned()];
    let written = |&parameter: &VariableId| {
        abbreviated(tree[parameter].name.into(), Style::Write, VALUE_CHARS)
    };
    words.extend(clause.parameters.iter().map(written));
    if clause.variadic {
        words.insert(words.len() - 1, ".".into());
    }
    format!("({})", words.join(" "))
}

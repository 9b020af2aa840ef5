//! The index of the builtins, special forms, constants and libraries that come with Eva.
//!
//! A *system name* is the key of one such item. One that starts with `%` is internal, and programs
//! see it only under an alias. The index is built once for the process and never changes; each
//! runtime makes an item's value when it first needs it.

use std::sync::LazyLock;

use hashbrown::HashMap;

use super::{jobs, prelude};
use crate::builtins;
use crate::expander::{self, SPECIAL_FORMS};
use crate::heap::syntax::SpecialIndex;
use crate::heap::{Builtin, BuiltinLibrary, Catalog, Context, Environment, GcValue};

pub(crate) static CATALOG: Catalog = Catalog {
    make,
    top_level_key,
    system_key,
    library,
};

/// A built-in value that is not declared as a builtin, a special form or a prelude definition.
struct Constant {
    name: &'static str,
    doc: &'static str,
    value: fn(Context<'_>) -> GcValue<'_>,
}

const CONSTANTS: &[Constant] = &[
    Constant {
        name: "true",
        doc: "Is `#t`.",
        value: |_| GcValue::TRUE,
    },
    Constant {
        name: "false",
        doc: "Is `#f`.",
        value: |_| GcValue::FALSE,
    },
    Constant {
        name: "the-empty-stream",
        doc: "Is the stream with no elements.",
        value: |_| GcValue::NULL,
    },
    Constant {
        name: "current-input-port",
        doc: "Is the parameter for the port that is read by default.",
        value: |cx| cx.state.current_input_port.into(),
    },
    Constant {
        name: "current-output-port",
        doc: "Is the parameter for the port that is written by default.",
        value: |cx| cx.state.current_output_port.into(),
    },
    Constant {
        name: "current-error-port",
        doc: "Is the parameter for the port that errors are written to.",
        value: |cx| cx.state.current_error_port.into(),
    },
];

#[derive(Clone, Copy)]
enum Item {
    Builtin(&'static Builtin),
    Special(SpecialIndex),
    Constant(&'static Constant),
    Prelude(prelude::Definition),
}

static ITEMS: LazyLock<HashMap<&'static str, Item>> = LazyLock::new(|| {
    let mut items = HashMap::with_capacity(1024);
    let builtins = builtins::all().chain(jobs::BUILTINS);
    items.extend(builtins.map(|builtin| (builtin.key, Item::Builtin(builtin))));
    items.extend(
        SPECIAL_FORMS
            .iter()
            .enumerate()
            .map(|(index, form)| (form.name, Item::Special(SpecialIndex(index)))),
    );
    items.extend(
        CONSTANTS
            .iter()
            .map(|constant| (constant.name, Item::Constant(constant))),
    );
    items.extend(
        prelude::definitions().map(|definition| (definition.name, Item::Prelude(definition))),
    );
    items
});

fn make<'gc>(cx: Context<'gc>, key: &str) -> Option<GcValue<'gc>> {
    match *ITEMS.get(key)? {
        Item::Builtin(builtin) => Some(builtin.into()),
        Item::Special(index) => Some(expander::special_form(cx, index)),
        Item::Constant(constant) => Some((constant.value)(cx)),
        Item::Prelude(definition) => definition.make(cx),
    }
}

fn system_key(name: &str) -> Option<&'static str> {
    ITEMS.get_key_value(name).map(|(key, _)| *key)
}

/// Top-level names that stand for a different system name. `ceil` is for programs written for
/// Heist.
const ALIASES: [(&str, &str); 2] = [("ceil", "ceiling"), ("/", "%/")];

/// Lists each name that a top level may see without an import, and the system name behind it.
pub(crate) fn top_level_names() -> impl Iterator<Item = (&'static str, &'static str)> {
    let keys = ITEMS.keys().filter(|key| !key.starts_with('%'));
    keys.map(|&key| (key, key)).chain(ALIASES)
}

/// Whether this top level sees `name` without an import.
pub(crate) fn is_provided(cx: Context<'_>, name: &str) -> bool {
    top_level_key(cx, name).is_some()
}

/// Whether the top level lacks `name` only because the prelude is not loaded.
pub(crate) fn is_left_out(cx: Context<'_>, name: &str) -> bool {
    !name.starts_with('%')
        && matches!(ITEMS.get(name), Some(Item::Prelude(_)))
        && !is_provided(cx, name)
}

/// Visits the names that `environment` has defined or imported.
pub(crate) fn each_own_name(environment: &Environment<'_>, visit: impl FnMut(&str)) {
    let names = environment.names.borrow();
    let defined = names.defined.keys().map(|name| -> &str { name.name() });
    defined
        .chain(names.promised.keys().map(|name| &**name))
        .for_each(visit);
}

/// Finds the system name that `name` stands for at this top level, which depends on the dialect and
/// on whether the prelude is loaded.
fn top_level_key(cx: Context<'_>, name: &str) -> Option<&'static str> {
    let alias = ALIASES.iter().find(|&&(alias, _)| alias == name);
    match (
        name,
        ITEMS.get_key_value(alias.map_or(name, |&(_, key)| key))?,
    ) {
        ("/", _) if !cx.settings().eva_dialect => Some("/"),
        ("!=", _) if !cx.settings().eva_dialect => None,
        _ if name.starts_with('%') => None,
        (_, (_, Item::Prelude(definition)))
            if !definition.is_essential && !cx.state.prelude_loaded.get() =>
        {
            None
        }
        (_, (key, _)) => Some(key),
    }
}

/// Finds the built-in library called `name`, such as `(scheme base)`.
fn library(name: &str) -> Option<BuiltinLibrary> {
    if let Some(&(_, text)) = prelude::LIBRARIES.iter().find(|(known, _)| *known == name) {
        return Some(BuiltinLibrary::Text(text));
    }
    let mut lines = prelude::EXPORTS.lines();
    lines.find(|&line| line == name)?;
    let words = lines
        .take_while(|line| line.starts_with(' '))
        .flat_map(str::split_ascii_whitespace);
    let export = |word: &'static str| {
        word.find("=%")
            .map_or((word, word), |at| (&word[..at], &word[at + 1..]))
    };
    Some(BuiltinLibrary::Exports(words.map(export).collect()))
}

/// Finds the first of Eva's libraries that exports `name`.
pub(crate) fn library_exporting(name: &str) -> Option<&'static str> {
    prelude::library_names().find(|candidate| match library(candidate) {
        Some(BuiltinLibrary::Exports(exports)) => exports.iter().any(|&(export, _)| export == name),
        Some(BuiltinLibrary::Text(text)) => prelude::library_exports(text).contains(&name),
        None => false,
    })
}

/// Returns the signature and the one-line summary of a system name.
pub(crate) fn documentation(key: &str) -> Option<(String, String)> {
    Some(match *ITEMS.get(key)? {
        Item::Builtin(builtin) => (builtin.signature(), builtin.doc.into()),
        Item::Special(index) => (
            SPECIAL_FORMS[index.0].usage.into(),
            SPECIAL_FORMS[index.0].doc.into(),
        ),
        Item::Constant(constant) => (constant.name.into(), constant.doc.into()),
        Item::Prelude(definition) => definition.documentation()?,
    })
}

//! The index of the builtins, special forms, constants and libraries that come with Eva.
//!
//! A *system name* is the key of one such item. One that starts with `%` is internal, and programs
//! see it only under an alias. The build script indexes the prelude and the libraries, and the
//! items that are written in Rust are indexed once for the process. Each runtime makes an item's
//! value when it first needs it.

use std::sync::LazyLock;

use hashbrown::HashMap;

use super::{jobs, prelude};
use crate::builtins;
use crate::debug::tracing;
use crate::expander::library::EVA_NAMES;
use crate::expander::{self, SPECIAL_FORMS};
use crate::heap::syntax::{SpecialIndex, Transformer};
use crate::heap::{
    Builtin, BuiltinLibrary, Catalog, Context, Environment, GcValue, LibraryContents, Macro,
};

// This has `LIBRARIES`.
include!(concat!(env!("OUT_DIR"), "/libraries.rs"));

pub(crate) static CATALOG: Catalog = Catalog {
    make,
    top_level_key,
    system_key,
    is_macro,
    libraries: LIBRARIES,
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
        name: "%amb-choices",
        doc: "Is a pair whose car lists the alternatives that `amb` has yet to try.",
        value: |cx| cx.list([GcValue::NULL]),
    },
    Constant {
        name: "%apply-stand-in",
        doc: "Is the macro that stands in for `apply` at an open call.",
        value: |cx| Macro::create(cx, None, Transformer::StandIn(cx.system("apply"))).into(),
    },
    Constant {
        name: "%eval-stand-in",
        doc: "Is the macro that stands in for the `eval` of the eva dialect at an open call.",
        value: |cx| Macro::create(cx, None, Transformer::StandIn(cx.system("%eval"))).into(),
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

static RUST_ITEMS: LazyLock<HashMap<&'static str, Item>> = LazyLock::new(|| {
    let mut items = HashMap::with_capacity(512);
    let builtins = builtins::all()
        .chain(jobs::BUILTINS)
        .chain(tracing::BUILTINS);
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
    items
});

/// Finds the item for a system name, and a static copy of the name.
fn find(key: &str) -> Option<(&'static str, Item)> {
    match RUST_ITEMS.get_key_value(key) {
        Some((&key, &item)) => Some((key, item)),
        None => prelude::Definition::named(key).map(|found| (found.name, Item::Prelude(found))),
    }
}

fn make<'gc>(cx: Context<'gc>, key: &str) -> Option<GcValue<'gc>> {
    match find(key)?.1 {
        Item::Builtin(builtin) => Some(builtin.into()),
        Item::Special(index) => Some(expander::special_form(cx, index)),
        Item::Constant(constant) => Some((constant.value)(cx)),
        Item::Prelude(definition) => definition.make(cx),
    }
}

fn system_key(name: &str) -> Option<&'static str> {
    find(name).map(|(key, _)| key)
}

/// Top-level names that stand for a different system name. `ceil` is for programs written for
/// Heist.
const ALIASES: [(&str, &str); 1] = [("ceil", "ceiling")];

/// Lists each name that a top level may see without an import, and the system name behind it.
pub(crate) fn top_level_names() -> impl Iterator<Item = (&'static str, &'static str)> {
    let keys = RUST_ITEMS.keys().copied().chain(prelude::names());
    keys.filter(|key| !key.starts_with('%'))
        .map(|key| (key, key))
        .chain(ALIASES)
        .chain(EVA_NAMES)
}

/// Whether Eva may give the top level a macro called `name`, other than a keyword such as `else`.
fn is_macro(name: &str) -> bool {
    match find(name) {
        Some((_, Item::Special(index))) => !SPECIAL_FORMS[index.0].is_auxiliary(),
        Some((_, Item::Prelude(definition))) => definition.is_macro(),
        _ => false,
    }
}

/// Whether this top level sees `name` without an import.
pub(crate) fn is_provided(cx: Context<'_>, name: &str) -> bool {
    top_level_key(cx, name).is_some()
}

/// Whether the top level lacks `name` only because the prelude is not loaded.
pub(crate) fn is_left_out(cx: Context<'_>, name: &str) -> bool {
    !name.starts_with('%')
        && !cx.state.prelude_loaded.get()
        && prelude::Definition::named(name).is_some()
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
    let of_dialect = EVA_NAMES.iter().filter(|_| cx.settings().eva_dialect);
    let alias = ALIASES
        .iter()
        .chain(of_dialect)
        .find(|&&(alias, _)| alias == name);
    match (name, find(alias.map_or(name, |&(_, key)| key))?) {
        ("amb", _) if !cx.settings().has_amb => None,
        _ if name.starts_with('%') => None,
        (_, (_, Item::Prelude(definition)))
            if !definition.is_essential() && !cx.state.prelude_loaded.get() =>
        {
            None
        }
        (_, (key, _)) => Some(key),
    }
}

/// Lists the names that `library` exports, unless it is only another name for a library.
pub(crate) fn exported_names(library: &BuiltinLibrary) -> Vec<&'static str> {
    match library.contents {
        LibraryContents::Exports(words) => {
            LibraryContents::keys(words).map(|(name, _)| name).collect()
        }
        LibraryContents::Text(text) => declared_exports(text),
        LibraryContents::Alias(_) => Vec::new(),
    }
}

/// Lists the names that the library in `text` exports. The text must have one `export` declaration,
/// with an `import` after it.
fn declared_exports(text: &str) -> Vec<&str> {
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

/// Finds the first of Eva's libraries that exports `name`.
pub(crate) fn library_exporting(name: &str) -> Option<&'static str> {
    // The hint for every unbound variable asks this, and listing the exports takes a scan of each source.
    static EXPORTERS: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
        let exports = |library: &'static BuiltinLibrary| {
            let names = exported_names(library).into_iter();
            names.map(|name| (name, library.name))
        };
        LIBRARIES.iter().rev().flat_map(exports).collect()
    });
    EXPORTERS.get(name).copied()
}

/// Returns the signature and the one-line summary of a system name.
pub(crate) fn documentation(key: &str) -> Option<(String, String)> {
    Some(match find(key)?.1 {
        Item::Builtin(builtin) => (builtin.signature(), builtin.doc.into()),
        Item::Special(index) => (
            SPECIAL_FORMS[index.0].usage.into(),
            SPECIAL_FORMS[index.0].doc.into(),
        ),
        Item::Constant(constant) => (constant.name.into(), constant.doc.into()),
        Item::Prelude(definition) => definition.documentation()?,
    })
}

/// Returns the prelude from where it defines the system name `key`, if it does.
pub(crate) fn prelude_text(key: &str) -> Option<&'static str> {
    prelude::Definition::named(key).map(prelude::Definition::text)
}

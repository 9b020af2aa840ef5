//! Defining a library again from the file that defined it before.
//!
//! The body runs in the environment that the library already has. An imported variable follows its
//! origin, so importers see the new values at once. What remains is to give them the names that are
//! new, and the macros, since `define-syntax` makes a new binding.

use gc_arena::Gc;

use super::LibraryName;
use super::imports::{Exports, bind, defined_name, modified, unwrap_set};
use crate::heap::{Context, Environment, Export, GcValue, Global, Outcome, Source, edit};
use crate::printer::{self, Style};
use crate::reader;

/// Returns the environment of the library that `definition` defines, if an earlier reading of the same
/// file has defined it.
pub(crate) fn earlier_environment<'gc>(
    cx: Context<'gc>,
    definition: GcValue<'gc>,
) -> Option<Gc<'gc, Environment<'gc>>> {
    let registry = cx.state.registry.borrow();
    let home = registry.loads.libraries.get(&defined_name(definition)?)?;
    Source::reads_again(
        cx,
        definition.place()?.source,
        home.file.as_deref(),
        home.source,
    )
    .then_some(home.environment)
}

/// Notes that `importer` has imported `set`, which names one of the program's libraries. The set is
/// kept as text, so that it does not keep its source alive.
pub(super) fn note_import<'gc>(
    cx: Context<'gc>,
    importer: Gc<'gc, Environment<'gc>>,
    set: GcValue<'gc>,
) -> Outcome<'gc, ()> {
    let text = printer::to_string(cx, set, Style::Write)?.into_boxed_str();
    let sets = &mut edit!(cx, importer => Environment.names).import_sets;
    if !sets.contains(&text) {
        cx.charge(text.len());
        cx.grow(sets, |sets| sets.push(text));
    }
    Ok(())
}

/// Updates those who have imported the library `key`, whose body has run in `home` once more, and
/// whose exports have gone from `before` to `after`.
pub(super) fn update_importers<'gc>(
    cx: Context<'gc>,
    key: &str,
    home: Gc<'gc, Environment<'gc>>,
    [before, after]: [&Exports<'gc>; 2],
) -> Outcome<'gc, ()> {
    for importer in cx.own_environments() {
        follow_new_macros(cx, importer, home);
        let sets = importer.names.borrow().import_sets.clone();
        for text in sets {
            let Some((set, _)) = reader::read_text(cx, &text)? else {
                continue;
            };
            let (name, modifiers) = unwrap_set(cx, set)?;
            if LibraryName::parse(name)?.key() != key {
                continue;
            }
            // A set that asks for a name which is no longer exported keeps what it has.
            let [before, after] = [before, after]
                .map(|exports| modified(cx, exports.clone(), &modifiers).unwrap_or_default());
            for (name, export) in after {
                cx.work(before.len())?;
                let is_new = !before
                    .iter()
                    .any(|old| old.0 == name && is_same(old.1, export));
                let is_own = |global: Gc<'gc, Global<'gc>>| {
                    global.is_bound() && Gc::ptr_eq(Global::original(global), global)
                };
                if is_new && !importer.find(cx, name).is_some_and(is_own) {
                    bind(cx, importer, name, export);
                }
            }
        }
    }
    Ok(())
}

fn is_same<'gc>(one: Export<'gc>, other: Export<'gc>) -> bool {
    matches!((one, other), (Export::Global(one), Export::Global(other)) if Gc::ptr_eq(one, other))
}

/// Points each macro that `importer` has from `home`, by any route, at the binding that is current.
fn follow_new_macros<'gc>(
    cx: Context<'gc>,
    importer: Gc<'gc, Environment<'gc>>,
    home: Gc<'gc, Environment<'gc>>,
) {
    let globals = Vec::from_iter(importer.names.borrow().defined.values().copied());
    for global in globals {
        let old = Global::original(global);
        if old.is_retired()
            && let Some(new) = home.find(cx, old.name).filter(|new| new.has_place_of(&old))
        {
            Global::import(cx, global, new);
        }
    }
}

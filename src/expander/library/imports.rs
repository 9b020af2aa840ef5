//! Parses import sets, finds the libraries that they need, and binds the names that they import.

use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use super::{LibraryName, files, keyword_form, malformed, redefining, supplied, tracking};
use crate::expander::noting::note_import;
use crate::heap::{
    BuiltinLibrary, Context, Cursor, Environment, Export, GcValue, Global, LibraryContents, List,
    Loadable, Outcome, Problem, Setting, Symbol, Throw,
};
use crate::reader;

pub(super) type Exports<'gc> = Vec<(Symbol<'gc>, Export<'gc>)>;

/// Splits an import set into the library's name and the modifiers around it, such as `(only ...)`,
/// innermost first.
pub(super) fn unwrap_set<'gc>(
    cx: Context<'gc>,
    mut set: GcValue<'gc>,
) -> Outcome<'gc, (GcValue<'gc>, Vec<GcValue<'gc>>)> {
    let mut modifiers = Vec::new();
    while let Some(("only" | "except" | "prefix" | "rename", operands)) = keyword_form(set)
        && let Some(&inner) = operands.first().filter(|inner| inner.as_pair().is_some())
    {
        cx.work(1)?;
        if modifiers.len() > crate::expander::MAX_DEPTH as usize {
            return Err(crate::expander::too_deep());
        }
        modifiers.push(std::mem::replace(&mut set, inner));
    }
    modifiers.reverse();
    Ok((set, modifiers))
}

/// The key in the registry for the exports of a built-in library. It is no library's name, so a
/// program may have a library of the same name while Eva's other libraries still import this one.
pub(super) fn built_in_key(name: &str) -> String {
    format!("built-in {name}")
}

/// Finds the first library in `sets` that `importer` needs and that is not loaded. Returns its
/// `define-library` form, and whether it is one of Eva's own. `loading` lists the definitions whose
/// imports led here, innermost first, so that a cycle can be reported.
pub(crate) fn missing_library<'gc>(
    cx: Context<'gc>,
    importer: &Environment<'gc>,
    sets: List<'gc>,
    loading: List<'gc>,
) -> Outcome<'gc, Option<(GcValue<'gc>, bool)>> {
    for set in sets.iter() {
        let (name, _) = unwrap_set(cx, set)?;
        let library = LibraryName::parse(name)?;
        let key = library.key();
        if !importer.is_builtin() && is_registered(cx, &key) {
            match outdated_definition(cx, &key)? {
                Some(definition) => return Ok(Some((definition, false))),
                None => continue,
            }
        }
        let at_name = |throw: Throw<'gc>| throw.at(name.place());
        let cycle = cycle_through(&key, loading);
        let Some(built_in) = cx.state.catalog.library(&key) else {
            if let Some(cycle) = cycle {
                let message = format!("libraries import each other in a cycle: {cycle}");
                return Err(at_name(Throw::syntax(message, &[])));
            }
            let definition = read_definition(cx, &library, name).map_err(at_name)?;
            return Ok(Some((definition, false)));
        };
        if !built_in.is_standard
            && !importer.is_builtin()
            && cycle.is_none()
            && let Some(source) = open_library(cx, &library, name).map_err(at_name)?
            && let Some(definition) = definition_in(cx, source, &key).map_err(at_name)?
        {
            return Ok(Some((definition, false)));
        }
        if let Some(definition) = unloaded_built_in(cx, built_in)? {
            return Ok(Some((definition, true)));
        }
    }
    Ok(None)
}

/// If a reload is under way and has yet to reach the library `key`, reads its new definition. So a
/// library is loaded again before any other that imports it.
pub(crate) fn outdated_definition<'gc>(
    cx: Context<'gc>,
    key: &str,
) -> Outcome<'gc, Option<GcValue<'gc>>> {
    let is_outdated = cx.state.registry.borrow().loads.outdated.contains(key);
    let path = is_outdated.then(|| tracking::path_of(cx, &Loadable::Library(key.into())));
    let Some(path) = path.flatten() else {
        return Ok(None);
    };
    let definition = required_definition(cx, files::open_source(cx, &path)?, key)?;
    cx.registry_mut().loads.outdated.remove(key);
    Ok(Some(definition))
}

fn is_registered(cx: Context<'_>, key: &str) -> bool {
    cx.state.registry.borrow().libraries.contains_key(key)
}

/// Describes the cycle that importing the library `key` would close, if it is among `loading`.
fn cycle_through(key: &str, loading: List<'_>) -> Option<String> {
    let mut chain: Vec<_> = loading.iter().filter_map(defined_name).collect();
    chain.truncate(chain.iter().position(|waiting| waiting == key)? + 1);
    chain.reverse();
    Some(format!("{} -> {key}", chain.join(" -> ")))
}

/// Returns the `define-library` form of `library` if that has yet to run. A library that only gives
/// out system names is loaded at once.
fn unloaded_built_in<'gc>(
    cx: Context<'gc>,
    library: &'static BuiltinLibrary,
) -> Outcome<'gc, Option<GcValue<'gc>>> {
    let library = cx.state.catalog.original(library);
    let key = built_in_key(library.name);
    match library.contents {
        _ if is_registered(cx, &key) => Ok(None),
        LibraryContents::Text(text) => Ok(reader::read_text(cx, text)?.map(|(form, _)| form)),
        LibraryContents::Exports(words) => {
            let exports = LibraryContents::keys(words)
                .map(|(name, key)| (cx.intern(name), Export::System(key)))
                .collect();
            cx.register_library(key, exports);
            Ok(None)
        }
        LibraryContents::Alias(_) => Ok(None),
    }
}

/// The exports of the loaded library that `importer` knows as `key`.
fn exports_of<'gc>(cx: Context<'gc>, importer: &Environment<'gc>, key: &str) -> Exports<'gc> {
    let (catalog, registry) = (cx.state.catalog, cx.state.registry.borrow());
    let own = registry
        .libraries
        .get(key)
        .filter(|_| !importer.is_builtin());
    let built_in = || {
        let library = catalog.original(catalog.library(key)?);
        registry.libraries.get(&built_in_key(library.name))
    };
    own.or_else(built_in).cloned().unwrap_or_default()
}

pub(super) fn defined_name(definition: GcValue<'_>) -> Option<String> {
    let ("define-library", operands) = keyword_form(definition)? else {
        return None;
    };
    LibraryName::parse(*operands.first()?)
        .ok()
        .map(|name| name.key())
}

fn read_definition<'gc>(
    cx: Context<'gc>,
    library: &LibraryName,
    name: GcValue<'gc>,
) -> Outcome<'gc> {
    let key = library.key();
    let Some(source) = open_library(cx, library, name)? else {
        let tried: Vec<_> = files::library_paths(cx, library, name.place())
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        let missing =
            |detail: &str| Throw::new(Problem::File(format!("no library {key}{detail}")), &[]);
        return Err(match tried.is_empty() {
            true => {
                missing(", and files are not available in the sandbox").due_to(Setting::AllowFiles)
            }
            false => missing(&format!("; tried {}", tried.join(", "))),
        });
    };
    required_definition(cx, source, &key)
}

fn required_definition<'gc>(
    cx: Context<'gc>,
    source: Gc<'gc, Cursor<'gc>>,
    key: &str,
) -> Outcome<'gc> {
    definition_in(cx, source, key)?.ok_or_else(|| {
        Throw::syntax(
            format!("{} does not define the library {key}", source.source.name),
            &[],
        )
    })
}

/// Opens the source that the host supplies for `library`, or else its file. `name` is its name in the
/// import set.
fn open_library<'gc>(
    cx: Context<'gc>,
    library: &LibraryName,
    name: GcValue<'gc>,
) -> Outcome<'gc, Option<Gc<'gc, Cursor<'gc>>>> {
    if let Some(source) = supplied::open(cx, library)? {
        return Ok(Some(source));
    }
    let paths = files::library_paths(cx, library, name.place());
    let path = paths.iter().find(|path| path.is_file());
    path.map(|path| files::open_source(cx, path)).transpose()
}

/// Finds the `define-library` form for the library `key` in `source`.
fn definition_in<'gc>(
    cx: Context<'gc>,
    source: Gc<'gc, Cursor<'gc>>,
    key: &str,
) -> Outcome<'gc, Option<GcValue<'gc>>> {
    tracking::begin_library(cx, key, &source.source);
    let mut forms = files::read_all(cx, source)?.into_iter();
    Ok(forms.find(|&form| defined_name(form).as_deref() == Some(key)))
}

/// Binds the names that `sets` import, from libraries that are already loaded. If any set has an
/// error, no name is bound.
pub(crate) fn bind_imports<'gc>(
    cx: Context<'gc>,
    environment: Gc<'gc, Environment<'gc>>,
    sets: List<'gc>,
) -> Outcome<'gc, ()> {
    let (mut imports, mut own_sets) = (Vec::new(), Vec::new());
    for set in sets.iter() {
        let (name, modifiers) = unwrap_set(cx, set)?;
        let key = LibraryName::parse(name)?.key();
        imports.append(&mut modified(
            cx,
            exports_of(cx, &environment, &key),
            &modifiers,
        )?);
        own_sets.extend(cx.library_environment(&key).map(|_| set));
    }
    for set in own_sets {
        redefining::note_import(cx, environment, set)?;
    }
    for (name, export) in imports {
        bind(cx, environment, name, export);
    }
    Ok(())
}

pub(super) fn bind<'gc>(
    cx: Context<'gc>,
    environment: Gc<'gc, Environment<'gc>>,
    name: Symbol<'gc>,
    export: Export<'gc>,
) {
    // The scan of a source knows Eva's macros only by their own names.
    if matches!(export, Export::System(key) if key != name.name() && (cx.state.catalog.is_macro)(key))
    {
        cx.note_macro_name(name);
    }
    let origin = match export {
        Export::System(key) if environment.find(cx, name).is_none() => {
            return Environment::promise(cx, environment, name.name(), key);
        }
        Export::System(key) => cx.system_global(key),
        Export::Global(origin) => origin,
    };
    let copy = Environment::cell(cx, environment, name);
    Global::import(cx, copy, origin);
    if !copy.is_bound() {
        cx.with_check(|check| check.imported.push(copy));
    }
}

/// What is left of `exports` after the `modifiers` of an import set, under the names that they give.
pub(super) fn modified<'gc>(
    cx: Context<'gc>,
    mut exports: Exports<'gc>,
    modifiers: &[GcValue<'gc>],
) -> Outcome<'gc, Exports<'gc>> {
    for &modifier in modifiers {
        note_import(cx, modifier, &exports);
        modify(cx, &mut exports, modifier).map_err(|throw| throw.at(modifier.place()))?;
    }
    Ok(exports)
}

fn modify<'gc>(
    cx: Context<'gc>,
    exports: &mut Exports<'gc>,
    modifier: GcValue<'gc>,
) -> Outcome<'gc, ()> {
    let (keyword, operands) = keyword_form(modifier).unwrap_or_default();
    cx.work(exports.len() + operands.len())?;
    // If a renaming has given two exports one name, the first is meant.
    let names = exports.iter().map(|&(name, _)| GcValue::from(name));
    let positions: HashMap<_, _> = names.zip(0..exports.len()).rev().collect();
    let position = |name: GcValue<'gc>| {
        positions.get(&name).copied().ok_or_else(|| {
            Throw::syntax(
                format!("the import set of {keyword} does not have"),
                &[name],
            )
        })
    };
    match (keyword, operands.get(1..).unwrap_or_default()) {
        ("only", names) => {
            *exports = names
                .iter()
                .map(|&name| Ok(exports[position(name)?]))
                .collect::<Outcome<_>>()?
        }
        ("except", names) => {
            names
                .iter()
                .try_for_each(|&name| position(name).map(drop))?;
            let names: HashSet<_> = names.iter().copied().collect();
            exports.retain(|&(name, _)| !names.contains(&GcValue::from(name)));
        }
        ("prefix", &[prefix]) if let Some(prefix) = prefix.as_symbol() => {
            for (name, _) in exports {
                cx.check_room(0)?;
                *name = cx.intern(&[prefix.name(), name.name()].concat());
            }
        }
        ("rename", renamings) => {
            let renaming = |&renaming: &GcValue<'gc>| match renaming.to_vec().as_deref() {
                Some(&[old, new]) if let Some(new) = new.as_symbol() => Ok((position(old)?, new)),
                _ => Err(malformed("(old new)", renaming)),
            };
            for (position, new) in renamings
                .iter()
                .map(renaming)
                .collect::<Outcome<Vec<_>>>()?
            {
                exports[position].0 = new;
            }
        }
        _ => return Err(malformed("an import set", modifier)),
    }
    Ok(())
}

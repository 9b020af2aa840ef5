//! Parses import sets, finds the libraries that they need, and binds the names that they import.

use gc_arena::Gc;

use super::{LibraryName, files, keyword_form, malformed};
use crate::heap::{
    BuiltinLibrary, Context, Environment, Export, GcValue, Global, List, Outcome, Problem, Setting,
    Symbol, Throw, edit,
};
use crate::reader;

type Exports<'gc> = Vec<(Symbol<'gc>, Export<'gc>)>;

/// Splits an import set into the library's name and the modifiers around it, such as `(only ...)`,
/// innermost first.
fn unwrap_set<'gc>(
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

/// Finds the first library in `sets` that is not loaded. Returns its `define-library` form, and
/// whether it is one of Eva's own. `loading` lists the definitions whose imports led here,
/// innermost first, so that a cycle can be reported.
pub(crate) fn missing_library<'gc>(
    cx: Context<'gc>,
    sets: List<'gc>,
    loading: List<'gc>,
) -> Outcome<'gc, Option<(GcValue<'gc>, bool)>> {
    for set in sets.iter() {
        let (name, _) = unwrap_set(cx, set)?;
        let library = LibraryName::parse(name)?;
        let key = library.key();
        if cx.state.registry.borrow().libraries.contains_key(&key) {
            continue;
        }
        let mut chain: Vec<_> = loading.iter().filter_map(defined_name).collect();
        if let Some(start) = chain.iter().position(|waiting| *waiting == key) {
            chain.truncate(start + 1);
            chain.reverse();
            let message = format!(
                "libraries import each other in a cycle: {} -> {key}",
                chain.join(" -> ")
            );
            return Err(Throw::syntax(message, &[]).at(name.place()));
        }
        match (cx.state.catalog.library)(&key) {
            Some(BuiltinLibrary::Exports(names)) => {
                let exports = names
                    .into_iter()
                    .map(|(name, key)| (cx.intern(name), Export::System(key)))
                    .collect();
                cx.registry_mut().libraries.insert(key, exports);
            }
            Some(BuiltinLibrary::Text(text)) => {
                return Ok(reader::read_text(cx, text)?.map(|(form, _)| (form, true)));
            }
            None => {
                return Ok(Some((
                    read_definition(cx, &library, name).map_err(|throw| throw.at(name.place()))?,
                    false,
                )));
            }
        }
    }
    Ok(None)
}

fn defined_name(definition: GcValue<'_>) -> Option<String> {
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
    let (key, paths) = (
        library.key(),
        files::library_paths(cx, library, name.place()),
    );
    let Some(path) = paths.iter().find(|path| path.is_file()) else {
        let tried: Vec<_> = paths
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
    let forms = files::read_all(cx, files::open_source(cx, path)?)?;
    let definition = forms
        .into_iter()
        .find(|&form| defined_name(form).as_ref() == Some(&key));
    definition.ok_or_else(|| {
        Throw::syntax(
            format!("{} does not define the library {key}", path.display()),
            &[],
        )
    })
}

/// Binds the names that `sets` import, from libraries that are already loaded. If any set has an
/// error, no name is bound.
pub(crate) fn bind_imports<'gc>(
    cx: Context<'gc>,
    environment: Gc<'gc, Environment<'gc>>,
    sets: List<'gc>,
) -> Outcome<'gc, ()> {
    let mut imports = Vec::new();
    for set in sets.iter() {
        let (name, modifiers) = unwrap_set(cx, set)?;
        let key = LibraryName::parse(name)?.key();
        let mut exports = cx
            .state
            .registry
            .borrow()
            .libraries
            .get(&key)
            .cloned()
            .unwrap_or_default();
        for modifier in modifiers {
            modify(cx, &mut exports, modifier).map_err(|throw| throw.at(modifier.place()))?;
        }
        imports.append(&mut exports);
    }
    for (name, export) in imports {
        let origin = match export {
            Export::System(key) if environment.find(cx, name).is_none() => {
                edit!(cx, environment => Environment.names)
                    .promised
                    .insert(name.name().into(), key);
                continue;
            }
            Export::System(key) => cx.system_global(key),
            Export::Global(origin) => origin,
        };
        Global::import(cx, Environment::cell(cx, environment, name), origin);
    }
    Ok(())
}

fn modify<'gc>(
    cx: Context<'gc>,
    exports: &mut Exports<'gc>,
    modifier: GcValue<'gc>,
) -> Outcome<'gc, ()> {
    let (keyword, operands) = keyword_form(modifier).unwrap_or_default();
    cx.work(exports.len() * operands.len())?;
    let position = |name: GcValue<'gc>| {
        let position = exports
            .iter()
            .position(|&(exported, _)| name == exported.into());
        position.ok_or_else(|| {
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
            exports.retain(|&(name, _)| !names.contains(&name.into()));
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

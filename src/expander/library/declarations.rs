//! Parses the declarations of a `define-library`, and registers the library once its body has run.

use gc_arena::Gc;

use super::imports::built_in_key;
use super::redefining::update_importers;
use super::{LibraryName, choose_clause, include, keyword_form, malformed, tracking};
use crate::expander::noting::note_exports;
use crate::heap::{
    Context, Environment, Export, GcValue, LibraryHome, List, Loadable, Outcome, Pair, Throw,
};

/// How deeply `include-library-declarations` and `cond-expand` may be nested.
const MAX_NESTING: usize = 200;

/// The declarations of a library, sorted by kind.
#[derive(Default)]
pub(crate) struct Declarations<'gc> {
    pub imports: Vec<GcValue<'gc>>,
    pub exports: Vec<GcValue<'gc>>,
    pub body: Vec<GcValue<'gc>>,
    /// The `export` declarations as they were written.
    export_forms: Vec<GcValue<'gc>>,
}

impl<'gc> Declarations<'gc> {
    pub fn of(cx: Context<'gc>, form: GcValue<'gc>) -> Outcome<'gc, Self> {
        let parts = form.to_vec().unwrap_or_default();
        let [_, name, declarations @ ..] = &parts[..] else {
            return Err(malformed(
                "(define-library (name ...) declaration ...)",
                form,
            ));
        };
        LibraryName::parse(*name)?;
        let mut sorted = Self::default();
        sorted
            .add(cx, declarations, 0)
            .map_err(|throw| throw.at(form.place()))?;
        cx.with_encounters(|encounters| {
            encounters.exports.insert(form, sorted.export_forms.clone())
        });
        Ok(sorted)
    }

    fn add(
        &mut self,
        cx: Context<'gc>,
        declarations: &[GcValue<'gc>],
        nesting: usize,
    ) -> Outcome<'gc, ()> {
        if nesting > MAX_NESTING {
            let message = format!(
                "library declarations are nested more than {MAX_NESTING} levels deep; \
                 does a file include itself?"
            );
            return Err(Throw::syntax(message, &[]));
        }
        for &declaration in declarations {
            cx.work(1)?;
            let rest = declaration.as_pair().map_or(GcValue::NULL, Pair::cdr);
            match keyword_form(declaration) {
                Some(("import", sets)) => self.imports.extend(sets),
                Some(("export", names)) => {
                    self.exports.extend(names);
                    self.export_forms.push(declaration);
                }
                Some(("begin", forms)) => self.body.extend(forms),
                Some((kind @ ("include" | "include-ci"), _)) => {
                    self.body
                        .extend(include(cx, kind, rest, declaration.place())?);
                }
                Some((kind @ "include-library-declarations", _)) => {
                    self.add(
                        cx,
                        &include(cx, kind, rest, declaration.place())?,
                        nesting + 1,
                    )?;
                }
                Some(("cond-expand", _)) => {
                    self.add(
                        cx,
                        &choose_clause(cx, rest)?.to_vec().unwrap_or_default(),
                        nesting + 1,
                    )?;
                }
                _ => return Err(malformed("a library declaration", declaration)),
            }
        }
        Ok(())
    }
}

/// Makes the library that `form` defines available, now that its body has run in `environment`.
pub(crate) fn register<'gc>(
    cx: Context<'gc>,
    form: GcValue<'gc>,
    environment: Gc<'gc, Environment<'gc>>,
    exports: List<'gc>,
) -> Outcome<'gc, ()> {
    let name = LibraryName::parse(form.pairs().nth(1).map_or(form, Pair::car))?;
    note_exports(cx, form, environment);
    let export = |spec: GcValue<'gc>| {
        let (inner, outer) = match keyword_form(spec) {
            Some(("rename", names)) if names.len() == 2 => (names[0], names[1]),
            _ => (spec, spec),
        };
        let names = inner.as_symbol().zip(outer.as_symbol());
        let (inner, outer) =
            names.ok_or_else(|| malformed("a name or (rename inner outer)", spec))?;
        let global = Environment::cell(cx, environment, inner);
        if !global.is_bound() && cx.with_check(|check| check.may_define(global)) != Some(true) {
            return Err(Throw::syntax(
                format!("{} exports a name that it does not define:", name.key()),
                &[inner.into()],
            ));
        }
        Ok((outer, Export::Global(global)))
    };
    let exports = exports
        .iter()
        .map(export)
        .collect::<Outcome<_>>()
        .map_err(|throw| throw.at(form.place()))?;
    let key = name.key();
    if environment.is_builtin() {
        cx.register_library(built_in_key(&key), exports);
        return Ok(());
    }
    if cx
        .library_environment(&key)
        .is_some_and(|old| Gc::ptr_eq(old, environment))
    {
        let before = cx.state.registry.borrow().libraries.get(&key).cloned();
        update_importers(
            cx,
            &key,
            environment,
            [&before.unwrap_or_default(), &exports],
        )?;
    }
    let source = form.place().map(|place| place.source);
    let home = LibraryHome {
        environment,
        file: source.and_then(|source| source.canonical_path(cx)),
        source: source.map(Gc::downgrade),
    };
    tracking::end(cx, &Loadable::Library(key.clone()));
    cx.note_library(key.clone(), home);
    cx.register_library(key, exports);
    Ok(())
}

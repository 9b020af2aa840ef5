//! The primitive steps of `eval`, `load` and `import` (R7RS 6.12 and 5.6).
//!
//! Scheme code must run between the steps, so `prelude/scheme/eval.scm` strings them together. A
//! job is the expansion and compilation of one form: it is made here, and run by `runtime::jobs`.

use std::path::Path;

use gc_arena::Gc;

use super::declare::builtins;
use crate::expander::{self, Rewritten, library};
use crate::heap::syntax::{Fact, Surroundings};
use crate::heap::{
    Context, Control, Cursor, Environment, EnvironmentKind, GcValue, Job, List, Outcome, Place,
    Symbol, Text, Throw,
};
use crate::reader;

builtins! {
    /// Returns the environment of the REPL.
    "interaction-environment"(cx) { cx.state.top_level }

    /// Returns the list of the features that `cond-expand` finds present.
    "features"(cx) { cx.list(library::features(cx).iter().map(|feature| cx.symbol(feature))) }

    /// In the `eva` dialect, evaluates `form` in `environment`, or else in the scope of the call.
    #[shown_as("eval")]
    "%eval"(_, form: GcValue, environment: Option<GcValue>) = Control::Eval;

    /// Returns a job that evaluates `form` in `environment`, or at the top level if that is `#f`.
    "%eval-job"(cx, form: GcValue, environment: GcValue) {
        cx.learn(Fact::Evaluation);
        let (environment, changes) = (environment.unpack(), expander::scan_form(cx, form, false)?);
        let surroundings = Surroundings { falls_back: environment.is_none(), changes };
        expander::form_job(cx, form, environment.unwrap_or_else(|| cx.main_environment()), None, surroundings)
    }

    /// Lists a job for each of `forms`, which are the text of a library or a program.
    "%body-jobs"(cx, forms: List, environment: Gc<Environment>) {
        cx.reserve_each(forms.len, size_of::<Job>())?;
        let body = cx.cons(cx.symbol("begin"), cx.list(forms.iter().collect::<Vec<_>>()));
        let changes = if environment.is_builtin() { None } else { expander::scan_form(cx, body, true)? };
        let surroundings = Surroundings { falls_back: false, changes };
        let jobs = forms.iter().map(|form| expander::form_job(cx, form, environment, form.place(), surroundings).into());
        cx.list(jobs.collect::<Vec<GcValue>>())
    }

    /// Returns a one-element list of the expansion of `form`, or the transformer to call for it, or `#f`.
    "%expand-once"(cx, form: GcValue, environment: Gc<Environment>) {
        match expander::rewrite(cx, form, environment)? {
            Rewritten::Into(expansion) => cx.list([expansion]),
            Rewritten::By(transformer) => transformer,
            Rewritten::NoFurther => GcValue::FALSE,
        }
    }

    /// Returns a cursor on the file `name`, or `#f` for the prelude, which is loaded at once.
    "%open-source"(cx, name: Gc<Text>) {
        open_source(cx, &name.to_string()).map_err(|throw| throw.by("load"))?
    }

    /// Returns a job that evaluates the next form of `cursor`, or `#f` at its end.
    "%next-job"(cx, cursor: Gc<Cursor>, environment: Gc<Environment>) {
        expander::scan_source(cx, cursor)?;
        reader::read_source(cx, cursor)?.map(|read| expander::source_job(cx, &cursor, read, environment))
    }

    /// Tells whether the value of each form of `cursor` is to be written.
    "%prints-values?"(_, cursor: Gc<Cursor>) { cursor.prints_values.get() }

    /// Lists a job for each form of `job` if its own form is a `begin`, or else returns `#f`.
    "%jobs-of-begin"(cx, job: Gc<Job>) { expander::jobs_of_begin(cx, &job)? }

    /// Marks `cursor` as the source being loaded, until the parameter bindings are restored.
    "%bind-source!"(cx, cursor: Gc<Cursor>) { cx.bind_parameter(cx.state.current_source, cursor.into()) }

    /// Notes that `environment` is about to evaluate the forms of `cursor`.
    "%begin-load!"(cx, cursor: Gc<Cursor>, environment: Gc<Environment>) {
        if Gc::ptr_eq(environment, cx.state.top_level) {
            library::tracking::begin_file(cx, &cursor.source);
        }
    }

    /// Notes that all the forms of `cursor` have been evaluated.
    "%end-load!"(cx, cursor: Gc<Cursor>) { library::tracking::end_file(cx, &cursor.source) }

    /// Returns the environment of the library of `definition` if its file is being loaded again, or `#f`.
    "%earlier-environment"(cx, definition: GcValue) { library::earlier_environment(cx, definition) }

    /// Returns an environment with no names.
    "%make-environment"(cx, is_builtin: GcValue) {
        cx.alloc(Environment::new(if is_builtin.is_true() { EnvironmentKind::BuiltinLibrary } else { EnvironmentKind::Closed }))
    }

    /// Finds an unloaded library that `sets` need, as `(definition . is-builtin)`, or returns `#f`.
    "%missing-library"(cx, who: Symbol, importer: Gc<Environment>, sets: GcValue, loading: List) {
        let missing = library::missing_library(cx, &importer, import_sets(sets)?, loading).map_err(|throw| throw.by(who.name()))?;
        missing.map(|(definition, is_builtin)| cx.cons(definition, is_builtin.into()))
    }

    /// Binds the names of `sets` in `environment`.
    "%bind-imports!"(cx, who: Symbol, environment: Gc<Environment>, sets: GcValue) {
        library::bind_imports(cx, environment, import_sets(sets)?).map_err(|throw| throw.by(who.name()))?;
    }

    /// Returns a list of the import sets, the body and the exports of `definition`.
    "%library-parts"(cx, definition: GcValue) {
        let library::Declarations { imports, exports, body, .. } =
            library::Declarations::of(cx, definition).map_err(|throw| throw.by("define-library"))?;
        cx.list([imports, body, exports].map(|part| cx.list(part)))
    }

    /// Makes the library of `definition` available.
    "%register-library!"(cx, definition: GcValue, environment: Gc<Environment>, exports: List) {
        library::register(cx, definition, environment, exports).map_err(|throw| throw.by("define-library"))?
    }
}

fn import_sets(sets: GcValue<'_>) -> Outcome<'_, List<'_>> {
    sets.unpack().ok_or_else(|| {
        Throw::syntax(
            "bad syntax: expected a list of import sets, but got",
            &[sets],
        )
        .by("import")
    })
}

fn open_source<'gc>(cx: Context<'gc>, name: &str) -> Outcome<'gc, Option<Gc<'gc, Cursor<'gc>>>> {
    if name == "prelude" {
        cx.state.prelude_loaded.set(true);
        Environment::provide_again(cx, cx.state.top_level);
        return Ok(None);
    }
    let loading = cx
        .parameter_value(cx.state.current_source)
        .unpack::<Gc<Cursor>>();
    let path = library::resolve_beside(
        cx,
        name,
        loading.map(|cursor| Place {
            source: cursor.source,
            offset: 0,
        }),
    )?;
    library::open_top_level_source(cx, Path::new(&path)).map(Some)
}

//! The steps of `eval`, `load` and `import` (R7RS 6.12 and 5.6). The prelude takes them in turn,
//! because Scheme code runs in between.

use std::path::Path;

use gc_arena::Gc;

use super::declare::builtins;
use crate::compiler;
use crate::expander::{self, Rewritten, Step, library};
use crate::heap::syntax::{Purpose, Work};
use crate::heap::{
    Context, Cursor, Environment, EnvironmentKind, GcValue, Global, Job, List, Outcome, Pair,
    Place, Subject, Symbol, Text, Throw, edit,
};
use crate::printer::{self, Style};
use crate::reader;

builtins! {
    /// Returns the environment of the REPL.
    "interaction-environment"(cx) { cx.state.top_level }

    /// Returns the list of the features that `cond-expand` finds present.
    "features"(cx) { cx.list(library::features().iter().map(|feature| cx.symbol(feature))) }

    /// Returns a job that evaluates `form`.
    "%form-job"(cx, form: GcValue, environment: Gc<Environment>, keeps_frame: GcValue) {
        expander::form_job(cx, form, environment, form.place().filter(|_| keeps_frame.is_true()))
    }

    /// Works on `job`, and returns a pair of what is to be done next and what with.
    "%advance"(cx, job: Gc<Job>) {
        let work = edit!(cx, job => Job.work).take();
        let work = work.or_else(|| Some(Box::new(expander::start_form(cx, job.form?))));
        let mut work = work.ok_or_else(reentered)?;
        let (action, subject) = match expander::advance(cx, &mut work)? {
            Step::Paused => ("advance", GcValue::VOID),
            Step::Transform { request, may_fail } => (if may_fail { "try" } else { "transform" }, request),
            Step::Forms(forms) => {
                let jobs = cx.list(forms.into_iter().map(|form| Job::of_form(cx, form).into()));
                return Ok(cx.cons(cx.symbol("split"), jobs));
            }
            Step::Done => {
                let (action, subject) = finish(cx, *work)?;
                return Ok(cx.cons(cx.symbol(action), subject));
            }
        };
        *edit!(cx, job => Job.work) = Some(work);
        cx.cons(cx.symbol(action), subject)
    }

    /// Gives `job` a list of the expansion that `request` gave, or `#f` if it failed.
    "%deliver-expansion!"(cx, job: Gc<Job>, request: GcValue, result: GcValue) {
        let expansion = result.as_pair().map(Pair::car);
        let mut work = edit!(cx, job => Job.work);
        work.as_mut().and_then(|work| expander::resume(work, request, expansion)).ok_or_else(reentered)?
    }

    /// Returns a list of the expansion of `form`, or the transformer that makes it, or `#f`.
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
        reader::read_source(cx, cursor)?.map(|(form, place)| expander::form_job(cx, form, environment, Some(place)))
    }

    /// Makes `cursor` that of the source being loaded, until the bindings are restored.
    "%bind-source!"(cx, cursor: Gc<Cursor>) { cx.bind_parameter(cx.state.current_source, cursor.into()) }

    /// Returns an environment with no names.
    "%make-environment"(cx, is_builtin: GcValue) {
        cx.alloc(Environment::new(if is_builtin.is_true() { EnvironmentKind::BuiltinLibrary } else { EnvironmentKind::Closed }))
    }

    /// Returns a pair of the definition of a library that `sets` need and whether it is Eva's, or `#f`.
    "%missing-library"(cx, who: Symbol, sets: GcValue, loading: List) {
        let missing = library::missing_library(cx, import_sets(sets)?, loading).map_err(|throw| throw.by(who.name()))?;
        missing.map(|(definition, is_builtin)| cx.cons(definition, is_builtin.into()))
    }

    /// Binds the names of `sets` in `environment`.
    "%bind-imports!"(cx, who: Symbol, environment: Gc<Environment>, sets: GcValue) {
        library::bind_imports(cx, environment, import_sets(sets)?).map_err(|throw| throw.by(who.name()))?;
        if Gc::ptr_eq(environment, cx.state.top_level) {
            for set in sets.pairs() {
                cx.note_import(&printer::to_string(cx, set.car(), Style::Write)?);
            }
        }
    }

    /// Notes that the form being evaluated in `environment` has defined the library `name`.
    "%note-library!"(cx, name: GcValue, environment: Gc<Environment>) {
        if Gc::ptr_eq(environment, cx.state.top_level) {
            cx.note_source_of(Subject::Library(printer::to_string(cx, name, Style::Write)?.into()));
        }
    }

    /// Returns a list of the import sets, the body and the exports of `definition`.
    "%library-parts"(cx, definition: GcValue) {
        let library::Declarations { imports, exports, body } =
            library::Declarations::of(cx, definition).map_err(|throw| throw.by("define-library"))?;
        cx.list([imports, body, exports].map(|part| cx.list(part)))
    }

    /// Makes the library of `definition` available.
    "%register-library!"(cx, definition: GcValue, environment: Gc<Environment>, exports: List) {
        library::register(cx, definition, environment, exports).map_err(|throw| throw.by("define-library"))?
    }
}

fn reentered<'gc>() -> Throw<'gc> {
    Throw::other(
        "a continuation has returned to a macro's transformer a second time",
        &[],
    )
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

/// Does what a finished expansion was for.
pub(crate) fn finish<'gc>(
    cx: Context<'gc>,
    work: Work<'gc>,
) -> Outcome<'gc, (&'static str, GcValue<'gc>)> {
    let (unit, purpose) = compiler::seal(cx, work);
    let value = match purpose {
        Purpose::Form { .. } => return Ok(("call", unit.into_closure(cx).into())),
        Purpose::Procedure(_, None) => unit.into_closure(cx).into(),
        Purpose::Procedure(_, Some(global)) => {
            cx.note_definition(global);
            Global::define(cx, global, unit.into_closure(cx).into());
            GcValue::VOID
        }
        Purpose::Refresh(_, closure) => {
            compiler::compile(cx, cx.alloc(unit), closure).map(|()| GcValue::VOID)?
        }
        Purpose::Use(usage) => compiler::compile_use(cx, unit, &usage).map(|()| GcValue::VOID)?,
    };
    Ok(("return", value))
}

//! Compiling and expanding on the machine's behalf.
//!
//! Expansion may have to call a macro's transformer, which is Scheme code, and the machine never
//! re-enters itself. So an expansion in progress is kept in a heap object, a `Job`. `%run` works on the
//! job, and then has the machine make a call in its place: of the finished form, or of a procedure of
//! the prelude that calls a transformer and `%run` again. Nothing in this file runs Scheme code.

use gc_arena::Gc;

use super::macro_uses;
use crate::builtins::declare::{builtins, expect};
use crate::checking;
use crate::compiler;
use crate::expander::{self, Step, listing};
use crate::heap::syntax::{LambdaId, Purpose, Work};
use crate::heap::{Closure, Context, Control, GcValue, Global, Job, Outcome, Pair, Throw, edit};

builtins! {
    /// Lists the jobs that expand again the checked procedures whose macros have changed.
    "%outdated-jobs"(cx) {
        let code = cx.with_check(|check| check.code.clone()).unwrap_or_default();
        let mut jobs = Vec::new();
        for (closure, _) in code {
            let unit = closure.code().unit;
            if unit.source.is_some() && !unit.is_current() {
                jobs.extend(refresh(cx, closure)?.map(GcValue::from));
            }
        }
        cx.list(jobs)
    }

    /// Takes `job` through all its steps, and returns the value of its form.
    "%run"(_, job: Gc<Job>) = RUN;

    /// Gives `job` the `result` of `request`: a list of one expansion, or `#f` if the transformer failed.
    "%deliver-expansion!"(cx, job: Gc<Job>, request: GcValue, result: GcValue) {
        let expansion = result.as_pair().map(Pair::car);
        let mut work = edit!(cx, job => Job.work);
        expander::resume(cx, work.as_mut().ok_or_else(reentered)?, request, expansion).map_err(Throw::without_retry)?.ok_or_else(reentered)?
    }
}

const RUN: Control = Control::Forward(|cx, arguments| run(cx, expect(arguments[0], 1)?));

/// Works on `job`, and returns the call that comes next.
fn run<'gc>(cx: Context<'gc>, job: Gc<'gc, Job<'gc>>) -> Outcome<'gc> {
    let work = edit!(cx, job => Job.work).take();
    let work = work.or_else(|| {
        let work = expander::start_form(cx, job.form?);
        cx.charge(size_of_val(&work) + work.owned_bytes());
        Some(Box::new(work))
    });
    let mut work = work.ok_or_else(reentered)?;
    let advance = if work.listing.is_some() {
        listing::advance
    } else {
        expander::advance
    };
    let step = match advance(cx, &mut work) {
        Err(throw) if throw.wants_descriptors() => {
            // The VM collects, and calls this builtin again.
            *edit!(cx, job => Job.work) = Some(work);
            return Err(throw);
        }
        step => step?,
    };
    let call = match step {
        Step::Paused => {
            // The call below takes a step, and the count must not depend on where slices end.
            cx.state.meter.refund_step();
            cx.list([cx.system("%run"), job.into()])
        }
        Step::Transform { request, may_fail } => {
            checking::prepare_transformer(cx, request, may_fail);
            let key = if may_fail {
                "%try-and-run"
            } else {
                "%transform-and-run"
            };
            cx.list([cx.system(key), job.into(), request])
        }
        Step::Forms(forms) => {
            let jobs = cx.list(forms.into_iter().map(|form| Job::of_form(cx, form).into()));
            return Ok(Sequel::RunEach(jobs).into_call(cx));
        }
        Step::Done if let Some(form) = listing::shown(cx, &work) => {
            return Ok(Sequel::Return(form).into_call(cx));
        }
        Step::Done => return Ok(finish(cx, *work)?.into_call(cx)),
    };
    *edit!(cx, job => Job.work) = Some(work);
    Ok(call)
}

/// What follows the last step of a job.
enum Sequel<'gc> {
    Call(Closure<'gc>),
    /// This list of jobs is run in its place.
    RunEach(GcValue<'gc>),
    Return(GcValue<'gc>),
}

impl<'gc> Sequel<'gc> {
    fn into_call(self, cx: Context<'gc>) -> GcValue<'gc> {
        match self {
            Self::Call(form) => cx.list([form.into()]),
            Self::RunEach(jobs) => cx.list([cx.system("%run-each"), jobs]),
            Self::Return(value) => cx.list([cx.system("values"), value]),
        }
    }
}

fn reentered<'gc>() -> Throw<'gc> {
    Throw::other(
        "a continuation has returned to a macro's transformer a second time",
        &[],
    )
}

/// Compiles or installs a finished expansion, as its `Purpose` asks.
fn finish<'gc>(cx: Context<'gc>, work: Work<'gc>) -> Outcome<'gc, Sequel<'gc>> {
    let (unit, purpose) = compiler::seal(cx, work);
    let is_checked = !unit.is_builtin && cx.is_checking();
    let value = match purpose {
        Purpose::Form { .. } => {
            let form = unit.into_closure(cx);
            let skipped = is_checked.then(|| cx.with_check(|check| check.note_form(cx, form)));
            return Ok(match skipped.flatten().flatten() {
                Some(jobs) => Sequel::RunEach(cx.list(jobs.into_iter().map(GcValue::from))),
                None => Sequel::Call(form),
            });
        }
        Purpose::Procedure(_, global) => {
            let procedure = unit.into_closure(cx);
            let Some(global) = global else {
                return Ok(Sequel::Return(procedure.into()));
            };
            if is_checked {
                cx.with_check(|check| check.note_code(procedure, &[global]));
            }
            cx.note_definition(global);
            Global::define(cx, global, procedure.into());
            GcValue::VOID
        }
        Purpose::Transformer { uses_locals: true } => GcValue::FALSE,
        Purpose::Transformer { uses_locals: false } => unit.into_closure(cx).into(),
        Purpose::Refresh(_, closure) => {
            compiler::compile(cx, cx.alloc(unit), closure)?;

            GcValue::VOID
        }
        Purpose::Use(usage) => macro_uses::finish(cx, unit, &usage).map(|()| GcValue::VOID)?,
    };
    Ok(Sequel::Return(value))
}

/// A job that `%run` must finish before the machine goes on, or `None` if the work is done.
pub(super) type JobToRun<'gc> = Outcome<'gc, Option<Gc<'gc, Job<'gc>>>>;

/// Gives `closure` up-to-date code. If its source must be expanded first, returns the job that does
/// so.
pub(crate) fn refresh<'gc>(cx: Context<'gc>, closure: Closure<'gc>) -> JobToRun<'gc> {
    let (code, unit) = (closure.code(), closure.code().unit);
    let mut undeclared = unit.tree.iter().flat_map(|tree| &tree.undeclared);
    let is_outdated = !unit.is_current() || undeclared.any(|late| late.is_within(cx.exposure()));
    let Some(source) = unit
        .source
        .filter(|_| code.lambda == LambdaId::ROOT && is_outdated)
    else {
        return compiler::compile(cx, unit, closure).map(|()| None);
    };
    if !unit.is_builtin {
        return Ok(Some(Job::of_work(
            cx,
            expander::start_procedure(cx, closure, source)?,
        )));
    }
    // Running a job can take procedures of the prelude, so those cannot wait for one
    // themselves. They use no procedural macro, and so can be expanded on the spot.
    cx.unmetered(|| {
        let mut work = expander::start_procedure(cx, closure, source)?;
        while !matches!(expander::advance(cx, &mut work)?, Step::Done) {}
        finish(cx, work).map(|_| None)
    })
}

//! Compiling and expanding on the machine's behalf.
//!
//! Expansion may have to call a macro's transformer, which is Scheme code, and the machine never
//! re-enters itself. So an expansion in progress is kept in a heap object, a `Job`. The prelude's
//! `%run` calls `%advance` on the job until it is done, and calls transformers in between. Nothing
//! in this file runs Scheme code.

use gc_arena::Gc;
use hashbrown::HashMap;

use crate::builtins::declare::builtins;
use crate::bytecode::{FrameLocation, Pc};
use crate::compiler;
use crate::expander::{self, Step};
use crate::heap::syntax::{LambdaId, MacroUse, Purpose, Work};
use crate::heap::{
    Closure, Code, Context, GcValue, Global, Job, Macro, Outcome, Pair, Problem, Throw, edit,
};

builtins! {
    /// Works on `job`, and returns a pair of the next action for `%run` and its operand.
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

    /// Gives `job` the `result` of `request`: a list of one expansion, or `#f` if the transformer failed.
    "%deliver-expansion!"(cx, job: Gc<Job>, request: GcValue, result: GcValue) {
        let expansion = result.as_pair().map(Pair::car);
        let mut work = edit!(cx, job => Job.work);
        work.as_mut().and_then(|work| expander::resume(work, request, expansion)).ok_or_else(reentered)?
    }
}

fn reentered<'gc>() -> Throw<'gc> {
    Throw::other(
        "a continuation has returned to a macro's transformer a second time",
        &[],
    )
}

/// Compiles or installs a finished expansion, as its `Purpose` asks. Returns the next action for
/// `%run`, `call` or `return`, and the value that the action applies to.
fn finish<'gc>(cx: Context<'gc>, work: Work<'gc>) -> Outcome<'gc, (&'static str, GcValue<'gc>)> {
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

/// A job that `%run` must finish before the machine goes on, or `None` if the work is done.
type JobToRun<'gc> = Outcome<'gc, Option<Gc<'gc, Job<'gc>>>>;

/// Gives `closure` up-to-date code. If its source must be expanded first, returns the job that does
/// so.
pub(crate) fn refresh<'gc>(cx: Context<'gc>, closure: Closure<'gc>) -> JobToRun<'gc> {
    let (code, unit) = (closure.code(), closure.code().unit);
    let Some(source) = unit
        .source
        .filter(|_| code.lambda == LambdaId::ROOT && !unit.is_current())
    else {
        return compiler::compile(cx, unit, closure).map(|()| None);
    };
    if !unit.is_builtin {
        return Ok(Some(Job::of_work(
            cx,
            expander::start_procedure(cx, closure, source)?,
        )));
    }
    // Jobs are run by a procedure of the prelude, so the prelude's own procedures cannot wait for
    // one. They use no procedural macro, and so can be expanded on the spot.
    cx.unmetered(|| {
        let mut work = expander::start_procedure(cx, closure, source)?;
        while !matches!(expander::advance(cx, &mut work)?, Step::Done) {}
        finish(cx, work).map(|_| None)
    })
}

/// Returns a job that expands a call as a use of the macro `operator`, which has turned up as the
/// call's operator at run time. The call is the one that `caller` checks at `pc`.
pub(super) fn start_use<'gc>(
    cx: Context<'gc>,
    operator: Gc<'gc, Macro<'gc>>,
    caller: Gc<'gc, Code<'gc>>,
    pc: Pc,
) -> JobToRun<'gc> {
    let (open, tree) = (&caller.tables.open, caller.unit.tree.as_ref());
    let call = open
        .calls
        .binary_search_by_key(&pc, |call| call.pc)
        .ok()
        .map(|index| open.calls[index]);
    let (call, tree) = call
        .zip(tree)
        .ok_or_else(|| Throw::new(Problem::NotCallable, &[operator.into()]))?;
    // The expansion may use only variables that are live, since a dead register may have been
    // cleared.
    let live = caller.live_registers(pc);
    let available = open.ranges.iter().filter(|range| {
        range.extent.contains(&pc)
            && match range.location {
                FrameLocation::Register(slot) => live.contains(slot.index()),
                FrameLocation::Capture(_) => live.contains(0),
                FrameLocation::Constant(_) => true,
            }
    });
    let offered: HashMap<_, _> = available
        .map(|range| (range.key, (range.location, range.is_cell)))
        .collect();
    let usage = MacroUse {
        operator,
        caller,
        call,
        offered,
        defines: false,
    };
    Ok(Some(Job::of_work(
        cx,
        expander::start_use(cx, usage, &tree[call.site]),
    )))
}

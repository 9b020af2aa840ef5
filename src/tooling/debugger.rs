//! What a debugger uses: pauses, breaks, tracing and backtraces.

use std::rc::Rc;

use gc_arena::Gc;

use crate::api::{Backtrace, Error, Pause, Resume, Runtime, Script, Value};
use crate::heap::syntax::{Unit, Watch};
use crate::heap::{Context, Environment};

/// Makes `debugger` the function that is called whenever an evaluation pauses. It may use the runtime
/// as a host function does. From then on, errors also have a [`backtrace`].
///
/// ```
/// use eva::tooling::{self, Resume};
///
/// let mut eva = eva::Runtime::new();
/// tooling::attach_debugger(&mut eva, |eva, pause| {
///     let mut script = eva.open_text("fix", "(set! x 41)").unwrap();
///     pause.enter(eva, 0, &mut script);
///     eva.finish(&mut script).unwrap();
///     Resume::Continue
/// });
/// assert_eq!(eva.eval::<i32>("(let ((x 0)) (breakpoint) (+ x 1))")?, 42);
/// # Ok::<(), eva::Error>(())
/// ```
pub fn attach_debugger(
    runtime: &mut Runtime,
    debugger: impl Fn(&mut Runtime, &Pause) -> Resume + 'static,
) {
    runtime.debugging.debugger = Some(Rc::new(debugger));
}

/// The calls that were in progress when `error` happened, if its runtime had a debugger.
pub fn backtrace(error: &Error) -> Option<&Backtrace> {
    error.backtrace()
}

/// Forgets a step that was still under way when its evaluation ended. Otherwise it goes on in the next,
/// as it should from one form of a file to another.
pub fn end_stepping(runtime: &mut Runtime) {
    runtime.set_stepping(None);
}

/// Finishes `script` with every variable kept and nothing spliced, and pauses where it fails.
pub fn debug(runtime: &mut Runtime, script: &mut Script) -> Result<Value, Error> {
    let floor = runtime.debugging.floor;
    let outer = runtime.debugging.pauses_at_errors.replace(floor);
    let outcome = finish_with(runtime, script, |watch| &mut watch.debugs_all);
    runtime.debugging.pauses_at_errors = outer;
    outcome
}

/// Finishes `script` with all of the program's procedures traced.
pub fn trace(runtime: &mut Runtime, script: &mut Script) -> Result<Value, Error> {
    finish_with(runtime, script, |watch| &mut watch.traces_all)
}

fn finish_with(
    runtime: &mut Runtime,
    script: &mut Script,
    flag: for<'a> fn(&'a mut Watch<'_>) -> &'a mut bool,
) -> Result<Value, Error> {
    let set = |runtime: &mut Runtime, value| {
        runtime.enter(|cx, _| cx.change_watch(|watch| std::mem::replace(flag(watch), value)))
    };
    let outer = set(runtime, true);
    let outcome = runtime.finish(script);
    set(runtime, outer);
    outcome
}

/// Makes evaluations pause on entry to each procedure of the program's that is called `name`, and to
/// the one that the top level has under that name. Returns `false` if there is no such procedure.
pub fn set_break(runtime: &mut Runtime, name: &str) -> bool {
    runtime.enter(|cx, _| {
        let symbol = cx.intern(name);
        let held = Environment::cell(cx, cx.state.top_level, symbol).value();
        let defines_it = |unit: Gc<'_, Unit<'_>>| {
            let mut lambdas = unit.tree.iter().flat_map(|tree| &tree.lambdas);
            lambdas.any(|lambda| lambda.name.is_some_and(|own| own.name() == name))
        };
        let exists = held.as_closure().is_some() || known_units(cx).into_iter().any(defines_it);
        if exists {
            cx.change_watch(|watch| {
                watch.broken_names.retain(|other| **other != *name);
                watch.broken_names.push(name.into());
                if let Some(closure) = held.as_closure() {
                    watch.broken.insert(cx, closure);
                }
            });
        }
        exists
    })
}

/// Undoes [`set_break`] for `name`, or else for every name. Returns `false` if there was no such break.
pub fn clear_break(runtime: &mut Runtime, name: Option<&str>) -> bool {
    runtime.enter(|cx, _| {
        cx.change_watch(|watch| {
            let count = watch.broken_names.len();
            let names = &mut watch.broken_names;
            names.retain(|other| name.is_some_and(|name| **other != *name));
            watch.broken.clear(cx);
            for name in &watch.broken_names {
                let held = Environment::cell(cx, cx.state.top_level, cx.intern(name)).value();
                if let Some(closure) = held.as_closure() {
                    watch.broken.insert(cx, closure);
                }
            }
            watch.broken_names.len() < count
        })
    })
}

/// Lists the units that have been compiled, and those of the procedures that the top level and the
/// program's libraries define.
fn known_units(cx: Context<'_>) -> Vec<Gc<'_, Unit<'_>>> {
    let registry = cx.state.registry.borrow();
    let compiled = registry.units.iter();
    let mut units = Vec::from_iter(compiled.filter_map(|unit| unit.upgrade(cx.mutation)));
    for environment in cx.own_environments() {
        let names = environment.names.borrow();
        let defined = names.defined.values();
        units.extend(defined.filter_map(|global| Some(global.value().as_closure()?.code().unit)));
    }
    units.retain(|unit| !unit.is_builtin);
    units
}

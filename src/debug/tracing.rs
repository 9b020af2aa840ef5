//! What happens when a watched procedure is called: tracing, and stopping on entry.
//!
//! A traced call is made from the prelude's `%call-traced`, which waits to show the result. A call
//! that finds that procedure waiting already is a tail call, and takes no further frame.

use crate::builtins::declare::{Index, Rest, builtins};
use crate::heap::{Closure, Context, GcValue, Outcome, Throw, Values};
use crate::printer::{Style, abbreviated, fit_line};
use crate::vm::{Halt, Machine};

const TRACER: &str = "%call-traced";
/// How many characters of a value, and how many values, a line shows.
const VALUE_CHARS: usize = 60;
const MAX_VALUES: usize = 10;
/// Calls that are deeper than this show their depth as a number.
const MAX_INDENTED: usize = 24;

builtins! {
    /// Shows each later call of each `proc`, and its result, on the standard error.
    "trace"(cx, proc: Rest) {
        for closure in closures(proc)? {
            if cx.with_watch(|watch| watch.traced.contains(cx, closure)) != Some(true) {
                cx.change_watch(|watch| watch.traced.insert(cx, closure));
            }
        }
    }

    /// Stops tracing each `proc`, or every procedure if none is given.
    "untrace"(cx, proc: Rest) {
        let closures = closures(proc)?;
        if cx.with_watch(|_| ()).is_some() {
            cx.change_watch(|watch| match closures.is_empty() {
                true => watch.traced.clear(cx),
                false => closures.iter().for_each(|&closure| watch.traced.remove(cx, closure)),
            });
        }
    }

    /// Counts one more traced call until the parameter bindings are restored, and returns its depth.
    "%deepen-trace!"(cx) {
        let depth = cx.integer(trace_depth(cx) as i64 + 1);
        if let Some(parameter) = cx.with_watch(|watch| watch.trace_depth) {
            cx.bind_parameter(parameter, depth);
        }
        depth
    }

    /// Shows the `result` of the traced call at `depth`.
    "%trace-result"(cx, depth: Index, result: GcValue) {
        let text = match result.unpack::<Values>() {
            Some(values) => listed(values.iter()),
            None => listed([result].into_iter()),
        };
        show(cx, depth.get, &format!("=>{text}"))
    }
}

fn closures<'gc>(procedures: Rest<'_, 'gc>) -> Outcome<'gc, Vec<Closure<'gc>>> {
    let closures = procedures.iter().zip(1..).map(|(&value, position)| {
        let refusal =
            || Throw::wrong_type(position, "a procedure that is written in Scheme", value);
        value.as_closure().ok_or_else(refusal)
    });
    closures.collect()
}

/// How many traced calls have not returned.
fn trace_depth(cx: Context<'_>) -> usize {
    let depth = cx.with_watch(|watch| cx.parameter_value(watch.trace_depth));
    depth.and_then(GcValue::as_fixnum).unwrap_or_default() as usize
}

/// Writes the first `values` briefly, each after a space.
fn listed<'gc>(values: impl ExactSizeIterator<Item = GcValue<'gc>>) -> String {
    let end = if values.len() > MAX_VALUES {
        " ..."
    } else {
        ""
    };
    let shown = |value| format!(" {}", fit_line(None, value, VALUE_CHARS));
    values.take(MAX_VALUES).map(shown).collect::<String>() + end
}

/// Shows `text` for the traced call at `depth`, which counts from 1.
fn show(cx: Context<'_>, depth: usize, text: &str) {
    let indent = "  ".repeat(depth.clamp(1, MAX_INDENTED) - 1);
    cx.report(&match depth > MAX_INDENTED {
        true => format!("{indent}[{depth}] {text}"),
        false => format!("{indent}{text}"),
    });
}

/// Goes on with the call of the watched `closure`. Returns a halt if the machine must halt there.
#[cold]
pub(crate) fn enter<'gc>(
    cx: Context<'gc>,
    machine: &mut Machine<'gc>,
    closure: Closure<'gc>,
) -> Outcome<'gc, Option<Halt<'gc>>> {
    let wanted = cx.with_watch(|watch| (watch.traces(cx, closure), watch.breaks_at(cx, closure)));
    let (is_traced, is_broken) = wanted.unwrap_or_default();
    if is_traced {
        let caller = machine.caller().filter(|code| code.unit.is_builtin);
        if caller.and_then(|code| code.name) != Some(cx.intern(TRACER)) {
            machine.divert_call(cx, cx.system(TRACER));
            return Ok(None);
        }
        let name = closure.code().name.unwrap_or_else(|| cx.intern("lambda"));
        let name = abbreviated(name.into(), Style::Write, VALUE_CHARS);
        let arguments = listed(machine.arguments().iter().copied());
        show(cx, trace_depth(cx), &format!("({name}{arguments})"));
    }
    machine.enter_watched(cx, closure)?;
    if is_broken {
        machine.finish_entering(cx);
    }
    Ok(is_broken.then_some(Halt::Entry))
}

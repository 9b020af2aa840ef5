//! The calls in progress with their variables, as plain data for a debugger to show.

use crate::api::{Root, TraceEntry, Value};
use crate::debug::backtrace::{self, OpenCall};
use crate::debug::stepping::Position;
use crate::heap::{Context, GcValue};
use crate::printer::fit_line;
use crate::vm::Halt;

/// How many of the innermost calls a debugger gets.
const MAX_FRAMES: usize = 40;
/// How many characters of a name or a value it gets.
const VALUE_CHARS: usize = 100;

/// The calls that were in progress at some moment. It keeps no object alive.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Backtrace {
    /// The innermost calls, from the inside out.
    pub frames: Vec<Frame>,
    /// How many calls are outside those.
    pub omitted: usize,
}

/// One call of a [`Backtrace`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// The procedure, and the place that it had reached.
    pub call: TraceEntry,
    /// The local variables that can be named there, outermost first.
    pub variables: Vec<(String, Reading)>,
}

/// What is known of a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// The text of its value, which is cut evenly by depth if it is long.
    Value(String),
    /// The code had no more use for the variable, and has let go of it.
    Dropped,
    /// Its definition had not run.
    Undefined,
}

/// A call in progress, whose environment is kept alive.
#[derive(Debug)]
pub(in crate::api) struct HeldCall {
    pub entry: TraceEntry,
    pub environment: Value,
    pub position: Position,
    /// The names to leave out of the variables. They are local procedures for which the compiler
    /// made no closure, and which would otherwise be shown as dropped.
    unlisted: Vec<String>,
}

#[derive(Debug)]
pub(in crate::api) struct HeldCalls {
    pub calls: Vec<HeldCall>,
    omitted: usize,
}

fn shown(value: GcValue<'_>) -> String {
    fit_line(None, value, VALUE_CHARS)
}

impl<'gc> Root<'gc> {
    /// Lists the machine's calls, and keeps their variables alive. `halt` says why the machine has
    /// stopped, and is `None` after an error.
    pub(in crate::api) fn hold_calls(
        &self,
        cx: Context<'gc>,
        halt: Option<Halt<'gc>>,
    ) -> HeldCalls {
        let is_entering = matches!(halt, Some(Halt::Entry));
        let (mut calls, omitted) =
            backtrace::open_calls(cx, &self.machine, MAX_FRAMES, is_entering);
        if let (Some(Halt::Breakpoint(own)), Some(first)) = (halt, calls.first_mut()) {
            first.environment = own.unpack().unwrap_or(first.environment);
        }
        let hold = |OpenCall {
                        call,
                        position,
                        environment,
                    }| {
            let variables = backtrace::variables(environment).into_iter();
            let unlisted = variables.filter(|&(name, value)| {
                value.is_none() && backtrace::names_local_procedure(&call, name)
            });
            HeldCall {
                entry: TraceEntry::of(&call),
                unlisted: unlisted.map(|(name, _)| shown(name.into())).collect(),
                environment: cx.hold(environment.into()),
                position,
            }
        };
        let calls = calls.into_iter().map(hold).collect();
        HeldCalls { calls, omitted }
    }
}

impl HeldCalls {
    /// Reads the variables of the calls as they are now.
    pub(in crate::api) fn backtrace(&self, cx: Context<'_>) -> Backtrace {
        let frame = |call: &HeldCall| {
            let environment = cx.held(&call.environment).ok();
            let environment = environment.and_then(GcValue::unpack);
            let variables = environment.into_iter().flat_map(backtrace::variables);
            let variables = variables.map(|(name, value)| {
                let reading = match value {
                    None => Reading::Dropped,
                    Some(value) if value == GcValue::UNBOUND => Reading::Undefined,
                    Some(value) => Reading::Value(shown(value)),
                };
                (shown(name.into()), reading)
            });
            let variables = variables.filter(|(name, _)| !call.unlisted.contains(name));
            Frame {
                call: call.entry.clone(),
                variables: variables.collect(),
            }
        };
        Backtrace {
            frames: self.calls.iter().map(frame).collect(),
            omitted: self.omitted,
        }
    }
}

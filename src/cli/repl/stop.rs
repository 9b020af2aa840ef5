//! An evaluation that has stopped in the debugger, and how its calls and variables are shown.

use eva::tooling::{Backtrace, Cause, Frame, Pause, Reading};
use eva::{Error, Runtime, Setting};

use crate::cli::output::{console, report};

/// A paused evaluation, and the index of the call whose scope the entries are evaluated in.
#[derive(Clone, Copy)]
pub struct Stop<'a> {
    pub pause: &'a Pause,
    pub frame: usize,
}

/// Says why the evaluation has stopped and where, unless it has failed.
pub fn show_pause(runtime: &mut Runtime, pause: &Pause) -> Result<(), Error> {
    let event = match pause.cause() {
        Cause::Breakpoint => "breakpoint",
        Cause::Entry => "entry",
        _ => "step",
    };
    let backtrace = pause.backtrace(runtime);
    show_frame(runtime, event, backtrace.frames.first())
}

/// Shows the line of source that `frame` has reached, under a title that starts with `event`.
pub fn show_frame(runtime: &mut Runtime, event: &str, frame: Option<&Frame>) -> Result<(), Error> {
    let call = frame.map(|frame| &frame.call);
    let title = match call.and_then(|call| call.procedure.as_ref()) {
        Some(procedure) if event == "entry" => format!("entering {procedure}"),
        Some(procedure) => format!("{event} in {procedure}"),
        None => event.into(),
    };
    console::start_report(runtime)?;
    report::show_place(&title, call.and_then(|call| call.location.as_ref()));
    Ok(())
}

pub fn variable_lines(frame: &Frame) -> Vec<String> {
    let line = |(name, reading): &(String, Reading)| match reading {
        Reading::Value(text) => format!("{name} = {text}"),
        Reading::Undefined => format!("{name} is not defined yet"),
        _ => format!("{name} was dropped"),
    };
    frame.variables.iter().map(line).collect()
}

/// Lists the calls of `backtrace` with their variables, and marks the `selected` one.
pub fn listing(backtrace: &Backtrace, selected: Option<usize>) -> String {
    let mut text = String::new();
    for (index, frame) in backtrace.frames.iter().enumerate() {
        let mark = if selected == Some(index) { '>' } else { ' ' };
        text += &format!("{mark}{index:2}{}", report::trace_line(&frame.call));
        text.extend(
            variable_lines(frame)
                .iter()
                .map(|line| format!("       {line}\n")),
        );
    }
    match (backtrace.frames.len(), backtrace.omitted) {
        (0, _) => "No call was in progress.".into(),
        (_, 0) => text,
        (_, omitted) => format!("{text}     and {omitted} more calls"),
    }
}

/// Rewords the `error` for a variable that the stopped call has not kept. The library's message
/// speaks of macros, because outside the debugger only a macro can ask for such a variable.
pub fn missing_variable(error: &Error) -> Option<String> {
    let mut words = error.message().rsplit(' ');
    let name = words
        .next()
        .filter(|_| error.setting() == Some(Setting::KeepScopes))?;
    let fault = match words.any(|word| word == "assign") {
        true => "cannot be assigned in this call",
        false => "was dropped from this call",
    };
    Some(format!(
        "{name} {fault}\nhelp: ,debug EXPR keeps every variable"
    ))
}

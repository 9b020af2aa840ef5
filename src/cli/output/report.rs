//! Showing errors, with their source line and trace, and the collector's statistics.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use eva::{Error, HeapStatistics, Location, TraceEntry};

use super::advice::with_flag;
use super::console;
use super::prose::wrapped;

static IS_SHORT: AtomicBool = AtomicBool::new(false);

/// Makes each error one line in the form that compilers use, which editors know how to read.
pub fn use_short_format() {
    IS_SHORT.store(true, Ordering::Relaxed);
}

pub fn show(error: &Error) {
    // If the error output is closed, there is nowhere to say so.
    _ = console::error_output().write_all(render(error, renderer()).as_bytes());
}

/// Shows `title`, and under it the line of source at `location`.
pub fn show_place(title: &str, location: Option<&Location>) {
    let title = Level::NOTE.no_name().primary_title(title);
    console::warn(&renderer().render(&[title.elements(location.map(snippet))]));
}

fn renderer() -> Renderer {
    let is_coloured = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    match is_coloured {
        true => Renderer::styled(),
        false => Renderer::plain(),
    }
}

pub fn show_statistics(statistics: &HeapStatistics) {
    let &HeapStatistics {
        live_bytes,
        live_objects,
        allocated_bytes,
        cycles,
        longest_pause,
        total_pause,
        ..
    } = statistics;
    _ = writeln!(
        io::stderr(),
        "gc: {allocated_bytes} bytes allocated, {cycles} cycles, {live_bytes} live bytes in {live_objects} objects after the last\n\
         gc: longest pause {longest_pause:.2?}, total {total_pause:.2?}"
    );
}

/// Gives a line for `error`, and one for its hint.
fn render_short(error: &Error) -> String {
    let place = error.location().map_or("eva".into(), Location::to_string);
    let line =
        |label: &str, text: &str| format!("{place}: {label}: {text}").replace('\n', " ") + "\n";
    let hint = error.hint().map(|hint| line("note", hint));
    line("error", &with_flag(error.message(), error.setting())) + &hint.unwrap_or_default()
}

pub fn render(error: &Error, renderer: Renderer) -> String {
    if IS_SHORT.load(Ordering::Relaxed) {
        return render_short(error);
    }
    let title = Level::ERROR.primary_title(with_flag(error.message(), error.setting()));
    let mut groups = vec![title.elements(error.location().map(snippet))];
    let uses = error.trace().iter().filter(|entry| entry.is_expanding);
    let last_use = uses.filter_map(|entry| entry.location.as_ref()).next_back();
    if let Some(location) = last_use.filter(|&location| Some(location) != error.location()) {
        let title = Level::NOTE.secondary_title("while expanding this use of a macro");
        groups.push(title.element(snippet(location)));
    }
    let mut text = renderer.render(&groups) + "\n";
    if let Some(location) = error
        .location()
        .filter(|location| !text.contains(&location.to_string()))
    {
        text += &format!("  at {location}\n");
    }
    // A trace of just one top-level form would repeat the snippet.
    if !matches!(error.trace(), [only] if only.procedure.is_none() && only.location.as_ref() == error.location())
    {
        let is_known = |entry: &&TraceEntry| entry.procedure.is_some() || entry.location.is_some();
        text.extend(error.trace().iter().filter(is_known).map(trace_line));
    }
    if error.omitted_calls() > 0 {
        text += &format!("  and {} more calls\n", error.omitted_calls());
    }
    if let Some(hint) = error.hint() {
        // The renderer puts the label back, and indents the later lines as far.
        let hint = wrapped(
            "",
            hint,
            console::prose_width(io::stderr()).saturating_sub("help: ".len()),
        );
        let title = Level::HELP.primary_title(hint);
        text += &(renderer.render(&[Group::with_title(title)]) + "\n");
    }
    text
}

fn snippet(location: &Location) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    let marked = location.offset..location.offset + form_len(&location.excerpt[location.offset..]);
    let snippet = Snippet::source(&location.excerpt)
        .line_start(location.line)
        .annotation(AnnotationKind::Primary.span(marked));
    // The snippet's header counts columns from the start of the excerpt, so it is shown only if the
    // excerpt starts where the line does.
    let is_whole = location.excerpt[..location.offset].chars().count() + 1 == location.column;
    snippet.path(is_whole.then_some(&location.source))
}

/// Estimates how many bytes of `line` the form at its start takes.
fn form_len(line: &str) -> usize {
    let (mut depth, mut in_string, mut is_escaped) = (0, false, false);
    for (index, character) in line.char_indices() {
        match character {
            _ if std::mem::take(&mut is_escaped) => {}
            '\\' => is_escaped = true,
            '"' => in_string = !in_string,
            _ if in_string => {}
            '(' | '[' => depth += 1,
            ')' | ']' if depth == 1 || index == 0 => return index + 1,
            ')' | ']' | ' ' | '\t' if depth == 0 => return index,
            ')' | ']' => depth -= 1,
            _ => {}
        }
    }
    line.len()
}

pub fn trace_line(entry: &TraceEntry) -> String {
    let procedure = entry
        .procedure
        .as_ref()
        .map_or("from".into(), |name| format!("in {name}"));
    let location = match (&entry.location, &entry.procedure) {
        (Some(location), Some(_)) => format!(" at {location}"),
        (Some(location), None) => format!(" {location}"),
        (None, _) => String::new(),
    };
    let count = match (entry.count, entry.period) {
        (1, _) => String::new(),
        (count, 1) => format!(" ({count} times)"),
        (count, period) => format!("\n  (the last {period} calls, {count} times)"),
    };
    format!("  {procedure}{location}{count}\n")
}

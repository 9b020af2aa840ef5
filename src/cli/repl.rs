//! The read-eval-print loop.
//!
//! Entries come from the line editor at a terminal, and otherwise from the runtime's input port. An
//! error is reported and the loop goes on, unless the error asks the process to end.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};

use annotate_snippets::Renderer;
use eva::{Error, ErrorKind, Runtime, Value, tooling};

use super::advice::command_hint;
use super::commands::{Commands, Flow};
use super::editor::{Editor, is_command};
use super::prose::wrapped;
use super::{Status, console, interrupt, report, scopes};

const PROMPT: &str = "eva> ";
const GREETING: &str = concat!(
    "Eva ",
    env!("CARGO_PKG_VERSION"),
    ". Type ,help for the commands, or Ctrl-D to leave.\n"
);
/// The globals that hold the last results, newest first.
const RESULT_NAMES: [&str; 3] = ["$1", "$2", "$3"];
/// What goes before the first line of a result in a transcript, and before the others.
const RESULT_COMMENTS: [&str; 2] = ["; => ", ";    "];

struct Repl<'a> {
    runtime: &'a mut Runtime,
    commands: Commands,
    /// The line editor, or `None` when the input is not a terminal.
    editor: Option<Editor>,
    is_transcript: bool,
    writes_to_terminal: bool,
    results: VecDeque<Value>,
    next_line: usize,
    has_failed: bool,
}

pub fn run(runtime: &mut Runtime, is_transcript: bool) -> Status {
    let prompt = if is_transcript { "" } else { PROMPT };
    let editor = io::stdin().is_terminal().then(|| Editor::start(prompt));
    let mut repl = Repl {
        runtime,
        commands: Commands::default(),
        editor: editor.flatten(),
        is_transcript,
        writes_to_terminal: io::stdout().is_terminal(),
        results: VecDeque::new(),
        next_line: 1,
        has_failed: false,
    };
    match repl.run() {
        Ok(()) if repl.has_failed && repl.editor.is_none() => Status::FAILURE,
        Ok(()) => Status::SUCCESS,
        Err(error) => error.into(),
    }
}

impl Repl<'_> {
    fn run(&mut self) -> Result<(), Error> {
        if self.editor.is_some() {
            interrupt::spare_process();
            if self.writes_to_terminal && !self.is_transcript {
                console::start_line(self.runtime)?;
                self.runtime.print(GREETING)?;
            }
        }
        while let Some(entry) = self.read()? {
            let kept_scopes = tooling::keeps_every_variable(self.runtime);
            for part in parts(&entry) {
                match self.evaluate(part) {
                    Ok(Flow::Continue) => {}
                    Ok(Flow::Refused(reason)) => self.refuse(&reason)?,
                    Ok(Flow::Quit) => return Ok(()),
                    Err(error) if error.kind() == ErrorKind::Interrupted => {
                        self.report(error)?;
                        break;
                    }
                    Err(error) => self.report(error)?,
                }
            }
            if !kept_scopes
                && tooling::keeps_every_variable(self.runtime)
                && io::stdin().is_terminal()
            {
                console::start_line(self.runtime)?;
                console::warn(scopes::NOTICE);
            }
        }
        Ok(())
    }

    fn read(&mut self) -> Result<Option<String>, Error> {
        if self.editor.is_some() {
            console::start_line(self.runtime)?;
        }
        let Some(editor) = &self.editor else {
            let entry = self.runtime.read_entry()?;
            return Ok(entry.map(|(first_line, text)| {
                self.next_line = first_line;
                text
            }));
        };
        self.runtime.discard_input();
        let entry = editor.read_entry(self.runtime);
        // A Ctrl-C that came too late for the last entry is not meant for this one.
        self.runtime.interrupter().clear();
        Ok(entry)
    }

    /// Runs a command, or forms. An error in a form is reported, and the next form still runs.
    fn evaluate(&mut self, text: &str) -> Result<Flow, Error> {
        let first_line = self.next_line;
        self.next_line += text.lines().count();
        if is_command(text) {
            let editor = self.editor.as_ref();
            let mut confirm =
                |question: &str| editor.is_some_and(|editor| editor.confirm(question));
            return self.commands.run(self.runtime, text, &mut confirm);
        }
        let mut script = match self.editor {
            Some(_) => self.runtime.open_entry("<stdin>", first_line, text)?,
            None => self.runtime.open_input_entry("<stdin>", first_line, text)?,
        };
        while let Some(outcome) = self.runtime.run_next(&mut script) {
            match outcome.and_then(|value| self.show_results(&value)) {
                Ok(()) => {}
                Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
                Err(error) => self.report(error)?,
            }
        }
        Ok(Flow::Continue)
    }

    fn show_results(&mut self, value: &Value) -> Result<(), Error> {
        for result in self.runtime.results(value)? {
            let shown = self.show(&result);
            self.remember(result)?;
            shown?;
        }
        Ok(())
    }

    fn remember(&mut self, result: Value) -> Result<(), Error> {
        self.results.truncate(RESULT_NAMES.len() - 1);
        self.results.push_front(result);
        let mut bindings = RESULT_NAMES.iter().zip(&self.results);
        bindings.try_for_each(|(name, result)| self.runtime.set(name, result))
    }

    fn show(&mut self, result: &Value) -> Result<(), Error> {
        let [first, other] = if self.is_transcript {
            RESULT_COMMENTS
        } else {
            ["", ""]
        };
        if self.is_transcript || self.writes_to_terminal {
            console::start_line(self.runtime)?;
        }
        if self.writes_to_terminal {
            let width = console::width().saturating_sub(first.len());
            let text = self.runtime.preview(result, width)?;
            self.print_lines(&text, first, other)
        } else {
            self.runtime.print(first)?;
            self.runtime.print_value(result)?;
            self.runtime.print("\n")
        }
    }

    /// Shows `error`, or gives it back if it ends the REPL.
    fn report(&mut self, error: Error) -> Result<(), Error> {
        if Status::asked_by(&error).is_some() {
            return Err(error);
        }
        if self.writes_to_terminal && error.kind() == ErrorKind::Interrupted {
            self.runtime.flush_output()?;
            // The terminal has echoed `^C`, so the cursor is in the middle of a line.
            console::note_shown(b"^C");
        }
        self.begin_failure()?;
        if self.is_transcript {
            self.print_lines(&report::render(&error, Renderer::plain()), "; ", "; ")?;
        } else {
            report::show(&error);
        }
        match command_hint(&error) {
            Some(hint) => self.complain(&format!("help: {hint}")),
            None => Ok(()),
        }
    }

    fn refuse(&mut self, reason: &str) -> Result<(), Error> {
        self.begin_failure()?;
        self.complain(&format!("error: {reason}"))
    }

    /// Shows lines that each start with a label, such as `error: `, where errors go.
    fn complain(&mut self, text: &str) -> Result<(), Error> {
        if self.is_transcript {
            return self.print_lines(text, "; ", "; ");
        }
        for line in text.lines() {
            let (label, sentence) = line.split_at(line.find(' ').map_or(0, |space| space + 1));
            console::warn(&wrapped(
                label,
                sentence,
                console::prose_width(io::stderr()),
            ));
        }
        Ok(())
    }

    fn begin_failure(&mut self) -> Result<(), Error> {
        self.has_failed = true;
        match self.is_transcript || self.writes_to_terminal {
            true => console::start_line(self.runtime),
            false => self.runtime.flush_output(),
        }
    }

    fn print_lines(&mut self, text: &str, first: &str, other: &str) -> Result<(), Error> {
        text.lines().enumerate().try_for_each(|(index, line)| {
            let prefix = if index == 0 { first } else { other };
            self.runtime.print(&format!("{prefix}{line}\n"))
        })
    }
}

/// Splits an entry, which may be a paste, into commands and the forms between them.
fn parts(entry: &str) -> Vec<&str> {
    let (mut parts, mut start, mut end) = (Vec::new(), 0, 0);
    for line in entry.split_inclusive('\n') {
        let part = &entry[start..end];
        if end > start && (is_command(part) || is_command(line)) && !Runtime::is_unfinished(part) {
            parts.push(part);
            start = end;
        }
        end += line.len();
    }
    parts.push(&entry[start..]);
    parts
}

//! The read-eval-print loop.
//!
//! Entries come from the line editor at a terminal, and otherwise from the runtime's input port. An
//! error is reported and the loop goes on, unless the error asks the process to end. The debugger runs
//! the same loop, nested, in the scope of an evaluation that has stopped.
//!
//! The loop uses the `editor`, which completes the names of the `commands`, which show a `stop`. None
//! of the three uses the loop: a command returns a `Flow` to say what the loop should do next.

mod commands;
mod editor;
mod keeping;
mod piped;
mod rescue;
mod scope;
mod stop;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::rc::Rc;

use annotate_snippets::Renderer;
use eva::tooling::{self, Backtrace, Cause, Resume};
use eva::{Error, ErrorKind, Runtime, Value};

use super::output::advice::command_hint;
use super::output::prose::wrapped;
use super::output::{console, report};
use super::process::interrupt;

use super::status::Status;
use commands::{Commands, Flow, Surroundings, is_command};
use editor::Editor;
use keeping::Keeper;
use scope::{RESULT_NAMES, Scope};
use stop::Stop;

pub use editor::indentation;

const GREETING: &str = concat!(
    "Eva ",
    env!("CARGO_PKG_VERSION"),
    ". Type ,help for the commands, or Ctrl-D to leave.\n"
);
/// What goes before the first line of a result in a transcript, and before the others.
const RESULT_COMMENTS: [&str; 2] = ["; => ", ";    "];

/// What the REPL shares with those that the debugger nests in it, or in a program.
#[derive(Default)]
pub struct Session {
    /// The line editor, or `None` when the input is not a terminal. It starts at the first prompt.
    editor: OnceCell<Option<Editor>>,
    pub keeper: Keeper,
    is_transcript: bool,
    /// Whether someone waits for each answer even if the input is a pipe, as an editor does.
    is_driven: bool,
    has_prompted: Cell<bool>,
    results: RefCell<VecDeque<Value>>,
    lines_read: Cell<usize>,
    /// How many evaluations are stopped.
    level: Cell<usize>,
    has_failed: Cell<bool>,
    /// Whether the error that ends the evaluation should go unreported, because the debugger has
    /// already shown it or the person asked for it with `,abort`.
    is_error_known: Cell<bool>,
    /// The input is not a terminal, and it has ended.
    is_input_over: Cell<bool>,
}

impl Session {
    pub fn new(is_transcript: bool, is_driven: bool) -> Self {
        Self {
            is_transcript,
            is_driven,
            ..Self::default()
        }
    }

    /// Saves what would be lost when the process ends.
    pub fn leave(&self, runtime: &mut Runtime) -> Result<(), Status> {
        let was_at_terminal = matches!(self.editor.get(), Some(Some(_)));
        self.keeper.leave(runtime, was_at_terminal)
    }
}

struct Repl<'a> {
    runtime: &'a mut Runtime,
    session: &'a Session,
    editor: Option<&'a Editor>,
    scope: Scope<'a>,
    commands: Commands,
    last_error: Option<Backtrace>,
    is_transcript: bool,
    writes_to_terminal: bool,
}

/// Runs the REPL. It starts with a report of the `failure` of what was run before it, if there was one.
pub fn run(runtime: &mut Runtime, session: &Session, failure: Option<Error>) -> Status {
    let mut repl = Repl::new(runtime, session, None);
    session.has_failed.set(false);
    let reported = failure.map_or(Ok(()), |error| repl.report(error));
    match reported
        .and_then(|()| repl.greet())
        .and_then(|()| repl.run())
    {
        Ok(_) if session.has_failed.get() && repl.editor.is_none() => Status::FAILURE,
        Ok(_) => Status::SUCCESS,
        Err(error) => error.into(),
    }
}

/// Makes `runtime` start a nested REPL whenever an evaluation stops.
pub fn attach_debugger(runtime: &mut Runtime, session: Rc<Session>) {
    tooling::attach_debugger(runtime, move |runtime, pause| {
        if interrupt::is_ending() {
            return Resume::Abort;
        }
        if session.is_input_over.get() {
            return Resume::Continue;
        }
        let was_fatal = interrupt::is_fatal();
        let outcome = run_nested(runtime, &session, Stop { pause, frame: 0 });
        interrupt::set_fatal(was_fatal);
        if interrupt::is_ending() {
            return Resume::Abort;
        }
        outcome.unwrap_or_else(|error| match error.kind() {
            ErrorKind::Exit(status) => Resume::Exit(status),
            _ => Resume::Exit(Status::from(error).0.into()),
        })
    });
}

/// Runs a REPL in the scope of `stop`, and returns how the evaluation should go on.
fn run_nested(runtime: &mut Runtime, session: &Session, stop: Stop<'_>) -> Result<Resume, Error> {
    let mut repl = Repl::new(runtime, session, Some(stop));
    let has_failed = match stop.pause.cause() {
        Cause::Error(error) => repl.report(error.clone()).map(|()| true)?,
        _ => stop::show_pause(repl.runtime, stop.pause).map(|()| false)?,
    };
    session.level.update(|level| level + 1);
    let outcome = repl.run();
    // The evaluation goes on, perhaps after a save.
    session.keeper.note_change();
    session.level.update(|level| level - 1);
    let is_aborted = matches!(outcome, Ok(Resume::Abort));
    session.is_error_known.set(has_failed || is_aborted);
    outcome
}

impl<'a> Repl<'a> {
    fn new(runtime: &'a mut Runtime, session: &'a Session, stop: Option<Stop<'a>>) -> Self {
        let start_editor = || io::stdin().is_terminal().then(Editor::start).flatten();
        let editor = session.editor.get_or_init(start_editor).as_ref();
        if editor.is_some() || session.is_driven {
            interrupt::set_fatal(false);
        }
        Self {
            runtime,
            session,
            editor,
            scope: Scope {
                library: None,
                stop,
            },
            commands: Commands::default(),
            last_error: None,
            is_transcript: session.is_transcript,
            writes_to_terminal: io::stdout().is_terminal(),
        }
    }

    fn greet(&mut self) -> Result<(), Error> {
        if self.editor.is_some() && self.writes_to_terminal && !self.is_transcript {
            console::start_line(self.runtime)?;
            self.runtime.print(GREETING)?;
        }
        if self.editor.is_some() && tooling::allows_files(self.runtime) {
            self.runtime.flush_output()?;
            rescue::announce();
        }
        Ok(())
    }

    /// Takes entries until one ends this REPL, and says how an evaluation that is stopped goes on.
    fn run(&mut self) -> Result<Resume, Error> {
        while !interrupt::is_ending()
            && let Some(entry) = self.read()?
        {
            for part in parts(&entry)
                .into_iter()
                .take_while(|_| !interrupt::is_ending())
            {
                tooling::end_stepping(self.runtime);
                match self.evaluate(part) {
                    Ok(Flow::Continue) => {}
                    Ok(Flow::Refused(reason)) => self.refuse(&reason)?,
                    Ok(Flow::Select(frame)) => {
                        let stop = self.scope.stop.map(|stop| Stop { frame, ..stop });
                        self.scope = Scope {
                            library: None,
                            stop,
                        };
                    }
                    Ok(Flow::Enter(library)) => self.scope.library = library,
                    Ok(Flow::Resume(resume)) => return Ok(resume),
                    Ok(Flow::Quit) => return Ok(Resume::Exit(self.status_on_leaving())),
                    Err(error) if error.kind() == ErrorKind::Interrupted => {
                        self.report(error)?;
                        break;
                    }
                    Err(error) => self.report(error)?,
                }
            }
        }
        Ok(Resume::Continue)
    }

    fn status_on_leaving(&self) -> i32 {
        i32::from(self.session.has_failed.get() && self.editor.is_none())
    }

    fn prompt(&self) -> String {
        match self.is_transcript {
            true => String::new(),
            false => self.scope.prompt(self.session.level.get()),
        }
    }

    fn read(&mut self) -> Result<Option<String>, Error> {
        let Some(editor) = self.editor else {
            return self.read_piped();
        };
        console::start_line(self.runtime)?;
        self.runtime.discard_input();
        let prompt = self.prompt();
        let keeper = &self.session.keeper;
        let entry = editor.read_entry(self.runtime, &prompt, |runtime, is_wanted| {
            keeper.catch_up(runtime, is_wanted)
        });
        keeper.show_warnings();
        // A Ctrl-C that came too late for the last entry is not meant for this one.
        self.runtime.interrupter().clear();
        Ok(entry)
    }

    /// Runs a command, or forms. An error in a form is reported, and the next form still runs.
    fn evaluate(&mut self, text: &str) -> Result<Flow, Error> {
        let lines_read = &self.session.lines_read;
        let first_line = lines_read.replace(lines_read.get() + text.lines().count()) + 1;
        self.session.keeper.note_change();
        if is_command(text) {
            let editor = self.editor;
            let surroundings = Surroundings {
                confirm: &mut |question| editor.is_some_and(|editor| editor.confirm(question)),
                keeper: &self.session.keeper,
                scope: self.scope.clone(),
                last_error: self.last_error.as_ref(),
            };
            return self.commands.run(self.runtime, text, surroundings);
        }
        let mut script = match self.editor {
            Some(_) => self.runtime.open_entry("<stdin>", first_line, text)?,
            None => self.runtime.open_input_entry("<stdin>", first_line, text)?,
        };
        self.scope.enter(self.runtime, &mut script);
        while !interrupt::is_ending()
            && let Some(outcome) = self.runtime.run_next(&mut script)
        {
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
        let mut results = self.session.results.borrow_mut();
        results.truncate(RESULT_NAMES.len() - 1);
        results.push_front(result);
        let mut bindings = RESULT_NAMES.iter().zip(&*results);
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
            let remedy = "try ,inspect $1 or (write $1)";
            let text = console::fitted(self.runtime, result, first.len(), remedy)?;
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
        self.last_error = Some(tooling::backtrace(&error).cloned().unwrap_or_default());
        if self.session.is_error_known.take() {
            return Ok(());
        }
        if let Some(reason) = self.scope.stop.and_then(|_| stop::missing_variable(&error)) {
            return self.refuse(&reason);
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
        self.session.has_failed.set(true);
        if self.editor.is_some() && editor::plain::hides_entries() {
            // An editor finds the place of an error only at the start of a line.
            console::note_shown(self.prompt().as_bytes());
        }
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

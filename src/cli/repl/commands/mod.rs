//! The REPL's commands, which start with a comma.
//!
//! This file finds a command and runs it, and the files beside it implement the commands by topic.

mod debugging;
mod files;
mod graph;
mod heap;
mod inspector;
mod measure;
mod names;
mod reloading;

use std::io::{self, IsTerminal};

use eva::tooling::{self, Backtrace, Library, Resume};
use eva::{Error, FromScheme, IntoScheme, Runtime, Script, Value};

use super::keeping::Keeper;
use super::scope::Scope;
use crate::cli::output::console;
use crate::cli::output::prose::wrapped;

/// The size that commands lay values out to, when the output is not a terminal.
const WIDTH: usize = 80;
const HEIGHT: usize = 24;

/// The columns and the rows that a command's output should fit.
fn screen() -> (usize, usize) {
    match io::stdout().is_terminal() {
        true => (console::width(), console::height()),
        false => (WIDTH, HEIGHT),
    }
}

/// What the REPL does after a command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flow {
    Continue,
    /// The command has not done its work, for this reason.
    Refused(String),
    /// Later entries are evaluated in the scope of the stopped call with this index.
    Select(usize),
    /// Later entries are evaluated inside this library, or else where they were before.
    Enter(Option<Library>),
    /// The nested REPL ends, and the evaluation that has stopped goes on in this way.
    Resume(Resume),
    Quit,
}

/// Why a command has not done its work.
enum Fault {
    Evaluation(Error),
    Refusal(String),
    /// The operands do not match the command's usage line.
    Usage,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Evaluation(error)
    }
}

/// What the REPL lends to a command.
pub struct Surroundings<'a> {
    pub confirm: &'a mut dyn FnMut(&str) -> bool,
    pub keeper: &'a Keeper,
    pub scope: Scope<'a>,
    pub last_error: Option<&'a Backtrace>,
}

/// One use of a command.
struct Request<'a> {
    runtime: &'a mut Runtime,
    operands: &'a str,
    confirm: &'a mut dyn FnMut(&str) -> bool,
    keeper: &'a Keeper,
    scope: Scope<'a>,
    last_error: Option<&'a Backtrace>,
    findings: &'a mut heap::Findings,
    inspection: &'a mut inspector::Inspection,
}

type Outcome<T = Flow> = Result<T, Fault>;

struct Command {
    name: &'static str,
    operands: &'static str,
    summary: &'static str,
    run: fn(Request<'_>) -> Outcome,
}

macro_rules! commands {
    ($($name:literal $operands:literal $summary:literal => $run:expr;)*) => {
        &[$(Command { name: $name, operands: $operands, summary: $summary, run: $run }),*]
    };
}

const COMMANDS: &[Command] = commands! {
    ",help" "[COMMAND]" "List the commands, or say what one does" => help;
    ",doc" "NAME" "Say what a name is for" => names::doc;
    ",source" "NAME" "Show the definition of a name" => names::source;
    ",apropos" "TEXT" "List the names and descriptions that contain TEXT" => names::apropos;
    ",time" "EXPR" "Evaluate, and show the time, allocation and collections" => measure::time;
    ",profile" "EXPR" "Evaluate, and show where the time and memory went" => measure::profile;
    ",trace" "EXPR" "Evaluate, and show each call of your procedures" => debugging::trace;
    ",debug" "EXPR" "Evaluate, and stop in the call that fails" => debugging::debug;
    ",break" "NAME" "Stop on entry to a procedure" => debugging::set_break;
    ",unbreak" "[NAME]" "Undo one ,break, or all" => debugging::clear_break;
    ",backtrace" "" "Show the calls of the last error, or those that are stopped" => debugging::backtrace;
    ",expand" "FORM" "Show a form with all of its macros expanded" => |request| expand(request, tooling::expand);
    ",expand-once" "FORM" "Show what a use of a macro expands into, in one step" => |request| expand(request, tooling::expand_once);
    ",disassemble" "PROC" "Show the instructions of a procedure" => disassemble;
    ",heap" "" "Count what is alive, by type and by global, and what has grown" => heap::heap;
    ",why" "EXPR|TYPE" "Show what keeps a value, or the objects of a type, alive" => heap::why;
    ",inspect" "[EXPR]" "Show one object, with its parts numbered" => inspector::inspect;
    ",into" "NUMBER..." "Inspect that part" => inspector::go_into;
    ",out" "[COUNT]" "Go back to the object that was inspected before" => inspector::go_out;
    ",more" "" "Show the next parts of the inspected object" => inspector::more;
    ",bind" "NAME" "Define a variable as the inspected object" => inspector::bind;
    ",graph" "EXPR [DEPTH] FILE" "Write a diagram of a value, for Graphviz" => graph::graph;
    ",load" "FILE" "Evaluate a file, or restore a saved session" => files::load;
    ",reload" "" "Load again the files and libraries that have changed" => reloading::reload;
    ",in" "[LIBRARY [EXPR]]" "Evaluate inside a library, or go back to the top level" => reloading::enter;
    ",save" "FILE" "Save the session, with all of its data" => files::save;
    ",quit" "" "Leave" => |_| Ok(Flow::Quit);
};

/// The commands that are only for an evaluation that has stopped.
const STOP_COMMANDS: &[Command] = commands! {
    ",locals" "" "At a stop: show the variables" => debugging::locals;
    ",up" "" "At a stop: go to the caller" => debugging::up;
    ",down" "" "At a stop: go back towards the innermost call" => debugging::down;
    ",step" "" "At a stop: run to the next call, or into it" => |request| debugging::resume(request, |_| Resume::Step);
    ",next" "" "At a stop: run to the next call in this procedure" => |request| debugging::resume(request, Resume::Next);
    ",continue" "" "At a stop: run on" => |request| debugging::resume(request, |_| Resume::Continue);
    ",abort" "" "At a stop: abandon the evaluation" => |request| debugging::resume(request, |_| Resume::Abort);
};

fn all() -> impl Iterator<Item = &'static Command> {
    COMMANDS.iter().chain(STOP_COMMANDS)
}

/// Whether `entry` is a command, and not Scheme code.
pub fn is_command(entry: &str) -> bool {
    entry.trim_start().starts_with(',')
}

/// Runs commands.
#[derive(Default)]
pub struct Commands {
    findings: heap::Findings,
    inspection: inspector::Inspection,
}

impl Commands {
    /// Lists the names of the commands, such as `,help`.
    pub fn names() -> impl Iterator<Item = &'static str> {
        all().map(|command| command.name)
    }

    /// Whether the last operand of the command `name` is a file.
    pub fn takes_path(name: &str) -> bool {
        find(name, false).is_ok_and(|command| command.operands.ends_with("FILE"))
    }

    /// Runs the command that `line` starts with. If it evaluates code that fails, the caller shows
    /// the error.
    pub fn run(
        &mut self,
        runtime: &mut Runtime,
        line: &str,
        Surroundings {
            confirm,
            keeper,
            scope,
            last_error,
        }: Surroundings<'_>,
    ) -> Result<Flow, Error> {
        let line = line.trim();
        let name_len = line.find(|next: char| next.is_whitespace() || "(\"".contains(next));
        let (name, operands) = line.split_at(name_len.unwrap_or(line.len()));
        let command = match find(name, scope.stop.is_some()) {
            Ok(command) => command,
            Err(reason) => return Ok(Flow::Refused(reason)),
        };
        if Self::takes_path(command.name) && !tooling::allows_files(runtime) {
            return Ok(Flow::Refused(
                "files are not available in the sandbox (--sandbox)".into(),
            ));
        }
        let is_optional = command.operands.starts_with('[');
        let outcome = match is_optional || operands.is_empty() == command.operands.is_empty() {
            true => (command.run)(Request {
                runtime,
                operands: operands.trim_start(),
                confirm,
                keeper,
                scope,
                last_error,
                findings: &mut self.findings,
                inspection: &mut self.inspection,
            }),
            false => Err(Fault::Usage),
        };
        match outcome {
            Ok(flow) => Ok(flow),
            Err(Fault::Evaluation(error)) => Err(error),
            Err(Fault::Refusal(reason)) => Ok(Flow::Refused(reason)),
            Err(Fault::Usage) => Ok(Flow::Refused(format!("usage: {}", command.usage()))),
        }
    }
}

/// Finds the command that `name` is the start of, or says why there is none. If several commands
/// start so, one whose name is the start of all the others is chosen. The commands for a stop come
/// first if `is_stopped`, and otherwise last.
fn find(name: &str, is_stopped: bool) -> Result<&'static Command, String> {
    let is_meant = |command: &&Command| name != "," && command.name.starts_with(name);
    let mut groups =
        [COMMANDS, STOP_COMMANDS].map(|group| Vec::from_iter(group.iter().filter(is_meant)));
    groups.rotate_left(is_stopped.into());
    let meant = groups
        .into_iter()
        .find(|group| !group.is_empty())
        .unwrap_or_default();
    let starts_all =
        |first: &&&Command| meant.iter().all(|other| other.name.starts_with(first.name));
    meant.iter().find(starts_all).copied().ok_or_else(|| {
        let name = name.escape_debug();
        if meant.is_empty() {
            let known = Vec::from_iter(Commands::names()).join(" ");
            return format!("there is no command {name}\nhelp: the commands are {known}");
        }
        let names: Vec<_> = meant.iter().map(|command| command.name).collect();
        format!("{name} could be {}", names.join(" or "))
    })
}

impl Command {
    fn usage(&self) -> String {
        format!("{} {}", self.name, self.operands).trim_end().into()
    }
}

impl Request<'_> {
    /// Makes a script of `text`, in the scope that entries have.
    fn open(&mut self, text: &str) -> Result<Script, Error> {
        let mut script = self.runtime.open_text("<command>", text)?;
        self.scope.enter(self.runtime, &mut script);
        Ok(script)
    }

    fn evaluate(&mut self, text: &str) -> Result<Value, Error> {
        let mut script = self.open(text)?;
        self.runtime.finish(&mut script)
    }

    /// Calls Eva's own procedure `name`.
    fn call<T: FromScheme>(&mut self, name: &str, arguments: impl IntoScheme) -> Result<T, Error> {
        let procedure = tooling::built_in(self.runtime, name)?;
        self.runtime.call(&procedure, arguments)
    }

    /// Writes `text` as lines of its own.
    fn say(&mut self, text: &str) -> Outcome {
        console::start_line(self.runtime)?;
        self.runtime.print(&format!("{}\n", text.trim_end()))?;
        Ok(Flow::Continue)
    }

    /// Like `say`, for a report, which goes to the error output.
    fn tell(&mut self, text: &str) -> Outcome {
        console::start_report(self.runtime)?;
        console::warn(text.trim_end());
        Ok(Flow::Continue)
    }

    fn show_results(&mut self, value: &Value) -> Outcome {
        for result in self.runtime.results(value)? {
            let text = match io::stdout().is_terminal() {
                true => console::fitted(self.runtime, &result, 0, "write shows all of it")?,
                false => self.runtime.pretty(&result, WIDTH)?,
            };
            self.say(&text)?;
        }
        Ok(Flow::Continue)
    }

    /// Reads the operand, which must be one datum.
    fn read_operand(&mut self) -> Outcome<Value> {
        let port: Value = self.call("open-input-string", [self.operands])?;
        let datum = self.call("read", [&port])?;
        let rest: Value = self.call("read", [&port])?;
        match self.call("eof-object?", [rest])? {
            true => Ok(datum),
            false => Err(Fault::Usage),
        }
    }
}

fn help(mut request: Request<'_>) -> Outcome {
    let topic = request.operands;
    let commands = match find(
        &format!(",{}", topic.trim_start_matches(',')),
        request.scope.stop.is_some(),
    ) {
        _ if topic.is_empty() => all().collect(),
        Ok(command) => vec![command],
        Err(_) if !tooling::describe(request.runtime, topic).is_empty() => {
            return names::doc(request);
        }
        Err(reason) => return Err(Fault::Refusal(reason)),
    };
    let column = commands
        .iter()
        .map(|command| command.usage().len() + 2)
        .fold(0, usize::max);
    let width = console::prose_width(io::stdout());
    let line = |command: &Command| {
        wrapped(
            &format!("{:column$}", command.usage()),
            command.summary,
            width,
        ) + "\n"
    };
    request.say(&commands.into_iter().map(line).collect::<String>())
}

fn expand(
    mut request: Request<'_>,
    expander: fn(&mut Runtime, &Value) -> Result<Value, Error>,
) -> Outcome {
    let form = request.read_operand()?;
    let expansion = expander(request.runtime, &form)?;
    // Code is read from top to bottom, so it may be longer than the screen.
    let text = match io::stdout().is_terminal() {
        true => request.runtime.preview(&expansion, console::width())?,
        false => request.runtime.pretty(&expansion, WIDTH)?,
    };
    request.say(&text)
}

fn disassemble(mut request: Request<'_>) -> Outcome {
    let procedure = request.evaluate(request.operands)?;
    let listing = request.runtime.disassemble(&procedure)?;
    request.say(&listing)
}

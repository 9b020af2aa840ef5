//! The REPL's commands, which start with a comma.
//!
//! This file finds a command and runs it, and the files beside it implement the commands by topic.

mod files;
mod measure;
mod names;

use std::io::{self, IsTerminal};

use eva::{Error, FromScheme, IntoScheme, Runtime, Value, tooling};

use super::console;
use super::prose::wrapped;

/// The width that commands lay values out to, when the output is not a terminal.
const WIDTH: usize = 80;

/// What the REPL does after a command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flow {
    Continue,
    /// The command has not done its work, for this reason.
    Refused(String),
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

/// One use of a command.
struct Request<'a> {
    runtime: &'a mut Runtime,
    operands: &'a str,
    confirm: &'a mut dyn FnMut(&str) -> bool,
    last_census: &'a mut Option<measure::Census>,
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
    ",expand" "FORM" "Show a form with all of its macros expanded" => |request| expand(request, tooling::expand);
    ",expand-once" "FORM" "Show what a use of a macro expands into, in one step" => |request| expand(request, tooling::expand_once);
    ",disassemble" "PROC" "Show the instructions of a procedure" => disassemble;
    ",heap" "" "Count what is alive, by type, and what has grown" => measure::heap;
    ",why" "EXPR" "Show what keeps a value alive" => measure::why;
    ",graph" "EXPR FILE" "Write a diagram of a value, for Graphviz" => files::graph;
    ",load" "FILE" "Evaluate a file at the top level" => files::load;
    ",save" "FILE" "Write the source of the current definitions" => files::save;
    ",quit" "" "Leave" => |_| Ok(Flow::Quit);
};

/// Runs commands.
#[derive(Default)]
pub struct Commands {
    /// What the last `,heap` found.
    last_census: Option<measure::Census>,
}

impl Commands {
    /// Lists the names of the commands, such as `,help`.
    pub fn names() -> impl Iterator<Item = &'static str> {
        COMMANDS.iter().map(|command| command.name)
    }

    /// Whether the last operand of the command `name` is a file.
    pub fn takes_path(name: &str) -> bool {
        find(name).is_ok_and(|command| command.operands.ends_with("FILE"))
    }

    /// Runs the command that `line` starts with. If it evaluates code that fails, the caller shows
    /// the error.
    pub fn run(
        &mut self,
        runtime: &mut Runtime,
        line: &str,
        confirm: &mut dyn FnMut(&str) -> bool,
    ) -> Result<Flow, Error> {
        let line = line.trim();
        let name_len = line.find(|next: char| next.is_whitespace() || "(\"".contains(next));
        let (name, operands) = line.split_at(name_len.unwrap_or(line.len()));
        let command = match find(name) {
            Ok(command) => command,
            Err(reason) => return Ok(Flow::Refused(reason)),
        };
        if Self::takes_path(name) && !tooling::allows_files(runtime) {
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
                last_census: &mut self.last_census,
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
/// start so, one whose name is the start of all the others is chosen.
fn find(name: &str) -> Result<&'static Command, String> {
    let is_meant = |command: &&Command| name != "," && command.name.starts_with(name);
    let meant: Vec<_> = COMMANDS.iter().filter(is_meant).collect();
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
    fn evaluate(&mut self, text: &str) -> Result<Value, Error> {
        let mut script = self.runtime.open_text("<command>", text)?;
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

    fn show(&mut self, value: &Value) -> Outcome {
        let text = match io::stdout().is_terminal() {
            true => self.runtime.preview(value, console::width())?,
            false => self.runtime.pretty(value, WIDTH)?,
        };
        self.say(&text)
    }
}

fn help(mut request: Request<'_>) -> Outcome {
    let topic = request.operands;
    let commands = match find(&format!(",{}", topic.trim_start_matches(','))) {
        _ if topic.is_empty() => COMMANDS,
        Ok(command) => std::slice::from_ref(command),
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
    request.say(&commands.iter().map(line).collect::<String>())
}

fn expand(
    mut request: Request<'_>,
    expander: fn(&mut Runtime, &Value) -> Result<Value, Error>,
) -> Outcome {
    let port: Value = request.call("open-input-string", [request.operands])?;
    let form: Value = request.call("read", [&port])?;
    let rest: Value = request.call("read", [&port])?;
    if !request.call::<bool>("eof-object?", [rest])? {
        return Err(Fault::Usage);
    }
    let expansion = expander(request.runtime, &form)?;
    request.show(&expansion)
}

fn disassemble(mut request: Request<'_>) -> Outcome {
    let procedure = request.evaluate(request.operands)?;
    let listing = request.runtime.disassemble(&procedure)?;
    request.say(&listing)
}

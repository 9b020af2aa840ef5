//! The command line's options. The doc comments on `Arguments` are the text of `--help`.

mod script_hint;

use std::env;
use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, CommandFactory, FromArgMatches, Parser, ValueEnum, ValueHint};
use clap_complete::Shell;
use eva::{Buffering, Builder, Dialect, KeepScopes, Runtime};

use super::output::console;
use super::process::{interrupt, memory};
use super::status::Status;
use script_hint::script_hint;

const EXAMPLES: &str = "\
Examples:
  eva                        start a REPL
  eva -e '(+ 1 2)'           print the value of an expression
  eva lib.scm main.scm       run files, in order
  eva -i lib.scm             run a file, then start a REPL
  eva --session work.eva     start a REPL that is saved, or resume it
  eva main.scm -- one two    pass arguments to (command-line)
  eva --script main.scm -v   the same, for a #! line
  eva --transcript < a.scm   print each result and error as a comment

In the REPL, ,help lists the commands and Ctrl-D leaves.";

#[derive(Clone, Copy, ValueEnum)]
enum DialectName {
    /// That of the C Eva: (/ 7 2) is 3
    Eva,
    /// Standard Scheme: (/ 7 2) is 7/2
    Scheme,
}

#[derive(Clone, Copy, ValueEnum)]
enum KeepScopesName {
    /// Every variable in scope, so that no macro is refused one
    Always,
    /// Those that the call names, and those whose names the program quotes
    Needed,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    /// With the line of source and the waiting calls
    Human,
    /// FILE:LINE:COLUMN: error: MESSAGE
    Short,
}

/// An R7RS Scheme interpreter with first-class macros
#[derive(Parser)]
#[command(name = "eva", version, after_help = EXAMPLES)]
pub struct Arguments {
    /// Files to run; - is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// Evaluate EXPR and print each value
    #[arg(
        short,
        long = "expression",
        value_name = "EXPR",
        allow_hyphen_values = true
    )]
    expressions: Vec<OsString>,

    /// Run FILE, and pass all that follows it to (command-line)
    #[arg(long, value_names = ["FILE", "ARGS"], num_args = 1.., allow_hyphen_values = true, value_hint = ValueHint::FilePath)]
    script: Vec<OsString>,

    /// Start a REPL after the files and expressions, with prompts even on a pipe
    #[arg(short, long)]
    pub interactive: bool,

    /// Restore the session in FILE if there is one, and keep it saved there
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with = "check")]
    pub session: Option<PathBuf>,

    /// Leave out the procedures and macros that are written in Scheme
    #[arg(short, long)]
    no_prelude: bool,

    /// Also seek libraries in DIR, before the folders of EVA_PATH
    #[arg(short = 'I', long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    include: Vec<PathBuf>,

    /// Print a script that completes these options in SHELL
    #[arg(long, value_name = "SHELL")]
    pub completions: Option<Shell>,

    /// Report syntax errors, unbound names and wrong counts of arguments, and run nothing
    #[arg(long, conflicts_with_all = ["interactive", "profile"], help_heading = "Debugging")]
    pub check: bool,

    /// Be a language server for an editor, on the standard input and output
    #[arg(long, conflicts_with_all = ["check", "expressions", "files", "interactive", "profile", "script"], help_heading = "Debugging")]
    pub lsp: bool,

    /// How errors are written [default: human]
    #[arg(long, value_name = "FORMAT", help_heading = "Debugging")]
    pub message_format: Option<MessageFormat>,

    /// Write the sampled stacks of the run to FILE, for a flame graph
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Debugging")]
    pub profile: Option<PathBuf>,

    /// The rules of the top level [default: scheme]
    #[arg(long, env = "EVA_DIALECT", help_heading = "Modes")]
    dialect: Option<DialectName>,

    /// Evaluate arguments only when they are needed
    #[arg(long, help_heading = "Modes")]
    lazy: bool,

    /// Make your syntax-rules macros rename nothing
    #[arg(long, help_heading = "Modes")]
    unhygienic: bool,

    /// Which variables a call keeps for a macro [default: needed]
    #[arg(
        long,
        value_name = "WHEN",
        env = "EVA_KEEP_SCOPES",
        help_heading = "Modes"
    )]
    keep_scopes: Option<KeepScopesName>,

    /// Read symbols in lower case
    #[arg(long, help_heading = "Modes")]
    fold_case: bool,

    /// Interpret everything, and make no machine code; EVA_JIT=0 does the same
    #[arg(long, help_heading = "Modes")]
    no_jit: bool,

    /// Accepted for Heist's scripts; continuations are always on
    #[arg(long, help_heading = "Modes")]
    continuations: bool,

    /// No prompts, and results and errors as comments
    #[arg(long, help_heading = "Modes")]
    pub transcript: bool,

    /// The most bytes that may be alive, such as 512M [default: 4G, or less if memory is short]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    max_heap: Option<usize>,

    /// How far the heap grows between collections; less saves memory and costs time [default: 200, less past 80M]
    #[arg(long, value_name = "PERCENT", help_heading = "Limits")]
    heap_growth: Option<u32>,

    /// The most calls that may wait for a result [default: 10000000]
    #[arg(long, value_name = "CALLS", help_heading = "Limits")]
    max_depth: Option<usize>,

    /// The most steps for each file, expression or form of the REPL
    #[arg(long, value_name = "STEPS", help_heading = "Limits")]
    max_steps: Option<u64>,

    /// Refuse files, load, libraries on disk, environment variables and exit
    #[arg(long, help_heading = "Limits")]
    sandbox: bool,

    /// Print a summary of the collector's work at exit
    #[arg(long, help_heading = "Limits")]
    pub gc_stats: bool,

    /// Arguments for (command-line)
    #[arg(last = true, value_name = "ARGS")]
    program_arguments: Vec<OsString>,
}

/// Something to run.
pub enum Input {
    File(PathBuf),
    Stdin,
    Expression(OsString),
}

impl Arguments {
    /// Parses the process's arguments, and lists its inputs in the order given. A bad argument ends
    /// the process.
    pub fn from_process() -> (Self, Vec<Input>) {
        let words = split_script_option(env::args_os());
        let command = Self::command().mut_args(without_empty_variable);
        let matches = command
            .try_get_matches_from(&words)
            .unwrap_or_else(|error| {
                if error.kind() == ErrorKind::UnknownArgument
                    && let Some(hint) = script_hint(&words[1..], true)
                {
                    _ = error.print();
                    console::help(&hint);
                    std::process::exit(error.exit_code());
                }
                exit_with(&error)
            });
        let arguments = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let inputs = arguments.inputs(&matches);
        (arguments, inputs)
    }

    /// Returns a pointer to `--script` if some of the files were probably meant as arguments.
    pub fn script_hint(&self, has_failed: bool) -> Option<String> {
        script_hint(&self.files, has_failed)
    }

    pub fn completion_script(shell: Shell) -> String {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Self::command(), "eva", &mut script);
        String::from_utf8_lossy(&script).into_owned()
    }

    fn inputs(&self, matches: &ArgMatches) -> Vec<Input> {
        let positions = |id| matches.indices_of(id).into_iter().flatten();
        let file = |path: PathBuf| match path.as_os_str() == "-" {
            true => Input::Stdin,
            false => Input::File(path),
        };
        let files = self.files.iter().cloned().map(file);
        let script = self.script.first().map(|path| file(path.into()));
        let expressions = self.expressions.iter().cloned().map(Input::Expression);
        let mut inputs: Vec<_> = positions("files")
            .zip(files)
            .chain(positions("expressions").zip(expressions))
            .chain(positions("script").zip(script))
            .collect();
        inputs.sort_by_key(|&(position, _)| position);
        inputs.into_iter().map(|(_, input)| input).collect()
    }

    pub fn builder(&self, has_repl: bool) -> Builder {
        let program = self.files.last().map_or("eva".into(), OsString::from);
        let command_line = match self.script.is_empty() {
            true => [&[program], &self.program_arguments[..]].concat(),
            false => self.script.clone(),
        };
        let buffering = if io::stdout().is_terminal() || self.interactive {
            Buffering::Line
        } else {
            Buffering::Full
        };
        let mut builder = Runtime::builder()
            .lazy(self.lazy)
            .unhygienic(self.unhygienic)
            .fold_case(self.fold_case)
            .prelude(!self.no_prelude)
            .allow_files(!self.sandbox)
            .allow_environment(!self.sandbox)
            .allow_programs(!self.sandbox)
            .allow_exit(!self.sandbox)
            .gc_stress(env::var_os("EVA_GC_STRESS").is_some_and(|value| value == "1"))
            .command_line(command_line.iter().map(|word| word.to_string_lossy()))
            .polled_input(console::input(), console::is_input_ready)
            .output(console::output(), buffering)
            .error_output(console::error_output())
            // A person can press Ctrl-C again, and `interrupt` hurries a process that is ending.
            .max_clean_up_steps(u64::MAX);
        builder = match env::var("EVA_JIT").as_deref() {
            _ if self.no_jit || !memory::has_room_for_machine_code() => builder,
            Ok("0") => builder,
            Ok("at-once") => builder.jit_at_once(),
            _ => builder.jit(true),
        };
        let from_environment = env::var_os("EVA_PATH").unwrap_or_default();
        let from_environment =
            env::split_paths(&from_environment).filter(|folder| !folder.as_os_str().is_empty());
        builder = self
            .include
            .iter()
            .cloned()
            .chain(from_environment)
            .fold(builder, Builder::library_path);
        builder = builder.max_heap(memory::heap_limit(self.max_heap));
        builder = self
            .heap_growth
            .into_iter()
            .fold(builder, Builder::heap_growth);
        builder = self.max_depth.into_iter().fold(builder, Builder::max_depth);
        builder = self.max_steps.into_iter().fold(builder, Builder::max_steps);
        builder = builder.keep_scopes(match self.keep_scopes {
            Some(KeepScopesName::Always) => KeepScopes::Always,
            Some(KeepScopesName::Needed) | None => KeepScopes::Needed,
        });
        if has_repl && io::stdin().is_terminal() {
            builder = builder.on_note(|note| console::warn(note.message));
        }
        match self.dialect {
            Some(DialectName::Eva) => builder.dialect(Dialect::Eva),
            Some(DialectName::Scheme) => builder.dialect(Dialect::Scheme),
            None => builder,
        }
    }
}

/// Shows the help, the version or a mistake, and exits. `clap` would ignore a failure to show it.
fn exit_with(message: &clap::Error) -> ! {
    let status = match message.print().and_then(|()| io::stdout().flush()) {
        Err(error) if !message.use_stderr() => {
            console::note_failure(&error);
            interrupt::end_if_ending();
            console::warn(&format!("error: cannot write the output: {error}"));
            Status::FAILURE.0.into()
        }
        _ => message.exit_code(),
    };
    std::process::exit(status)
}

/// Makes an option ignore its environment variable if that is empty.
fn without_empty_variable(option: Arg) -> Arg {
    match option.get_env().and_then(env::var_os) {
        Some(value) if value.is_empty() => option.env(None),
        _ => option,
    }
}

/// Turns `--script=FILE` into two words. Otherwise clap would end the option at the file, and take
/// the script's arguments for Eva's own.
fn split_script_option(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut words: Vec<_> = words.collect();
    let is_own = |word: &&OsString| *word != "--" && *word != "--script";
    let option = words
        .iter()
        .take_while(is_own)
        .enumerate()
        .find_map(|(index, word)| {
            Some((
                index,
                OsString::from(word.to_str()?.strip_prefix("--script=")?),
            ))
        });
    if let Some((index, file)) = option {
        words.splice(index..=index, ["--script".into(), file]);
    }
    words
}

fn parse_size(text: &str) -> Result<usize, &'static str> {
    let size = parse_size::Config::new().with_binary().parse_size(text);
    let size = size.ok().and_then(|bytes| bytes.try_into().ok());
    size.ok_or("expected a number of bytes, with K, M, G or T after it if you like")
}

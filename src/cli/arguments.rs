//! The command line's options. The doc comments on `Arguments` are the text of `--help`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, ValueEnum, ValueHint};
use clap_complete::Shell;
use eva::{Buffering, Builder, Dialect, Runtime};

use super::advice::with_flag;
use super::console;

const EXAMPLES: &str = "\
Examples:
  eva                        start a REPL
  eva -e '(+ 1 2)'           print the value of an expression
  eva lib.scm main.scm       run files, in order
  eva -i lib.scm             run a file, then start a REPL
  eva main.scm -- one two    pass arguments to (command-line)
  eva --transcript < a.scm   print each result and error as a comment

In the REPL, ,help lists the commands and Ctrl-D leaves.";

#[derive(Clone, Copy, ValueEnum)]
enum DialectName {
    /// That of the C Eva: (/ 7 2) is 3
    Eva,
    /// Standard Scheme: (/ 7 2) is 7/2
    Scheme,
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
    expressions: Vec<String>,

    /// Start a REPL after the files and expressions
    #[arg(short, long)]
    pub interactive: bool,

    /// Leave out the procedures and macros that are written in Scheme
    #[arg(short, long)]
    no_prelude: bool,

    /// Also seek libraries in DIR, before the folders of EVA_PATH
    #[arg(short = 'I', long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    include: Vec<PathBuf>,

    /// Print a script that completes these options in SHELL
    #[arg(long, value_name = "SHELL")]
    pub completions: Option<Shell>,

    /// The rules of the top level [default: eva]
    #[arg(long, env = "EVA_DIALECT", help_heading = "Modes")]
    dialect: Option<DialectName>,

    /// Evaluate arguments only when they are needed
    #[arg(long, help_heading = "Modes")]
    lazy: bool,

    /// Make your syntax-rules macros rename nothing
    #[arg(long, help_heading = "Modes")]
    unhygienic: bool,

    /// Read symbols in lower case
    #[arg(long, help_heading = "Modes")]
    fold_case: bool,

    /// Accepted for Heist's scripts; continuations are always on
    #[arg(long, help_heading = "Modes")]
    continuations: bool,

    /// No prompts, and results and errors as comments
    #[arg(long, help_heading = "Modes")]
    pub transcript: bool,

    /// The most bytes that may be alive, such as 512M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    max_heap: Option<usize>,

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
    program_arguments: Vec<String>,
}

/// Something to run.
pub enum Input {
    File(PathBuf),
    Stdin,
    Expression(String),
}

impl Arguments {
    /// Parses the process's arguments, and lists its inputs in the order given. A bad argument ends
    /// the process.
    pub fn from_process() -> (Self, Vec<Input>) {
        let matches = Self::command().get_matches();
        let arguments = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let inputs = arguments.inputs(&matches);
        (arguments, inputs)
    }

    pub fn completion_script(shell: Shell) -> String {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Self::command(), "eva", &mut script);
        String::from_utf8_lossy(&script).into_owned()
    }

    fn inputs(&self, matches: &ArgMatches) -> Vec<Input> {
        let positions = |id| matches.indices_of(id).into_iter().flatten();
        let files = self.files.iter().map(|path| match path.as_os_str() == "-" {
            true => Input::Stdin,
            false => Input::File(path.clone()),
        });
        let expressions = self.expressions.iter().cloned().map(Input::Expression);
        let mut inputs: Vec<_> = positions("files")
            .zip(files)
            .chain(positions("expressions").zip(expressions))
            .collect();
        inputs.sort_by_key(|&(position, _)| position);
        inputs.into_iter().map(|(_, input)| input).collect()
    }

    pub fn builder(&self) -> Builder {
        let program = self
            .files
            .last()
            .map_or("eva".into(), |path| path.display().to_string());
        let buffering = if io::stdout().is_terminal() {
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
            .allow_exit(!self.sandbox)
            .gc_stress(std::env::var_os("EVA_GC_STRESS").is_some_and(|value| value == "1"))
            .command_line(
                [program]
                    .into_iter()
                    .chain(self.program_arguments.iter().cloned()),
            )
            .on_note(|note| console::warn(&with_flag(note.message, note.setting)))
            .output(console::output(), buffering)
            .error_output(console::error_output());
        builder = if io::stdin().is_terminal() {
            builder.interactive_input(console::input())
        } else {
            builder.input(console::input())
        };
        let from_environment = std::env::var_os("EVA_PATH").unwrap_or_default();
        let from_environment = std::env::split_paths(&from_environment)
            .filter(|folder| !folder.as_os_str().is_empty());
        builder = self
            .include
            .iter()
            .cloned()
            .chain(from_environment)
            .fold(builder, Builder::library_path);
        builder = self.max_heap.into_iter().fold(builder, Builder::max_heap);
        builder = self.max_depth.into_iter().fold(builder, Builder::max_depth);
        builder = self.max_steps.into_iter().fold(builder, Builder::max_steps);
        match self.dialect {
            Some(DialectName::Eva) => builder.dialect(Dialect::Eva),
            Some(DialectName::Scheme) => builder.dialect(Dialect::Scheme),
            None => builder,
        }
    }
}

fn parse_size(text: &str) -> Result<usize, String> {
    let (digits, unit) = text.split_at(
        text.find(|character: char| !character.is_ascii_digit())
            .unwrap_or(text.len()),
    );
    let unit = unit.to_ascii_uppercase();
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|&known| known == unit.trim_end_matches("IB").trim_end_matches('B'));
    let size = power.and_then(|power| {
        digits
            .parse::<usize>()
            .ok()?
            .checked_mul(1024_usize.checked_pow(power as u32)?)
    });
    size.ok_or_else(|| "expected a number of bytes, with K, M, G or T after it if you like".into())
}

//! Runs programs on a binary of an earlier release, which later ones must do no worse than.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, io};

use crate::differential::{Delivery, Outcome, Program};

/// It is written after each form.
const SEPARATOR: &str = "<end>";

/// What the first `count` forms do. A whole program ends at its first error.
pub fn run(binary: &Path, program: &Program, count: usize, delivery: Delivery) -> Vec<Outcome> {
    let text = transcript(binary, &program.forms[..count], delivery).expect("the binary runs");
    let outcome = |text: &str| match text.split_once("error: ") {
        Some((output, error)) => {
            let message = error.lines().next().unwrap_or_default();
            Outcome::new(output, Some(message.into()))
        }
        None => Outcome::new(text, None),
    };
    // The REPL starts an error on a new line, and programs write no line ends of their own.
    let parts = text.split_terminator(SEPARATOR);
    parts
        .map(|part| outcome(&part.replacen("\nerror: ", "error: ", 1)))
        .collect()
}

fn transcript(binary: &Path, forms: &[String], delivery: Delivery) -> io::Result<String> {
    let (mut source, output) = (
        tempfile::NamedTempFile::new()?,
        tempfile::NamedTempFile::new()?,
    );
    for form in forms {
        writeln!(source, "{form}\n(write '{SEPARATOR})")?;
    }
    let mut command = Command::new(binary);
    command.args(["--dialect", "scheme", "--max-steps", "5000000"]);
    match delivery {
        Delivery::Whole => command.arg(source.path()).stdin(Stdio::null()),
        Delivery::EntryByEntry => command.stdin(source.reopen()?),
    };
    let file = output.as_file();
    command.stdout(file.try_clone()?).stderr(file.try_clone()?);
    command.status()?;
    fs::read_to_string(output.path())
}

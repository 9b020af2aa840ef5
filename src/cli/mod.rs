//! The command line and the REPL, built on the public API alone.

mod arguments;
mod commands;
mod repl;
mod report;

use std::io::{self, Read};
use std::process::ExitCode;

use arguments::{Arguments, Input};
use eva::{Error, ErrorKind, Runtime, Value};

/// The status that the process ends with.
#[derive(Clone, Copy)]
struct Status(u8);

impl Status {
    const SUCCESS: Self = Self(0);
    const FAILURE: Self = Self(1);

    /// The status that `error` asks for, if it ends the process with nothing to report.
    fn asked_by(error: &Error) -> Option<Self> {
        match error.kind() {
            ErrorKind::Exit(status) => Some(Self(status as u8)),
            ErrorKind::OutputClosed => Some(Self::SUCCESS),
            _ => None,
        }
    }
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        Self::asked_by(&error).unwrap_or_else(|| {
            report::show(&error);
            Self::FAILURE
        })
    }
}

pub fn run() -> ExitCode {
    let (arguments, inputs) = Arguments::from_process();
    let mut runtime = arguments.builder().build();
    let outcome = inputs
        .iter()
        .try_for_each(|input| run_input(&mut runtime, input));
    let mut status = match outcome {
        Ok(()) if arguments.interactive || inputs.is_empty() => {
            repl::run(&mut runtime, arguments.transcript)
        }
        Ok(()) => Status::SUCCESS,
        Err(status) => status,
    };
    if let Err(error) = runtime.flush_files().and_then(|()| runtime.flush_output())
        && Status::asked_by(&error).is_none()
    {
        status = error.into();
    }
    if arguments.gc_stats {
        report::show_statistics(&runtime.heap_statistics());
    }
    // The process is about to give all of its memory back at once.
    std::mem::forget(runtime);
    status.0.into()
}

fn run_input(runtime: &mut Runtime, input: &Input) -> Result<(), Status> {
    let mut script = match input {
        Input::Expression(text) => {
            let mut script = runtime.open_text("<expression>", text)?;
            while let Some(value) = runtime.run_next(&mut script) {
                print_results(runtime, &value?, "")?;
            }
            return Ok(());
        }
        Input::File(path) => runtime.open_file(path)?,
        Input::Stdin => {
            runtime.flush_output()?;
            let mut bytes = Vec::new();
            io::stdin().read_to_end(&mut bytes).map_err(|error| {
                eprintln!("error: cannot read the standard input: {error}");
                Status::FAILURE
            })?;
            runtime.open_bytes("<stdin>", bytes)?
        }
    };
    runtime.finish(&mut script)?;
    Ok(())
}

fn print_results(runtime: &mut Runtime, value: &Value, prefix: &str) -> Result<(), Error> {
    for value in runtime.results(value)? {
        if !prefix.is_empty() && !runtime.output_is_at_line_start() {
            runtime.print("\n")?;
        }
        runtime.print(prefix)?;
        runtime.print_value(&value)?;
        runtime.print("\n")?;
    }
    Ok(())
}

//! The `eva` command: its arguments, the REPL and the display of errors.
//!
//! It is built on the library's public API alone, so whatever it does, another host can do too.
//! `run` evaluates the inputs in order, starts the REPL if one is wanted, and flushes all output.
//! Whatever stops the command, a signal too, it ends by that path, on the main thread.
//!
//! Each of `process`, `output`, `status`, `arguments`, `analysis`, `repl` and `lsp` uses only those before
//! it in this list.

mod analysis;
mod arguments;
mod lsp;
mod output;
mod process;
mod repl;

mod status;

use std::io::{self, IsTerminal, Read};
use std::process::ExitCode;
use std::rc::Rc;

use analysis::Recording;
use arguments::{Arguments, Input, MessageFormat};
use eva::tooling::{self, Upcoming};
use eva::{Error, Runtime, Script};
use output::{console, report};
use process::{allocator, interrupt};
use repl::Session;
use status::Status;

pub fn run() -> ExitCode {
    allocator::set_up();
    allocator::quieten_refusals();
    process::memory::on_sure_stack(run_command)
}

fn run_command() -> ExitCode {
    let (arguments, inputs) = Arguments::from_process();
    if arguments.message_format == Some(MessageFormat::Short) {
        report::use_short_format();
    }
    if arguments.lsp {
        // A language server has nothing to save, so a signal may end it at once.
        return lsp::serve(&|| arguments.builder(false)).0.into();
    }
    let has_repl = !arguments.check && (arguments.interactive || inputs.is_empty());
    let mut runtime = arguments.builder(has_repl).build();
    let will_prompt = has_repl && (arguments.interactive || io::stdin().is_terminal());
    interrupt::listen(runtime.interrupter(), will_prompt);
    let outcome = match arguments.completions {
        Some(shell) => runtime
            .print(&Arguments::completion_script(shell))
            .map(|()| Status::SUCCESS)
            .map_err(Status::from),
        None if arguments.check => analysis::check(&mut runtime, &inputs),
        None => run_program(&mut runtime, &arguments, &inputs, has_repl),
    };
    let (Ok(mut status) | Err(mut status)) = outcome;
    interrupt::stop_interrupting();
    if let Err(error) = runtime.flush_files() {
        status = error.into();
    }
    if let Err(error) = runtime.flush_output() {
        status = error.into();
    }
    let has_failed = outcome.is_err() && status != Status::SUCCESS && !interrupt::is_ending();
    if let Some(hint) = arguments.script_hint(has_failed) {
        console::help(&hint);
    }
    if arguments.gc_stats {
        report::show_statistics(&runtime.heap_statistics());
    }
    interrupt::end_if_ending();
    // The process is about to give all of its memory back at once.
    std::mem::forget(runtime);
    status.0.into()
}

/// Runs the inputs and then the REPL, under the debugger and perhaps the profiler.
fn run_program(
    runtime: &mut Runtime,
    arguments: &Arguments,
    inputs: &[Input],
    has_repl: bool,
) -> Result<Status, Status> {
    let session = Rc::new(Session::new(arguments.transcript, arguments.interactive));
    repl::attach_debugger(runtime, session.clone());
    if let Some(path) = &arguments.session {
        session.keeper.adopt(runtime, path)?;
    }
    let profile = arguments.profile.as_deref();
    let recording = profile
        .map(|path| Recording::start(runtime, path))
        .transpose()?;
    if has_repl {
        tooling::track_loads(runtime);
    }
    let outcome = match run_inputs(runtime, inputs, &session, has_repl) {
        Ok(()) if !has_repl => Ok(Status::SUCCESS),
        Err(error) if !has_repl || Status::asked_by(&error).is_some() => Err(error.into()),
        ran => Ok(repl::run(runtime, &session, ran.err())),
    };
    interrupt::stop_interrupting();
    let written = recording.map_or(Ok(()), |recording| recording.finish(runtime));
    session.leave(runtime).and(written).and(outcome)
}

fn open(runtime: &mut Runtime, input: &Input) -> Result<Script, Error> {
    match input {
        Input::Expression(text) => {
            let text = text
                .to_str()
                .ok_or_else(|| Error::host("an expression is not UTF-8"))?;
            runtime.open_text("<expression>", text)
        }
        Input::File(path) => runtime.open_file(path),
        Input::Stdin => {
            runtime.flush_output()?;
            runtime.open_bytes("<stdin>", read_all_input()?)
        }
    }
}

fn run_inputs(
    runtime: &mut Runtime,
    inputs: &[Input],
    session: &Session,
    has_repl: bool,
) -> Result<(), Error> {
    // A closure of one input must be ready for the macros of a later one. The standard input is left
    // alone, as the code before it may read from there too.
    let upcoming = inputs.iter().skip(1).filter_map(|input| match input {
        Input::File(path) if tooling::is_session(path) => None,
        Input::File(path) => Some(Upcoming::File(path)),
        Input::Expression(text) => text.to_str().map(Upcoming::Text),
        Input::Stdin => None,
    });
    let scans = upcoming.map(|part| tooling::scan_ahead(runtime, part));
    let _scans = scans.collect::<Result<Vec<_>, _>>()?;
    for input in inputs {
        session.keeper.note_change();
        if let Input::File(path) = input
            && tooling::is_session(path)
        {
            session.keeper.restore(runtime, path)?;
            continue;
        }
        let mut script = open(runtime, input)?;
        let outcome = match input {
            Input::Expression(_) => print_values(runtime, &mut script),
            Input::File(_) | Input::Stdin => runtime.finish(&mut script).map(drop),
        };
        // The REPL sees the names of a program that has failed, too.
        let shared = has_repl.then(|| tooling::share_program(runtime, &script));
        outcome.and(shared.unwrap_or(Ok(())))?;
    }
    Ok(())
}

/// Runs `script`, and prints the value of each form.
fn print_values(runtime: &mut Runtime, script: &mut Script) -> Result<(), Error> {
    while let Some(value) = runtime.run_next(script) {
        for result in runtime.results(&value?)? {
            runtime.print_value(&result)?;
            runtime.print("\n")?;
        }
    }
    Ok(())
}

/// Unlike `read_to_end`, this gives up when a signal comes.
fn read_all_input() -> Result<Vec<u8>, Error> {
    let (mut input, mut bytes, mut piece) = (console::input(), Vec::new(), [0; 1 << 14]);
    while !interrupt::is_ending() {
        match input.read(&mut piece) {
            Ok(0) => return Ok(bytes),
            Ok(len) => bytes.extend_from_slice(&piece[..len]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => {
                return Err(Error::host(format!(
                    "cannot read the standard input: {error}"
                )));
            }
        }
    }
    // The process is ending, and half of a program must not run.
    Ok(Vec::new())
}

//! The runtime's own input and output, for a host that shares them with its scripts.

use std::io;

use gc_arena::Gc;

use super::{Error, Runtime, Value};
use crate::builtins::{flush_standard_output, stream_fault};
use crate::heap::{Context, Outcome, PortObject};
use crate::printer::{self, Style};
use crate::reader;

fn put<'gc>(cx: Context<'gc>, text: &str) -> Outcome<'gc, ()> {
    let Some(port) = cx
        .state
        .current_output_port
        .initial
        .unpack::<Gc<PortObject>>()
    else {
        return Ok(());
    };
    let written = port.0.borrow_mut().write_str(text);
    written.map_err(|error| stream_fault(cx, port, &error))
}

impl Runtime {
    /// Writes `text` to the output, after what scripts have written.
    pub fn print(&mut self, text: &str) -> Result<(), Error> {
        self.attempt(|cx, _| Ok(put(cx, text)?))
    }

    /// Writes `value` to the output, as `write` does.
    pub fn print_value(&mut self, value: &Value) -> Result<(), Error> {
        self.attempt(|cx, root| {
            Ok(printer::print(
                cx,
                root.handles.get(value)?,
                Style::Write,
                &mut |text| put(cx, text),
            )?)
        })
    }

    /// What has been written since the last call, if the output is [captured](crate::Builder::capture_output).
    pub fn take_output(&mut self) -> String {
        self.enter(|cx, _| {
            let port = cx
                .state
                .current_output_port
                .initial
                .unpack::<Gc<PortObject>>()?;
            let taken = port.0.borrow_mut().output()?.take_accumulated()?;
            Some(String::from_utf8_lossy(&taken).into_owned())
        })
        .unwrap_or_default()
    }

    /// Passes on what is in the output's buffer.
    pub fn flush_output(&mut self) -> Result<(), Error> {
        self.attempt(|cx, _| Ok(flush_standard_output(cx)?))
    }

    /// Writes what is in the buffers of the files that scripts have left open. Dropping the runtime
    /// does so too, but cannot report a failure.
    pub fn flush_files(&mut self) -> Result<(), Error> {
        self.attempt(|cx, _| {
            let registry = cx.state.registry.borrow();
            let ports = registry
                .output_files
                .iter()
                .filter_map(|port| port.upgrade(cx.mutation));
            let flushed = ports.map(|port| {
                port.0
                    .borrow_mut()
                    .flush()
                    .map_err(|error| stream_fault(cx, port, &error))
            });
            Ok(flushed.fold(Ok(()), Result::and)?)
        })
    }

    /// Drops the input that has arrived and that no script has read, such as the rest of a line
    /// that was typed for `read`.
    pub fn discard_input(&mut self) {
        self.enter(|cx, _| {
            let port = cx.state.current_input_port.initial;
            if let Some(port) = port.unpack::<Gc<PortObject>>()
                && let Some(input) = port.0.borrow_mut().input()
            {
                input.consume(input.buffered().len());
                input.consume_end();
            }
        });
    }

    /// Whether `text` ends inside a form or a comment, so that a REPL should wait for more.
    pub fn is_unfinished(text: &str) -> bool {
        reader::is_unfinished(text)
    }

    /// Takes lines from the input up to the end of a form, and gives them with the number of the
    /// first. What follows is left for scripts to read.
    pub fn read_entry(&mut self) -> Result<Option<(usize, String)>, Error> {
        self.attempt(|cx, _| {
            let Some(port) = cx
                .state
                .current_input_port
                .initial
                .unpack::<Gc<PortObject>>()
            else {
                return Ok(None);
            };
            let (first_line, mut failure) = (port.0.borrow().lines_read() + 1, None);
            let next_line = || {
                if port
                    .0
                    .borrow_mut()
                    .input()
                    .is_some_and(|input| !input.buffered().contains(&b'\n'))
                {
                    flush_standard_output(cx)?;
                }
                loop {
                    match port.0.borrow_mut().read_line() {
                        Err(error) if error.kind() == io::ErrorKind::Interrupted => {
                            cx.state.meter.check()?;
                        }
                        line => return line.map_err(|error| stream_fault(cx, port, &error)),
                    }
                }
            };
            let entry =
                reader::read_entry(|| next_line().map_err(|throw| failure = Some(throw)).ok()?);
            failure.map_or(Ok(entry.map(|entry| (first_line, entry))), |throw| {
                Err(throw.into())
            })
        })
    }
}

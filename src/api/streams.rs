//! The runtime's own input and output, for a host that shares them with its scripts.

use gc_arena::Gc;

use super::{Error, Runtime, Value};
use crate::builtins::{flush_standard_output, stream_fault};
use crate::heap::{Context, Outcome, Parameter, PortObject};
use crate::printer::{self, Style};

/// The port that the host gave to one of the standard ports' parameters, whatever a script has bound
/// that parameter to since.
pub(crate) fn initial_port<'gc>(parameter: Gc<'gc, Parameter<'gc>>) -> Option<Gc<'gc, PortObject>> {
    parameter.initial.unpack()
}

fn put<'gc>(cx: Context<'gc>, text: &str) -> Outcome<'gc, ()> {
    let Some(port) = initial_port(cx.state.current_output_port) else {
        return Ok(());
    };
    let before = port.0.borrow().owned_bytes();
    let written = port.0.borrow_mut().write_str(text);
    cx.charge(port.0.borrow().owned_bytes().saturating_sub(before));
    written.map_err(|error| stream_fault(cx, port, &error))
}

impl Runtime {
    /// Writes `text` to the output, after what scripts have written.
    pub fn print(&mut self, text: &str) -> Result<(), Error> {
        self.attempt(|cx, _| Ok(put(cx, text)?))
    }

    /// Writes `value` to the output, as `write` does.
    pub fn print_value(&mut self, value: &Value) -> Result<(), Error> {
        self.attempt(|cx, _| {
            Ok(printer::print(
                cx,
                cx.held(value)?,
                Style::Write,
                &mut |text| put(cx, text),
            )?)
        })
    }

    /// Returns what has been written since the last call, if the output is
    /// [captured](crate::Builder::capture_output).
    pub fn take_output(&mut self) -> String {
        self.enter(|cx, _| {
            let port = initial_port(cx.state.current_output_port)?;
            let taken = port.0.borrow_mut().take_accumulated()?;
            Some(String::from_utf8_lossy(&taken).into_owned())
        })
        .unwrap_or_default()
    }

    /// Writes out the output's buffer.
    pub fn flush_output(&mut self) -> Result<(), Error> {
        self.attempt(|cx, _| Ok(flush_standard_output(cx)?))
    }

    /// Like `flush_output`, but leaves the host's stream alone if there is nothing to write.
    #[inline(always)]
    pub(super) fn flush_if_needed(&mut self) -> Result<(), Error> {
        let is_needed = self.visit(|cx, _| {
            initial_port(cx.state.current_output_port)
                .is_some_and(|port| port.0.borrow().needs_flush())
        });
        if is_needed {
            self.flush_output()
        } else {
            Ok(())
        }
    }

    /// Writes what is in the buffers of the files that scripts have left open. Dropping the runtime
    /// does so too, but cannot report a failure.
    ///
    /// This also reports, once, a failure to flush a file that the collector has closed.
    pub fn flush_files(&mut self) -> Result<(), Error> {
        if self.enter(|cx, _| cx.has_dying_files()) {
            self.collect_garbage();
        }
        self.attempt(|cx, _| Ok(cx.flush_files()?))
    }
}

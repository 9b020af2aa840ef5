//! The methods of `Runtime` with which a REPL reads its entries and lists their results.

use std::io;

use crate::api::{Error, Runtime, Value, initial_port};
use crate::builtins::{flush_standard_output, stream_fault};
use crate::heap::{GcValue, Values};
use crate::reader;

impl Runtime {
    /// Drops the input that has arrived and that no script has read, such as the rest of a line
    /// that was typed for `read`.
    pub fn discard_input(&mut self) {
        self.enter(|cx, _| {
            if let Some(port) = initial_port(cx.state.current_input_port)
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

    /// Reads whole lines from the input up to the end of a form, and returns the first line's
    /// number and the text. The lines after them are left for scripts to read.
    pub fn read_entry(&mut self) -> Result<Option<(usize, String)>, Error> {
        self.attempt(|cx, _| {
            let Some(port) = initial_port(cx.state.current_input_port) else {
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

    /// Lists the values that a REPL shows for the result `value`: each of multiple values, and none
    /// for void.
    pub fn results(&mut self, value: &Value) -> Result<Vec<Value>, Error> {
        self.enter(|_, root| {
            let value = root.handles.get(value)?;
            let values = value
                .unpack::<Values>()
                .map_or(vec![value], |values| values.iter().collect());
            let shown = values.into_iter().filter(|&value| value != GcValue::VOID);
            Ok(shown.map(|value| root.handles.hold(value)).collect())
        })
    }
}

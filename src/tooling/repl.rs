//! The methods of `Runtime` with which a REPL reads its entries and lists their results.

use std::io;

use gc_arena::Gc;

use crate::api::{Error, Runtime, Value, initial_port};
use crate::builtins::{flush_standard_output, stream_fault};
use crate::heap::{Context, GcValue, Outcome, PortObject, Problem, Throw, Values};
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

    /// Whether any input has arrived that neither a script nor [`read_entry`](Self::read_entry) has read.
    pub fn has_unread_input(&mut self) -> bool {
        self.enter(|cx, _| {
            let port = initial_port(cx.state.current_input_port);
            port.is_some_and(|port| {
                port.0.borrow_mut().input().is_some_and(|input| {
                    input.end_loan();
                    !input.buffered().is_empty()
                })
            })
        })
    }

    /// Whether `text` ends inside a form or a comment, so that a REPL should wait for more.
    pub fn is_unfinished(text: &str) -> bool {
        reader::is_unfinished(text)
    }

    /// Reads whole lines from the input up to the end of a form, and returns the first line's
    /// number and the text. The lines after them are left for scripts to read.
    ///
    /// An entry that is not UTF-8 outside its comments is dropped, and gives an
    /// [`ErrorKind::Read`](crate::ErrorKind::Read). The next entry can still be read.
    pub fn read_entry(&mut self) -> Result<Option<(usize, String)>, Error> {
        self.attempt(|cx, _| {
            let Some(port) = initial_port(cx.state.current_input_port) else {
                return Ok(None);
            };
            port.0
                .borrow_mut()
                .input()
                .and_then(|input| input.end_loan());
            let (first_line, mut failure) = (port.0.borrow().lines_read() + 1, None);
            let mut bytes = Vec::new();
            let entry = reader::read_entry(|| {
                let line = next_line(cx, port).map_err(|throw| failure = Some(throw));
                let line = line.ok()??;
                let mut text = String::from_utf8_lossy(&line).into_owned();
                if first_line == 1 && bytes.is_empty() {
                    reader::comment_out_script_line(&mut text);
                }
                bytes.extend(line);
                Some(text)
            });
            failure.map_or(Ok(()), Err)?;
            reader::check_text(&bytes, first_line)
                .map_err(|error| Throw::new(Problem::Read(error.about("<stdin>")), &[]))?;
            Ok(entry.map(|entry| (first_line, entry)))
        })
    }

    /// Like [`pretty`](Self::pretty), for a person to read and not for `read`: a hash table shows its
    /// size and first entries, and `(quote a)` is `'a`.
    pub fn preview(&mut self, value: &Value, width: usize) -> Result<String, Error> {
        let fitted = super::fit(self, value, width, usize::MAX)?;
        let note = if fitted.is_cut {
            "\n; parts are left out; write shows all of it"
        } else {
            ""
        };
        Ok(fitted.text + note)
    }

    /// Lists the values that a REPL shows for the result `value`: each of multiple values, and none
    /// for void.
    pub fn results(&mut self, value: &Value) -> Result<Vec<Value>, Error> {
        self.enter(|cx, _| {
            let value = cx.held(value)?;
            let values = value
                .unpack::<Values>()
                .map_or(vec![value], |values| values.iter().collect());
            let shown = values.into_iter().filter(|&value| value != GcValue::VOID);
            Ok(shown.map(|value| cx.hold(value)).collect())
        })
    }
}

/// Reads a line from `port`. If that may have to wait, the output is flushed first.
fn next_line<'gc>(cx: Context<'gc>, port: Gc<'gc, PortObject>) -> Outcome<'gc, Option<Vec<u8>>> {
    let may_wait = port
        .0
        .borrow_mut()
        .input()
        .is_some_and(|input| !input.buffered().contains(&b'\n'));
    if may_wait {
        flush_standard_output(cx)?;
    }
    loop {
        match port.0.borrow_mut().read_line() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => cx.state.meter.check()?,
            line => return line.map_err(|error| stream_fault(cx, port, &error)),
        }
    }
}

//! Reading entries from an input that is not a terminal.
//!
//! Under `-i`, an editor may be at the other end. It takes a prompt to mean that all it has sent is
//! answered, so there is none while more input is waiting. Prompts go to the error output, which leaves
//! the standard output as it is without `-i`.

use std::io::Write;

use eva::{Error, ErrorKind};

use super::Repl;
use crate::cli::output::console;
use crate::cli::process::interrupt;

impl Repl<'_> {
    pub(super) fn read_piped(&mut self) -> Result<Option<String>, Error> {
        let entry = loop {
            if self.session.is_driven {
                self.prompt_if_idle()?;
            }
            match self.runtime.read_entry() {
                Err(error) if error.kind() == ErrorKind::Read => self.report(error)?,
                // Ctrl-C drops an entry that is not finished, as it does at a terminal.
                Err(error) if error.kind() == ErrorKind::Interrupted && !interrupt::is_ending() => {
                    self.runtime.interrupter().clear()
                }
                entry => break entry?,
            }
        };
        self.session.is_input_over.set(entry.is_none());
        Ok(entry.map(|(first_line, text)| {
            self.session.lines_read.set(first_line - 1);
            text
        }))
    }

    fn prompt_if_idle(&mut self) -> Result<(), Error> {
        self.runtime.flush_output()?;
        // A Ctrl-C that came too late for the last entry is not meant for the next.
        if !interrupt::is_ending() {
            self.runtime.interrupter().clear();
        }
        let is_busy = self.runtime.has_unread_input() || console::is_input_waiting(0);
        if !self.session.has_prompted.replace(true) || !is_busy {
            // If the error output is closed, nobody is waiting for a prompt.
            _ = console::error_output().write_all(self.prompt().as_bytes());
        }
        Ok(())
    }
}

//! Reading entries at a terminal that is too simple for editing, such as a buffer of Emacs.

use std::io::{self, IsTerminal, Read, Write};

use rustyline::error::ReadlineError;

use super::is_unfinished;
use crate::cli::output::console;

/// The values of `TERM` for which rustyline does not edit. Its own fallback ignores Ctrl-C.
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

/// Emacs sends a region and the line end after it in separate writes, this many milliseconds apart at most.
const REGION_GAP: u8 = 10;

pub fn is_plain_terminal() -> bool {
    std::env::var_os("TERM").is_some_and(|name| {
        PLAIN_TERMINALS
            .iter()
            .any(|plain| name.eq_ignore_ascii_case(plain))
    })
}

/// Whether an entry may have left the cursor right after the prompt. Emacs turns the terminal's echo off,
/// and does not show a region that it sends.
pub fn hides_entries() -> bool {
    #[cfg(unix)]
    let is_echoed = nix::sys::termios::tcgetattr(io::stdin()).is_ok_and(|mode| {
        mode.local_flags
            .contains(nix::sys::termios::LocalFlags::ECHO)
    });
    #[cfg(not(unix))]
    let is_echoed = true;
    is_plain_terminal() && !is_echoed
}

/// Shows `prompt`, and reads lines until they finish every form that they begin. There is no prompt
/// while more lines are waiting, so that a whole region gets only one.
pub fn read_lines(prompt: &str) -> rustyline::Result<String> {
    console::forget_interrupts();
    if !console::is_input_waiting(REGION_GAP) {
        show(prompt)?;
    }
    let (mut input, mut entry, mut piece) = (console::input(), Vec::new(), [0; 4096]);
    while !entry.ends_with(b"\n") || is_unfinished(&String::from_utf8_lossy(&entry)) {
        match input.read(&mut piece) {
            Ok(0) => return show("\n").and(Err(ReadlineError::Eof)),
            Ok(len) => entry.extend(&piece[..len]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {
                return show("\n").and(Err(ReadlineError::Interrupted));
            }
            Err(error) => return Err(error.into()),
        }
    }
    entry.pop();
    String::from_utf8(entry).map_err(|_| io::ErrorKind::InvalidData.into())
}

fn show(text: &str) -> rustyline::Result<()> {
    let mut screen: Box<dyn Write> = match io::stdout().is_terminal() {
        true => Box::new(io::stdout()),
        false => Box::new(io::stderr()),
    };
    screen.write_all(text.as_bytes())?;
    Ok(screen.flush()?)
}

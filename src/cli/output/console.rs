//! The standard streams, wrapped for the REPL.
//!
//! The wrappers track whether the cursor is in the middle of a line, after output or the terminal's
//! echo, so that a prompt or an error can start on a fresh one. Ctrl-C interrupts a wait for input.

use std::io::{self, IsTerminal, Read, Write};
#[cfg(unix)]
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, Ordering};

use eva::{Error, Runtime, Value, tooling};
#[cfg(unix)]
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::prose::wrapped;
use crate::cli::process::interrupt;

const DEFAULT_WIDTH: usize = 80;
const DEFAULT_HEIGHT: usize = 24;

static IS_LINE_OPEN: AtomicBool = AtomicBool::new(false);

/// Writes a newline if the cursor is in the middle of a line.
pub fn start_line(runtime: &mut Runtime) -> Result<(), Error> {
    runtime.flush_output()?;
    if IS_LINE_OPEN.load(Ordering::Relaxed) {
        runtime.print("\n")?;
        runtime.flush_output()?;
    }
    Ok(())
}

/// Readies the streams for a report on the error output, which should follow what has been written.
pub fn start_report(runtime: &mut Runtime) -> Result<(), Error> {
    match io::stdout().is_terminal() {
        true => start_line(runtime),
        false => runtime.flush_output(),
    }
}

/// Records that `bytes` have appeared on the same screen or stream as the standard output.
pub fn note_shown(bytes: &[u8]) {
    if let Some(&last) = bytes.last() {
        IS_LINE_OPEN.store(last != b'\n', Ordering::Relaxed);
    }
}

pub fn width() -> usize {
    terminal_size::terminal_size().map_or(DEFAULT_WIDTH, |(width, _)| width.0.into())
}

/// The width to wrap sentences to. In a pipe they stay whole, so that they can be searched.
pub fn prose_width(stream: impl IsTerminal) -> usize {
    if stream.is_terminal() {
        width()
    } else {
        usize::MAX
    }
}

/// Writes a `help:` line to the error output.
pub fn help(sentence: &str) {
    warn(&wrapped("help: ", sentence, prose_width(io::stderr())));
}

pub fn height() -> usize {
    terminal_size::terminal_size().map_or(DEFAULT_HEIGHT, |(_, height)| height.0.into())
}

/// Lays `value` out to fit the screen, after a `margin` on each line. If it has to be cut, a comment
/// says so, and gives the `remedy`.
pub fn fitted(
    runtime: &mut Runtime,
    value: &Value,
    margin: usize,
    remedy: &str,
) -> Result<String, Error> {
    // The entry, the comment and the next prompt should be in view too.
    const OTHER_ROWS: usize = 3;
    let (width, height) = (
        width().saturating_sub(margin),
        height().saturating_sub(OTHER_ROWS),
    );
    let fitted = tooling::fit(runtime, value, width, height)?;
    Ok(match fitted.is_cut {
        true => format!("{}\n; cut to fit; {remedy}", fitted.text),
        false => fitted.text,
    })
}

pub fn warn(line: &str) {
    // If the error output is closed, there is nowhere to say so.
    _ = writeln!(error_output(), "{line}");
}

/// Makes the process end by `SIGPIPE`, if `error` says that the reader of an output has gone.
pub fn note_failure(error: &io::Error) {
    if error.kind() == io::ErrorKind::BrokenPipe {
        interrupt::note_closed_output();
    }
}

pub fn input() -> impl Read {
    Watched::beside_output(Input, io::stdin())
}

/// Whether a read of the standard input would return at once.
#[cfg(unix)]
pub fn is_input_ready() -> bool {
    is_readable(io::stdin())
}

#[cfg(not(unix))]
pub fn is_input_ready() -> bool {
    !io::stdin().is_terminal()
}

/// Whether the standard input has something to read, or gets it within `milliseconds`. Its end does not
/// count.
#[cfg(unix)]
pub fn is_input_waiting(milliseconds: u8) -> bool {
    let stdin = io::stdin();
    let mut sources = [PollFd::new(stdin.as_fd(), PollFlags::POLLIN)];
    let events = poll(&mut sources, milliseconds)
        .ok()
        .and_then(|_| sources[0].revents());
    events.is_some_and(|events| events.contains(PollFlags::POLLIN))
}

#[cfg(not(unix))]
pub fn is_input_waiting(_milliseconds: u8) -> bool {
    false
}

/// Keeps each Ctrl-C that has come so far from interrupting a later wait for input.
pub fn forget_interrupts() {
    #[cfg(unix)]
    if let Some(mut bell) = interrupt::bell() {
        while is_readable(bell) && bell.read_exact(&mut [0]).is_ok() {}
    }
}

#[cfg(unix)]
fn is_readable(source: impl AsFd) -> bool {
    let mut sources = [PollFd::new(source.as_fd(), PollFlags::POLLIN)];
    poll(&mut sources, PollTimeout::ZERO).is_ok_and(|count| count > 0)
}

pub fn output() -> impl Write {
    Watched {
        stream: io::stdout(),
        is_shown: true,
    }
}

pub fn error_output() -> impl Write {
    Watched::beside_output(io::stderr(), io::stderr())
}

struct Watched<S> {
    stream: S,
    /// Whether this stream's bytes appear on the same screen or stream as the standard output.
    is_shown: bool,
}

impl<S> Watched<S> {
    fn beside_output(stream: S, device: impl IsTerminal) -> Self {
        Self {
            stream,
            is_shown: device.is_terminal() && io::stdout().is_terminal(),
        }
    }

    fn note(&self, bytes: &[u8]) {
        if self.is_shown {
            note_shown(bytes);
        }
    }
}

impl<S: Write> Write for Watched<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.stream.write(bytes).inspect_err(note_failure);
        written.inspect(|&len| self.note(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush().inspect_err(note_failure)
    }
}

impl<S: Read> Read for Watched<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(buffer);
        read.inspect(|&len| self.note(&buffer[..len]))
    }
}

/// The standard input. A wait for it fails with `Interrupted` on Ctrl-C.
struct Input;

impl Read for Input {
    #[cfg(unix)]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let stdin = io::stdin();
        if let Some(mut bell) = interrupt::bell() {
            let mut sources =
                [stdin.as_fd(), bell.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
            // Another signal, such as that of a resize, is no reason to stop waiting.
            while let Err(error) = poll(&mut sources, PollTimeout::NONE) {
                if error != nix::errno::Errno::EINTR {
                    return Err(error.into());
                }
            }
            if sources[1].any() == Some(true) {
                bell.read_exact(&mut [0])?;
                return Err(io::ErrorKind::Interrupted.into());
            }
        }
        // `Stdin` has a buffer, which would hide input from the next `poll`.
        Ok(nix::unistd::read(stdin, buffer)?)
    }

    #[cfg(not(unix))]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(buffer)
    }
}

//! Ports over memory, files and the host's streams. They know nothing of the heap.
//!
//! Every port holds bytes, and a textual port treats them as UTF-8. A buffer can report how much it
//! is about to grow, so that the caller can check the heap limit first.

mod input;
mod lookahead;
mod output;
mod path;
mod stream;
#[cfg(test)]
mod tests;
mod text_stream;

use std::fs::File;
use std::io::{self, Read, Write};

pub(crate) use input::Input;
#[cfg(any(feature = "json", feature = "regexp"))]
pub(crate) use input::count_characters;
#[cfg(feature = "json")]
pub(crate) use input::place_after;
pub(crate) use lookahead::Lookahead;
pub(crate) use output::{Flushing, LostWrite, Output};
pub(crate) use path::native_path;
pub(crate) use stream::Readiness;
use stream::{FileStream, HostStream};

/// Whether a port is textual or binary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Text,
    Bytes,
}

enum Channel {
    Input(Input),
    Output(Output),
}

pub(crate) struct Port {
    channel: Channel,
    /// `None` for a host's stream, which is both textual and binary.
    content: Option<Content>,
    is_open: bool,
}

impl Port {
    fn open(channel: Channel, content: Option<Content>) -> Self {
        Self {
            channel,
            content,
            is_open: true,
        }
    }

    pub fn memory_input(bytes: Vec<u8>, content: Content) -> Self {
        Self::open(Channel::Input(Input::from_memory(bytes)), Some(content))
    }

    pub fn memory_output(content: Content) -> Self {
        Self::open(Channel::Output(Output::to_memory()), Some(content))
    }

    pub fn file_input(file: File, content: Content) -> Self {
        Self::open(
            Channel::Input(Input::from_stream(Box::new(FileStream::new(file)))),
            Some(content),
        )
    }

    pub fn file_output(file: File, name: &str, content: Content, lost_write: LostWrite) -> Self {
        let output = Output::to_file(Box::new(file), name, lost_write);
        Self::open(Channel::Output(output), Some(content))
    }

    pub fn host_input(reader: Box<dyn Read>) -> Self {
        Self::polled_input(reader, || Readiness::Unknown)
    }

    /// Like `host_input`, with a function that tells whether a read would wait.
    pub fn polled_input(
        reader: Box<dyn Read>,
        readiness: impl FnMut() -> Readiness + 'static,
    ) -> Self {
        let stream = Box::new(HostStream { reader, readiness });
        Self::open(Channel::Input(Input::from_stream(stream)), None)
    }

    pub fn host_output(stream: Box<dyn Write>, flushing: Flushing) -> Self {
        Self::open(Channel::Output(Output::to_stream(stream, flushing)), None)
    }

    pub fn is_input(&self) -> bool {
        matches!(self.channel, Channel::Input(_))
    }

    pub fn is_output(&self) -> bool {
        matches!(self.channel, Channel::Output(_))
    }

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    #[inline]
    pub fn carries(&self, content: Content) -> bool {
        self.content.is_none_or(|own| own == content)
    }

    /// The port's input, if it is an open input port.
    #[inline]
    pub fn input(&mut self) -> Option<&mut Input> {
        match &mut self.channel {
            Channel::Input(input) if self.is_open => Some(input),
            _ => None,
        }
    }

    /// The port's output, if it is an open output port.
    #[inline]
    pub fn output(&mut self) -> Option<&mut Output> {
        match &mut self.channel {
            Channel::Output(output) if self.is_open => Some(output),
            _ => None,
        }
    }

    /// Everything written to a memory port, in consecutive parts. It is still available after the port
    /// is closed.
    pub fn accumulated(&self) -> Option<impl Iterator<Item = &[u8]> + Clone> {
        match &self.channel {
            Channel::Output(output) => output.accumulated(),
            Channel::Input(_) => None,
        }
    }

    /// Empties a memory port, open or closed, and returns what it held.
    pub fn take_accumulated(&mut self) -> Option<Vec<u8>> {
        match &mut self.channel {
            Channel::Output(output) => output.take_accumulated(),
            Channel::Input(_) => None,
        }
    }

    /// Whether some output has yet to reach the port's stream.
    #[inline]
    pub fn needs_flush(&self) -> bool {
        matches!(&self.channel, Channel::Output(output) if output.needs_flush())
    }

    /// Closes the port, even if flushing its last output fails.
    pub fn close(&mut self) -> io::Result<()> {
        self.is_open = false;
        match &mut self.channel {
            Channel::Input(input) => input.close(),
            Channel::Output(output) => output.close()?,
        }
        Ok(())
    }

    pub fn write_str(&mut self, text: &str) -> io::Result<()> {
        let output = self
            .output()
            .ok_or_else(|| io::Error::other("the port is closed"))?;
        output.write(text.as_bytes())
    }

    /// Flushes the port if it is an open output port, and otherwise does nothing.
    pub fn flush(&mut self) -> io::Result<()> {
        self.output().map_or(Ok(()), Output::flush)
    }

    /// Reads the next line, with its line feed. Returns `None` at the end of input or if the port
    /// is closed.
    pub fn read_line(&mut self) -> io::Result<Option<Vec<u8>>> {
        self.input().map_or(Ok(None), Input::read_line)
    }

    /// How many line feeds have been consumed, by any means.
    pub fn lines_read(&self) -> usize {
        match &self.channel {
            Channel::Input(input) => input.lines_read(),
            Channel::Output(_) => 0,
        }
    }

    pub fn owned_bytes(&self) -> usize {
        match &self.channel {
            Channel::Input(input) => input.owned_bytes(self.carries(Content::Text)),
            Channel::Output(output) => output.owned_bytes(),
        }
    }
}

/// Whether `error` says that no more files can be open, so that closing some would help.
pub(crate) fn lacks_descriptors(error: &io::Error) -> bool {
    // `ENFILE` and `EMFILE` have these numbers on every Unix, and no `ErrorKind`.
    matches!(error.raw_os_error(), Some(23 | 24))
}

/// The capacity that a buffer should have to hold `needed` bytes. Growth is computed here, and not
/// left to `Vec`, so that it can be checked against the heap limit beforehand.
#[inline]
fn capacity_for(needed: usize, capacity: usize) -> usize {
    const SMALLEST: usize = 32;
    if needed <= capacity {
        capacity
    } else {
        needed.max(capacity + capacity / 2).max(SMALLEST)
    }
}

/// Growing a buffer needs the old and the new at once, so the system may refuse it even when the
/// growth alone has been reserved.
#[inline]
fn make_room(buffer: &mut Vec<u8>, additional: usize) -> io::Result<()> {
    let capacity = capacity_for(buffer.len() + additional, buffer.capacity());
    Ok(buffer.try_reserve_exact(capacity - buffer.len())?)
}

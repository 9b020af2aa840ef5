//! The buffer of an output port.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use super::{capacity_for, make_room};

const FULL_BYTES: usize = 8 * 1024;

/// When a port flushes its buffer without being asked to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flushing {
    WhenFull,
    EachLine,
    Always,
}

/// Where the first failure to flush a file that was dropped unclosed is kept, with the file's name,
/// until there is a caller to report it to.
pub(crate) type LostWrite = Rc<RefCell<Option<(Box<str>, io::Error)>>>;

pub(crate) struct Output {
    buffer: Vec<u8>,
    /// Where the buffer is flushed to, or `None` for a memory port, whose buffer keeps everything.
    stream: Option<(Box<dyn Write>, Flushing)>,
    /// For a file: its name, and where to leave a failure of the flush that dropping it makes.
    file: Option<(Box<str>, LostWrite)>,
}

impl Output {
    pub(super) fn to_memory() -> Self {
        Self {
            buffer: Vec::new(),
            stream: None,
            file: None,
        }
    }

    pub(super) fn to_stream(stream: Box<dyn Write>, flushing: Flushing) -> Self {
        Self {
            buffer: Vec::new(),
            stream: Some((stream, flushing)),
            file: None,
        }
    }

    pub(super) fn to_file(file: Box<dyn Write>, name: &str, lost_write: LostWrite) -> Self {
        let mut output = Self::to_stream(file, Flushing::WhenFull);
        output.file = Some((name.into(), lost_write));
        output
    }

    /// How many bytes writing `count` more would allocate.
    #[inline]
    pub fn growth(&self, count: usize) -> usize {
        let needed = self.buffer.len() + count;
        if self.stream.is_some() && needed > FULL_BYTES {
            return 0;
        }
        capacity_for(needed, self.capacity()) - self.capacity()
    }

    /// Grows the buffer, if need be, to hold `count` more bytes.
    #[inline]
    pub fn make_room(&mut self, count: usize) -> io::Result<()> {
        make_room(&mut self.buffer, count)
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        let is_due = self
            .stream
            .as_ref()
            .is_some_and(|(_, flushing)| match flushing {
                _ if self.buffer.len() + bytes.len() > FULL_BYTES => true,
                Flushing::WhenFull => false,
                Flushing::EachLine => bytes.contains(&b'\n'),
                Flushing::Always => true,
            });
        if is_due {
            return self.flush_with(bytes);
        }
        self.make_room(bytes.len())?;
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    #[inline]
    pub(super) fn needs_flush(&self) -> bool {
        !self.buffer.is_empty() && self.stream.is_some()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.flush_with(&[])
    }

    fn flush_with(&mut self, more: &[u8]) -> io::Result<()> {
        let Some((stream, _)) = &mut self.stream else {
            return Ok(());
        };
        let result = stream.write_all(&self.buffer);
        // After a failure it is unknown how much was written, so the buffer is dropped rather than
        // risk writing it twice.
        self.buffer.clear();
        result?;
        stream.write_all(more)?;
        stream.flush()
    }

    pub fn accumulated(&self) -> Option<&[u8]> {
        self.stream.is_none().then_some(&self.buffer)
    }

    pub fn take_accumulated(&mut self) -> Option<Vec<u8>> {
        self.stream
            .is_none()
            .then(|| std::mem::take(&mut self.buffer))
    }

    /// Discards the buffered output after the first `len` bytes.
    pub fn truncate(&mut self, len: usize) {
        self.buffer.truncate(len);
    }

    #[inline]
    fn capacity(&self) -> usize {
        self.buffer.capacity()
    }

    pub(super) fn owned_bytes(&self) -> usize {
        self.capacity() + self.file.as_ref().map_or(0, |(name, _)| name.len())
    }

    pub(super) fn close(&mut self) -> io::Result<()> {
        let result = self.flush();
        if let Some((stream, _)) = &mut self.stream {
            *stream = Box::new(io::sink());
            self.buffer = Vec::new();
        }
        result
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if let (Err(error), Some((name, lost_write))) = (self.flush(), self.file.take()) {
            lost_write.borrow_mut().get_or_insert((name, error));
        }
    }
}

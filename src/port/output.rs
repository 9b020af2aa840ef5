//! The buffer of an output port.
//!
//! A memory port keeps all that is written to it. Growing one buffer would copy all of that, so once the
//! buffer is large and full it is set aside as a *block*, and a new one is begun.

use std::cell::RefCell;
use std::io::{self, Write};
use std::mem::{replace, take};
use std::rc::Rc;

use super::{capacity_for, make_room};

const FULL_BYTES: usize = 8 * 1024;
/// The least size of a block. Copying less than this takes well under a millisecond.
const BLOCK_BYTES: usize = 256 * 1024;
/// A new buffer is at least this fraction of the blocks, so that there are few of them.
const BLOCKS_PER_BUFFER: usize = 8;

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
    /// What a memory port was given before the contents of `buffer`. No write is split between blocks.
    blocks: Vec<Vec<u8>>,
    /// The sum of their lengths.
    blocks_len: usize,
    /// Where the buffer is flushed to, or `None` for a memory port, which keeps everything.
    stream: Option<(Box<dyn Write>, Flushing)>,
    /// For a file: its name, and where to leave a failure of the flush that dropping it makes.
    file: Option<(Box<str>, LostWrite)>,
}

impl Output {
    pub(super) fn to_memory() -> Self {
        Self {
            buffer: Vec::new(),
            blocks: Vec::new(),
            blocks_len: 0,
            stream: None,
            file: None,
        }
    }

    pub(super) fn to_stream(stream: Box<dyn Write>, flushing: Flushing) -> Self {
        Self {
            buffer: Vec::new(),
            blocks: Vec::new(),
            blocks_len: 0,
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
        match self.next_buffer_bytes(count) {
            Some(bytes) => bytes,
            None => capacity_for(needed, self.capacity()) - self.capacity(),
        }
    }

    /// The size of the new buffer that `count` more bytes need, if they need one.
    #[inline]
    fn next_buffer_bytes(&self, count: usize) -> Option<usize> {
        let is_full = self.buffer.len() + count > self.capacity() && self.capacity() >= BLOCK_BYTES;
        is_full.then(|| (self.len() / BLOCKS_PER_BUFFER).max(BLOCK_BYTES).max(count))
    }

    /// Makes sure that the buffer can hold `count` more bytes.
    #[inline]
    pub fn make_room(&mut self, count: usize) -> io::Result<()> {
        match self.next_buffer_bytes(count) {
            Some(bytes) => self.begin_buffer(bytes),
            None => make_room(&mut self.buffer, count),
        }
    }

    #[cold]
    fn begin_buffer(&mut self, bytes: usize) -> io::Result<()> {
        let mut buffer = Vec::new();
        buffer.try_reserve_exact(bytes)?;
        self.blocks_len += self.buffer.len();
        self.blocks.push(replace(&mut self.buffer, buffer));
        Ok(())
    }

    /// Whether a write of `bytes` must be passed on to the stream.
    #[inline(always)]
    fn is_due(&self, bytes: &[u8]) -> bool {
        self.stream
            .as_ref()
            .is_some_and(|(_, flushing)| match flushing {
                _ if self.buffer.len() + bytes.len() > FULL_BYTES => true,
                Flushing::WhenFull => false,
                Flushing::EachLine => bytes.contains(&b'\n'),
                Flushing::Always => true,
            })
    }

    /// Writes `bytes` if that takes neither more memory nor a flush, and tells whether it has.
    #[inline(always)]
    pub fn write_in_place(&mut self, bytes: &[u8]) -> bool {
        let fits = bytes.len() <= self.capacity() - self.buffer.len() && !self.is_due(bytes);
        if fits {
            self.buffer.extend_from_slice(bytes);
        }
        fits
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        if self.is_due(bytes) {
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

    pub fn is_memory(&self) -> bool {
        self.stream.is_none()
    }

    /// How many bytes the port holds.
    pub fn len(&self) -> usize {
        self.blocks_len + self.buffer.len()
    }

    /// What a memory port holds, in consecutive parts.
    pub fn accumulated(&self) -> Option<impl Iterator<Item = &[u8]> + Clone> {
        let parts = self.blocks.iter().chain([&self.buffer]);
        self.is_memory().then(|| parts.map(Vec::as_slice))
    }

    pub fn take_accumulated(&mut self) -> Option<Vec<u8>> {
        self.is_memory().then(|| {
            let (mut parts, buffer) = (take(&mut self.blocks), take(&mut self.buffer));
            self.blocks_len = 0;
            if parts.is_empty() {
                return buffer;
            }
            parts.push(buffer);
            parts.concat()
        })
    }

    /// Discards what the port holds after the first `len` bytes.
    pub fn truncate(&mut self, len: usize) {
        while let Some(block) = self.blocks.pop_if(|_| self.blocks_len > len) {
            self.blocks_len -= block.len();
            self.buffer = block;
        }
        self.buffer.truncate(len - self.blocks_len);
    }

    #[inline]
    fn capacity(&self) -> usize {
        self.buffer.capacity()
    }

    pub(super) fn owned_bytes(&self) -> usize {
        let blocks: usize = self.blocks.iter().map(Vec::capacity).sum();
        blocks + self.capacity() + self.file.as_ref().map_or(0, |(name, _)| name.len())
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

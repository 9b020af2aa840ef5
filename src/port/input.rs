//! The buffer of an input port.
//!
//! A reader looks as far ahead as it needs, and consumes bytes only once it has its result. So a
//! read that runs out of memory can be repeated after a collection.

use std::io::{self, Read};

use super::{capacity_for, make_room};

/// Reads start small, so that a file that is only glanced at holds little memory.
const FIRST_READ_BYTES: usize = 512;
const LARGEST_READ_BYTES: usize = 64 * 1024;

#[derive(Default)]
pub(crate) struct Input {
    buffer: Vec<u8>,
    /// How much of the buffer has been consumed.
    position: usize,
    /// The source of more bytes, or `None` if the buffer holds the whole input.
    stream: Option<Box<dyn Read>>,
    /// How many bytes the next `fill` asks the stream for.
    read_bytes: usize,
    /// Whether the stream has reported an end of file that the program has not yet read.
    end_is_pending: bool,
    lines_read: usize,
    pub(super) is_interactive: bool,
    /// What the last `#!fold-case` or `#!no-fold-case` asked for.
    pub fold_case: Option<bool>,
}

impl Input {
    pub(super) fn from_memory(buffer: Vec<u8>) -> Self {
        Self {
            buffer,
            ..Self::default()
        }
    }

    pub(super) fn from_stream(stream: Box<dyn Read>) -> Self {
        Self {
            stream: Some(stream),
            read_bytes: FIRST_READ_BYTES,
            ..Self::default()
        }
    }

    #[inline]
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.position..]
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        let consumed = &self.buffered()[..count];
        self.lines_read += consumed.iter().filter(|&&byte| byte == b'\n').count();
        self.position += count;
    }

    /// Records that the program has read the end of file. A terminal may deliver more input after
    /// it.
    pub fn consume_end(&mut self) {
        self.end_is_pending = false;
    }

    /// Whether `fill` would read from the stream.
    pub fn can_fill(&self) -> bool {
        self.stream.is_some() && !self.end_is_pending
    }

    /// Whether a read would go ahead without waiting for a person.
    pub fn is_ready(&self) -> bool {
        !(self.is_interactive && self.can_fill() && self.buffered().is_empty())
    }

    /// How many bytes the next `fill` will allocate.
    pub fn growth(&self) -> usize {
        capacity_for(self.buffered().len() + self.read_bytes, self.capacity()) - self.capacity()
    }

    /// Reads from the stream once, and returns whether any bytes arrived.
    pub fn fill(&mut self) -> io::Result<bool> {
        let Some(stream) = self.stream.as_mut().filter(|_| !self.end_is_pending) else {
            return Ok(false);
        };
        if self.position > 0 {
            self.buffer.drain(..self.position);
            self.position = 0;
            // One long line must not keep its memory for the life of the port.
            self.buffer
                .shrink_to(2 * (self.buffer.len() + LARGEST_READ_BYTES));
        }
        let kept = self.buffer.len();
        make_room(&mut self.buffer, self.read_bytes);
        self.buffer.resize(kept + self.read_bytes, 0);
        let result = stream.read(&mut self.buffer[kept..]);
        self.buffer
            .truncate(kept + result.as_ref().map_or(0, |&count| count));
        let count = result?;
        if count == self.read_bytes {
            self.read_bytes = LARGEST_READ_BYTES.min(2 * count);
        }
        self.end_is_pending = count == 0;
        Ok(count > 0)
    }

    pub(super) fn read_line(&mut self) -> io::Result<Option<String>> {
        let mut len = 0;
        loop {
            let rest = &self.buffered()[len..];
            if let Some(distance) = rest.iter().position(|&byte| byte == b'\n') {
                len += distance + 1;
                break;
            }
            len += rest.len();
            if !self.fill()? {
                break;
            }
        }
        if len == 0 {
            self.consume_end();
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&self.buffered()[..len]).into_owned();
        self.consume(len);
        Ok(Some(line))
    }

    pub(super) fn lines_read(&self) -> usize {
        self.lines_read
    }

    pub(super) fn capacity(&self) -> usize {
        self.buffer.capacity()
    }

    pub(super) fn close(&mut self) {
        *self = Self {
            lines_read: self.lines_read,
            ..Self::default()
        };
    }
}

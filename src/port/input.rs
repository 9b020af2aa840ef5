//! The buffer of an input port.
//!
//! A reader looks as far ahead as it needs, and consumes bytes only once it has its result. So a
//! read that runs out of memory can be repeated after a collection.

use std::io::{self, Read};
use std::sync::Arc;

use super::stream::{Readiness, Stream};
use super::text_stream::TextStream;
use super::{Content, capacity_for, make_room};

/// Reads start small, so that a file that is only glanced at holds little memory.
const FIRST_READ_BYTES: usize = 512;
const LARGEST_READ_BYTES: usize = 64 * 1024;

/// The part of a REPL's entry that follows the form being evaluated. The REPL took it from this
/// port, and lends it back so that the form can read it.
enum Loan {
    /// Nothing has been read yet. The loan is the text from this offset on.
    Offered(Arc<str>, usize),
    /// The loan has been put back into the buffer, and ends at this index.
    Buffered(usize),
}

#[derive(Default)]
pub(crate) struct Input {
    buffer: Vec<u8>,
    /// How much of the buffer has been consumed.
    position: usize,
    /// The source of more bytes, or `None` if the buffer holds the whole input.
    stream: Option<Box<dyn Stream>>,
    /// Whether the stream has been read. If the first read is of text, a byte-order mark counts.
    has_started: bool,
    /// How many bytes the next `fill` asks the stream for.
    read_bytes: usize,
    /// Whether the stream has reported an end of file that the program has not yet read.
    end_is_pending: bool,
    lines_read: usize,
    /// How many characters of the current line have been dropped from the buffer.
    dropped_columns: usize,
    loan: Option<Loan>,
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

    pub(super) fn from_stream(stream: Box<dyn Stream>) -> Self {
        Self {
            stream: Some(stream),
            read_bytes: FIRST_READ_BYTES,
            ..Self::default()
        }
    }

    /// Whether the buffer holds all the input that is left.
    pub fn is_in_memory(&self) -> bool {
        self.stream.is_none()
    }

    #[inline]
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.position..]
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.lines_read += line_feeds(&self.buffered()[..count]);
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

    /// Whether the buffer holds a byte, or for text, all the bytes of a character.
    pub fn has_next(&self, content: Content) -> bool {
        let next = &self.buffered()[..self.buffered().len().min(size_of::<char>())];
        let is_cut_short = str::from_utf8(next)
            .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none());
        !(next.is_empty() || content == Content::Text && is_cut_short)
    }

    /// Whether the next `fill` would wait.
    pub fn readiness(&mut self) -> Readiness {
        let stream = self.stream.as_mut();
        stream.map_or(Readiness::Ready, |stream| stream.readiness())
    }

    /// How many bytes the next `fill` will allocate.
    pub fn growth(&self) -> usize {
        capacity_for(self.buffered().len() + self.read_bytes, self.capacity()) - self.capacity()
    }

    /// Reads from the stream once, for a reader of `content`, and returns whether any bytes arrived.
    pub fn fill(&mut self, content: Content) -> io::Result<bool> {
        if !std::mem::replace(&mut self.has_started, true)
            && content == Content::Text
            && let Some(stream) = self.stream.take()
        {
            self.stream = Some(Box::new(TextStream::new(stream)));
        }
        let Some(stream) = self.stream.as_mut().filter(|_| !self.end_is_pending) else {
            return Ok(false);
        };
        if self.position > 0 {
            self.dropped_columns =
                column_after(self.dropped_columns + 1, &self.buffer[..self.position]) - 1;
            self.buffer.drain(..self.position);
            if let Some(Loan::Buffered(end)) = &mut self.loan {
                *end = end.saturating_sub(self.position);
            }
            self.position = 0;
            // One long line must not keep its memory for the life of the port.
            self.buffer
                .shrink_to(2 * (self.buffer.len() + LARGEST_READ_BYTES));
        }
        let kept = self.buffer.len();
        make_room(&mut self.buffer, self.read_bytes)?;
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

    pub(super) fn read_line(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut len = 0;
        loop {
            let rest = &self.buffered()[len..];
            if let Some(distance) = rest.iter().position(|&byte| byte == b'\n') {
                len += distance + 1;
                break;
            }
            len += rest.len();
            if !self.fill(Content::Text)? {
                break;
            }
        }
        if len == 0 {
            self.consume_end();
            return Ok(None);
        }
        let line = self.buffered()[..len].to_vec();
        self.consume(len);
        Ok(Some(line))
    }

    /// Lets the next read start with `entry[start..]`, which must have come from this port.
    pub fn lend(&mut self, entry: Arc<str>, start: usize) {
        self.loan = Some(Loan::Offered(entry, start));
    }

    /// Puts what has been lent in front of the buffer. It must be called before each read.
    #[inline(always)]
    pub fn take_up_loan(&mut self) {
        if self.loan.is_some() {
            self.buffer_loan();
        }
    }

    #[cold]
    fn buffer_loan(&mut self) {
        if let Some(Loan::Offered(entry, start)) = &self.loan {
            let lent = &entry.as_bytes()[*start..];
            self.lines_read = self.lines_read.saturating_sub(line_feeds(lent));
            self.buffer.splice(..self.position, lent.iter().copied());
            (self.position, self.loan) = (0, Some(Loan::Buffered(lent.len())));
        }
    }

    /// Takes back what has been lent. If there has been a read since, returns how many of the lent
    /// bytes are still unread.
    pub fn end_loan(&mut self) -> Option<usize> {
        let Loan::Buffered(end) = self.loan.take()? else {
            return None;
        };
        let unread = end.saturating_sub(self.position);
        self.consume(unread);
        Some(unread)
    }

    pub(super) fn lines_read(&self) -> usize {
        self.lines_read
    }

    /// The line and the column of the next character, each counting from 1.
    #[cfg(feature = "json")]
    pub fn place(&self) -> (usize, usize) {
        let column = column_after(self.dropped_columns + 1, &self.buffer[..self.position]);
        (self.lines_read + 1, column)
    }

    fn capacity(&self) -> usize {
        self.buffer.capacity()
    }

    /// The size of the buffer, and of the decoder that a stream gets if it may be read as text.
    pub(super) fn owned_bytes(&self, may_be_text: bool) -> usize {
        let has_decoder = may_be_text && self.stream.is_some();
        self.capacity() + if has_decoder { TextStream::BYTES } else { 0 }
    }

    pub(super) fn close(&mut self) {
        *self = Self {
            lines_read: self.lines_read,
            ..Self::default()
        };
    }
}

#[inline]
fn line_feeds(bytes: &[u8]) -> usize {
    match bytes {
        [only] => usize::from(*only == b'\n'),
        _ => memchr::memchr_iter(b'\n', bytes).count(),
    }
}

/// Counts the characters in `bytes`, which are UTF-8.
pub(crate) fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

/// The column that is reached by reading `bytes` from `column` on.
fn column_after(column: usize, bytes: &[u8]) -> usize {
    match memchr::memrchr(b'\n', bytes) {
        Some(line_end) => count_characters(&bytes[line_end..]),
        None => column + count_characters(bytes),
    }
}

/// The line and the column that are reached by reading `bytes` from those on.
#[cfg(feature = "json")]
pub(crate) fn place_after((line, column): (usize, usize), bytes: &[u8]) -> (usize, usize) {
    (line + line_feeds(bytes), column_after(column, bytes))
}

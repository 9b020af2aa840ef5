//! Reading from ports (R7RS 6.13.2).

use std::io::ErrorKind;

use gc_arena::Gc;

use super::bounds;
use super::declare::{Index, builtins};
use super::ports::{
    COPIED_BYTES_PER_STEP, PortHandle, closed_fault, copied_bytevector, decoded_string,
    flush_standard_output, port_that, stream_fault,
};
use crate::heap::{Bytevector, Context, GcValue, Outcome, Throw};
use crate::port::{Content, Input, Lookahead, Port, Readiness};
use crate::reader::{Reading, read_ahead};

builtins! {
    /// Returns the next datum from `port`, or the end-of-file object.
    "read"(cx, port: Option<GcValue>) {
        Feed::run(cx, port, 1, Content::Text, |feed| feed.datum())?
    }

    /// Returns the next character from `port`, or the end-of-file object.
    #[direct(1)]
    "read-char"(cx, port: Option<GcValue>) {
        Feed::run(cx, port, 1, Content::Text, #[inline(always)] |feed| {
            let (character, len) = feed.char_at(0).unwrap_or_default();
            feed.take(len, |_| Ok(character.into()))
        })?
    }

    /// Returns what `read-char` would, and leaves it to be read.
    #[direct(1)]
    "peek-char"(cx, port: Option<GcValue>) {
        Feed::run(cx, port, 1, Content::Text, #[inline(always)] |feed| {
            Ok(feed.char_at(0).map_or(GcValue::EOF, |(character, _)| character.into()))
        })?
    }

    /// Returns the next line from `port` without its line end, or the end-of-file object.
    "read-line"(cx, port: Option<GcValue>) {
        Feed::run(cx, port, 1, Content::Text, |feed| feed.line())?
    }

    /// Returns a string of up to `count` characters from `port`, or the end-of-file object.
    "read-string"(cx, count: Index, port: Option<GcValue>) {
        Feed::run(cx, port, 2, Content::Text, |feed| feed.string(count.get))?
    }

    /// Returns `#t` if reading a character from `port` would not wait.
    "char-ready?"(cx, port: Option<GcValue>) {
        Feed::run(cx, port, 1, Content::Text, |feed| feed.is_ready())?
    }

    /// Returns the next byte from `port`, or the end-of-file object.
    #[direct(1)]
    "read-u8"(cx, port: Option<GcValue>) {
        Feed::run(cx, port, 1, Content::Bytes, #[inline(always)] |feed| {
            feed.bytes(1, |bytes| Ok(i32::from(bytes[0]).into()))
        })?
    }

    /// Returns what `read-u8` would, and leaves it to be read.
    #[direct(1)]
    "peek-u8"(cx, port: Option<GcValue>) {
        Feed::run(cx, port, 1, Content::Bytes, #[inline(always)] |feed| {
            Ok(feed.byte_at(0).map_or(GcValue::EOF, |byte| i32::from(byte).into()))
        })?
    }

    /// Returns `#t` if reading a byte from `port` would not wait.
    "u8-ready?"(cx, port: Option<GcValue>) {
        Feed::run(cx, port, 1, Content::Bytes, |feed| feed.is_ready())?
    }

    /// Returns a bytevector of up to `count` bytes from `port`, or the end-of-file object.
    "read-bytevector"(cx, count: Index, port: Option<GcValue>) {
        Feed::run(cx, port, 2, Content::Bytes, |feed| {
            feed.bytes(count.get, |bytes| copied_bytevector(cx, bytes))
        })?
    }

    /// Fills `bytevector` from `port`, and returns the number of bytes or the end-of-file object.
    "read-bytevector!"(
        cx, bytevector: Gc<Bytevector>, port: Option<GcValue>,
        start: Option<Index>, end: Option<Index>,
    ) {
        let range = bounds::range(3, start, end, bytevector.0.borrow().len())?;
        Feed::run(cx, port, 2, Content::Bytes, |feed| {
            feed.bytes(range.len(), |bytes| {
                cx.work(bytes.len() / COPIED_BYTES_PER_STEP)?;
                bytevector.0.borrow_mut()[range.start..][..bytes.len()].copy_from_slice(bytes);
                Ok(cx.integer(bytes.len() as i64))
            })
        })?
    }

    /// Returns the end-of-file object.
    "eof-object"(_) { GcValue::EOF }

    /// Returns `#t` if `obj` is the end-of-file object.
    #[inline(Shortcut::IsEof)]
    "eof-object?"(_, obj: GcValue) { obj == GcValue::EOF }
}

/// Reads from an open input port, and counts the memory and steps against the runtime's limits.
pub(super) struct Feed<'gc, 'a> {
    cx: Context<'gc>,
    port: PortHandle<'gc>,
    pub input: &'a mut Input,
    content: Content,
    /// The error that cut a read short. It is raised in place of the result of that read.
    failure: Option<Throw<'gc>>,
}

impl<'gc> Feed<'gc, '_> {
    /// Reads from the port argument at `position`, or else from the current input port.
    #[inline(always)]
    pub fn run(
        cx: Context<'gc>,
        port: Option<GcValue<'gc>>,
        position: usize,
        content: Content,
        read: impl FnOnce(&mut Feed<'gc, '_>) -> Outcome<'gc>,
    ) -> Outcome<'gc> {
        let expected = match content {
            Content::Text => "a textual input port",
            Content::Bytes => "a binary input port",
        };
        let port = port.unwrap_or_else(|| cx.parameter_value(cx.state.current_input_port));
        let is_fit = |port: &Port| port.is_input() && port.carries(content);
        let port = port_that(port, position, expected, is_fit)?;
        let mut borrowed = port.0.borrow_mut();
        let input = borrowed.input().ok_or_else(|| closed_fault(port))?;
        input.take_up_loan();
        let mut feed = Feed {
            cx,
            port,
            input,
            content,
            failure: None,
        };
        let outcome = read(&mut feed);
        feed.check()?;
        outcome
    }

    #[inline(always)]
    fn check(&mut self) -> Outcome<'gc, ()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Flushes the standard output if this is the standard input, as its writer may be waiting to
    /// see a prompt.
    fn show_prompt(&self) -> Outcome<'gc, ()> {
        match self.cx.state.current_input_port.initial == self.port.into() {
            true => flush_standard_output(self.cx),
            false => Ok(()),
        }
    }

    /// Waits for more bytes, and tells whether there were any.
    fn fill(&mut self) -> Outcome<'gc, bool> {
        self.show_prompt()?;
        loop {
            if let Some(has_more) = self.try_fill()? {
                return Ok(has_more);
            }
        }
    }

    /// Like `fill`, but reads only once. Returns `None` if that read must be repeated.
    fn try_fill(&mut self) -> Outcome<'gc, Option<bool>> {
        let (cx, growth) = (self.cx, self.input.growth());
        cx.reserve(growth)?;
        cx.charge(growth);
        match self.input.fill(self.content) {
            Ok(has_more) => cx.work(1).map(|()| Some(has_more)),
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                cx.state.meter.check()?;
                Ok(None)
            }
            Err(error) => Err(stream_fault(cx, self.port, &error)),
        }
    }

    fn end(&mut self) -> GcValue<'gc> {
        self.input.consume_end();
        GcValue::EOF
    }

    /// Converts the next `len` bytes, and consumes them if that succeeds. A `len` of zero gives the
    /// end-of-file object.
    #[inline(always)]
    pub fn take(
        &mut self,
        len: usize,
        convert: impl FnOnce(&[u8]) -> Outcome<'gc>,
    ) -> Outcome<'gc> {
        self.check()?;
        if len == 0 {
            return Ok(self.end());
        }
        let value = convert(&self.arrived()[..len])?;
        self.input.consume(len);
        Ok(value)
    }

    #[inline(always)]
    fn bytes(&mut self, count: usize, convert: impl FnOnce(&[u8]) -> Outcome<'gc>) -> Outcome<'gc> {
        if count == 0 {
            return convert(&[]);
        }
        let len = self
            .byte_at(count - 1)
            .map_or(self.arrived().len(), |_| count);
        self.take(len, convert)
    }

    fn string(&mut self, count: usize) -> Outcome<'gc> {
        let cx = self.cx;
        if count == 0 {
            return Ok(cx.string(""));
        }
        let mut len = 0;
        cx.interruptibly(|watch| {
            for _ in watch.over(0..count) {
                let Some((_, char_len)) = self.char_at(len) else {
                    break;
                };
                len += char_len;
            }
        })?;
        self.take(len, |bytes| decoded_string(cx, bytes))
    }

    fn line(&mut self) -> Outcome<'gc> {
        let cx = self.cx;
        let len = cx.interruptibly(|watch| {
            let mut searched = 0;
            loop {
                if let Some(index) = memchr::memchr2(b'\n', b'\r', &self.arrived()[searched..]) {
                    return searched + index;
                }
                searched = self.arrived().len();
                if watch.is_interrupted() || !self.extend() {
                    return searched;
                }
            }
        })?;
        let ending_len = match self.byte_at(len) {
            Some(b'\r') if self.byte_at(len + 1) == Some(b'\n') => 2,
            Some(_) => 1,
            None => 0,
        };
        self.take(len + ending_len, |bytes| decoded_string(cx, &bytes[..len]))
    }

    fn datum(&mut self) -> Outcome<'gc> {
        let folded = self.input.fold_case.unwrap_or(self.cx.settings().fold_case);
        let Reading {
            outcome,
            len,
            fold_case,
        } = read_ahead(self.cx, &mut *self, folded);
        self.check()?;
        self.input.consume(len);
        self.input.fold_case = Some(fold_case);
        Ok(outcome?.unwrap_or_else(|| self.end()))
    }

    fn is_ready(&mut self) -> Outcome<'gc> {
        while !self.input.has_next(self.content) && self.input.can_fill() {
            match self.input.readiness() {
                Readiness::Ready => _ = self.try_fill()?,
                Readiness::Waiting => return self.show_prompt().map(|()| false.into()),
                Readiness::Unknown => break,
            }
        }
        Ok(true.into())
    }
}

impl Lookahead for Feed<'_, '_> {
    #[inline(always)]
    fn arrived(&self) -> &[u8] {
        self.input.buffered()
    }

    #[inline(never)]
    fn extend(&mut self) -> bool {
        if self.failure.is_some() || !self.input.can_fill() {
            return false;
        }
        self.fill().unwrap_or_else(|failure| {
            self.failure = Some(failure);
            false
        })
    }
}

//! Writing to ports (R7RS 6.13.3).

use std::ops::Range;

use gc_arena::Gc;

use super::bounds;
use super::declare::{Index, Rest, builtins};
use super::ports::{
    COPIED_BYTES_PER_STEP, PortHandle, closed_fault, flush_standard_output, port_that, stream_fault,
};
use crate::heap::{Bytevector, Characters, Context, GcValue, Outcome, Text, Throw};
use crate::port::{Content, Output, Port};
use crate::printer::{self, Emit, Style};

builtins! {
    /// Writes `obj` to `port` so that it can be read back, with labels for cycles.
    "write"(cx, obj: GcValue, port: Option<GcValue>) {
        Outlet::textual(cx, port, 2)?.print(obj, Style::Write)?
    }

    /// Like `write`, with labels for all shared structure.
    "write-shared"(cx, obj: GcValue, port: Option<GcValue>) {
        Outlet::textual(cx, port, 2)?.print(obj, Style::WriteShared)?
    }

    /// Like `write`, with no labels, so that it never ends on a cycle.
    "write-simple"(cx, obj: GcValue, port: Option<GcValue>) {
        Outlet::textual(cx, port, 2)?.print(obj, Style::WriteSimple)?
    }

    /// Writes `obj` to `port` for a person to read: strings and characters stand for themselves.
    "display"(cx, obj: GcValue, port: Option<GcValue>) {
        let outlet = Outlet::textual(cx, port, 2)?;
        match obj.as_text() {
            Some(text) => outlet.put_characters(&text.characters(), 0..text.characters().len())?,
            None => outlet.print(obj, Style::Display)?,
        }
    }

    /// Writes `obj` to `port` as `write` does, and ends the line.
    #[shown_as("write")]
    "%classic-write"(cx, obj: GcValue, port: Option<GcValue>) {
        Outlet::textual(cx, port, 2)?.put_pieces(|emit| {
            printer::print(cx, obj, Style::Write, emit)?;
            emit("\n")
        })?
    }

    /// Displays each `obj`, and of a list only its elements, and then ends the line.
    "print"(cx, obj: Rest) {
        Outlet::textual(cx, None, 1)?.put_pieces(|emit| {
            printer::print_flattened(cx, cx.list(obj.iter().copied()), emit)?;
            emit("\n")
        })?
    }

    /// Writes a box-and-pointer diagram of `obj` to `port`, in the language of Graphviz.
    "write-dot"(cx, obj: GcValue, port: Option<GcValue>) {
        Outlet::textual(cx, port, 2)?.put_pieces(|emit| printer::write_dot(cx, obj, printer::Extent::Depth(usize::MAX), emit).map(drop))?
    }

    /// Writes a line end to `port`.
    #[direct(1)]
    "newline"(cx, port: Option<GcValue>) { Outlet::textual(cx, port, 1)?.put(b"\n")? }

    /// Writes `character` itself to `port`.
    #[direct(1, 2)]
    "write-char"(cx, character: char, port: Option<GcValue>) {
        let outlet = Outlet::textual(cx, port, 2)?;
        match character.is_ascii() {
            // A copy of a constant length needs no call.
            true => outlet.put(&[character as u8])?,
            false => outlet.put_and_pay(character.encode_utf8(&mut [0; 4]).as_bytes())?,
        }
    }

    /// Writes the characters of `string` from `start` to `end` to `port`.
    #[direct(1, 2)]
    "write-string"(
        cx, string: Gc<Text>, port: Option<GcValue>, start: Option<Index>, end: Option<Index>,
    ) {
        let outlet = Outlet::textual(cx, port, 2)?;
        let characters = string.characters();
        outlet.put_characters(&characters, bounds::range(3, start, end, characters.len())?)?
    }

    /// Writes `byte` to `port`.
    #[direct(2)]
    "write-u8"(cx, byte: GcValue, port: Option<GcValue>) {
        let checked = byte.as_fixnum().and_then(|integer| u8::try_from(integer).ok());
        let byte = checked.ok_or_else(|| Throw::wrong_type(1, "a byte", byte))?;
        Outlet::binary(cx, port, 2)?.put(&[byte])?
    }

    /// Writes the bytes of `bytevector` from `start` to `end` to `port`.
    "write-bytevector"(
        cx, bytevector: Gc<Bytevector>, port: Option<GcValue>,
        start: Option<Index>, end: Option<Index>,
    ) {
        let outlet = Outlet::binary(cx, port, 2)?;
        let bytes = bytevector.0.borrow();
        outlet.put(&bytes[bounds::range(3, start, end, bytes.len())?])?
    }

    /// Passes on whatever `port` has buffered.
    "flush-output-port"(cx, port: Option<GcValue>) {
        Outlet::new(cx, port, 1, "an output port", |_| true)?.flush()?
    }
}

/// Writes to an open output port, and counts the memory and steps against the runtime's limits. It
/// borrows the port for one write at a time, as the port may be part of the value being printed.
#[derive(Clone, Copy)]
struct Outlet<'gc> {
    cx: Context<'gc>,
    port: PortHandle<'gc>,
}

impl<'gc> Outlet<'gc> {
    /// Writes to the port argument at `position`, or else to the current output port.
    #[inline(always)]
    fn new(
        cx: Context<'gc>,
        port: Option<GcValue<'gc>>,
        position: usize,
        expected: &'static str,
        is_fit: impl Fn(&Port) -> bool,
    ) -> Outcome<'gc, Self> {
        let value = port.unwrap_or_else(|| cx.parameter_value(cx.state.current_output_port));
        let port = port_that(value, position, expected, |port| {
            port.is_output() && is_fit(port)
        })?;
        if !port.0.borrow().is_open() {
            return Err(closed_fault(port));
        }
        if value == cx.state.current_error_port.initial {
            flush_standard_output(cx)?;
        }
        Ok(Self { cx, port })
    }

    #[inline(always)]
    fn textual(
        cx: Context<'gc>,
        port: Option<GcValue<'gc>>,
        position: usize,
    ) -> Outcome<'gc, Self> {
        Self::new(cx, port, position, "a textual output port", |port| {
            port.carries(Content::Text)
        })
    }

    #[inline(always)]
    fn binary(cx: Context<'gc>, port: Option<GcValue<'gc>>, position: usize) -> Outcome<'gc, Self> {
        Self::new(cx, port, position, "a binary output port", |port| {
            port.carries(Content::Bytes)
        })
    }

    #[inline(always)]
    fn with_output<T>(self, act: impl FnOnce(&mut Output) -> Outcome<'gc, T>) -> Outcome<'gc, T> {
        act(self
            .port
            .0
            .borrow_mut()
            .output()
            .ok_or_else(|| closed_fault(self.port))?)
    }

    #[inline(always)]
    fn put(self, bytes: &[u8]) -> Outcome<'gc, ()> {
        let is_free = bytes.len() < COPIED_BYTES_PER_STEP;
        match self.with_output(|output| Ok(is_free && output.write_in_place(bytes)))? {
            true => Ok(()),
            false => self.put_and_pay(bytes),
        }
    }

    #[inline(never)]
    fn put_and_pay(self, bytes: &[u8]) -> Outcome<'gc, ()> {
        self.with_output(|output| {
            let growth = output.growth(bytes.len());
            // A builtin that is refused memory runs again after a collection. A stream cannot take
            // back what it has written, and its buffer is small, so only a memory port reserves.
            if growth > 0 && output.is_memory() {
                self.cx.reserve(growth)?;
            }
            self.cx.work(bytes.len() / COPIED_BYTES_PER_STEP)?;
            self.cx.charge(growth);
            output
                .write(bytes)
                .map_err(|error| stream_fault(self.cx, self.port, &error))
        })
    }

    fn flush(self) -> Outcome<'gc, ()> {
        self.with_output(|output| {
            output
                .flush()
                .map_err(|error| stream_fault(self.cx, self.port, &error))
        })
    }

    /// Writes each piece that `produce` emits. If that fails, a memory port is left as it was, so
    /// that the builtin can run again after a collection.
    fn put_pieces(
        self,
        produce: impl FnOnce(Emit<'_, 'gc>) -> Outcome<'gc, ()>,
    ) -> Outcome<'gc, ()> {
        let len_before = self.with_output(|output| Ok(output.is_memory().then(|| output.len())))?;
        let outcome = produce(&mut |piece| self.put(piece.as_bytes()));
        if let (Err(_), Some(len)) = (&outcome, len_before)
            && let Some(output) = self.port.0.borrow_mut().output()
        {
            output.truncate(len);
        }
        outcome
    }

    fn print(self, value: GcValue<'gc>, style: Style) -> Outcome<'gc, ()> {
        self.put_pieces(|emit| printer::print(self.cx, value, style, emit))
    }

    fn put_characters(self, characters: &Characters, range: Range<usize>) -> Outcome<'gc, ()> {
        const PIECE_CHARS: usize = 32 << 10;
        if range.len() <= PIECE_CHARS
            && let Characters::Narrow(bytes) = characters
            && bytes[range.clone()].is_ascii()
        {
            return self.put(&bytes[range]);
        }
        self.expect(range.len())?;
        self.put_pieces(|emit| {
            range.clone().step_by(PIECE_CHARS).try_for_each(|start| {
                let piece = start..range.end.min(start + PIECE_CHARS);
                match characters.ascii_within(piece.clone()) {
                    Some(ascii) => emit(ascii),
                    None => emit(&characters.within(piece).collect::<String>()),
                }
            })
        })
    }

    /// Grows a memory port once for `count` bytes that will come in pieces.
    fn expect(self, count: usize) -> Outcome<'gc, ()> {
        self.with_output(|output| {
            if !output.is_memory() {
                return Ok(());
            }
            let growth = output.growth(count);
            self.cx.reserve(growth)?;
            self.cx.charge(growth);
            let grown = output.make_room(count);
            grown.map_err(|error| stream_fault(self.cx, self.port, &error))
        })
    }
}

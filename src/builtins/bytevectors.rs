//! Bytevectors (R7RS 6.9).

use gc_arena::Gc;

use super::bounds::range;
use super::declare::{Index, Rest, builtins};
use crate::heap::{Bytevector, GcValue, Outcome, Text, Throw, Unpack};

impl<'gc> Unpack<'gc> for u8 {
    const EXPECTED: &'static str = "an exact integer from 0 to 255";

    #[inline]
    fn unpack(value: GcValue<'gc>) -> Option<Self> {
        value.as_fixnum()?.try_into().ok()
    }
}

builtins! {
    /// Tells whether `obj` is a bytevector.
    "bytevector?"(_, obj: GcValue) { obj.unpack::<Gc<Bytevector>>().is_some() }

    /// Returns a new bytevector of `k` bytes, each `byte`.
    "make-bytevector"(cx, k: Index, byte: Option<u8>) {
        cx.bytevector(match byte.unwrap_or(0) {
            // The system supplies zeroes without touching the memory.
            0 => cx.reserve(k.get).map(|()| vec![0; k.get])?,
            byte => cx.repeat(byte, k.get)?,
        })
    }

    /// Returns a new bytevector of its arguments.
    "bytevector"(cx, byte: Rest) {
        cx.reserve(byte.len())?;
        cx.bytevector(byte.each().collect::<Outcome<_>>()?)
    }

    /// Returns the number of bytes in `bytevector`.
    #[direct(1)]
    "bytevector-length"(_, bytevector: Gc<Bytevector>) { bytevector.0.borrow().len() }

    /// Returns byte `k` of `bytevector`, counting from 0.
    #[inline(Shortcut::ByteRef)]
    "bytevector-u8-ref"(_, bytevector: Gc<Bytevector>, k: Index) {
        let bytes = bytevector.0.borrow();
        i32::from(bytes[k.element(2, bytes.len())?])
    }

    /// Makes `byte` byte `k` of `bytevector`.
    #[direct(3)]
    "bytevector-u8-set!"(_, bytevector: Gc<Bytevector>, k: Index, byte: u8) {
        let mut bytes = bytevector.0.borrow_mut();
        let index = k.element(2, bytes.len())?;
        bytes[index] = byte;
    }

    /// Returns a new bytevector of the bytes of `bytevector` from `start` to `end`.
    "bytevector-copy"(cx, bytevector: Gc<Bytevector>, start: Option<Index>, end: Option<Index>) {
        let bytes = bytevector.0.borrow();
        cx.bytevector(cx.copy_of(&bytes[range(2, start, end, bytes.len())?])?)
    }

    /// Copies the bytes of `from` between `start` and `end` into `to`, beginning at `at`.
    "bytevector-copy!"(
        cx,
        to: Gc<Bytevector>,
        at: Index,
        from: Gc<Bytevector>,
        start: Option<Index>,
        end: Option<Index>,
    ) {
        let source = range(4, start, end, from.0.borrow().len())?;
        let mut bytes = to.0.borrow_mut();
        let target = at.span(2, source.len(), bytes.len())?;
        cx.scan(source.len())?;
        if Gc::ptr_eq(to, from) {
            cx.copy_within(&mut bytes, source, target.start)?
        } else {
            cx.copy_over(&mut bytes[target], &from.0.borrow()[source])?
        }
    }

    /// Returns a new bytevector of the bytes of all the bytevectors in order.
    "bytevector-append"(cx, bytevector: Rest) {
        let len = bytevector.each::<Gc<Bytevector>>().try_fold(0usize, |len, part| {
            part.map(|part| len.saturating_add(part.0.borrow().len()))
        })?;
        let mut joined = cx.buffer_for(len)?;
        for part in bytevector.each::<Gc<Bytevector>>() {
            cx.append(&mut joined, &part?.0.borrow())?;
        }
        cx.bytevector(joined)
    }

    /// Decodes the bytes of `bytevector` from `start` to `end` as UTF-8.
    "utf8->string"(cx, bytevector: Gc<Bytevector>, start: Option<Index>, end: Option<Index>) {
        let bytes = bytevector.0.borrow();
        let bytes = &bytes[range(2, start, end, bytes.len())?];
        if !cx.is_utf8(bytes)? {
            return Err(Throw::wrong_type(1, "valid UTF-8", bytevector.into()));
        }
        cx.decode(bytes)?
    }

    /// Encodes the characters of `string` from `start` to `end` as UTF-8.
    "string->utf8"(cx, string: Gc<Text>, start: Option<Index>, end: Option<Index>) {
        let characters = string.characters();
        let encoded = cx.encode(&characters, range(2, start, end, characters.len())?)?;
        cx.bytevector(encoded.into_bytes())
    }
}

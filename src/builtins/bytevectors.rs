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
        cx.reserve(k.get)?;
        cx.bytevector(vec![byte.unwrap_or(0); k.get])
    }

    /// Returns a new bytevector of its arguments.
    "bytevector"(cx, byte: Rest) {
        cx.reserve(byte.len())?;
        cx.bytevector(byte.each().collect::<Outcome<_>>()?)
    }

    /// Returns the number of bytes in `bytevector`.
    "bytevector-length"(_, bytevector: Gc<Bytevector>) { bytevector.0.borrow().len() }

    /// Returns byte `k` of `bytevector`, counting from 0.
    "bytevector-u8-ref"(_, bytevector: Gc<Bytevector>, k: Index) {
        let bytes = bytevector.0.borrow();
        i32::from(bytes[k.element(2, bytes.len())?])
    }

    /// Makes `byte` byte `k` of `bytevector`.
    "bytevector-u8-set!"(_, bytevector: Gc<Bytevector>, k: Index, byte: u8) {
        let mut bytes = bytevector.0.borrow_mut();
        let index = k.element(2, bytes.len())?;
        bytes[index] = byte;
    }

    /// Returns a new bytevector of the bytes of `bytevector` from `start` to `end`.
    "bytevector-copy"(cx, bytevector: Gc<Bytevector>, start: Option<Index>, end: Option<Index>) {
        let bytes = bytevector.0.borrow();
        let range = range(2, start, end, bytes.len())?;
        cx.reserve(range.len())?;
        cx.bytevector(bytes[range].to_vec())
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
            bytes.copy_within(source, target.start);
        } else {
            bytes[target].copy_from_slice(&from.0.borrow()[source]);
        }
    }

    /// Returns a new bytevector of the bytes of all the bytevectors in order.
    "bytevector-append"(cx, bytevector: Rest) {
        let len = bytevector.each::<Gc<Bytevector>>().try_fold(0usize, |len, part| {
            part.map(|part| len.saturating_add(part.0.borrow().len()))
        })?;
        cx.reserve(len)?;
        let mut joined = Vec::with_capacity(len);
        for part in bytevector.each::<Gc<Bytevector>>() {
            joined.extend_from_slice(&part?.0.borrow());
        }
        cx.bytevector(joined)
    }

    /// Decodes the bytes of `bytevector` from `start` to `end` as UTF-8.
    "utf8->string"(cx, bytevector: Gc<Bytevector>, start: Option<Index>, end: Option<Index>) {
        let bytes = bytevector.0.borrow();
        let text = str::from_utf8(&bytes[range(2, start, end, bytes.len())?])
            .map_err(|_| Throw::wrong_type(1, "valid UTF-8", bytevector.into()))?;
        cx.reserve_each(text.len(), if text.is_ascii() { 1 } else { size_of::<char>() })?;
        cx.string(text)
    }

    /// Encodes the characters of `string` from `start` to `end` as UTF-8.
    "string->utf8"(cx, string: Gc<Text>, start: Option<Index>, end: Option<Index>) {
        let characters = string.characters();
        let selected = characters.within(range(2, start, end, characters.len())?);
        let len = selected.clone().map(char::len_utf8).sum();
        cx.reserve(len)?;
        let mut encoded = String::with_capacity(len);
        encoded.extend(selected);
        cx.bytevector(encoded.into_bytes())
    }
}

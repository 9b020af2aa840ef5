//! Makes the JSON text for a value.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io;

use hashbrown::HashSet;
use serde::ser::{self, Serialize, SerializeMap, Serializer};
use serde_json::ser::Formatter;

use super::{MAX_NESTING, fault};
use crate::builtins::numbers::text::number_text;
use crate::builtins::ports::decoded_string;
use crate::deep::deep;
use crate::heap::{Context, GcValue, List, Outcome, Throw};
use crate::number::{Number, Real};

pub(super) fn write<'gc>(cx: Context<'gc>, value: GcValue<'gc>) -> Outcome<'gc> {
    let writing = Writing {
        cx,
        text: RefCell::default(),
        open: RefCell::default(),
        failure: RefCell::default(),
    };
    let mut serializer = serde_json::Serializer::with_formatter(&writing, RawDigits);
    let written = Json(&writing, value).serialize(&mut serializer);
    match written {
        Ok(()) => decoded_string(cx, &writing.text.take()),
        Err(error) => {
            Err((writing.failure.take()).unwrap_or_else(|| fault(error.to_string(), &[])))
        }
    }
}

struct Writing<'gc> {
    cx: Context<'gc>,
    text: RefCell<Vec<u8>>,
    /// The arrays and objects around the value in hand.
    open: RefCell<HashSet<GcValue<'gc>>>,
    failure: RefCell<Option<Throw<'gc>>>,
}

impl<'gc> Writing<'gc> {
    fn or_stop<T, E: ser::Error>(&self, outcome: Outcome<'gc, T>) -> Result<T, E> {
        outcome.map_err(|failure| {
            self.failure.replace(Some(failure));
            E::custom("stopped")
        })
    }

    fn refuse<T, E: ser::Error>(&self, reason: &str, culprits: &[GcValue<'gc>]) -> Result<T, E> {
        self.or_stop(Err(fault(reason.to_owned(), culprits)))
    }

    fn inside<T, E: ser::Error>(
        &self,
        container: GcValue<'gc>,
        write: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        if !self.open.borrow_mut().insert(container) {
            return self.refuse("the value contains itself", &[]);
        }
        if self.open.borrow().len() > MAX_NESTING {
            return self.refuse(&format!("nesting is more than {MAX_NESTING} deep"), &[]);
        }
        let written = deep(write);
        self.open.borrow_mut().remove(&container);
        written
    }
}

impl io::Write for &Writing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut text = self.text.borrow_mut();
        if bytes.len() > text.capacity() - text.len() {
            let growth = bytes.len().max(text.len());
            self.or_stop::<_, serde_json::Error>(self.cx.reserve(text.len() + growth))?;
            text.reserve_exact(growth);
        }
        text.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Serde has no integers of any size, so their digits travel as bytes, which have no other use here.
struct RawDigits;

impl Formatter for RawDigits {
    fn write_byte_array<W>(&mut self, writer: &mut W, digits: &[u8]) -> io::Result<()>
    where
        W: ?Sized + io::Write,
    {
        writer.write_all(digits)
    }
}

struct Json<'w, 'gc>(&'w Writing<'gc>, GcValue<'gc>);

impl Serialize for Json<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(writing, value) = *self;
        let cx = writing.cx;
        writing.or_stop(cx.work(1))?;
        if let Some(text) = value.as_text() {
            serializer.serialize_str(&writing.or_stop(cx.encode_all(&text))?)
        } else if let Some(integer) = value.as_fixnum() {
            serializer.serialize_i64(integer)
        } else if let Some(float) = value.as_float().filter(|float| float.is_finite()) {
            serializer.serialize_f64(float)
        } else if [GcValue::TRUE, GcValue::FALSE].contains(&value) {
            serializer.serialize_bool(value.is_true())
        } else if value.as_symbol().is_some_and(|name| name.name() == "null") {
            serializer.serialize_unit()
        } else if let Some(array) = value.as_vector() {
            let elements = array.iter().map(|element| Json(writing, element));
            writing.inside(value, || serializer.collect_seq(elements))
        } else if let Some(entries) = value.unpack::<List>() {
            writing.inside(value, || {
                let mut object = serializer.serialize_map(Some(entries.len))?;
                for entry in entries.iter() {
                    let pair = entry.as_pair();
                    let Some((key, pair)) = pair.and_then(|pair| pair.car().as_symbol()).zip(pair)
                    else {
                        let reason = "a list is an object, so expected (symbol . value), but got";
                        return writing.refuse(reason, &[entry]);
                    };
                    object.serialize_entry(key.name(), &Json(writing, pair.cdr()))?;
                }
                object.end()
            })
        } else if let Some(number) = value.unpack::<Cow<Number>>()
            && let Number::Real(Real::Small(_) | Real::Big(_)) = *number
        {
            serializer.serialize_bytes(writing.or_stop(number_text(cx, &number, 10))?.as_bytes())
        } else {
            writing.refuse("JSON has no form for", &[value])
        }
    }
}

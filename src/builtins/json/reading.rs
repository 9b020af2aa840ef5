//! Reads one JSON value from a port, straight into the heap.
//!
//! `serde_json` takes a byte at a time, and looks at most one ahead. So it never waits for input
//! that lies beyond the value, and the count of bytes that it has taken tells where it is. Nothing
//! is consumed until the value is complete, so that the read can be repeated after a collection.

use std::cell::RefCell;
use std::{fmt, io};

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::fault;
use crate::builtins::input::Feed;
use crate::builtins::numbers::text::parse_number;
use crate::builtins::ports::decoded_string;
use crate::deep::deep;
use crate::heap::{Context, GcValue, Mutability, Outcome, PAIR_BYTES, Throw, Vector, buffer_bytes};
use crate::port::{Lookahead, count_characters, place_after};

/// How many bytes are read between two looks at the limits.
const PIECE_BYTES: usize = 16 << 10;

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub nesting: usize,
    pub characters: usize,
}

pub(super) fn read<'gc>(
    cx: Context<'gc>,
    feed: &mut Feed<'gc, '_>,
    limits: Limits,
    place: Option<(usize, usize)>,
) -> Outcome<'gc> {
    let start = feed.find(0, |byte| !is_space(byte));
    if feed.byte_at(start).is_none() {
        return feed.take(0, |_| Ok(GcValue::EOF));
    }
    let reading = RefCell::new(Reading {
        cx,
        feed,
        limits,
        taken: start,
        counted: start,
        next_look: start,
        characters: 0,
        number_end: 0,
        refused: None,
        parts: Vec::new(),
        failure: None,
    });
    let mut parser = serde_json::Deserializer::from_reader(Bytes(&reading));
    parser.disable_recursion_limit();
    let seed = Seed {
        reading: &reading,
        depth: 0,
        start: Some(start),
    };
    let result = seed.deserialize(&mut parser);
    drop(parser);
    let Reading {
        feed,
        taken,
        number_end,
        refused,
        failure,
        ..
    } = reading.into_inner();
    match (result, failure) {
        (_, Some(failure)) => Err(failure),
        // The byte that ends a number is no part of it.
        (Ok(value), None) if starts_number(feed.arrived()[start]) => {
            feed.take(number_end, |_| Ok(value))
        }
        (Ok(value), None) => feed.take(taken, |_| Ok(value)),
        (Err(error), None) => {
            let index =
                refused.unwrap_or_else(|| start + offset_of(&error, &feed.arrived()[start..taken]));
            let before = &feed.arrived()[..index];
            let (line, column) = place_after(place.unwrap_or_else(|| feed.input.place()), before);
            let message = error.to_string();
            let reason = message.split(" at line ").next().unwrap_or_default();
            let reason = reason.replace("EOF while parsing", "the text ends inside");
            let reason = match feed
                .arrived()
                .get(index)
                .and_then(|&byte| likely_cause(byte))
            {
                Some(cause) if reason.starts_with("expected") || reason.starts_with("key") => {
                    format!("{reason} ({cause})")
                }
                _ => reason,
            };
            // Like `read`, this passes over the bad text, so that a loop that goes on can end.
            feed.take(taken, |_| Ok(GcValue::VOID))?;
            Err(fault(
                format!("{reason} at line {line}, column {column}"),
                &[],
            ))
        }
    }
}

/// Finds the byte of `text` that `error` is about. The parser may have read on beyond it.
fn offset_of(error: &serde_json::Error, text: &[u8]) -> usize {
    if error.is_eof() || error.is_io() {
        return text.len();
    }
    let lines = text.split_inclusive(|&byte| byte == b'\n');
    let earlier: usize = lines
        .take(error.line().saturating_sub(1))
        .map(<[u8]>::len)
        .sum();
    (earlier + error.column()).min(text.len()).saturating_sub(1)
}

/// Explains an unexpected `byte`, if it starts something that people often take for JSON.
fn likely_cause(byte: u8) -> Option<&'static str> {
    Some(match byte {
        b'/' | b'#' => "JSON has no comments",
        b'N' | b'I' => "JSON has no NaN, None or Infinity",
        b'\'' => "JSON has only double quotes",
        b'`' => "a Markdown fence is no part of JSON",
        _ => return None,
    })
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\r' | b'\t')
}

fn starts_number(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'-')
}

/// What the parser's source and its visitor share.
struct Reading<'r, 'p, 'gc> {
    cx: Context<'gc>,
    feed: &'r mut Feed<'gc, 'p>,
    limits: Limits,
    /// The index of the next byte for the parser.
    taken: usize,
    /// The value has `characters` before the byte at `counted`.
    counted: usize,
    characters: usize,
    /// The index of the byte at which the limits are next looked at.
    next_look: usize,
    /// The index after the last number.
    number_end: usize,
    /// The index of a value that is good JSON, but too deep or too large.
    refused: Option<usize>,
    /// The finished elements and entries of the arrays and objects that are still open.
    parts: Vec<GcValue<'gc>>,
    /// What has stopped the reading, if that is not a fault in the text.
    failure: Option<Throw<'gc>>,
}

impl<'gc> Reading<'_, '_, 'gc> {
    fn or_stop<T, E: de::Error>(&mut self, outcome: Outcome<'gc, T>) -> Result<T, E> {
        outcome.map_err(|failure| {
            self.failure = Some(failure);
            E::custom("stopped")
        })
    }

    /// Counts the characters up to the byte that is about to be taken, and pays for them.
    #[cold]
    fn look_at_limits(&mut self) -> io::Result<()> {
        let bytes = &self.feed.arrived()[self.counted..=self.taken];
        self.characters += count_characters(bytes);
        self.counted = self.taken + 1;
        let Some(left) = self.limits.characters.checked_sub(self.characters) else {
            let limit = self.limits.characters;
            let reason = format!("the value has more than {limit} characters");
            return Err(io::Error::other(reason));
        };
        self.next_look = self.counted + left.min(PIECE_BYTES);
        let paid = self.cx.scan(bytes.len());
        let paid = paid.and_then(|()| self.cx.check_room(buffer_bytes(&self.parts)));
        Ok(self.or_stop::<_, serde_json::Error>(paid)?)
    }

    /// The index at which the next value starts, if it is a number. The parser has just taken either
    /// the value's first byte, or the colon before it.
    fn number_start(&mut self, known: Option<usize>) -> Option<usize> {
        let start = known.unwrap_or_else(|| match self.feed.arrived()[self.taken - 1] {
            b':' => self.feed.find(self.taken, |byte| !is_space(byte)),
            _ => self.taken - 1,
        });
        starts_number(self.feed.byte_at(start)?).then_some(start)
    }

    /// Converts the number at `start`, which the parser has checked and passed.
    fn number<E: de::Error>(&mut self, start: usize) -> Result<GcValue<'gc>, E> {
        let (cx, bytes) = (self.cx, &self.feed.arrived()[start..self.taken]);
        // A number ends in a digit, and the byte that the parser has looked at after it is none.
        let ends_in_digit = bytes.last().is_some_and(u8::is_ascii_digit);
        let bytes = &bytes[..bytes.len() - usize::from(!ends_in_digit)];
        self.number_end = start + bytes.len();
        let text = str::from_utf8(bytes).map_err(E::custom)?;
        if let Ok(integer) = text.parse() {
            return Ok(cx.integer(integer));
        }
        if bytes.iter().all(|&byte| starts_number(byte)) {
            let integer = parse_number(cx, text.to_owned(), 10);
            return self.or_stop(integer).map(GcValue::from);
        }
        let float = text.parse().ok().filter(|float: &f64| float.is_finite());
        self.refused = float.is_none().then_some(start);
        (float.map(GcValue::from)).ok_or_else(|| E::custom("number out of range"))
    }
}

struct Bytes<'s, 'r, 'p, 'gc>(&'s RefCell<Reading<'r, 'p, 'gc>>);

impl io::Read for Bytes<'_, '_, '_, '_> {
    #[inline(always)]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let reading = &mut *self.0.borrow_mut();
        let (Some(slot), Some(byte)) = (buffer.first_mut(), reading.feed.byte_at(reading.taken))
        else {
            return Ok(0);
        };
        if reading.taken >= reading.next_look {
            reading.look_at_limits()?;
        }
        reading.taken += 1;
        *slot = byte;
        Ok(1)
    }
}

/// Makes the Scheme value for one JSON value.
#[derive(Clone, Copy)]
struct Seed<'s, 'r, 'p, 'gc> {
    reading: &'s RefCell<Reading<'r, 'p, 'gc>>,
    /// How many arrays and objects are around the value.
    depth: usize,
    /// The index of its first byte, if the parser has yet to take any.
    start: Option<usize>,
}

impl<'gc> Seed<'_, '_, '_, 'gc> {
    fn cx(self) -> Context<'gc> {
        self.reading.borrow().cx
    }

    fn reserve<E: de::Error>(self, bytes: usize) -> Result<Context<'gc>, E> {
        let mut reading = self.reading.borrow_mut();
        let reserved = reading.cx.reserve(bytes);
        reading.or_stop(reserved).map(|()| reading.cx)
    }

    /// Gathers the parts that `next` reads, and makes a value of them with `finish`.
    fn container<E: de::Error>(
        self,
        mut next: impl FnMut(Self) -> Result<Option<GcValue<'gc>>, E>,
        finish: impl FnOnce(Context<'gc>, &[GcValue<'gc>]) -> Outcome<'gc>,
    ) -> Result<GcValue<'gc>, E> {
        let (limit, older) = {
            let reading = self.reading.borrow();
            (reading.limits.nesting, reading.parts.len())
        };
        if self.depth >= limit {
            let reading = &mut *self.reading.borrow_mut();
            reading.refused = Some(reading.taken - 1);
            return Err(E::custom(format!("nesting is more than {limit} deep")));
        }
        let inner = Self {
            depth: self.depth + 1,
            start: None,
            ..self
        };
        deep(|| {
            while let Some(part) = next(inner)? {
                self.reading.borrow_mut().parts.push(part);
            }
            Ok(())
        })?;
        let mut reading = self.reading.borrow_mut();
        let value = finish(reading.cx, &reading.parts[older..]);
        reading.parts.truncate(older);
        reading.or_stop(value)
    }
}

impl<'de, 'gc> DeserializeSeed<'de> for Seed<'_, '_, '_, 'gc> {
    type Value = GcValue<'gc>;

    /// `serde_json` would round a large integer to a float, so it is only asked to check a number.
    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Self::Value, D::Error> {
        let Some(start) = self.reading.borrow_mut().number_start(self.start) else {
            return parser.deserialize_any(self);
        };
        IgnoredAny::deserialize(parser)?;
        self.reading.borrow_mut().number(start)
    }
}

impl<'de, 'gc> Visitor<'de> for Seed<'_, '_, '_, 'gc> {
    type Value = GcValue<'gc>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(self.cx().symbol("null"))
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Self::Value, E> {
        Ok(truth.into())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        let mut reading = self.reading.borrow_mut();
        let string = decoded_string(reading.cx, text.as_bytes());
        reading.or_stop(string)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Self::Value, A::Error> {
        self.container(
            |inner| array.next_element_seed(inner),
            |cx, elements| {
                let element = |index: usize| elements[index];
                Ok(Vector::within_limits(cx, Mutability::Mutable, elements.len(), element)?.into())
            },
        )
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let cx = self.cx();
        self.container(
            |inner| {
                let entry = object.next_entry_seed(Key(inner), inner)?;
                Ok(entry.map(|(key, value)| cx.cons(key, value)))
            },
            |cx, entries| {
                cx.reserve_each(entries.len(), PAIR_BYTES)?;
                Ok(cx.list(entries.iter().copied()))
            },
        )
    }
}

/// Makes the symbol for a key.
struct Key<'s, 'r, 'p, 'gc>(Seed<'s, 'r, 'p, 'gc>);

impl<'de, 'gc> DeserializeSeed<'de> for Key<'_, '_, '_, 'gc> {
    type Value = GcValue<'gc>;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Self::Value, D::Error> {
        parser.deserialize_str(self)
    }
}

impl<'gc> Visitor<'_> for Key<'_, '_, '_, 'gc> {
    type Value = GcValue<'gc>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Self::Value, E> {
        Ok(self.0.reserve(name.len())?.symbol(name))
    }
}

//! A copy of a raised object, which an `Error` can take to another thread.

use std::borrow::Cow;
use std::sync::Arc;

use gc_arena::Gc;

use crate::api::Datum;
use crate::heap::{Condition, GcValue, Pair, View};
use crate::number::{Number, Real};
use crate::printer::{Style, abbreviated};

/// About the most that a copy may take. Every error is copied, whether or not the host looks.
const MAX_BYTES: usize = 64 << 10;
/// The copy is made, converted and dropped by recursion, on whatever stack the host has.
const MAX_DEPTH: usize = 64;
/// How many characters stand for a part that is not plain data.
const WRITTEN_CHARS: usize = 200;

#[derive(Clone, Debug)]
pub(super) enum Raised {
    Object(Arc<Portable>),
    Irritants(Arc<[Portable]>),
}

/// A `Datum` with no handle in it.
#[derive(Debug)]
pub(super) enum Portable {
    Void,
    Boolean(bool),
    Integer(i128),
    Float(f64),
    Char(char),
    String(String),
    Symbol(String),
    List(Vec<Self>),
    Dotted(Vec<Self>, Box<Self>),
    Vector(Vec<Self>),
    Bytevector(Vec<u8>),
}

impl Raised {
    pub fn copy_of(object: GcValue<'_>) -> Option<Self> {
        let mut room = Room(MAX_BYTES);
        Some(match object.unpack::<Gc<Condition>>() {
            Some(condition) => {
                let irritants = condition.irritants.pairs().map(Pair::car);
                Self::Irritants(room.copy_each(irritants, 0)?.into())
            }
            None => Self::Object(Arc::new(room.copy(object, 0)?)),
        })
    }

    pub fn object(&self) -> Option<Datum> {
        match self {
            Self::Object(object) => Some(object.to_datum()),
            Self::Irritants(_) => None,
        }
    }

    pub fn irritants(&self) -> Vec<Datum> {
        match self {
            Self::Object(_) => Vec::new(),
            Self::Irritants(irritants) => to_data(irritants),
        }
    }
}

fn to_data(items: &[Portable]) -> Vec<Datum> {
    items.iter().map(Portable::to_datum).collect()
}

impl Portable {
    fn to_datum(&self) -> Datum {
        match self {
            Self::Void => Datum::Void,
            &Self::Boolean(truth) => Datum::Boolean(truth),
            &Self::Integer(integer) => Datum::Integer(integer),
            &Self::Float(float) => Datum::Float(float),
            &Self::Char(character) => Datum::Char(character),
            Self::String(text) => Datum::String(text.clone()),
            Self::Symbol(name) => Datum::Symbol(name.clone()),
            Self::List(items) => Datum::List(to_data(items)),
            Self::Dotted(items, tail) => Datum::Dotted(to_data(items), Box::new(tail.to_datum())),
            Self::Vector(items) => Datum::Vector(to_data(items)),
            Self::Bytevector(bytes) => Datum::Bytevector(bytes.clone()),
        }
    }
}

/// How many more bytes the copy may take.
struct Room(usize);

impl Room {
    fn take(&mut self, bytes: usize) -> Option<()> {
        self.0 = self.0.checked_sub(bytes)?;
        Some(())
    }

    fn copy(&mut self, value: GcValue<'_>, depth: usize) -> Option<Portable> {
        self.take(size_of::<Portable>())
            .filter(|()| depth <= MAX_DEPTH)?;
        Some(match value.view() {
            View::Void => Portable::Void,
            View::Null => Portable::List(Vec::new()),
            View::Boolean(truth) => Portable::Boolean(truth),
            View::Float(float) => Portable::Float(float),
            View::Char(character) => Portable::Char(character),
            View::String(text) => {
                self.take(text.characters().bytes())?;
                Portable::String(text.to_string())
            }
            View::Symbol(symbol) => {
                self.take(symbol.name().len())?;
                Portable::Symbol(symbol.name().into())
            }
            View::Bytevector(bytes) => {
                self.take(bytes.0.borrow().len())?;
                Portable::Bytevector(bytes.0.borrow().to_vec())
            }
            View::Vector(vector) => Portable::Vector(self.copy_each(vector.iter(), depth)?),
            View::Pair(_) => {
                let mut pairs = value.pairs();
                let items = self.copy_each(pairs.by_ref().map(Pair::car), depth)?;
                match pairs.rest() {
                    end if end.is_null() => Portable::List(items),
                    end if end.as_pair().is_some() => return None,
                    end => Portable::Dotted(items, Box::new(self.copy(end, depth + 1)?)),
                }
            }
            _ if let Some(integer) = as_i128(value) => Portable::Integer(integer),
            _ => {
                // Writing takes time whatever its length, so it is charged in full.
                self.take(WRITTEN_CHARS)?;
                Portable::Symbol(abbreviated(value, Style::Write, WRITTEN_CHARS))
            }
        })
    }

    fn copy_each<'gc>(
        &mut self,
        items: impl Iterator<Item = GcValue<'gc>>,
        depth: usize,
    ) -> Option<Vec<Portable>> {
        items.map(|item| self.copy(item, depth + 1)).collect()
    }
}

/// The value of an exact integer that `Datum::Integer` can hold.
pub(in crate::api) fn as_i128(value: GcValue<'_>) -> Option<i128> {
    match value.unpack::<Cow<Number>>()?.as_real()? {
        &Real::Small(integer) => Some(integer.into()),
        Real::Big(integer) => integer.try_into().ok(),
        Real::Ratio(_) | Real::Float(_) => None,
    }
}

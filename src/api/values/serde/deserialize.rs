//! Scheme values as serde's data model. The Rust type decides what a list stands for.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::Display;
use std::vec;

use gc_arena::Gc;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Visitor};

use super::layout::{self, Layout};
use super::path::{Step, locate};
use crate::api::values::convert::mismatch;
use crate::api::{Error, ErrorKind, FromScheme, Runtime, Value};
use crate::heap::{GcValue, Source, Table, View};
use crate::number::{Number, Real};

impl de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(ErrorKind::WrongType, message.to_string())
    }
}

/// Is added to an error if a script's list was read with no type, as that may be the cause.
const PLAIN_READING_NOTE: &str = "under tag, flatten and untagged, a list of pairs that start with \
    symbols is read as a map, and any other list as a sequence; there, write a variant that has \
    data as ((name . data))";

pub(super) fn from_value<T: DeserializeOwned>(
    runtime: &mut Runtime,
    value: &Value,
) -> Result<T, Error> {
    let budget = runtime.conversion_budget;
    let mut read = |reading: &mut Reading| {
        runtime.conversion_budget = budget;
        let cursor = Cursor { runtime, reading };
        T::deserialize(Deserializer {
            cursor,
            value,
            layout: None,
        })
    };
    let mut reading = Reading::default();
    let error = match read(&mut reading) {
        Err(error) if error.kind() == ErrorKind::WrongType => error,
        outcome => return outcome,
    };
    // Eva writes a struct whose fields are all skipped as `()`, which has no pair to hold a mark.
    let mut with_empty_structs = Reading {
        is_empty_list_a_struct: true,
        ..Reading::default()
    };
    if reading.has_met_empty_list
        && let Ok(converted) = read(&mut with_empty_structs)
    {
        return Ok(converted);
    }
    let error = match reading.has_met_ambiguous_list {
        true => de::Error::custom(format!("{} ({PLAIN_READING_NOTE})", error.message())),
        false => error,
    };
    Err(locate(runtime, &reading.path, error))
}

/// The state of one reading of a whole value. Its flags are about lists whose type serde did not say.
#[derive(Default)]
struct Reading {
    /// The way to the part that is being read. After a failure it leads to the part at fault.
    path: Vec<Step>,
    /// Whether an unmarked list was met that could also have been meant as a variant.
    has_met_ambiguous_list: bool,
    has_met_empty_list: bool,
    is_empty_list_a_struct: bool,
}

struct Deserializer<'a> {
    cursor: Cursor<'a>,
    value: &'a Value,
    /// How to read the value, if it is the tail of a variant.
    layout: Option<Layout>,
}

/// Where a reading has got to.
struct Cursor<'a> {
    runtime: &'a mut Runtime,
    reading: &'a mut Reading,
}

/// What a Scheme value is read as, when the Rust type does not say what it expects.
enum Shape {
    Unit,
    Boolean,
    Signed,
    Unsigned,
    Wide,
    Float,
    Char,
    Text,
    Bytes,
    Compound(Layout),
}

impl Shape {
    fn of<'gc>(
        value: GcValue<'gc>,
        marker: Option<Gc<'gc, Source>>,
        reading: &mut Reading,
    ) -> Option<Self> {
        Some(match value.view() {
            View::Void => Self::Unit,
            View::Boolean(_) => Self::Boolean,
            View::Char(_) => Self::Char,
            View::String(_) | View::Symbol(_) => Self::Text,
            View::Bytevector(_) => Self::Bytes,
            View::Null if reading.is_empty_list_a_struct => Self::Compound(Layout::Fields),
            View::Null => {
                reading.has_met_empty_list = true;
                Self::Compound(Layout::Sequence)
            }
            _ if let Some(layout) = layout::marked(value, marker) => Self::Compound(layout),
            View::Pair(pair) => {
                let layout = layout::plain(&value.to_vec()?);
                reading.has_met_ambiguous_list |=
                    layout == Layout::Fields || pair.car().as_symbol().is_some();
                Self::Compound(layout)
            }
            View::Vector(_) => Self::Compound(Layout::Sequence),
            _ if value.unpack::<Gc<Table>>().is_some() => Self::Compound(Layout::Fields),
            _ => match value.unpack::<Cow<Number>>()?.as_real()? {
                Real::Small(_) => Self::Signed,
                Real::Big(integer) if u64::try_from(integer).is_ok() => Self::Unsigned,
                Real::Big(_) => Self::Wide,
                Real::Ratio(_) | Real::Float(_) => Self::Float,
            },
        })
    }
}

impl Cursor<'_> {
    /// Reads `value`, which is reached from here by `step`. Every recursion passes through here, so
    /// that its depth is bounded.
    fn descend<T>(
        &mut self,
        step: Option<Step>,
        value: &Value,
        read: impl FnOnce(Deserializer<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (depth, reading) = (self.reading.path.len(), &mut *self.reading);
        reading.path.extend(step);
        let result = self.runtime.within_budget(|runtime| {
            let cursor = Cursor { runtime, reading };
            read(Deserializer {
                cursor,
                value,
                layout: None,
            })
        })?;
        self.reading.path.truncate(depth);
        Ok(result)
    }
}

impl Deserializer<'_> {
    fn sequence<'de, V: Visitor<'de>>(
        self,
        count: Option<usize>,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_seq(Elements {
            elements: self
                .cursor
                .runtime
                .elements(self.value, count)?
                .into_iter()
                .enumerate(),
            cursor: self.cursor,
        })
    }

    /// Returns the name of a variant, and the list of what follows it.
    fn name_and_tail(&mut self) -> Result<(Value, Value), Error> {
        self.cursor.runtime.enter(|cx, _| {
            let value = cx.held(self.value)?;
            let (name, tail) = value
                .as_pair()
                .map_or((value, GcValue::NULL), |pair| (pair.car(), pair.cdr()));
            Ok((cx.hold(name), cx.hold(tail)))
        })
    }

    /// Reads a list, a vector or a table with `layout`. Where serde does not know the type, it
    /// expects a variant as a map of one entry, from the variant's name to its data.
    fn compound<'de, V: Visitor<'de>>(
        mut self,
        layout: Layout,
        visitor: V,
    ) -> Result<V::Value, Error> {
        let tail_layout = match layout {
            Layout::Sequence => return self.sequence(None, visitor),
            Layout::Fields => return de::Deserializer::deserialize_map(self, visitor),
            Layout::NewtypeVariant => None,
            Layout::TupleVariant => Some(Layout::Sequence),
            Layout::StructVariant => Some(Layout::Fields),
        };
        let (name, mut contents) = self.name_and_tail()?;
        if tail_layout.is_none() {
            (contents,) = self.cursor.runtime.convert(&contents)?;
        }
        visitor.visit_map(Entries {
            cursor: self.cursor,
            entries: vec![(name, contents)].into_iter(),
            current: None,
            layout: tail_layout,
        })
    }
}

macro_rules! scalars {
    ($($method:ident $visit:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            visitor.$visit(FromScheme::from_scheme(self.value, self.cursor.runtime)?)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Deserializer<'_> {
    type Error = Error;

    scalars! {
        deserialize_bool visit_bool, deserialize_char visit_char,
        deserialize_f32 visit_f32, deserialize_f64 visit_f64,
        deserialize_i8 visit_i8, deserialize_i16 visit_i16, deserialize_i32 visit_i32,
        deserialize_i64 visit_i64, deserialize_i128 visit_i128,
        deserialize_u8 visit_u8, deserialize_u16 visit_u16, deserialize_u32 visit_u32,
        deserialize_u64 visit_u64, deserialize_u128 visit_u128,
        deserialize_str visit_string, deserialize_string visit_string,
        deserialize_identifier visit_string,
        deserialize_bytes visit_byte_buf, deserialize_byte_buf visit_byte_buf
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let shape = match self.layout {
            Some(layout) => Shape::Compound(layout),
            None => self.cursor.runtime.enter(|cx, root| {
                let value = cx.held(self.value)?;
                Shape::of(value, root.layout_marker, self.cursor.reading)
                    .ok_or_else(|| mismatch("plain data", value))
            })?,
        };
        match shape {
            Shape::Unit => visitor.visit_unit(),
            Shape::Boolean => self.deserialize_bool(visitor),
            Shape::Signed => self.deserialize_i64(visitor),
            Shape::Unsigned => self.deserialize_u64(visitor),
            Shape::Wide => self.deserialize_i128(visitor),
            Shape::Float => self.deserialize_f64(visitor),
            Shape::Char => self.deserialize_char(visitor),
            Shape::Text => self.deserialize_string(visitor),
            Shape::Bytes => self.deserialize_bytes(visitor),
            Shape::Compound(layout) => self.compound(layout, visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Error> {
        let is_void = |value: GcValue| Some(value == GcValue::VOID);
        match self.cursor.runtime.take(self.value, String::new, is_void)? {
            true => visitor.visit_none(),
            false => self
                .cursor
                .descend(None, self.value, |inner| visitor.visit_some(inner)),
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.cursor.runtime.convert::<()>(self.value)?;
        visitor.visit_unit()
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        mut self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.cursor.descend(None, self.value, |inner| {
            visitor.visit_newtype_struct(inner)
        })
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.sequence(None, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        count: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.sequence(Some(count), visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        count: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.sequence(Some(count), visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let runtime = &mut *self.cursor.runtime;
        let all: Vec<(Value, Value)> = runtime.entries(self.value)?;
        // As for `assoc`, the first entry for a key hides the others.
        let (mut seen, mut entries) = (HashSet::new(), Vec::new());
        for (key, value) in all.into_iter().rev() {
            let written = runtime.write(&key)?;
            runtime.spend_budget(written.len())?;
            if seen.insert(written) {
                entries.push((key, value));
            }
        }
        visitor.visit_map(Entries {
            cursor: self.cursor,
            entries: entries.into_iter(),
            current: None,
            layout: None,
        })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        mut self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let (name, tail) = self.name_and_tail()?;
        visitor.visit_enum(Variant {
            cursor: self.cursor,
            name,
            tail,
        })
    }
}

/// The elements of a sequence that are still to be read.
struct Elements<'a> {
    cursor: Cursor<'a>,
    elements: std::iter::Enumerate<vec::IntoIter<Value>>,
}

impl<'de> de::SeqAccess<'de> for Elements<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let Some((index, element)) = self.elements.next() else {
            return Ok(None);
        };
        let step = Some(Step::Index(index));
        self.cursor
            .descend(step, &element, |inner| seed.deserialize(inner))
            .map(Some)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.elements.len())
    }
}

/// The entries of a map that are still to be read.
struct Entries<'a> {
    cursor: Cursor<'a>,
    entries: vec::IntoIter<(Value, Value)>,
    /// The entry whose key has been read.
    current: Option<(Value, Value)>,
    /// How to read the values, if that is known.
    layout: Option<Layout>,
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.current = self.entries.next();
        let Some((key, _)) = &self.current else {
            return Ok(None);
        };
        self.cursor
            .descend(None, key, |inner| seed.deserialize(inner))
            .map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        let Some((key, value)) = self.current.take() else {
            return Err(de::Error::custom("the map has no more values"));
        };
        let layout = self.layout;
        self.cursor.descend(Some(Step::Key(key)), &value, |inner| {
            seed.deserialize(Deserializer { layout, ..inner })
        })
    }
}

struct Variant<'a> {
    cursor: Cursor<'a>,
    name: Value,
    /// The list of what follows the name.
    tail: Value,
}

impl Variant<'_> {
    fn read_tail<T>(
        mut self,
        read: impl FnOnce(Deserializer<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.cursor
            .descend(Some(Step::Key(self.name)), &self.tail, read)
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<(S::Value, Self), Error> {
        let variant = self
            .cursor
            .descend(None, &self.name, |inner| seed.deserialize(inner))?;
        Ok((variant, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        self.read_tail(|tail| tail.cursor.runtime.elements(tail.value, Some(0)).map(drop))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Error> {
        self.read_tail(|tail| {
            let (value,) = tail.cursor.runtime.convert(tail.value)?;
            seed.deserialize(Deserializer {
                value: &value,
                ..tail
            })
        })
    }

    fn tuple_variant<V: Visitor<'de>>(self, count: usize, visitor: V) -> Result<V::Value, Error> {
        self.read_tail(|tail| tail.sequence(Some(count), visitor))
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        self.read_tail(|tail| de::Deserializer::deserialize_map(tail, visitor))
    }
}

//! Scheme values as serde's data model. The Rust type decides what a list stands for.

use crate::heap::GcValue;
use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::Display;
use std::vec;

use gc_arena::Gc;
use serde::de::{self, DeserializeSeed, Visitor};

use crate::api::{Error, ErrorKind, FromScheme, Runtime, Value};
use crate::heap::{Table, View};
use crate::number::{Number, Real};

impl de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(ErrorKind::WrongType, message.to_string())
    }
}

pub(super) struct Deserializer<'a> {
    pub runtime: &'a mut Runtime,
    pub value: &'a Value,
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
    Sequence,
    Map,
}

impl Shape {
    fn of(value: GcValue<'_>) -> Option<Self> {
        let is_field = |item: &GcValue| {
            item.as_pair()
                .is_some_and(|pair| pair.car().as_symbol().is_some())
        };
        Some(match value.view() {
            View::Void => Self::Unit,
            View::Boolean(_) => Self::Boolean,
            View::Char(_) => Self::Char,
            View::String(_) | View::Symbol(_) => Self::Text,
            View::Bytevector(_) => Self::Bytes,
            View::Pair(_) if value.to_vec()?.iter().all(is_field) => Self::Map,
            View::Null | View::Pair(_) | View::Vector(_) => Self::Sequence,
            _ if value.unpack::<Gc<Table>>().is_some() => Self::Map,
            _ => match value.unpack::<Cow<Number>>()?.as_real()? {
                Real::Small(_) => Self::Signed,
                Real::Big(integer) if u64::try_from(integer).is_ok() => Self::Unsigned,
                Real::Big(_) => Self::Wide,
                Real::Ratio(_) | Real::Float(_) => Self::Float,
            },
        })
    }
}

impl Deserializer<'_> {
    /// Every recursion passes through here, so that its depth is bounded.
    fn descend<T>(
        self,
        visit: impl FnOnce(Deserializer<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Self { runtime, value } = self;
        runtime.within_budget(|runtime| visit(Deserializer { runtime, value }))
    }

    fn sequence<'de, V: Visitor<'de>>(
        self,
        count: Option<usize>,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_seq(Parts {
            parts: self.runtime.elements(self.value, count)?.into_iter(),
            runtime: self.runtime,
        })
    }
}

macro_rules! scalars {
    ($($method:ident $visit:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            visitor.$visit(FromScheme::from_scheme(self.value, self.runtime)?)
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
        match self
            .runtime
            .take(self.value, || "plain data".into(), Shape::of)?
        {
            Shape::Unit => visitor.visit_unit(),
            Shape::Boolean => self.deserialize_bool(visitor),
            Shape::Signed => self.deserialize_i64(visitor),
            Shape::Unsigned => self.deserialize_u64(visitor),
            Shape::Wide => self.deserialize_i128(visitor),
            Shape::Float => self.deserialize_f64(visitor),
            Shape::Char => self.deserialize_char(visitor),
            Shape::Text => self.deserialize_string(visitor),
            Shape::Bytes => self.deserialize_bytes(visitor),
            Shape::Sequence => self.deserialize_seq(visitor),
            Shape::Map => self.deserialize_map(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.runtime.take(self.value, String::new, |value| {
            Some(value == GcValue::VOID)
        })? {
            true => visitor.visit_none(),
            false => self.descend(|inner| visitor.visit_some(inner)),
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.runtime.convert::<()>(self.value)?;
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
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.descend(|inner| visitor.visit_newtype_struct(inner))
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
        let Self { runtime, value } = self;
        let entries: Vec<(Value, Value)> = runtime.entries(value)?;
        // As for `assoc`, the first entry for a key hides the others.
        let (mut seen, mut parts) = (HashSet::new(), Vec::new());
        for (key, value) in entries.into_iter().rev() {
            let written = runtime.write(&key)?;
            runtime.spend_budget(written.len())?;
            if seen.insert(written) {
                parts.extend([key, value]);
            }
        }
        visitor.visit_map(Parts {
            runtime,
            parts: parts.into_iter(),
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
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let (name, fields) = self.runtime.enter(|_, root| {
            let value = root.handles.get(self.value)?;
            let (name, fields) = value
                .as_pair()
                .map_or((value, GcValue::NULL), |pair| (pair.car(), pair.cdr()));
            Ok::<_, Error>((root.handles.hold(name), root.handles.hold(fields)))
        })?;
        visitor.visit_enum(Variant {
            name,
            fields: Deserializer {
                runtime: self.runtime,
                value: &fields,
            },
        })
    }
}

/// The parts of a compound value that are still to be read. For a map, keys and values alternate.
struct Parts<'a> {
    runtime: &'a mut Runtime,
    parts: vec::IntoIter<Value>,
}

fn part<'de, S: DeserializeSeed<'de>>(
    runtime: &mut Runtime,
    value: &Value,
    seed: S,
) -> Result<S::Value, Error> {
    Deserializer { runtime, value }.descend(|inner| seed.deserialize(inner))
}

impl<'de> de::SeqAccess<'de> for Parts<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.parts
            .next()
            .map(|value| part(self.runtime, &value, seed))
            .transpose()
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.parts.len())
    }
}

impl<'de> de::MapAccess<'de> for Parts<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        self.next_key_seed(seed)?
            .ok_or_else(|| de::Error::custom("the map has no more values"))
    }
}

struct Variant<'a> {
    name: Value,
    fields: Deserializer<'a>,
}

impl<'de, 'a> de::EnumAccess<'de> for Variant<'a> {
    type Error = Error;
    type Variant = Deserializer<'a>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Deserializer<'a>), Error> {
        Ok((part(self.fields.runtime, &self.name, seed)?, self.fields))
    }
}

impl<'de> de::VariantAccess<'de> for Deserializer<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        self.runtime.elements(self.value, Some(0)).map(drop)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Error> {
        let (value,) = self.runtime.convert(self.value)?;
        part(self.runtime, &value, seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, count: usize, visitor: V) -> Result<V::Value, Error> {
        self.sequence(Some(count), visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        de::Deserializer::deserialize_map(self, visitor)
    }
}

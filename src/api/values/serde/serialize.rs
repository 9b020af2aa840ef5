//! Serde's data model as Scheme values.

use std::fmt::Display;

use serde::ser::{self, Serialize};

use super::layout::{self, Layout};
use super::path::{Step, locate};
use crate::api::{Datum, Error, ErrorKind, Runtime, Value};
use crate::heap::PAIR_BYTES;

type Made = Result<Value, Error>;

impl ser::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(ErrorKind::WrongType, message.to_string())
    }
}

pub(super) fn to_value<T: Serialize + ?Sized>(runtime: &mut Runtime, value: &T) -> Made {
    let mut path = Vec::new();
    let mut serializer = Serializer {
        runtime,
        path: &mut path,
    };
    let made = serializer.descend(None, value);
    made.map_err(|error| locate(runtime, &path, error))
}

fn symbol(name: &str) -> Datum {
    Datum::Symbol(name.into())
}

struct Serializer<'a> {
    runtime: &'a mut Runtime,
    /// The way to the part that is being written. After a failure it leads to the part at fault.
    path: &'a mut Vec<Step>,
}

/// The parts of a compound value that have been serialized so far. For a map, keys and values
/// alternate.
struct Parts<'a> {
    serializer: Serializer<'a>,
    layout: Layout,
    is_variant: bool,
    parts: Vec<Value>,
}

impl<'a> Serializer<'a> {
    /// Writes `value`, which is reached from here by `step`. Every recursion passes through here, so
    /// that its depth is bounded.
    fn descend<T: Serialize + ?Sized>(&mut self, step: Option<Step>, value: &T) -> Made {
        let (depth, path) = (self.path.len(), &mut *self.path);
        path.extend(step);
        let made = self
            .runtime
            .within_budget(|runtime| value.serialize(Serializer { runtime, path }))?;
        self.path.truncate(depth);
        Ok(made)
    }

    fn begin(self, layout: Layout, variant: Option<&'static str>) -> Result<Parts<'a>, Error> {
        self.path.extend(variant.map(Step::Name));
        let name = variant
            .map(|name| self.runtime.value(symbol(name)))
            .transpose()?;
        Ok(Parts {
            serializer: self,
            layout,
            is_variant: name.is_some(),
            parts: name.into_iter().collect(),
        })
    }
}

impl Parts<'_> {
    fn push<T: Serialize + ?Sized>(&mut self, step: Option<Step>, value: &T) -> Result<(), Error> {
        self.parts.push(self.serializer.descend(step, value)?);
        Ok(())
    }

    fn into_list(self) -> Made {
        self.serializer.runtime.attempt_copy(|cx, root| {
            cx.reserve_each(self.parts.len(), PAIR_BYTES)?;
            let items = self.parts.iter().map(|part| cx.held(part));
            let items = items.collect::<Result<Vec<_>, _>>()?;
            let list = layout::list_with(cx, &mut root.layout_marker, &items, self.layout);
            Ok(cx.hold(list))
        })
    }
}

macro_rules! scalars {
    ($($method:ident $type:ty),*) => {$(
        fn $method(self, value: $type) -> Made {
            self.runtime.value(value)
        }
    )*};
}

impl<'a> ser::Serializer for Serializer<'a> {
    type Ok = Value;
    type Error = Error;
    type SerializeSeq = Parts<'a>;
    type SerializeTuple = Parts<'a>;
    type SerializeTupleStruct = Parts<'a>;
    type SerializeTupleVariant = Parts<'a>;
    type SerializeMap = Parts<'a>;
    type SerializeStruct = Parts<'a>;
    type SerializeStructVariant = Parts<'a>;

    scalars! {
        serialize_bool bool, serialize_char char, serialize_str &str,
        serialize_f32 f32, serialize_f64 f64,
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128,
        serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Made {
        self.runtime.value(Datum::Bytevector(bytes.into()))
    }

    fn serialize_none(self) -> Made {
        self.runtime.value(())
    }

    fn serialize_some<T: Serialize + ?Sized>(mut self, value: &T) -> Made {
        self.descend(None, value)
    }

    fn serialize_unit(self) -> Made {
        self.runtime.value(())
    }

    fn serialize_unit_struct(self, _: &str) -> Made {
        self.runtime.value(())
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Made {
        self.runtime.value(symbol(variant))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(mut self, _: &str, value: &T) -> Made {
        self.descend(None, value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Made {
        let mut parts = self.begin(Layout::NewtypeVariant, Some(variant))?;
        parts.push(None, value)?;
        parts.into_list()
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Parts<'a>, Error> {
        self.begin(Layout::Sequence, None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts<'a>, Error> {
        self.begin(Layout::Sequence, None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Parts<'a>, Error> {
        self.begin(Layout::Sequence, None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Parts<'a>, Error> {
        self.begin(Layout::TupleVariant, Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts<'a>, Error> {
        self.begin(Layout::Fields, None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Parts<'a>, Error> {
        self.begin(Layout::Fields, None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Parts<'a>, Error> {
        self.begin(Layout::StructVariant, Some(variant))
    }
}

macro_rules! lists {
    ($($trait:ident $method:ident),*) => {$(
        impl ser::$trait for Parts<'_> {
            type Ok = Value;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
                let index = self.parts.len() - usize::from(self.is_variant);
                self.push(Some(Step::Index(index)), value)
            }

            fn end(self) -> Made {
                self.into_list()
            }
        }
    )*};
}

lists! {
    SerializeSeq serialize_element, SerializeTuple serialize_element,
    SerializeTupleStruct serialize_field, SerializeTupleVariant serialize_field
}

macro_rules! association_lists {
    ($($trait:ident),*) => {$(
        impl ser::$trait for Parts<'_> {
            type Ok = Value;
            type Error = Error;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<(), Error> {
                let value = self.serializer.descend(Some(Step::Name(name)), value)?;
                let entry = Datum::Dotted(vec![symbol(name)], Box::new(value.into()));
                self.parts.push(self.serializer.runtime.value(entry)?);
                Ok(())
            }

            fn end(self) -> Made {
                self.into_list()
            }
        }
    )*};
}

association_lists!(SerializeStruct, SerializeStructVariant);

impl ser::SerializeMap for Parts<'_> {
    type Ok = Value;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
        self.push(None, key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        self.push(self.parts.last().cloned().map(Step::Key), value)
    }

    fn end(self) -> Made {
        let (entries, _) = self.parts.as_chunks();
        self.serializer
            .runtime
            .table(entries.iter().map(|[key, value]| (key, value)))
    }
}

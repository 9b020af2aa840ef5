//! Serde's data model as Scheme values.

use std::fmt::Display;

use serde::ser::{self, Serialize};

use crate::api::{Datum, Error, ErrorKind, Runtime, Value};

type Made = Result<Value, Error>;

impl ser::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(ErrorKind::WrongType, message.to_string())
    }
}

pub(super) fn to_value<T: Serialize + ?Sized>(runtime: &mut Runtime, value: &T) -> Made {
    runtime.within_budget(|runtime| value.serialize(Serializer(runtime)))
}

fn symbol(name: &str) -> Datum {
    Datum::Symbol(name.into())
}

struct Serializer<'a>(&'a mut Runtime);

/// The parts of a compound value that have been serialized so far. For a map, keys and values
/// alternate.
struct Parts<'a> {
    runtime: &'a mut Runtime,
    parts: Vec<Datum>,
}

impl<'a> Serializer<'a> {
    fn begin(self, variant: Option<&str>) -> Result<Parts<'a>, Error> {
        Ok(Parts {
            runtime: self.0,
            parts: variant.map(symbol).into_iter().collect(),
        })
    }
}

impl Parts<'_> {
    fn push<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        self.parts.push(to_value(self.runtime, value)?.into());
        Ok(())
    }

    fn into_list(self) -> Made {
        self.runtime.value(Datum::List(self.parts))
    }
}

macro_rules! scalars {
    ($($method:ident $type:ty),*) => {$(
        fn $method(self, value: $type) -> Made {
            self.0.value(value)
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
        self.0.value(Datum::Bytevector(bytes.into()))
    }

    fn serialize_none(self) -> Made {
        self.0.value(())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Made {
        to_value(self.0, value)
    }

    fn serialize_unit(self) -> Made {
        self.0.value(())
    }

    fn serialize_unit_struct(self, _: &str) -> Made {
        self.0.value(())
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Made {
        self.0.value(symbol(variant))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Made {
        to_value(self.0, value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Made {
        let mut parts = self.begin(Some(variant))?;
        parts.push(value)?;
        parts.into_list()
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Parts<'a>, Error> {
        self.begin(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts<'a>, Error> {
        self.begin(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Parts<'a>, Error> {
        self.begin(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &str,
        _: usize,
    ) -> Result<Parts<'a>, Error> {
        self.begin(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts<'a>, Error> {
        self.begin(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Parts<'a>, Error> {
        self.begin(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &str,
        _: usize,
    ) -> Result<Parts<'a>, Error> {
        self.begin(Some(variant))
    }
}

macro_rules! lists {
    ($($trait:ident $method:ident),*) => {$(
        impl ser::$trait for Parts<'_> {
            type Ok = Value;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
                self.push(value)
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

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result<(), Error> {
                let value = to_value(self.runtime, value)?;
                self.parts.push(Datum::Dotted(vec![symbol(name)], Box::new(value.into())));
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
        self.push(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        self.push(value)
    }

    fn end(self) -> Made {
        let (entries, _) = self.parts.as_chunks();
        self.runtime
            .table(entries.iter().map(|[key, value]| (key, value)))
    }
}

//! S-expressions that the host owns, and how Rust's types become them.
//!
//! A `Datum` is plain Rust data, and only `copying` touches the heap. `sexp` has the macro that
//! writes a datum in Rust source.

mod copying;
mod sexp;

use std::collections::{BTreeMap, HashMap};

use super::convert::each_tuple;
use crate::api::Value;

pub(in crate::api) use copying::Copier;
pub use sexp::Piece;

/// An S-expression outside any runtime. [`sexp!`](crate::sexp) writes one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Datum {
    /// The value of an expression that is evaluated only for its effect.
    Void,
    /// `#t` or `#f`.
    Boolean(bool),
    /// An exact integer.
    Integer(i128),
    /// An inexact real number.
    Float(f64),
    /// A character.
    Char(char),
    /// A string.
    String(String),
    /// A symbol.
    Symbol(String),
    /// A proper list.
    List(Vec<Datum>),
    /// An improper list: its elements, and the tail after the dot.
    Dotted(Vec<Datum>, Box<Datum>),
    /// A vector.
    Vector(Vec<Datum>),
    /// A bytevector.
    Bytevector(Vec<u8>),
    /// Data that is never evaluated. Where it occurs in code, it is quoted.
    Literal(Box<Datum>),
    /// Any other value, such as a procedure, a ratio or an identifier that a macro renamed.
    Value(Value),
}

macro_rules! data {
    ($($variant:ident: $($type:ty),*;)*) => {$($(
        impl From<$type> for Datum {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*)*};
}

data! {
    Boolean: bool;
    Integer: i8, i16, i32, i64, i128, u8, u16, u32, u64;
    Float: f32, f64;
    Char: char;
    String: String, &str, &String;
    Value: Value;
}

impl From<&Value> for Datum {
    fn from(value: &Value) -> Self {
        Self::Value(value.clone())
    }
}

impl From<&Datum> for Datum {
    fn from(datum: &Datum) -> Self {
        datum.clone()
    }
}

impl<T: Into<Datum>> From<Vec<T>> for Datum {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(T::into).collect())
    }
}

impl<T: Into<Datum> + Clone> From<&[T]> for Datum {
    fn from(items: &[T]) -> Self {
        items.to_vec().into()
    }
}

impl<T: Into<Datum>> From<Option<T>> for Datum {
    fn from(option: Option<T>) -> Self {
        option.map_or(Self::Boolean(false), T::into)
    }
}

impl From<()> for Datum {
    fn from((): ()) -> Self {
        Self::Void
    }
}

impl From<isize> for Datum {
    fn from(integer: isize) -> Self {
        Self::Integer(integer as i128)
    }
}

impl From<usize> for Datum {
    fn from(integer: usize) -> Self {
        Self::Integer(integer as i128)
    }
}

impl<T: Into<Datum>, const N: usize> From<[T; N]> for Datum {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

impl<T: Into<Datum> + Clone> From<&Vec<T>> for Datum {
    fn from(items: &Vec<T>) -> Self {
        items.clone().into()
    }
}

impl<K: Into<Datum>, V: Into<Datum>, S> From<HashMap<K, V, S>> for Datum {
    fn from(map: HashMap<K, V, S>) -> Self {
        Self::association_list(map)
    }
}

impl<K: Into<Datum>, V: Into<Datum>> From<BTreeMap<K, V>> for Datum {
    fn from(map: BTreeMap<K, V>) -> Self {
        Self::association_list(map)
    }
}

macro_rules! tuples {
    ($(($($type:ident $index:tt)*))*) => {$(
        impl<$($type: Into<Datum>),*> From<($($type,)*)> for Datum {
            fn from(tuple: ($($type,)*)) -> Self {
                Self::List(vec![$(tuple.$index.into()),*])
            }
        }
    )*};
}

each_tuple!(tuples);

impl Datum {
    fn association_list(
        entries: impl IntoIterator<Item = (impl Into<Self>, impl Into<Self>)>,
    ) -> Self {
        let pairs = entries
            .into_iter()
            .map(|(key, value)| Self::Dotted(vec![key.into()], Box::new(value.into())));
        Self::List(pairs.collect())
    }
}

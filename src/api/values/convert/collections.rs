//! Conversions of sequences, tuples and maps.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use gc_arena::Gc;

use super::{Staged, mismatch};
use crate::api::{Error, FromScheme, IntoScheme, Runtime, Value};
use crate::heap::{GcValue, List, PAIR_BYTES, Table, Values, View};

/// An estimate of the bytes that one element takes on the host's side.
const ELEMENT_BYTES: usize = 16;

impl Runtime {
    fn list(&mut self, items: impl IntoIterator<Item = impl IntoScheme>) -> Result<Value, Error> {
        let items = items
            .into_iter()
            .map(|item| Staged::of(item, self))
            .collect::<Result<Vec<_>, _>>()?;
        self.list_of(&items)
    }

    fn list_of(&mut self, items: &[Staged]) -> Result<Value, Error> {
        self.attempt_copy(|cx, _| {
            cx.reserve_each(items.len(), PAIR_BYTES)?;
            let list = items.iter().try_rfold(GcValue::NULL, |rest, item| {
                item.to_value(cx).map(|item| cx.cons(item, rest))
            })?;
            Ok(cx.hold(list))
        })
    }

    /// Returns handles to the elements of a sequence. If `count` is given, there must be that many.
    pub(in crate::api) fn elements(
        &mut self,
        value: &Value,
        count: Option<usize>,
    ) -> Result<Vec<Value>, Error> {
        let elements: Vec<_> = self.enter(|cx, _| {
            let value = cx.held(value)?;
            let elements = match value.view() {
                View::Vector(vector) => Some(vector.iter().collect()),
                View::Bytevector(bytes) => Some(
                    bytes
                        .0
                        .borrow()
                        .iter()
                        .map(|&byte| i32::from(byte).into())
                        .collect(),
                ),
                View::Values(values) => Some(Values::iter(values).collect()),
                View::Pair(pair) if count == Some(2) && pair.cdr().unpack::<List>().is_none() => {
                    Some(vec![pair.car(), pair.cdr()])
                }
                _ => value.to_vec(),
            };
            match elements.filter(|elements| count.is_none_or(|count| count == elements.len())) {
                Some(elements) => Ok(elements
                    .into_iter()
                    .map(|element| cx.hold(element))
                    .collect()),
                None => Err(mismatch(
                    &count.map_or("a list".into(), |count| format!("a list of {count}")),
                    value,
                )),
            }
        })?;
        self.spend_budget(elements.len() * ELEMENT_BYTES)?;
        Ok(elements)
    }

    pub(in crate::api) fn table<K: IntoScheme, V: IntoScheme>(
        &mut self,
        entries: impl IntoIterator<Item = (K, V)>,
    ) -> Result<Value, Error> {
        let entries = entries.into_iter().map(|(key, value)| {
            let (key, value) = (self.value(key)?, self.value(value)?);
            self.attempt(|cx, _| Ok(cx.hold(cx.cons(cx.held(&key)?, cx.held(&value)?))))
        });
        let entries = entries.collect::<Result<Vec<_>, Error>>()?;
        self.call_system("alist->hash-table", (entries,))
    }

    /// Converts the entries of a hash table or an association list. They are collected in reverse,
    /// so that the first entry for a key wins, as it does for `assoc`.
    pub(in crate::api) fn entries<K: FromScheme, V: FromScheme, M: FromIterator<(K, V)>>(
        &mut self,
        value: &Value,
    ) -> Result<M, Error> {
        let is_table = self.take(value, String::new, |value| {
            Some(value.unpack::<Gc<Table>>().is_some())
        })?;
        let list = if is_table {
            self.call_system("hash-table->alist", (value,))?
        } else {
            value.clone()
        };
        let entries = self.elements(&list, None)?.into_iter().rev().map(|entry| {
            let (key, value) = self.enter(|cx, _| {
                let entry = cx.held(&entry)?;
                let pair = entry
                    .as_pair()
                    .ok_or_else(|| mismatch("a pair of a key and a value", entry))?;
                Ok::<_, Error>((cx.hold(pair.car()), cx.hold(pair.cdr())))
            })?;
            Ok((self.convert(&key)?, self.convert(&value)?))
        });
        entries.collect()
    }
}

impl<T: IntoScheme> IntoScheme for Vec<T> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.list(self)
    }
}

impl<T: IntoScheme, const N: usize> IntoScheme for [T; N] {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.list(self)
    }
}

impl<T: IntoScheme + Clone> IntoScheme for &[T] {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.list(self.iter().cloned())
    }
}

impl<T: FromScheme> FromScheme for Vec<T> {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime
            .elements(value, None)?
            .iter()
            .map(|element| runtime.convert(element))
            .collect()
    }
}

macro_rules! tuples {
    ($(($($type:ident $index:tt)*))*) => {$(
        impl<$($type: IntoScheme),*> IntoScheme for ($($type,)*) {
            fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
                let elements = [$(Staged::of(self.$index, runtime)?),*];
                runtime.list_of(&elements)
            }

            #[inline]
            fn pass_to<T: FromScheme>(self, procedure: &Value, runtime: &mut Runtime) -> Result<T, Error> {
                let arguments = [$(Staged::of(self.$index, runtime)?),*];
                runtime.call_each(procedure, arguments)
            }
        }

        impl<$($type: FromScheme),*> FromScheme for ($($type,)*) {
            fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
                let elements = runtime.elements(value, Some([$($index),*].len()))?;
                Ok(($(runtime.convert(&elements[$index])?,)*))
            }
        }
    )*};
}

/// Gives the macro `$implement` the types and indices of each size of tuple.
macro_rules! each_tuple {
    ($implement:ident) => {
        $implement! {
            (A 0)
            (A 0 B 1)
            (A 0 B 1 C 2)
            (A 0 B 1 C 2 D 3)
            (A 0 B 1 C 2 D 3 E 4)
            (A 0 B 1 C 2 D 3 E 4 F 5)
            (A 0 B 1 C 2 D 3 E 4 F 5 G 6)
            (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
        }
    };
}

pub(in crate::api) use each_tuple;

each_tuple!(tuples);

impl<K: IntoScheme, V: IntoScheme, S> IntoScheme for HashMap<K, V, S> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.table(self)
    }
}

impl<K: IntoScheme, V: IntoScheme> IntoScheme for BTreeMap<K, V> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.table(self)
    }
}

impl<K: FromScheme + Eq + Hash, V: FromScheme, S: BuildHasher + Default> FromScheme
    for HashMap<K, V, S>
{
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.entries(value)
    }
}

impl<K: FromScheme + Ord, V: FromScheme> FromScheme for BTreeMap<K, V> {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.entries(value)
    }
}

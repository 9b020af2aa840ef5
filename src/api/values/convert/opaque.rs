//! Conversions of `Rc<T>`, which Scheme code can hold and pass back but cannot look inside.

use std::any::{Any, type_name};
use std::rc::Rc;

use gc_arena::Gc;

use super::{Raw, Reader};
use crate::api::{Error, FromScheme, IntoScheme, Runtime, Value};
use crate::heap::{GcValue, HostObject};

/// The name of `T`, without the paths of the types in it.
pub(in crate::api) fn short_type_name<T>() -> String {
    let parts = type_name::<T>().split_inclusive(['<', '>', ',', ' ', '(', ')', '[', ']']);
    parts.filter_map(|part| part.rsplit("::").next()).collect()
}

impl<T: Any> IntoScheme for Rc<T> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.make(|cx| Ok(HostObject::shared(cx, self.clone(), short_type_name::<T>).into()))
    }
}

/// The Rust value in the host object `value`, if it is a `T`.
#[inline]
pub(in crate::api) fn payload<T: Any>(value: GcValue<'_>) -> Option<Rc<T>> {
    value
        .unpack::<Gc<HostObject>>()?
        .payload
        .clone()
        .downcast()
        .ok()
}

impl<T: Any> FromScheme for Rc<T> {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        let expected = || format!("an object of type {}", short_type_name::<T>());
        runtime.take(value, expected, payload)
    }

    #[inline(always)]
    fn reader() -> Option<Reader<Self>> {
        Some(|Raw(value), _| payload(value))
    }
}

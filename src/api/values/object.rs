//! Host objects that the collector understands: their name, their size, and the Scheme values that
//! they hold.
//!
//! The collector cannot look inside Rust data, so the values are kept beside it, in a vector that the
//! heap's object owns. No code of the host's runs while the collector marks.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::rc::Rc;

use gc_arena::Gc;

use super::convert::{Entered, Raw, Reader, Staged, Taken, mismatch, payload};
use crate::api::{Error, FromScheme, IntoScheme, Runtime, Value};
use crate::heap::{Context, GcValue, HostObject, Mutability, Vector};

/// A Rust type whose values can live in the heap, as [`Object`]s. Each is dropped when it is
/// collected.
///
/// Keep Scheme values in [`Slot`]s, where the collector sees them, and not in fields. A [`Value`] or
/// an `Object` in a field stays alive until its holder is dropped, so a cycle through one is never
/// reclaimed.
///
/// ```
/// use eva::{HostType, Object, Runtime, Slot, Value};
///
/// struct Button { pixels: Vec<u8> }
///
/// impl HostType for Button {
///     const NAME: &'static str = "button";
///     const SLOTS: usize = 1;
///
///     fn owned_bytes(&self) -> usize {
///         self.pixels.capacity()
///     }
/// }
///
/// const ON_CLICK: Slot<Button> = Slot::new(0);
///
/// let mut eva = Runtime::builder().max_heap(8 << 20).build();
/// eva.define_procedure("make-button", || Button { pixels: vec![0; 100_000] })?;
/// eva.define_procedure("on-click!", |eva: &mut Runtime, button: Object<Button>, handler: Value| {
///     eva.set_slot(&button, ON_CLICK, handler)
/// })?;
/// // Each button and its handler form a cycle, and together they would take 100 MB.
/// eva.run("(do ((i 0 (+ i 1))) ((= i 1000)) (let ((b (make-button))) (on-click! b (lambda () b))))")?;
/// # Ok::<(), eva::Error>(())
/// ```
pub trait HostType: Any {
    /// What the printer and errors call the type. An object is written as `#<name>`.
    const NAME: &'static str;

    /// How many [`Slot`]s each object has.
    const SLOTS: usize = 0;

    /// The size of the buffers that the value owns, which counts against the heap limit and hastens
    /// collection. It is read when the object is made, and by [`Runtime::remeasure`].
    fn owned_bytes(&self) -> usize {
        0
    }
}

/// A handle to a `T` in the heap. Like a [`Value`], it keeps its object alive. It gives shared
/// access, so keep what changes in a `Cell` or a `RefCell`.
#[non_exhaustive]
pub struct Object<T> {
    value: Value,
    data: Rc<Payload<T>>,
}

/// Gives an object's data a type other than `T`. Otherwise the host could take the object as an
/// `Rc<T>`, and giving that back to Scheme would make a different object, without the slots.
struct Payload<T>(T);

/// Names a place for a Scheme value in each [`Object<T>`]. It holds void at first, which converts to
/// `None`.
#[non_exhaustive]
pub struct Slot<T> {
    index: usize,
    owner: PhantomData<fn() -> T>,
}

impl<T: HostType> Slot<T> {
    /// The slot with this `index`, counting from 0.
    ///
    /// # Panics
    ///
    /// If `index` is not below [`T::SLOTS`](HostType::SLOTS). In a `const`, that fails to compile:
    ///
    /// ```compile_fail,E0080
    /// struct Door;
    /// impl eva::HostType for Door { const NAME: &'static str = "door"; }
    /// const ON_OPEN: eva::Slot<Door> = eva::Slot::new(0);
    /// ```
    pub const fn new(index: usize) -> Self {
        assert!(index < T::SLOTS, "the type has no such slot");
        Self {
            index,
            owner: PhantomData,
        }
    }
}

impl Runtime {
    /// Moves `data` into the heap. A host function can also just return it.
    pub fn object<T: HostType>(&mut self, data: T) -> Result<Object<T>, Error> {
        let (bytes, data) = (data.owned_bytes(), Rc::new(Payload(data)));
        let value = self.make(|cx| {
            let slot_bytes = T::SLOTS.saturating_mul(size_of::<GcValue>());
            cx.reserve(
                bytes
                    .saturating_add(slot_bytes)
                    .saturating_add(size_of::<T>()),
            )?;
            let slots = || Vector::from_fn(cx, Mutability::Mutable, T::SLOTS, |_| GcValue::VOID);
            let object = HostObject {
                declared_bytes: bytes.into(),
                slots: (T::SLOTS > 0).then(slots),
                ..HostObject::new(T::NAME, data.clone())
            };
            Ok(cx.alloc(object).into())
        })?;
        Ok(Object { value, data })
    }

    /// Converts the value in a slot of `object`.
    pub fn slot<T: HostType, V: FromScheme>(
        &mut self,
        object: &Object<T>,
        slot: Slot<T>,
    ) -> Result<V, Error> {
        let taken = self.visit(|cx, _| {
            let slots = object.in_heap(cx)?.slots;
            let value = slots.and_then(|slots| slots.get(slot.index));
            Ok::<_, Error>(Taken::of(cx, value.unwrap_or(GcValue::VOID)))
        })?;
        taken.finish(self)
    }

    /// Puts `value` in a slot of `object`, which keeps it alive for as long as the object is.
    pub fn set_slot<T: HostType>(
        &mut self,
        object: &Object<T>,
        slot: Slot<T>,
        value: impl IntoScheme,
    ) -> Result<(), Error> {
        let staged = Staged::of(value, self)?;
        self.attempt(|cx, _| {
            let value = staged.to_value(cx)?;
            if let Some(slots) = object.in_heap(cx)?.slots {
                slots.set(cx, slot.index, value);
            }
            Ok(())
        })
    }

    /// Reads the [`owned_bytes`](HostType::owned_bytes) of `object` again, after they have changed. It
    /// fails, and keeps the old size, if the heap has no room for the growth.
    pub fn remeasure<T: HostType>(&mut self, object: &Object<T>) -> Result<(), Error> {
        let bytes = T::owned_bytes(object);
        self.attempt_copy(|cx, _| {
            let declared = &object.in_heap(cx)?.as_ref().declared_bytes;
            let growth = bytes.saturating_sub(declared.get());
            cx.reserve(growth)?;
            cx.charge(growth);
            declared.set(bytes);
            Ok(())
        })
    }
}

impl<T> Object<T> {
    fn in_heap<'gc>(&self, cx: Context<'gc>) -> Result<Gc<'gc, HostObject<'gc>>, Error> {
        let value = cx.held(&self.value)?;
        value
            .unpack()
            .ok_or_else(|| mismatch("a host object", value))
    }
}

impl<T: HostType> IntoScheme for T {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.object(self).map(|object| object.value)
    }
}

impl<T> IntoScheme for Object<T> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.value(self.value)
    }
}

impl<T> IntoScheme for &Object<T> {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.value(&self.value)
    }
}

impl<T: HostType> FromScheme for Object<T> {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        let data = runtime.take(value, || format!("an object of type {}", T::NAME), payload)?;
        let value = value.clone();
        Ok(Self { value, data })
    }

    #[inline(always)]
    fn reader() -> Option<Reader<Self>> {
        Some(read_object)
    }
}

#[inline(always)]
fn read_object<'gc, T: HostType>(
    Raw(value): Raw<'gc>,
    Entered(cx): Entered<'gc>,
) -> Option<Object<T>> {
    let data = payload(value)?;
    let value = cx.hold(value);
    Some(Object { value, data })
}

impl<T> Deref for Object<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.data.0
    }
}

impl<T> Clone for Object<T> {
    fn clone(&self) -> Self {
        Self {
            value: self.value.clone(),
            data: self.data.clone(),
        }
    }
}

/// Handles are equal if they refer to the same object.
impl<T> PartialEq for Object<T> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.data, &other.data)
    }
}

impl<T> Eq for Object<T> {}

impl<T: fmt::Debug> fmt::Debug for Object<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Object").field(&self.data.0).finish()
    }
}

impl<T> Clone for Slot<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Slot<T> {}

impl<T> fmt::Debug for Slot<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Slot").field(&self.index).finish()
    }
}

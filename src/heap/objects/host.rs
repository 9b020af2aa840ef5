//! Data and functions that belong to the host, the Rust program that embeds Eva.

use std::any::Any;
use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use gc_arena::{Collect, Gc};

use crate::heap::containers::Member;
use crate::heap::{Arity, Context, GcValue, Object, Outcome, Vector};

/// Calls a host function inside the arena. It gives `None`, before any code of the host's has run, if
/// these arguments need the driver.
pub(crate) type DirectCall = dyn for<'gc> Fn(Context<'gc>, &[GcValue<'gc>]) -> Option<GcValue<'gc>>;

/// A Rust value of the host's, which is dropped when the object is collected.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct HostObject<'gc> {
    /// The name that the printer shows: that of the procedure, or else of the type.
    #[collect(require_static)]
    pub name: Cow<'static, str>,
    /// Present if the object is a procedure.
    #[collect(require_static)]
    pub arity: Option<Arity>,
    /// Present if the procedure needs nothing that is outside the arena, as a builtin does not.
    #[collect(require_static)]
    pub direct: Option<Box<DirectCall>>,
    #[collect(require_static)]
    pub payload: Rc<dyn Any>,
    /// The size of the payload's own buffers, as the host last declared it. The collector never
    /// asks the payload, which may be borrowed.
    pub declared_bytes: Cell<usize>,
    /// The Scheme values that the object holds for the host.
    pub slots: Option<Vector<'gc>>,
}

impl<'gc> HostObject<'gc> {
    /// An object that is no procedure, and has no slots.
    pub fn new(name: impl Into<Cow<'static, str>>, payload: Rc<dyn Any>) -> Self {
        Self {
            name: name.into(),
            arity: None,
            direct: None,
            payload,
            declared_bytes: Cell::new(0),
            slots: None,
        }
    }

    /// Calls the procedure, unless that is for the driver to do.
    #[inline]
    pub fn call_directly(
        &self,
        cx: Context<'gc>,
        arguments: &[GcValue<'gc>],
    ) -> Option<Outcome<'gc>> {
        let direct = self.direct.as_ref()?;
        let result = self
            .arity?
            .accepts(arguments.len())
            .then(|| direct(cx, arguments))??;
        // A host function may take any time, so an interrupt cannot wait for the end of the slice.
        let meter = &cx.state.meter;
        Some(match meter.interrupt.load(Ordering::Relaxed) {
            true => meter.check().map(|()| result).map_err(Into::into),
            false => Ok(result),
        })
    }

    /// Returns the one object for `payload`, and makes it if none is alive. A live object keeps its
    /// payload allocated, so the address cannot have passed to another.
    pub fn shared(
        cx: Context<'gc>,
        payload: Rc<dyn Any>,
        name: impl FnOnce() -> String,
    ) -> Gc<'gc, Self> {
        let address = Rc::as_ptr(&payload).addr();
        let has_payload = |object: Gc<Self>, _: &_| Rc::as_ptr(&object.payload).addr() == address;
        let make = |_| cx.alloc(Self::new(name(), payload));
        cx.state
            .shared_objects
            .intern(cx, address, has_payload, make)
    }
}

impl<'gc> Member<'gc> for HostObject<'gc> {
    const SET_KIND: &'static str = "registry";
}

impl<'gc> Object<'gc> for HostObject<'gc> {
    const KIND: &'static str = "host-object";

    fn owned_bytes(&self) -> usize {
        const RC_COUNTS_BYTES: usize = 2 * size_of::<usize>();
        let payload = RC_COUNTS_BYTES + size_of_val(&*self.payload);
        self.name.len() + payload + self.declared_bytes.get()
    }

    fn label(&self) -> Option<String> {
        Some(self.name.to_string())
    }
}

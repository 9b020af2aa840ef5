//! Allocation. Every object is wrapped so that marking it also reports it to the `Marker`.

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc, Mutation};

use super::marker;
use crate::heap::Object;

#[repr(transparent)]
struct Measured<T>(T);

// SAFETY: tracing is passed on to the only field, and the wrapper has no `Drop` of its own.
unsafe impl<'gc, T: Object<'gc>> Collect<'gc> for Measured<T> {
    #[inline]
    fn trace<C: Trace<'gc>>(&self, tracer: &mut C) {
        marker::report(&self.0);
        tracer.trace(&self.0);
    }
}

#[inline(always)]
pub(crate) fn allocate<'gc, T: Object<'gc>>(mutation: &Mutation<'gc>, object: T) -> Gc<'gc, T> {
    // SAFETY: `Measured<T>` is a transparent wrapper of `T`.
    unsafe { Gc::cast(Gc::new(mutation, Measured(object))) }
}

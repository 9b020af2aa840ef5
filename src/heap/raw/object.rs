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
        #[cfg(target_arch = "x86_64")]
        prefetch_older(self);
        marker::report(&self.0);
        tracer.trace(&self.0);
    }
}

/// Asks the processor for the memory a little below `object`. An object is mostly made just after
/// its parts, so marking tends to move down through memory.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn prefetch_older<T>(object: &T) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};

    const DISTANCE_BYTES: usize = 1024;
    let older = std::ptr::from_ref(object).wrapping_byte_sub(DISTANCE_BYTES);
    // SAFETY: a prefetch is only a hint, and never faults at any address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(older.cast()) }
}

#[inline(always)]
pub(crate) fn allocate<'gc, T: Object<'gc>>(mutation: &Mutation<'gc>, object: T) -> Gc<'gc, T> {
    // SAFETY: `Measured<T>` is a transparent wrapper of `T`.
    unsafe { Gc::cast(Gc::new(mutation, Measured(object))) }
}

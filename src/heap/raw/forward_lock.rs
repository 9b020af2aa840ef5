//! A mutable field whose write barrier marks the new value, and leaves its holder alone.
//!
//! gc-arena's own `Lock` makes the collector trace the whole holder again after a store. That is
//! too dear for an object with hundreds of fields, of which a program may change one in each slice.

use std::cell::Cell;

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc, GcWeak, Mutation};

#[derive(Default)]
pub(crate) struct ForwardLock<T>(Cell<T>);

// SAFETY: the value is traced, and `set`, the only way to change it, runs a barrier.
unsafe impl<'gc, T: Collect<'gc> + Copy> Collect<'gc> for ForwardLock<T> {
    #[inline]
    fn trace<C: Trace<'gc>>(&self, tracer: &mut C) {
        tracer.trace(&self.get());
    }
}

impl<T: Copy> ForwardLock<T> {
    pub fn new(value: T) -> Self {
        Self(Cell::new(value))
    }

    #[inline(always)]
    pub fn get(&self) -> T {
        self.0.get()
    }

    #[inline]
    pub fn set<'gc>(&self, mutation: &Mutation<'gc>, value: T)
    where
        T: Collect<'gc>,
    {
        Barrier(mutation).trace(&value);
        self.0.set(value);
    }
}

/// While marking is under way, marks what it is shown, so that any object may adopt that.
struct Barrier<'a, 'gc>(&'a Mutation<'gc>);

impl<'gc> Trace<'gc> for Barrier<'_, 'gc> {
    #[inline]
    fn trace_gc(&mut self, child: Gc<'gc, ()>) {
        self.0.forward_barrier(None, child);
    }

    #[inline]
    fn trace_gc_weak(&mut self, child: GcWeak<'gc, ()>) {
        self.0.forward_barrier_weak(None, child);
    }
}

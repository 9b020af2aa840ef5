//! Marks objects, and tells which it has marked.
//!
//! gc-arena cannot list its objects, so each one reports itself as it is traced. Tracing carries no
//! context, so the reports go to thread-locals, which `Marker::mark` empties before and after.
//!
//! A `Marker<'a>` borrows its arena for `'a` and never sweeps it. So every object that it has seen
//! lives for `'a`, and that is what makes the references in a `Batch` sound.

use std::cell::{Cell, RefCell};

use gc_arena::arena::{CollectionPhase, Root};
use gc_arena::{Arena, Collect, Finalization, Mutation, Rootable};

use crate::heap::gc::{AnyObject, Budget, Object, allow_visits};

/// Objects of this size or more are always listed.
pub(crate) const LARGE_BYTES: usize = 16 << 10;
/// The most objects in a batch that has a budget or lists every object. It bounds the time before the
/// budget is next checked, and the length of the list.
const SHORT_BATCH: usize = 128;

thread_local! {
    /// The total bytes and the number of the objects that have been marked but not listed.
    static SUMMED: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
    static EXTRA_VISITS: Cell<usize> = const { Cell::new(0) };
    /// Objects below this size are only summed.
    static LISTED_FROM: Cell<usize> = const { Cell::new(LARGE_BYTES) };
    static LISTED: RefCell<Vec<*const dyn AnyObject>> = const { RefCell::new(Vec::new()) };
}

/// Reports `object`, which the collector is about to trace.
#[inline(always)]
pub(super) fn report<'gc, T: Object<'gc>>(object: &T) {
    let (bytes, extra_visits) = (object.bytes(), object.extra_visits());
    if extra_visits > 0 {
        EXTRA_VISITS.set(EXTRA_VISITS.get() + extra_visits);
    }
    if bytes < LISTED_FROM.get() {
        let (total, count) = SUMMED.get();
        SUMMED.set((total + bytes, count + usize::from(!T::IS_PART)));
    } else {
        list(object);
    }
}

#[cold]
fn list(object: &(dyn AnyObject + '_)) {
    // SAFETY: this changes only a lifetime, and `Marker::mark` puts a true one back.
    let object = unsafe { std::mem::transmute::<&dyn AnyObject, *const dyn AnyObject>(object) };
    LISTED.with_borrow_mut(|listed| listed.push(object));
}

/// What one call of `Marker::mark` has traced. Each object is either summed or listed.
pub(crate) struct Batch<'a> {
    pub summed_bytes: usize,
    pub summed_objects: usize,
    /// The sum of `Object::extra_visits` over all of the objects.
    pub extra_visits: usize,
    pub listed: Vec<&'a dyn AnyObject>,
}

/// An arena that can be marked, but not swept.
pub(crate) struct Marker<'a, R: for<'gc> Rootable<'gc>>(&'a mut Arena<R>);

impl<'a, R: for<'gc> Rootable<'gc>> Marker<'a, R>
where
    for<'gc> Root<'gc, R>: Collect<'gc> + Sized,
{
    pub fn new(arena: &'a mut Arena<R>) -> Self {
        Self(arena)
    }

    /// Traces a batch of objects, within about `budget`. Lists the large ones, or all of them.
    pub(in crate::heap) fn mark(&mut self, budget: Budget, lists_all: bool) -> Batch<'a> {
        LISTED.with_borrow_mut(Vec::clear);
        LISTED_FROM.set(if lists_all { 0 } else { LARGE_BYTES });
        match budget.left() {
            None if !lists_all => _ = self.0.finish_marking(),
            left => {
                let limit = left.map_or(SHORT_BATCH, |left| left.clamp(1, SHORT_BATCH));
                allow_visits(self.0.metrics(), limit);
                self.0.mark_debt();
            }
        }
        let (summed_bytes, summed_objects) = SUMMED.take();
        // SAFETY: the list was empty before this arena was traced, so it holds only objects of this
        // arena. They live for `'a`, and the arena never lends an object out as `&mut`.
        let revive = |object: *const dyn AnyObject| unsafe { &*object as &'a dyn AnyObject };
        Batch {
            summed_bytes,
            summed_objects,
            extra_visits: EXTRA_VISITS.take(),
            listed: LISTED.take().into_iter().map(revive).collect(),
        }
    }

    pub fn enter<T>(
        &self,
        action: impl for<'gc> FnOnce(&'gc Mutation<'gc>, &'gc Root<'gc, R>) -> T,
    ) -> T {
        self.0.mutate(action)
    }

    /// If nothing is left to trace, does `action`, which can ask whether an object is marked.
    pub fn finalize<T>(
        &mut self,
        action: impl for<'gc> FnOnce(&'gc Finalization<'gc>, &'gc Root<'gc, R>) -> T,
    ) -> Option<T> {
        if self.0.collection_phase() != CollectionPhase::Marked {
            return None;
        }
        Some(self.0.finish_marking()?.finalize(action))
    }
}

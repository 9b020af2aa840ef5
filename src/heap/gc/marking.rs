//! The marking phase of one cycle, which also measures the live size of the heap.
//!
//! gc-arena counts objects, not bytes. So each object reports its size as it is marked, and the sum
//! is the live size.

use gc_arena::Rootable;
use gc_arena::arena::Root;
use hashbrown::HashSet;

use super::budget::Budget;
use super::ephemerons::EphemeronScan;
use super::{AnyObject, HeapRoot};
use crate::heap::raw::{Batch, LARGE_BYTES, Marker};

/// Is shown each object that is marked.
pub(super) type Observer<'o, 'a> = &'o mut dyn FnMut(&'a dyn AnyObject);

/// How far marking has got.
#[derive(Default)]
pub(super) struct Marking {
    /// The total size of the objects that have been marked.
    pub bytes: usize,
    pub objects: usize,
    /// The addresses of the large objects. A store can make an object be traced again, and a large
    /// one must not count twice.
    large: HashSet<usize>,
    ephemerons: EphemeronScan,
}

impl Marking {
    /// Marks until the budget is spent. Returns whether everything that is alive is now marked.
    pub fn advance<'a, R: for<'gc> Rootable<'gc>>(
        &mut self,
        marker: &mut Marker<'a, R>,
        budget: &mut Budget,
        mut observer: Option<Observer<'_, 'a>>,
    ) -> bool
    where
        for<'gc> Root<'gc, R>: HeapRoot<'gc>,
    {
        loop {
            let is_waiting = self.ephemerons.is_waiting();
            let lists_all = is_waiting || observer.is_some();
            let batch = marker.mark(*budget, lists_all);
            self.count(&batch);
            // A listed object is looked up, which costs about as much as tracing it.
            let visits = batch.summed_objects + batch.extra_visits + 2 * batch.listed.len();
            budget.spend(visits.max(1));
            if let Some(observer) = &mut observer {
                batch.listed.iter().copied().for_each(observer);
            }
            if is_waiting {
                marker.enter(|mutation, root| {
                    for object in &batch.listed {
                        self.ephemerons
                            .wake(mutation, root.state(), object.address());
                    }
                });
            }
            let is_settled = marker.finalize(|finalization, root| {
                self.ephemerons.advance(finalization, root.state(), budget)
            });
            if is_settled == Some(true) {
                return true;
            }
            if budget.is_spent() {
                return false;
            }
        }
    }

    fn count(&mut self, batch: &Batch<'_>) {
        self.bytes += batch.summed_bytes;
        self.objects += batch.summed_objects;
        for object in &batch.listed {
            let bytes = object.size();
            if bytes < LARGE_BYTES || self.large.insert(object.address()) {
                self.bytes += bytes;
                self.objects += usize::from(!object.is_part());
            }
        }
    }
}

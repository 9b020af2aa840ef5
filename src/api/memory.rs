//! The heap, as the host sees it.

use std::time::Duration;

use super::{Error, Root, Runtime};
use crate::debug::survey::{self, Question};
use crate::heap::{CensusRow, CommonPath, Holding, NamedRoot, Path, Statistics, references};

/// What the collector has found and done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HeapStatistics {
    /// The size of the objects that the last cycle found alive, and of the stack.
    pub live_bytes: usize,
    /// How many objects the last cycle found alive.
    pub live_objects: usize,
    /// How many bytes have been allocated since the runtime was made.
    pub allocated_bytes: usize,
    /// How many cycles of collection have ended.
    pub cycles: u64,
    /// The longest that the collector has kept the program waiting.
    pub longest_pause: Duration,
    /// The total time that the collector has kept the program waiting.
    pub total_pause: Duration,
}

impl Runtime {
    /// Reclaims everything that is unreachable now.
    pub fn collect_garbage(&mut self) {
        self.heap.collect_all();
    }

    /// Does a small part of [`collect_garbage`](Self::collect_garbage), for a host with time to
    /// spare, and tells whether that is now complete. Scripts may run between any two steps.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// eva.run("(define big (make-list 200000 0))")?;
    /// eva.collect_step();
    /// eva.run("(set! big #f)")?;
    /// while !eva.collect_step() {}
    /// assert!(eva.heap_statistics().live_bytes < 1 << 20);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn collect_step(&mut self) -> bool {
        self.heap.idle_step()
    }

    /// Returns the figures of the last cycle. They are exact after
    /// [`collect_garbage`](Self::collect_garbage).
    pub fn heap_statistics(&self) -> HeapStatistics {
        self.heap.meter(|meter| {
            let Statistics {
                live_bytes,
                live_objects,
                cycles,
                longest_pause,
                total_pause,
            } = meter.statistics.get();
            HeapStatistics {
                live_bytes,
                live_objects,
                allocated_bytes: meter.allocated.get(),
                cycles,
                longest_pause,
                total_pause,
            }
        })
    }

    /// Surveys the heap, and gives the waiting machine the answer to `question`.
    pub(super) fn survey(&mut self, question: Question) -> Result<(), Error> {
        match question {
            Question::Census => {
                let rows = self.heap.census(false).map_err(Error::of_stop)?;
                self.enter(|cx, root| root.machine.answer(survey::census_list(cx, &rows)));
                Ok(())
            }
            Question::Retainers(address) => {
                let path = self.path_to(address)?;
                self.attempt(|cx, root| {
                    let list = path.as_ref().map(|path| survey::path_list(cx, path));
                    root.machine.answer(list.transpose()?.into());
                    Ok(())
                })
            }
        }
    }

    /// Finds a shortest path from a root to the object at `address`, if there is such an object.
    pub(crate) fn path_to(&mut self, address: Option<usize>) -> Result<Option<Path>, Error> {
        let path = address.map_or(Ok(None), |address| self.heap.path_to(address, named_roots));
        path.map_err(Error::of_stop)
    }

    pub(crate) fn common_paths(&mut self, name: &str) -> Result<Vec<CommonPath>, Error> {
        self.heap
            .common_paths(name, named_roots)
            .map_err(Error::of_stop)
    }

    pub(crate) fn census_by_record_type(&mut self) -> Result<Vec<CensusRow>, Error> {
        self.heap.census(true).map_err(Error::of_stop)
    }

    pub(crate) fn holdings(&mut self) -> Result<Vec<Holding>, Error> {
        self.heap.holdings().map_err(Error::of_stop)
    }
}

/// A program's own variables make the most useful path, so they come first.
fn named_roots(root: &Root<'_>) -> Vec<NamedRoot> {
    let stack = [references(&root.machine), references(&root.waiting)].concat();
    vec![
        ("top-level", references(&root.state.top_level)),
        ("stack", stack),
        ("host", references(&root.state.handles)),
        ("runtime", references(&*root.state)),
    ]
}

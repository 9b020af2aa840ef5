//! Stopping an evaluation from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::task::Waker;

use crate::api::Runtime;

/// Stops a runtime's evaluation, from any thread.
#[derive(Clone, Debug)]
pub struct Interrupter {
    is_requested: Arc<AtomicBool>,
    sleepers: Sleepers,
}

/// The waker of a task whose script is waiting. The script owns it, and drops it when the wait ends.
pub(super) type Sleeper = Arc<Waker>;

/// The tasks that an interrupt must wake. A script that waits runs no code, and so would not see an
/// interrupt by itself.
#[derive(Clone, Debug, Default)]
pub(in crate::api) struct Sleepers(Arc<Mutex<Vec<Weak<Waker>>>>);

impl Sleepers {
    fn lock(&self) -> MutexGuard<'_, Vec<Weak<Waker>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, waker: &Waker) -> Sleeper {
        let (sleeper, mut sleepers) = (Arc::new(waker.clone()), self.lock());
        if sleepers.len() == sleepers.capacity() {
            sleepers.retain(|sleeper| sleeper.strong_count() > 0);
            // With this much room, the cost of the next pruning is spread over as many new entries.
            let count = sleepers.len();
            sleepers.reserve(count);
        }
        sleepers.push(Arc::downgrade(&sleeper));
        sleeper
    }

    fn wake_all(&self) {
        // A waker may run any code, so the lock is let go first.
        let sleepers = Vec::from_iter(self.lock().iter().filter_map(Weak::upgrade));
        sleepers.iter().for_each(|sleeper| sleeper.wake_by_ref());
    }
}

impl Interrupter {
    /// Makes the evaluation that is running, or else the next, fail with
    /// [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted). Every task whose script is
    /// waiting is woken. If nothing is running, the first of them to be polled gets the error.
    ///
    /// The evaluation first runs the `after` thunks of `dynamic-wind`, for a
    /// [limited time](crate::Builder::max_clean_up_steps). Another interrupt abandons one of them.
    pub fn interrupt(&self) {
        self.is_requested.store(true, Ordering::Relaxed);
        self.sleepers.wake_all();
    }

    /// Withdraws a request that no evaluation has seen.
    pub fn clear(&self) {
        self.is_requested.store(false, Ordering::Relaxed);
    }
}

impl Runtime {
    /// Returns a handle that stops this runtime's evaluations. While one exists, an operation on
    /// huge numbers runs on a thread of its own, so that it can be abandoned.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let interrupter = eva.interrupter();
    /// std::thread::spawn(move || interrupter.interrupt());
    /// let error = eva.run("(let forever () (forever))").unwrap_err();
    /// assert_eq!(error.kind(), eva::ErrorKind::Interrupted);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn interrupter(&self) -> Interrupter {
        Interrupter {
            is_requested: self.heap.meter(|meter| meter.interrupt.clone()),
            sleepers: self.sleepers.clone(),
        }
    }

    /// Takes the request for an interrupt, and tells whether there was one.
    pub(super) fn take_interrupt(&self) -> bool {
        self.heap
            .meter(|meter| meter.interrupt.swap(false, Ordering::Relaxed))
    }

    /// Arranges for an interrupt to wake `waker`, and wakes it now if one is already requested. The
    /// waiting script keeps the arrangement alive in `sleeper`.
    pub(super) fn wake_on_interrupt(&self, sleeper: &mut Option<Sleeper>, waker: &Waker) {
        // Another thread may be calling `interrupt` now. Both take the lock of the sleepers, so
        // either it finds this waker, or the check below finds its request.
        if !sleeper.as_ref().is_some_and(|known| known.will_wake(waker)) {
            *sleeper = Some(self.sleepers.add(waker));
        }
        if self
            .heap
            .meter(|meter| meter.interrupt.load(Ordering::Relaxed))
        {
            waker.wake_by_ref();
        }
    }
}

//! Stopping an evaluation from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::Waker;

use super::Runtime;

/// Stops a runtime's evaluation, from any thread.
#[derive(Clone, Debug)]
pub struct Interrupter {
    is_requested: Arc<AtomicBool>,
    sleeper: Sleeper,
}

/// The waker of the task whose script last began to wait. A script that waits runs no code, and so
/// would not see an interrupt by itself.
#[derive(Clone, Debug, Default)]
pub(super) struct Sleeper(Arc<Mutex<Option<Waker>>>);

impl Sleeper {
    fn replace(&self, waker: Option<Waker>) -> Option<Waker> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut slot, waker)
    }
}

impl Interrupter {
    /// Makes the evaluation that is running, or else the next, fail with
    /// [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted).
    pub fn interrupt(&self) {
        self.is_requested.store(true, Ordering::Relaxed);
        if let Some(waker) = self.sleeper.replace(None) {
            waker.wake();
        }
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
            sleeper: self.sleeper.clone(),
        }
    }

    /// Takes the request for an interrupt, and tells whether there was one.
    pub(super) fn take_interrupt(&self) -> bool {
        self.heap
            .meter(|meter| meter.interrupt.swap(false, Ordering::Relaxed))
    }

    /// Has an interrupt wake `waker`, even one that has been requested already.
    pub(super) fn wake_on_interrupt(&self, waker: &Waker) {
        // The lock orders this against `interrupt`: either that finds the waker, or this finds the
        // request.
        self.sleeper.replace(Some(waker.clone()));
        if self
            .heap
            .meter(|meter| meter.interrupt.load(Ordering::Relaxed))
        {
            waker.wake_by_ref();
        }
    }
}

//! Suspending a script in a host function, until the host has a result for it.
//!
//! A script waits for whatever future a host function returns. A host with no executor can return a
//! `Suspension`, which is a future that it completes by hand.

use std::fmt;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::task::{Context, Poll, Waker};

use crate::api::{BoxError, Error, ErrorKind};

/// Makes the two ends of a suspension. A host function keeps the [`Resumer`] and returns the
/// [`Suspension`], and its script then waits: [`run_for`](crate::Runtime::run_for) gives `Paused`
/// until the resumer has been used.
///
/// ```
/// use std::sync::mpsc;
///
/// let mut eva = eva::Runtime::new();
/// let (sender, questions) = mpsc::channel();
/// eva.define_procedure("ask", move |question: String| {
///     let (resumer, suspension) = eva::suspend::<u32>();
///     _ = sender.send((question, resumer));
///     suspension
/// })?;
/// let mut script = eva.open_text("quiz", r#"(+ 1 (ask "How many?"))"#)?;
/// eva.run_for(&mut script, 1000)?;
/// assert!(script.is_waiting());
///
/// let (_question, resumer) = questions.recv().unwrap();
/// resumer.resume(41);
/// let value = eva.finish(&mut script)?;
/// assert_eq!(eva.convert::<u32>(&value)?, 42);
/// # Ok::<(), eva::Error>(())
/// ```
pub fn suspend<T>() -> (Resumer<T>, Suspension<T>) {
    let shared = Arc::new(Mutex::new(Shared {
        outcome: None,
        waker: None,
    }));
    (Resumer(Arc::downgrade(&shared)), Suspension(shared))
}

/// What a host function returns to make its script wait: see [`suspend`].
#[must_use = "a script waits only if the host function returns this"]
#[non_exhaustive]
pub struct Suspension<T>(Arc<Mutex<Shared<T>>>);

/// Gives a waiting script its result, from any thread if `T` is `Send`. Dropping it unused raises an
/// error in the script.
#[must_use = "dropping this raises an error in the script"]
#[non_exhaustive]
pub struct Resumer<T>(Weak<Mutex<Shared<T>>>);

struct Shared<T> {
    outcome: Option<Result<T, Error>>,
    waker: Option<Waker>,
}

fn lock<T>(shared: &Mutex<Shared<T>>) -> MutexGuard<'_, Shared<T>> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T> Resumer<T> {
    /// Makes the host function's call return `value`, when the script next runs.
    pub fn resume(mut self, value: T) {
        self.settle(|| Ok(value));
    }

    /// Makes the host function's call raise `error`, as if the function had returned it.
    pub fn fail(mut self, error: impl Into<BoxError>) {
        self.settle(|| Err(Error::host(error)));
    }

    /// Whether nothing waits any more, because the script was dropped or interrupted, or could not
    /// wait.
    pub fn is_abandoned(&self) -> bool {
        self.0.strong_count() == 0
    }

    /// Gives the suspension its outcome and wakes its task. This lets go of the suspension, so the
    /// later call from `drop` does nothing.
    fn settle(&mut self, outcome: impl FnOnce() -> Result<T, Error>) {
        let Some(shared) = std::mem::take(&mut self.0).upgrade() else {
            return;
        };
        let settled = Shared {
            outcome: Some(outcome()),
            waker: None,
        };
        let waiting = std::mem::replace(&mut *lock(&shared), settled);
        if let Some(waker) = waiting.waker {
            waker.wake();
        }
    }
}

impl<T> Drop for Resumer<T> {
    fn drop(&mut self) {
        self.settle(|| Err(Error::new(ErrorKind::Host, "the host will give no result")));
    }
}

impl<T> Future for Suspension<T> {
    type Output = Result<T, Error>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut shared = lock(&self.0);
        shared.outcome.take().map_or_else(
            || {
                shared.waker = Some(context.waker().clone());
                Poll::Pending
            },
            Poll::Ready,
        )
    }
}

impl<T> fmt::Debug for Suspension<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Suspension").finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Resumer<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Resumer").finish_non_exhaustive()
    }
}

//! Makes operations on huge numbers interruptible. They can take seconds, and cannot be stopped
//! half way.
//!
//! When the host can interrupt, such an operation runs on its own thread, on copies of its
//! operands. An interrupt ends the wait; the thread runs on, and its result is discarded.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use crate::heap::{Context, Outcome};

/// On smaller numbers even a quadratic operation takes only some milliseconds.
const LENGTHY_BYTES: usize = 32 << 10;
const POLL: Duration = Duration::from_millis(5);

impl<'gc> Context<'gc> {
    /// Applies `operation`, whose time grows faster than `bytes`, to two operands. It uses another
    /// thread if `bytes` is large and the host holds an interrupt handle.
    #[inline]
    pub fn lengthy<A, B, R>(
        self,
        bytes: usize,
        left: &A,
        right: &B,
        operation: fn(&A, &B) -> R,
    ) -> Outcome<'gc, R>
    where
        A: Clone + Send + 'static,
        B: Clone + Send + 'static,
        R: Send + 'static,
    {
        if bytes >= LENGTHY_BYTES && Arc::strong_count(&self.state.meter.interrupt) > 1 {
            let operands = (left.clone(), right.clone());
            if let Some(result) = self.wait_for(move || operation(&operands.0, &operands.1))? {
                return Ok(result);
            }
        }
        Ok(operation(left, right))
    }

    /// Runs `work` on a new thread and waits for it. Returns `None` if the thread failed to start
    /// or finish.
    #[cold]
    fn wait_for<R: Send + 'static>(
        self,
        work: impl FnOnce() -> R + Send + 'static,
    ) -> Outcome<'gc, Option<R>> {
        let (sender, receiver) = channel();
        // If the thread cannot start, the sender is dropped.
        _ = thread::Builder::new().spawn(move || sender.send(work()).is_ok());
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return Ok(Some(result)),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => self.state.meter.check()?,
            }
        }
    }
}

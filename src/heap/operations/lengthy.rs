//! Makes operations on huge numbers interruptible. They can take seconds, and cannot be stopped
//! half way.
//!
//! When the host can interrupt, such an operation runs on its own thread, on copies of its
//! operands. An interrupt ends the wait and *abandons* the thread, which runs on to its end.
//! The next such operation waits for that thread, so there is never more than one.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::heap::{Context, Outcome};
use crate::number::{Number, Real};

/// On smaller numbers even a quadratic operation takes only some milliseconds.
const LENGTHY_BYTES: usize = 32 << 10;
/// Multiplying and dividing take up to this many times the size of their numbers while they work.
const SCRATCH_FACTOR: usize = 7;
const POLL: Duration = Duration::from_millis(5);

/// What an operation's thread can be given a copy of.
pub(crate) trait Operand: Clone + Send + 'static {
    /// The size of the buffers that a copy owns.
    fn buffer_bytes(&self) -> usize {
        0
    }
}

impl Operand for Number {
    fn buffer_bytes(&self) -> usize {
        self.heap_bytes()
    }
}

impl Operand for Real {
    fn buffer_bytes(&self) -> usize {
        self.heap_bytes()
    }
}

impl Operand for Arc<String> {
    fn buffer_bytes(&self) -> usize {
        self.len()
    }
}

impl Operand for () {}
impl Operand for u32 {}
impl Operand for (u32, usize) {}
impl Operand for fn(&Number) -> Number {}

/// An operation that was interrupted, and may still be running.
pub(in crate::heap) struct Abandoned {
    thread: JoinHandle<()>,
    /// The size of its operands or its result, whichever is greater.
    bytes: usize,
}

impl<'gc> Context<'gc> {
    /// Applies `operation`, whose time grows faster than `bytes`, to two operands. It uses another
    /// thread if `bytes` is large and the host holds an interrupt handle.
    #[inline]
    pub fn lengthy<A: Operand, B: Operand, R: Send + 'static>(
        self,
        bytes: usize,
        left: &A,
        right: &B,
        operation: fn(&A, &B) -> R,
    ) -> Outcome<'gc, R> {
        if bytes >= LENGTHY_BYTES {
            let bytes = bytes.max(left.buffer_bytes() + right.buffer_bytes());
            self.wait_for_room(0)?;
            self.ask_system(bytes.saturating_mul(SCRATCH_FACTOR))?;
            if Arc::strong_count(&self.state.meter.interrupt) > 1 {
                let operands = (left.clone(), right.clone());
                let work = move || operation(&operands.0, &operands.1);
                if let Some(result) = self.wait_for(bytes, work)? {
                    return Ok(result);
                }
            }
        }
        Ok(operation(left, right))
    }

    /// Waits for the end of the abandoned operation, if there is one that holds more than `room` bytes.
    pub(in crate::heap) fn wait_for_room(self, room: usize) -> Outcome<'gc, ()> {
        let meter = &self.state.meter;
        if let Some(Abandoned { thread, bytes }) = &*meter.abandoned.borrow() {
            while *bytes > room && !thread.is_finished() {
                thread::sleep(POLL);
                meter.check()?;
            }
        }
        Ok(())
    }

    /// Runs `work`, which holds `bytes`, on a new thread and waits for it. Returns `None` if the
    /// thread failed to start or finish.
    #[cold]
    fn wait_for<R: Send + 'static>(
        self,
        bytes: usize,
        work: impl FnOnce() -> R + Send + 'static,
    ) -> Outcome<'gc, Option<R>> {
        let (sender, receiver) = channel();
        let Ok(thread) = thread::Builder::new().spawn(move || _ = sender.send(work())) else {
            return Ok(None);
        };
        let meter = &self.state.meter;
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return Ok(Some(result)),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(stop) = meter.check() {
                meter.abandoned.replace(Some(Abandoned { thread, bytes }));
                return Err(stop.into());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering;
    use std::sync::mpsc::{Sender, channel};

    use super::LENGTHY_BYTES;
    use crate::heap::Context;
    use crate::heap::testing::with_context;

    const MEGABYTE: usize = 1 << 20;

    /// Abandons an operation of `bytes`, which runs until the result is dropped.
    fn abandon(cx: Context<'_>, bytes: usize) -> Sender<()> {
        let (release, released) = channel();
        cx.state.meter.interrupt.store(true, Ordering::Relaxed);
        assert!(cx.wait_for(bytes, move || released.recv()).is_err());
        release
    }

    /// Whether `work` waits. If it does, it meets an interrupt.
    fn waits<T, E>(cx: Context<'_>, work: impl FnOnce() -> Result<T, E>) -> bool {
        let meter = &cx.state.meter;
        meter.begin_slice(i64::MAX);
        meter.interrupt.store(true, Ordering::Relaxed);
        work().is_err() && !meter.interrupt.load(Ordering::Relaxed)
    }

    #[test]
    fn the_next_lengthy_operation_waits_for_an_abandoned_one() {
        with_context(usize::MAX, |cx| {
            let operate = |bytes| cx.lengthy(bytes, &(), &(), |(), ()| ());
            let running = abandon(cx, MEGABYTE);
            assert!(waits(cx, || operate(LENGTHY_BYTES)));
            assert!(!waits(cx, || operate(LENGTHY_BYTES - 1)));
            cx.state.meter.interrupt.store(false, Ordering::Relaxed);
            drop(running);
            assert!(operate(MEGABYTE).is_ok());
        });
    }

    #[test]
    fn an_abandoned_operation_counts_against_a_large_request() {
        with_context(64 * MEGABYTE, |cx| {
            let running = abandon(cx, 50 * MEGABYTE);
            assert!(waits(cx, || cx.reserve(20 * MEGABYTE)));
            assert!(!waits(cx, || cx.reserve(10 * MEGABYTE)));
            cx.state.meter.interrupt.store(false, Ordering::Relaxed);
            drop(running);
            assert!(cx.reserve(20 * MEGABYTE).is_ok());
        });
    }
}

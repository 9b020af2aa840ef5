//! Makes operations on huge numbers interruptible. They can take seconds, and cannot be stopped
//! half way.
//!
//! When the host can interrupt, such an operation runs on its own thread, on copies of its
//! operands. An interrupt ends the wait and *abandons* the thread, which runs on to its end.
//! The next such operation waits for that thread, so there is never more than one.
//!
//! dashu panics if it is refused memory. So the memory that an operation needs is tried on the allocator
//! first, and a panic that comes all the same is turned into an error.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::heap::{Context, Outcome, Throw};
use crate::number::{Number, Real};
use crate::threads::spawn_helper;

/// On smaller numbers even a quadratic operation takes only some milliseconds.
pub(crate) const LENGTHY_BYTES: usize = 32 << 10;
/// An operation takes up to this many times the size of its numbers while it works.
const SCRATCH_FACTOR: usize = 10;
/// Writing a number takes as much as an operation on one of this many times its size.
const TEXT_FACTOR: usize = 3;
/// One that takes only linear time needs room for its result, and for one copy.
const LINEAR_FACTOR: usize = 2;
/// dashu's recursions halve their numbers, so they are shallow.
const STACK_BYTES: usize = 1 << 20;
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
        match bytes.max(left.buffer_bytes()).max(right.buffer_bytes()) {
            ..LENGTHY_BYTES => Ok(operation(left, right)),
            _ => self.on_huge_numbers(bytes, left, right, operation),
        }
    }

    /// The digits of `number` in `radix`.
    pub fn number_text(self, number: &Number, radix: u32) -> Outcome<'gc, String> {
        let bytes = number.heap_bytes() * TEXT_FACTOR;
        self.lengthy(bytes, number, &radix, |number, &radix| {
            number.to_text(radix)
        })
    }

    #[cold]
    fn on_huge_numbers<A: Operand, B: Operand, R: Send + 'static>(
        self,
        bytes: usize,
        left: &A,
        right: &B,
        operation: fn(&A, &B) -> R,
    ) -> Outcome<'gc, R> {
        let copies = left.buffer_bytes() + right.buffer_bytes();
        let ask = |bytes| {
            self.ask_system(bytes)
                .map_err(Throw::unless_collecting_helps)
        };
        if bytes < LENGTHY_BYTES {
            ask(copies * LINEAR_FACTOR)?;
            return unless_refused(|| operation(left, right));
        }
        let bytes = bytes.max(copies);
        self.wait_for_room(0)?;
        ask(bytes
            .saturating_mul(SCRATCH_FACTOR)
            .saturating_add(copies + STACK_BYTES))?;
        if Arc::strong_count(&self.state.meter.interrupt) > 1 {
            let operands = unless_refused(|| (left.clone(), right.clone()))?;
            let work = move || operation(&operands.0, &operands.1);
            if let Some(result) = self.wait_for(bytes, work)? {
                return Ok(result);
            }
        }
        unless_refused(|| operation(left, right))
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
    /// thread failed to start.
    #[cold]
    fn wait_for<R: Send + 'static>(
        self,
        bytes: usize,
        work: impl FnOnce() -> R + Send + 'static,
    ) -> Outcome<'gc, Option<R>> {
        let (sender, receiver) = channel();
        let Ok(thread) = spawn_helper("eva-arithmetic", STACK_BYTES, move || {
            _ = sender.send(work())
        }) else {
            return Ok(None);
        };
        let meter = &self.state.meter;
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return Ok(Some(result)),
                Err(RecvTimeoutError::Disconnected) => return Err(refusal()),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(stop) = meter.check() {
                meter.abandoned.replace(Some(Abandoned { thread, bytes }));
                return Err(stop.into());
            }
        }
    }
}

fn unless_refused<'gc, R>(work: impl FnOnce() -> R) -> Outcome<'gc, R> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| refusal())
}

fn refusal<'gc>() -> Throw<'gc> {
    Throw::other(
        "the system refused the memory for an operation on huge numbers",
        &[],
    )
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering;
    use std::sync::mpsc::{Sender, channel};

    use super::{LENGTHY_BYTES, SCRATCH_FACTOR, TEXT_FACTOR};
    use crate::heap::Context;
    use crate::heap::testing::with_context;

    use crate::number::{Number, Real};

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

    /// Panics as dashu does, but with no message.
    fn refuse() {
        std::panic::resume_unwind(Box::new(()));
    }

    #[test]
    fn a_panic_is_an_error_on_either_thread() {
        with_context(usize::MAX, |cx| {
            let fail = || cx.lengthy(MEGABYTE, &(), &(), |(), ()| refuse());
            assert!(fail().is_err());
            let _interrupter = cx.state.meter.interrupt.clone();
            assert!(fail().is_err());
        });
    }

    #[test]
    fn operations_take_no_more_than_is_tried_for_them() {
        let power =
            |base: i64, exponent: i64| Number::from(base).expt(&exponent.into()).ok().unwrap();
        let real = |number: &Number| -> Real { number.as_real().unwrap().clone() };
        // The scratch space jumps at powers of two, and these sizes are among the worst.
        for exponent in [200_000, 260_000, 440_000] {
            let [x, y] = [3, 7].map(|base| power(base, exponent));
            let (x_real, y_real, text) = (real(&x), real(&y), x.to_text(10));
            let (one, both) = (x.heap_bytes(), x.heap_bytes() + y.heap_bytes());
            let check = |name: &str, bytes: usize, work: &dyn Fn()| {
                let peak = allocation_counter::measure(work).bytes_max as usize;
                assert!(
                    peak <= bytes * SCRATCH_FACTOR,
                    "{name} {exponent}: {peak} for {bytes}"
                );
            };
            check("product", both, &|| drop(x.times(&y)));
            check("square", 2 * one, &|| drop(x.times(&x)));
            check("quotient", both, &|| drop(y_real.floor_div(&x_real)));
            check(
                "power",
                Number::from(3).expt_bytes(&exponent.into()),
                &|| drop(power(3, exponent)),
            );
            check("root", one, &|| drop(x_real.exact_integer_sqrt()));
            check("digits", TEXT_FACTOR * one, &|| drop(x.to_text(10)));
            check("bits", TEXT_FACTOR * one, &|| drop(x.to_text(2)));
            check("parse", text.len(), &|| {
                drop(Number::parse(&text, 10, usize::MAX))
            });
        }
    }
}

//! The bounds on the tier's memory.
//!
//! None of that memory counts against the heap limit, because machine code must never make a program
//! fail. It has bounds of its own instead, which follow from that limit. Whatever would pass one of them
//! is left to the interpreter.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The least share holds a few thousand small procedures, and the greatest lets Cranelift work on a
/// procedure of about 2,000 instructions.
const MIN_SHARE: usize = 8 << 20;
const MAX_SHARE: usize = 128 << 20;

/// The tier may keep an eighth of the heap limit, and take as much again while it translates.
pub(super) struct Bounds {
    /// For the region that holds machine code.
    pub code_bytes: usize,
    /// For the histories of warm procedures, and for plans and translations on their way between threads.
    pub note_bytes: usize,
    /// For the work on one procedure.
    pub work_bytes: usize,
}

impl Bounds {
    pub fn beside(heap_limit: usize) -> Self {
        let share = (heap_limit / 8).clamp(MIN_SHARE, MAX_SHARE);
        Self {
            code_bytes: share / 2,
            note_bytes: share / 2,
            work_bytes: share,
        }
    }
}

/// A number of bytes that may still be taken, on any thread.
#[derive(Clone)]
pub(super) struct Allowance(Arc<AtomicUsize>);

/// Bytes that go back to their allowance when this is dropped.
pub(super) struct Claim(Allowance, usize);

impl Allowance {
    pub fn of(bytes: usize) -> Self {
        Self(Arc::new(AtomicUsize::new(bytes)))
    }

    pub fn claim(&self, bytes: usize) -> Option<Claim> {
        let take = |left: usize| left.checked_sub(bytes);
        let taken = (self.0).fetch_update(Ordering::Relaxed, Ordering::Relaxed, take);
        taken.ok().map(|_| Claim(self.clone(), bytes))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.0.0.fetch_add(self.1, Ordering::Relaxed);
    }
}

//! Guards recursion over code, which may be nested far deeper than the native stack allows.
//!
//! Every function that recurses on the shape of a program must do so through `Context::deep`, which counts
//! the stack that it adds against the heap limit. One that cannot fail uses the plain `deep`, and either
//! has a small bound on its depth or runs inside `Context::with_stack`.

use region::Protection;

use crate::heap::{Context, Outcome, refusal_of};

/// No function takes this much of the stack between two guards.
const RED_ZONE: usize = 128 << 10;
/// The least stack that is added at once. It is small enough to fit beside a small heap.
const NEW_STACK: usize = 512 << 10;

/// Runs `recurse`, on a new piece of stack if this one is nearly used up.
#[inline]
pub(crate) fn deep<R>(recurse: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(RED_ZONE, NEW_STACK, recurse)
}

impl<'gc> Context<'gc> {
    /// Like `deep`, but fails if the heap limit or the system leaves no room for more stack.
    #[inline]
    pub fn deep<R>(self, recurse: impl FnOnce() -> Outcome<'gc, R>) -> Outcome<'gc, R> {
        self.with_stack(0, recurse)
    }

    /// Runs `work` with `bytes` of stack to spare, or fails if there is no room for so much.
    #[inline]
    pub fn with_stack<R>(
        self,
        bytes: usize,
        work: impl FnOnce() -> Outcome<'gc, R>,
    ) -> Outcome<'gc, R> {
        let bytes = bytes.saturating_add(RED_ZONE);
        // The main thread's stack is mapped only as it is used, and a refusal then is a crash. So it is not
        // relied on for a large request.
        match bytes <= NEW_STACK && stacker::remaining_stack().is_some_and(|left| left >= bytes) {
            true => work(),
            false => self.on_new_stack(bytes.max(NEW_STACK), work),
        }
    }

    #[cold]
    fn on_new_stack<R>(
        self,
        bytes: usize,
        work: impl FnOnce() -> Outcome<'gc, R>,
    ) -> Outcome<'gc, R> {
        self.check_room(bytes)?;
        // stacker panics if its mapping is refused. What the allocator has free does not tell, so the trial
        // is a mapping too, with room for the pages that guard the stack.
        if region::alloc(bytes + RED_ZONE, Protection::READ_WRITE).is_err() {
            return Err(refusal_of(bytes));
        }
        let counted = &self.state.meter.stack_bytes;
        let before = counted.replace(counted.get() + bytes);
        let outcome = stacker::grow(bytes, work);
        counted.set(before);
        outcome
    }
}

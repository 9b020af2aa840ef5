//! Loops over long strings and bytevectors, which give way to an interrupt.
//!
//! One pass over a gigabyte takes most of a second. So a loop looks for an interrupt at every item,
//! or, where the processor can take many items at once, between *pieces* of the whole.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::heap::{Context, Outcome, Stop};

/// How many items a piece has. The slowest work on so many takes a few milliseconds.
pub(super) const PIECE: usize = 32 << 10;

/// Cuts `range` into consecutive pieces.
pub(super) fn pieces(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let end = range.end;
    let starts = range.step_by(PIECE);
    starts.map(move |start| start..end.min(start + PIECE))
}

/// Looks out for an interrupt on behalf of `Context::interruptibly`.
pub(crate) struct Watch<'a> {
    interrupt: &'a AtomicBool,
    /// The host can withdraw an interrupt, but work that has been cut short must still fail.
    has_seen: Cell<bool>,
}

impl Watch<'_> {
    /// Whether the work should be cut short.
    #[inline]
    pub fn is_interrupted(&self) -> bool {
        let is_interrupted = self.interrupt.load(Ordering::Relaxed);
        if is_interrupted {
            self.has_seen.set(true);
        }
        is_interrupted
    }

    /// Passes on `items` until the host interrupts.
    #[inline]
    pub fn over<I: Iterator>(&self, items: I) -> impl Iterator<Item = I::Item> {
        items.take_while(|_| !self.is_interrupted())
    }
}

impl<'gc> Context<'gc> {
    /// Does `work`, but fails if its `Watch` has told it to stop short.
    #[inline]
    pub fn interruptibly<T>(self, work: impl FnOnce(&Watch<'gc>) -> T) -> Outcome<'gc, T> {
        let watch = Watch {
            interrupt: &self.state.meter.interrupt,
            has_seen: Cell::new(false),
        };
        let result = work(&watch);
        if watch.has_seen.get() {
            watch.interrupt.store(false, Ordering::Relaxed);
            return Err(Stop::Interrupted.into());
        }
        Ok(result)
    }

    /// Calls `work` on each piece of `range`, in order.
    #[inline]
    pub fn in_pieces(
        self,
        range: Range<usize>,
        mut work: impl FnMut(Range<usize>),
    ) -> Outcome<'gc, ()> {
        self.all_pieces(range, |piece| {
            work(piece);
            true
        })
        .map(drop)
    }

    /// Whether `test` holds for every piece of `range`.
    #[inline]
    pub fn all_pieces(
        self,
        range: Range<usize>,
        mut test: impl FnMut(Range<usize>) -> bool,
    ) -> Outcome<'gc, bool> {
        self.interruptibly(|watch| match range.len() {
            // Even one piece is watched, as the caller may have any number of them.
            ..=PIECE => !watch.is_interrupted() && test(range),
            _ => watch.over(pieces(range)).all(test),
        })
    }

    /// Reserves and makes an empty buffer with room for `len` items.
    #[inline]
    pub fn buffer_for<T>(self, len: usize) -> Outcome<'gc, Vec<T>> {
        self.reserve_each(len, size_of::<T>())?;
        Ok(Vec::with_capacity(len))
    }

    /// Reserves and makes a buffer of the first `len` of `items`.
    #[inline]
    pub fn collect<T>(
        self,
        len: usize,
        mut items: impl Iterator<Item = T>,
    ) -> Outcome<'gc, Vec<T>> {
        let mut buffer = self.buffer_for(len)?;
        self.in_pieces(0..len, |piece| {
            buffer.extend(items.by_ref().take(piece.len()));
        })?;
        Ok(buffer)
    }

    /// Reserves and makes a buffer of `len` copies of `item`.
    #[inline]
    pub fn repeat<T: Copy>(self, item: T, len: usize) -> Outcome<'gc, Vec<T>> {
        let mut buffer = self.buffer_for(len)?;
        self.in_pieces(0..len, |piece| buffer.resize(piece.end, item))?;
        Ok(buffer)
    }

    /// Reserves and makes a copy of `items`.
    #[inline]
    pub fn copy_of<T: Copy>(self, items: &[T]) -> Outcome<'gc, Vec<T>> {
        if items.len() <= PIECE {
            self.reserve(size_of_val(items))?;
            return Ok(items.to_vec());
        }
        let mut buffer = self.buffer_for(items.len())?;
        self.append(&mut buffer, items)?;
        Ok(buffer)
    }

    /// Reserves and makes a buffer of all the items of `parts`.
    #[inline]
    pub fn concatenate<'a, T: Copy + 'a>(
        self,
        mut parts: impl Iterator<Item = &'a [T]> + Clone,
    ) -> Outcome<'gc, Vec<T>> {
        let mut buffer = self.buffer_for(parts.clone().map(<[T]>::len).sum())?;
        parts.try_for_each(|part| self.append(&mut buffer, part))?;
        Ok(buffer)
    }

    /// Adds `items` to `buffer`, which has room for them.
    #[inline(always)]
    pub fn append<T: Copy>(self, buffer: &mut Vec<T>, items: &[T]) -> Outcome<'gc, ()> {
        if items.len() <= PIECE && !self.state.meter.interrupt.load(Ordering::Relaxed) {
            buffer.extend_from_slice(items);
            return Ok(());
        }
        self.in_pieces(0..items.len(), |piece| {
            buffer.extend_from_slice(&items[piece]);
        })
    }

    /// Copies `source` over `target`, which is as long.
    #[inline]
    pub fn copy_over<T: Copy>(self, target: &mut [T], source: &[T]) -> Outcome<'gc, ()> {
        self.in_pieces(0..source.len(), |piece| {
            target[piece.clone()].copy_from_slice(&source[piece]);
        })
    }

    /// Copies the range `source` of `items` to the index `target`. The two may overlap.
    #[inline]
    pub fn copy_within<T: Copy>(
        self,
        items: &mut [T],
        source: Range<usize>,
        target: usize,
    ) -> Outcome<'gc, ()> {
        let (start, len) = (source.start, source.len());
        self.in_pieces(0..len, |mut piece| {
            // Each item must be read before it is overwritten.
            if target > start {
                piece = len - piece.end..len - piece.start;
            }
            items.copy_within(start + piece.start..start + piece.end, target + piece.start);
        })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering;

    use super::PIECE;
    use crate::heap::testing::with_context;
    use crate::heap::{Stop, Thrown};

    #[test]
    fn an_interrupt_ends_the_work_after_the_piece_in_hand_even_if_it_is_withdrawn() {
        with_context(usize::MAX, |cx| {
            let interrupt = &cx.state.meter.interrupt;
            let mut done = 0;
            let outcome = cx.in_pieces(0..10 * PIECE, |piece| {
                done = piece.end;
                interrupt.store(done == 3 * PIECE, Ordering::Relaxed);
            });
            assert!(
                outcome.is_err_and(|throw| matches!(*throw.0, Thrown::Stop(Stop::Interrupted)))
            );
            assert_eq!(
                (done, interrupt.load(Ordering::Relaxed)),
                (3 * PIECE, false)
            );

            interrupt.store(true, Ordering::Relaxed);
            let withdrawn = cx.interruptibly(|watch| {
                let count = watch.over(0..10).count();
                interrupt.store(false, Ordering::Relaxed);
                count
            });
            assert!(withdrawn.is_err());
        });
    }
}

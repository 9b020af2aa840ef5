//! Checking indices and ranges against the length of a sequence.
//!
//! Each `position` counts from 1, and says which argument an error should blame. For a start and an
//! end, it is the position of the start.

use std::ops::Range;

use super::declare::Index;
use crate::heap::{Outcome, Throw};

impl<'gc> Index<'gc> {
    /// Returns the error that says this index is outside a sequence of `len` elements.
    #[cold]
    pub fn out_of_range(self, position: usize, len: usize) -> Throw<'gc> {
        Throw::out_of_range(position, self.value, Some(len))
    }

    /// Returns this index, after checking that a sequence of `len` elements has it.
    #[inline]
    pub fn element(self, position: usize, len: usize) -> Outcome<'gc, usize> {
        Ok(self.span(position, 1, len)?.start)
    }

    /// Returns the `count` indices that start at this one, after checking that all are below `len`.
    #[inline]
    pub fn span(self, position: usize, count: usize, len: usize) -> Outcome<'gc, Range<usize>> {
        match self.get.checked_add(count) {
            Some(end) if end <= len => Ok(self.get..end),
            _ => Err(self.out_of_range(position, len)),
        }
    }
}

/// Returns the range that an optional start and end select in a sequence of `len` elements.
#[inline]
pub(super) fn range<'gc>(
    position: usize,
    start: Option<Index<'gc>>,
    end: Option<Index<'gc>>,
    len: usize,
) -> Outcome<'gc, Range<usize>> {
    let start = match start {
        Some(start) if start.get > len => return Err(start.out_of_range(position, len)),
        Some(start) => start.get,
        None => 0,
    };
    match end {
        Some(end) if end.get < start || end.get > len => Err(end.out_of_range(position + 1, len)),
        Some(end) => Ok(start..end.get),
        None => Ok(start..len),
    }
}

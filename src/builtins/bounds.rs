//! Checking indices and ranges against the length of a sequence.
//!
//! Each `position` is that of the argument being checked, or of the first of two.

use std::ops::Range;

use super::declare::Index;
use crate::heap::{Outcome, Throw};

impl<'gc> Index<'gc> {
    /// The error for this index into a sequence of `len` elements.
    #[cold]
    pub fn out_of_range(self, position: usize, len: usize) -> Throw<'gc> {
        Throw::out_of_range(position, self.value, Some(len))
    }

    /// The index of one of `len` elements.
    #[inline]
    pub fn element(self, position: usize, len: usize) -> Outcome<'gc, usize> {
        Ok(self.span(position, 1, len)?.start)
    }

    /// The `count` places from this index on, which must all be among `len`.
    #[inline]
    pub fn span(self, position: usize, count: usize, len: usize) -> Outcome<'gc, Range<usize>> {
        match self.get.checked_add(count) {
            Some(end) if end <= len => Ok(self.get..end),
            _ => Err(self.out_of_range(position, len)),
        }
    }
}

/// The part of `len` elements that an optional start and end select.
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

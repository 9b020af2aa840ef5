//! The memory that holds machine code: one mapping of a fixed size, into which procedures are packed.
//!
//! Pages are never writable and executable at once, so placing a procedure briefly stops its neighbours
//! from running. That is why each runtime has a region of its own, and fills it on its own thread.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use rangemap::RangeSet;

use super::raw::{Mapping, WriteFailure};

/// Each procedure starts on a line of the cache.
const ALIGNMENT: usize = 64;

pub(super) struct Region {
    mapping: Mapping,
    free: RefCell<RangeSet<usize>>,
    is_executable: Cell<bool>,
}

/// The part of a region that holds one procedure. It is free again once this is dropped.
pub(super) struct Placed {
    region: Rc<Region>,
    range: Range<usize>,
}

impl Region {
    /// Returns `None` if the system refuses. A page takes no memory until it is first used.
    pub fn new(bytes: usize) -> Option<Rc<Self>> {
        let mut free = RangeSet::new();
        free.insert(0..bytes);
        Some(Rc::new(Self {
            mapping: Mapping::new(bytes)?,
            free: RefCell::new(free),
            is_executable: Cell::new(true),
        }))
    }

    /// Whether the code in the region may be run. It is false for good if the system has once refused to
    /// make some pages executable again.
    #[inline(always)]
    pub fn is_executable(&self) -> bool {
        self.is_executable.get()
    }

    /// The lowest free place for `bytes`. Taking the lowest keeps the pages that have been used few.
    fn room_for(&self, bytes: usize) -> Option<Range<usize>> {
        let (free, bytes) = (self.free.borrow(), bytes.next_multiple_of(ALIGNMENT));
        let start = free.iter().find(|gap| gap.len() >= bytes)?.start;
        self.is_executable().then_some(start..start + bytes)
    }

    pub fn has_room_for(&self, bytes: usize) -> bool {
        self.room_for(bytes).is_some()
    }

    /// Copies `code` into the region, if it fits. None of the region's code may be running.
    pub fn place(self: &Rc<Self>, code: &[u8]) -> Option<Placed> {
        let range = self.room_for(code.len())?;
        if let Err(failure) = self.mapping.write(range.start, code) {
            self.is_executable
                .set(failure != WriteFailure::LeftWritable);
            return None;
        }
        self.free.borrow_mut().remove(range.clone());
        let region = Rc::clone(self);
        Some(Placed { region, range })
    }
}

impl Placed {
    pub fn entry(&self) -> usize {
        self.region.mapping.address() + self.range.start
    }

    /// Keeps the code for as long as the process lasts, and returns its entry.
    pub fn leak(self) -> usize {
        std::mem::ManuallyDrop::new(self).entry()
    }
}

impl Drop for Placed {
    fn drop(&mut self) {
        self.region.free.borrow_mut().insert(self.range.clone());
    }
}

#[cfg(test)]
mod tests {
    use super::{ALIGNMENT, Region};

    #[test]
    fn code_is_packed_until_the_region_is_full_and_gaps_are_joined_and_reused() {
        let region = Region::new(4 * ALIGNMENT).unwrap();
        let [first, second, third, last] = [(); 4].map(|()| region.place(&[0; 10]).unwrap());
        let start = first.entry();
        assert_eq!(last.entry(), start + 3 * ALIGNMENT);
        assert!(region.place(&[0]).is_none());
        drop((first, third));
        assert!(!region.has_room_for(ALIGNMENT + 1));
        drop(second);
        assert_eq!(region.place(&[0; 3 * ALIGNMENT]).unwrap().entry(), start);
    }
}

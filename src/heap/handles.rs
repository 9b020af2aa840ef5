//! The table of the values that the host keeps alive.
//!
//! A handle is the index of a slot in the table. Handles are cloned and dropped outside the arena,
//! where the table is out of reach. So they are counted beside it, and the slot of a dropped handle is
//! cleared only before the collector looks.

use std::cell::RefCell;
use std::rc::Rc;

use gc_arena::Collect;

use super::containers::{Item, Sequence};
use super::{Context, GcValue, buffer_bytes};

/// Which slots of one table have handles.
#[derive(Default)]
struct Usage {
    /// How many handles each slot has.
    counts: Vec<usize>,
    free: Vec<usize>,
    /// How many of the first slots of `free` have been cleared.
    cleared: usize,
}

/// Keeps a value alive, from outside the arena, until this and its clones are dropped.
pub(crate) struct Handle {
    usage: Rc<RefCell<Usage>>,
    slot: usize,
}

impl Clone for Handle {
    #[inline]
    fn clone(&self) -> Self {
        self.usage.borrow_mut().counts[self.slot] += 1;
        Self {
            usage: self.usage.clone(),
            slot: self.slot,
        }
    }
}

impl Drop for Handle {
    #[inline]
    fn drop(&mut self) {
        let Usage { counts, free, .. } = &mut *self.usage.borrow_mut();
        counts[self.slot] -= 1;
        if counts[self.slot] == 0 {
            free.push(self.slot);
        }
    }
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.usage, &other.usage) && self.slot == other.slot
    }
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
struct Slot<'gc>(GcValue<'gc>);

impl Default for Slot<'_> {
    fn default() -> Self {
        Self(GcValue::VOID)
    }
}

impl<'gc> Item<'gc> for Slot<'gc> {
    const KIND: &'static str = "registry";
}

/// The address of `usage` tells one runtime's table from another's.
#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Handles<'gc> {
    slots: Sequence<'gc, Slot<'gc>>,
    #[collect(require_static)]
    usage: Rc<RefCell<Usage>>,
}

impl<'gc> Handles<'gc> {
    #[inline]
    pub fn hold(&self, cx: Context<'gc>, value: GcValue<'gc>) -> Handle {
        let usage = &mut *self.usage.borrow_mut();
        let slot = usage.free.pop().unwrap_or_else(|| self.add_slot(cx, usage));
        usage.cleared = usage.cleared.min(usage.free.len());
        usage.counts[slot] = 1;
        self.slots.set(cx, slot, Slot(value));
        Handle {
            usage: self.usage.clone(),
            slot,
        }
    }

    #[cold]
    fn add_slot(&self, cx: Context<'gc>, usage: &mut Usage) -> usize {
        usage.counts.push(0);
        self.slots.push(cx, Slot::default());
        self.slots.len() - 1
    }

    /// The value behind `handle`, unless that belongs to another table.
    #[inline]
    pub fn get(&self, handle: &Handle) -> Option<GcValue<'gc>> {
        Rc::ptr_eq(&handle.usage, &self.usage).then(|| self.slots.get(handle.slot).0)
    }

    /// Clears the slots of dropped handles, so that their values can be collected.
    pub fn scrub(&self, cx: Context<'gc>) {
        let Usage { free, cleared, .. } = &mut *self.usage.borrow_mut();
        for &slot in &free[*cleared..] {
            self.slots.set(cx, slot, Slot::default());
        }
        *cleared = free.len();
    }

    /// The size of the counts. The slots are in objects of their own.
    pub fn owned_bytes(&self) -> usize {
        let Usage { counts, free, .. } = &*self.usage.borrow();
        buffer_bytes(counts) + buffer_bytes(free)
    }
}

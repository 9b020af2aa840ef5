//! The table of the values that the host keeps alive.
//!
//! A handle is the index of a slot in the table. Handles are cloned and dropped outside the arena,
//! where the table is out of reach. So they are counted beside it, and the slot of a dropped handle is
//! cleared only before the collector looks.

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

use gc_arena::Collect;

use super::containers::{Item, Sequence};
use super::{Context, GcValue, buffer_bytes};

/// Which slots of one table have handles. The others are linked in a list, latest first.
#[derive(Default)]
struct Usage {
    slots: Vec<SlotUsage>,
    /// The head of the list, which ends at the index just past the last slot.
    first_free: usize,
    /// How many slots at the head of the list still have their old values.
    uncleared: usize,
}

struct SlotUsage {
    handles: usize,
    next_free: usize,
}

/// Keeps a value alive, from outside the arena, until this and its clones are dropped.
pub(crate) struct Handle {
    usage: Rc<RefCell<Usage>>,
    slot: usize,
}

impl Clone for Handle {
    #[inline]
    fn clone(&self) -> Self {
        self.usage.borrow_mut().slots[self.slot].handles += 1;
        Self {
            usage: self.usage.clone(),
            slot: self.slot,
        }
    }
}

impl Drop for Handle {
    #[inline]
    fn drop(&mut self) {
        let usage = &mut *self.usage.borrow_mut();
        let own = &mut usage.slots[self.slot];
        own.handles -= 1;
        if own.handles == 0 {
            own.next_free = mem::replace(&mut usage.first_free, self.slot);
            usage.uncleared += 1;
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
        let slot = usage.first_free;
        if slot >= usage.slots.len() {
            self.add_slot(cx, usage);
        }
        let own = &mut usage.slots[slot];
        (own.handles, usage.first_free) = (1, own.next_free);
        usage.uncleared = usage.uncleared.saturating_sub(1);
        self.slots.set(cx, slot, Slot(value));
        Handle {
            usage: self.usage.clone(),
            slot,
        }
    }

    #[cold]
    fn add_slot(&self, cx: Context<'gc>, usage: &mut Usage) {
        self.slots.push(cx, Slot::default());
        usage.slots.push(SlotUsage {
            handles: 0,
            next_free: self.slots.len(),
        });
    }

    /// The value behind `handle`, unless that belongs to another table.
    #[inline]
    pub fn get(&self, handle: &Handle) -> Option<GcValue<'gc>> {
        Rc::ptr_eq(&handle.usage, &self.usage).then(|| self.slots.get(handle.slot).0)
    }

    /// Clears the slots of dropped handles, so that their values can be collected.
    pub fn scrub(&self, cx: Context<'gc>) {
        let usage = &mut *self.usage.borrow_mut();
        let mut slot = usage.first_free;
        for _ in 0..mem::take(&mut usage.uncleared) {
            self.slots.set(cx, slot, Slot::default());
            slot = usage.slots[slot].next_free;
        }
    }

    /// The size of the counts. The slots are in objects of their own.
    pub fn owned_bytes(&self) -> usize {
        buffer_bytes(&self.usage.borrow().slots)
    }
}

//! Handles, by which the host keeps Scheme values alive.
//!
//! A handle is the index of a slot in a table that the collector traces. Handles are cloned and
//! dropped outside the arena, where the table is out of reach. So they are counted beside it, and the
//! slot of a dropped handle is cleared only before the collector looks.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use gc_arena::Collect;

use super::{Error, ErrorKind, Runtime};
use crate::heap::{GcValue, buffer_bytes};
use crate::printer::{self, Style};

/// Which slots of one runtime's table have handles.
#[derive(Default)]
struct Usage {
    /// How many handles each slot has.
    counts: Vec<usize>,
    free: Vec<usize>,
    /// How many of the first slots of `free` have been cleared.
    cleared: usize,
}

/// A handle to a Scheme value, which stays alive until this and its clones are dropped. Only the
/// runtime that it came from accepts it.
pub struct Value {
    usage: Rc<RefCell<Usage>>,
    slot: usize,
}

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Self {
        self.usage.borrow_mut().counts[self.slot] += 1;
        Self {
            usage: self.usage.clone(),
            slot: self.slot,
        }
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        let Usage { counts, free, .. } = &mut *self.usage.borrow_mut();
        counts[self.slot] -= 1;
        if counts[self.slot] == 0 {
            free.push(self.slot);
        }
    }
}

/// Handles are equal if one is a clone of the other.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.usage, &other.usage) && self.slot == other.slot
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Value").finish_non_exhaustive()
    }
}

/// The table of the values that the host holds. The address of `usage` identifies the runtime.
#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Handles<'gc> {
    slots: Vec<GcValue<'gc>>,
    #[collect(require_static)]
    usage: Rc<RefCell<Usage>>,
}

impl<'gc> Handles<'gc> {
    pub fn hold(&mut self, value: GcValue<'gc>) -> Value {
        let usage = &mut *self.usage.borrow_mut();
        let slot = usage.free.pop().unwrap_or_else(|| {
            std::hint::cold_path();
            usage.counts.push(0);
            self.slots.push(GcValue::VOID);
            self.slots.len() - 1
        });
        usage.cleared = usage.cleared.min(usage.free.len());
        (usage.counts[slot], self.slots[slot]) = (1, value);
        Value {
            usage: self.usage.clone(),
            slot,
        }
    }

    #[inline]
    pub fn get(&self, handle: &Value) -> Result<GcValue<'gc>, Error> {
        match Rc::ptr_eq(&handle.usage, &self.usage) {
            true => Ok(self.slots[handle.slot]),
            false => Err(foreign_value()),
        }
    }

    /// Clears the slots of dropped handles, so that their values can be collected.
    pub fn scrub(&mut self) {
        let Usage { free, cleared, .. } = &mut *self.usage.borrow_mut();
        for &slot in &free[*cleared..] {
            self.slots[slot] = GcValue::VOID;
        }
        *cleared = free.len();
    }

    pub fn owned_bytes(&self) -> usize {
        let Usage { counts, free, .. } = &*self.usage.borrow();
        buffer_bytes(&self.slots) + buffer_bytes(counts) + buffer_bytes(free)
    }
}

#[cold]
fn foreign_value() -> Error {
    Error::new(
        ErrorKind::WrongRuntime,
        "the value belongs to another runtime",
    )
}

impl Runtime {
    /// Returns the text that `write` gives for `value`.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let value = eva.value((1.5, "two", ['3']))?;
    /// assert_eq!(eva.write(&value)?, r#"(1.5 "two" (#\3))"#);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn write(&mut self, value: &Value) -> Result<String, Error> {
        self.attempt(|cx, root| {
            Ok(printer::to_string(
                cx,
                root.handles.get(value)?,
                Style::Write,
            )?)
        })
    }
}

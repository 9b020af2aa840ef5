//! Handles, by which the host keeps Scheme values alive.
//!
//! A handle is the index of a slot in a table that the collector traces. It can be dropped outside
//! the arena, where the table is out of reach, so dropping only queues the slot to be cleared.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use gc_arena::Collect;

use super::{Error, ErrorKind, Runtime};
use crate::heap::{GcValue, buffer_bytes};
use crate::printer::{self, Style};

/// The slots whose handles have been dropped, and which `Handles::scrub` has yet to clear.
type Released = RefCell<Vec<usize>>;

/// A handle to a Scheme value, which stays alive until this and its clones are dropped. Only the
/// runtime that it came from accepts it.
#[derive(Clone)]
pub struct Value(Rc<Hold>);

struct Hold {
    slot: usize,
    released: Rc<Released>,
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.released.borrow_mut().push(self.slot);
    }
}

/// Handles are equal if one is a clone of the other.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Value").finish_non_exhaustive()
    }
}

/// The table of the values that the host holds. The address of `released` identifies the runtime.
#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Handles<'gc> {
    slots: Vec<GcValue<'gc>>,
    free: Vec<usize>,
    #[collect(require_static)]
    released: Rc<Released>,
}

impl<'gc> Handles<'gc> {
    pub fn hold(&mut self, value: GcValue<'gc>) -> Value {
        self.scrub();
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(GcValue::VOID);
            self.slots.len() - 1
        });
        self.slots[slot] = value;
        Value(Rc::new(Hold {
            slot,
            released: self.released.clone(),
        }))
    }

    #[inline]
    pub fn get(&self, handle: &Value) -> Result<GcValue<'gc>, Error> {
        match Rc::ptr_eq(&handle.0.released, &self.released) {
            true => Ok(self.slots[handle.0.slot]),
            false => Err(Error::new(
                ErrorKind::WrongRuntime,
                "the value belongs to another runtime",
            )),
        }
    }

    /// Clears the slots of dropped handles, so that their values can be collected.
    pub fn scrub(&mut self) {
        for slot in self.released.borrow_mut().drain(..) {
            self.slots[slot] = GcValue::VOID;
            self.free.push(slot);
        }
    }

    pub fn owned_bytes(&self) -> usize {
        buffer_bytes(&self.slots) + buffer_bytes(&self.free)
    }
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

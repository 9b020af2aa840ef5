//! What a runtime remembers while it checks a program. `runtime::checking` has the logic.

use gc_arena::{Collect, Gc};
use hashbrown::{HashMap, HashSet};

use super::{NodeId, Unit};
use crate::heap::{Closure, Condition, Context, GcValue};

#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Check<'gc> {
    /// Each top-level procedure and form, with the unit that it was first given.
    pub code: Vec<(Closure<'gc>, Gc<'gc, Unit<'gc>>)>,
    /// The syntax errors of the top-level forms that have no tree.
    pub faults: Vec<Gc<'gc, Condition<'gc>>>,
    /// The values that each global had before its latest.
    pub old_values: HashMap<GcValue<'gc>, Vec<GcValue<'gc>>>,
    /// The globals whose values a skipped form would have given. If that is a definition which has
    /// still not run, each has its position in `code` and its closure.
    pub unknown: HashMap<GcValue<'gc>, Option<(usize, Closure<'gc>)>>,
    /// The calls of `load` whose files were checked, each as a tree's serial number and a node.
    #[collect(require_static)]
    pub followed_loads: HashSet<(u64, NodeId)>,
    /// The last transformer to be called can reach a global that skipped code may have changed.
    pub transformer_is_doubtful: bool,
    /// Some of the program could not be read, so nobody knows what it defines.
    pub has_unseen_code: bool,
}

impl<'gc> Context<'gc> {
    pub fn is_checking(self) -> bool {
        self.state.registry.borrow().check.is_some()
    }

    /// Applies `action` to the check, if this runtime is making one.
    pub fn with_check<T>(self, action: impl FnOnce(&mut Check<'gc>) -> T) -> Option<T> {
        // The action may use the registry too.
        let mut check = self.registry_mut().check.take()?;
        let result = action(&mut check);
        self.registry_mut().check = Some(check);
        Some(result)
    }
}

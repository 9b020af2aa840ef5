//! What a runtime remembers while it checks a program. `runtime::checking` has the logic.

use std::ops::Range;

use gc_arena::{Collect, Gc};
use hashbrown::{HashMap, HashSet};

use super::{Encounters, NodeId, Unit};
use crate::heap::{Closure, Condition, Context, GcValue, Global, Place, Source};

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
    /// The forms that have been skipped, and have not run since.
    pub skipped: Vec<Closure<'gc>>,
    /// The form that last gave each global its value, or would have.
    pub makers: HashMap<GcValue<'gc>, Closure<'gc>>,
    /// The imported copies of globals whose definitions were skipped. An environment does not keep a
    /// global that has no value.
    pub imported: Vec<Gc<'gc, Global<'gc>>>,
    /// The forms that were never closed.
    pub guesses: Vec<Guess<'gc>>,
    /// The calls of `load` whose files were checked, each as a tree's serial number and a node.
    #[collect(require_static)]
    pub followed_loads: HashSet<(u64, NodeId)>,
    /// The last transformer to be called can reach a global whose definition was skipped.
    pub transformer_is_doubtful: bool,
    /// Some of the program could not be read or expanded, so nobody knows what it defines.
    pub has_unseen_code: bool,
    /// This is kept only for an editor.
    pub encounters: Option<Encounters<'gc>>,
}

/// Text that has been read as if its missing brackets stood where its indentation suggests.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Guess<'gc> {
    pub source: Gc<'gc, Source>,
    /// This runs from the first bracket that was not closed to the last that was supplied.
    #[collect(require_static)]
    pub range: Range<usize>,
    /// The offsets at which brackets were supplied, in order.
    pub closers: Vec<usize>,
}

impl<'gc> Guess<'gc> {
    pub fn covers(&self, place: Place<'gc>) -> bool {
        Gc::ptr_eq(self.source, place.source) && self.range.contains(&(place.offset as usize))
    }
}

impl<'gc> Check<'gc> {
    /// Whether the program may define `global`, though the check has given it no value.
    pub fn may_define(&self, global: Gc<'gc, Global<'gc>>) -> bool {
        Global::original(global).declared.get() || self.has_unseen_code || !self.guesses.is_empty()
    }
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

//! What a runtime remembers while it rehearses a program. `runtime::rehearsal` has the logic.

use gc_arena::{Collect, Gc};
use hashbrown::HashSet;

use super::Verdict;
use crate::heap::{Closure, Context, GcValue, Global};

#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Rehearsal<'gc> {
    /// The top-level procedures, and the forms that make closures. Any of them may run later.
    pub code: Vec<Closure<'gc>>,
    /// How much of `code` has been judged with the macros as they are now.
    pub judged: usize,
    /// The macros that are used as values. A later definition may let one reach further.
    pub macro_values: HashSet<GcValue<'gc>>,
    /// The globals that `code` mentions.
    pub mentioned: HashSet<GcValue<'gc>>,
    /// The globals that some code calls, each as the global that it was imported from.
    pub called: HashSet<GcValue<'gc>>,
    /// The globals that have been given values since `code` was last judged.
    pub changed: Vec<Gc<'gc, Global<'gc>>>,
    /// The globals that code which is not rehearsed may give any value.
    pub assigned: HashSet<GcValue<'gc>>,
    #[collect(require_static)]
    pub verdict: Verdict,
}

impl Context<'_> {
    pub fn is_rehearsing(self) -> bool {
        self.state.registry.borrow().rehearsal.is_some()
    }
}

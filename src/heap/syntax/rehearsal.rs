//! What a runtime remembers while it rehearses a program. `runtime::rehearsal` has the logic.

use gc_arena::{Collect, Gc};
use hashbrown::HashSet;

use super::Verdict;
use crate::heap::{Closure, Context, GcValue, Global};

/// The run of one top-level form in a rehearsal.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Trial<'gc> {
    /// The continuation that skips the form.
    pub abandon: GcValue<'gc>,
    /// The count of steps when the trial began.
    pub start: u64,
    /// The step limit to go back to.
    pub outer_limit: u64,
}

#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Rehearsal<'gc> {
    /// The top-level procedures, and the forms that make closures. Any of them may run later.
    pub code: Vec<Closure<'gc>>,
    /// How much of `code` has been judged.
    pub judged: usize,
    /// The code that must be judged again, because a macro that it mentions has changed.
    pub outdated: Vec<Closure<'gc>>,
    /// The form that is being run, if any.
    pub trial: Option<Trial<'gc>>,
    /// How many steps the trials have taken.
    pub tried_steps: u64,
    /// A form has been skipped, so the program's data may not be what they really will be.
    pub has_skipped: bool,
    /// The macros that are used as values. A later definition may let one reach further.
    pub macro_values: HashSet<GcValue<'gc>>,
    /// The code that mentions each global, by the global that it was imported from.
    pub mentioned: hashbrown::HashMap<GcValue<'gc>, Vec<Closure<'gc>>>,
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
    /// Whether this is a rehearsal that has skipped a form.
    pub fn has_skipped_forms(self) -> bool {
        let registry = self.state.registry.borrow();
        registry
            .rehearsal
            .as_ref()
            .is_some_and(|rehearsal| rehearsal.has_skipped)
    }

    pub fn is_rehearsing(self) -> bool {
        self.state.registry.borrow().rehearsal.is_some()
    }
}

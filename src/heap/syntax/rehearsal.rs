//! What a runtime remembers while it rehearses a program. `runtime::rehearsal` has the logic.

use gc_arena::{Collect, Gc};
use hashbrown::{HashMap, HashSet};

use super::{Exposure, NodeId, Unit, Verdict};
use crate::heap::{Closure, Condition, Context, GcValue, Global};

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
    /// Every top-level procedure and form.
    pub all_code: Vec<Closure<'gc>>,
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
    /// A transformer has run that may give another expansion with the real data.
    pub has_doubtful_expansion: bool,
    /// The macros that are used as values. A later definition may let one reach further.
    pub macro_values: HashSet<GcValue<'gc>>,
    /// The code that mentions each global, by the global that it was imported from.
    pub mentioned: HashMap<GcValue<'gc>, Vec<Closure<'gc>>>,
    /// The globals that some code calls, each as the global that it was imported from.
    pub called: HashSet<GcValue<'gc>>,
    /// The globals that have been given values since `code` was last judged.
    pub changed: Vec<Gc<'gc, Global<'gc>>>,
    /// The globals that code which is not rehearsed may give any value.
    pub assigned: HashSet<GcValue<'gc>>,
    #[collect(require_static)]
    pub verdict: Verdict,
    /// This is present if the rehearsal is for finding the program's faults.
    pub check: Option<Check<'gc>>,
}

/// What a check of a program has seen so far. `runtime::checking` has the logic.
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
        let registry = self.state.registry.borrow();
        let rehearsal = registry.rehearsal.as_ref();
        rehearsal.is_some_and(|rehearsal| rehearsal.check.is_some())
    }

    /// Adds `fault` to those that the check has found.
    pub fn note_fault(self, fault: Gc<'gc, Condition<'gc>>) {
        let mut registry = self.registry_mut();
        if let Some(Rehearsal {
            check: Some(check), ..
        }) = registry.rehearsal.as_deref_mut()
        {
            check.faults.push(fault);
        }
    }

    /// Whether this is a rehearsal that has skipped a form.
    pub fn has_skipped_forms(self) -> bool {
        let registry = self.state.registry.borrow();
        registry
            .rehearsal
            .as_ref()
            .is_some_and(|rehearsal| rehearsal.has_skipped)
    }

    /// Notes that the real expansion of a macro may differ from the one that is being rehearsed.
    pub fn doubt_expansion(self) {
        if let Some(rehearsal) = &mut self.registry_mut().rehearsal {
            rehearsal.has_doubtful_expansion = true;
        }
        // It may pass a special form.
        self.demand_exposure(Exposure::Named);
    }

    pub fn is_rehearsing(self) -> bool {
        self.state.registry.borrow().rehearsal.is_some()
    }
}

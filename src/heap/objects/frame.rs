//! The local variables that a first-class environment keeps.

use gc_arena::{Collect, Gc};

use crate::heap::syntax::{Scope, VariableKey};
use crate::heap::{Environment, GcValue};

/// One local variable of a captured frame.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct FrameVariable<'gc> {
    pub key: VariableKey,
    /// The variable's cell, or its bare value if it has no cell and so cannot be assigned.
    pub content: GcValue<'gc>,
}

/// The local variables of one procedure call, as `the-environment` captures them.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct CapturedFrame<'gc> {
    pub scope: Scope<'gc>,
    /// The variables are sorted by key.
    pub variables: Box<[FrameVariable<'gc>]>,
    /// The frame that has the rest of the variables. The closures and frames inside a big scope all
    /// share one, so that they take linear space.
    pub shared: Option<Gc<'gc, Environment<'gc>>>,
}

impl<'gc> CapturedFrame<'gc> {
    pub fn content(&self, key: VariableKey) -> Option<GcValue<'gc>> {
        let mut frames =
            std::iter::successors(Some(self), |frame| frame.shared?.as_ref().frame.as_ref());
        frames.find_map(|frame| {
            let variables = &frame.variables;
            let index = variables.binary_search_by_key(&key, |variable| variable.key);
            index.ok().map(|index| variables[index].content)
        })
    }

    /// Whether this frame has the same variables as `other`, which is of the same scope.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let agrees = |variable: &FrameVariable<'gc>| {
            let content = other.content(variable.key);
            content.is_none_or(|content| content == variable.content)
        };
        self.shared.map(Gc::as_ptr) == other.shared.map(Gc::as_ptr)
            && self.variables.iter().all(agrees)
    }
}

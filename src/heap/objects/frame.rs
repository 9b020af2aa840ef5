//! The local variables that a first-class environment keeps.

use gc_arena::Collect;

use crate::heap::GcValue;
use crate::heap::syntax::{Scope, VariableKey};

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
}

impl<'gc> CapturedFrame<'gc> {
    pub fn contents(&self) -> impl Iterator<Item = GcValue<'gc>> {
        self.variables.iter().map(|variable| variable.content)
    }

    pub fn content(&self, key: VariableKey) -> Option<GcValue<'gc>> {
        let index = self
            .variables
            .binary_search_by_key(&key, |variable| variable.key);
        index.ok().map(|index| self.variables[index].content)
    }
}

//! The dynamic state, which a continuation saves and restores.

use gc_arena::{Collect, Lock};

use crate::heap::{Context, GcValue, plain_objects};

/// What `dynamic-wind`, handlers and `parameterize` have established, as lists that the prelude
/// keeps, innermost first.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct DynamicState<'gc> {
    pub winds: GcValue<'gc>,
    pub handlers: GcValue<'gc>,
    /// Pairs of a parameter and its value.
    pub bindings: GcValue<'gc>,
}

impl DynamicState<'_> {
    pub const EMPTY: Self = Self {
        winds: GcValue::NULL,
        handlers: GcValue::NULL,
        bindings: GcValue::NULL,
    };
}

plain_objects!(Lock<DynamicState<'gc>>: "dynamic-state");

impl<'gc> Context<'gc> {
    pub fn set_dynamic(self, dynamic: DynamicState<'gc>) {
        self.state.dynamic.set(self.mutation, dynamic);
    }
}

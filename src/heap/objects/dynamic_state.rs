//! The dynamic state, which a continuation saves and restores.

use gc_arena::{Collect, Lock};

use crate::heap::{Context, GcValue, plain_objects};

/// The active `dynamic-wind` calls, exception handlers and parameter bindings. Each is a Scheme
/// list that the prelude maintains, innermost first.
#[derive(Clone, Copy, PartialEq, Collect)]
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

//! Cells, which hold local variables that can be assigned.

use gc_arena::{Collect, Gc, Lock};

use crate::heap::{Context, GcValue, plain_objects};

/// Holds a variable that is assigned, so that closures and continuations share it.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct VariableCell<'gc> {
    pub value: Lock<GcValue<'gc>>,
}

plain_objects!(VariableCell<'gc>: "cell");

impl<'gc> VariableCell<'gc> {
    /// Moves the value in `register` into a new cell, unless the register already holds a cell.
    #[inline]
    pub fn ensure(cx: Context<'gc>, register: &mut GcValue<'gc>) {
        if register.unpack::<Gc<Self>>().is_none() {
            *register = cx
                .alloc(Self {
                    value: Lock::new(*register),
                })
                .into();
        }
    }
}

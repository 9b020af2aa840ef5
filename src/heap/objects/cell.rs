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
    /// Returns `content` if it is a cell, and otherwise a new cell that holds it.
    #[inline]
    pub fn around(cx: Context<'gc>, content: GcValue<'gc>) -> GcValue<'gc> {
        match content.unpack::<Gc<Self>>() {
            Some(_) => content,
            None => {
                let value = Lock::new(content);
                cx.alloc(Self { value }).into()
            }
        }
    }

    /// The value of a variable whose `content` is its cell, or its value if it has no cell yet.
    #[inline(always)]
    pub fn value_of(content: GcValue<'gc>) -> GcValue<'gc> {
        let cell = content.unpack::<Gc<Self>>();
        cell.map_or(content, |cell| cell.value.get())
    }
}

//! Weak boxes, which refer to a value without keeping it alive.

use gc_arena::Collect;

use crate::heap::{WeakValue, plain_objects};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct WeakBox<'gc>(pub WeakValue<'gc>);

plain_objects!(WeakBox<'gc>: "weak-box");

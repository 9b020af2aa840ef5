//! Multiple values, which travel together as one object.

use gc_arena::Collect;

use crate::heap::{Context, GcValue, Row, RowHead};

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct Several;

/// Any number of values but one.
pub(crate) type Values<'gc> = Row<'gc, Several>;

impl RowHead<'_> for Several {
    const KIND: &'static str = "values";
}

impl<'gc> Context<'gc> {
    pub fn values(self, values: &[GcValue<'gc>]) -> GcValue<'gc> {
        match values {
            [only] => *only,
            _ => Values::from_slice(self, Several, values).into(),
        }
    }
}

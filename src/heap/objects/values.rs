//! Multiple values, which travel together as one object.

use gc_arena::Collect;

use crate::heap::{Context, GcValue, Row, RowHead};

/// The head of a `Values` row, which needs no data.
#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct Several;

/// The result of `values` with no arguments or with several. A single value is never wrapped.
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

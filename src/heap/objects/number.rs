//! Numbers that do not fit in a value and so live in the heap.

use gc_arena::Collect;

use crate::heap::{Context, GcValue, Object};
use crate::number::{Number, Real};

/// A number that is neither a fixnum nor a float.
#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct BoxedNumber(pub Number);

impl Object<'_> for BoxedNumber {
    const KIND: &'static str = "number";

    fn owned_bytes(&self) -> usize {
        // A big integer's buffer has room for an eighth more digits, and two words.
        match self.0.heap_bytes() {
            0 => 0,
            bytes => bytes + bytes / 8 + 2 * size_of::<u64>(),
        }
    }
}

impl<'gc> Context<'gc> {
    #[inline]
    pub fn integer(self, integer: i64) -> GcValue<'gc> {
        GcValue::fixnum(integer).unwrap_or_else(|| self.alloc(BoxedNumber(integer.into())).into())
    }

    #[inline]
    pub fn number(self, number: Number) -> GcValue<'gc> {
        match number {
            Number::Real(Real::Small(integer)) => self.integer(integer),
            Number::Real(Real::Float(float)) => float.into(),
            _ => self.alloc(BoxedNumber(number)).into(),
        }
    }
}

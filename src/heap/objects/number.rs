//! Numbers that do not fit in a value and so live in the heap.

use dashu_int::{Sign, Word};
use gc_arena::{Collect, Gc};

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

impl GcValue<'_> {
    /// The value, if it is an exact integer that fits in 128 bits. Rust computes on those much faster
    /// than the tower can.
    #[inline(always)]
    pub fn as_double_word(self) -> Option<i128> {
        if let Some(integer) = self.as_fixnum() {
            return Some(integer.into());
        }
        match &self.unpack::<Gc<BoxedNumber>>()?.0 {
            &Number::Real(Real::Small(integer)) => Some(integer.into()),
            Number::Real(Real::Big(integer)) => {
                let (sign, words) = integer.as_sign_words();
                let magnitude = match *words {
                    [low] => u128::from(low),
                    [low, high] => u128::from(high) << Word::BITS | u128::from(low),
                    _ => return None,
                };
                let magnitude = i128::try_from(magnitude).ok()?;
                Some(if sign == Sign::Negative {
                    -magnitude
                } else {
                    magnitude
                })
            }
            _ => None,
        }
    }
}

impl<'gc> Context<'gc> {
    #[inline]
    pub fn double_word(self, integer: i128) -> GcValue<'gc> {
        match i64::try_from(integer) {
            Ok(small) => self.integer(small),
            Err(_) => self
                .alloc(BoxedNumber(Real::Big(integer.into()).into()))
                .into(),
        }
    }

    #[inline(always)]
    pub fn integer(self, integer: i64) -> GcValue<'gc> {
        GcValue::fixnum(integer).unwrap_or_else(|| self.boxed_integer(integer))
    }

    #[inline(never)]
    fn boxed_integer(self, integer: i64) -> GcValue<'gc> {
        self.alloc(BoxedNumber(integer.into())).into()
    }

    #[inline(always)]
    pub fn number(self, number: Number) -> GcValue<'gc> {
        match number {
            Number::Real(Real::Small(integer)) => self.integer(integer),
            Number::Real(Real::Float(float)) => float.into(),
            _ => self.alloc(BoxedNumber(number)).into(),
        }
    }
}

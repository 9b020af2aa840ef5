//! Booleans (R7RS 6.3), and void.

use super::declare::{Rest, builtins};
use crate::heap::{GcValue, Unpack};

impl<'gc> Unpack<'gc> for bool {
    const EXPECTED: &'static str = "a boolean";

    #[inline]
    fn unpack(value: GcValue<'gc>) -> Option<Self> {
        (value == GcValue::TRUE || value == GcValue::FALSE).then_some(value.is_true())
    }
}

builtins! {
    /// Tells whether `obj` is `#f`.
    #[inline(Predicate::Not)]
    "not"(_, obj: GcValue) { !obj.is_true() }

    /// Tells whether `obj` is `#t` or `#f`.
    #[direct(1)]
    "boolean?"(_, obj: GcValue) { obj.unpack::<bool>().is_some() }

    /// Tells whether the booleans are all the same.
    "boolean=?"(_, boolean1: bool, boolean2: Rest) { boolean2.chain(boolean1, |a, b| Ok(a == b))? }

    /// Tells whether `obj` is void, the value of a side effect.
    "void?"(_, obj: GcValue) { obj == GcValue::VOID }
}

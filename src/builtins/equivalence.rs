//! Equivalence predicates (R7RS 6.1).

use super::declare::builtins;
use crate::heap::GcValue;
use crate::heap::equality::{equal, eqv};

builtins! {
    /// Tells whether `obj1` and `obj2` are the same object.
    #[inline(Predicate::Eq)]
    "eq?"(_, obj1: GcValue, obj2: GcValue) { obj1 == obj2 }

    /// Tells whether `obj1` and `obj2` are the same object, or the same number of any size.
    #[inline(Predicate::Equivalent)]
    "eqv?"(_, obj1: GcValue, obj2: GcValue) { eqv(obj1, obj2) }

    /// Tells whether `obj1` and `obj2` have the same shape and contents, even if they are circular.
    #[inline(Predicate::Equivalent)]
    "equal?"(cx, obj1: GcValue, obj2: GcValue) { equal(cx, obj1, obj2)? }
}

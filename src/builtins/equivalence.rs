//! Equivalence predicates (R7RS 6.1), and an order that agrees with `eq?`.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use super::declare::builtins;
use crate::heap::equality::{equal, eqv};
use crate::heap::hashing::new_hasher;
use crate::heap::{GcValue, Record};

builtins! {
    /// Tells whether `obj1` and `obj2` are the same object.
    #[inline(Predicate::Eq)]
    "eq?"(_, obj1: GcValue, obj2: GcValue) { obj1 == obj2 }

    /// Tells whether `obj1` and `obj2` are the same object, or the same number of any size.
    #[inline(Predicate::Equivalent)]
    #[direct(2)]
    "eqv?"(_, obj1: GcValue, obj2: GcValue) { eqv(obj1, obj2) }

    /// Tells whether `obj1` and `obj2` have the same shape and contents, even if they are circular.
    #[inline(Predicate::Equivalent)]
    #[direct(2)]
    "equal?"(cx, obj1: GcValue, obj2: GcValue) { equal(cx, obj1, obj2)? }

    /// Returns -1, 0 or 1, by an arbitrary order of all objects that keeps each type together.
    "%identity-order"(_, obj1: GcValue, obj2: GcValue) { identity_key(obj1).cmp(&identity_key(obj2)) as i32 }
}

/// Objects never move, so a key stays the same for as long as its object lives.
fn identity_key(value: GcValue<'_>) -> (bool, u64, Option<u64>, u64) {
    let mut kind = new_hasher();
    discriminant(&value.view()).hash(&mut kind);
    let record_type = value
        .unpack::<Record>()
        .map(|record| GcValue::from(*record.head()).identity());
    (
        value.is_procedure(),
        kind.finish(),
        record_type,
        value.identity(),
    )
}

//! Unicode's classes of characters, from which SRFI 14 makes its standard sets.

use gc_arena::Lock;

use super::declare::{Index, builtins};
use crate::heap::{GcValue, Mutability, Symbol, Throw, Vector};

// This has `CLASSES`: the name of each class, and the code points at which it begins and ends.
include!(concat!(env!("OUT_DIR"), "/unicode.rs"));

builtins! {
    /// Counts the sorted `bounds` of a set of characters that are at most `code`. That is a member just if the
    /// count is odd.
    #[direct(2)]
    "%bounds-passed"(_, bounds: Vector, code: Index) {
        let is_passed = |bound: &Lock<GcValue>| bound.get().as_fixnum().is_some_and(|bound| bound as usize <= code.get);
        // Most text is near the start of Unicode, so the range to search is found by doubling.
        let (bounds, mut end) = (bounds.slots(), 4);
        while bounds.get(end).is_some_and(is_passed) {
            end *= 2;
        }
        bounds[..end.min(bounds.len())].partition_point(is_passed)
    }

    /// Returns a vector of the code points at which membership of `class` begins and ends in turn.
    "%class-bounds"(cx, class: Symbol) {
        let found = CLASSES.iter().find(|(name, _)| *name == class.name());
        let (_, bounds) = found.ok_or_else(|| Throw::wrong_type(1, "a class of characters", class.into()))?;
        cx.reserve_each(bounds.len(), size_of::<GcValue>())?;
        Vector::from_fn(cx, Mutability::Constant, bounds.len(), |index| bounds[index].into())
    }
}

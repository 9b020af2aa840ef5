//! Unicode's classes of characters, from which SRFI 14 makes its standard sets.

use super::declare::builtins;
use crate::heap::{GcValue, Mutability, Symbol, Throw, Vector};

// This has `CLASSES`: the name of each class, and the code points at which it begins and ends.
include!(concat!(env!("OUT_DIR"), "/unicode.rs"));

builtins! {
    /// Returns a vector of the code points at which membership of `class` begins and ends in turn.
    "%class-bounds"(cx, class: Symbol) {
        let found = CLASSES.iter().find(|(name, _)| *name == class.name());
        let (_, bounds) = found.ok_or_else(|| Throw::wrong_type(1, "a class of characters", class.into()))?;
        cx.reserve_each(bounds.len(), size_of::<GcValue>())?;
        Vector::from_fn(cx, Mutability::Constant, bounds.len(), |index| bounds[index].into())
    }
}

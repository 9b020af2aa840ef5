//! Lets the prelude refuse an argument in the words that the builtins use.

use gc_arena::Gc;

use super::declare::{Index, builtins};
use crate::heap::{GcValue, Symbol, Text, Throw};

builtins! {
    /// Raises the error for a `value` that should have been what `expected` describes.
    "%wrong-type"(_, who: Symbol, position: Index, expected: Gc<Text>, value: GcValue) {
        Err::<(), _>(Throw::wrong_type(position.get, expected.to_string(), value).by(who.name()))?
    }

    /// Raises the error for a `value` that is out of range.
    "%out-of-range"(_, who: Symbol, position: Index, value: GcValue) {
        Err::<(), _>(Throw::out_of_range(position.get, value, None).by(who.name()))?
    }
}

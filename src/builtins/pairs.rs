//! Pairs and lists (R7RS 6.4).

use super::declare::{Index, Rest, builtins};
use crate::heap::*;

builtins! {
    /// Returns the first field of `pair`.
    "car"(_, pair: Pair) { pair.car() }

    /// Returns a new list of its arguments.
    "list"(cx, obj: Rest) { cx.list(obj.iter().copied()) }

    /// Returns a new list of `count` elements, each `fill`.
    "make-list"(cx, count: Index, fill: Option<Value>) {
        cx.reserve_each(count.get, PAIR_BYTES)?;
        cx.list(std::iter::repeat_n(fill.unwrap_or(Value::VOID), count.get))
    }

    /// Applies.
    "apply"(_, proc: Value, arg: Rest) = Control::Apply;
}

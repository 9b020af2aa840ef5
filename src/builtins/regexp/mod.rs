//! Regular expressions, on `regex-automata`, for SRFI 115.
//!
//! `sre` and `classes` turn a pattern into the crate's tree, and `search` compiles that and matches
//! with it. A regexp in Scheme holds only its pattern. The prelude keeps the compiled form beside it,
//! as a cache.

mod classes;
mod search;
mod sre;

use std::rc::Rc;

use gc_arena::Gc;

use super::declare::{Index, builtins};
use crate::heap::{GcValue, HostObject, Mutability, Symbol, Text, Throw, Vector};
use search::{Compiled, Goal};

builtins! {
    /// Returns a pair of the compiled form of `sre`, and a list of the name or `#f` of each submatch.
    "%regexp-compile"(cx, who: Symbol, sre: GcValue) {
        let blame = |throw| Throw::by(throw, who.name());
        let (tree, names) = search::with_stack(|| sre::translate(cx, sre)).map_err(blame)?;
        let compiled = Compiled::new(cx, tree, names.len() + 1).map_err(blame)?;
        let bytes = compiled.bytes();
        let object = HostObject::new("compiled-regexp", Rc::new(compiled));
        object.declared_bytes.set(bytes);
        cx.cons(cx.alloc(object).into(), cx.list(names))
    }

    /// Finds up to `count` matches from `start` to `end` in `string`, or if `count` is `#f`, a match
    /// of all that. Returns `#f`, or a vector of the start and the end of each submatch of each match.
    "%regexp-find"(
        cx, who: Symbol, compiled: Gc<HostObject>, string: Gc<Text>, start: Index, end: Index,
        count: GcValue,
    ) {
        let characters = string.characters();
        let range = super::bounds::range(4, Some(start), Some(end), characters.len())?;
        let Some(matcher) = compiled.payload.downcast_ref::<Compiled>() else {
            return Err(Throw::wrong_type(2, "a compiled regexp", compiled.into()));
        };
        let goal = count.unpack::<Index>().map_or(Goal::Whole, |count| Goal::First(count.get));
        let found = matcher.find(cx, &characters, range, goal);
        let bytes = matcher.bytes();
        cx.charge(bytes.saturating_sub(compiled.declared_bytes.replace(bytes)));
        let found = found.map_err(|throw| throw.by(who.name()))?;
        let index = |at: usize| found[at].map(|index| cx.integer(index.get() as i64)).into();
        match found.len() {
            0 => None,
            len => Some(Vector::within_limits(cx, Mutability::Mutable, len, index)?),
        }
    }
}

//! JSON, on `serde_json`, for SRFI 180. Its generators and accumulators are in the prelude, which
//! leaves the reading and writing of each string and number to these builtins.

mod reading;
mod writing;

use gc_arena::Gc;

use super::declare::{Index, Rest, builtins};
use super::input::Feed;
use crate::heap::{Condition, ConditionKind, GcValue, Problem, Symbol, Text, Throw};
use crate::port::Content;

/// How deep arrays and objects may be nested. Each level takes native stack, which no limit counts.
const MAX_NESTING: usize = 10_000;

builtins! {
    /// Returns the next value from `port`, or the end-of-file object. The limits are on its nesting
    /// and its characters. Errors count lines and columns from `place`, a pair, if that is not `#f`.
    "%json-read"(cx, who: Symbol, port: GcValue, nesting: Index, characters: Index, place: GcValue) {
        let limits = reading::Limits { nesting: nesting.get.min(MAX_NESTING), characters: characters.get };
        let index = |value: GcValue| Some(value.unpack::<Index>()?.get);
        let place = place.as_pair().and_then(|place| index(place.car()).zip(index(place.cdr())));
        Feed::run(cx, Some(port), 1, Content::Text, |feed| reading::read(cx, feed, limits, place))
            .map_err(|throw| throw.by(who.name()))?
    }

    /// Returns a pair of the line and the column that the textual input `port` has reached.
    "%json-place"(cx, port: GcValue) {
        Feed::run(cx, Some(port), 1, Content::Text, |feed| {
            let (line, column) = feed.input.place();
            Ok(cx.cons(cx.integer(line as i64), cx.integer(column as i64)))
        })?
    }

    /// Returns the text for `obj`.
    "%json-text"(cx, who: Symbol, obj: GcValue) {
        writing::write(cx, obj).map_err(|throw| throw.by(who.name()))?
    }

    /// Raises an error that satisfies `json-error?`.
    "%json-fail"(_, who: Symbol, reason: Gc<Text>, irritant: Rest) {
        Err::<(), _>(fault(reason.to_string(), &irritant).by(who.name()))?
    }

    /// Tells whether `obj` is an error about JSON.
    "%json-error?"(_, obj: GcValue) {
        obj.unpack::<Gc<Condition>>().is_some_and(|error| error.kind == ConditionKind::Json)
    }
}

fn fault<'gc>(reason: String, irritants: &[GcValue<'gc>]) -> Throw<'gc> {
    Throw::new(Problem::Json(reason), irritants)
}

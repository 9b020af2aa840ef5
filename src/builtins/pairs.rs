//! Pairs and lists (R7RS 6.4).

use super::declare::{Index, Rest, builtins, expect};
use crate::heap::equality::{equal, eqv, is_equal_only_to_itself};
use crate::heap::{Context, GcValue, List, Outcome, PAIR_BYTES, Pair, Throw, Unpack};

/// Copies the pairs of `list`, which must not be circular, and makes `tail` the last cdr.
fn copy_onto<'gc>(cx: Context<'gc>, list: GcValue<'gc>, tail: GcValue<'gc>) -> GcValue<'gc> {
    let mut items = list.pairs().map(Pair::car);
    let Some(first) = items.next().map(|item| Pair::new(cx, item, tail)) else {
        return tail;
    };
    items.fold(first, |last, item| {
        let pair = Pair::new(cx, item, tail);
        last.set_cdr(cx, pair.into());
        pair
    });
    first.into()
}

/// Counts the pairs of `list`, and returns its last cdr too. That is a pair if `list` is circular.
fn walk<'gc>(cx: Context<'gc>, list: GcValue<'gc>) -> Outcome<'gc, (usize, GcValue<'gc>)> {
    let mut pairs = list.pairs();
    let count = pairs.by_ref().count();
    cx.scan(count)?;
    Ok((count, pairs.rest()))
}

/// Copies the elements of `list`, last first, into new pairs that end in `tail`.
fn reverse_onto<'gc>(cx: Context<'gc>, list: List<'gc>, tail: GcValue<'gc>) -> Outcome<'gc> {
    cx.reserve_each(list.len, PAIR_BYTES)?;
    let items = list.iter();
    Ok(items.fold(tail, |reversed, item| cx.cons(item, reversed)))
}

/// Reverses `list`, which must not be circular, in place, and makes `tail` the last cdr.
fn relink_onto<'gc>(
    cx: Context<'gc>,
    mut list: GcValue<'gc>,
    mut tail: GcValue<'gc>,
) -> GcValue<'gc> {
    while let Some(pair) = list.as_pair() {
        list = pair.cdr();
        pair.set_cdr(cx, tail);
        tail = pair.into();
    }
    tail
}

/// Returns what follows the first `index` pairs of `list`.
fn tail<'gc>(cx: Context<'gc>, list: GcValue<'gc>, index: Index<'gc>) -> Outcome<'gc> {
    /// A circular list never ends, so steps are counted during the walk, after this many pairs.
    const STRIDE: usize = 64;
    (0..index.get).try_fold(list, |rest, passed| {
        if passed % STRIDE == STRIDE - 1 {
            cx.scan(STRIDE)?;
        }
        let pair = rest.as_pair().ok_or_else(|| too_short(list, index))?;
        Ok(pair.cdr())
    })
}

fn pair_at<'gc>(
    cx: Context<'gc>,
    list: GcValue<'gc>,
    index: Index<'gc>,
) -> Outcome<'gc, Pair<'gc>> {
    let rest = tail(cx, list, index)?;
    rest.as_pair().ok_or_else(|| too_short(list, index))
}

#[cold]
fn too_short<'gc>(list: GcValue<'gc>, index: Index<'gc>) -> Throw<'gc> {
    match list.pairs().count() {
        0 if !list.is_null() => Throw::wrong_type(1, "a list", list),
        len => index.out_of_range(2, len),
    }
}

/// Calls `select` on each pair of `list` until it returns a result. Errors blame argument 2.
#[inline(always)]
fn search<'gc>(
    cx: Context<'gc>,
    list: GcValue<'gc>,
    select: impl Fn(Pair<'gc>) -> Outcome<'gc, Option<Pair<'gc>>>,
) -> Outcome<'gc, Option<Pair<'gc>>> {
    let mut pairs = list.pairs();
    let mut passed = 0;
    for pair in pairs.by_ref() {
        if let Some(found) = select(pair)? {
            cx.scan(passed)?;
            return Ok(Some(found));
        }
        passed += 1;
    }
    cx.scan(passed)?;
    if pairs.rest().is_null() {
        Ok(None)
    } else {
        Err(Throw::wrong_type(2, List::EXPECTED, list))
    }
}

#[inline(always)]
fn member<'gc>(
    cx: Context<'gc>,
    list: GcValue<'gc>,
    matches: impl Fn(GcValue<'gc>) -> Outcome<'gc, bool>,
) -> Outcome<'gc, Option<Pair<'gc>>> {
    search(cx, list, |pair| Ok(matches(pair.car())?.then_some(pair)))
}

#[inline(always)]
fn associate<'gc>(
    cx: Context<'gc>,
    alist: GcValue<'gc>,
    matches: impl Fn(GcValue<'gc>) -> Outcome<'gc, bool>,
) -> Outcome<'gc, Option<Pair<'gc>>> {
    search(cx, alist, |pair| match pair.car().as_pair() {
        Some(entry) => Ok(matches(entry.car())?.then_some(entry)),
        None => Err(Throw::wrong_type(2, "a list of pairs", alist)),
    })
}

/// Returns a function that tells whether a value is `equal?` to `obj`.
#[inline(always)]
fn equal_to<'gc>(
    cx: Context<'gc>,
    obj: GcValue<'gc>,
) -> impl Fn(GcValue<'gc>) -> Outcome<'gc, bool> {
    let needs_identity = is_equal_only_to_itself(obj);
    move |other| Ok(obj == other || (!needs_identity && equal(cx, obj, other)?))
}

builtins! {
    /// Tells whether `obj` is a pair.
    #[inline(Predicate::Pair)]
    "pair?"(_, obj: GcValue) { obj.as_pair().is_some() }

    /// Returns a new pair of `obj1` and `obj2`.
    #[inline(Primitive::Cons)]
    "cons"(cx, obj1: GcValue, obj2: GcValue) { cx.cons(obj1, obj2) }

    /// Returns the first field of `pair`.
    #[inline(Primitive::Car)]
    "car"(_, pair: Pair) { pair.car() }

    /// Returns the second field of `pair`.
    #[inline(Primitive::Cdr)]
    "cdr"(_, pair: Pair) { pair.cdr() }

    /// Stores `obj` in the first field of `pair`.
    #[inline(Primitive::SetCar)]
    "set-car!"(cx, pair: Pair, obj: GcValue) { pair.set_car(cx, obj) }

    /// Stores `obj` in the second field of `pair`.
    #[inline(Primitive::SetCdr)]
    "set-cdr!"(cx, pair: Pair, obj: GcValue) { pair.set_cdr(cx, obj) }

    /// Tells whether `obj` is the empty list.
    #[inline(Predicate::Null)]
    "null?"(_, obj: GcValue) { obj.is_null() }

    /// Tells whether `obj` is a chain of pairs that ends in the empty list.
    #[direct(1)]
    "list?"(cx, obj: GcValue) { walk(cx, obj)?.1.is_null() }

    /// Tells whether `obj` is a chain of pairs that never ends.
    "%ring?"(cx, obj: GcValue) { walk(cx, obj)?.1.as_pair().is_some() }

    /// Returns a new list of `count` elements, each `fill`.
    "make-list"(cx, count: Index, fill: Option<GcValue>) {
        cx.reserve_each(count.get, PAIR_BYTES)?;
        let (fill, mut list) = (fill.unwrap_or(GcValue::VOID), GcValue::NULL);
        cx.in_pieces(0..count.get, |piece| list = cx.list_onto(piece.map(|_| fill), list))?;
        list
    }

    /// Returns a new list of its arguments.
    #[direct(1, 2, 3, 4)]
    "list"(cx, obj: Rest) {
        cx.reserve_each(obj.len(), PAIR_BYTES)?;
        cx.list(obj.iter().copied())
    }

    /// Returns the number of elements in `list`.
    #[direct(1)]
    "length"(cx, list: List) {
        cx.scan(list.len)?;
        list.len
    }

    /// Returns the elements of all the lists in order. The last is shared, and may be any value.
    #[direct(2)]
    "append"(cx, list: Rest) {
        let Some((&last, copied)) = list.split_last() else {
            return Ok(GcValue::NULL);
        };
        let mut total = 0usize;
        for (&value, position) in copied.iter().zip(1..) {
            let len = expect::<List>(value, position)?.len;
            cx.scan(len)?;
            total = total.saturating_add(len);
        }
        cx.reserve_each(total, PAIR_BYTES)?;
        copied.iter().rfold(last, |tail, &front| copy_onto(cx, front, tail))
    }

    /// Returns a new list of the elements of `list`, last first.
    #[direct(1)]
    "reverse"(cx, list: List) { reverse_onto(cx, list, GcValue::NULL)? }

    /// Returns how many continuations have been captured so far.
    #[inline(Shortcut::ContinuationsMade)]
    "%continuations-made"(cx) { cx.integer(cx.state.meter.continuations.get()) }

    /// Reverses `gathered` onto `tail`, in place if `%continuations-made` still returns `since`.
    #[direct(3)]
    "%reverse-gathered"(cx, gathered: GcValue, tail: GcValue, since: GcValue) {
        if since.as_fixnum() == Some(cx.state.meter.continuations.get()) {
            // The caller has already paid a step for each pair.
            relink_onto(cx, gathered, tail)
        } else {
            reverse_onto(cx, expect(gathered, 1)?, tail)?
        }
    }

    /// Returns what is left of `list` after its first `k` elements.
    #[direct(2)]
    "list-tail"(cx, list: GcValue, k: Index) { tail(cx, list, k)? }

    /// Returns element `k` of `list`, counting from 0.
    #[direct(2)]
    "list-ref"(cx, list: GcValue, k: Index) { pair_at(cx, list, k)?.car() }

    /// Makes `obj` element `k` of `list`.
    "list-set!"(cx, list: GcValue, k: Index, obj: GcValue) { pair_at(cx, list, k)?.set_car(cx, obj) }

    /// Returns the first tail of `list` that starts with `obj`, by `eq?`, or `#f`.
    #[direct(2)]
    "memq"(cx, obj: GcValue, list: GcValue) { member(cx, list, |item| Ok(obj == item))? }

    /// Returns the first tail of `list` that starts with `obj`, by `eqv?`, or `#f`.
    #[direct(2)]
    "memv"(cx, obj: GcValue, list: GcValue) { member(cx, list, |item| Ok(eqv(obj, item)))? }

    /// Returns the first tail of `list` that starts with `obj`, by `equal?`, or `#f`.
    #[shown_as("member")]
    "%member"(cx, obj: GcValue, list: GcValue) { member(cx, list, equal_to(cx, obj))? }

    /// Returns the first pair in `alist` whose car is `obj`, by `eq?`, or `#f`.
    #[direct(2)]
    "assq"(cx, obj: GcValue, alist: GcValue) { associate(cx, alist, |key| Ok(obj == key))? }

    /// Returns the first pair in `alist` whose car is `obj`, by `eqv?`, or `#f`.
    #[direct(2)]
    "assv"(cx, obj: GcValue, alist: GcValue) { associate(cx, alist, |key| Ok(eqv(obj, key)))? }

    /// Returns the first pair in `alist` whose car is `obj`, by `equal?`, or `#f`.
    #[shown_as("assoc")]
    "%assoc"(cx, obj: GcValue, alist: GcValue) { associate(cx, alist, equal_to(cx, obj))? }

    /// Returns a copy of the chain of pairs `obj`, with the same elements and the same end.
    "list-copy"(cx, obj: GcValue) {
        let (len, end) = walk(cx, obj)?;
        if end.as_pair().is_some() {
            return Err(Throw::wrong_type(1, "a list that is not circular", obj));
        }
        cx.reserve_each(len, PAIR_BYTES)?;
        copy_onto(cx, obj, end)
    }
}

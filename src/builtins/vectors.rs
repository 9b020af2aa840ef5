//! Vectors (R7RS 6.8).

use std::ops::Range;

use gc_arena::Gc;

use super::bounds::range;
use super::declare::{Index, Rest, builtins};
use super::strings::collect_characters;
use crate::heap::{Context, GcValue, List, Mutability, Outcome, PAIR_BYTES, Text, Throw, Vector};

/// Returns `vector`, or fails blaming argument 1 if it is a constant.
#[inline]
fn mutable(vector: Vector<'_>) -> Outcome<'_, Vector<'_>> {
    match vector.head() {
        Mutability::Mutable => Ok(vector),
        Mutability::Constant => Err(Throw::wrong_type(1, "a mutable vector", vector.into())),
    }
}

#[inline]
fn build<'gc>(
    cx: Context<'gc>,
    len: usize,
    element: impl FnMut(usize) -> GcValue<'gc>,
) -> Outcome<'gc, Vector<'gc>> {
    Vector::within_limits(cx, Mutability::Mutable, len, element)
}

#[inline]
fn collect<'gc>(
    cx: Context<'gc>,
    len: usize,
    mut items: impl Iterator<Item = GcValue<'gc>>,
) -> Outcome<'gc, Vector<'gc>> {
    build(cx, len, |_| items.next().unwrap_or(GcValue::VOID))
}

fn within(vector: Vector<'_>, range: Range<usize>) -> impl DoubleEndedIterator<Item = GcValue<'_>> {
    vector.slots()[range].iter().map(|slot| slot.get())
}

builtins! {
    /// Tells whether `obj` is a vector.
    #[inline(Predicate::Vector)]
    "vector?"(_, obj: GcValue) { obj.as_vector().is_some() }

    /// Tells whether `vector` is not a constant.
    "%mutable-vector?"(_, vector: Vector) { matches!(vector.head(), Mutability::Mutable) }

    /// Returns a new vector of `k` elements, each `fill` or else `()`.
    #[direct(2)]
    "make-vector"(cx, k: Index, fill: Option<GcValue>) {
        let fill = fill.unwrap_or(GcValue::NULL);
        build(cx, k.get, |_| fill)?
    }

    /// Returns a new vector of its arguments.
    #[inline(Shortcut::Vector)]
    "vector"(cx, obj: Rest) { build(cx, obj.len(), |index| obj[index])? }

    /// Returns the number of elements in `vector`.
    #[inline(Shortcut::VectorLength)]
    "vector-length"(_, vector: Vector) { vector.len() }

    /// Returns element `k` of `vector`, counting from 0.
    #[inline(Primitive::VectorRef)]
    "vector-ref"(_, vector: Vector, k: Index) {
        vector.get(k.get).ok_or_else(|| k.out_of_range(2, vector.len()))?
    }

    /// Makes `obj` element `k` of `vector`.
    #[inline(Primitive::VectorSet)]
    "vector-set!"(cx, vector: Vector, k: Index, obj: GcValue) {
        mutable(vector)?.set(cx, k.get, obj).ok_or_else(|| k.out_of_range(2, vector.len()))?
    }

    /// Returns a list of the elements of `vector` from `start` to `end`.
    "vector->list"(cx, vector: Vector, start: Option<Index>, end: Option<Index>) {
        let range = range(2, start, end, vector.len())?;
        cx.reserve_each(range.len(), PAIR_BYTES)?;
        cx.list(within(vector, range))
    }

    /// Returns a new vector of the elements of `list`.
    "list->vector"(cx, list: List) { collect(cx, list.len, list.iter())? }

    /// Returns a new string of the characters in `vector` from `start` to `end`.
    "vector->string"(cx, vector: Vector, start: Option<Index>, end: Option<Index>) {
        let range = range(2, start, end, vector.len())?;
        collect_characters(cx, range.len(), within(vector, range))?
            .ok_or_else(|| Throw::wrong_type(1, "a vector of characters", vector.into()))?
    }

    /// Returns a new vector of the characters of `string` from `start` to `end`.
    "string->vector"(cx, string: Gc<Text>, start: Option<Index>, end: Option<Index>) {
        let characters = string.as_ref().characters();
        let range = range(2, start, end, characters.len())?;
        collect(cx, range.len(), characters.within(range).map(GcValue::from))?
    }

    /// Returns a new vector of the elements of `vector` from `start` to `end`.
    "vector-copy"(cx, vector: Vector, start: Option<Index>, end: Option<Index>) {
        let slots = &vector.slots()[range(2, start, end, vector.len())?];
        build(cx, slots.len(), |index| slots[index].get())?
    }

    /// Copies the elements of `from` between `start` and `end` into `to`, beginning at `at`.
    "vector-copy!"(
        cx, to: Vector, at: Index, from: Vector, start: Option<Index>, end: Option<Index>,
    ) {
        let source = range(4, start, end, from.len())?;
        let target = at.span(2, source.len(), mutable(to)?.len())?;
        cx.scan(source.len())?;
        // Within one vector, each element must be read before it is overwritten.
        let is_moving_up = target.start > source.start;
        let moves = target.zip(&from.slots()[source]);
        if is_moving_up {
            for (index, slot) in moves.rev() {
                to.set(cx, index, slot.get());
            }
        } else {
            for (index, slot) in moves {
                to.set(cx, index, slot.get());
            }
        }
    }

    /// Returns a new vector of the elements of all the vectors in order.
    "vector-append"(cx, vector: Rest) {
        let len = vector.each::<Vector>().try_fold(0usize, |len, part| {
            part.map(|part| len.saturating_add(part.len()))
        })?;
        let parts = vector.iter().filter_map(|part| part.as_vector());
        collect(cx, len, parts.flat_map(Vector::iter))?
    }

    /// Makes `fill` every element of `vector` from `start` to `end`.
    "vector-fill!"(cx, vector: Vector, fill: GcValue, start: Option<Index>, end: Option<Index>) {
        let range = range(3, start, end, mutable(vector)?.len())?;
        cx.scan(range.len())?;
        for index in range {
            vector.set(cx, index, fill);
        }
    }
}

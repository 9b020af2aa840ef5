//! What a list stands for, when the Rust type does not say.
//!
//! Under `tag`, `flatten` and `untagged`, serde copies a value before it knows the type. But `(line a
//! b)` may be a variant or a sequence, and `((circle 1) (square 2))` a struct or a sequence of
//! variants. So a list that Eva writes carries its layout, if the plain reading would be wrong. It is
//! kept where a list from a source file keeps its place, and no program can see it.

use gc_arena::Gc;

use crate::heap::{Context, GcValue, Pair, Place, Source};

/// One way to read a list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layout {
    Sequence,
    /// `((field . value) ...)`
    Fields,
    /// `(name value)`
    NewtypeVariant,
    /// `(name value ...)`
    TupleVariant,
    /// `(name (field . value) ...)`
    StructVariant,
}

use Layout::{Fields, NewtypeVariant, Sequence, StructVariant, TupleVariant};

/// The layouts that a list could have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidates {
    /// The reading that is tried first.
    pub plain: Layout,
    /// Every reading, from the likeliest once the plain one has failed.
    pub all: &'static [Layout],
}

impl Candidates {
    pub fn of(items: &[GcValue<'_>]) -> Self {
        let is_name = |item: &GcValue| item.as_symbol().is_some();
        let is_entry = |item: &GcValue| item.as_pair().is_some_and(|entry| is_name(&entry.car()));
        let is_dotted = |item: &GcValue| {
            item.as_pair()
                .is_some_and(|entry| entry.cdr().as_pair().is_none() && !entry.cdr().is_null())
        };
        let (plain, all): (_, &[_]) = match items {
            [] => (Sequence, &[Sequence, Fields]),
            _ if items.iter().all(is_entry) => match items.iter().any(is_dotted) {
                true => (Fields, &[Fields]),
                false => (Fields, &[Sequence, Fields]),
            },
            [first, ..] if !is_name(first) => (Sequence, &[Sequence]),
            [_] => (Sequence, &[Sequence, StructVariant, TupleVariant]),
            [_, rest @ ..] if rest.iter().all(is_entry) => match rest {
                _ if rest.iter().any(is_dotted) => (StructVariant, &[StructVariant]),
                [_] => (
                    Sequence,
                    &[NewtypeVariant, StructVariant, Sequence, TupleVariant],
                ),
                _ => (Sequence, &[StructVariant, Sequence, TupleVariant]),
            },
            [_, _] => (Sequence, &[NewtypeVariant, Sequence, TupleVariant]),
            _ if items.iter().all(|item| is_name(item) || is_entry(item)) => {
                (Sequence, &[Sequence, TupleVariant])
            }
            _ => (Sequence, &[TupleVariant, Sequence]),
        };
        Self { plain, all }
    }
}

/// Makes a list of `items` that is read back with `layout`. `marker` is the runtime's source for such
/// marks, which is made when it is first needed.
pub(super) fn list_with<'gc>(
    cx: Context<'gc>,
    marker: &mut Option<Gc<'gc, Source>>,
    items: &[GcValue<'gc>],
    layout: Layout,
) -> GcValue<'gc> {
    let ([first, rest @ ..], false) = (items, Candidates::of(items).plain == layout) else {
        return cx.list(items.iter().copied());
    };
    let source = *marker.get_or_insert_with(|| {
        cx.alloc(Source {
            name: "<serde>".into(),
            path: None,
            first_line: 1,
            // The offset of a mark is its layout, and must lie within the text.
            text: " ".repeat(StructVariant as usize).into(),
        })
    });
    let offset = layout as u32;
    Pair::new_placed(
        cx,
        *first,
        cx.list(rest.iter().copied()),
        Place { source, offset },
        offset,
    )
    .into()
}

/// The layout that `list_with` gave to `list`, if it is still one of the `candidates`.
pub(super) fn marked<'gc>(
    list: GcValue<'gc>,
    marker: Option<Gc<'gc, Source>>,
    candidates: Candidates,
) -> Option<Layout> {
    let (place, marker) = (list.place()?, marker?);
    let mut layouts = candidates.all.iter().copied();
    layouts.find(|&layout| Gc::ptr_eq(place.source, marker) && layout as u32 == place.offset)
}

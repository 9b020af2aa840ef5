//! What a list stands for, when the Rust type does not say.
//!
//! Under `tag`, `flatten` and `untagged`, serde copies a value before it knows the type. But `(line a
//! b)` may be a variant or a sequence, and `((circle 1) (square 2))` a struct or a sequence of
//! variants. A script's list gets one fixed reading, the *plain* one. If that would be wrong for a list
//! that Eva writes, the list is marked with its layout. The mark is kept in the field where a list from
//! a source file keeps its place, so it takes no table, dies with the list, and is seen by no program.

use gc_arena::Gc;

use crate::heap::{Context, GcValue, Pair, Place, Source};

/// One way to read a list.
#[derive(Clone, Copy, PartialEq, Eq)]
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

/// The layout of a list of `items` that has no mark.
pub(super) fn plain(items: &[GcValue<'_>]) -> Layout {
    let is_entry = |item: &GcValue| {
        item.as_pair()
            .and_then(|entry| entry.car().as_symbol())
            .is_some()
    };
    match !items.is_empty() && items.iter().all(is_entry) {
        true => Fields,
        false => Sequence,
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
    let ([first, rest @ ..], false) = (items, plain(items) == layout) else {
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

/// The layout that `list_with` marked `list` with, if any.
pub(super) fn marked<'gc>(list: GcValue<'gc>, marker: Option<Gc<'gc, Source>>) -> Option<Layout> {
    let (place, marker) = (list.place()?, marker?);
    let mut layouts = [Sequence, NewtypeVariant, TupleVariant, StructVariant].into_iter();
    layouts.find(|&layout| Gc::ptr_eq(place.source, marker) && layout as u32 == place.offset)
}

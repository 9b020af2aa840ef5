//! A program's questions about the heap as a whole, and their answers as Scheme data.

use crate::heap::{CensusRow, Context, Description, GcValue, Outcome, PAIR_BYTES, Path};

/// What a program has asked about the heap.
pub(crate) enum Question {
    /// How many objects of each type are alive, and how many bytes do they take?
    Census,
    /// What keeps the object at this address alive? An immediate value has no address.
    Retainers(Option<usize>),
}

/// Makes a list of `(type count bytes)`.
pub(crate) fn census_list<'gc>(cx: Context<'gc>, rows: &[CensusRow]) -> GcValue<'gc> {
    cx.list(rows.iter().map(|row| {
        cx.list([
            cx.symbol(row.kind),
            cx.integer(row.count as i64),
            cx.integer(row.bytes as i64),
        ])
    }))
}

/// Makes a list of the root's name and then of each object on the way.
pub(crate) fn path_list<'gc>(cx: Context<'gc>, path: &Path) -> Outcome<'gc> {
    cx.reserve_each(path.objects.len(), PAIR_BYTES)?;
    let describe = |description| cx.work(1).map(|()| describe(cx, description));
    let descriptions = path.descriptions.iter().map(describe);
    let descriptions = descriptions.collect::<Outcome<Vec<_>>>()?;
    let mut list = GcValue::NULL;
    for object in path.objects.iter().rev() {
        cx.work(1)?;
        list = cx.cons(descriptions[object.index()], list);
    }
    Ok(cx.cons(cx.symbol(path.root), list))
}

/// An object's type, or a list of its type and its name.
pub(crate) fn describe<'gc>(cx: Context<'gc>, description: &Description) -> GcValue<'gc> {
    let kind = cx.symbol(description.kind);
    let named = |label| cx.list([kind, cx.symbol(label)]);
    description.label.as_deref().map_or(kind, named)
}

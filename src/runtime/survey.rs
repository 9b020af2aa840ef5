//! Answers about the heap as a whole, made from the list of live objects that `Heap::survey` gives.

use std::collections::VecDeque;

use hashbrown::HashMap;

use crate::heap::{Context, GcValue, Surveyed};

/// What a program has asked about the heap.
pub(crate) enum Question {
    /// How many objects of each type are alive, and how many bytes do they take?
    Census,
    /// What keeps the object at this address alive? An immediate value has no address.
    Retainers(Option<usize>),
}

/// The name of a root, and the addresses of the objects that it refers to.
pub(crate) type NamedRoot = (&'static str, Vec<usize>);

/// Answers `question` about the live `objects`. Of two equally short paths to an object, the one
/// from the earlier of the `roots` is given.
pub(crate) fn answer<'gc>(
    cx: Context<'gc>,
    question: Question,
    objects: &[Surveyed],
    roots: impl FnOnce() -> Vec<NamedRoot>,
) -> GcValue<'gc> {
    match question {
        Question::Census => census(cx, objects),
        Question::Retainers(address) => address
            .and_then(|address| path_to(cx, objects, &roots(), address))
            .unwrap_or(GcValue::FALSE),
    }
}

/// Makes a list of `(type count bytes)`, with the type that takes the most bytes first.
fn census<'gc>(cx: Context<'gc>, objects: &[Surveyed]) -> GcValue<'gc> {
    let mut totals = HashMap::<&str, (usize, usize)>::new();
    for object in objects {
        let (count, bytes) = totals.entry(object.kind).or_default();
        (*count, *bytes) = (*count + 1, *bytes + object.bytes);
    }
    let mut rows: Vec<_> = totals.into_iter().collect();
    rows.sort_by_key(|&(kind, (_, bytes))| (std::cmp::Reverse(bytes), kind));
    let row = |(kind, (count, bytes)): (&str, (usize, usize))| {
        cx.list([
            cx.symbol(kind),
            cx.integer(count as i64),
            cx.integer(bytes as i64),
        ])
    };
    cx.list(rows.into_iter().map(row))
}

/// The root or the object from which the search first reached an object.
#[derive(Clone, Copy)]
enum Origin {
    Root(&'static str),
    Object(usize),
}

/// Finds a shortest path from a root to the object at `target`. The path is a list of the root's
/// name and then each object on the way: its type, or a list of its type and its name.
fn path_to<'gc>(
    cx: Context<'gc>,
    objects: &[Surveyed],
    roots: &[NamedRoot],
    target: usize,
) -> Option<GcValue<'gc>> {
    let indices: HashMap<_, _> = objects
        .iter()
        .enumerate()
        .map(|(index, object)| (object.address, index))
        .collect();
    let target = *indices.get(&target)?;
    let mut origins = vec![None; objects.len()];
    let starts = roots.iter().flat_map(|(name, addresses)| {
        addresses
            .iter()
            .map(|&address| (address, Origin::Root(name)))
    });
    let mut queue: VecDeque<_> = starts.collect();
    while origins[target].is_none() {
        let (address, origin) = queue.pop_front()?;
        if let Some(&index) = indices
            .get(&address)
            .filter(|&&index| origins[index].is_none())
        {
            origins[index] = Some(origin);
            queue.extend(
                objects[index]
                    .references
                    .iter()
                    .map(|&address| (address, Origin::Object(index))),
            );
        }
    }
    let (mut path, mut step) = (GcValue::NULL, Origin::Object(target));
    loop {
        let index = match step {
            Origin::Root(name) => return Some(cx.cons(cx.symbol(name), path)),
            Origin::Object(index) => index,
        };
        let Surveyed { kind, label, .. } = &objects[index];
        let kind = cx.symbol(kind);
        path = cx.cons(
            label
                .as_ref()
                .map_or(kind, |label| cx.list([kind, cx.symbol(label)])),
            path,
        );
        step = origins[index]?;
    }
}

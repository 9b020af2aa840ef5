//! Answers about the heap as a whole, which only a full collection can give.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::Runtime;
use crate::heap::{Context, GcValue, Surveyed, references};

pub(super) enum Question {
    Census,
    /// Of the object at this address, if the value has one.
    Retainers(Option<usize>),
}

impl Runtime {
    /// Gives the machine the answer that it waits for.
    pub(super) fn survey(&mut self, question: Question) {
        let objects = self.heap.survey();
        self.enter(|cx, root| {
            let answer = match question {
                Question::Census => census(cx, &objects),
                Question::Retainers(address) => {
                    // A program's own variables make the most useful path, so they come first.
                    let roots = [
                        ("top-level", references(&cx.state.top_level)),
                        (
                            "stack",
                            [references(&root.machine), references(&root.waiting)].concat(),
                        ),
                        ("host", references(&root.handles)),
                        ("runtime", references(cx.state)),
                    ];
                    address
                        .and_then(|address| path_to(cx, &objects, &roots, address))
                        .unwrap_or(GcValue::FALSE)
                }
            };
            root.machine.answer(answer);
        });
    }
}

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

/// How a search came to an object.
#[derive(Clone, Copy)]
enum Origin {
    Root(&'static str),
    Object(usize),
}

/// The root's name, then each object on the way: its type, or a list of that and its name.
fn path_to<'gc>(
    cx: Context<'gc>,
    objects: &[Surveyed],
    roots: &[(&'static str, Vec<usize>)],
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

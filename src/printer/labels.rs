//! Finding the objects that need datum labels.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use crate::heap::{Context, GcValue, Outcome, View};

/// Which objects get labels.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sharing {
    None,
    Cycles,
    All,
}

/// The child of `value` at `index`. Only children that are printed with `value` count.
pub(super) fn part(value: GcValue<'_>, index: usize) -> Option<GcValue<'_>> {
    value.address()?;
    match value.view() {
        View::Pair(pair) => [pair.car(), pair.cdr()].get(index).copied(),
        View::Vector(vector) => vector.get(index),
        View::Record(record) => record.get(index),
        View::Values(values) => values.get(index),
        View::Condition(error) => [error.message, error.irritants].get(index).copied(),
        _ => None,
    }
}

fn has_parts(value: GcValue<'_>) -> bool {
    part(value, 0).is_some()
}

pub(super) enum Label {
    /// The object is met for the first time.
    Definition(usize),
    Reference(usize),
}

#[derive(Default)]
pub(super) struct Labels<'gc> {
    /// The objects that need a label. Each gets its number when it is first printed.
    numbers: HashMap<GcValue<'gc>, Option<usize>>,
    defined: usize,
}

impl<'gc> Labels<'gc> {
    /// Finds every object under `root` that needs a label.
    pub fn find(cx: Context<'gc>, root: GcValue<'gc>, sharing: Sharing) -> Outcome<'gc, Self> {
        let mut labels = Self::default();
        if sharing == Sharing::None || !has_parts(root) {
            return Ok(labels);
        }
        let mut budget = Budget::new(cx);
        if sharing == Sharing::All || may_have_cycle(root, &mut budget)? {
            labels.search(root, sharing, |scratch| budget.step(scratch))?;
        }
        Ok(labels)
    }

    /// Like `find`, but gives up after `steps` steps, for output that will be cut short anyway.
    pub fn find_nearby(root: GcValue<'gc>, sharing: Sharing, mut steps: usize) -> Self {
        let mut labels = Self::default();
        if sharing != Sharing::None {
            let countdown = |_| steps.checked_sub(1).map(|left| steps = left).ok_or(());
            labels.search(root, sharing, countdown).unwrap_or_default();
        }
        labels
    }

    /// Searches depth first for objects to label. Every cycle has an object that is met again while
    /// it is still on the path from the root.
    fn search<E>(
        &mut self,
        root: GcValue<'gc>,
        sharing: Sharing,
        mut step: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut is_on_path = HashMap::<_, _>::from_iter([(root, true)]);
        let mut path = vec![(root, 0)];
        while let Some((object, index)) = path.pop() {
            step(is_on_path.allocation_size() + size_of_val(&*path))?;
            let Some(next) = part(object, index) else {
                is_on_path.insert(object, false);
                continue;
            };
            path.push((object, index + 1));
            if part(next, 0).is_none() {
                continue;
            }
            match is_on_path.entry(next) {
                Entry::Vacant(entry) => {
                    entry.insert(true);
                    path.push((next, 0));
                }
                Entry::Occupied(entry) if *entry.get() || sharing == Sharing::All => {
                    self.numbers.insert(next, None);
                }
                Entry::Occupied(_) => {}
            }
        }
        Ok(())
    }

    pub fn contains(&self, value: GcValue<'gc>) -> bool {
        self.numbers.contains_key(&value)
    }

    /// The label to print for this occurrence of `value`.
    pub fn meet(&mut self, value: GcValue<'gc>) -> Option<Label> {
        let number = self.numbers.get_mut(&value)?;
        Some(number.map(Label::Reference).unwrap_or_else(|| {
            self.defined += 1;
            Label::Definition(*number.insert(self.defined - 1))
        }))
    }
}

/// A quick test that needs no table of visited objects. It walks `root` as a tree, and watches for
/// a repeat by Brent's method. A cycle always gives `true`, and shared structure sometimes does.
fn may_have_cycle<'gc>(root: GcValue<'gc>, budget: &mut Budget<'gc>) -> Outcome<'gc, bool> {
    let mut checkpoint = root;
    let mut visited = 1_usize;
    let mut waiting = Vec::new();
    let mut current = Some((root, 0));
    while let Some((object, index)) = current.take().or_else(|| waiting.pop()) {
        budget.step(size_of_val(&*waiting))?;
        let Some(next) = part(object, index) else {
            continue;
        };
        if !has_parts(next) {
            current = Some((object, index + 1));
            continue;
        }
        if next == checkpoint {
            return Ok(true);
        }
        visited += 1;
        if visited.is_power_of_two() {
            checkpoint = next;
        }
        if part(object, index + 1).is_some() {
            waiting.push((object, index + 1));
        }
        current = Some((next, 0));
    }
    Ok(false)
}

/// Charges a search against the step limit, and its growing tables against the heap limit.
pub(super) struct Budget<'gc> {
    cx: Context<'gc>,
    reserved: usize,
}

impl<'gc> Budget<'gc> {
    pub fn new(cx: Context<'gc>) -> Self {
        Self { cx, reserved: 0 }
    }

    pub fn step(&mut self, scratch_bytes: usize) -> Outcome<'gc, ()> {
        if scratch_bytes > self.reserved {
            self.reserved = scratch_bytes + scratch_bytes / 2;
            self.cx.reserve(self.reserved)?;
        }
        self.cx.work(1)
    }
}

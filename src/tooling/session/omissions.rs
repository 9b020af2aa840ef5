//! What cannot be saved: how it is reported, and what stands in for it afterwards.

use std::fmt;
use std::rc::Rc;

use gc_arena::Gc;
use hashbrown::HashMap;

use super::Item;
use crate::api::without_controls;
use crate::heap::{Context, GcValue, Global, HostObject, View};

/// How many steps are kept at each end of a long path.
const PATH_END: usize = 4;

/// What the description of a host's procedure has before its name.
pub(super) const HOST_PROCEDURE: &str = "host procedure ";

/// Objects of one kind that one variable leads to, and that a session does not hold. Each comes back
/// as a stand-in, such as `#<unsaved port>`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Omission {
    /// Their kind, such as `port` or `continuation`.
    pub kind: String,
    /// The name of the variable, and then the steps from its value to the first of them.
    pub path: Vec<String>,
    /// How many there are.
    pub count: usize,
}

impl fmt::Display for Omission {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("the {} at {}", self.kind, self.path.join(" -> "));
        formatter.write_str(&without_controls(&text))?;
        match self.count {
            1 => Ok(()),
            count => write!(formatter, ", and {} more from there", count - 1),
        }
    }
}

/// The payload of a stand-in, which is the kind of object that it stands for.
struct StandIn(String);

pub(super) fn stand_in<'gc>(cx: Context<'gc>, kind: &str) -> GcValue<'gc> {
    let payload = Rc::new(StandIn(kind.into()));
    cx.alloc(HostObject::new(format!("unsaved {kind}"), payload))
        .into()
}

/// The kind of object that `object` stands in for, if it is a stand-in.
pub(super) fn stands_for<'a>(object: &'a HostObject<'_>) -> Option<&'a str> {
    Some(&object.payload.downcast_ref::<StandIn>()?.0)
}

/// Groups the `omitted` items by their kind and by the last global on the way to them. `parents` has,
/// for each of `items`, the index of an earlier one that refers to it, or else its own.
pub(super) fn report<'gc>(
    items: &[Item<'gc>],
    parents: &[u32],
    omitted: Vec<(usize, Rc<str>)>,
) -> Vec<Omission> {
    let needed = omitted.last().map_or(0, |&(index, _)| index + 1);
    let mut roots: Vec<u32> = Vec::with_capacity(needed);
    for (index, &parent) in parents[..needed].iter().enumerate() {
        let is_root = parent as usize == index || as_global(items[index]).is_some();
        roots.push(match is_root {
            true => index as u32,
            false => roots[parent as usize],
        });
    }
    let (mut omissions, mut groups) = (Vec::new(), HashMap::new());
    for (index, kind) in omitted {
        let root = roots[index] as usize;
        let group = *groups.entry((root, kind.clone())).or_insert_with(|| {
            omissions.push(Omission {
                kind: kind.to_string(),
                path: path(items, parents, root, index),
                count: 0,
            });
            omissions.len() - 1
        });
        omissions[group].count += 1;
    }
    omissions
}

fn as_global(item: Item<'_>) -> Option<Gc<'_, Global<'_>>> {
    match item {
        Item::Value(value) => value.unpack(),
        _ => None,
    }
}

fn path(items: &[Item<'_>], parents: &[u32], root: usize, mut index: usize) -> Vec<String> {
    let mut runs: Vec<(String, usize)> = Vec::new();
    while index != root {
        let parent = parents[index] as usize;
        match (step(items[parent], items[index]), runs.last_mut()) {
            (Some(step), Some((last, times))) if step == *last => *times += 1,
            (step, _) => runs.extend(step.map(|step| (step, 1))),
        }
        index = parent;
    }
    let name = as_global(items[root]).map_or("a library", |global| global.name.name());
    let steps = runs.into_iter().rev().map(|(step, times)| match times {
        1 => step,
        _ => format!("{step} ({times} times)"),
    });
    let mut path: Vec<_> = std::iter::once(name.to_owned()).chain(steps).collect();
    if path.len() > 2 * PATH_END + 1 {
        path.splice(PATH_END..path.len() - PATH_END, ["...".to_owned()]);
    }
    path
}

/// Says which part of `parent` is `child`, unless a program would not know that step.
fn step<'gc>(parent: Item<'gc>, child: Item<'gc>) -> Option<String> {
    let (Item::Value(parent), Item::Value(child)) = (parent, child) else {
        return matches!(parent, Item::Unit(_)).then(|| "code".into());
    };
    let is_child = |part| part == child;
    Some(match parent.view() {
        View::Pair(pair) if pair.car() == child => "car".into(),
        View::Pair(_) => "cdr".into(),
        View::Vector(vector) => format!("element {}", vector.iter().position(is_child)?),
        View::Record(record) => {
            let field = record
                .head()
                .fields
                .get(record.iter().position(is_child)?)?;
            format!("field {}", field.name())
        }
        View::Closure(closure) => {
            let (code, index) = (closure.code(), closure.iter().position(is_child)?);
            let tree = code.unit.as_ref().tree.as_ref()?;
            let variable = tree.variable_for(code.captures().nth(index)?.key)?;
            let name = tree.variables.get(variable.index())?.name;
            format!("variable {}", name.name())
        }
        View::Table => "table entry".into(),
        View::Promise => "promise".into(),
        View::Parameter => "parameter".into(),
        View::Environment => "environment".into(),
        View::Macro(_) => "macro".into(),
        View::Condition(_) => "error object".into(),
        View::WeakBox | View::Ephemeron => "weak reference".into(),
        _ => return None,
    })
}

//! The paths from the roots to one object, or to all the objects of a type.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::NamedRoot;
use super::graph::{Arrival, Check, Graph, Node};
use crate::heap::Stop;
use crate::heap::containers::Position;
use crate::heap::gc::AnyObject;

/// How many shapes of path are told apart, and how long they may be. Past either limit a path ends in
/// `...`, so that the shapes take little memory however irregular the heap is.
const MAX_SHAPES: usize = 1 << 15;
const MAX_SHAPE_LEN: usize = 24;

/// What a path shows of an object.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Description {
    pub kind: &'static str,
    pub label: Option<String>,
}

/// A chain of references from a root to an object.
pub(crate) struct Path {
    pub root: &'static str,
    /// Each description that occurs in the path, once.
    pub descriptions: Vec<Description>,
    /// For each object in turn, the position of its description.
    pub objects: Vec<Position>,
}

/// A way in which many objects are reached.
pub(crate) struct CommonPath {
    pub count: usize,
    /// The root, and then each object. A stretch that repeats is there once.
    pub steps: Vec<Description>,
}

impl Description {
    const ELLIPSIS: Self = Self {
        kind: "...",
        label: None,
    };

    fn of(object: &dyn AnyObject) -> Self {
        Self {
            kind: object.kind(),
            label: object.name(),
        }
    }
}

/// Finds a shortest path to the object at `target`.
pub(super) fn shortest(
    mut graph: Graph<'_>,
    target: usize,
    roots: &[NamedRoot],
    check: Check<'_>,
) -> Result<Option<Path>, Stop> {
    let Some(mut position) = graph.find(target) else {
        return Ok(None);
    };
    // A node's note is its parent. The objects of a root name themselves.
    let noting = &mut |arrival: Arrival<'_>| arrival.parent.unwrap_or(arrival.position);
    for &address in roots.iter().flat_map(|(_, addresses)| addresses) {
        graph.reach(address, None, noting, check)?;
    }
    while graph.node(position).note.is_none() {
        if !graph.advance(noting, check)? {
            return Ok(None);
        }
    }
    graph.drop_index();
    let (mut descriptions, mut objects) = (Vec::new(), Vec::new());
    let mut known = HashMap::new();
    let start = loop {
        check()?;
        let Node { object, note, .. } = *graph.node(position);
        if !object.is_part() {
            objects.push(
                *known
                    .entry(Description::of(object))
                    .or_insert_with_key(|new| {
                        descriptions.push(new.clone());
                        Position::new(descriptions.len() - 1)
                    }),
            );
        }
        match note.filter(|&parent| parent != position) {
            Some(parent) => position = parent,
            None => break object.address(),
        }
    };
    objects.reverse();
    let root = roots.iter().find(|(_, held)| held.contains(&start));
    Ok(root.map(|&(root, _)| Path {
        root,
        descriptions,
        objects,
    }))
}

/// Groups the objects of the type `name` by the shapes of their shortest paths. An object counts for
/// the first of the `roots` that leads to it.
pub(super) fn commonest(
    mut graph: Graph<'_>,
    name: &str,
    roots: &[NamedRoot],
    check: Check<'_>,
) -> Result<Vec<CommonPath>, Stop> {
    let mut shapes = Shapes::default();
    for &(kind, ref addresses) in roots {
        let root = shapes.add(None, Description { kind, label: None });
        let noting = &mut |Arrival {
                               object,
                               parent_note,
                               ..
                           }: Arrival<'_>| {
            let before = parent_note.unwrap_or(root);
            if object.is_part() {
                return before;
            }
            let shape = shapes.after(before, Description::of(object));
            let is_sought = object.kind() == name || object.variety_name() == Some(name);
            shapes.all[shape.index()].count += usize::from(is_sought);
            shape
        };
        for &address in addresses {
            graph.reach(address, None, noting, check)?;
        }
        while graph.advance(noting, check)? {}
    }
    drop(graph);
    let counted = (0..shapes.all.len()).filter(|&index| shapes.all[index].count > 0);
    let mut paths = Vec::from_iter(counted.map(|index| {
        let mut steps = Vec::from_iter(
            shapes
                .back_from(Position::new(index))
                .map(|(_, shape)| shape.last.clone()),
        );
        steps.reverse();
        CommonPath {
            count: shapes.all[index].count,
            steps,
        }
    }));
    paths.sort_by(|one, other| {
        (Reverse(one.count), &one.steps).cmp(&(Reverse(other.count), &other.steps))
    });
    Ok(paths)
}

/// The types of the objects along a path, with its repetitions taken out. So all the elements of a list
/// have one shape, and so have the nodes of a ring.
struct Shape {
    before: Option<Position>,
    last: Description,
    /// How many of the objects that are sought have this shape.
    count: usize,
}

#[derive(Default)]
struct Shapes {
    all: Vec<Shape>,
    /// Where one more step leads from each shape.
    steps: HashMap<(usize, Description), Position>,
}

impl Shapes {
    fn add(&mut self, before: Option<Position>, last: Description) -> Position {
        self.all.push(Shape {
            before,
            last,
            count: 0,
        });
        Position::new(self.all.len() - 1)
    }

    /// Lists `shape`, and then each shorter one that it starts with.
    fn back_from(&self, shape: Position) -> impl Iterator<Item = (Position, &Shape)> {
        let positions = std::iter::successors(Some(shape), |shape| self.all[shape.index()].before);
        positions.map(|position| (position, &self.all[position.index()]))
    }

    /// The shape of a path that has the shape `before`, and then goes on to `next`.
    fn after(&mut self, before: Position, next: Description) -> Position {
        let step = (before.index(), next);
        if let Some(&known) = self.steps.get(&step) {
            return known;
        }
        let (last, next) = (&self.all[before.index()].last, &step.1);
        if last == next || *last == Description::ELLIPSIS {
            return before;
        }
        // A step that the path has taken before closes a loop, and the path is back where it was then.
        let is_same_step = |shape: &Shape| {
            shape.last == *next
                && shape
                    .before
                    .is_some_and(|from| self.all[from.index()].last == *last)
        };
        if let Some((earlier, _)) = self
            .back_from(before)
            .find(|(_, shape)| is_same_step(shape))
        {
            return earlier;
        }
        let is_too_much =
            self.all.len() >= MAX_SHAPES || self.back_from(before).count() >= MAX_SHAPE_LEN;
        if is_too_much && *next != Description::ELLIPSIS {
            return self.after(before, Description::ELLIPSIS);
        }
        let shape = self.add(Some(before), next.clone());
        self.steps.insert(step, shape);
        shape
    }
}

//! Questions about the heap as a whole: what is alive, and why.
//!
//! Each marks the heap while the program waits, and watches the objects go by. A census only adds
//! them up. The search for a path keeps 24 bytes for each, and an index of 6 to 12 more.

use std::cmp::Reverse;

use gc_arena::Rootable;
use gc_arena::arena::Root;
use hashbrown::{HashMap, HashTable};

use super::budget::Budget;
use super::collector::UNPACED_VISITS;
use super::marking::{Marking, Observer};
use super::{AnyObject, ConditionalReference, Heap, HeapRoot, Meter};
use crate::heap::Stop;
use crate::heap::containers::Position;
use crate::heap::hashing::hash_of;
use crate::heap::raw::Marker;

/// How many references the search follows between two checks for an interrupt.
const CHECK_EVERY: usize = 4096;

/// The live objects of one type.
pub(crate) struct CensusRow {
    pub kind: &'static str,
    pub count: usize,
    pub bytes: usize,
}

/// The name of a root, and the addresses of the objects that it refers to.
pub(crate) type NamedRoot = (&'static str, Vec<usize>);

/// What a path shows of an object.
#[derive(Clone, PartialEq, Eq, Hash)]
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

impl<R: for<'gc> Rootable<'gc>> Heap<R>
where
    for<'gc> Root<'gc, R>: HeapRoot<'gc>,
{
    /// Collects all garbage, and counts what is left. The type with the most bytes comes first.
    pub fn census(&mut self) -> Result<Vec<CensusRow>, Stop> {
        self.collect_for_program()?;
        let mut totals = HashMap::<&str, (usize, usize)>::new();
        self.cancel_debt();
        let mut marker = Marker::new(&mut self.arena);
        mark_all(&mut self.marking, &mut marker, &mut |object| {
            let (count, bytes) = totals.entry(object.kind()).or_default();
            *count += usize::from(!object.is_part());
            *bytes += object.size();
        })?;
        self.finish_cycle(Meter::check)?;
        let row = |(kind, (count, bytes))| CensusRow { kind, count, bytes };
        let mut rows: Vec<_> = totals.into_iter().map(row).collect();
        rows.sort_by_key(|row| (Reverse(row.bytes), row.kind));
        Ok(rows)
    }

    /// Collects all garbage, and finds a shortest path to the object at `target` if that is left. Of
    /// two equally short paths, it gives the one from the earlier of the `roots`.
    pub fn path_to(
        &mut self,
        target: usize,
        roots: impl for<'gc> FnOnce(&Root<'gc, R>) -> Vec<NamedRoot>,
    ) -> Result<Option<Path>, Stop> {
        self.collect_for_program()?;
        let mut search = Search::with_room(self.arena.metrics().total_gc_count())?;
        self.cancel_debt();
        let mut marker = Marker::new(&mut self.arena);
        mark_all(&mut self.marking, &mut marker, &mut |object| {
            search.add(object);
        })?;
        let path = marker.enter(|_, root| {
            let mut work = 0;
            search.run(target, &roots(root), &mut || {
                work += 1;
                match work % CHECK_EVERY {
                    0 => root.state().meter.check(),
                    _ => Ok(()),
                }
            })
        })?;
        self.finish_cycle(Meter::check)?;
        Ok(path)
    }
}

/// Marks the whole of a sleeping heap, unless the program is stopped.
fn mark_all<'a, R: for<'gc> Rootable<'gc>>(
    marking: &mut Marking,
    marker: &mut Marker<'a, R>,
    observer: Observer<'_, 'a>,
) -> Result<(), Stop>
where
    for<'gc> Root<'gc, R>: HeapRoot<'gc>,
{
    while !marking.advance(marker, &mut Budget::of(UNPACED_VISITS), Some(observer)) {
        marker.enter(|_, root| root.state().meter.check())?;
    }
    Ok(())
}

/// A live object, as the search sees it.
struct Node<'a> {
    object: &'a dyn AnyObject,
    /// The node from which the search first reached this one. A root's objects name themselves.
    parent: Option<Position>,
    /// The next node of the queue. Before the search has reached this node, it is the first of the
    /// ephemerons that wait for this node as their key, which are linked in the same way.
    next: Option<Position>,
}

/// Fails if the search is to stop. It is called for each small piece of work.
type Check<'c> = &'c mut dyn FnMut() -> Result<(), Stop>;

/// A breadth-first search of the live objects.
struct Search<'a> {
    nodes: Vec<Node<'a>>,
    by_address: HashTable<Position>,
    /// The first and the last node of the queue.
    queue: Option<(Position, Position)>,
}

impl<'a> Search<'a> {
    fn with_room(objects: usize) -> Result<Self, Stop> {
        let (mut nodes, mut by_address) = (Vec::new(), HashTable::new());
        let has_room = objects <= Position::LIMIT
            && nodes.try_reserve_exact(objects).is_ok()
            && by_address.try_reserve(objects, |_| 0).is_ok();
        has_room.then_some(()).ok_or(Stop::HeapExhausted)?;
        Ok(Self {
            nodes,
            by_address,
            queue: None,
        })
    }

    fn add(&mut self, object: &'a dyn AnyObject) {
        let Self {
            nodes, by_address, ..
        } = self;
        let rehash = |position: &Position| hash_of(nodes[position.index()].object.address());
        let position = Position::new(nodes.len());
        by_address.insert_unique(hash_of(object.address()), position, rehash);
        nodes.push(Node {
            object,
            parent: None,
            next: None,
        });
    }

    fn node(&mut self, position: Position) -> &mut Node<'a> {
        &mut self.nodes[position.index()]
    }

    fn find(&self, address: usize) -> Option<Position> {
        let is_it = |position: &Position| self.nodes[position.index()].object.address() == address;
        self.by_address.find(hash_of(address), is_it).copied()
    }

    fn run(
        mut self,
        target: usize,
        roots: &[NamedRoot],
        check: Check<'_>,
    ) -> Result<Option<Path>, Stop> {
        let Some(target) = self.find(target) else {
            return Ok(None);
        };
        for &address in roots.iter().flat_map(|(_, addresses)| addresses) {
            self.reach(address, None, check)?;
        }
        while self.node(target).parent.is_none() {
            let Some(position) = self.pop() else {
                return Ok(None);
            };
            self.visit(position, check)?;
        }
        self.by_address = HashTable::new();
        self.path(target, roots, check)
    }

    fn visit(&mut self, position: Position, check: Check<'_>) -> Result<(), Stop> {
        let object = self.node(position).object;
        for address in object.references() {
            self.reach(address, Some(position), check)?;
        }
        // A datum is followed only once its key has been reached. A path to the key could otherwise
        // pass through the datum, which is not what keeps the key alive.
        if let Some(ConditionalReference { key, datum }) = object.conditional() {
            match key.and_then(|key| self.find(key)) {
                Some(key) if self.node(key).parent.is_none() => {
                    self.node(position).next = self.node(key).next.replace(position);
                }
                _ => self.reach(datum, Some(position), check)?,
            }
        }
        Ok(())
    }

    /// Queues the object at `address` if it is new, and then the ephemerons that waited for it.
    fn reach(
        &mut self,
        address: usize,
        parent: Option<Position>,
        check: Check<'_>,
    ) -> Result<(), Stop> {
        check()?;
        let mut next = self.find(address);
        match next {
            Some(position) if self.node(position).parent.is_none() => {
                self.node(position).parent = parent.or(next);
            }
            _ => return Ok(()),
        }
        while let Some(position) = next {
            check()?;
            next = self.node(position).next.take();
            self.push(position);
        }
        Ok(())
    }

    /// A part of an object makes a path no longer, so it goes to the front of the queue.
    fn push(&mut self, position: Position) {
        let is_part = self.node(position).object.is_part();
        self.queue = Some(match self.queue {
            None => (position, position),
            Some((first, last)) if is_part => {
                self.node(position).next = Some(first);
                (position, last)
            }
            Some((first, last)) => {
                self.node(last).next = Some(position);
                (first, position)
            }
        });
    }

    fn pop(&mut self) -> Option<Position> {
        let (first, last) = self.queue?;
        self.queue = self.node(first).next.take().map(|second| (second, last));
        Some(first)
    }

    /// Follows the parents of `target` back to a root.
    fn path(
        &mut self,
        target: Position,
        roots: &[NamedRoot],
        check: Check<'_>,
    ) -> Result<Option<Path>, Stop> {
        let (mut descriptions, mut objects) = (Vec::new(), Vec::new());
        let mut known = HashMap::new();
        let mut position = target;
        let start = loop {
            check()?;
            let Node { object, parent, .. } = *self.node(position);
            if !object.is_part() {
                let description = Description {
                    kind: object.kind(),
                    label: object.name(),
                };
                objects.push(*known.entry(description).or_insert_with_key(|new| {
                    descriptions.push(new.clone());
                    Position::new(descriptions.len() - 1)
                }));
            }
            match parent.filter(|&parent| parent != position) {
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
}

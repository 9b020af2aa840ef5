//! The live objects as a graph, and the breadth-first search of it.
//!
//! A search gives each node that it reaches one number, its *note*. What a note stands for is up to the
//! question: the node's parent, the shape of its path, or its owner.

use hashbrown::HashTable;

use crate::heap::Stop;
use crate::heap::containers::Position;
use crate::heap::gc::{AnyObject, ConditionalReference};
use crate::heap::hashing::hash_of;

/// A live object, as a search sees it.
pub(super) struct Node<'a> {
    pub object: &'a dyn AnyObject,
    /// This is `None` until the node has been reached.
    pub note: Option<Position>,
    /// The next node of the queue. Before the search has reached this node, it is the first of the
    /// ephemerons that wait for this node as their key, which are linked in the same way.
    next: Option<Position>,
}

/// Fails if the search is to stop. It is called for each small piece of work.
pub(super) type Check<'c> = &'c mut dyn FnMut() -> Result<(), Stop>;

/// How a search has first come to a node.
pub(super) struct Arrival<'a> {
    pub object: &'a dyn AnyObject,
    pub position: Position,
    /// The node that refers to this one, unless a root does.
    pub parent: Option<Position>,
    pub parent_note: Option<Position>,
}

/// Gives the note for a node that has just been reached.
pub(super) type Noting<'n, 'a> = &'n mut dyn FnMut(Arrival<'a>) -> Position;

pub(super) struct Graph<'a> {
    pub nodes: Vec<Node<'a>>,
    by_address: HashTable<Position>,
    /// The first and the last node of the queue.
    queue: Option<(Position, Position)>,
}

impl<'a> Graph<'a> {
    pub fn with_room(objects: usize) -> Result<Self, Stop> {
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

    pub fn add(&mut self, object: &'a dyn AnyObject) {
        let Self {
            nodes, by_address, ..
        } = self;
        let rehash = |position: &Position| hash_of(nodes[position.index()].object.address());
        let position = Position::new(nodes.len());
        by_address.insert_unique(hash_of(object.address()), position, rehash);
        nodes.push(Node {
            object,
            note: None,
            next: None,
        });
    }

    pub fn node(&mut self, position: Position) -> &mut Node<'a> {
        &mut self.nodes[position.index()]
    }

    pub fn find(&self, address: usize) -> Option<Position> {
        let is_it = |position: &Position| self.nodes[position.index()].object.address() == address;
        self.by_address.find(hash_of(address), is_it).copied()
    }

    /// Frees the index, once nothing more is to be found by its address.
    pub fn drop_index(&mut self) {
        self.by_address = HashTable::new();
    }

    /// Reaches all that the first node of the queue refers to. Returns whether there was such a node.
    pub fn advance(&mut self, noting: Noting<'_, 'a>, check: Check<'_>) -> Result<bool, Stop> {
        let Some(position) = self.pop() else {
            return Ok(false);
        };
        let object = self.node(position).object;
        for address in object.references() {
            self.reach(address, Some(position), noting, check)?;
        }
        // A datum is followed only once its key has been reached. A path to the key could otherwise
        // pass through the datum, which is not what keeps the key alive.
        if let Some(ConditionalReference { key, datum }) = object.conditional() {
            match key.and_then(|key| self.find(key)) {
                Some(key) if self.node(key).note.is_none() => {
                    self.node(position).next = self.node(key).next.replace(position);
                }
                _ => self.reach(datum, Some(position), noting, check)?,
            }
        }
        Ok(true)
    }

    /// Queues the object at `address` if it is new, and then the ephemerons that waited for it.
    pub fn reach(
        &mut self,
        address: usize,
        parent: Option<Position>,
        noting: Noting<'_, 'a>,
        check: Check<'_>,
    ) -> Result<(), Stop> {
        check()?;
        let mut next = self.find(address);
        match next {
            Some(position) if self.node(position).note.is_none() => {
                let arrival = Arrival {
                    object: self.node(position).object,
                    position,
                    parent,
                    parent_note: parent.and_then(|parent| self.node(parent).note),
                };
                self.node(position).note = Some(noting(arrival));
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
    pub fn push(&mut self, position: Position) {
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

    pub fn pop(&mut self) -> Option<Position> {
        let (first, last) = self.queue?;
        self.queue = self.node(first).next.take().map(|second| (second, last));
        Some(first)
    }
}

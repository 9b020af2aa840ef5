//! Items side by side in a `Sequence`, with an `Index` that finds them by their hash codes.
//!
//! A store of a few items has no index, as it is quicker to look at each.
//!
//! The order of the items depends only on the insertions and removals, never on the codes.

use std::cell::RefCell;

use gc_arena::Collect;

use super::{HashCode, Index, Item, Position, Sequence};
use crate::heap::Context;

/// A store gets its index when it passes this length, and keeps that until it is empty.
const MAX_UNINDEXED: usize = 8;

/// An item that remembers its hash code, so that a change to its key cannot corrupt the store.
pub(crate) trait Hashed<'gc>: Item<'gc> {
    fn hash(&self) -> HashCode;
}

#[derive(Default, Collect)]
#[collect(no_drop, bound = "")]
pub(crate) struct Store<'gc, T: Hashed<'gc>> {
    items: Sequence<'gc, T>,
    #[collect(require_static)]
    index: RefCell<Index>,
}

impl<'gc, T: Hashed<'gc>> Store<'gc, T> {
    #[inline]
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// The size of the index. The items are in objects of their own.
    pub fn owned_bytes(&self) -> usize {
        self.index.borrow().bytes()
    }

    /// The item at `position`, or the default value if that is past the end.
    #[inline]
    pub fn get(&self, position: usize) -> T {
        self.items.get(position)
    }

    /// Offers each item that has `hash` to `pick`, with its position, until that gives an answer.
    #[inline(always)]
    pub fn find_map<A>(
        &self,
        hash: HashCode,
        mut pick: impl FnMut(usize, T) -> Option<A>,
    ) -> Option<A> {
        let index = self.index.borrow();
        if index.is_empty() {
            for position in 0..self.len() {
                let item = self.get(position);
                if item.hash() == hash
                    && let Some(answer) = pick(position, item)
                {
                    return Some(answer);
                }
            }
            return None;
        }
        for position in index.positions(hash).map(Position::index) {
            if let Some(answer) = pick(position, self.get(position)) {
                return Some(answer);
            }
        }
        None
    }

    /// Replaces the item at `position` with another of the same hash code.
    #[inline]
    pub fn set(&self, cx: Context<'gc>, position: usize, item: T) {
        self.items.set(cx, position, item);
    }

    #[inline(always)]
    pub fn push(&self, cx: Context<'gc>, item: T) {
        let (len, is_indexed) = (self.len(), !self.index.borrow().is_empty());
        if is_indexed {
            self.change_index(cx, |index| index.insert(item.hash(), Position::new(len)));
        }
        self.items.push(cx, item);
        if !is_indexed && len == MAX_UNINDEXED {
            self.make_index(cx);
        }
    }

    #[cold]
    fn make_index(&self, cx: Context<'gc>) {
        for position in 0..self.len() {
            let hash = self.get(position).hash();
            self.change_index(cx, |index| index.insert(hash, Position::new(position)));
        }
    }

    /// Removes the item at `position`, and lets the last item take its place. Returns about how many
    /// bytes that frees.
    pub fn swap_remove(&self, cx: Context<'gc>, position: usize) -> usize {
        let (hash, before) = (self.get(position).hash(), self.owned_bytes());
        let moved = self.items.swap_remove(cx, position);
        let (gap, end) = (Position::new(position), Position::new(self.len()));
        self.change_index(cx, |index| {
            index.remove(hash, gap);
            if gap != end {
                index.relocate(moved.hash(), end, gap);
            }
            if index.is_empty() {
                *index = Index::default();
            }
        });
        size_of::<T>() + before.saturating_sub(self.owned_bytes())
    }

    pub fn copy(&self) -> Self {
        Self {
            items: self.items.share(),
            index: self.index.clone(),
        }
    }

    /// A copy that takes constant time. It has no index, so its items can only be read by position.
    pub fn snapshot(&self) -> Self {
        Self {
            items: self.items.share(),
            index: RefCell::default(),
        }
    }

    #[inline]
    fn change_index(&self, cx: Context<'gc>, change: impl FnOnce(&mut Index)) {
        let mut index = self.index.borrow_mut();
        let before = index.bytes();
        change(&mut index);
        cx.charge(index.bytes().saturating_sub(before));
    }
}

//! A growable array, kept as a shallow tree of small objects.
//!
//! The items are in the leaves, and each digit of an item's position chooses one branch on the way
//! there. `share` copies a sequence in constant time: the two then have their nodes in common, and
//! each copies a node before it first changes it.

use std::cell::Cell;

use gc_arena::{Collect, Gc};

use crate::heap::gc::visits_for;
use crate::heap::raw::ForwardLock;
use crate::heap::{Context, Object};

/// How many bits of a position each level of the tree uses.
const DIGIT_BITS: u32 = 8;
/// The size of every node, except that a root leaf may be smaller.
pub(super) const WIDTH: usize = 1 << DIGIT_BITS;
const SMALLEST_LEAF: usize = 8;

/// What a sequence can hold. The default value fills the room that is not in use.
pub(crate) trait Item<'gc>: Collect<'gc> + Copy + Default + 'gc {
    /// The type to which a census adds the bytes of the sequence.
    const KIND: &'static str;
}

type Link<'gc, T> = ForwardLock<Option<Gc<'gc, Node<'gc, T>>>>;

#[derive(Collect)]
#[collect(no_drop, bound = "")]
struct Node<'gc, T: Item<'gc>> {
    /// Only a sequence of the same edition may change this node.
    edition: u64,
    slots: Slots<'gc, T>,
}

#[derive(Collect)]
#[collect(no_drop, bound = "")]
enum Slots<'gc, T: Item<'gc>> {
    Leaf(Box<[ForwardLock<T>]>),
    Branch(Box<[Link<'gc, T>; WIDTH]>),
}

impl<'gc, T: Item<'gc>> Object<'gc> for Node<'gc, T> {
    const KIND: &'static str = T::KIND;
    const IS_PART: bool = true;

    fn owned_bytes(&self) -> usize {
        match &self.slots {
            Slots::Leaf(items) => size_of_val(&**items),
            Slots::Branch(links) => size_of_val(&**links),
        }
    }

    fn extra_visits(&self) -> usize {
        1 + match &self.slots {
            Slots::Leaf(items) => visits_for(items),
            Slots::Branch(links) => visits_for(&**links),
        }
    }
}

impl<'gc, T: Item<'gc>> Slots<'gc, T> {
    /// A leaf of `size` slots, which begins with as many of `items` as fit.
    fn leaf(items: &[ForwardLock<T>], size: usize) -> Self {
        let item = |index| items.get(index).map_or_else(T::default, ForwardLock::get);
        Self::Leaf((0..size).map(item).map(ForwardLock::new).collect())
    }

    /// A branch that begins with `links`.
    fn branch(links: &[Link<'gc, T>]) -> Self {
        let link = |index| ForwardLock::new(links.get(index).and_then(ForwardLock::get));
        Self::Branch(Box::new(std::array::from_fn(link)))
    }
}

#[derive(Default, Collect)]
#[collect(no_drop, bound = "")]
pub(crate) struct Sequence<'gc, T: Item<'gc>> {
    root: Link<'gc, T>,
    /// How many bits of a position lie below the root's digit.
    shift: Cell<u32>,
    len: Cell<usize>,
    /// Goes up with each `share`, so that it is above that of every node that is shared.
    edition: Cell<u64>,
}

impl<'gc, T: Item<'gc>> Sequence<'gc, T> {
    #[inline]
    pub fn len(&self) -> usize {
        self.len.get()
    }

    /// The item at `position`, or the default value if that is past the end.
    #[inline(always)]
    pub fn get(&self, position: usize) -> T {
        let (mut link, mut shift) = (&self.root, self.shift.get());
        while let Some(node) = link.get() {
            match &Gc::as_ref(node).slots {
                Slots::Branch(links) => link = &links[(position >> shift) % WIDTH],
                Slots::Leaf(items) if position < self.len() => {
                    return items[position % WIDTH].get();
                }
                Slots::Leaf(_) => break,
            }
            shift -= DIGIT_BITS;
        }
        T::default()
    }

    /// Replaces the item at `position`, for which there must be room.
    #[inline(always)]
    pub fn set(&self, cx: Context<'gc>, position: usize, item: T) {
        let (mut link, mut shift) = (&self.root, self.shift.get());
        loop {
            match self.own(cx, link, shift) {
                Slots::Branch(links) => link = &links[(position >> shift) % WIDTH],
                Slots::Leaf(items) => return items[position % WIDTH].set(cx.mutation, item),
            }
            shift -= DIGIT_BITS;
        }
    }

    #[inline]
    pub fn push(&self, cx: Context<'gc>, item: T) {
        let (len, shift) = (self.len(), self.shift.get());
        if len == WIDTH << shift {
            let root = Slots::branch(std::slice::from_ref(&self.root));
            self.replace(cx, &self.root, root);
            self.shift.set(shift + DIGIT_BITS);
        } else if len < WIDTH
            && let Some(items) = self.only_leaf()
            && len == items.len()
        {
            let size = (2 * len).clamp(SMALLEST_LEAF, WIDTH);
            self.replace(cx, &self.root, Slots::leaf(items, size));
        }
        self.set(cx, len, item);
        self.len.set(len + 1);
    }

    /// Removes the item at `position`, and lets the last item take its place. Returns the last item.
    pub fn swap_remove(&self, cx: Context<'gc>, position: usize) -> T {
        let len = self.len() - 1;
        let last = self.get(len);
        if position != len {
            self.set(cx, position, last);
        }
        self.set(cx, len, T::default());
        self.len.set(len);
        match self.only_leaf() {
            Some(items) if items.len() > SMALLEST_LEAF && len <= items.len() / 8 => {
                let size = (2 * len).max(SMALLEST_LEAF);
                self.replace(cx, &self.root, Slots::leaf(items, size));
            }
            // An empty leaf stays until the one before it is half empty. Otherwise a sequence whose
            // length wavers at the boundary would make a leaf for each item.
            None if len % WIDTH == WIDTH / 2 => self.drop_nodes_from(cx, len + WIDTH / 2),
            _ => {}
        }
        last
    }

    /// Returns a copy.
    pub fn share(&self) -> Self {
        self.edition.update(|edition| edition + 1);
        Self {
            root: ForwardLock::new(self.root.get()),
            shift: self.shift.clone(),
            len: self.len.clone(),
            edition: self.edition.clone(),
        }
    }

    /// The root's slots, if the tree has no branch.
    #[inline]
    fn only_leaf(&self) -> Option<&'gc [ForwardLock<T>]> {
        match self.root.get().map(|root| &Gc::as_ref(root).slots) {
            None => Some(&[]),
            Some(Slots::Leaf(items)) => Some(items),
            Some(Slots::Branch(_)) => None,
        }
    }

    /// Drops the leaf that starts at position `start`, which is the last, and any branch that only
    /// that leaf needed.
    #[cold]
    fn drop_nodes_from(&self, cx: Context<'gc>, start: usize) {
        let (mut link, mut shift) = (&self.root, self.shift.get());
        if start == WIDTH << shift {
            return;
        }
        while let Slots::Branch(links) = self.own(cx, link, shift) {
            if start == 1 << self.shift.get() {
                self.root.set(cx.mutation, links[0].get());
                return self.shift.set(shift - DIGIT_BITS);
            }
            link = &links[(start >> shift) % WIDTH];
            if start.trailing_zeros() >= shift {
                return link.set(cx.mutation, None);
            }
            shift -= DIGIT_BITS;
        }
    }

    /// The slots of the node at `link`, made or copied if need be so that they may be changed.
    #[inline]
    fn own(&self, cx: Context<'gc>, link: &Link<'gc, T>, shift: u32) -> &'gc Slots<'gc, T> {
        match link.get() {
            Some(node) if node.edition == self.edition.get() => &Gc::as_ref(node).slots,
            _ => self.copy(cx, link, shift),
        }
    }

    #[cold]
    fn copy(&self, cx: Context<'gc>, link: &Link<'gc, T>, shift: u32) -> &'gc Slots<'gc, T> {
        let slots = match link.get().map(|node| &Gc::as_ref(node).slots) {
            Some(Slots::Leaf(items)) => Slots::leaf(items, items.len()),
            Some(Slots::Branch(links)) => Slots::branch(&**links),
            None if shift == 0 => Slots::leaf(&[], WIDTH),
            None => Slots::branch(&[]),
        };
        self.replace(cx, link, slots)
    }

    fn replace(
        &self,
        cx: Context<'gc>,
        link: &Link<'gc, T>,
        slots: Slots<'gc, T>,
    ) -> &'gc Slots<'gc, T> {
        let edition = self.edition.get();
        let node = cx.alloc(Node { edition, slots });
        link.set(cx.mutation, Some(node));
        &Gc::as_ref(node).slots
    }
}

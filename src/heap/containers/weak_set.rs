//! A set that finds objects by a key of theirs, and does not keep them alive.
//!
//! `gc/forgetting.rs` removes the dead ones, a few in each step of the collector.

use std::hash::{BuildHasher, Hash};

use gc_arena::{Collect, Gc, GcWeak};
use hashbrown::DefaultHashBuilder;

use super::{HashCode, Hashed, Item, Store};
use crate::heap::{Context, Object};

/// A type of object that a `WeakSet` can hold.
pub(crate) trait Member<'gc>: Object<'gc> {
    /// The name of the set in a census of the heap.
    const SET_KIND: &'static str;
}

#[derive(Collect)]
#[collect(no_drop, bound = "")]
struct Entry<'gc, T: Member<'gc>> {
    member: Option<GcWeak<'gc, T>>,
    hash: HashCode,
}

impl<'gc, T: Member<'gc>> Entry<'gc, T> {
    fn upgrade(self, cx: Context<'gc>) -> Option<Gc<'gc, T>> {
        self.member?.upgrade(cx.mutation)
    }
}

impl<'gc, T: Member<'gc>> Clone for Entry<'gc, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<'gc, T: Member<'gc>> Copy for Entry<'gc, T> {}

impl<'gc, T: Member<'gc>> Default for Entry<'gc, T> {
    fn default() -> Self {
        Self {
            member: None,
            hash: HashCode::default(),
        }
    }
}

impl<'gc, T: Member<'gc>> Item<'gc> for Entry<'gc, T> {
    const KIND: &'static str = T::SET_KIND;
}

impl<'gc, T: Member<'gc>> Hashed<'gc> for Entry<'gc, T> {
    fn hash(&self) -> HashCode {
        self.hash
    }
}

#[derive(Collect)]
#[collect(no_drop, bound = "")]
pub(crate) struct WeakSet<'gc, T: Member<'gc>> {
    entries: Store<'gc, Entry<'gc, T>>,
    #[collect(require_static)]
    hasher: DefaultHashBuilder,
}

impl<'gc, T: Member<'gc>> Default for WeakSet<'gc, T> {
    fn default() -> Self {
        Self {
            entries: Store::default(),
            hasher: DefaultHashBuilder::default(),
        }
    }
}

impl<'gc, T: Member<'gc>> Object<'gc> for WeakSet<'gc, T> {
    const KIND: &'static str = T::SET_KIND;

    fn owned_bytes(&self) -> usize {
        self.entries.owned_bytes()
    }
}

impl<'gc, T: Member<'gc>> WeakSet<'gc, T> {
    /// The number of members. It includes any that the collector is about to forget.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Returns the live member that has `key`, as `has_key` tells, or else adds what `make` gives.
    #[inline]
    pub fn intern<K: Hash>(
        &self,
        cx: Context<'gc>,
        key: K,
        has_key: impl Fn(Gc<'gc, T>, &K) -> bool,
        make: impl FnOnce(K) -> Gc<'gc, T>,
    ) -> Gc<'gc, T> {
        let hash = self.hasher.hash_one(&key).into();
        let known = self.entries.find_map(hash, |_, entry| {
            entry.upgrade(cx).filter(|&member| has_key(member, &key))
        });
        known.unwrap_or_else(|| {
            let new = make(key);
            let member = Some(Gc::downgrade(new));
            self.entries.push(cx, Entry { member, hash });
            new
        })
    }

    /// Removes the member at `position` if it is dead, and returns about how many bytes that frees.
    pub fn forget_if_dead(&self, cx: Context<'gc>, position: usize) -> Option<usize> {
        let is_dead = self.entries.get(position).upgrade(cx).is_none();
        is_dead.then(|| self.entries.swap_remove(cx, position))
    }
}

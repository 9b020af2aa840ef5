//! Hash tables.
//!
//! The entries are in a `Store`, so their order depends only on the table's insertions and removals,
//! never on addresses. A table with weak keys holds each key and value in an ephemeron.

use gc_arena::{Collect, Gc};

use crate::heap::containers::{HashCode, Hashed, Item, Position, Store};
use crate::heap::equality::{equal, eqv};
use crate::heap::hashing::{equal_hash, eqv_hash};
use crate::heap::{BoxedNumber, Context, Ephemeron, GcValue, Object, Outcome, Stop};

/// About what an entry of a weak table takes, with its ephemeron and its share of the index.
const WEAK_ENTRY_BYTES: usize = 96;

/// How a table compares its keys.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum TableKind {
    Eqv,
    Equal,
    /// The program supplies the procedures, which only the prelude can call. It works out a key's
    /// hash code and picks the equivalent key among those stored with that code. The table then
    /// finds the entry by `eqv?`.
    Custom,
}

/// What a table does with its keys.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct KeyPolicy<'gc> {
    pub kind: TableKind,
    /// Whether an entry is dropped when nothing else keeps its key alive.
    pub is_weak: bool,
    pub equivalence: GcValue<'gc>,
    pub hash_function: GcValue<'gc>,
}

/// A key, with its hash code in some table.
#[derive(Clone, Copy)]
pub(crate) struct Key<'gc> {
    pub value: GcValue<'gc>,
    pub hash: HashCode,
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
struct Entry<'gc> {
    /// `UNBOUND` if the entry is weak, and then `value` is its ephemeron.
    key: GcValue<'gc>,
    value: GcValue<'gc>,
    hash: HashCode,
}

impl Default for Entry<'_> {
    fn default() -> Self {
        Self {
            key: GcValue::UNBOUND,
            value: GcValue::UNBOUND,
            hash: HashCode::default(),
        }
    }
}

impl<'gc> Item<'gc> for Entry<'gc> {
    const KIND: &'static str = Table::KIND;
}

impl<'gc> Hashed<'gc> for Entry<'gc> {
    fn hash(&self) -> HashCode {
        self.hash
    }
}

impl<'gc> Entry<'gc> {
    /// The key and the value, unless the key has been reclaimed.
    #[inline]
    fn contents(self, cx: Context<'gc>) -> Option<(GcValue<'gc>, GcValue<'gc>)> {
        if self.key == GcValue::UNBOUND {
            std::hint::cold_path();
            return self.value.unpack::<Gc<Ephemeron>>()?.contents(cx);
        }
        Some((self.key, self.value))
    }
}

/// An entry that a search has found.
struct Found<'gc> {
    position: usize,
    key: GcValue<'gc>,
    value: GcValue<'gc>,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Table<'gc> {
    pub policy: KeyPolicy<'gc>,
    entries: Store<'gc, Entry<'gc>>,
}

impl<'gc> Object<'gc> for Table<'gc> {
    const KIND: &'static str = "hash-table";

    fn owned_bytes(&self) -> usize {
        self.entries.owned_bytes()
    }
}

impl<'gc> Table<'gc> {
    pub fn new(cx: Context<'gc>, policy: KeyPolicy<'gc>) -> Gc<'gc, Self> {
        let entries = Store::default();
        cx.alloc(Self { policy, entries })
    }

    /// The number of entries. It includes any whose keys the collector is about to forget.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The key and the value of the entry at `position`, unless there is none or its key is gone.
    pub fn entry(&self, cx: Context<'gc>, position: usize) -> Option<(GcValue<'gc>, GcValue<'gc>)> {
        self.entries.get(position).contents(cx)
    }

    /// Hashes `value`. The table must not be custom.
    #[inline(always)]
    pub fn key(&self, cx: Context<'gc>, value: GcValue<'gc>) -> Outcome<'gc, Key<'gc>> {
        let hash = match self.policy.kind {
            TableKind::Equal => equal_hash(cx, value)?.into(),
            TableKind::Eqv | TableKind::Custom => eqv_hash(value).into(),
        };
        Ok(Key { value, hash })
    }

    /// Calls `visit` with each key that was stored with `hash`.
    pub fn each_key_with(
        &self,
        cx: Context<'gc>,
        hash: HashCode,
        mut visit: impl FnMut(GcValue<'gc>),
    ) {
        self.entries.find_map(hash, |_, entry| {
            visit(entry.contents(cx)?.0);
            None::<()>
        });
    }

    #[inline(always)]
    pub fn get(&self, cx: Context<'gc>, key: Key<'gc>) -> Outcome<'gc, Option<GcValue<'gc>>> {
        Ok(self.find(cx, key)?.map(|found| found.value))
    }

    pub fn insert(
        cx: Context<'gc>,
        table: Gc<'gc, Self>,
        key: Key<'gc>,
        value: GcValue<'gc>,
    ) -> Outcome<'gc, ()> {
        let entry = |stored| Self::make_entry(cx, table, stored, value, key.hash);
        match table.find(cx, key)? {
            Some(found) => table.entries.set(cx, found.position, entry(found.key)),
            None if table.len() == Position::LIMIT => return Err(Stop::HeapExhausted.into()),
            None => table.entries.push(cx, entry(key.value)),
        }
        Ok(())
    }

    /// Adds an entry whether or not one has its key. Keys that a program has changed may be equal.
    pub fn append(
        cx: Context<'gc>,
        table: Gc<'gc, Self>,
        key: Key<'gc>,
        value: GcValue<'gc>,
    ) -> Outcome<'gc, ()> {
        if table.len() == Position::LIMIT {
            return Err(Stop::HeapExhausted.into());
        }
        let entry = Self::make_entry(cx, table, key.value, value, key.hash);
        table.entries.push(cx, entry);
        Ok(())
    }

    pub fn remove(&self, cx: Context<'gc>, key: Key<'gc>) -> Outcome<'gc, ()> {
        if let Some(found) = self.find(cx, key)? {
            self.entries.swap_remove(cx, found.position);
        }
        Ok(())
    }

    /// Removes the last entry, if there is one, and returns what `entry` would for it.
    pub fn pop(&self, cx: Context<'gc>) -> Option<(GcValue<'gc>, GcValue<'gc>)> {
        let last = self.len().checked_sub(1)?;
        let contents = self.entry(cx, last);
        self.entries.swap_remove(cx, last);
        contents
    }

    /// Removes the entry that holds a broken `ephemeron`, and returns about how many bytes that
    /// frees.
    pub(super) fn forget(
        &self,
        cx: Context<'gc>,
        ephemeron: Gc<'gc, Ephemeron<'gc>>,
        hash: HashCode,
    ) -> usize {
        let position = self.entries.find_map(hash, |position, entry| {
            (entry.value == ephemeron.into()).then_some(position)
        });
        position.map_or(0, |position| self.entries.swap_remove(cx, position))
    }

    pub fn copy(&self, cx: Context<'gc>) -> Outcome<'gc, Gc<'gc, Self>> {
        let policy = self.policy;
        if !policy.is_weak {
            cx.reserve(self.owned_bytes())?;
            let entries = self.entries.copy();
            return Ok(cx.alloc(Self { policy, entries }));
        }
        // An ephemeron belongs to one table, so the copy needs its own.
        cx.reserve_each(self.len(), WEAK_ENTRY_BYTES)?;
        let copy = Self::new(cx, policy);
        for entry in (0..self.len()).map(|position| self.entries.get(position)) {
            cx.work(1)?;
            if let Some((key, value)) = entry.contents(cx) {
                let entry = Self::make_entry(cx, copy, key, value, entry.hash);
                copy.entries.push(cx, entry);
            }
        }
        Ok(copy)
    }

    /// The entries as they are now, in constant time. Only `len` and `entry` work on the result.
    pub fn snapshot(&self, cx: Context<'gc>) -> Gc<'gc, Self> {
        cx.alloc(Self {
            policy: self.policy,
            entries: self.entries.snapshot(),
        })
    }

    #[inline(always)]
    fn find(&self, cx: Context<'gc>, sought: Key<'gc>) -> Outcome<'gc, Option<Found<'gc>>> {
        let found = self.entries.find_map(
            sought.hash,
            #[inline(always)]
            |position, entry| {
                let (key, value) = entry.contents(cx)?;
                let is_match = match self.policy.kind {
                    _ if key == sought.value => Ok(true),
                    TableKind::Equal => equal(cx, key, sought.value),
                    TableKind::Eqv | TableKind::Custom => Ok(eqv(key, sought.value)),
                };
                let found = Found {
                    position,
                    key,
                    value,
                };
                is_match.map(|yes| yes.then_some(found)).transpose()
            },
        );
        found.transpose()
    }

    #[inline]
    fn make_entry(
        cx: Context<'gc>,
        table: Gc<'gc, Self>,
        key: GcValue<'gc>,
        value: GcValue<'gc>,
        hash: HashCode,
    ) -> Entry<'gc> {
        // A program can always make a number again, so a number is never a weak key.
        let can_die = || key.address().is_some() && key.unpack::<Gc<BoxedNumber>>().is_none();
        if table.policy.is_weak && can_die() {
            return Entry {
                key: GcValue::UNBOUND,
                value: Ephemeron::of_entry(cx, key, value, Some(table), hash).into(),
                hash,
            };
        }
        Entry { key, value, hash }
    }
}

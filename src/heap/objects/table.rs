//! Hash tables.
//!
//! The entries are stored side by side in a row, and a separate index finds them by hash. So their
//! order depends only on the table's insertions and removals, never on addresses, and storing one
//! entry does not make the collector trace them all again.

use std::cell::{Cell, RefCell};

use gc_arena::{Collect, Gc, Lock};
use hashbrown::HashTable;

use crate::heap::equality::{equal, eqv};
use crate::heap::hashing::{equal_hash, eqv_hash};
use crate::heap::{Context, GcValue, Object, Outcome, Row, RowHead, buffer_bytes, store};

const MIN_CAPACITY: usize = 4;
/// The size of an entry: a key, a value, a hash, and about two slots of the index.
const ENTRY_BYTES: usize = 5 * size_of::<GcValue>();

/// How a table compares its keys.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum TableKind {
    Eqv,
    Equal,
    /// The program supplies the procedures. The prelude then uses the table to map hash codes,
    /// compared by `eqv?`, to buckets of entries.
    Custom,
}

/// The head of the row of entries, in which each key is followed by its value.
#[derive(Clone, Copy, Collect)]
#[collect(require_static)]
struct Entries;

impl RowHead<'_> for Entries {
    const KIND: &'static str = "hash-table-entries";
}

/// The index from a hash to the positions of the entries that have it.
#[derive(Clone, Default)]
struct Lookup {
    /// The hash of each key when it was stored, so that mutating a key cannot corrupt the table.
    hashes: Vec<u64>,
    positions: HashTable<usize>,
}

impl Lookup {
    fn push(&mut self, hash: u64) {
        let Self { hashes, positions } = self;
        positions.insert_unique(hash, hashes.len(), |&position| hashes[position]);
        hashes.push(hash);
    }

    /// Forgets the entry at `position`, and lets the last entry take its place.
    fn swap_remove(&mut self, position: usize) {
        let Self { hashes, positions } = self;
        let hash = hashes.swap_remove(position);
        if let Ok(entry) = positions.find_entry(hash, |&other| other == position) {
            entry.remove();
        }
        if let Some(&moved_hash) = hashes.get(position)
            && let Some(moved) = positions.find_mut(moved_hash, |&other| other == hashes.len())
        {
            *moved = position;
        }
    }

    fn resize(&mut self, capacity: usize) {
        let Self { hashes, positions } = self;
        let additional = capacity - hashes.len();
        hashes.shrink_to(capacity);
        hashes.reserve_exact(additional);
        positions.shrink_to(capacity, |&position| hashes[position]);
        positions.reserve(additional, |&position| hashes[position]);
    }
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Table<'gc> {
    pub kind: TableKind,
    pub equivalence: GcValue<'gc>,
    pub hash_function: GcValue<'gc>,
    /// How many entries the buckets of a custom table hold.
    pub custom_size: Cell<usize>,
    entries: Lock<Row<'gc, Entries>>,
    #[collect(require_static)]
    lookup: RefCell<Lookup>,
}

impl<'gc> Object<'gc> for Table<'gc> {
    const KIND: &'static str = "hash-table";

    fn owned_bytes(&self) -> usize {
        let lookup = self.lookup.borrow();
        buffer_bytes(&lookup.hashes) + lookup.positions.allocation_size()
    }
}

impl<'gc> Table<'gc> {
    pub fn new(
        cx: Context<'gc>,
        kind: TableKind,
        equivalence: GcValue<'gc>,
        hash_function: GcValue<'gc>,
    ) -> Gc<'gc, Self> {
        cx.alloc(Self {
            kind,
            equivalence,
            hash_function,
            custom_size: Cell::new(0),
            entries: Lock::new(Row::from_slice(cx, Entries, &[])),
            lookup: RefCell::default(),
        })
    }

    pub fn len(&self) -> usize {
        self.lookup.borrow().hashes.len()
    }

    /// Each key with its value.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (GcValue<'gc>, GcValue<'gc>)> {
        (0..self.len()).map(|position| self.entry(position))
    }

    #[inline]
    pub fn get(&self, cx: Context<'gc>, key: GcValue<'gc>) -> Outcome<'gc, Option<GcValue<'gc>>> {
        let position = self.find(cx, key, self.hash(cx, key)?)?;
        Ok(position.map(|position| self.entry(position).1))
    }

    pub fn insert(
        cx: Context<'gc>,
        table: Gc<'gc, Self>,
        key: GcValue<'gc>,
        value: GcValue<'gc>,
    ) -> Outcome<'gc, ()> {
        let hash = table.hash(cx, key)?;
        if let Some(position) = table.find(cx, key, hash)? {
            table.set_entry(cx, position, (table.entry(position).0, value));
            return Ok(());
        }
        let len = table.len();
        if len == table.capacity() {
            let capacity = (2 * len).max(MIN_CAPACITY);
            cx.reserve_each(capacity, ENTRY_BYTES)?;
            Self::resize(cx, table, capacity);
        }
        table.lookup.borrow_mut().push(hash);
        table.set_entry(cx, len, (key, value));
        Ok(())
    }

    pub fn remove(cx: Context<'gc>, table: Gc<'gc, Self>, key: GcValue<'gc>) -> Outcome<'gc, ()> {
        let Some(position) = table.find(cx, key, table.hash(cx, key)?)? else {
            return Ok(());
        };
        table.lookup.borrow_mut().swap_remove(position);
        let len = table.len();
        table.set_entry(cx, position, table.entry(len));
        table.set_entry(cx, len, (GcValue::VOID, GcValue::VOID));
        if len >= MIN_CAPACITY && len < table.capacity() / 8 {
            Self::resize(cx, table, 2 * len);
        }
        Ok(())
    }

    pub fn copy(&self, cx: Context<'gc>) -> Outcome<'gc, Gc<'gc, Self>> {
        cx.reserve_each(self.capacity(), ENTRY_BYTES)?;
        Ok(cx.alloc(Self {
            custom_size: self.custom_size.clone(),
            entries: Lock::new(self.copy_entries(cx, self.capacity())),
            lookup: self.lookup.clone(),
            ..*self
        }))
    }

    #[inline]
    fn hash(&self, cx: Context<'gc>, key: GcValue<'gc>) -> Outcome<'gc, u64> {
        match self.kind {
            TableKind::Equal => equal_hash(cx, key),
            TableKind::Eqv | TableKind::Custom => Ok(eqv_hash(key)),
        }
    }

    #[inline]
    fn find(&self, cx: Context<'gc>, key: GcValue<'gc>, hash: u64) -> Outcome<'gc, Option<usize>> {
        let lookup = self.lookup.borrow();
        for &position in lookup.positions.iter_hash(hash) {
            let (candidate, _) = self.entry(position);
            if eqv(candidate, key)
                || (self.kind == TableKind::Equal
                    && lookup.hashes[position] == hash
                    && equal(cx, candidate, key)?)
            {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    fn capacity(&self) -> usize {
        self.entries.get().len() / 2
    }

    #[inline]
    fn entry(&self, position: usize) -> (GcValue<'gc>, GcValue<'gc>) {
        let slots = self.entries.get().slots();
        (slots[2 * position].get(), slots[2 * position + 1].get())
    }

    #[inline]
    fn set_entry(
        &self,
        cx: Context<'gc>,
        position: usize,
        (key, value): (GcValue<'gc>, GcValue<'gc>),
    ) {
        let entries = self.entries.get();
        entries.set(cx, 2 * position, key);
        entries.set(cx, 2 * position + 1, value);
    }

    fn copy_entries(&self, cx: Context<'gc>, capacity: usize) -> Row<'gc, Entries> {
        let entries = self.entries.get();
        Row::from_fn(cx, Entries, 2 * capacity, |index| {
            entries.get(index).unwrap_or(GcValue::VOID)
        })
    }

    fn resize(cx: Context<'gc>, table: Gc<'gc, Self>, capacity: usize) {
        let bytes_before = table.owned_bytes();
        table.lookup.borrow_mut().resize(capacity);
        cx.charge(table.owned_bytes().saturating_sub(bytes_before));
        store!(cx, table => Table.entries = table.copy_entries(cx, capacity));
    }
}

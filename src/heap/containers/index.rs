//! A map from hash codes to positions, which grows and shrinks by linear hashing.
//!
//! The map is divided into shards, each an ordinary hash table of a few thousand slots. It grows by
//! splitting one shard in two, the shards taking turns, and shrinks by undoing the last split.

use std::hash::Hash;
use std::num::NonZeroU32;

use gc_arena::Collect;
use hashbrown::HashTable;

use crate::heap::buffer_bytes;
use crate::heap::hashing::hash_of;

/// A shard is split when the mean size of the shards passes this. The last to have its turn is then
/// about twice as large, which fits a hash table of `1 << BUCKET_BITS` buckets.
const SHARD_SLOTS: usize = 3072;
/// The low bits of a hash code choose its bucket, and the bits above them its shard.
const BUCKET_BITS: u32 = 13;

/// The part of a hash that containers keep.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug, Collect)]
#[collect(require_static)]
pub(crate) struct HashCode(u32);

impl HashCode {
    pub fn of(value: impl Hash) -> Self {
        hash_of(value).into()
    }

    /// A word whose top bits depend on the whole code, as hashbrown needs.
    #[inline]
    fn spread(self) -> u64 {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        u64::from(self.0).wrapping_mul(GOLDEN_RATIO)
    }

    #[inline]
    fn shard_bits(self) -> usize {
        self.0.rotate_right(BUCKET_BITS) as usize
    }
}

impl From<u64> for HashCode {
    #[inline]
    fn from(hash: u64) -> Self {
        Self((hash ^ hash >> u32::BITS) as u32)
    }
}

/// An index into a sequence, in four bytes even as an `Option`.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Collect)]
#[collect(require_static)]
pub(crate) struct Position(NonZeroU32);

impl Position {
    /// The number of positions that there are.
    pub const LIMIT: usize = u32::MAX as usize;

    /// `index` must be below `LIMIT`.
    #[inline]
    pub fn new(index: usize) -> Self {
        debug_assert!(index < Self::LIMIT);
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Slot {
    hash: HashCode,
    position: Position,
}

impl Slot {
    fn spread(&self) -> u64 {
        self.hash.spread()
    }
}

/// A hash code may have any number of positions.
#[derive(Clone, Default)]
pub(crate) struct Index {
    shards: Vec<HashTable<Slot>>,
    /// Picks the bits of a hash code that number the shards, up to the next power of two.
    mask: usize,
    len: usize,
    /// The total size of the shards' buffers.
    shard_bytes: usize,
}

impl Index {
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn bytes(&self) -> usize {
        self.shard_bytes + buffer_bytes(&self.shards)
    }

    #[inline]
    pub fn positions(&self, hash: HashCode) -> impl Iterator<Item = Position> {
        static NO_SLOTS: HashTable<Slot> = HashTable::new();
        let shard = self.shards.get(self.shard_of(hash)).unwrap_or(&NO_SLOTS);
        shard
            .iter_hash(hash.spread())
            .filter(move |slot| slot.hash == hash)
            .map(|slot| slot.position)
    }

    #[inline(always)]
    pub fn insert(&mut self, hash: HashCode, position: Position) {
        if self.len >= self.shards.len() * SHARD_SLOTS {
            self.split();
        }
        self.len += 1;
        let (shard, slot) = (self.shard_of(hash), Slot { hash, position });
        if self.shards[shard].len() == self.shards[shard].capacity() {
            self.resize(shard, |slots| slots.reserve(1, Slot::spread));
        }
        self.shards[shard].insert_unique(hash.spread(), slot, Slot::spread);
    }

    pub fn remove(&mut self, hash: HashCode, position: Position) {
        let (shard, slot) = (self.shard_of(hash), Slot { hash, position });
        let Some(slots) = self.shards.get_mut(shard) else {
            return;
        };
        if let Ok(entry) = slots.find_entry(hash.spread(), |other| *other == slot) {
            entry.remove();
            self.len -= 1;
        }
        if slots.len() <= slots.capacity() / 8 {
            self.resize(shard, |slots| {
                slots.shrink_to(2 * slots.len() + 1, Slot::spread);
            });
        }
        if self.shards.len() > 1 && self.len < self.shards.len() * SHARD_SLOTS / 4 {
            self.merge();
        }
    }

    /// Changes one of the positions of `hash`.
    pub fn relocate(&mut self, hash: HashCode, position: Position, new_position: Position) {
        let (shard, slot) = (self.shard_of(hash), Slot { hash, position });
        if let Some(slots) = self.shards.get_mut(shard)
            && let Some(slot) = slots.find_mut(hash.spread(), |other| *other == slot)
        {
            slot.position = new_position;
        }
    }

    #[inline]
    fn shard_of(&self, hash: HashCode) -> usize {
        let shard = hash.shard_bits() & self.mask;
        // A shard that has not been split off yet is still part of the one that it will come from.
        if shard < self.shards.len() {
            shard
        } else {
            shard & self.mask >> 1
        }
    }

    /// Adds a shard, and moves into it the slots that now belong there.
    #[cold]
    fn split(&mut self) {
        let new = self.shards.len();
        if new == 0 {
            self.shards = vec![HashTable::new()];
            return;
        }
        self.shards.push(HashTable::new());
        self.mask = self.shards.len().next_power_of_two() - 1;
        let old = new & self.mask >> 1;
        let (mask, mut moved) = (self.mask, HashTable::new());
        self.resize(old, |slots| {
            moved.reserve(slots.len() / 2, Slot::spread);
            for slot in slots.extract_if(|slot| slot.hash.shard_bits() & mask == new) {
                moved.insert_unique(slot.spread(), slot, Slot::spread);
            }
        });
        self.resize(new, |slots| *slots = moved);
    }

    /// Removes the last shard, and gives its slots back to the one that it was split from.
    #[cold]
    fn merge(&mut self) {
        let (slots, former_mask) = (self.shards.pop().unwrap_or_default(), self.mask);
        self.shards.shrink_to(self.shards.len().next_power_of_two());
        self.mask = self.shards.len().next_power_of_two() - 1;
        self.shard_bytes -= slots.allocation_size();
        self.resize(self.shards.len() & former_mask >> 1, |origin| {
            for slot in slots {
                origin.insert_unique(slot.spread(), slot, Slot::spread);
            }
        });
    }

    /// Makes a `change` that may alter the size of a shard's buffer.
    fn resize(&mut self, shard: usize, change: impl FnOnce(&mut HashTable<Slot>)) {
        let slots = &mut self.shards[shard];
        self.shard_bytes -= slots.allocation_size();
        change(slots);
        self.shard_bytes += slots.allocation_size();
    }
}

//! What a `Code` carries for the native tier: how much it has run, which operands its instructions
//! have met, and its machine code. Only `native` acts on any of it, and it counts that memory against
//! bounds of its own.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::mem::offset_of;

use crate::bytecode::Pc;

/// A set of facts about one instruction.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Seen(pub u8);

impl Seen {
    pub const NOTHING: Self = Self(0);
    /// Its operands have been floats.
    pub const FLOATS: Self = Self(1);
    /// Its operands have been a float and a fixnum.
    pub const MIXED: Self = Self(2);
    /// Its operands or its result have been neither fixnums nor floats.
    pub const OTHERS: Self = Self(4);
    /// Machine code has expected the wrong type of an operand.
    pub const WRONG_OPERAND: Self = Self(8);
    /// Machine code has expected the wrong type of a variable of the loop that starts here.
    pub const WRONG_VARIABLE: Self = Self(16);
    /// Machine code can take over from the interpreter here.
    pub const RESUMABLE: Self = Self(32);
    /// The operator that is checked here has been a macro.
    pub const MACRO: Self = Self(64);

    #[inline(always)]
    pub fn has(self, fact: Self) -> bool {
        self.0 & fact.0 != 0
    }
}

#[derive(Default)]
pub(crate) struct Tiering {
    /// A native caller whose call has this key may go straight to `entry`. No call has the key 0.
    key: Cell<u32>,
    /// Has a bit for each other count of arguments that a native caller may pass in registers.
    counts: Cell<u8>,
    /// The interpreter hands over to the machine code while this is positive.
    pub credit: Cell<i32>,
    /// The address of the machine code, or 0.
    entry: Cell<usize>,
    history: OnceCell<Box<History>>,
}

/// What is known of code that has begun to get hot.
pub(crate) struct History {
    pub heat: Cell<u32>,
    /// How many translations have been asked for because of what was `seen`.
    pub translations: Cell<u32>,
    /// Whether `seen` has changed since the last of them was.
    pub is_outdated: Cell<bool>,
    /// Whether the machine code was made to run under a profiler.
    pub is_sampled: Cell<bool>,
    pub seen: Box<[Cell<Seen>]>,
    /// The translation that is under way.
    pub pending: RefCell<Option<Box<dyn Any>>>,
    /// The owner of the memory that `entry` points into.
    pages: Cell<Option<Box<dyn Any>>>,
    /// What pays for this history.
    _claim: Box<dyn Any>,
}

impl Tiering {
    pub const KEY_OFFSET: usize = offset_of!(Self, key);
    pub const COUNTS_OFFSET: usize = offset_of!(Self, counts);
    pub const ENTRY_OFFSET: usize = offset_of!(Self, entry);

    #[inline(always)]
    pub fn entry(&self) -> usize {
        self.entry.get()
    }

    #[inline(always)]
    pub fn history(&self) -> Option<&History> {
        self.history.get().map(Box::as_ref)
    }

    pub fn begin_history(&self, instructions: usize, claim: Box<dyn Any>) -> &History {
        self.history.get_or_init(|| {
            Box::new(History {
                heat: Cell::new(0),
                translations: Cell::new(0),
                is_outdated: Cell::new(true),
                is_sampled: Cell::new(false),
                seen: vec![Cell::default(); instructions].into(),
                pending: RefCell::new(None),
                pages: Cell::new(None),
                _claim: claim,
            })
        })
    }

    #[inline(always)]
    pub fn note(&self, pc: Pc, fact: Seen) {
        if let Some(history) = self.history()
            && let Some(seen) = history.seen.get(pc.index())
            && !seen.get().has(fact)
        {
            std::hint::cold_path();
            seen.set(Seen(seen.get().0 | fact.0));
            history.is_outdated.set(true);
        }
    }

    /// Replaces the machine code. No machine code may be running.
    pub fn install(&self, (key, counts): (u32, u8), entry: usize, pages: Box<dyn Any>) {
        if let Some(history) = self.history() {
            self.key.set(key);
            self.counts.set(counts);
            self.entry.set(entry);
            history.pages.set(Some(pages));
        }
    }

    /// Makes native callers take their slow path.
    pub(super) fn close(&self) {
        self.key.set(0);
        self.counts.set(0);
    }
}

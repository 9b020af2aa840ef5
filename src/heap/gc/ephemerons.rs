//! Marks the data of the ephemerons whose keys are alive, in linear time.
//!
//! An ephemeron refers weakly to both its key and its datum. Whenever nothing is left to trace, some
//! of the ephemerons are examined. If an ephemeron and its key are both marked, its datum is marked
//! too. Otherwise it *waits* for whichever is not, and is *woken* to be examined again if tracing
//! reaches that object. Marking ends when there is nothing to trace and none to examine. The sweep
//! then frees the keys that are still awaited, which breaks their ephemerons.
//!
//! Ephemerons are known here by their positions in `State::ephemerons`, which stay the same during
//! marking. Those that wait for one object are linked in a ring, and so are those that have been
//! woken, so that waking any number of them is one splice.

use gc_arena::{Finalization, Gc, Mutation};

use super::budget::Budget;
use crate::heap::containers::{HashCode, Index, Position};
use crate::heap::{Ephemeron, State};

/// How many ephemerons are examined before tracing goes on.
const BATCH_EPHEMERONS: usize = 64;
/// The cost of making an ephemeron wait, which takes a few misses of the cache.
const VISITS_PER_WAIT: usize = 4;

/// How far one cycle has got with the ephemerons.
#[derive(Default)]
pub(super) struct EphemeronScan {
    /// The position of the first ephemeron that has never been examined.
    next: usize,
    /// Leads from the hash of an awaited address to a member of its ring. If two addresses have one
    /// hash they share a ring, and an ephemeron that is woken in error just waits again.
    waiting: Index,
    /// A member of the ring of woken ephemerons.
    woken: Option<Position>,
}

impl EphemeronScan {
    pub fn is_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Wakes the ephemerons that wait for the object at `address`, which has just been marked.
    pub fn wake<'gc>(&mut self, mutation: &Mutation<'gc>, state: &State<'gc>, address: usize) {
        let hash = HashCode::of(address);
        let Some(ring) = self.waiting.positions(hash).next() else {
            return;
        };
        self.waiting.remove(hash, ring);
        match self.woken {
            Some(woken) => Rings { mutation, state }.splice(woken, ring),
            None => self.woken = Some(ring),
        }
    }

    /// Examines some ephemerons. Returns whether all are settled, with nothing new to trace.
    pub fn advance<'gc>(
        &mut self,
        finalization: &Finalization<'gc>,
        state: &State<'gc>,
        budget: &mut Budget,
    ) -> bool {
        let rings = Rings {
            mutation: finalization,
            state,
        };
        let mut has_revived = false;
        for _ in 0..BATCH_EPHEMERONS {
            let Some(position) = self.take(rings) else {
                return !has_revived;
            };
            budget.spend(1);
            let Some(ephemeron) = rings.ephemeron(position) else {
                continue;
            };
            if !ephemeron.datum.is_unmarked(finalization) {
                continue;
            }
            let awaited = if Gc::is_dead(finalization, ephemeron) {
                Some(Gc::as_ptr(ephemeron).addr())
            } else {
                let key = &ephemeron.key;
                key.address().filter(|_| key.is_unmarked(finalization))
            };
            if let Some(address) = awaited {
                budget.spend(VISITS_PER_WAIT);
                ephemeron.link.set(position);
                self.wait(rings, position, address);
            } else {
                ephemeron.datum.revive(finalization);
                has_revived = true;
            }
        }
        false
    }

    /// Takes the next ephemeron to examine: one that has been woken, or else a new one.
    fn take(&mut self, rings: Rings<'_, '_>) -> Option<Position> {
        if let Some(woken) = self.woken {
            let taken = rings.ephemeron(woken)?.link.get();
            rings.splice(woken, taken);
            self.woken.take_if(|woken| *woken == taken);
            return Some(taken);
        }
        (self.next < rings.state.ephemerons.len()).then(|| {
            self.next += 1;
            Position::new(self.next - 1)
        })
    }

    /// Makes the ephemeron at `position`, which is alone in its ring, wait for `address`.
    fn wait(&mut self, rings: Rings<'_, '_>, position: Position, address: usize) {
        let hash = HashCode::of(address);
        let ring = self.waiting.positions(hash).next();
        match ring {
            Some(ring) => rings.splice(ring, position),
            None => self.waiting.insert(hash, position),
        }
    }
}

/// Access to the links of the ephemerons.
#[derive(Clone, Copy)]
struct Rings<'a, 'gc> {
    mutation: &'a Mutation<'gc>,
    state: &'a State<'gc>,
}

impl<'gc> Rings<'_, 'gc> {
    fn ephemeron(self, position: Position) -> Option<Gc<'gc, Ephemeron<'gc>>> {
        let listed = self.state.ephemerons.get(position.index());
        listed?.upgrade(self.mutation)
    }

    /// Joins two rings into one. If `second` directly follows `first`, it takes `second` out.
    fn splice(self, first: Position, second: Position) {
        if let (Some(first), Some(second)) = (self.ephemeron(first), self.ephemeron(second)) {
            first.link.swap(&second.link);
        }
    }
}

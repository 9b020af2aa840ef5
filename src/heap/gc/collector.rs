//! When the collector runs, and for how long.
//!
//! A cycle is one complete mark and sweep. It starts when the heap has grown by a share of its live
//! size, in bytes. A small heap is collected at once. A larger one is collected in steps between
//! slices, the stretches for which the VM runs inside the arena. Each step is in proportion to the
//! bytes that the last slice allocated, up to a limit of time. Work beyond that limit is carried over
//! as debt, and the program runs in short slices until the debt is paid.

use std::time::{Duration, Instant};

use gc_arena::arena::{CollectionPhase, Root};
use gc_arena::{Arena, Collect, Mutation, Rootable};

use super::budget::{Budget, PACING, ROUND_VISITS, allow_visits};
use super::forgetting::Forgetting;
use super::growth::{Growth, MIN_GROWTH};
use super::marking::Marking;
use crate::heap::raw::{Marker, check_address_width};
use crate::heap::{Context, Meter, PAIR_BYTES, State, Statistics, Stop};

/// Each step visits one object for this many bytes allocated: eight for each new pair.
const BYTES_PER_VISIT: usize = 4;
/// The bytes allocated between steps, enough to make a step worth its fixed cost.
const STEP_BYTES: usize = 32 << 10;
/// A step ends after this long, unless the program is outrunning the collector.
const MAX_STEP_TIME: Duration = Duration::from_micros(400);
/// The visits between two looks for an interrupt or for input, while no program is running.
pub(super) const UNPACED_VISITS: usize = 16_000;
/// While there is debt, a slice has this many times less fuel.
const SLOWDOWN: i64 = 8;
/// A heap of at most this many objects and bytes is collected in one step.
const SMALL_HEAP_OBJECTS: usize = 60_000;
const SMALL_HEAP_BYTES: usize = 8 << 20;

/// Decides, between the steps of a full collection, whether to give it up.
type Check = fn(&Meter) -> Result<(), Stop>;

/// A testing mode that runs the collector at every safe point, to expose bugs.
#[derive(Clone, Copy)]
pub(crate) enum Stress {
    /// Runs a whole cycle, which tests tracing and liveness.
    Cycles,
    /// Runs a step that visits this many more objects than were allocated, which also tests the
    /// write barriers.
    Steps(u16),
}

/// What an arena's root must do for the collector.
pub(crate) trait HeapRoot<'gc>: Collect<'gc> + Sized {
    fn state(&self) -> &State<'gc>;

    /// Clears the root's dead slots, so that their old contents are not marked.
    fn scrub(&mut self, mutation: &'gc Mutation<'gc>);

    /// The size of the root's own buffers.
    fn owned_bytes(&self) -> usize;
}

/// An arena, with the state that paces its collection.
pub(crate) struct Heap<R: for<'gc> Rootable<'gc>> {
    pub(super) marking: Marking,
    forgetting: Forgetting,
    /// The collector has done the work owed for allocation up to this count of bytes.
    paid_up_to: usize,
    /// The allocated bytes that were still unpaid after the last step.
    debt: usize,
    /// The count of allocated bytes at which the collector next has work to do.
    due_at: usize,
    /// The count of allocated bytes when `idle_step` began the cycle that is under way.
    idle_since: Option<usize>,
    growth: Growth,
    stress: Option<Stress>,
    pub arena: Arena<R>,
}

impl<R: for<'gc> Rootable<'gc>> Heap<R>
where
    for<'gc> Root<'gc, R>: HeapRoot<'gc>,
{
    pub fn new(arena: Arena<R>, growth: Growth, stress: Option<Stress>) -> Self {
        arena.metrics().set_pacing(PACING);
        let due_at = if stress.is_some() { 0 } else { MIN_GROWTH };
        Self {
            arena,
            marking: Marking::default(),
            forgetting: Forgetting::default(),
            paid_up_to: 0,
            debt: 0,
            due_at,
            idle_since: None,
            growth,
            stress,
        }
    }

    /// The count of allocated bytes at which `pay` has something to do.
    pub fn due_at(&self) -> usize {
        self.due_at
    }

    /// Whether `pay` has something to do after each slice, even one that allocates nothing.
    pub fn is_in_debt(&self) -> bool {
        self.debt > 0
    }

    /// Whether the collector has begun to mark, and has not begun to sweep.
    #[cfg(machine_code)]
    #[inline]
    pub fn is_marking(&self) -> bool {
        use CollectionPhase::{Marked, Marking};
        matches!(self.arena.collection_phase(), Marking | Marked)
    }

    /// The fuel for the next slice, which is `usual` unless the collector has fallen behind.
    pub fn slice_fuel(&self, usual: i64) -> i64 {
        if self.debt > 0 {
            usual / SLOWDOWN
        } else {
            usual
        }
    }

    pub fn meter<T>(&self, read: impl FnOnce(&Meter) -> T) -> T {
        self.arena.mutate(|_, root| read(&root.state().meter))
    }

    /// Does the collection work owed for what has been allocated, and enforces the heap limit.
    pub fn pay(&mut self) -> Result<(), Stop> {
        let (allocated, size, limit) =
            self.meter(|meter| (meter.allocated.get(), meter.heap_bytes(), meter.heap_limit));
        if allocated < self.due_at && !self.is_in_debt() {
            return Ok(());
        }
        if let Some(Stress::Steps(extra)) = self.stress
            && size <= limit
        {
            let objects = (allocated - self.paid_up_to) / PAIR_BYTES;
            self.timed(|heap| heap.step(&mut Budget::of(objects + usize::from(extra))));
            (self.paid_up_to, self.due_at) = (allocated, allocated + 1);
            return Ok(());
        }
        let is_asleep = self.is_asleep();
        if self.stress.is_some() || size > limit || (is_asleep && self.is_small()) {
            self.collect_unless(Meter::check)?;
            let is_over = self.meter(|meter| meter.heap_bytes()) > limit;
            return if is_over {
                Err(Stop::HeapExhausted)
            } else {
                Ok(())
            };
        }
        if is_asleep {
            self.paid_up_to = self.due_at - STEP_BYTES;
        }
        let owed = allocated - self.paid_up_to;
        let live = self.meter(|meter| meter.statistics.get().live_bytes);
        // One huge allocation is paid for in ordinary steps. But a debt that is already too large
        // must not grow, so then the step also covers all that the last slice allocated.
        let is_outrun = self.debt > live / 4 + MIN_GROWTH;
        let surcharge = if is_outrun { owed - self.debt } else { 0 };
        let mut budget = Budget::of(owed.div_ceil(BYTES_PER_VISIT))
            .until(Instant::now() + MAX_STEP_TIME, surcharge / BYTES_PER_VISIT);
        self.timed(|heap| heap.step(&mut budget));
        if !self.is_asleep() {
            let paid = owed.min(budget.spent() * BYTES_PER_VISIT);
            (self.paid_up_to, self.debt) = (self.paid_up_to + paid, owed - paid);
            self.due_at = allocated + if self.debt > 0 { 1 } else { STEP_BYTES };
        }
        Ok(())
    }

    /// Does one step while no program is running, so it is not counted as a pause. Returns whether
    /// the step ended a cycle that began after the last allocation, and left nothing to collect.
    pub fn idle_step(&mut self) -> bool {
        let allocated = self.meter(|meter| meter.allocated.get());
        if self.is_asleep() {
            self.idle_since = Some(allocated);
        }
        self.cancel_debt();
        let is_fresh = self.idle_since == Some(allocated);
        self.step(&mut Budget::of(UNPACED_VISITS));
        is_fresh && self.is_asleep() && !self.forgetting.has_left_shells
    }

    /// Reclaims everything that is unreachable now.
    pub fn collect_all(&mut self) {
        _ = self.collect_unless(|_| Ok(()));
    }

    /// Like `collect_all`, while a program runs: it can be interrupted.
    pub fn make_room(&mut self) -> Result<(), Stop> {
        self.collect_unless(Meter::check)
    }

    /// Like `make_room`, at the program's request: it takes steps.
    pub fn collect_for_program(&mut self) -> Result<(), Stop> {
        self.make_room()?;
        self.meter(Meter::pay_for_collection);
        Ok(())
    }

    fn collect_unless(&mut self, check: Check) -> Result<(), Stop> {
        self.timed(|heap| {
            // A cycle that is under way may have marked objects that have since died.
            if !heap.is_asleep() {
                heap.finish_cycle(check)?;
            }
            heap.finish_cycle(check)
        })
    }

    /// Runs the cycle that is under way, or else a new one, to its end. If `check` fails first, the
    /// cycle goes on in steps like any other.
    pub(super) fn finish_cycle(&mut self, check: Check) -> Result<(), Stop> {
        self.cancel_debt();
        if self.is_small() {
            self.step(&mut Budget::unlimited());
            return Ok(());
        }
        loop {
            self.step(&mut Budget::of(UNPACED_VISITS));
            if self.is_asleep() {
                return Ok(());
            }
            self.meter(check)?;
        }
    }

    /// Makes a program that resumes during this cycle owe work only for what it allocates from now.
    pub(super) fn cancel_debt(&mut self) {
        (self.paid_up_to, self.debt) = (self.meter(|meter| meter.allocated.get()), 0);
        self.due_at = self.paid_up_to + if self.stress.is_some() { 1 } else { STEP_BYTES };
    }

    fn is_asleep(&self) -> bool {
        self.arena.collection_phase() == CollectionPhase::Sleeping
    }

    fn is_small(&self) -> bool {
        self.arena.metrics().total_gc_count() <= SMALL_HEAP_OBJECTS
            && self.meter(Meter::heap_bytes) <= SMALL_HEAP_BYTES
    }

    /// Works on the cycle until the budget is spent or the cycle ends.
    fn step(&mut self, budget: &mut Budget) {
        if self.arena.collection_phase() != CollectionPhase::Sweeping {
            self.arena
                .mutate_root(|mutation, root| root.scrub(mutation));
            let mut marker = Marker::new(&mut self.arena);
            if !self.marking.advance(&mut marker, budget, None) {
                return;
            }
            self.end_marking();
        }
        self.arena.mutate(|mutation, root| {
            let state = root.state();
            self.forgetting.advance(Context { mutation, state }, budget);
        });
        while !budget.is_spent() {
            if let Some(left) = budget.left() {
                let round = left.min(ROUND_VISITS);
                allow_visits(self.arena.metrics(), round);
                self.arena.cycle_debt();
                budget.spend(round);
            } else {
                self.arena.finish_cycle();
            }
            if self.is_asleep() {
                return self.end_cycle();
            }
        }
    }

    fn end_marking(&mut self) {
        if let Some(marked) = self.arena.finish_marking() {
            marked.start_sweeping();
        }
        let Marking { bytes, objects, .. } = std::mem::take(&mut self.marking);
        self.forgetting = self.arena.mutate(|_, root| {
            let meter = &root.state().meter;
            let live_bytes = bytes + root.owned_bytes();
            meter.statistics.update(|old| Statistics {
                live_bytes,
                live_objects: objects,
                ..old
            });
            meter.allocated_when_measured.set(meter.allocated.get());
            Forgetting::begin(root.state())
        });
    }

    fn end_cycle(&mut self) {
        check_address_width();
        (self.idle_since, self.debt) = (None, 0);
        let due_at = self.arena.mutate(|mutation, root| {
            let state = root.state();
            Context { mutation, state }.forget_dead();
            let meter = &state.meter;
            meter.statistics.update(|old| Statistics {
                cycles: old.cycles + 1,
                ..old
            });
            let live = meter.statistics.get().live_bytes;
            let growth = self.growth.allowance(live, meter.heap_limit);
            // After a large heap has died, more than that may have been allocated during the sweep.
            // The next cycle must not start in debt for it.
            (meter.allocated_when_measured.get() + growth).max(meter.allocated.get() + STEP_BYTES)
        });
        self.due_at = if self.stress.is_some() {
            self.meter(|meter| meter.allocated.get() + 1)
        } else {
            due_at
        };
    }

    fn timed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = work(self);
        let pause = start.elapsed();
        self.meter(|meter| {
            meter.statistics.update(|old| Statistics {
                longest_pause: old.longest_pause.max(pause),
                total_pause: old.total_pause + pause,
                ..old
            });
        });
        result
    }
}

//! The running count of bytes and steps, and the limits on them.
//!
//! A step is the unit of work that the step limit counts, and fuel is the number of steps left
//! before the VM next leaves the arena. A builtin whose time or memory grows with its input must
//! pay through `work`, `scan` or `reserve`, or no limit could stop it.

use std::cell::{Cell, RefCell};
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hashbrown::HashMap;

use crate::heap::operations::lengthy::Abandoned;
use crate::heap::{Context, Outcome, Stop, Throw, buffer_bytes};
use crate::port::LostWrite;

/// How many bytes a builtin may allocate or scan for the price of one step.
const BYTES_PER_STEP: usize = 64;
/// A request of this size is tried out on the allocator first. Filling it takes far longer.
const LARGE_REQUEST: usize = 1 << 20;
/// Work that cannot pause goes on only while the system has this much more, for its small requests.
const SPARE_BYTES: usize = 8 * LARGE_REQUEST;

/// Whether the allocator can supply `bytes`. A small request is taken on trust. Rust ends the process
/// when an ordinary allocation is refused, so this makes one that may fail, and frees it untouched.
pub(crate) fn system_has(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    let has = bytes < LARGE_REQUEST || trial.try_reserve_exact(bytes).is_ok();
    // Without `black_box` the optimiser could remove the allocation.
    std::hint::black_box(trial);
    has
}

/// The error for `bytes` that the system does not have.
pub(crate) fn refusal_of<'gc>(bytes: usize) -> Throw<'gc> {
    let message = format!("the system refused a request for {bytes} bytes of memory");
    Throw::other(message, &[])
}

/// A collection that keeps its elements in one allocation, which grows with it.
pub(crate) trait Buffer {
    fn allocated_bytes(&self) -> usize;
}

impl<T> Buffer for Vec<T> {
    fn allocated_bytes(&self) -> usize {
        buffer_bytes(self)
    }
}

impl<K: Eq + Hash, V> Buffer for HashMap<K, V> {
    fn allocated_bytes(&self) -> usize {
        self.allocation_size()
    }
}

/// What the collector has found and done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Statistics {
    /// The total size of the objects that the last cycle found alive.
    pub live_bytes: usize,
    pub live_objects: usize,
    pub cycles: u64,
    pub longest_pause: std::time::Duration,
    pub total_pause: std::time::Duration,
}

/// What one runtime has used, and how much it may use.
pub(crate) struct Meter {
    /// Steps left in this slice. A long builtin drives it below zero.
    pub fuel: Cell<i64>,
    /// The fuel that this slice began with.
    granted: Cell<i64>,
    /// Steps taken before this slice.
    steps: Cell<u64>,
    /// The count of steps at which evaluation stops.
    pub step_limit: Cell<u64>,
    /// Bytes allocated since the runtime was made.
    pub allocated: Cell<usize>,
    /// The value of `allocated` when the live size was last measured.
    pub(in crate::heap) allocated_when_measured: Cell<usize>,
    pub statistics: Cell<Statistics>,
    /// How many continuations have been captured. While the count stays the same, no call that has
    /// begun since can return twice.
    pub continuations: Cell<i64>,
    /// The machine must return to its driver before the next slice begins.
    pub must_return: Cell<bool>,
    pub heap_limit: usize,
    /// The native stack that has been added for the recursion that is under way.
    pub stack_bytes: Cell<usize>,
    /// What work that cannot pause was holding when the system was last asked for more.
    held_when_asked: Cell<usize>,
    /// A failure to flush a file that the collector has closed.
    pub lost_write: LostWrite,
    pub interrupt: Arc<AtomicBool>,
    /// The last interrupted operation on huge numbers, whose thread may still hold memory.
    pub(in crate::heap) abandoned: RefCell<Option<Abandoned>>,
}

impl Meter {
    pub fn new(heap_limit: usize) -> Self {
        Self {
            fuel: Cell::new(0),
            granted: Cell::new(0),
            steps: Cell::new(0),
            step_limit: Cell::new(u64::MAX),
            allocated: Cell::new(0),
            allocated_when_measured: Cell::new(0),
            statistics: Cell::default(),
            continuations: Cell::new(0),
            must_return: Cell::new(false),
            heap_limit,
            stack_bytes: Cell::new(0),
            held_when_asked: Cell::new(0),
            lost_write: LostWrite::default(),
            interrupt: Arc::default(),
            abandoned: RefCell::default(),
        }
    }

    pub fn steps(&self) -> u64 {
        let burned = self.granted.get().saturating_sub(self.fuel.get());
        self.steps.get().saturating_add(burned as u64)
    }

    pub fn begin_slice(&self, fuel: i64) {
        self.steps.set(self.steps());
        self.granted.set(fuel);
        self.fuel.set(fuel);
        self.must_return.set(false);
    }

    /// Uses up the slice's fuel but counts no step, so that the machine returns to its driver.
    pub fn end_slice(&self) {
        self.begin_slice(-1);
        self.must_return.set(true);
    }

    /// Brings the end of the slice nearer, as `steps` would, but counts none.
    pub fn shorten_slice(&self, steps: i64) {
        self.granted.update(|granted| granted - steps);
        self.fuel.update(|fuel| fuel - steps);
    }

    /// Counts one step less, and leaves the end of the slice where it is.
    pub fn refund_step(&self) {
        self.granted.update(|granted| granted - 1);
    }

    /// Takes the steps for a collection that the program has asked for, and that has just ended.
    pub(super) fn pay_for_collection(&self) {
        let steps = self.statistics.get().live_bytes / BYTES_PER_STEP;
        self.fuel
            .update(|fuel| fuel.saturating_sub_unsigned(steps as u64));
    }

    /// An upper bound on the live size, exact just after a full collection.
    pub fn heap_bytes(&self) -> usize {
        let since = self
            .allocated
            .get()
            .wrapping_sub(self.allocated_when_measured.get());
        self.statistics.get().live_bytes + since
    }

    /// Whether the slice has fuel left, and can burn all of it without passing `last_step` or keeping
    /// an interrupt waiting.
    #[inline]
    pub fn can_resume_slice(&self, last_step: u64) -> bool {
        let end = self.steps.get().saturating_add(self.granted.get() as u64);
        self.fuel.get() > 0 && end <= last_step && !self.interrupt.load(Ordering::Relaxed)
    }

    /// Fails if the host has interrupted or the step limit is passed.
    pub fn check(&self) -> Result<(), Stop> {
        if self.interrupt.load(Ordering::Relaxed) {
            self.interrupt.store(false, Ordering::Relaxed);
            Err(Stop::Interrupted)
        } else if self.steps() > self.step_limit.get() {
            Err(Stop::StepsExhausted)
        } else {
            Ok(())
        }
    }
}

impl<'gc> Context<'gc> {
    /// Counts the growth of a buffer that an object owns. `alloc` already counts the buffers of a
    /// new object.
    #[inline(always)]
    pub fn charge(self, bytes: usize) {
        let allocated = &self.state.meter.allocated;
        allocated.set(allocated.get().wrapping_add(bytes));
    }

    /// Makes `change` to a buffer that an object owns, and counts any growth.
    #[inline]
    pub fn grow<B: Buffer, T>(self, buffer: &mut B, change: impl FnOnce(&mut B) -> T) -> T {
        let before = buffer.allocated_bytes();
        let result = change(buffer);
        self.charge(buffer.allocated_bytes().saturating_sub(before));
        result
    }

    /// Pays for work that grows with the input, before doing it or as it goes. Fails when the step
    /// limit is reached or the host interrupts.
    #[inline]
    pub fn work(self, steps: usize) -> Outcome<'gc, ()> {
        let meter = &self.state.meter;
        let fuel = meter.fuel.get().saturating_sub_unsigned(steps as u64);
        meter.fuel.set(fuel);
        if fuel < 0 {
            meter.check()?;
        }
        Ok(())
    }

    /// Runs `work` free of the step limit and interrupts. It is for short internal work that must
    /// not stop half way.
    pub fn unmetered<T>(self, work: impl FnOnce() -> T) -> T {
        let fuel = &self.state.meter.fuel;
        let before = fuel.replace(i64::MAX);
        let result = work();
        fuel.set(before);
        result
    }

    /// Pays for visiting `count` elements.
    #[inline]
    pub fn scan(self, count: usize) -> Outcome<'gc, ()> {
        self.work(count / (BYTES_PER_STEP / size_of::<crate::heap::GcValue>()))
    }

    /// Checks that `bytes` more would fit under the heap limit and that the system has them, and
    /// pays the steps for filling them. Call it before any allocation whose size depends on the
    /// input.
    ///
    /// If a collection might make room, the failure makes the VM collect and call the builtin
    /// again. So a builtin must reserve before it changes anything.
    #[inline]
    pub fn reserve(self, bytes: usize) -> Outcome<'gc, ()> {
        /// Smaller requests are left to the check between slices.
        const UNCHECKED_BYTES: usize = 4096;
        if bytes > UNCHECKED_BYTES {
            self.check_request(bytes)?;
        }
        self.work(bytes / BYTES_PER_STEP)
    }

    #[cold]
    fn check_request(self, bytes: usize) -> Outcome<'gc, ()> {
        let meter = &self.state.meter;
        let room = meter.heap_limit.checked_sub(bytes);
        let room = room.ok_or(Stop::HeapExhausted)?;
        let Some(room) = room.checked_sub(meter.heap_bytes()) else {
            return Err(Throw::from(Stop::HeapExhausted).unless_collecting_helps());
        };
        if bytes >= LARGE_REQUEST {
            self.wait_for_room(room)?;
        }
        self.ask_system(bytes)
            .map_err(Throw::unless_collecting_helps)
    }

    /// Fails if `bytes` is large and the allocator cannot supply so many.
    pub fn ask_system(self, bytes: usize) -> Outcome<'gc, ()> {
        if !system_has(bytes) {
            return Err(refusal_of(bytes));
        }
        Ok(())
    }

    /// Fails if the heap, plus `bytes` held outside it, exceeds one and a half times the limit.
    /// This is for work that cannot pause for a collection; the margin allows for uncollected
    /// garbage. The system may not have that margin, so in a heap that is half full it is asked too.
    #[inline]
    pub fn check_room(self, bytes: usize) -> Outcome<'gc, ()> {
        let meter = &self.state.meter;
        let held = (meter.heap_bytes() + meter.stack_bytes.get()).saturating_add(bytes);
        if held <= meter.heap_limit / 2 {
            return Ok(());
        }
        if held / 3 > meter.heap_limit / 2 {
            return Err(Stop::HeapExhausted.into());
        }
        if held.abs_diff(meter.held_when_asked.get()) >= LARGE_REQUEST {
            self.ask_system(bytes + SPARE_BYTES)?;
            meter.held_when_asked.set(held);
        }
        Ok(())
    }

    /// Calls `reserve` for `count` items of `each` bytes.
    #[inline]
    pub fn reserve_each(self, count: usize, each: usize) -> Outcome<'gc, ()> {
        self.reserve(count.saturating_mul(each))
    }
}

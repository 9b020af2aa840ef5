//! Counts which stacks of calls take the time and allocate the memory.
//!
//! A thread makes a clock tick. The machine looks at the clock around each builtin, so a tick that
//! comes during one is that builtin's. Any other tick is noticed when the slice ends. Memory is sampled
//! in the same places, whenever the count of allocated bytes passes a mark. The sampler holds no
//! object of the heap.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use std::{io, thread};

use super::call_tree::{CallTree, Cost};
use crate::bytecode::Operand;
use crate::heap::{Builtin, Code, Context, GcValue};
use crate::vm::{Exit, Machine, Observer, Stack, Stepped};

const TICK: Duration = Duration::from_millis(1);
/// A tick that is noticed at the end of a slice goes to one of this many next instructions.
const MAX_OFFSET: usize = 32;
/// The mean distance between the marks is this part of what has been allocated, within these bounds.
const MARKS_PER_TOTAL: usize = 512;
const MARK_BYTES: (usize, usize) = (256, 1 << 20);

/// The builtin that the running instruction of `stack` has called, if any.
fn builtin_of(stack: Stack<'_, '_>) -> Option<&'static Builtin> {
    if let Some(callee) = stack.callee {
        return callee.as_builtin();
    }
    let (code, pc) = stack.running?;
    let mark = code.mark(pc).filter(|mark| mark.pc == pc);
    let mut found = mark.and_then(|mark| Some(mark.inlined?.0));
    code.chunk.instructions[pc.index()].for_each_operand(|operand| match operand {
        Operand::Builtin(index) => found = Some(code.tables.builtins[index.index()].1),
        Operand::Global(index) => found = code.tables.globals[index.index()].value().as_builtin(),
        _ => {}
    });
    found
}

/// The clock's thread only sleeps and counts.
const CLOCK_STACK_BYTES: usize = 128 << 10;

pub(crate) struct Sampler {
    clock: Arc<AtomicU64>,
    /// How many of the clock's ticks have been given to some stack.
    counted_ticks: Cell<u64>,
    /// The counts of allocated bytes at the start, and for the next sample.
    first_bytes: usize,
    mark: Cell<usize>,
    mean_distance: Cell<usize>,
    /// The collector's total time when the last slice began.
    collector_time: Cell<Duration>,
    random_state: Cell<u64>,
    tree: RefCell<CallTree>,
}

impl Sampler {
    /// Starts the clock, whose thread ends soon after the sampler is dropped.
    pub fn start(cx: Context<'_>) -> io::Result<Self> {
        let clock = Arc::new(AtomicU64::new(0));
        let hand = Arc::downgrade(&clock);
        crate::threads::spawn_helper("eva-clock", CLOCK_STACK_BYTES, move || {
            loop {
                thread::sleep(TICK);
                let Some(clock) = hand.upgrade() else { return };
                clock.fetch_add(1, Ordering::Relaxed);
            }
        })?;
        let meter = &cx.state.meter;
        let bytes = meter.allocated.get();
        Ok(Self {
            clock,
            counted_ticks: Cell::new(0),
            first_bytes: bytes,
            mean_distance: Cell::new(0),
            mark: Cell::new(bytes + 1),
            collector_time: Cell::new(meter.statistics.get().total_pause),
            random_state: Cell::new(1),
            tree: RefCell::default(),
        })
    }

    /// Runs `machine` for a slice, and takes its stack for each tick of the clock.
    pub fn run<'gc>(
        &self,
        cx: Context<'gc>,
        machine: &mut Machine<'gc>,
        observer: impl Observer,
    ) -> Exit<'gc> {
        self.begin_slice(cx, || machine.sampled_stack());
        let mut exit = machine.run(cx, Sampled(observer, self));
        if self.has_pending_ticks() {
            // A slice ends at a call or a loop. From there, any instruction should be as likely.
            for _ in 0..self.choose_offset() {
                if let Exit::Paused = exit {
                    exit = machine.take_one_step(cx);
                }
            }
            self.take_pending_ticks(machine.sampled_stack());
        }
        exit
    }

    pub fn finish(self) -> CallTree {
        self.tree.into_inner()
    }

    /// Leaves out what has happened since the last slice, as when a debugger has waited for a person.
    pub fn skip(&self, cx: Context<'_>) {
        self.counted_ticks.set(self.ticks());
        self.move_mark(cx.state.meter.allocated.get());
    }

    /// Sets the mark at an exponential distance from `allocated`, so that every byte is as likely.
    fn move_mark(&self, allocated: usize) {
        const GRAIN: usize = 1 << 20;
        let mean =
            ((allocated - self.first_bytes) / MARKS_PER_TOTAL).clamp(MARK_BYTES.0, MARK_BYTES.1);
        let fraction = (self.random(GRAIN) + 1) as f64 / GRAIN as f64;
        self.mean_distance.set(mean);
        self.mark
            .set(allocated + 1 + (-fraction.ln() * mean as f64) as usize);
    }

    #[inline(always)]
    pub fn ticks(&self) -> u64 {
        self.clock.load(Ordering::Relaxed)
    }

    /// The count of allocated bytes at which the next sample of memory is due.
    #[cfg(machine_code)]
    pub fn mark(&self) -> &Cell<usize> {
        &self.mark
    }

    /// Whether the work that began at the count `ticks` should be sampled.
    #[inline(always)]
    pub fn is_due(&self, cx: Context<'_>, ticks: u64) -> bool {
        self.ticks() != ticks || cx.state.meter.allocated.get() >= self.mark.get()
    }

    /// Samples the work that began at the count `ticks`.
    #[cold]
    #[inline(never)]
    pub fn take<'gc>(&self, cx: Context<'gc>, ticks: u64, stack: Stack<'_, 'gc>) {
        let (samples, allocated) = (self.ticks() - ticks, cx.state.meter.allocated.get());
        self.counted_ticks.update(|counted| counted + samples);
        // The mark stands for the mean distance before it, and what lies past it is known exactly.
        let past_mark = allocated.checked_sub(self.mark.get());
        let bytes = past_mark.map_or(0, |past| (past + self.mean_distance.get()) as u64);
        if past_mark.is_some() {
            self.move_mark(allocated);
        }
        let mut tree = self.tree.borrow_mut();
        tree.add(
            builtin_of(stack),
            stack.positions(),
            Cost { samples, bytes },
        );
    }

    #[inline]
    pub fn has_pending_ticks(&self) -> bool {
        self.ticks() != self.counted_ticks.get()
    }

    fn pending_cost(&self) -> Cost {
        let ticks = self.ticks();
        Cost {
            samples: ticks - self.counted_ticks.replace(ticks),
            bytes: 0,
        }
    }

    fn take_pending_ticks(&self, stack: Stack<'_, '_>) {
        let mut tree = self.tree.borrow_mut();
        tree.add(None, stack.positions(), self.pending_cost());
    }

    /// Gives the ticks since the last slice to the collector if it has run. Otherwise they went on
    /// compiling, or on a function of the host's, for the `stack`.
    fn begin_slice<'a, 'gc: 'a>(&self, cx: Context<'gc>, stack: impl FnOnce() -> Stack<'a, 'gc>) {
        // What the compiler or the host has allocated since is no procedure's.
        let allocated = cx.state.meter.allocated.get();
        if allocated >= self.mark.get() {
            self.move_mark(allocated);
        }
        let collector_time = cx.state.meter.statistics.get().total_pause;
        let has_collected = self.collector_time.replace(collector_time) != collector_time;
        match (self.has_pending_ticks(), has_collected) {
            (false, _) => {}
            (true, true) => self.tree.borrow_mut().add_collection(self.pending_cost()),
            (true, false) => self.take_pending_ticks(stack()),
        }
    }

    fn choose_offset(&self) -> usize {
        self.random(MAX_OFFSET)
    }

    /// Returns a number below `bound`. Samples at fixed distances could keep step with a loop.
    fn random(&self, bound: usize) -> usize {
        // These are the constants of Knuth's MMIX generator, whose high bits are the good ones.
        self.random_state.update(|state| {
            let scaled = state.wrapping_mul(6_364_136_223_846_793_005);
            scaled.wrapping_add(1_442_695_040_888_963_407)
        });
        (self.random_state.get() >> 33) as usize % bound
    }
}

/// Another observer, together with the sampler of a profile.
#[derive(Clone, Copy)]
struct Sampled<'a, O>(O, &'a Sampler);

impl<O: Observer> Observer for Sampled<'_, O> {
    #[inline(always)]
    fn ticks(&self) -> Option<u64> {
        Some(self.1.ticks())
    }

    #[inline(always)]
    fn wants_sample(&self, cx: Context<'_>, ticks: u64) -> bool {
        self.1.is_due(cx, ticks)
    }

    #[inline(always)]
    fn take_sample<'gc>(&self, cx: Context<'gc>, ticks: u64, stack: Stack<'_, 'gc>) {
        self.1.take(cx, ticks, stack);
    }

    #[inline(always)]
    fn hands_over(&self, cx: Context<'_>, code: &Code<'_>) -> bool {
        self.0.hands_over(cx, code)
    }

    #[inline(always)]
    fn run_native<'gc>(
        &self,
        machine: &mut Machine<'gc>,
        cx: Context<'gc>,
    ) -> Option<Stepped<'gc>> {
        self.0.run_native(machine, cx)
    }

    #[inline(always)]
    fn note_floats(&self, code: &Code<'_>, pc: usize) {
        self.0.note_floats(code, pc);
    }

    #[inline(always)]
    fn note_operands<'gc>(&self, code: &Code<'_>, pc: usize, operands: [GcValue<'gc>; 2]) {
        self.0.note_operands(code, pc, operands);
    }
}

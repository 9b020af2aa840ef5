//! The state of one run of machine code, which reaches it through a register that is set aside.

use std::cell::Cell;

use gc_arena::Gc;

use super::raw;
use super::tier::Tier;
use crate::bytecode::{Pc, WINDOW};
use crate::debug::sampler::Sampler;
use crate::heap::{Caller, Code, Context, Failure, GcValue, Meter, Seen};
use crate::vm::LeftFrames;

/// The most of the processor's stack that native calls may take. It also bounds the time that they
/// take to leave.
const MAX_STACK_BYTES: usize = 1 << 20;
/// No native call takes less of that stack: its return address and its frame pointer.
const MIN_FRAME_BYTES: usize = 2 * size_of::<usize>();

/// What stays the same for as long as the machine runs without its driver.
pub(crate) struct Slice<'a> {
    pub tier: &'a Tier,
    pub sampler: Option<&'a Sampler>,
    /// Begins the next slice, if the driver would do nothing else.
    pub(super) renew: &'a dyn Fn() -> bool,
    is_marking: bool,
    stack_bytes: usize,
}

impl<'a> Slice<'a> {
    /// `is_marking` must be true if the collector has begun to mark and has not begun to sweep.
    pub fn new(
        tier: &'a Tier,
        sampler: Option<&'a Sampler>,
        renew: &'a dyn Fn() -> bool,
        is_marking: bool,
    ) -> Self {
        // The rest is for the builtins that the deepest call makes.
        let share = stacker::remaining_stack().map_or(MAX_STACK_BYTES / 8, |bytes| bytes / 4);
        Self {
            tier,
            sampler,
            renew,
            is_marking,
            stack_bytes: share.min(MAX_STACK_BYTES),
        }
    }

    /// Whether `code` has machine code that suits this slice, and that can start at `pc`.
    #[inline(always)]
    pub fn can_resume<'gc>(&self, code: Gc<'gc, Code<'gc>>, pc: Pc) -> bool {
        self.tier.prepare(code, self.sampler.is_some());
        let seen = code.tiering.history().and_then(|history| {
            let is_suitable = history.is_sampled.get() == self.sampler.is_some();
            history.seen.get(pc.index()).filter(|_| is_suitable)
        });
        seen.is_some_and(|seen| seen.get().has(Seen::RESUMABLE)) && self.tier.can_run()
    }

    /// Notes that control has crossed from machine code to the interpreter, in `code`.
    #[inline]
    pub fn note_crossing<'gc>(&self, code: Gc<'gc, Code<'gc>>) {
        self.tier.note_crossing(code, self.sampler.is_some());
    }
}

/// Why machine code has left. Its innermost frame is at the instruction concerned.
pub(super) enum Ending<'gc> {
    /// The instruction has not begun.
    Unusual,
    /// The instruction has not begun, and would call this code.
    Untranslated(Gc<'gc, Code<'gc>>),
    /// Arithmetic has this result. Either it has used up the fuel, for which the machine does not pause, or
    /// a profile wants a sample of the work that began at this tick.
    Calculated(GcValue<'gc>, Option<u64>),
    /// A builtin has this result. Either the fuel is used up, or a profile wants a sample of the builtin
    /// that began at this tick.
    Answered(GcValue<'gc>, Option<(u64, GcValue<'gc>)>),
    Failed(Failure<'gc>),
}

pub(super) struct Run<'a, 'gc> {
    /// The registers of the frame that machine code started in. Once it has copied them, it uses the
    /// room for the later arguments of calls, and for the contents of new objects.
    pub window: &'a mut [GcValue<'gc>; WINDOW],
    /// The fuel, as a service hands it back. It is negative if machine code must leave.
    pub fuel: i64,
    /// The packed `Site` at which a frame is leaving.
    pub site: u64,
    /// The trampoline turns this from a number of bytes into the lowest address for a native call.
    pub stack_limit: usize,
    pub is_marking: bool,
    /// The machine code that `services::call` has prepared a call of, or 0, and where it must start.
    pub entry: usize,
    pub selector: usize,
    /// The operands of `services::calculate`, which need not be in registers.
    pub operands: [GcValue<'gc>; 2],
    /// The answer of `services::check_operator`.
    pub is_special_operator: bool,
    pub meter: &'a Meter,
    /// The count of allocated bytes at which a profile wants a sample.
    pub mark: &'a Cell<usize>,
    pub cx: Context<'gc>,
    pub caller: Caller<'gc>,
    pub slice: &'a Slice<'a>,
    pub left: &'a mut LeftFrames<'gc>,
    /// A service sets this when it has stored the fuel, and wants machine code to leave.
    pub ending: Option<Ending<'gc>>,
}

/// Runs the machine code of `code` from `pc`, on the frame in `window`, and returns the frame's result.
/// It nests at most `headroom` calls. If it leaves instead, its frames are in `left`.
#[inline(always)]
pub(super) fn resume<'gc>(
    cx: Context<'gc>,
    slice: &Slice<'_>,
    (code, pc): (Gc<'gc, Code<'gc>>, Pc),
    window: &mut [GcValue<'gc>; WINDOW],
    headroom: usize,
    left: &mut LeftFrames<'gc>,
) -> Result<GcValue<'gc>, Ending<'gc>> {
    let meter = &cx.state.meter;
    let mut run = Run {
        window,
        fuel: meter.fuel.get(),
        stack_limit: slice.stack_bytes.min(headroom * MIN_FRAME_BYTES),
        is_marking: slice.is_marking,
        site: 0,
        entry: 0,
        selector: 0,
        operands: [GcValue::ZERO; 2],
        is_special_operator: false,
        meter,
        mark: slice.sampler.map_or(&meter.allocated, Sampler::mark),
        cx,
        caller: Caller { cx, failure: None },
        slice,
        left,
        ending: None,
    };
    let value = raw::call(&mut run, &code, pc.index());
    match (value, run.ending) {
        (Some(value), None) => {
            meter.fuel.set(run.fuel);
            Ok(value)
        }
        (_, ending) => Err(ending.unwrap_or(Ending::Unusual)),
    }
}

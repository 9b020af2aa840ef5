//! Handing over from the interpreter to machine code, and taking over again.

use super::run::{Ending, Slice, resume};
use super::tier::Tier;
use crate::bytecode::Pc;
use crate::heap::{Code, Context, Failure, GcValue, Seen, arithmetic};
use crate::vm::{Machine, Observer, Stepped};

/// Machine code does not count its calls, so it runs only this far from the depth limit.
const DEPTH_MARGIN: usize = 16;

/// The observer of a machine that may run machine code.
#[derive(Clone, Copy)]
pub(crate) struct Tiered<'a> {
    slice: &'a Slice<'a>,
    /// The interpreter hands over to code whose credit is above this.
    credit_floor: i32,
}

impl<'a> Tiered<'a> {
    pub fn new(slice: &'a Slice<'a>) -> Self {
        let credit_floor = slice.tier.credit_floor();
        Self {
            slice,
            credit_floor,
        }
    }
}

impl Observer for Tiered<'_> {
    #[inline(always)]
    fn hands_over(&self, cx: Context<'_>, code: &Code<'_>) -> bool {
        code.tiering.credit.get() > self.credit_floor && cx.state.meter.fuel.get() >= 0
    }

    #[inline(always)]
    fn run_native<'gc>(
        &self,
        machine: &mut Machine<'gc>,
        cx: Context<'gc>,
    ) -> Option<Stepped<'gc>> {
        run_native(machine, cx, self.slice)
    }

    #[inline(always)]
    fn note_floats(&self, code: &Code<'_>, pc: usize) {
        code.tiering.note(Pc(pc as u32), Seen::FLOATS);
    }

    #[inline]
    fn note_operands<'gc>(&self, code: &Code<'_>, pc: usize, [left, right]: [GcValue<'gc>; 2]) {
        let fact = match arithmetic::floats(left, right) {
            Some(_) => Seen::MIXED,
            None => Seen::OTHERS,
        };
        code.tiering.note(Pc(pc as u32), fact);
    }
}

/// Runs machine code for as long as it can. Returns `None` if the interpreter must run the next
/// instruction.
#[inline(never)]
fn run_native<'gc>(
    machine: &mut Machine<'gc>,
    cx: Context<'gc>,
    slice: &Slice<'_>,
) -> Option<Stepped<'gc>> {
    let (first, mut pc) = machine.running()?;
    let (mut code, steps, mut entries) = (first, cx.state.meter.steps(), 0);
    let mut headroom = machine.headroom().checked_sub(DEPTH_MARGIN)?;
    let left = loop {
        if !slice.can_resume(code, pc) {
            break None;
        }
        entries += 1;
        let (window, left) = machine.lend_frame()?;
        let value = match resume(cx, slice, (code, pc), window, headroom, left) {
            Ok(value) => value,
            Err(ending) => break Some(ending),
        };
        let Some(caller) = machine.return_within_stack(value) else {
            break None;
        };
        ((code, pc), headroom) = (caller, headroom + 1);
        if code.tiering.credit.get() <= slice.tier.credit_floor() {
            slice.note_crossing(code);

            break None;
        }
    };
    let steps = cx.state.meter.steps() - steps;
    Tier::settle(&first, steps, entries, machine.left_frames());
    match (left, machine.running()) {
        (Some(ending), _) => take_over(machine, cx, slice, ending),
        (None, None) => Some(Ok(machine.finish_return(cx))),
        (None, Some(_)) => None,
    }
}

/// Goes on from where machine code has left.
fn take_over<'gc>(
    machine: &mut Machine<'gc>,
    cx: Context<'gc>,
    slice: &Slice<'_>,
    ending: Ending<'gc>,
) -> Option<Stepped<'gc>> {
    let (code, pc, lesson) = machine.restore_frames(cx)?;
    let is_paused = cx.state.meter.fuel.get() < 0;
    match ending {
        Ending::Unusual => {
            // Machine code also leaves an instruction that would burn the last of the fuel.
            if cx.state.meter.fuel.get() > 0 && lesson != Seen::NOTHING {
                code.tiering.note(pc, machine.refine(&code, pc, lesson));
            }
            slice.note_crossing(code);
            is_paused.then_some(Ok(None))
        }
        Ending::Untranslated(callee) => {
            slice.note_crossing(callee);
            None
        }
        Ending::Calculated(value, sample) => {
            if let Some((sampler, ticks)) = slice.sampler.zip(sample) {
                sampler.take(cx, ticks, machine.sampled_stack());
            }
            machine.finish_instruction(code, pc, value);
            None
        }
        Ending::Answered(value, sample) => {
            if let Some((sampler, (ticks, callee))) = slice.sampler.zip(sample) {
                let mut stack = machine.sampled_stack();
                stack.callee = Some(callee);
                sampler.take(cx, ticks, stack);
            }
            machine.finish_instruction(code, pc, value);
            Some(Ok(machine.finish_return(cx)))
        }
        Ending::Failed(Failure::Thrown(throw)) => Some(Err(throw)),
        Ending::Failed(Failure::Panicked(payload)) => std::panic::resume_unwind(payload),
    }
}

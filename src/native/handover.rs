//! Handing over from the interpreter to machine code, and taking over again.
//!
//! Machine code keeps its calls on the processor's stack. When it leaves, this file turns them into
//! ordinary frames, so that no other part of the machine knows of them.

use gc_arena::Gc;

use super::observer::Observer;
use super::sampler::{Sampler, Stack};
use super::{Machine, Next, StackFrame, Stepped};
use crate::bytecode::{Operand, Pc, WINDOW};
use crate::heap::{Code, Context, GcValue, Seen, arithmetic};
use crate::native::{self, Ending, Left, Slice, Tier};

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
        machine.run_native(cx, self.slice)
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

impl<'gc> Machine<'gc> {
    /// Tells `tier` which code was running when a slice ended, and which had called it.
    pub fn report_sample(&self, tier: &Tier, is_sampled: bool) {
        let running = self.running().map(|(code, _)| code);
        for code in running.into_iter().chain(self.caller()) {
            tier.note_sample(code, is_sampled);
        }
    }

    /// Runs machine code for as long as it can. Returns `None` if the interpreter must run the next
    /// instruction.
    #[inline(never)]
    fn run_native(&mut self, cx: Context<'gc>, slice: &Slice<'_>) -> Option<Stepped<'gc>> {
        let (first, mut pc) = self.running()?;
        let (mut code, steps, mut entries) = (first, cx.state.meter.steps(), 0);
        let mut headroom = self.max_depth.checked_sub(self.depth() + DEPTH_MARGIN)?;
        let left = loop {
            if !slice.can_resume(code, pc) {
                self.next = Next::Run(code, pc);
                break None;
            }
            entries += 1;
            let window = self.stack[self.base..].first_chunk_mut::<WINDOW>()?;
            match native::resume(cx, slice, (code, pc), window, headroom, &mut self.left) {
                Ok(value) => self.stack[self.base] = value,
                Err(ending) => break Some(ending),
            }
            let Some(&caller) = self.frames.get(self.height.wrapping_sub(1)) else {
                self.next = Next::Return;
                break None;
            };
            (code, pc, headroom) = (caller.code, caller.pc, headroom + 1);
            (self.base, self.height) = (caller.base as usize, self.height - 1);
            if code.tiering.credit.get() <= slice.tier.credit_floor() {
                slice.note_crossing(code);
                self.next = Next::Run(code, pc);
                break None;
            }
        };
        let steps = cx.state.meter.steps() - steps;
        Tier::settle(&first, steps, entries, self.left.len());
        match (left, self.next) {
            (Some(ending), _) => self.take_over(cx, slice, ending),
            (None, Next::Return) => Some(Ok(self.return_to_caller(cx))),
            (None, _) => None,
        }
    }

    /// Goes on from where machine code has left.
    fn take_over(
        &mut self,
        cx: Context<'gc>,
        slice: &Slice<'_>,
        ending: Ending<'gc>,
    ) -> Option<Stepped<'gc>> {
        let (code, pc, lesson) = self.restore_frames(cx)?;
        let is_paused = cx.state.meter.fuel.get() < 0;
        match ending {
            Ending::Unusual => {
                // Machine code also leaves an instruction that would burn the last of the fuel.
                if cx.state.meter.fuel.get() > 0 && lesson != Seen::NOTHING {
                    code.tiering.note(pc, self.refine(&code, pc, lesson));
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
                    sampler.take(cx, ticks, self.sampled_stack());
                }
                self.finish_instruction(code, pc, value);
                None
            }
            Ending::Answered(value, sample) => {
                if let Some((sampler, (ticks, callee))) = slice.sampler.zip(sample) {
                    self.take_sample(cx, sampler, ticks, callee);
                }
                self.finish_instruction(code, pc, value);
                Some(Ok(match self.next {
                    Next::Return => self.return_to_caller(cx),
                    Next::Run(..) | Next::Call(_) => None,
                }))
            }
            Ending::Failed(throw) => Some(Err(throw)),
            Ending::Panicked(payload) => std::panic::resume_unwind(payload),
        }
    }

    /// Pushes the frames that machine code has left. Returns the code of the innermost, its next
    /// instruction, and what that has taught about its operands.
    fn restore_frames(&mut self, cx: Context<'gc>) -> Option<(Gc<'gc, Code<'gc>>, Pc, Seen)> {
        loop {
            let Left { code, site } = self.left.pop_frame()?;
            self.make_room(0);
            self.left
                .pop_registers(&mut self.stack[self.base..][..site.registers]);
            if self.left.len() == 0 {
                self.open_frame(cx, site.registers);
                self.next = Next::Run(code, site.pc);
                return Some((code, site.pc, site.lesson));
            }
            match self.frames.get_mut(self.height) {
                Some(frame) => {
                    let (pc, base) = (site.pc, self.base as u32);
                    *frame = StackFrame { code, pc, base };
                    (self.base, self.height) = (self.base + site.registers, self.height + 1);
                }
                None => self.push_frame(code, site.pc, site.registers),
            }
        }
    }

    /// Where machine code has met floats in place of the operands that it expected, it can expect those.
    fn refine(&self, code: &Code<'gc>, pc: Pc, lesson: Seen) -> Seen {
        let mut are_floats = lesson == Seen::WRONG_OPERAND;
        code.chunk.instructions[pc.index()].for_each_operand(|operand| {
            if let Operand::Src(src) = operand {
                are_floats &= self.stack[self.base + src.index()].as_float().is_some();
            }
        });
        if are_floats { Seen::FLOATS } else { lesson }
    }

    /// Gives the instruction at `pc` its result, and goes past it.
    fn finish_instruction(&mut self, code: Gc<'gc, Code<'gc>>, pc: Pc, value: GcValue<'gc>) {
        let instruction = code.chunk.instructions[pc.index()].first_half();
        if !instruction.falls_through() {
            return self.answer(value);
        }
        let mut result = instruction.as_call().map(|call| call.base.index());
        instruction.for_each_operand(|operand| {
            if let Operand::Dst(dst) = operand {
                result = Some(dst.index());
            }
        });
        if let Some(register) = result {
            self.stack[self.base + register] = value;
        }
        self.next = Next::Run(code, Pc(pc.0 + 1));
    }

    #[cold]
    fn take_sample(&self, cx: Context<'gc>, sampler: &Sampler, ticks: u64, callee: GcValue<'gc>) {
        let stack = Stack {
            callee: Some(callee),
            ..self.sampled_stack()
        };
        sampler.take(cx, ticks, stack);
    }
}

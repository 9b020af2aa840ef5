//! What the machine offers to a faster tier: a frame to start in, and a way to hand calls back.
//!
//! Such a tier keeps its calls on the processor's stack. When it leaves, this file turns them into
//! ordinary frames, so that no other part of the machine knows of them.

use gc_arena::Gc;

use super::{Exit, Left, LeftFrames, Machine, Next, StackFrame};
use crate::bytecode::{Operand, Pc, WINDOW};
use crate::heap::{Code, Context, GcValue, Seen};

impl<'gc> Machine<'gc> {
    /// How many more calls may be nested.
    #[inline(always)]
    pub fn headroom(&self) -> usize {
        self.max_depth.saturating_sub(self.depth())
    }

    /// The registers of the running frame, and the place for the frames that the tier leaves.
    #[inline(always)]
    pub fn lend_frame(&mut self) -> Option<(&mut [GcValue<'gc>; WINDOW], &mut LeftFrames<'gc>)> {
        Some((self.stack[self.base..].first_chunk_mut()?, &mut self.left))
    }

    #[inline(always)]
    pub fn left_frames(&self) -> usize {
        self.left.len()
    }

    /// Returns `value` from the running frame. If its caller is on the stack, gives the place where
    /// that goes on.
    #[inline(always)]
    pub fn return_within_stack(&mut self, value: GcValue<'gc>) -> Option<(Gc<'gc, Code<'gc>>, Pc)> {
        self.stack[self.base] = value;
        let Some(&StackFrame { code, pc, base }) = self.frames.get(self.height.wrapping_sub(1))
        else {
            self.next = Next::Return;
            return None;
        };
        (self.next, self.base, self.height) = (Next::Run(code, pc), base as usize, self.height - 1);
        Some((code, pc))
    }

    /// Makes the return that is next, if one is.
    #[inline(always)]
    pub fn finish_return(&mut self, cx: Context<'gc>) -> Option<Exit<'gc>> {
        match self.next {
            Next::Return => self.return_to_caller(cx),
            Next::Run(..) | Next::Call(_) => None,
        }
    }

    /// Pushes the frames that machine code has left. Returns the code of the innermost, its next
    /// instruction, and what that has taught about its operands.
    pub fn restore_frames(&mut self, cx: Context<'gc>) -> Option<(Gc<'gc, Code<'gc>>, Pc, Seen)> {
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
    pub fn refine(&self, code: &Code<'gc>, pc: Pc, lesson: Seen) -> Seen {
        let mut are_floats = lesson == Seen::WRONG_OPERAND;
        code.chunk.instructions[pc.index()].for_each_operand(|operand| {
            if let Operand::Src(src) = operand {
                are_floats &= self.stack[self.base + src.index()].as_float().is_some();
            }
        });
        if are_floats { Seen::FLOATS } else { lesson }
    }

    /// Gives the instruction at `pc` its result, and goes past it.
    pub fn finish_instruction(&mut self, code: Gc<'gc, Code<'gc>>, pc: Pc, value: GcValue<'gc>) {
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
}

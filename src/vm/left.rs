//! The frames that machine code records as it leaves, innermost first.

use gc_arena::{Collect, Gc};

use crate::bytecode::{Pc, WINDOW};
use crate::heap::{Code, GcValue, Seen};

/// A place at which machine code leaves. It is passed as one small word.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    /// The instruction that the frame goes on with.
    pub pc: Pc,
    /// The size of the frame. That of a caller ends where its callee's begins.
    pub registers: usize,
    /// What to note about the instruction, if a check has failed there.
    pub lesson: Seen,
}

impl Site {
    const PC_BITS: u32 = 14;
    const REGISTER_BITS: u32 = WINDOW.ilog2() + 1;
    pub const MAX_PC: usize = (1 << Self::PC_BITS) - 1;

    /// The `pc` is in the lowest bits, so that machine code can add one that it has been given.
    pub fn pack(self) -> u64 {
        let above_pc = u64::from(self.lesson.0) << Self::REGISTER_BITS | self.registers as u64;
        above_pc << Self::PC_BITS | u64::from(self.pc.0)
    }

    #[inline(always)]
    pub fn unpack(word: u64) -> Self {
        let above_pc = word >> Self::PC_BITS;
        Self {
            pc: Pc(word as u32 & Self::MAX_PC as u32),
            registers: above_pc as usize & ((1 << Self::REGISTER_BITS) - 1),
            lesson: Seen((above_pc >> Self::REGISTER_BITS) as u8),
        }
    }
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Left<'gc> {
    pub code: Gc<'gc, Code<'gc>>,
    #[collect(require_static)]
    pub site: Site,
}

#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct LeftFrames<'gc> {
    frames: Vec<Left<'gc>>,
    registers: Vec<GcValue<'gc>>,
}

impl<'gc> LeftFrames<'gc> {
    /// How many frames there is always room for.
    const KEPT_ROOM: usize = 256;

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.frames.len()
    }

    /// Records a frame. Its dead registers may hold anything, and are not read.
    #[inline(always)]
    pub fn push(&mut self, left: Left<'gc>, frame: impl Fn(usize) -> GcValue<'gc>) {
        let live = left.code.live_registers(left.site.pc);
        let register = |index| match live.contains(index) {
            true => frame(index),
            false => GcValue::VOID,
        };
        self.registers
            .extend((0..left.site.registers).map(register));
        self.frames.push(left);
    }

    /// Takes the outermost frame. `pop_registers` must follow.
    #[inline(always)]
    pub fn pop_frame(&mut self) -> Option<Left<'gc>> {
        self.frames.pop()
    }

    #[inline(always)]
    pub fn pop_registers(&mut self, frame: &mut [GcValue<'gc>]) {
        // Most frames are too short to repay a call of `memcpy`.
        for register in frame.iter_mut().rev() {
            *register = self.registers.pop().unwrap_or(GcValue::VOID);
        }
    }

    /// Gives back the room that a deep stack has taken.
    pub fn shrink(&mut self) {
        self.frames.shrink_to(Self::KEPT_ROOM);
        self.registers.shrink_to(8 * Self::KEPT_ROOM);
    }
}

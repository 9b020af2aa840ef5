//! The instruction set, and what can be learned from instructions alone.

mod disassemble;
mod fusion;
mod inline;
mod instruction;
mod liveness;
mod operand;

pub(crate) use fusion::fuse;
pub(crate) use inline::{Arithmetic, Inline, Predicate, Primitive};
pub(crate) use instruction::Instruction;
pub(crate) use liveness::{LiveRegisters, Liveness};
pub(crate) use operand::{
    Base, BuiltinIndex, CaptureIndex, ConstantIndex, Dst, GlobalIndex, LambdaIndex, NearConstant,
    Operand, Pc, Slot, Src,
};

/// How many registers an instruction can name: the range of its one-byte operands.
pub(crate) const WINDOW: usize = 256;

/// How many registers a frame larger than the window sets aside for far operands, after `r0`.
/// No instruction names more.
pub(crate) const SCRATCH_REGISTERS: u32 = 3;

/// Where a running procedure keeps a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FrameLocation {
    Register(Slot),
    Capture(CaptureIndex),
    Constant(ConstantIndex),
}

/// One way into a procedure. Only `case-lambda` makes more than one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub required: u32,
    pub variadic: bool,
    pub start: Pc,
}

impl Entry {
    pub fn accepts(&self, count: usize) -> bool {
        count == self.required as usize || (self.variadic && count > self.required as usize)
    }
}

/// The instructions of one procedure.
#[derive(Debug, Default)]
pub(crate) struct Chunk {
    pub instructions: Box<[Instruction]>,
    pub entries: Box<[Entry]>,
    /// What each `Closure` instruction captures, by its `LambdaIndex`.
    pub captures: Box<[Box<[FrameLocation]>]>,
    pub frame_size: u32,
}

impl Chunk {
    pub fn owned_bytes(&self) -> usize {
        let captures = self.captures.iter().map(|list| size_of_val(&**list));
        size_of_val(&*self.instructions)
            + size_of_val(&*self.entries)
            + size_of_val(&*self.captures)
            + captures.sum::<usize>()
    }
}

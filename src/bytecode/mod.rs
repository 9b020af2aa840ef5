//! The instruction set, and what can be learned from instructions alone.
//!
//! `instruction` specifies each instruction, and `operand` the types of their operands. The
//! compiler makes a `Chunk` of them for each procedure, and the VM runs it. Nothing here knows of
//! the arena: an instruction refers to a Scheme value only by its index in a table.

mod call;
mod disassemble;
mod fusion;
mod inline;
mod instruction;
mod liveness;
mod operand;

use liveness::Liveness;

pub(crate) use call::Callee;
#[cfg(machine_code)]
pub(crate) use call::NearCall;
pub(crate) use inline::{Arithmetic, Bitwise, Comparison, Inline, Predicate, Primitive, Shortcut};
pub(crate) use instruction::Instruction;
pub(crate) use liveness::LiveRegisters;
pub(crate) use operand::{
    Base, BuiltinIndex, CaptureIndex, ConstantIndex, Dst, GlobalIndex, LambdaIndex, NearConstant,
    Operand, Pc, Slot, Src,
};

/// How many registers an instruction can name: the range of its one-byte operands.
pub(crate) const WINDOW: usize = 256;

/// How many registers, after `r0`, a frame larger than the window sets aside. A register beyond the
/// window is copied through one of them, and no instruction names more registers than this.
pub(crate) const SCRATCH_REGISTERS: u32 = 3;

/// Where a running procedure keeps a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FrameLocation {
    Register(Slot),
    Capture(CaptureIndex),
    Constant(ConstantIndex),
}

/// Where a procedure starts for a certain count of arguments. Only `case-lambda` has several.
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
#[derive(Clone, Debug, Default)]
pub(crate) struct Chunk {
    pub instructions: Box<[Instruction]>,
    pub entries: Box<[Entry]>,
    /// What each `Closure` instruction captures, by its `LambdaIndex`.
    pub captures: Box<[Captures]>,
    pub frame_size: u32,
    pub liveness: Liveness,
}

/// Where a new closure gets its captured variables from.
#[derive(Clone, Debug)]
pub(crate) struct Captures {
    pub locations: Box<[FrameLocation]>,
    /// Those of `locations` that may hold a variable with no cell yet, which must get one first.
    pub late: Box<[FrameLocation]>,
}

/// A way from one instruction to another that the code does not take, but that a patch of it may.
#[derive(Clone, Copy)]
pub(crate) struct Detour {
    pub from: Pc,
    pub to: Pc,
    pub writes: Option<Slot>,
}

impl Chunk {
    /// Finishes a procedure's code. Each location of `kept` counts as read at its `Pc`.
    /// The `detours` are sorted by where they start.
    pub fn new(
        instructions: Vec<Instruction>,
        entries: Vec<Entry>,
        captures: Vec<Captures>,
        frame_size: u32,
        kept: &[(Pc, FrameLocation)],
        detours: &[Detour],
    ) -> Self {
        let mut chunk = Self {
            instructions: instructions.into(),
            entries: entries.into(),
            captures: captures.into(),
            frame_size,
            liveness: Liveness::default(),
        };
        chunk.liveness = Liveness::of(&chunk, kept, detours);
        chunk.share_live_variables();
        fusion::fuse(&mut chunk.instructions);
        chunk
    }

    /// Picks the closures that share a late cell with their maker. A variable that the maker never
    /// reads again simply moves into the closure, and needs no cell.
    fn share_live_variables(&mut self) {
        for (pc, instruction) in self.instructions.iter_mut().enumerate() {
            let Instruction::Closure { dst, lambda } = *instruction else {
                continue;
            };
            let (live, late) = (
                self.liveness.before(Pc(pc as u32 + 1)),
                &mut self.captures[lambda.index()].late,
            );
            let is_shared = |location: &FrameLocation| match *location {
                FrameLocation::Register(slot) => {
                    slot.index() != dst.index() && live.contains(slot.index())
                }
                FrameLocation::Capture(_) | FrameLocation::Constant(_) => true,
            };
            *late = late.iter().copied().filter(is_shared).collect();
            if !late.is_empty() {
                *instruction = Instruction::SharingClosure { dst, lambda };
            }
        }
    }

    pub fn owned_bytes(&self) -> usize {
        let captures = self
            .captures
            .iter()
            .map(|list| size_of_val(&*list.locations) + size_of_val(&*list.late));
        size_of_val(&*self.instructions)
            + size_of_val(&*self.entries)
            + size_of_val(&*self.captures)
            + captures.sum::<usize>()
            + self.liveness.owned_bytes()
    }
}

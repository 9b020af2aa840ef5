//! Reads the frames of the calls in progress, and the variables that they still have.
//!
//! The compiler says which register each variable was given. A register that will not be read again
//! may have been cleared, or filled with an argument of a tail call, and then its variable is *dropped*.

use gc_arena::{Gc, Lock};
use hashbrown::HashSet;

use super::call::captured;
use super::{Machine, Next};
use crate::bytecode::{FrameLocation, Instruction, Operand, Pc, Slot};
use crate::heap::{Code, Context, FrameVariable, GcValue, Saved, VariableCell, VariableRange};

#[derive(Clone, Copy)]
enum Registers<'a, 'gc> {
    Stacked(&'a [GcValue<'gc>]),
    Saved(&'a [Lock<GcValue<'gc>>]),
}

impl Registers<'_, '_> {
    fn len(self) -> usize {
        match self {
            Self::Stacked(registers) => registers.len(),
            Self::Saved(registers) => registers.len(),
        }
    }
}

/// One frame of the machine.
#[derive(Clone, Copy)]
pub(crate) struct Activation<'a, 'gc> {
    pub code: Gc<'gc, Code<'gc>>,
    /// The instruction that is next, or whose call has not returned.
    pub pc: Pc,
    /// Where the code goes on. Only the registers that are live there are sure to be kept.
    resumes_at: Pc,
    /// How many frames are outside this one.
    pub depth: usize,
    pub(super) is_running: bool,
    registers: Registers<'a, 'gc>,
}

impl<'a, 'gc> Activation<'a, 'gc> {
    /// Makes a frame that resumes at `pc`. Its call is the instruction before that, unless the machine
    /// set the whole frame aside in order to call something first.
    fn waiting(
        (code, pc): (Gc<'gc, Code<'gc>>, Pc),
        depth: usize,
        registers: Registers<'a, 'gc>,
    ) -> Self {
        let is_after_call = code.is_calling(registers.len());
        Self {
            code,
            pc: Pc(pc.0.saturating_sub(is_after_call.into())),
            resumes_at: pc,
            depth,
            is_running: false,
            registers,
        }
    }

    pub(super) fn register(&self, index: usize) -> Option<GcValue<'gc>> {
        match self.registers {
            Registers::Stacked(registers) => registers.get(index).copied(),
            Registers::Saved(registers) => registers.get(index).map(Lock::get),
        }
    }

    /// Lists the cell or the value of each variable that the frame still has, outermost first.
    pub fn variables(&self) -> impl Iterator<Item = (&'gc VariableRange, GcValue<'gc>)> {
        let ranges = self.code.as_ref().tables.open.ranges.iter();
        let in_scope = ranges.filter(|range| range.extent.contains(&self.pc));
        in_scope.filter_map(|range| Some((range, self.content(range)?)))
    }

    /// Lists an empty cell for each variable that the code has yet to bind.
    pub fn later_variables(&self, cx: Context<'gc>) -> impl Iterator<Item = FrameVariable<'gc>> {
        let ranges = &self.code.as_ref().tables.open.ranges;
        let (later, earlier): (Vec<_>, Vec<_>) = ranges
            .iter()
            .partition(|range| range.extent.start > self.pc);
        let earlier: HashSet<_> = earlier.iter().map(|range| range.key).collect();
        let later = later.into_iter().map(|range| range.key);
        later
            .filter(move |key| !earlier.contains(key))
            .map(move |key| FrameVariable {
                key,
                content: VariableCell::around(cx, GcValue::UNBOUND),
            })
    }

    fn content(&self, range: &VariableRange) -> Option<GcValue<'gc>> {
        let slot = match range.location {
            FrameLocation::Register(slot) => slot,
            FrameLocation::Capture(capture) => {
                let closure = self.register(0).filter(|own| own.as_closure().is_some())?;
                return Some(captured(closure, capture.index()));
            }
            FrameLocation::Constant(index) => {
                return Some(self.code.tables.constants[index.index()]);
            }
        };
        let content = self.register(slot.index())?;
        let is_live = self
            .code
            .live_registers(self.resumes_at)
            .contains(slot.index());
        // A late cell that its maker no longer needs moves into a closure, which may assign it there.
        let may_have_moved = range.is_cell
            && content.unpack::<Gc<VariableCell>>().is_none()
            && !self.code.tables.lambdas.is_empty();
        let is_kept = is_live || !(content == GcValue::VOID || may_have_moved);
        (is_kept && !self.may_be_overwritten(slot, range.extent.start)).then_some(content)
    }

    /// Whether some path from `start` to this frame's instruction writes `slot`. A jump backwards
    /// either binds the variable again, or is in an inner loop, which cannot write it and go on.
    fn may_be_overwritten(&self, slot: Slot, start: Pc) -> bool {
        let instructions = &self.code.chunk.instructions[start.index()..self.pc.index()];
        let mut is_written = vec![false; instructions.len() + 1];
        for (index, instruction) in instructions.iter().enumerate() {
            let instruction = instruction.first_half();
            let (mut writes, mut target) = (is_written[index], None);
            instruction.for_each_operand(|operand| match operand {
                Operand::Dst(dst) => writes |= dst.index() == slot.index(),
                Operand::Target(pc) => target = pc.index().checked_sub(start.index()),
                _ => {}
            });
            writes |= matches!(instruction, Instruction::StoreFar { slot: far, .. } if far == slot);
            let next = instruction.falls_through().then_some(index + 1);
            for later in next.into_iter().chain(target.filter(|&to| to > index)) {
                if let Some(is_written) = is_written.get_mut(later) {
                    *is_written |= writes;
                }
            }
        }
        is_written[instructions.len()]
    }
}

impl<'gc> Machine<'gc> {
    /// How many frames are waiting for a result.
    pub fn depth(&self) -> usize {
        self.saved_depth() + self.height
    }

    /// Lists the frames, from the innermost outwards.
    pub fn activations(&self) -> impl Iterator<Item = Activation<'_, 'gc>> {
        let running = match self.next {
            Next::Run(code, pc) => Some(Activation {
                code,
                pc,
                resumes_at: pc,
                depth: self.depth(),
                is_running: true,
                registers: Registers::Stacked(&self.stack[self.base..]),
            }),
            Next::Call(_) | Next::Return => None,
        };
        let stacked = self.frames[..self.height].iter().enumerate().rev();
        let stacked = stacked.map(|(index, frame)| {
            let registers = &self.stack[frame.base as usize..self.end_of_frame(index)];
            let depth = self.saved_depth() + index;
            Activation::waiting((frame.code, frame.pc), depth, Registers::Stacked(registers))
        });
        let saved = Saved::calls(self.saved).zip((0..self.saved_depth()).rev());
        let saved = saved.map(|(call, depth)| {
            Activation::waiting(
                (call.code, call.pc),
                depth,
                Registers::Saved(call.registers),
            )
        });
        running.into_iter().chain(stacked).chain(saved)
    }
}

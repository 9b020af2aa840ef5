//! An upper estimate of the memory that a translation will take, which is made as the function is built.
//!
//! Cranelift cannot be stopped, and ends the process if it is refused memory. So a function that would
//! take too much is dropped before Cranelift sees it. Building a function takes a small part of what
//! compiling it does. `tests/native/memory.rs` compares the estimate with a counting allocator.

use super::Translator;

/// What Cranelift takes for any function.
const FIXED_BYTES: usize = 256 << 10;
/// For each of its instructions, with their results and their share of the blocks.
const INSTRUCTION_BYTES: usize = 1700;
/// The register allocator keeps a record of each value in each block that it lives through, and copies
/// those records as it splits the lives of values that it must spill.
const SPAN_BYTES: usize = 400;
/// The translator may keep the state of every register at every instruction of the bytecode.
const REGISTER_BYTES: usize = 16;

#[derive(Default)]
pub(super) struct Work {
    /// The blocks that have been counted, and the sum over them of the values that live through each.
    blocks: usize,
    spans: usize,
}

impl Translator<'_> {
    /// Counts the blocks that have been made since the last call, as those of this instruction.
    pub(super) fn count_blocks(&mut self) {
        let is_held = |&register: &usize| self.state.registers[register].held.is_some();
        let values = self.live(self.pc).filter(is_held).count();
        let blocks = self.cursor.func.dfg.num_blocks();
        self.work.spans += values * (blocks - self.work.blocks);
        self.work.blocks = blocks;
    }

    /// The estimate for the function as it stands, or `None` if that is more than the plan allows.
    pub(super) fn work_bytes(&self) -> Option<usize> {
        let bytes = FIXED_BYTES
            + self.cursor.func.dfg.num_insts() * INSTRUCTION_BYTES
            + self.work.spans * SPAN_BYTES
            + self.plan.seen.len() * self.plan.registers * REGISTER_BYTES;
        (bytes <= self.plan.work_bytes).then_some(bytes)
    }
}

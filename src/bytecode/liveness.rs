//! Which registers may still be read, before each instruction.
//!
//! The VM clears the others before the collector looks, so that they keep nothing alive. Registers
//! beyond the window always count as live.

use super::{Chunk, Instruction, Location, Operand, Pc, WINDOW};

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub(crate) struct RegisterSet([u64; WINDOW / 64]);

impl RegisterSet {
    pub const ALL: Self = Self([u64::MAX; WINDOW / 64]);

    pub fn contains(&self, register: usize) -> bool {
        let word = self.0.get(register / 64);
        word.is_none_or(|word| word >> (register % 64) & 1 == 1)
    }

    fn insert(&mut self, register: usize) {
        if let Some(word) = self.0.get_mut(register / 64) {
            *word |= 1 << (register % 64);
        }
    }

    fn remove(&mut self, register: usize) {
        if let Some(word) = self.0.get_mut(register / 64) {
            *word &= !(1 << (register % 64));
        }
    }

    fn insert_run(&mut self, first: usize, count: usize) {
        (first..WINDOW.min(first + count)).for_each(|register| self.insert(register));
    }

    fn merge(&mut self, other: &Self) {
        for (word, other) in self.0.iter_mut().zip(other.0) {
            *word |= other;
        }
    }
}

#[derive(Debug)]
pub(crate) struct Liveness(Box<[RegisterSet]>);

impl Liveness {
    pub fn of(chunk: &Chunk) -> Self {
        let mut live = vec![RegisterSet::default(); chunk.instructions.len() + 1];
        let mut changed = true;
        while changed {
            changed = false;
            for (pc, instruction) in chunk.instructions.iter().enumerate().rev() {
                let before = live_before(chunk, instruction, live_after(instruction, pc, &live));
                changed |= before != live[pc];
                live[pc] = before;
            }
        }
        Self(live.into())
    }

    pub fn before(&self, pc: Pc) -> &RegisterSet {
        &self.0[pc.index()]
    }

    pub fn owned_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

fn live_after(instruction: &Instruction, pc: usize, live: &[RegisterSet]) -> RegisterSet {
    let mut after = if instruction.falls_through() {
        live[pc + 1]
    } else {
        RegisterSet::default()
    };
    instruction.for_each_operand(|operand| {
        if let Operand::Target(target) = operand {
            after.merge(&live[target.index()]);
        }
    });
    after
}

fn live_before(chunk: &Chunk, instruction: &Instruction, mut live: RegisterSet) -> RegisterSet {
    use Instruction::*;
    instruction.for_each_operand(|operand| {
        if let Operand::Dst(dst) = operand {
            live.remove(dst.index());
        }
    });
    match *instruction {
        Call { base, count } | TailCall { base, count } => {
            live.insert_run(base.index(), usize::from(count) + 1);
        }
        CallGlobal { base, count, .. }
        | CallLocal { base, count, .. }
        | TailCallGlobal { base, count, .. } => {
            live.remove(base.index());
            live.insert_run(base.index() + 1, count.into());
        }
        Builtin { base, count, .. } | RecordCall { base, count, .. } => {
            live.insert_run(base.index(), count.into());
        }
        CallFar { base, .. } => live.insert_run(base.index(), WINDOW),
        TailCallLocal { count, .. } => live.insert_run(1, count.into()),
        OpenScratch { count } => live.insert_run(1, count as usize),
        Capture { .. } | OperatorCapture { .. } => live.insert(0),
        Closure { lambda, .. } => {
            for location in &chunk.captures[lambda.index()] {
                match location {
                    Location::Register(slot) => live.insert(slot.index()),
                    Location::Capture(_) => live.insert(0),
                    Location::Constant(_) => {}
                }
            }
        }
        _ => {}
    }
    instruction.for_each_operand(|operand| {
        if let Operand::Src(src) = operand {
            live.insert(src.index());
        }
    });
    live
}

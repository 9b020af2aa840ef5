//! Which registers may still be read, before each instruction.
//!
//! The VM clears the others before the collector looks, so that they keep nothing alive. Registers
//! beyond the window always count as live.

use super::{Chunk, Detour, FrameLocation, Instruction, Operand, Pc, WINDOW};

/// The registers that are live at one instruction. Any that it has no bit for is.
#[derive(Clone, Copy)]
pub(crate) struct LiveRegisters<'a>(&'a [u64]);

impl LiveRegisters<'_> {
    #[inline]
    pub fn contains(self, register: usize) -> bool {
        self.0
            .get(register / 64)
            .is_none_or(|word| word >> (register % 64) & 1 == 1)
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
struct RegisterSet([u64; WINDOW / 64]);

impl RegisterSet {
    fn insert(&mut self, register: usize) {
        if let Some(word) = self.0.get_mut(register / 64) {
            *word |= 1 << (register % 64);
        }
    }

    /// Adds the register that is needed to read `location`.
    fn insert_location(&mut self, location: FrameLocation) {
        match location {
            FrameLocation::Register(slot) => self.insert(slot.index()),
            FrameLocation::Capture(_) => self.insert(0),
            FrameLocation::Constant(_) => {}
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

/// By default every register is always live.
#[derive(Clone, Debug, Default)]
pub(crate) struct Liveness {
    words_each: usize,
    words: Box<[u64]>,
}

impl Liveness {
    /// Analyses `chunk`, which is not fused yet. Each location of `kept` counts as read at its `Pc`.
    pub fn of(chunk: &Chunk, kept: &[(Pc, FrameLocation)], detours: &[Detour]) -> Self {
        let mut live = vec![RegisterSet::default(); chunk.instructions.len() + 1];
        for &(pc, location) in kept {
            live[pc.index()].insert_location(location);
        }
        let mut jumps_to = vec![Vec::new(); live.len()];
        for (pc, instruction) in chunk.instructions.iter().enumerate() {
            instruction.for_each_operand(|operand| {
                if let Operand::Target(target) = operand {
                    jumps_to[target.index()].push(pc);
                }
            });
        }
        detours
            .iter()
            .for_each(|detour| jumps_to[detour.to.index()].push(detour.from.index()));
        // A set only grows, so each instruction comes up a bounded number of times.
        let mut pending: Vec<_> = (0..chunk.instructions.len()).collect();
        while let Some(pc) = pending.pop() {
            let instruction = &chunk.instructions[pc];
            let mut before = live_before(chunk, instruction, live_after(instruction, pc, &live));
            before.merge(&live[pc]);
            let first = detours.partition_point(|detour| detour.from.index() < pc);
            for detour in detours[first..]
                .iter()
                .take_while(|detour| detour.from.index() == pc)
            {
                let mut there = live[detour.to.index()];
                detour
                    .writes
                    .into_iter()
                    .for_each(|slot| there.remove(slot.index()));
                before.merge(&there);
            }
            if std::mem::replace(&mut live[pc], before) != before {
                pending.extend(&jumps_to[pc]);
                pending.extend(pc.checked_sub(1));
            }
        }
        let words_each = (chunk.frame_size as usize).min(WINDOW).div_ceil(64);
        Self {
            words_each,
            words: live
                .iter()
                .flat_map(|set| &set.0[..words_each])
                .copied()
                .collect(),
        }
    }

    /// Returns the liveness for `len` instructions followed by one more for each of `models`. Each new
    /// one has the live registers of its model, and all the registers from `first_extra` on.
    pub fn extended(
        &self,
        models: impl Iterator<Item = Pc>,
        len: usize,
        first_extra: usize,
    ) -> Self {
        let mut extra = RegisterSet::default();
        extra.insert_run(first_extra, WINDOW);
        let mut words = self.words[..len * self.words_each].to_vec();
        for model in models {
            words.extend(
                self.before(model)
                    .0
                    .iter()
                    .zip(extra.0)
                    .map(|(word, extra)| word | extra),
            );
        }
        Self {
            words: words.into(),
            ..*self
        }
    }

    #[inline]
    pub fn before(&self, pc: Pc) -> LiveRegisters<'_> {
        LiveRegisters(&self.words[pc.index() * self.words_each..][..self.words_each])
    }

    pub fn owned_bytes(&self) -> usize {
        size_of_val(&*self.words)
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
        | CallConstant { base, count, .. }
        | CallCapture { base, count, .. }
        | TailCallLocal { base, count, .. }
        | TailCallConstant { base, count, .. }
        | TailCallCapture { base, count, .. }
        | TailCallGlobal { base, count, .. } => {
            live.remove(base.index());
            live.insert_run(base.index() + 1, count.into());
        }
        Builtin { base, count, .. } | RecordCall { base, count, .. } => {
            live.insert_run(base.index(), count.into());
        }
        CallFar { base, .. } => live.insert_run(base.index(), WINDOW),
        OpenScratch { count } => live.insert_run(1, count as usize),
        Closure { lambda, .. } | SharingClosure { lambda, .. } => {
            let locations = chunk.captures[lambda.index()].locations.iter();
            locations.for_each(|&location| live.insert_location(location));
        }
        // These read only the registers that their operands name, which are added below.
        #[rustfmt::skip]
        Move { .. } | MoveTwo { .. } | Constant { .. } | Integer { .. } | Global { .. }
        | SetGlobal { .. } | Capture { .. } | LoadFar { .. } | StoreFar { .. }
        | NewCell { .. } | CellRef { .. } | SetCell { .. } | SetCapture { .. }
        | Jump { .. } | Loop { .. } | Branch { .. } | BranchNull { .. } | BranchTag { .. }
        | BranchEq { .. } | BranchEqConstant { .. } | BranchEqual { .. }
        | BranchLess { .. } | BranchAtMost { .. } | BranchEqualInteger { .. }
        | BranchLessInteger { .. } | BranchGreaterInteger { .. }
        | BranchAtMostInteger { .. } | BranchAtLeastInteger { .. } | Add { .. }
        | AddInteger { .. } | Subtract { .. } | Multiply { .. } | Divide { .. }
        | Quotient { .. } | Remainder { .. } | Cons { .. } | Car { .. } | Cdr { .. }
        | Cadr { .. } | Cddr { .. } | Caar { .. } | SetCar { .. } | SetCdr { .. }
        | VectorRef { .. } | VectorRefAt { .. } | VectorSetAt { .. } | VectorSet { .. }
        | RecordRef { .. } | RecordSet { .. } | Builtin1 { .. } | Builtin2 { .. }
        | Operator { .. } | OperatorGlobal { .. } | OperatorCapture { .. } | Return { .. }
        | ReturnConstant { .. } | MoveLoop { .. } | AddIntegerLoop { .. } | CdrLoop { .. }
        | ConsReturn { .. } | AddReturn { .. } | CaptureCellRef { .. } | Patch {} => {}
    }
    instruction.for_each_operand(|operand| match operand {
        Operand::Src(src) => live.insert(src.index()),
        Operand::Capture(_) if !matches!(instruction, SetCapture { .. }) => live.insert(0),
        _ => {}
    });
    live
}

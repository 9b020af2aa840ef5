//! Collects the instructions of one procedure, with their labels, registers and tables. It knows
//! nothing of syntax.

use std::ops::Range;

use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use crate::bytecode::{
    BuiltinIndex, Captures, Chunk, ConstantIndex, Detour, Dst, Entry, FrameLocation, GlobalIndex,
    Instruction, LambdaIndex, Pc, SCRATCH_REGISTERS, Slot, Src, WINDOW,
};
use crate::heap::{
    Builtin, Code, GcValue, Global, InlinedCall, InlinedOperand, Mark, Native, OpenCalls, Place,
    Sequel, Splice, SpliceIndex, Tables,
};

/// How many jumps in a row are followed to shorten one.
const MAX_THREADING: usize = 8;

/// A place in the code. Until the procedure is finished, an instruction's `Pc` holds a label's number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Label(u32);

impl Label {
    pub fn target(self) -> Pc {
        Pc(self.0)
    }
}

#[derive(Default)]
pub(super) struct Assembler<'gc> {
    instructions: Vec<Instruction>,
    labels: Vec<Option<Pc>>,
    /// A label or a table points at the end of the code so far, so the last instruction must stay.
    end_is_labelled: bool,
    /// The frame is larger than the window, and has scratch registers.
    pub is_far: bool,
    /// The first free register. Registers are freed in the reverse of their order.
    pub top: Slot,
    frame_size: u32,
    constants: Vec<GcValue<'gc>>,
    constant_indices: HashMap<GcValue<'gc>, ConstantIndex>,
    globals: Vec<Gc<'gc, Global<'gc>>>,
    global_indices: HashMap<GcValue<'gc>, GlobalIndex>,
    builtins: Vec<(Native, &'static Builtin)>,
    lambdas: Vec<Gc<'gc, Code<'gc>>>,
    captures: Vec<Captures>,
    /// The locations that count as read at an instruction, though it does not name them.
    kept: Vec<(Pc, FrameLocation)>,
    marks: Vec<Mark<'gc>>,
    splices: Vec<Splice<'gc>>,
    /// The targets of these calls' sequels are labels until the procedure is finished.
    pub inlined_calls: Vec<InlinedCall<'gc>>,
    pub inlined_operands: Vec<InlinedOperand<'gc>>,
    /// The indices of the `inlined_calls` that are splices.
    pub spliced_calls: Vec<usize>,
    /// The innermost procedure whose body is being put in place of its call.
    splice: Option<SpliceIndex>,
}

impl<'gc> Assembler<'gc> {
    pub fn new(is_far: bool) -> Self {
        Self {
            is_far,
            ..Self::default()
        }
    }

    pub fn pc(&self) -> Pc {
        Pc(self.instructions.len() as u32)
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
        self.end_is_labelled = false;
    }

    /// Records the place in the source of the next instruction, for errors and traces.
    pub fn mark(
        &mut self,
        place: Option<Place<'gc>>,
        inlined: Option<(&'static Builtin, [u32; 2])>,
    ) {
        let place = place.or_else(|| self.marks.last()?.place);
        if place.is_some() || inlined.is_some() {
            self.marks.push(Mark {
                splice: self.splice,
                pc: self.pc(),
                place,
                inlined,
            });
        }
    }

    /// Until `end_splice`, instructions come from the procedure of `splice`.
    pub fn begin_splice(&mut self, splice: Splice<'gc>) {
        let outer = self.splice;
        self.splices.push(Splice { outer, ..splice });
        self.splice = Some(SpliceIndex(self.splices.len() as u32 - 1));
    }

    pub fn end_splice(&mut self) {
        self.splice = self
            .splice
            .and_then(|splice| self.splices[splice.0 as usize].outer);
    }

    /// Records the inlined call of `global` that has just ended. Its operands are those from
    /// `first_operand` on.
    pub fn record_inlined(
        &mut self,
        global: Gc<'gc, Global<'gc>>,
        evaluation: Range<Pc>,
        first_operand: usize,
        sequel: Sequel,
        place: Option<Place<'gc>>,
    ) {
        self.inlined_calls.push(InlinedCall {
            global,
            changes: Global::inline(global),
            callee: None,
            is_patched: false,
            body: None,
            evaluation,
            operands: first_operand as u32..self.inlined_operands.len() as u32,
            sequel,
            end: self.pc(),
            place,
            splice: self.splice,
        });
    }

    /// A spliced body may never reach a place that another procedure's result would lead to. This
    /// lists the ways to those places, so that the registers which are read there stay live.
    fn detours(&self) -> Vec<Detour> {
        let mut detours = Vec::new();
        for &index in &self.spliced_calls {
            let from = self.inlined_calls[index].evaluation.end;
            let mut calls = self.inlined_calls[index..].iter();
            let Some(last) = calls.find(|call| !matches!(call.sequel, Sequel::Operand)) else {
                continue;
            };
            let mut add = |to, writes| detours.push(Detour { from, to, writes });
            match last.sequel {
                Sequel::Return => continue,
                Sequel::Store(slot) => {
                    add(last.end, Some(slot));
                    continue;
                }
                Sequel::Branch(_, target) => add(target, None),
                Sequel::StoreIfTrue(slot, target) => add(target, Some(slot)),
                Sequel::Discard | Sequel::ReturnIfTrue | Sequel::Operand => {}
            }
            add(last.end, None);
        }
        detours.sort_by_key(|detour| detour.from);
        detours
    }

    pub fn new_label(&mut self) -> Label {
        self.labels.push(None);
        Label(self.labels.len() as u32 - 1)
    }

    pub fn place(&mut self, label: Label) {
        if let Some(Instruction::Jump { target }) = self.instructions.last()
            && *target == label.target()
            && !self.end_is_labelled
        {
            self.instructions.pop();
        }
        self.labels[label.0 as usize] = Some(self.pc());
        self.end_is_labelled = true;
    }

    /// Returns the `Pc` of the next instruction, which then is not merged with the one before it.
    pub fn fixed_pc(&mut self) -> Pc {
        self.end_is_labelled = true;
        self.pc()
    }

    /// Makes `location` count as read by the next instruction, so that it is live up to there.
    pub fn keep(&mut self, location: FrameLocation) {
        let pc = self.fixed_pc();
        self.kept.push((pc, location));
    }

    /// Returns the `Pc` of a label that has been placed.
    pub fn resolve(&self, label: Pc) -> Pc {
        self.labels[label.index()].unwrap_or_default()
    }

    /// Emits a jump, unless nothing can reach it. Every cycle has a jump backwards, so such a jump is a
    /// `Loop`, which burns fuel.
    pub fn jump(&mut self, label: Label) {
        let target = label.target();
        if self.end_is_labelled
            || self
                .instructions
                .last()
                .is_none_or(Instruction::falls_through)
        {
            self.emit(match self.labels[target.index()] {
                Some(_) => Instruction::Loop { target },
                None => Instruction::Jump { target },
            });
        }
    }

    pub fn allocate(&mut self) -> Slot {
        let slot = self.top;
        self.reserve_below(Slot(slot.0 + 1));
        slot
    }

    /// Takes every register below `top`.
    pub fn reserve_below(&mut self, top: Slot) {
        self.top = self.top.max(top);
        self.frame_size = self.frame_size.max(top.0);
    }

    pub fn has_overflowed(&self) -> bool {
        !self.is_far && self.frame_size as usize > WINDOW
    }

    /// Returns an operand for `slot`. A slot beyond the window is first copied to the `nth` scratch
    /// register.
    pub fn source(&mut self, slot: Slot, nth: u8) -> Src {
        u8::try_from(slot.0).map(Src).unwrap_or_else(|_| {
            self.emit(Instruction::LoadFar {
                dst: Dst(1 + nth),
                slot,
            });
            Src(1 + nth)
        })
    }

    pub fn sources<const N: usize>(&mut self, slots: [Slot; N]) -> [Src; N] {
        const { assert!(N <= SCRATCH_REGISTERS as usize) };
        std::array::from_fn(|nth| self.source(slots[nth], nth as u8))
    }

    /// Emits the instruction that `make` gives, with its result going to `slot`.
    pub fn write(&mut self, slot: Slot, make: impl FnOnce(Dst) -> Instruction) {
        match u8::try_from(slot.0) {
            Ok(near) => self.emit(make(Dst(near))),
            Err(_) => {
                self.emit(make(Dst(1)));
                self.emit(Instruction::StoreFar { src: Src(1), slot });
            }
        }
    }

    pub fn copy(&mut self, to: Slot, from: Slot) {
        if to != from {
            let [src] = self.sources([from]);
            if let (
                Some(&Instruction::Move {
                    dst: first_dst,
                    src: first_src,
                }),
                Ok(near),
            ) = (self.instructions.last(), u8::try_from(to.0))
                && !self.end_is_labelled
            {
                self.instructions.pop();
                return self.emit(Instruction::MoveTwo {
                    dst: first_dst,
                    src: first_src,
                    next_dst: Dst(near),
                    next_src: src,
                });
            }
            self.write(to, |dst| Instruction::Move { dst, src });
        }
    }

    pub fn load_constant(&mut self, slot: Slot, value: GcValue<'gc>) {
        match value
            .as_fixnum()
            .and_then(|integer| i32::try_from(integer).ok())
        {
            Some(value) => self.write(slot, |dst| Instruction::Integer { dst, value }),
            None => {
                let constant = self.constant(value);
                self.write(slot, |dst| Instruction::Constant { dst, constant });
            }
        }
    }

    pub fn constant(&mut self, value: GcValue<'gc>) -> ConstantIndex {
        *self.constant_indices.entry(value).or_insert_with(|| {
            self.constants.push(value);
            ConstantIndex(self.constants.len() as u32 - 1)
        })
    }

    pub fn global(&mut self, global: Gc<'gc, Global<'gc>>) -> GlobalIndex {
        *self.global_indices.entry(global.into()).or_insert_with(|| {
            self.globals.push(global);
            GlobalIndex(self.globals.len() as u32 - 1)
        })
    }

    pub fn builtin(&mut self, native: Native, builtin: &'static Builtin) -> BuiltinIndex {
        let known = self
            .builtins
            .iter()
            .position(|&(_, known)| std::ptr::eq(known, builtin));
        BuiltinIndex(known.unwrap_or_else(|| {
            self.builtins.push((native, builtin));
            self.builtins.len() - 1
        }) as u32)
    }

    pub fn lambda(&mut self, code: Gc<'gc, Code<'gc>>, captures: Captures) -> LambdaIndex {
        self.lambdas.push(code);
        self.captures.push(captures);
        LambdaIndex(self.lambdas.len() as u32 - 1)
    }

    pub fn finish(mut self, entries: Vec<Entry>, open: OpenCalls) -> (Chunk, Tables<'gc>) {
        let mut instructions = std::mem::take(&mut self.instructions);
        for target in instructions.iter_mut().filter_map(Instruction::target_mut) {
            *target = self.resolve(*target);
        }
        for call in &mut self.inlined_calls {
            if let Some(target) = call.sequel.target_mut() {
                *target = self.labels[target.index()].unwrap_or_default();
            }
        }
        let splices = self
            .spliced_calls
            .iter()
            .map(|&index| self.inlined_calls[index].evaluation.end);
        thread_jumps(&mut instructions, &splices.collect());
        let detours = self.detours();
        let chunk = Chunk::new(
            instructions,
            entries,
            self.captures,
            self.frame_size,
            &self.kept,
            &detours,
        );
        let tables = Tables {
            constants: self.constants.into(),
            globals: self.globals.into(),
            builtins: self.builtins.into(),
            lambdas: self.lambdas.into(),
            marks: self.marks.into(),
            splices: self.splices.into(),
            inlined_calls: self.inlined_calls.into(),
            inlined_operands: self.inlined_operands.into(),
            open,
        };
        (chunk, tables)
    }
}

/// Shortens each jump that leads to another jump, or to a return. No jump skips the start of one of
/// the `splices`, since that may be patched.
fn thread_jumps(instructions: &mut [Instruction], splices: &HashSet<Pc>) {
    for pc in 0..instructions.len() {
        for _ in 0..MAX_THREADING {
            let mut instruction = instructions[pc];
            let is_jump = matches!(instruction, Instruction::Jump { .. });
            let Some(target) = instruction
                .target_mut()
                .filter(|target| !splices.contains(*target))
            else {
                break;
            };
            match instructions.get(target.index()) {
                Some(&Instruction::Jump { target: further }) => *target = further,
                Some(
                    &last @ (Instruction::Loop { .. }
                    | Instruction::Return { .. }
                    | Instruction::ReturnConstant { .. }),
                ) if is_jump => instruction = last,
                _ => break,
            }
            instructions[pc] = instruction;
        }
    }
}

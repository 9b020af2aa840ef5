//! Lets the calls that are running see a redefinition, although their code has inlined the old value.
//!
//! New calls get new code, but a frame cannot move to that, as its registers would not fit. It moves
//! to a *patched* copy of its own code instead. There each outdated inlined call begins with a jump to a
//! *stub* of two `Patch` instructions: one calls the global, and the other deals with the result.
//!
//! The frames on the stack move as soon as a global changes, and those in the heap when they are
//! returned to. Patched code is never translated, so no machine code needs to change.
//!
//! An operator is evaluated before its operands. So a call whose operands a frame is in the middle of
//! is *pending*, and stays as it is, patched or not. The frame can get back to it only by a loop, and such a loop is a
//! `Patch` too, which moves the frame to a copy in which that call is patched.

use gc_arena::Gc;

use super::{Machine, Next, Stepped};
use crate::bytecode::{Instruction, Pc};
use crate::heap::{Code, Context, GcValue, InlinedCall, InlinedOperand, Mark, Sequel, Throw, edit};

const STUB_LEN: usize = 2;

/// If `pc` is in a stub of a copy of `original`, returns the index of its call, and how far in it is.
fn stub_at(original: &Code<'_>, pc: Pc) -> Option<(usize, usize)> {
    let offset = pc.index().checked_sub(original.chunk.instructions.len())?;
    Some((offset / STUB_LEN, offset % STUB_LEN))
}

/// Returns the code that a frame of `code` must go on with at `pc`.
#[inline(always)]
pub(super) fn up_to_date<'gc>(
    cx: Context<'gc>,
    code: Gc<'gc, Code<'gc>>,
    pc: Pc,
) -> Gc<'gc, Code<'gc>> {
    match code.suits_redefinitions.get() == cx.state.redefinitions.get() {
        true => code,
        false => code_for(cx, code, pc),
    }
}

#[cold]
fn code_for<'gc>(cx: Context<'gc>, code: Gc<'gc, Code<'gc>>, pc: Pc) -> Gc<'gc, Code<'gc>> {
    let original = code.original.unwrap_or(code);
    let (calls, now) = (&original.tables.inlined_calls, cx.state.redefinitions.get());
    if !calls.iter().any(InlinedCall::is_outdated) {
        original.suits_redefinitions.set(now);
        return original;
    }
    let pc = stub_at(&original, pc).map_or(pc, |(index, _)| calls[index].evaluation.end);
    let is_pending = |call: &InlinedCall<'gc>| {
        call.has_new_callee() && call.evaluation.start < pc && pc <= call.evaluation.end
    };
    let current = &code.tables.inlined_calls;
    let wanted = current
        .iter()
        .map(|call| call.is_patched || (call.is_outdated() && !is_pending(call)));
    let mut patches = edit!(cx, original => Code.patches);
    patches.retain(|copy| copy.suits_redefinitions.get() == now);
    let suits = |copy: &&Gc<'gc, Code<'gc>>| {
        let calls = copy.tables.inlined_calls.iter();
        calls.map(|call| call.is_patched).eq(wanted.clone())
    };
    if let Some(&copy) = patches.iter().find(suits) {
        return copy;
    }
    let copy = patched(cx, original, wanted);
    cx.grow(&mut *patches, |patches| patches.push(copy));
    copy
}

/// Makes a copy of `original` with a stub for each inlined call, so that all copies have one layout.
/// `wanted` says for each call whether it jumps to its stub.
fn patched<'gc>(
    cx: Context<'gc>,
    original: Gc<'gc, Code<'gc>>,
    wanted: impl Iterator<Item = bool>,
) -> Gc<'gc, Code<'gc>> {
    let (mut chunk, mut tables) = (original.chunk.clone(), original.tables.clone());
    for (call, is_patched) in tables.inlined_calls.iter_mut().zip(wanted) {
        call.is_patched = is_patched;
    }
    let calls = &tables.inlined_calls;
    let pending = calls
        .iter()
        .find(|call| call.is_outdated() && !call.is_patched);
    let last_start = pending.map(|call| call.evaluation.start);
    let unfused = chunk
        .instructions
        .iter()
        .map(|instruction| match instruction.first_half() {
            Instruction::Loop { target } if Some(target) <= last_start => Instruction::Patch {},
            instruction => instruction,
        });
    let (mut instructions, mut marks) = (Vec::from_iter(unfused), tables.marks.into_vec());
    // This is the first stub of the calls that hand their results on to the current one.
    let mut first_stub = None;
    for call in calls {
        let stub = Pc(instructions.len() as u32);
        let target = first_stub.take().unwrap_or(stub);
        if call.is_patched {
            instructions[call.evaluation.end.index()] = Instruction::Jump { target };
        }
        first_stub = matches!(call.sequel, Sequel::Operand).then_some(target);
        instructions.extend([Instruction::Patch {}; STUB_LEN]);
        marks.push(Mark {
            pc: stub,
            place: call.place,
            inlined: None,
            splice: call.splice,
        });
    }
    let models = calls
        .iter()
        .flat_map(|call| [call.evaluation.end; STUB_LEN]);
    chunk.liveness =
        chunk
            .liveness
            .extended(models, chunk.instructions.len(), chunk.frame_size as usize);
    let most_operands = calls.iter().map(|call| call.operands.len()).max();
    chunk.frame_size += 1 + most_operands.unwrap_or_default() as u32;
    (chunk.instructions, tables.marks) = (instructions.into(), marks.into());
    let mut copy = Code::stub(original.unit, original.name).compiled(
        original.lambda,
        original.exposure,
        chunk,
        tables,
    );
    copy.original = Some(original);
    copy.suits_redefinitions.set(cx.state.redefinitions.get());
    cx.alloc(copy)
}

/// The error for a call that was compiled for a procedure, and has found this macro in its global.
#[cold]
pub(super) fn unexpected_macro(found: GcValue<'_>) -> Throw<'_> {
    Throw::other(
        "this call had already begun when its procedure was replaced by",
        &[found],
    )
}

impl<'gc> Machine<'gc> {
    /// Moves the frames on the stack to patched code, where a redefinition calls for that.
    #[cold]
    pub(super) fn patch_frames(&mut self, cx: Context<'gc>) {
        self.redefinitions = cx.state.redefinitions.get();
        for frame in &mut self.frames[..self.height] {
            frame.code = up_to_date(cx, frame.code, frame.pc);
        }
        if let Next::Run(code, pc) = self.next {
            self.next = Next::Run(up_to_date(cx, code, pc), pc);
        }
    }

    /// Runs the `Patch` instruction at `pc` of `code`, which is a copy of `original`.
    pub(super) fn run_patch(
        &mut self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        original: Gc<'gc, Code<'gc>>,
        pc: Pc,
    ) -> Stepped<'gc> {
        let Some((index, offset)) = stub_at(&original, pc) else {
            let mut instruction = original.chunk.instructions[pc.index()];
            let target = instruction.target_mut().map_or(pc, |target| *target);
            cx.state.meter.fuel.update(|fuel| fuel - 1);
            self.next = Next::Run(code_for(cx, code, target), target);
            return Ok(None);
        };
        // The call is made above all of the original's registers.
        let (call, above) = (
            &code.tables.inlined_calls[index],
            original.chunk.frame_size as usize,
        );
        let registers = &mut self.stack[self.base..];
        let result = registers[above];
        if offset == 0 {
            let operands = &code.tables.inlined_operands
                [call.operands.start as usize..call.operands.end as usize];
            for (register, operand) in (above + 1..).zip(operands) {
                registers[register] = match *operand {
                    InlinedOperand::Register(slot) => registers[slot.index()],
                    InlinedOperand::Constant(value) => value,
                    InlinedOperand::Result => result,
                };
            }
            let callee = call.callee.filter(|_| !call.is_patched);
            let callee = callee.unwrap_or_else(|| call.global.value());
            let is_tail = matches!(call.sequel, Sequel::Return);
            if callee.as_macro().is_some() {
                return Err(unexpected_macro(callee));
            }
            return self.begin_call(cx, (code, pc), callee, (above, operands.len()), is_tail);
        }
        let next = match call.sequel {
            Sequel::Operand => Pc(pc.0 + 1),
            Sequel::Branch(when, target) if result.is_true() == when => target,
            Sequel::Store(slot) => {
                registers[slot.index()] = result;
                call.end
            }
            Sequel::StoreIfTrue(slot, target) if result.is_true() => {
                registers[slot.index()] = result;
                target
            }
            Sequel::ReturnIfTrue if result.is_true() => {
                self.answer(result);
                return Ok(None);
            }
            _ => call.end,
        };
        self.next = Next::Run(code, next);
        Ok(None)
    }
}

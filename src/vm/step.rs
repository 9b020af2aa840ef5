//! The cases of instructions that `dispatch` leaves: rare operands, errors, and calls that need
//! more than a new frame. An instruction that fails leaves the machine at that instruction.

use gc_arena::Gc;

use super::call::{callee_of, captured};
use super::patch::unexpected_macro;
use super::{Machine, Next, Stepped};
use crate::bytecode::Instruction::*;
use crate::bytecode::{
    BuiltinIndex, Callee, ConstantIndex, GlobalIndex, Instruction, Pc, SCRATCH_REGISTERS, Src,
};
use crate::heap::{
    self, Code, Context, Fault, GcValue, Outcome, Problem, RecordProcedure, Throw, arithmetic,
};

fn bound<'gc>(code: &Code<'gc>, global: GlobalIndex) -> Outcome<'gc> {
    let global = code.tables.globals[global.index()];
    match global.is_bound() {
        true => Ok(global.value()),
        false => Err(Throw::new(Problem::Unbound, &[global.name.into()])),
    }
}

/// Rewords the failure of the inlined arithmetic at `pc`, so that it names the builtin and the argument.
#[cold]
pub(crate) fn blame<'gc>(code: &Code<'gc>, pc: Pc, mut throw: Throw<'gc>) -> Throw<'gc> {
    let Some((builtin, positions)) = code.mark(pc).and_then(|mark| mark.inlined) else {
        return throw;
    };
    if let Some(Fault {
        problem: Problem::WrongType { position, .. },
        ..
    }) = throw.fault_mut()
    {
        *position = positions[usize::from(*position > 1)] as usize;
    }
    throw.by_builtin(builtin)
}

/// Where control goes after an instruction.
enum Flow<'gc> {
    Next,
    Jump(Pc),
    /// Call `callee` with the `count` arguments that follow the register `base`.
    Call {
        callee: GcValue<'gc>,
        base: usize,
        count: usize,
        is_tail: bool,
    },
}

impl<'gc> Machine<'gc> {
    /// Runs the one instruction at `pc`.
    pub(super) fn instruction(
        &mut self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        pc: Pc,
    ) -> Stepped<'gc> {
        self.make_room(code.chunk.frame_size as usize);
        if let Some(original) = code.original
            && let Patch {} = code.chunk.instructions[pc.index()]
        {
            return self.run_patch(cx, code, original, pc);
        }
        let next = match operate(cx, &code, pc, &mut self.stack[self.base..])? {
            Flow::Next => Pc(pc.0 + 1),
            Flow::Jump(target) => target,
            Flow::Call {
                callee,
                base,
                count,
                is_tail,
            } => {
                return self.begin_call(cx, (code, pc), callee, (base, count), is_tail);
            }
        };
        self.next = Next::Run(code, next);
        Ok(None)
    }
}

/// Does the work of the instruction at `pc` on the frame's `registers`, and says what comes next.
#[inline(always)]
fn operate<'gc>(
    cx: Context<'gc>,
    code: &Code<'gc>,
    pc: Pc,
    registers: &mut [GcValue<'gc>],
) -> Outcome<'gc, Flow<'gc>> {
    use std::cmp::Ordering;
    let r = |src: Src| registers[src.index()];
    let blamed = |throw| blame(code, pc, throw);
    let call = |builtin: BuiltinIndex, arguments: &[GcValue<'gc>]| {
        let (native, builtin) = code.tables.builtins[builtin.index()];
        native(cx, arguments).map_err(|throw| throw.by_builtin(builtin))
    };
    let call_record = |procedure: ConstantIndex, arguments: &[GcValue<'gc>]| {
        let procedure = code.tables.constants[procedure.index()].unpack::<Gc<RecordProcedure>>();
        procedure.map_or(Ok(GcValue::VOID), |procedure| procedure.call(cx, arguments))
    };
    let branch = |is_taken, target| {
        Ok(if is_taken {
            Flow::Jump(target)
        } else {
            Flow::Next
        })
    };
    let order = |left, right, holds: fn(Ordering) -> bool, when, target| {
        let ordering = arithmetic::compare(left, right).map_err(blamed)?;
        branch(ordering.is_some_and(holds) == when, target)
    };
    let equal = |left, right, when, target| {
        branch(
            arithmetic::equal(left, right).map_err(blamed)? == when,
            target,
        )
    };
    let instruction = code.chunk.instructions[pc.index()].first_half();
    let call_procedure = |callee, base: usize, count: usize| {
        let is_tail = !instruction.falls_through();
        Ok(Flow::Call {
            callee,
            base,
            count,
            is_tail,
        })
    };
    if let Some(call) = instruction.as_call() {
        if let Callee::Global(global) = call.callee
            && let found = bound(code, global)?
            && found.as_macro().is_some()
        {
            return Err(unexpected_macro(found));
        }
        let callee = callee_of(code, registers, call.callee);
        return call_procedure(callee, call.base.index(), call.count.into());
    }
    let small = |integer: i8| GcValue::from(i32::from(integer));
    let (to, value) = match instruction {
        CallFar { count, base, .. } => {
            let count = r(count).as_fixnum().unwrap_or_default() as usize;
            return call_procedure(registers[base.index()], base.index(), count);
        }
        // `dispatch` leaves these two only when the global is unbound.
        Global { dst, global } | OperatorGlobal { dst, global } => {
            (dst.index(), bound(code, global)?)
        }
        SetGlobal { src, global } => {
            return heap::Global::assign(cx, code.tables.globals[global.index()], r(src))
                .map(|()| Flow::Next);
        }
        Capture { dst, capture } => (dst.index(), captured(registers[0], capture.index())),
        LoadFar { dst, slot } => (dst.index(), registers[slot.index()]),
        StoreFar { src, slot } => (slot.index(), r(src)),
        OpenScratch { count } => {
            registers.copy_within(1..1 + count as usize, 1 + SCRATCH_REGISTERS as usize);
            return Ok(Flow::Next);
        }
        CellRef { name, .. } => {
            return Err(Throw::new(
                Problem::Uninitialized,
                &[code.tables.constants[name.index()]],
            ));
        }
        BranchEqual {
            left,
            right,
            when,
            target,
        } => return equal(r(left), r(right), when, target),
        BranchLess {
            left,
            right,
            when,
            target,
        } => return order(r(left), r(right), Ordering::is_lt, when, target),
        BranchAtMost {
            left,
            right,
            when,
            target,
        } => return order(r(left), r(right), Ordering::is_le, when, target),
        BranchEqualInteger {
            left,
            right,
            when,
            target,
        } => return equal(r(left), small(right), when, target),
        BranchLessInteger {
            left,
            right,
            when,
            target,
        } => return order(r(left), small(right), Ordering::is_lt, when, target),
        BranchGreaterInteger {
            left,
            right,
            when,
            target,
        } => return order(r(left), small(right), Ordering::is_gt, when, target),
        BranchAtMostInteger {
            left,
            right,
            when,
            target,
        } => return order(r(left), small(right), Ordering::is_le, when, target),
        BranchAtLeastInteger {
            left,
            right,
            when,
            target,
        } => return order(r(left), small(right), Ordering::is_ge, when, target),
        Add { dst, left, right } => (
            dst.index(),
            arithmetic::add(cx, r(left), r(right)).map_err(blamed)?,
        ),
        AddInteger { dst, left, right } => (
            dst.index(),
            arithmetic::add(cx, r(left), right.into()).map_err(blamed)?,
        ),
        Subtract { dst, left, right } => (
            dst.index(),
            arithmetic::subtract(cx, r(left), r(right)).map_err(blamed)?,
        ),
        Multiply { dst, left, right } => (
            dst.index(),
            arithmetic::multiply(cx, r(left), r(right)).map_err(blamed)?,
        ),
        Car {
            dst,
            pair: first,
            builtin,
        }
        | Cdr {
            dst,
            pair: first,
            builtin,
        }
        | Cadr {
            dst,
            pair: first,
            builtin,
        }
        | Cddr {
            dst,
            pair: first,
            builtin,
        }
        | Caar {
            dst,
            pair: first,
            builtin,
        }
        | Builtin1 {
            dst,
            first,
            builtin,
        } => (dst.index(), call(builtin, &[r(first)])?),
        Divide {
            dst,
            left,
            right,
            builtin,
        }
        | Quotient {
            dst,
            left,
            right,
            builtin,
        }
        | Remainder {
            dst,
            left,
            right,
            builtin,
        }
        | VectorRef {
            dst,
            vector: left,
            index: right,
            builtin,
        }
        | Builtin2 {
            dst,
            first: left,
            second: right,
            builtin,
        } => (dst.index(), call(builtin, &[r(left), r(right)])?),
        Builtin {
            dst,
            base,
            count,
            builtin,
        } => (
            dst.index(),
            call(builtin, &registers[base.index()..][..count.into()])?,
        ),
        SetCar { pair, src, builtin } | SetCdr { pair, src, builtin } => {
            return call(builtin, &[r(pair), r(src)]).map(|_| Flow::Next);
        }
        VectorSet {
            vector,
            index,
            src,
            builtin,
        } => return call(builtin, &[r(vector), r(index), r(src)]).map(|_| Flow::Next),
        VectorRefAt {
            dst,
            vector,
            index,
            builtin,
        } => (
            dst.index(),
            call(builtin, &[r(vector), i32::from(index).into()])?,
        ),
        VectorSetAt {
            vector,
            index,
            src,
            builtin,
        } => {
            return call(builtin, &[r(vector), i32::from(index).into(), r(src)])
                .map(|_| Flow::Next);
        }
        RecordSet {
            record,
            src,
            procedure,
            ..
        } => return call_record(procedure, &[r(record), r(src)]).map(|_| Flow::Next),
        RecordRef {
            dst,
            record,
            procedure,
            ..
        } => (dst.index(), call_record(procedure, &[r(record)])?),
        RecordCall {
            dst,
            base,
            count,
            procedure,
        } => (
            dst.index(),
            call_record(procedure, &registers[base.index()..][..count.into()])?,
        ),
        // `dispatch` finishes these itself for any operands that the compiler can give them,
        // `first_half` returns no fused instruction, and the calls have been made above.
        #[rustfmt::skip]
        Move { .. } | MoveTwo { .. } | Constant { .. } | Integer { .. } | NewCell { .. }
        | SetCell { .. } | Closure { .. } | SharingClosure { .. }
        | SetCapture { .. } | Jump { .. } | Loop { .. }
        | Branch { .. } | BranchNull { .. } | BranchTag { .. } | BranchEq { .. }
        | BranchEqConstant { .. } | Cons { .. } | Operator { .. } | OperatorCapture { .. }
        | Return { .. } | ReturnConstant { .. } | MoveLoop { .. } | AddIntegerLoop { .. }
        | CdrLoop { .. } | ConsReturn { .. } | AddReturn { .. }
        | Call { .. } | CallGlobal { .. } | CallLocal { .. } | CallConstant { .. }
        | CallCapture { .. } | TailCall { .. } | TailCallGlobal { .. } | TailCallLocal { .. }
        | TailCallConstant { .. } | TailCallCapture { .. }
        | CaptureCellRef { .. } | Patch {} => return Err(impossible(instruction)),
    };
    registers[to] = value;
    Ok(Flow::Next)
}

#[cold]
fn impossible<'gc>(instruction: Instruction) -> Throw<'gc> {
    let name = instruction.name();
    Throw::other(
        format!("internal error: {name} met an operand that it cannot have"),
        &[],
    )
}

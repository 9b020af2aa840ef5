//! The cases of instructions that `dispatch` leaves: rare operands, errors, and calls that need
//! more than a new frame. An instruction that fails leaves the machine at that instruction.

use gc_arena::Gc;

use super::call::captured;
use super::{Machine, Next, Stepped};
use crate::bytecode::Instruction::*;
use crate::bytecode::{BuiltinIndex, ConstantIndex, Dst, GlobalIndex, Pc, SCRATCH_REGISTERS, Src};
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

/// Words the failure of inlined arithmetic as its builtin would.
#[cold]
pub(super) fn blame<'gc>(code: &Code<'gc>, pc: Pc, mut throw: Throw<'gc>) -> Throw<'gc> {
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

impl<'gc> Machine<'gc> {
    pub(super) fn instruction(
        &mut self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        pc: Pc,
    ) -> Stepped<'gc> {
        self.make_room(code.chunk.frame_size as usize);
        let registers = &self.stack[self.base..];
        let instruction = code.chunk.instructions[pc.index()];
        let (callee, offset, count, is_tail) = match instruction {
            Call { base, count } => (registers[base.index()], base.index(), count.into(), false),
            CallGlobal {
                base,
                count,
                global,
            } => (bound(&code, global)?, base.index(), count.into(), false),
            CallLocal { base, count, src } => {
                (registers[src.index()], base.index(), count.into(), false)
            }
            TailCall { base, count } => (registers[base.index()], base.index(), count.into(), true),
            TailCallGlobal {
                base,
                count,
                global,
            } => (bound(&code, global)?, base.index(), count.into(), true),
            TailCallLocal { base, count, src } => {
                (registers[src.index()], base.index(), count.into(), true)
            }
            CallConstant {
                base,
                count,
                constant,
            }
            | TailCallConstant {
                base,
                count,
                constant,
            } => (
                code.tables.constants[constant.index()],
                base.index(),
                count.into(),
                !instruction.falls_through(),
            ),
            CallCapture {
                base,
                count,
                capture,
            }
            | TailCallCapture {
                base,
                count,
                capture,
            } => (
                captured(registers[0], capture.index()),
                base.index(),
                count.into(),
                !instruction.falls_through(),
            ),
            CallFar { count, tail, base } => {
                let count = registers[count.index()].as_fixnum().unwrap_or_default() as usize;
                (registers[base.index()], base.index(), count, tail)
            }
            Operator { dst, src } => {
                return self.operator(cx, code, pc, dst, registers[src.index()]);
            }
            OperatorGlobal { dst, global } => {
                return self.operator(cx, code, pc, dst, bound(&code, global)?);
            }
            OperatorCapture { dst, capture } => {
                return self.operator(cx, code, pc, dst, captured(registers[0], capture.index()));
            }
            _ => {
                let jump = operate(cx, &code, pc, &mut self.stack[self.base..])?;
                self.next = Next::Run(code, jump.unwrap_or(Pc(pc.0 + 1)));
                return Ok(None);
            }
        };
        self.begin_call(cx, (code, pc), callee, (offset, count), is_tail)
    }

    fn operator(
        &mut self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        pc: Pc,
        dst: Dst,
        operator: GcValue<'gc>,
    ) -> Stepped<'gc> {
        if let Some(operator) = operator.as_macro() {
            return self.use_macro(cx, operator, code, pc);
        }
        (self.stack[self.base + dst.index()], self.next) =
            (operator, Next::Run(code, Pc(pc.0 + 1)));
        Ok(None)
    }
}

/// Carries out an instruction that stays in its frame, and tells where it jumps, if it does.
fn operate<'gc>(
    cx: Context<'gc>,
    code: &Code<'gc>,
    pc: Pc,
    registers: &mut [GcValue<'gc>],
) -> Outcome<'gc, Option<Pc>> {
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
    let order = |left, right, holds: fn(Ordering) -> bool, when, target| {
        Ok((arithmetic::compare(left, right)
            .map_err(blamed)?
            .is_some_and(holds)
            == when)
            .then_some(target))
    };
    let equal = |left, right, when, target| {
        Ok((arithmetic::equal(left, right).map_err(blamed)? == when).then_some(target))
    };
    let small = |integer: i8| GcValue::from(i32::from(integer));
    let (to, value) = match code.chunk.instructions[pc.index()].first_half() {
        Global { dst, global } => (dst.index(), bound(code, global)?),
        SetGlobal { src, global } => {
            return heap::Global::assign(cx, code.tables.globals[global.index()], r(src))
                .map(|()| None);
        }
        Capture { dst, capture } => (dst.index(), captured(registers[0], capture.index())),
        LoadFar { dst, slot } => (dst.index(), registers[slot.index()]),
        StoreFar { src, slot } => (slot.index(), r(src)),
        OpenScratch { count } => {
            registers.copy_within(1..1 + count as usize, 1 + SCRATCH_REGISTERS as usize);
            return Ok(None);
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
            return call(builtin, &[r(pair), r(src)]).map(|_| None);
        }
        VectorSet {
            vector,
            index,
            src,
            builtin,
        } => return call(builtin, &[r(vector), r(index), r(src)]).map(|_| None),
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
        } => return call(builtin, &[r(vector), i32::from(index).into(), r(src)]).map(|_| None),
        RecordSet {
            record,
            src,
            procedure,
            ..
        } => return call_record(procedure, &[r(record), r(src)]).map(|_| None),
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
        other => {
            return Err(Throw::other(
                format!(
                    "internal error: {} met an operand that it cannot have",
                    other.name()
                ),
                &[],
            ));
        }
    };
    registers[to] = value;
    Ok(None)
}

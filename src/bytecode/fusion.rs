//! Fused instructions, each of which does the work of two that often run one after the other.
//!
//! A fused instruction replaces the first of its pair, and the second stays where it is. So no jump
//! target moves, and in an unusual case the VM can run the two halves one by one.

use super::Instruction::{self, *};
use super::{BuiltinIndex, Src};

/// Replaces the first instruction of each pair that has a fused form.
pub(super) fn fuse(instructions: &mut [Instruction]) {
    for pc in 1..instructions.len() {
        if let Some(fused) = fused(instructions[pc - 1], instructions[pc]) {
            instructions[pc - 1] = fused;
        }
    }
}

fn fused(first: Instruction, second: Instruction) -> Option<Instruction> {
    Some(match (first, second) {
        (Move { dst, src }, Loop { target }) => MoveLoop { dst, src, target },
        (AddInteger { dst, left, right }, Loop { target }) => AddIntegerLoop {
            dst,
            left,
            right: right.try_into().ok()?,
            target,
        },
        (Cdr { dst, pair, builtin }, Loop { target }) => CdrLoop {
            dst,
            pair,
            builtin: builtin.0.try_into().ok()?,
            target,
        },
        (Cons { dst, car, cdr }, Return { src }) if src == Src(dst.0) => {
            ConsReturn { dst, car, cdr }
        }
        (Add { dst, left, right }, Return { src }) if src == Src(dst.0) => {
            AddReturn { dst, left, right }
        }
        (Capture { dst: cell, capture }, CellRef { dst, cell: src, .. }) if src == Src(cell.0) => {
            CaptureCellRef { cell, dst, capture }
        }
        _ => return None,
    })
}

impl Instruction {
    /// Returns the instruction that `fuse` replaced by this one, or this one if it is not fused.
    pub fn first_half(self) -> Self {
        match self {
            MoveLoop { dst, src, .. } => Move { dst, src },
            AddIntegerLoop {
                dst, left, right, ..
            } => AddInteger {
                dst,
                left,
                right: right.into(),
            },
            CdrLoop {
                dst, pair, builtin, ..
            } => Cdr {
                dst,
                pair,
                builtin: BuiltinIndex(builtin.into()),
            },
            ConsReturn { dst, car, cdr } => Cons { dst, car, cdr },
            AddReturn { dst, left, right } => Add { dst, left, right },
            CaptureCellRef { cell, capture, .. } => Capture { dst: cell, capture },
            #[rustfmt::skip]
            Move { .. } | MoveTwo { .. } | Constant { .. } | Integer { .. }
            | Global { .. } | SetGlobal { .. } | Capture { .. } | LoadFar { .. }
            | StoreFar { .. } | OpenScratch { .. } | NewCell { .. } | CellRef { .. }
            | SetCell { .. } | Closure { .. } | SharingClosure { .. }
            | SetCapture { .. } | Jump { .. }
            | Loop { .. } | Branch { .. } | BranchNull { .. } | BranchTag { .. }
            | BranchEq { .. } | BranchEqConstant { .. } | BranchEqual { .. }
            | BranchLess { .. } | BranchAtMost { .. } | BranchEqualInteger { .. }
            | BranchLessInteger { .. } | BranchGreaterInteger { .. }
            | BranchAtMostInteger { .. } | BranchAtLeastInteger { .. } | Add { .. }
            | AddInteger { .. } | Subtract { .. } | Multiply { .. } | Divide { .. }
            | Quotient { .. } | Remainder { .. } | Cons { .. } | Car { .. } | Cdr { .. }
            | Cadr { .. } | Cddr { .. } | Caar { .. } | SetCar { .. } | SetCdr { .. }
            | VectorRef { .. } | VectorRefAt { .. } | VectorSetAt { .. }
            | VectorSet { .. } | RecordRef { .. } | RecordSet { .. } | RecordCall { .. }
            | Builtin1 { .. } | Builtin2 { .. } | Builtin { .. } | Operator { .. }
            | OperatorGlobal { .. } | OperatorCapture { .. } | Call { .. }
            | CallGlobal { .. } | CallLocal { .. } | CallConstant { .. }
            | CallCapture { .. } | TailCall { .. } | TailCallGlobal { .. }
            | TailCallLocal { .. } | TailCallConstant { .. } | TailCallCapture { .. }
            | CallFar { .. } | Return { .. } | ReturnConstant { .. } | Patch {} => self,
        }
    }
}

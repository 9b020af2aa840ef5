//! Records each inlined or spliced call of a global, so that the machine can make it a real call again
//! if the global changes while the code is running. The records cost the running code nothing.

use gc_arena::Gc;

use crate::bytecode::{Pc, Slot};
use crate::compiler::codegen::{Generator, Target};
use crate::heap::syntax::{Expression, NodeId};
use crate::heap::{GcValue, Global, InlinedOperand, Sequel};

/// An operand that has been evaluated, with its register and the instruction after its code.
pub(in crate::compiler::codegen) type Evaluated = (NodeId, Slot, Pc);

impl Target {
    pub(in crate::compiler::codegen) fn sequel(self) -> Sequel {
        match self {
            Self::Return => Sequel::Return,
            Self::Register(slot) => Sequel::Store(slot),
            Self::Discard => Sequel::Discard,
            Self::Branch(when, label) => Sequel::Branch(when, label.target()),
        }
    }
}

impl<'gc> Generator<'_, 'gc> {
    /// The global that the call `node` calls, if a program could change it.
    pub(in crate::compiler::codegen) fn changeable_callee(
        &self,
        node: NodeId,
    ) -> Option<Gc<'gc, Global<'gc>>> {
        let Expression::Call(parts, _) = &self.tree[node].expression else {
            return None;
        };
        match self.tree[parts[0]].expression {
            Expression::Global(global) if !global.is_builtin() => Some(global),
            _ => None,
        }
    }

    /// Runs `emit`, which evaluates the `operands` of the call `node` and then emits the instructions
    /// that stand for that call, and records the call.
    pub(in crate::compiler::codegen) fn recording(
        &mut self,
        node: NodeId,
        operands: &[NodeId],
        target: Target,
        emit: impl FnOnce(&mut Self),
    ) {
        let (start, older) = (self.out.pc(), self.evaluated.len());
        emit(self);
        if let Some(global) = self.changeable_callee(node) {
            let evaluated = &self.evaluated[older..];
            let mut call = start;
            let first = self.out.inlined_operands.len();
            for &operand in operands {
                self.out.inlined_operands.push(
                    match evaluated.iter().rfind(|entry| entry.0 == operand) {
                        Some(&(_, slot, after)) => {
                            call = call.max(after);
                            InlinedOperand::Register(slot)
                        }
                        // Only a constant is built into an instruction.
                        None => InlinedOperand::Constant(
                            self.constant_of(operand).unwrap_or(GcValue::VOID),
                        ),
                    },
                );
            }
            self.out.record_inlined(
                global,
                start..call,
                first,
                target.sequel(),
                self.tree[node].place,
            );
            self.last_recorded = Some(node);
        }
        self.evaluated.truncate(older);
    }

    /// Whether the code for `operand` can serve for `(not operand)` too, if it branches the other way.
    /// It must end in a recorded call, whose result a redefined `not` can then be given.
    pub(super) fn can_be_negated(&self, operand: NodeId) -> bool {
        let Expression::Call(parts, _) = &self.tree[operand].expression else {
            return false;
        };
        self.changeable_callee(operand).is_some()
            && self.analysis.loops_at(operand).is_empty()
            && (self.inlined(parts).is_some() || self.small_callee(parts).is_some())
    }

    /// Records the call `node` of `not`, which shares the instructions of the call recorded last.
    pub(super) fn record_negation(
        &mut self,
        node: NodeId,
        global: Gc<'gc, Global<'gc>>,
        target: Target,
    ) {
        let Some(inner) = self.out.inlined_calls.last_mut() else {
            return;
        };
        inner.sequel = Sequel::Operand;
        inner.callee = Some(inner.global.value());
        let (evaluation, first) = (inner.evaluation.clone(), self.out.inlined_operands.len());
        self.out.inlined_operands.push(InlinedOperand::Result);
        self.out.record_inlined(
            global,
            evaluation,
            first,
            target.sequel(),
            self.tree[node].place,
        );
        self.last_recorded = Some(node);
    }

    /// The `operand` of an `or` has been compiled as a test, since it gives a boolean. If its global
    /// changes, a true result must itself become the value for `target`, and control must go to `end`.
    pub(in crate::compiler::codegen) fn record_as_alternative(
        &mut self,
        operand: NodeId,
        target: Target,
        end: Pc,
    ) {
        if self.last_recorded.take() == Some(operand)
            && let Some(call) = self.out.inlined_calls.last_mut()
        {
            call.sequel = match target {
                Target::Register(slot) => Sequel::StoreIfTrue(slot, end),
                _ => Sequel::ReturnIfTrue,
            };
        }
    }
}

//! Compiles calls of known builtins and record procedures to instructions that need no frame.
//!
//! This file decides whether a call can be inlined, and each submodule emits one kind of call. A
//! builtin's declaration says which kind it is. Whenever the code depends on the value of a global,
//! `rely_on` watches that global, so a redefinition has the code compiled again, and
//! `recording` leaves what it takes to patch the calls that are running.

mod arithmetic;
mod branch;
mod primitive;
mod record;
mod recording;

use gc_arena::Gc;
pub(super) use recording::Evaluated;

use super::{Generator, Target};
use crate::bytecode::{Base, Dst, Inline, Instruction, Slot, Src};
use crate::heap::syntax::{Expression, NodeId};
use crate::heap::{Body, Builtin, GcValue, Native, Place, RecordProcedure, View};

/// A call with more operands is made in the general way.
const MAX_OPERANDS: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Inlined<'gc> {
    Builtin(Native, &'static Builtin),
    Record(Gc<'gc, RecordProcedure<'gc>>),
}

impl<'gc> Generator<'_, 'gc> {
    /// Applies `choose` to the value of `node`, if that is known. If `choose` gives a result, the code
    /// is compiled again when the value changes.
    pub(super) fn rely_on<T>(
        &self,
        node: NodeId,
        choose: impl FnOnce(GcValue<'gc>) -> Option<T>,
    ) -> Option<T> {
        match self.tree[node].expression {
            Expression::Constant(value) => choose(value),
            Expression::Global(global)
                if !(std::ptr::eq(self.tree, self.program.tree)
                    && self.program.kept.is_foreseen(node)) =>
            {
                choose(global.stable_value()?).inspect(|_| global.watch())
            }
            _ => None,
        }
    }

    pub(super) fn inlined(&self, parts: &[NodeId]) -> Option<Inlined<'gc>> {
        // A debugger can step to a call only if it is made.
        if self.program.is_debuggable {
            return None;
        }
        let count = parts.len() - 1;
        // An instruction can name a run of operands only inside the window of 256 registers.
        if count > MAX_OPERANDS || (count > 2 && self.out.is_far) {
            return None;
        }
        self.rely_on(parts[0], |callee| match callee.view() {
            View::Builtin(
                builtin @ &Builtin {
                    body: Body::Native(native),
                    ..
                },
            ) if builtin.arity.accepts(count) => Some(Inlined::Builtin(native, builtin)),
            View::RecordProcedure(procedure)
                if procedure.arity().accepts(count) && !self.out.is_far =>
            {
                Some(Inlined::Record(procedure))
            }
            _ => None,
        })
    }

    /// Whether `node` is a call that gives `#t` or `#f`, and is best compiled as a branch.
    pub(super) fn is_predicate_call(&self, node: NodeId) -> bool {
        let Expression::Call(parts, _) = &self.tree[node].expression else {
            return false;
        };
        matches!(self.inlined(parts), Some(Inlined::Builtin(_, builtin)) if self.test(builtin, &parts[1..]).is_some())
    }

    pub(super) fn inlined_call(
        &mut self,
        node: NodeId,
        inlined: Inlined<'gc>,
        operands: &[NodeId],
        target: Target,
    ) {
        if let (Inlined::Builtin(_, builtin), Target::Branch(when, label)) = (inlined, target)
            && let Some(test) = self.test(builtin, operands)
        {
            if let branch::Test::Not(operand) = test
                && let global = self.changeable_callee(node)
                && (global.is_none() || self.can_be_negated(operand))
            {
                self.expression(operand, Target::Branch(!when, label));
                return global
                    .into_iter()
                    .for_each(|global| self.record_negation(node, global, target));
            }
            return self.recording(node, operands, target, |generator| {
                generator.branch(node, builtin, test, when, label)
            });
        }
        self.reclaim(target);
        let slot = match target {
            Target::Register(slot) => slot,
            _ => self.out.top,
        };
        self.recording(node, operands, target, |generator| {
            generator.inlined_value(
                node,
                inlined,
                operands,
                (target != Target::Discard).then_some(slot),
            );
            generator.deliver(slot, target);
        });
    }

    fn constant_of(&self, node: NodeId) -> Option<GcValue<'gc>> {
        match self.tree[node].expression {
            Expression::Constant(value) => Some(value),
            _ => None,
        }
    }

    fn integer_of<T: TryFrom<i64>>(&self, node: NodeId) -> Option<T> {
        self.constant_of(node)?.as_fixnum()?.try_into().ok()
    }

    fn sources<const N: usize>(&mut self, operands: [NodeId; N]) -> [Src; N] {
        let slots = operands.map(|operand| self.operand(operand));
        self.out.sources(slots)
    }

    /// Emits an inlined call that leaves its value in `result`, if that is wanted. Only the last
    /// instruction writes `result`, so the operands may read that register.
    pub(super) fn inlined_value(
        &mut self,
        node: NodeId,
        inlined: Inlined<'gc>,
        operands: &[NodeId],
        result: Option<Slot>,
    ) {
        let (place, slot) = (self.tree[node].place, result.unwrap_or(self.out.top));
        let (native, declaration) = match inlined {
            Inlined::Builtin(native, builtin) => (native, builtin),
            Inlined::Record(procedure) => {
                return self.record_call(procedure, operands, result, place);
            }
        };
        let primitive = match declaration.inline {
            Inline::Arithmetic(operation) if operands.len() >= 2 => {
                return self.arithmetic(operation, declaration, operands, slot, place);
            }
            Inline::Primitive(primitive) => Some(primitive),
            Inline::Call | Inline::Shortcut(_) | Inline::Predicate(_) | Inline::Arithmetic(_) => {
                None
            }
        };
        let builtin = self.out.builtin(native, declaration);
        primitive
            .and_then(|primitive| self.primitive(primitive, builtin, operands, result, place))
            .unwrap_or_else(|| self.native_call(builtin, operands, slot, place));
    }

    fn run_of(&mut self, operands: &[NodeId]) -> (Base, u8) {
        let base = Base(if operands.is_empty() {
            0
        } else {
            self.out.top.0 as u8
        });
        self.push_operands(operands);
        (base, operands.len() as u8)
    }

    fn finish_with(
        &mut self,
        slot: Slot,
        place: Option<Place<'gc>>,
        make: impl FnOnce(Dst) -> Instruction,
    ) {
        self.out.reserve_below(Slot(slot.0 + 1));
        self.out.mark(place, None);
        self.out.write(slot, make);
    }

    fn finish_with_effect(
        &mut self,
        result: Option<Slot>,
        place: Option<Place<'gc>>,
        instruction: Instruction,
    ) {
        self.out.mark(place, None);
        self.out.emit(instruction);
        if let Some(slot) = result {
            self.out.reserve_below(Slot(slot.0 + 1));
            self.out.load_constant(slot, GcValue::VOID);
        }
    }
}

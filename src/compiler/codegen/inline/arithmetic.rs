//! Compiles calls of `+`, `-` and `*` to arithmetic instructions.

use crate::bytecode::{Arithmetic, Instruction, Slot};
use crate::compiler::codegen::Generator;
use crate::heap::syntax::NodeId;
use crate::heap::{Builtin, Place};

impl<'gc> Generator<'_, 'gc> {
    /// Emits `+`, `-` or `*`. It evaluates all of the operands, and then combines them two at a time.
    pub(super) fn arithmetic(
        &mut self,
        operation: Arithmetic,
        builtin: &'static Builtin,
        operands: &[NodeId],
        slot: Slot,
        place: Option<Place<'gc>>,
    ) {
        let immediate = match (operation, operands) {
            (Arithmetic::Add, &[left, right]) if let Some(right) = self.integer_of(right) => {
                Some((left, right, 1))
            }
            (Arithmetic::Add, &[left, right]) if let Some(left) = self.integer_of(left) => {
                Some((right, left, 2))
            }
            (Arithmetic::Subtract, &[left, right]) => self
                .integer_of(right)
                // Adding 0 would lose the sign of -0.0.
                .filter(|&right| right != 0)
                .and_then(i32::checked_neg)
                .map(|right| (left, right, 1)),
            _ => None,
        };
        if let Some((left, right, position)) = immediate {
            let [left] = self.sources([left]);
            self.out.reserve_below(Slot(slot.0 + 1));
            self.out.mark(place, Some((builtin, [position; 2])));
            return self
                .out
                .write(slot, |dst| Instruction::AddInteger { dst, left, right });
        }
        let slots: Vec<_> = operands
            .iter()
            .map(|&operand| self.operand(operand))
            .collect();
        self.out.reserve_below(Slot(slot.0 + 1));
        let partial = if slots.len() > 2 {
            self.out.allocate()
        } else {
            slot
        };
        let mut so_far = slots[0];
        for (&next, position) in slots[1..].iter().zip(2..) {
            let [left, right] = self.out.sources([so_far, next]);
            so_far = if position as usize == slots.len() {
                slot
            } else {
                partial
            };
            self.out.mark(place, Some((builtin, [1, position])));
            self.out.write(so_far, |dst| match operation {
                Arithmetic::Add => Instruction::Add { dst, left, right },
                Arithmetic::Subtract => Instruction::Subtract { dst, left, right },
                Arithmetic::Multiply => Instruction::Multiply { dst, left, right },
            });
        }
    }
}

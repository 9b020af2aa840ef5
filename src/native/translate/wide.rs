//! Integers of up to 64 bits, as the passing results of arithmetic.
//!
//! In `(modulo (* a b) m)` the product is often too large for a fixnum, and would need an object. If
//! its only use is as an operand of the next operations, it stays in a register, as a `Kind::Wide`. It
//! gets its object only if machine code leaves, or if that operation turns out to need the general case.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::numbers::Division;
use super::values::{Held, Kind};
use crate::bytecode::{Inline, Instruction, Operand, Pc, Shortcut, Src};
use crate::heap::Seen;
use crate::heap::encoding::PAYLOAD_SHIFT;
use crate::native::services::Operation;

const MAX_FIXNUM: i64 = i64::MAX >> PAYLOAD_SHIFT;
/// How many instructions ahead the use of a result is sought.
const MAX_DISTANCE: usize = 6;

impl Translator<'_> {
    /// Whether this instruction's result is read only once, by arithmetic. It then has no identity
    /// that the program could see.
    fn feeds_arithmetic(&self) -> bool {
        use Instruction::*;
        let (chunk, mut result) = (&self.plan.chunk, None);
        chunk.instructions[self.pc.index()]
            .first_half()
            .for_each_operand(|operand| {
                if let Operand::Dst(dst) = operand {
                    result = Some(dst.index());
                }
            });
        let later = (self.pc.0 + 1..).zip(&chunk.instructions[self.pc.index() + 1..]);
        for (pc, instruction) in later.take(MAX_DISTANCE) {
            let is_arithmetic = match instruction.first_half() {
                Add { .. }
                | AddInteger { .. }
                | Subtract { .. }
                | Multiply { .. }
                | Quotient { .. }
                | Remainder { .. } => true,
                Builtin2 { builtin, .. }
                    if matches!(
                        self.plan.builtins[builtin.index()].inline,
                        Inline::Shortcut(Shortcut::Bits(_) | Shortcut::Shift)
                    ) =>
                {
                    true
                }
                Integer { .. } | Constant { .. } | Global { .. } | Capture { .. } | Move { .. } => {
                    false
                }
                _ => return false,
            };
            let (mut reads, mut writes) = (false, false);
            instruction
                .first_half()
                .for_each_operand(|operand| match operand {
                    Operand::Src(src) => reads |= Some(src.index()) == result,
                    Operand::Dst(dst) => writes |= Some(dst.index()) == result,
                    _ => {}
                });
            if reads || writes {
                let is_read_later = || self.live(Pc(pc + 1)).any(|live| Some(live) == result);
                return is_arithmetic && reads && (writes || !is_read_later());
            }
        }
        false
    }

    fn widened(&mut self, held: Held) -> Value {
        if held.kind == Kind::Wide {
            return held.value;
        }
        let fixnum = self.expect(held, Kind::FIXNUM);
        self.untagged(fixnum)
    }

    /// Does `operation` in 64 bits, or returns `None` and emits nothing if that is unlikely to do.
    pub(super) fn calculate_wide(
        &mut self,
        operation: Operation,
        operands: [Held; 2],
    ) -> Option<Held> {
        let (seen, kinds, is_passing) = (
            self.seen(),
            operands.map(|held| held.kind),
            self.feeds_arithmetic(),
        );
        let is_likely = kinds.contains(&Kind::Wide) || (seen.has(Seen::OTHERS) && is_passing);
        let is_possible = kinds
            .iter()
            .all(|kind| [Kind::Any, Kind::FIXNUM, Kind::Wide].contains(kind));
        let has_failed = [Seen::WRONG_OPERAND, Seen::FLOATS, Seen::MIXED]
            .into_iter()
            .any(|fact| seen.has(fact));
        // A profile shows the objects that the interpreter would make.
        if !is_likely || !is_possible || has_failed || self.plan.is_sampled {
            return None;
        }
        self.speculate();
        let [x, y] = operands.map(|held| self.widened(held));
        let (result, has_overflowed) = match operation {
            Operation::Add => self.ins().sadd_overflow(x, y),
            Operation::Subtract => self.ins().ssub_overflow(x, y),
            Operation::Multiply => self.ins().smul_overflow(x, y),
        };
        self.forbid(has_overflowed);
        let wide = Held::new(Kind::Wide, result);
        Some(if is_passing {
            wide
        } else {
            Held::any(self.word(wide))
        })
    }

    /// Divides a wide natural number by a positive fixnum, and leaves unless the result is a fixnum.
    pub(super) fn divide_wide(&mut self, division: Division, operands: [Held; 2]) -> Held {
        self.speculate();
        let [x, y] = operands.map(|held| self.widened(held));
        for (value, least) in [(x, 0), (y, 1), (self.state.fuel, 1)] {
            let is_enough = self.is(value, IntCC::SignedGreaterThanOrEqual, least);
            self.require(is_enough);
        }
        let result = match division {
            Division::Remainder => self.ins().urem(x, y),
            Division::Quotient | Division::Floats => self.ins().udiv(x, y),
        };
        let is_fixnum = self.is(result, IntCC::SignedLessThanOrEqual, MAX_FIXNUM);
        self.require(is_fixnum);
        // The interpreter calls the builtin for anything but fixnums, which burns a step.
        let either = self.ins().bor(x, y);
        let is_call = self.is(either, IntCC::SignedGreaterThan, MAX_FIXNUM);
        let (fuel, steps) = (self.state.fuel, self.ins().uextend(I64, is_call));
        self.state.fuel = self.ins().isub(fuel, steps);
        self.fixnum(result)
    }

    /// Shifts an integer either way, and leaves unless the result fits where it is going.
    pub(super) fn shift(&mut self, operands: [Src; 2]) -> Held {
        const MAX_COUNT: i64 = i64::BITS as i64 - 1;
        self.speculate();
        let [integer, count] = operands.map(|src| {
            let held = self.get(src);
            self.widened(held)
        });
        let above_least = self.ins().iadd_imm_s(count, MAX_COUNT);
        let is_short = self.is(above_least, IntCC::UnsignedLessThanOrEqual, 2 * MAX_COUNT);
        self.require(is_short);
        let zero = self.integer(0);
        let up = self.ins().smax(count, zero);
        let (down, raised) = (self.ins().isub(up, count), self.ins().ishl(integer, up));
        let kept = self.ins().sshr(raised, up);
        let is_whole = self.ins().icmp(IntCC::Equal, kept, integer);
        self.require(is_whole);
        let wide = Held::new(Kind::Wide, self.ins().sshr(raised, down));
        match self.feeds_arithmetic() && !self.plan.is_sampled {
            true => wide,
            false => Held::new(Kind::FIXNUM, self.expect(wide, Kind::FIXNUM)),
        }
    }

    /// Gives the bits of `wide` that are set in `mask`, and leaves unless those make a natural fixnum.
    pub(super) fn mask(&mut self, wide: Src, mask: Src) -> Held {
        self.speculate();
        let [x, y] = [wide, mask].map(|src| {
            let held = self.get(src);
            self.widened(held)
        });
        let bits = self.ins().band(x, y);
        let is_fixnum = self.is(bits, IntCC::UnsignedLessThanOrEqual, MAX_FIXNUM);
        self.require(is_fixnum);
        self.fixnum(bits)
    }
}

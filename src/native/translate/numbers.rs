//! Arithmetic and comparisons.
//!
//! An instruction expects fixnums, or floats if the interpreter has seen those there, and leaves for
//! anything else. Once it has met other operands, it tests for each case and calls a service for the rest.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Translator;
use super::builtins::Operands;
use super::values::{Held, Kind, Source};
use crate::bytecode::{BuiltinIndex, Comparison, Pc, Src};
use crate::heap::encoding::PAYLOAD_SHIFT;
use crate::heap::{Seen, Tag};
use crate::native::run::Run;
use crate::native::services::{self, Operation};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Division {
    Floats,
    Quotient,
    Remainder,
}

/// The operands that an instruction is translated for.
enum Expected {
    Fixnums,
    /// Two floats, or a float and a fixnum.
    Floats,
    Anything,
}

impl Comparison {
    fn of_integers(self) -> IntCC {
        match self {
            Self::Equal => IntCC::Equal,
            Self::Less => IntCC::SignedLessThan,
            Self::Greater => IntCC::SignedGreaterThan,
            Self::AtMost => IntCC::SignedLessThanOrEqual,
            Self::AtLeast => IntCC::SignedGreaterThanOrEqual,
        }
    }

    fn of_floats(self) -> FloatCC {
        match self {
            Self::Equal => FloatCC::Equal,
            Self::Less => FloatCC::LessThan,
            Self::Greater => FloatCC::GreaterThan,
            Self::AtMost => FloatCC::LessThanOrEqual,
            Self::AtLeast => FloatCC::GreaterThanOrEqual,
        }
    }
}

impl Translator<'_> {
    fn expected(&self, operands: [Held; 2]) -> Expected {
        let (seen, kinds) = (self.seen(), operands.map(|held| held.kind));
        let has_floats = seen.has(Seen::FLOATS) || seen.has(Seen::MIXED);
        if seen.has(Seen::OTHERS) || seen.has(Seen::WRONG_OPERAND) {
            Expected::Anything
        } else if kinds.contains(&Kind::Float) || (has_floats && kinds != [Kind::FIXNUM; 2]) {
            Expected::Floats
        } else {
            Expected::Fixnums
        }
    }

    fn expect_both(&mut self, [left, right]: [Held; 2], kind: Kind) -> [Value; 2] {
        let first = self.expect(left, kind);
        match left.value == right.value {
            true => [first, first],
            false => [first, self.expect(right, kind)],
        }
    }

    pub(super) fn float_of_fixnum(&mut self, fixnum: Value) -> Value {
        let integer = self.untagged(fixnum);
        match self.known_bits(fixnum) {
            Some(bits) => {
                let integer = bits as i64 >> PAYLOAD_SHIFT;
                self.ins().f64const(integer as f64)
            }
            None => self.ins().fcvt_from_sint(F64, integer),
        }
    }

    /// Returns the operands as floats. Arithmetic has rules of its own for an exact zero, and must not
    /// turn two fixnums into floats, but a comparison may do both.
    fn expect_reals(&mut self, operands: [Held; 2], is_arithmetic: bool) -> [Value; 2] {
        self.speculate();
        let kinds = operands.map(|held| held.kind);
        if !self.seen().has(Seen::MIXED) && !kinds.contains(&Kind::FIXNUM) {
            return self.expect_both(operands, Kind::Float);
        }
        if is_arithmetic && !kinds.contains(&Kind::Float) {
            let [left, right] = operands.map(|held| self.has_tag(held, Tag::Fixnum as u8));
            let are_fixnums = self.ins().band(left, right);
            self.forbid(are_fixnums);
        }
        let has_fixnum = kinds.contains(&Kind::FIXNUM);
        operands.map(|held| match held.kind {
            Kind::FIXNUM => self.real_of_fixnum(held.value, is_arithmetic),
            Kind::Any if !has_fixnum => {
                let (other, done, exit) = (self.block(), self.block(), self.exit());
                let float = self.convert(held, Kind::Float, other);
                self.jump(done, &[float]);
                self.switch_to(other);
                let fixnum = self.convert(held, Kind::FIXNUM, exit);
                let float = self.real_of_fixnum(fixnum, is_arithmetic);
                self.jump(done, &[float]);
                self.switch_to(done);
                self.parameter(done, F64)
            }
            _ => self.expect(held, Kind::Float),
        })
    }

    fn real_of_fixnum(&mut self, fixnum: Value, is_arithmetic: bool) -> Value {
        if is_arithmetic && self.known_bits(fixnum).is_none_or(|bits| bits == 0) {
            self.require(fixnum);
        }
        self.float_of_fixnum(fixnum)
    }

    /// The kinds of number that an instruction which expects anything tests for itself.
    fn likely_kinds(&self, operands: [Held; 2]) -> impl Iterator<Item = Kind> + use<> {
        let is_possible =
            |kind| (operands.iter()).all(|held| [Kind::Any, kind].contains(&held.kind));
        let has_floats = self.seen().has(Seen::FLOATS) || !is_possible(Kind::FIXNUM);
        let fixnums = is_possible(Kind::FIXNUM).then_some(Kind::FIXNUM);
        let floats = (has_floats && is_possible(Kind::Float)).then_some(Kind::Float);
        fixnums.into_iter().chain(floats)
    }

    /// Goes on only if the operands are both of one likely kind, and runs `then` for each such kind.
    fn for_likely_kinds(
        &mut self,
        operands: [Held; 2],
        otherwise: Block,
        mut then: impl FnMut(&mut Self, Kind, [Value; 2]),
    ) {
        for kind in self.likely_kinds(operands) {
            let next = self.block();
            let values = operands.map(|held| self.convert(held, kind, next));
            then(self, kind, values);
            self.switch_to(next);
        }
        self.jump(otherwise, &[]);
        self.switch_to(otherwise);
    }

    pub(super) fn branch_on(
        &mut self,
        comparison: Comparison,
        left: Src,
        right: impl Source,
        when: bool,
        target: Pc,
    ) {
        let operands = [self.get(left), self.get(right)];
        let holds = self.compare(comparison, operands);
        self.branch(holds, when, target);
    }

    pub(super) fn compare_as(
        &mut self,
        kind: Kind,
        comparison: Comparison,
        [x, y]: [Value; 2],
    ) -> Value {
        match kind {
            Kind::Float => self.ins().fcmp(comparison.of_floats(), x, y),
            _ => self.ins().icmp(comparison.of_integers(), x, y),
        }
    }

    fn compare(&mut self, comparison: Comparison, operands: [Held; 2]) -> Value {
        let (kind, values) = match self.expected(operands) {
            Expected::Fixnums => (Kind::FIXNUM, self.expect_both(operands, Kind::FIXNUM)),
            Expected::Floats => (Kind::Float, self.expect_reals(operands, false)),
            Expected::Anything => {
                let (other, done) = (self.cold_block(), self.block());
                self.for_likely_kinds(operands, other, |this, kind, values| {
                    let holds = this.compare_as(kind, comparison, values);
                    this.jump(done, &[holds]);
                });
                let [left, right] = operands.map(|held| self.word(held));
                let comparison = self.integer(comparison as i64);
                let answer =
                    self.service(services::compare as *const (), &[comparison, left, right]);
                let has_failed = self.is(answer, IntCC::SignedLessThan, 0);
                self.forbid(has_failed);
                let holds = self.ins().ireduce(I8, answer);
                self.jump(done, &[holds]);
                self.switch_to(done);
                return self.parameter(done, I8);
            }
        };
        self.compare_as(kind, comparison, values)
    }

    /// Does `operation` on two fixnums, or goes to `overflow`.
    fn on_fixnums(&mut self, operation: Operation, [x, y]: [Value; 2], overflow: Block) -> Value {
        let (result, has_overflowed) = match operation {
            // A comparison fuses with its branch, and Cranelift's test for overflow does not.
            Operation::Add if let Some(bits) = self.known_bits(y) => {
                let (sum, is_positive) = (self.ins().iadd(x, y), bits as i64 >= 0);
                let has_wrapped = match is_positive {
                    true => IntCC::SignedLessThan,
                    false => IntCC::SignedGreaterThan,
                };
                (sum, self.ins().icmp(has_wrapped, sum, x))
            }
            Operation::Add => self.ins().sadd_overflow(x, y),
            Operation::Subtract => self.ins().ssub_overflow(x, y),
            Operation::Multiply => {
                let factor = self.untagged(y);
                self.ins().smul_overflow(x, factor)
            }
        };
        self.unless(has_overflowed, overflow, &[]);
        result
    }

    fn on_floats(&mut self, operation: Operation, [x, y]: [Value; 2]) -> Held {
        let result = match operation {
            Operation::Add => self.ins().fadd(x, y),
            Operation::Subtract => self.ins().fsub(x, y),
            Operation::Multiply => self.ins().fmul(x, y),
        };
        Held::new(Kind::Float, result)
    }

    pub(super) fn calculate(
        &mut self,
        operation: Operation,
        left: Src,
        right: impl Source,
    ) -> Held {
        let operands = [self.get(left), self.get(right)];
        if let Some(result) = self.calculate_wide(operation, operands) {
            return result;
        }
        match self.expected(operands) {
            Expected::Fixnums => {
                let (values, exit) = (self.expect_both(operands, Kind::FIXNUM), self.exit());
                Held::new(Kind::FIXNUM, self.on_fixnums(operation, values, exit))
            }
            Expected::Floats => {
                let values = self.expect_reals(operands, true);
                self.on_floats(operation, values)
            }
            Expected::Anything => self.calculate_anything(operation, operands),
        }
    }

    fn calculate_anything(&mut self, operation: Operation, operands: [Held; 2]) -> Held {
        let (other, done, fuel) = (self.cold_block(), self.block(), self.state.fuel);
        self.for_likely_kinds(operands, other, |this, kind, values| {
            let result = match kind {
                Kind::Float => this.on_floats(operation, values),
                _ => Held::any(this.on_fixnums(operation, values, other)),
            };
            let result = this.word(result);
            this.jump(done, &[result, fuel]);
        });
        let run = self.run();
        for (index, held) in operands.into_iter().enumerate() {
            let word = self.word(held);
            self.store(
                word,
                run,
                offset_of!(Run, operands) + index * size_of::<u64>(),
            );
        }
        let arguments = [operation as usize, self.plan.address, self.pc.index()];
        let arguments = arguments.map(|argument| self.size(argument));
        let (result, fuel) = self.fueled_service(services::calculate as *const (), &arguments);
        self.jump(done, &[result, fuel]);
        self.result_of(done)
    }

    /// Goes on in `block`, which is given a word and the fuel.
    pub(super) fn result_of(&mut self, block: Block) -> Held {
        self.switch_to(block);
        let result = self.parameter(block, I64);
        self.state.fuel = self.parameter(block, I64);
        Held::any(result)
    }

    pub(super) fn divide(
        &mut self,
        division: Division,
        registers: [Src; 2],
        builtin: BuiltinIndex,
    ) -> Held {
        let operands = registers.map(|src| self.get(src));
        let kind = match division {
            Division::Floats => Kind::Float,
            Division::Quotient | Division::Remainder => Kind::FIXNUM,
        };
        if operands[0].kind == Kind::Wide
            && kind == Kind::FIXNUM
            && !self.seen().has(Seen::WRONG_OPERAND)
        {
            return self.divide_wide(division, operands);
        }
        if !self.seen().has(Seen::OTHERS) && !self.seen().has(Seen::MIXED) {
            let (values, exit) = (self.expect_both(operands, kind), self.exit());
            return self.divide_usual(division, values, exit);
        }
        let (other, done) = (self.block(), self.block());
        let values = operands.map(|held| self.convert(held, kind, other));
        let result = self.divide_usual(division, values, other);
        let result = self.word(result);
        self.jump(done, &[result, self.state.fuel]);
        self.switch_to(other);
        let (result, fuel) = self.call_builtin(builtin, Operands::Two(registers));
        self.jump(done, &[result, fuel]);
        self.result_of(done)
    }

    /// Divides floats, or fixnums for which truncating and flooring agree.
    fn divide_usual(&mut self, division: Division, [x, y]: [Value; 2], otherwise: Block) -> Held {
        if division == Division::Floats {
            return Held::new(Kind::Float, self.ins().fdiv(x, y));
        }
        for (value, least) in [(x, 0), (y, 1)] {
            if (self.known_bits(value)).is_none_or(|bits| (bits as i64) < least) {
                let is_natural = self.is(value, IntCC::SignedGreaterThanOrEqual, least);
                self.only_if(is_natural, otherwise, &[]);
            }
        }
        if division == Division::Remainder {
            return Held::new(Kind::FIXNUM, self.ins().urem(x, y));
        }
        let quotient = self.ins().udiv(x, y);
        self.fixnum(quotient)
    }
}

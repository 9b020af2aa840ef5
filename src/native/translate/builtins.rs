//! Calls of builtins. The usual cases of the commonest are done in place, and still burn their step.

use std::mem::offset_of;

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InsertBuilder, InstBuilder, Value};

use super::Translator;
use super::objects::{CAR, CDR};
use super::values::{Held, Kind};
use crate::bytecode::{
    Arithmetic, Base, Bitwise, BuiltinIndex, Comparison, Inline, Predicate, Shortcut, Src,
};
use crate::heap::encoding::PAYLOAD_SHIFT;
use crate::heap::{Builtin, Direct, GcValue, Meter, Seen, Tag, Vector};
use crate::native::run::Run;
use crate::native::services;

/// The registers that hold the arguments of a builtin.
#[derive(Clone, Copy)]
pub(super) enum Operands {
    One(Src),
    Two([Src; 2]),
    Run(Base, u8),
}

impl Operands {
    pub fn registers(self) -> Vec<Src> {
        match self {
            Self::One(only) => vec![only],
            Self::Two(both) => both.to_vec(),
            Self::Run(base, count) => (0..count).map(|index| Src(base.0 + index)).collect(),
        }
    }
}

type Unary = for<'a, 'b> fn(InsertBuilder<'a, &'a mut FuncCursor<'b>>, Value) -> Value;

impl Translator<'_> {
    pub(super) fn builtin(&mut self, index: BuiltinIndex, operands: Operands) -> Held {
        let builtin = self.plan.builtins[index.index()];
        match (builtin.inline, operands) {
            (Inline::Predicate(Predicate::Equivalent), Operands::Two([left, right])) => {
                let right = self.get(right);
                let is_same = self.is_same(left, right);
                let left = self.word_of(left);
                let is_immediate = self.tag_is(left, IntCC::UnsignedLessThan, Tag::Pair as i64);
                let is_symbol = self.tag_is(left, IntCC::Equal, Tag::Symbol as i64);
                let is_simple = self.ins().bor(is_immediate, is_symbol);
                let is_decided = self.ins().bor(is_same, is_simple);
                return self.truth_or_call(is_decided, is_same, index, operands);
            }
            (Inline::Shortcut(Shortcut::IsProcedure), Operands::One(src)) => {
                let is_closure = self.is_tagged(src, Tag::Closure);
                return self.truth_or_call(is_closure, is_closure, index, operands);
            }
            (Inline::Shortcut(Shortcut::HoldsForFixnums), Operands::One(src)) => {
                let is_fixnum = self.is_tagged(src, Tag::Fixnum);
                return self.truth_or_call(is_fixnum, is_fixnum, index, operands);
            }
            _ if self.seen().has(Seen::WRONG_OPERAND) => {}
            _ => {
                if let Some(result) = self.shortcut(builtin, operands) {
                    // The interpreter does the instruction that ends the slice. It makes again any
                    // object that has just been made.
                    let fuel = self.state.fuel;
                    self.require(fuel);
                    self.state.fuel = self.ins().iadd_imm_s(fuel, -1);
                    return result;
                }
            }
        }
        let (result, fuel) = self.call_builtin(index, operands);
        self.state.fuel = fuel;
        Held::any(result)
    }

    /// Returns the result and the fuel.
    pub(super) fn call_builtin(
        &mut self,
        index: BuiltinIndex,
        operands: Operands,
    ) -> (Value, Value) {
        // An exit needs the operands, and in the frame they need not be kept across the call.
        let state = self.state.clone();
        self.store_registers(operands.registers().into_iter().map(Src::index));
        let (builtin, registers) = (self.plan.builtins[index.index()], operands.registers());
        let direct = builtin
            .direct
            .iter()
            .find(|&&(count, _)| count == registers.len());
        let address = self.size(std::ptr::from_ref(builtin).expose_provenance());
        let results = match (direct, operands) {
            (Some(&(_, direct)), _) if !self.plan.is_sampled => {
                self.call_direct(direct, address, &registers)
            }
            (_, Operands::Two(both)) => {
                let words = both.map(|src| self.word_of(src));
                self.fill_window(&[(0, words[0]), (1, words[1])]);
                let arguments = [address, self.window(), self.size(2)];
                self.fueled_service(services::builtin as *const (), &arguments)
            }
            _ => {
                let first = registers.first().map_or(0, |src| src.index());
                let arguments = [
                    address,
                    self.frame_address(first),
                    self.size(registers.len()),
                ];
                self.fueled_service(services::builtin as *const (), &arguments)
            }
        };
        self.state = state;
        results
    }

    /// Like `fueled_service`, for the `direct` entry of the builtin at `builtin`.
    fn call_direct(&mut self, direct: Direct, builtin: Value, operands: &[Src]) -> (Value, Value) {
        let run = self.run();
        let mut arguments = [self.constant(GcValue::ZERO).value; 5];
        arguments[0] = self.ins().iadd_imm_u(run, offset_of!(Run, caller) as i64);
        for (argument, &src) in arguments[1..].iter_mut().zip(operands) {
            *argument = self.word_of(src);
        }
        let meter = self.run_field(offset_of!(Run, meter));
        self.store(self.state.fuel, meter, offset_of!(Meter, fuel));
        let value = self.call_rust(direct as *const (), &arguments);
        let fuel = self.meter_field(offset_of!(Meter, fuel));
        let (spent, done) = (self.cold_block(), self.block());
        let has_fuel = self.is(fuel, IntCC::SignedGreaterThan, 0);
        self.only_if(has_fuel, spent, &[]);
        let burned = self.ins().iadd_imm_s(fuel, -1);
        self.jump(done, &[value, burned]);
        self.switch_to(spent);
        self.state.fuel = fuel;
        let (value, fuel) =
            self.fueled_service(services::after_direct as *const (), &[builtin, value]);
        self.jump(done, &[value, fuel]);
        (self.result_of(done).value, self.state.fuel)
    }

    /// Gives the boolean `truth` if `is_decided`, and otherwise calls the builtin.
    fn truth_or_call(
        &mut self,
        is_decided: Value,
        truth: Value,
        index: BuiltinIndex,
        operands: Operands,
    ) -> Held {
        let (other, done, fuel) = (self.block(), self.block(), self.state.fuel);
        self.only_if(is_decided, other, &[]);
        self.only_if(fuel, other, &[]);
        let result = self.word(Held::new(Kind::Truth, truth));
        let fuel = self.ins().iadd_imm_s(fuel, -1);
        self.jump(done, &[result, fuel]);
        self.switch_to(other);
        let (result, fuel) = self.call_builtin(index, operands);
        self.jump(done, &[result, fuel]);
        self.result_of(done)
    }

    /// Does the usual case of `builtin` and leaves for any other, or returns `None` and emits nothing.
    fn shortcut(&mut self, builtin: &Builtin, operands: Operands) -> Option<Held> {
        match (builtin.inline, operands) {
            (Inline::Predicate(predicate), _) => {
                Some(Held::new(Kind::Truth, self.predicate(predicate, operands)?))
            }
            (Inline::Shortcut(Shortcut::Chars(comparison)), Operands::Two(both)) => {
                let words = both.map(|src| self.expect_tag(src, Tag::Char));
                Some(Held::new(
                    Kind::Truth,
                    self.compare_as(Kind::of(Tag::Char), comparison, words),
                ))
            }
            (Inline::Shortcut(Shortcut::Bits(Bitwise::And)), Operands::Two([left, right]))
                if self.get(left).kind == Kind::Wide =>
            {
                Some(self.mask(left, right))
            }
            (Inline::Shortcut(Shortcut::Bits(Bitwise::And)), Operands::Two([left, right]))
                if self.get(right).kind == Kind::Wide =>
            {
                Some(self.mask(right, left))
            }
            (Inline::Shortcut(Shortcut::Bits(operation)), Operands::Two(both)) => {
                let [left, right] = both.map(|src| self.guess(src, Kind::FIXNUM));
                let bits = match operation {
                    Bitwise::And => self.ins().band(left, right),
                    Bitwise::Or => self.ins().bor(left, right),
                    Bitwise::Xor => self.ins().bxor(left, right),
                };
                Some(Held::new(Kind::FIXNUM, bits))
            }
            (Inline::Shortcut(Shortcut::Shift), Operands::Two(both)) => Some(self.shift(both)),
            (Inline::Shortcut(Shortcut::Receive), Operands::Run(Base(first), 3)) => {
                Some(self.receive_values([0, 1, 2].map(|index| Src(first + index))))
            }
            (Inline::Shortcut(Shortcut::Received), Operands::Two(both)) => {
                Some(self.received(both))
            }
            (Inline::Shortcut(Shortcut::Path(path)), Operands::One(src)) => {
                let fields = path
                    .bytes()
                    .rev()
                    .map(|letter| if letter == b'a' { CAR } else { CDR });
                Some(self.follow(src, fields))
            }
            (Inline::Shortcut(Shortcut::Vector), _) => {
                // A longer one costs steps by its length.
                let elements = operands.registers();
                (elements.len() <= Vector::INLINE_MAX).then(|| self.vector(&elements))
            }
            (Inline::Shortcut(Shortcut::StringRef), Operands::Two(both)) => Some(self.element(
                services::string_ref as *const (),
                both,
                [Tag::String, Tag::Char],
            )),
            (Inline::Shortcut(Shortcut::ByteRef), Operands::Two(both)) => Some(self.element(
                services::byte_ref as *const (),
                both,
                [Tag::Bytevector, Tag::Fixnum],
            )),
            (Inline::Shortcut(Shortcut::ContinuationsMade), _) => {
                let count = self.meter_field(offset_of!(Meter, continuations));
                Some(self.fixnum(count))
            }
            (Inline::Arithmetic(Arithmetic::Subtract), Operands::One(src)) => {
                Some(self.change_sign(src, |ins, it| ins.fneg(it), |ins, it| ins.ineg(it)))
            }
            (Inline::Shortcut(shortcut), Operands::One(src)) => self.unary(shortcut, src),
            _ => None,
        }
    }

    fn unary(&mut self, shortcut: Shortcut, src: Src) -> Option<Held> {
        Some(match shortcut {
            Shortcut::VectorLength => {
                let vector = self.vector_address(src);
                let len = self.load(vector, Vector::LEN_OFFSET);
                self.fixnum(len)
            }
            Shortcut::CharCode => {
                let character = self.expect_tag(src, Tag::Char);
                let code = self.payload(character);
                self.fixnum(code)
            }
            Shortcut::IsEven | Shortcut::IsOdd if !self.seen().has(Seen::FLOATS) => {
                let fixnum = self.guess(src, Kind::FIXNUM);
                let bit = self.ins().band_imm_u(fixnum, 1 << PAYLOAD_SHIFT);
                let relation = match shortcut {
                    Shortcut::IsEven => IntCC::Equal,
                    _ => IntCC::NotEqual,
                };
                Held::new(Kind::Truth, self.is(bit, relation, 0))
            }
            Shortcut::Abs => self.change_sign(src, |ins, it| ins.fabs(it), |ins, it| ins.iabs(it)),
            Shortcut::IsEof => Held::new(Kind::Truth, self.is_constant(src, GcValue::EOF)),
            Shortcut::StringLength => {
                let string = self.expect_tag(src, Tag::String);
                let string = self.payload(string);
                let len = self.service(services::string_length as *const (), &[string]);
                self.fixnum(len)
            }
            Shortcut::Sqrt => {
                let (float, zero) = (self.guess(src, Kind::Float), self.ins().f64const(0.0));
                let is_real = self.ins().fcmp(FloatCC::GreaterThanOrEqual, float, zero);
                self.require(is_real);
                Held::new(Kind::Float, self.ins().sqrt(float))
            }
            Shortcut::Inexact => match self.guess_number(src) {
                float @ Held {
                    kind: Kind::Float, ..
                } => float,
                fixnum => Held::new(Kind::Float, self.float_of_fixnum(fixnum.value)),
            },
            _ => return None,
        })
    }

    /// Takes an element from a string or a bytevector. `tags` are those of that and of its elements.
    fn element(&mut self, service: *const (), [sequence, index]: [Src; 2], tags: [Tag; 2]) -> Held {
        let (sequence, index) = (
            self.expect_tag(sequence, tags[0]),
            self.expect_tag(index, Tag::Fixnum),
        );
        let arguments = [self.payload(sequence), self.untagged(index)];
        let element = Held::any(self.service(service, &arguments));
        let kind = Kind::of(tags[1]);
        Held::new(kind, self.expect(element, kind))
    }

    fn change_sign(&mut self, src: Src, of_float: Unary, of_fixnum: Unary) -> Held {
        let Held { value, kind } = self.guess_number(src);
        if kind == Kind::Float {
            return Held::new(kind, of_float(self.ins(), value));
        }
        let is_least = self.is(value, IntCC::Equal, i64::MIN);
        self.forbid(is_least);
        Held::new(kind, of_fixnum(self.ins(), value))
    }

    /// Expects a float if there is reason to, and otherwise a fixnum.
    fn guess_number(&mut self, src: Src) -> Held {
        let is_float = self.seen().has(Seen::FLOATS) || self.get(src).kind == Kind::Float;
        let kind = if is_float { Kind::Float } else { Kind::FIXNUM };
        Held::new(kind, self.guess(src, kind))
    }

    /// Like `expect`, for a builtin that also takes other kinds. It is called if they come.
    fn guess(&mut self, src: Src, kind: Kind) -> Value {
        self.speculate();
        let held = self.get(src);
        self.expect(held, kind)
    }

    fn predicate(&mut self, predicate: Predicate, operands: Operands) -> Option<Value> {
        use Operands::{One, Two};
        let (comparison, left, right) = match (predicate, operands) {
            (Predicate::Not, One(src)) => return Some(self.is_constant(src, GcValue::FALSE)),
            (Predicate::Null, One(src)) => return Some(self.is_constant(src, GcValue::NULL)),
            (Predicate::Pair, One(src)) => return Some(self.is_tagged(src, Tag::Pair)),
            (Predicate::Symbol, One(src)) => return Some(self.is_tagged(src, Tag::Symbol)),
            (Predicate::Vector, One(src)) => return Some(self.is_tagged(src, Tag::Vector)),
            (Predicate::String, One(src)) => return Some(self.is_tagged(src, Tag::String)),
            (Predicate::Char, One(src)) => return Some(self.is_tagged(src, Tag::Char)),
            (Predicate::Eq, Two([left, right])) => {
                let right = self.get(right);
                return Some(self.is_same(left, right));
            }
            (Predicate::Zero, One(src)) => (Comparison::Equal, src, None),
            (Predicate::Positive, One(src)) => (Comparison::Greater, src, None),
            (Predicate::Negative, One(src)) => (Comparison::Less, src, None),
            (Predicate::NumberEqual, Two([x, y])) => (Comparison::Equal, x, Some(y)),
            (Predicate::Less, Two([x, y])) => (Comparison::Less, x, Some(y)),
            (Predicate::Greater, Two([x, y])) => (Comparison::Greater, x, Some(y)),
            (Predicate::AtMost, Two([x, y])) => (Comparison::AtMost, x, Some(y)),
            (Predicate::AtLeast, Two([x, y])) => (Comparison::AtLeast, x, Some(y)),
            _ => return None,
        };
        let Held { value: left, kind } = self.guess_number(left);
        let right = match (right, kind) {
            (Some(src), _) => {
                let right = self.get(src);
                self.expect(right, kind)
            }
            (None, Kind::Float) => self.ins().f64const(0.0),
            (None, _) => self.integer(0),
        };
        Some(self.compare_as(kind, comparison, [left, right]))
    }

    pub(super) fn is_constant(&mut self, src: Src, constant: GcValue<'_>) -> Value {
        let word = self.word_of(src);
        self.is_word(word, constant)
    }

    fn is_tagged(&mut self, src: Src, tag: Tag) -> Value {
        let held = self.get(src);
        self.has_tag(held, tag as u8)
    }
}

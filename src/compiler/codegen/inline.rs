//! Calls of builtins and record procedures, as instructions.

use gc_arena::Gc;

use super::{Generator, Target};
use crate::bytecode::{Base, Dst, Instruction, NearConstant, Slot, Src};
use crate::compiler::assembler::Label;
use crate::heap::equality::is_equal_only_to_itself;
use crate::heap::syntax::{Expression, NodeId};
use crate::heap::{
    Body, Builtin, GcValue, Native, Place, RecordOperation, RecordProcedure, Tag, View,
};

/// A call with more operands is made in the general way.
const MAX_OPERANDS: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Inlined<'gc> {
    Builtin(Native, &'static Builtin),
    Record(Gc<'gc, RecordProcedure<'gc>>),
}

#[derive(Clone, Copy)]
enum Comparison {
    Equal,
    Less,
    Greater,
    AtMost,
    AtLeast,
}

impl Comparison {
    fn reversed(self) -> Self {
        match self {
            Self::Equal => Self::Equal,
            Self::Less => Self::Greater,
            Self::Greater => Self::Less,
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
        }
    }
}

/// A predicate that a branch instruction tests.
#[derive(Clone, Copy)]
enum Test<'gc> {
    Not(NodeId),
    Null(NodeId),
    Tag(NodeId, Tag),
    Eq(NodeId, NodeId),
    EqConstant(NodeId, GcValue<'gc>),
    Compare(Comparison, NodeId, NodeId),
    /// With the position of the operand among the arguments.
    CompareInteger(Comparison, NodeId, i8, u32),
}

impl<'gc> Generator<'_, 'gc> {
    /// What `choose` makes of the value of `node`, if that is known. The code is then made again
    /// should the value change.
    pub(super) fn rely_on<T>(
        &self,
        node: NodeId,
        choose: impl FnOnce(GcValue<'gc>) -> Option<T>,
    ) -> Option<T> {
        match self.tree[node].expression {
            Expression::Constant(value) => choose(value),
            Expression::Global(global) => {
                choose(global.stable_value()?).inspect(|_| global.watch())
            }
            _ => None,
        }
    }

    pub(super) fn inlined(&self, parts: &[NodeId]) -> Option<Inlined<'gc>> {
        let count = parts.len() - 1;
        // A run of operands must lie inside the window.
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
            return self.branch(node, builtin, test, when, label);
        }
        self.reclaim(target);
        let slot = match target {
            Target::Register(slot) => slot,
            _ => self.out.top,
        };
        self.inlined_value(
            node,
            inlined,
            operands,
            (target != Target::Discard).then_some(slot),
        );
        self.deliver(slot, target);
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

    fn test(&self, builtin: &Builtin, operands: &[NodeId]) -> Option<Test<'gc>> {
        let compare = |comparison: Comparison, left, right| match (
            self.integer_of(left),
            self.integer_of(right),
        ) {
            (_, Some(right)) => Test::CompareInteger(comparison, left, right, 1),
            (Some(left), _) => Test::CompareInteger(comparison.reversed(), right, left, 2),
            _ => Test::Compare(comparison, left, right),
        };
        let unique = |node| {
            self.constant_of(node)
                .filter(|&value| builtin.key == "eq?" || is_equal_only_to_itself(value))
        };
        Some(match (builtin.key, operands) {
            ("not", &[operand]) => Test::Not(operand),
            ("null?", &[operand]) => Test::Null(operand),
            ("pair?", &[operand]) => Test::Tag(operand, Tag::Pair),
            ("symbol?", &[operand]) => Test::Tag(operand, Tag::Symbol),
            ("vector?", &[operand]) => Test::Tag(operand, Tag::Vector),
            ("string?", &[operand]) => Test::Tag(operand, Tag::String),
            ("char?", &[operand]) => Test::Tag(operand, Tag::Char),
            ("zero?", &[operand]) => Test::CompareInteger(Comparison::Equal, operand, 0, 1),
            ("positive?", &[operand]) => Test::CompareInteger(Comparison::Greater, operand, 0, 1),
            ("negative?", &[operand]) => Test::CompareInteger(Comparison::Less, operand, 0, 1),
            ("eq?" | "eqv?" | "equal?", &[left, right]) if let Some(right) = unique(right) => {
                Test::EqConstant(left, right)
            }
            ("eq?" | "eqv?" | "equal?", &[left, right]) if let Some(left) = unique(left) => {
                Test::EqConstant(right, left)
            }
            ("eq?", &[left, right]) => Test::Eq(left, right),
            ("=", &[left, right]) => compare(Comparison::Equal, left, right),
            ("<", &[left, right]) => compare(Comparison::Less, left, right),
            (">", &[left, right]) => compare(Comparison::Greater, left, right),
            ("<=", &[left, right]) => compare(Comparison::AtMost, left, right),
            (">=", &[left, right]) => compare(Comparison::AtLeast, left, right),
            _ => return None,
        })
    }

    fn sources<const N: usize>(&mut self, operands: [NodeId; N]) -> [Src; N] {
        let slots = operands.map(|operand| self.operand(operand));
        self.out.sources(slots)
    }

    fn branch(
        &mut self,
        node: NodeId,
        builtin: &'static Builtin,
        test: Test<'gc>,
        when: bool,
        label: Label,
    ) {
        use Instruction::*;
        let (target, place) = (label.target(), self.tree[node].place);
        let instruction = match test {
            Test::Not(operand) => return self.expression(operand, Target::Branch(!when, label)),
            Test::Null(operand) => BranchNull {
                src: self.sources([operand])[0],
                when,
                target,
            },
            Test::Tag(operand, tag) => BranchTag {
                src: self.sources([operand])[0],
                tag: tag as u8,
                when,
                target,
            },
            Test::Eq(left, right) => {
                let [left, right] = self.sources([left, right]);
                BranchEq {
                    left,
                    right,
                    when,
                    target,
                }
            }
            Test::EqConstant(left, constant) => match u8::try_from(self.out.constant(constant).0) {
                Ok(near) => BranchEqConstant {
                    left: self.sources([left])[0],
                    constant: NearConstant(near),
                    when,
                    target,
                },
                Err(_) => {
                    let slots = [self.operand(left), self.out.allocate()];
                    self.out.load_constant(slots[1], constant);
                    let [left, right] = self.out.sources(slots);
                    BranchEq {
                        left,
                        right,
                        when,
                        target,
                    }
                }
            },
            Test::Compare(comparison, left, right) => {
                let [left, right] = self.sources([left, right]);
                let (instruction, positions) = match comparison {
                    Comparison::Equal => (
                        BranchEqual {
                            left,
                            right,
                            when,
                            target,
                        },
                        [1, 2],
                    ),
                    Comparison::Less => (
                        BranchLess {
                            left,
                            right,
                            when,
                            target,
                        },
                        [1, 2],
                    ),
                    Comparison::AtMost => (
                        BranchAtMost {
                            left,
                            right,
                            when,
                            target,
                        },
                        [1, 2],
                    ),
                    Comparison::Greater => (
                        BranchLess {
                            left: right,
                            right: left,
                            when,
                            target,
                        },
                        [2, 1],
                    ),
                    Comparison::AtLeast => (
                        BranchAtMost {
                            left: right,
                            right: left,
                            when,
                            target,
                        },
                        [2, 1],
                    ),
                };
                self.out.mark(place, Some((builtin, positions)));
                instruction
            }
            Test::CompareInteger(comparison, left, right, position) => {
                let [left] = self.sources([left]);
                self.out.mark(place, Some((builtin, [position; 2])));
                match comparison {
                    Comparison::Equal => BranchEqualInteger {
                        left,
                        right,
                        when,
                        target,
                    },
                    Comparison::Less => BranchLessInteger {
                        left,
                        right,
                        when,
                        target,
                    },
                    Comparison::Greater => BranchGreaterInteger {
                        left,
                        right,
                        when,
                        target,
                    },
                    Comparison::AtMost => BranchAtMostInteger {
                        left,
                        right,
                        when,
                        target,
                    },
                    Comparison::AtLeast => BranchAtLeastInteger {
                        left,
                        right,
                        when,
                        target,
                    },
                }
            }
        };
        self.out.emit(instruction);
    }

    /// Only the last instruction writes `result`, so the operands may read it.
    pub(super) fn inlined_value(
        &mut self,
        node: NodeId,
        inlined: Inlined<'gc>,
        operands: &[NodeId],
        result: Option<Slot>,
    ) {
        use Instruction::*;
        let (place, slot) = (self.tree[node].place, result.unwrap_or(self.out.top));
        let (native, declaration) = match inlined {
            Inlined::Builtin(native, builtin) => (native, builtin),
            Inlined::Record(procedure) => {
                return self.record_call(procedure, operands, result, place);
            }
        };
        if let ("+" | "-" | "*", 2..) = (declaration.key, operands.len()) {
            return self.arithmetic(declaration, operands, slot, place);
        }
        let builtin = self.out.builtin(native, declaration);
        let key = declaration.key;
        match *operands {
            [first] => {
                let [pair] = self.sources([first]);
                self.finish_with(slot, place, |dst| match key {
                    "car" => Car { dst, pair, builtin },
                    "cdr" => Cdr { dst, pair, builtin },
                    "cadr" => Cadr { dst, pair, builtin },
                    "cddr" => Cddr { dst, pair, builtin },
                    "caar" => Caar { dst, pair, builtin },
                    _ => Builtin1 {
                        dst,
                        first: pair,
                        builtin,
                    },
                });
            }
            [pair, value] if matches!(key, "set-car!" | "set-cdr!") => {
                let [pair, src] = self.sources([pair, value]);
                let instruction = if key == "set-car!" {
                    SetCar { pair, src, builtin }
                } else {
                    SetCdr { pair, src, builtin }
                };
                self.finish_with_effect(result, place, instruction);
            }
            [vector, index]
                if key == "vector-ref"
                    && let Some(index) = self.integer_of(index) =>
            {
                let [vector] = self.sources([vector]);
                self.finish_with(slot, place, |dst| VectorRefAt {
                    dst,
                    vector,
                    index,
                    builtin,
                });
            }
            [vector, index, value]
                if key == "vector-set!"
                    && let Some(index) = self.integer_of(index) =>
            {
                let [vector, src] = self.sources([vector, value]);
                self.finish_with_effect(
                    result,
                    place,
                    VectorSetAt {
                        vector,
                        index,
                        src,
                        builtin,
                    },
                );
            }
            [vector, index, value] if key == "vector-set!" => {
                let [vector, index, src] = self.sources([vector, index, value]);
                self.finish_with_effect(
                    result,
                    place,
                    VectorSet {
                        vector,
                        index,
                        src,
                        builtin,
                    },
                );
            }
            [left, right] => {
                let [left, right] = self.sources([left, right]);
                self.finish_with(slot, place, |dst| match key {
                    "cons" => Cons {
                        dst,
                        car: left,
                        cdr: right,
                    },
                    "vector-ref" => VectorRef {
                        dst,
                        vector: left,
                        index: right,
                        builtin,
                    },
                    "/" | "%/" => Divide {
                        dst,
                        left,
                        right,
                        builtin,
                    },
                    "quotient" | "truncate-quotient" => Quotient {
                        dst,
                        left,
                        right,
                        builtin,
                    },
                    "remainder" | "modulo" | "truncate-remainder" | "floor-remainder" => {
                        Remainder {
                            dst,
                            left,
                            right,
                            builtin,
                        }
                    }
                    _ => Builtin2 {
                        dst,
                        first: left,
                        second: right,
                        builtin,
                    },
                });
            }
            _ => {
                let (base, count) = self.run_of(operands);
                self.finish_with(slot, place, |dst| Builtin {
                    dst,
                    base,
                    count,
                    builtin,
                });
            }
        }
    }

    fn run_of(&mut self, operands: &[NodeId]) -> (Base, u8) {
        let base = Base(if operands.is_empty() {
            0
        } else {
            self.out.top.0 as u8
        });
        operands.iter().for_each(|&operand| _ = self.fresh(operand));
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

    fn record_call(
        &mut self,
        callee: Gc<'gc, RecordProcedure<'gc>>,
        operands: &[NodeId],
        result: Option<Slot>,
        place: Option<Place<'gc>>,
    ) {
        let (procedure, slot) = (
            self.out.constant(callee.into()),
            result.unwrap_or(self.out.top),
        );
        if let RecordOperation::Set(field) = callee.operation
            && let Ok(field) = u8::try_from(field)
        {
            let [record, src] = self.sources([operands[0], operands[1]]);
            return self.finish_with_effect(
                result,
                place,
                Instruction::RecordSet {
                    record,
                    field,
                    src,
                    procedure,
                },
            );
        }
        if let RecordOperation::Get(field) = callee.operation
            && let Ok(field) = u8::try_from(field)
        {
            let [record] = self.sources([operands[0]]);
            return self.finish_with(slot, place, |dst| Instruction::RecordRef {
                dst,
                record,
                field,
                procedure,
            });
        }
        let (base, count) = match *operands {
            [only] => (Base(self.sources([only])[0].0), 1),
            _ => self.run_of(operands),
        };
        self.finish_with(slot, place, |dst| Instruction::RecordCall {
            dst,
            base,
            count,
            procedure,
        });
    }

    /// `+`, `-` or `*`, two operands at a time, once all have been evaluated.
    fn arithmetic(
        &mut self,
        builtin: &'static Builtin,
        operands: &[NodeId],
        slot: Slot,
        place: Option<Place<'gc>>,
    ) {
        let immediate = match (builtin.key, operands) {
            ("+", &[left, right]) if let Some(right) = self.integer_of(right) => {
                Some((left, right, 1))
            }
            ("+", &[left, right]) if let Some(left) = self.integer_of(left) => {
                Some((right, left, 2))
            }
            ("-", &[left, right]) => self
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
            self.out.write(so_far, |dst| match builtin.key {
                "+" => Instruction::Add { dst, left, right },
                "-" => Instruction::Subtract { dst, left, right },
                _ => Instruction::Multiply { dst, left, right },
            });
        }
    }
}

//! Compiles a predicate in the test of a conditional to one branch instruction.

use crate::bytecode::{Comparison, Inline, Instruction, NearConstant, Predicate};
use crate::compiler::assembler::Label;
use crate::compiler::codegen::Generator;
use crate::heap::equality::is_equal_only_to_itself;
use crate::heap::syntax::NodeId;
use crate::heap::{Builtin, GcValue, Tag};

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
pub(super) enum Test<'gc> {
    Not(NodeId),
    Null(NodeId),
    Tag(NodeId, Tag),
    Eq(NodeId, NodeId),
    EqConstant(NodeId, GcValue<'gc>),
    Compare(Comparison, NodeId, NodeId),
    /// The last field is the operand's position among the arguments, for an error message.
    CompareInteger(Comparison, NodeId, i8, u32),
}

impl<'gc> Generator<'_, 'gc> {
    /// The test that a call of `builtin` makes, if there is a branch instruction for it.
    pub(super) fn test(&self, builtin: &Builtin, operands: &[NodeId]) -> Option<Test<'gc>> {
        let Inline::Predicate(predicate) = builtin.inline else {
            return None;
        };
        let only = || {
            <[NodeId; 1]>::try_from(operands)
                .ok()
                .map(|[operand]| operand)
        };
        let both = || <[NodeId; 2]>::try_from(operands).ok();
        let sign = |comparison| Some(Test::CompareInteger(comparison, only()?, 0, 1));
        let compare = |comparison: Comparison| {
            let [left, right] = both()?;
            Some(match (self.integer_of(left), self.integer_of(right)) {
                (_, Some(right)) => Test::CompareInteger(comparison, left, right, 1),
                (Some(left), _) => Test::CompareInteger(comparison.reversed(), right, left, 2),
                _ => Test::Compare(comparison, left, right),
            })
        };
        Some(match predicate {
            Predicate::Not => Test::Not(only()?),
            Predicate::Null => Test::Null(only()?),
            Predicate::Pair => Test::Tag(only()?, Tag::Pair),
            Predicate::Symbol => Test::Tag(only()?, Tag::Symbol),
            Predicate::Vector => Test::Tag(only()?, Tag::Vector),
            Predicate::String => Test::Tag(only()?, Tag::String),
            Predicate::Char => Test::Tag(only()?, Tag::Char),
            Predicate::Zero => sign(Comparison::Equal)?,
            Predicate::Positive => sign(Comparison::Greater)?,
            Predicate::Negative => sign(Comparison::Less)?,
            Predicate::Eq | Predicate::Equivalent => {
                let ([left, right], is_eq) = (both()?, predicate == Predicate::Eq);
                let unique = |node| {
                    self.constant_of(node)
                        .filter(|&value| is_eq || is_equal_only_to_itself(value))
                };
                match (unique(left), unique(right)) {
                    (_, Some(right)) => Test::EqConstant(left, right),
                    (Some(left), None) => Test::EqConstant(right, left),
                    (None, None) => is_eq.then_some(Test::Eq(left, right))?,
                }
            }
            Predicate::NumberEqual => compare(Comparison::Equal)?,
            Predicate::Less => compare(Comparison::Less)?,
            Predicate::Greater => compare(Comparison::Greater)?,
            Predicate::AtMost => compare(Comparison::AtMost)?,
            Predicate::AtLeast => compare(Comparison::AtLeast)?,
        })
    }

    /// Emits a jump to `label` that is taken if `test` comes out as `when`.
    pub(super) fn branch(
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
            Test::Not(operand) => Branch {
                src: self.sources([operand])[0],
                when: !when,
                target,
            },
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
                // There are no instructions for `>` and `>=`, so their operands change places.
                let (left, right, positions) = match comparison {
                    Comparison::Equal | Comparison::Less | Comparison::AtMost => {
                        (left, right, [1, 2])
                    }
                    Comparison::Greater | Comparison::AtLeast => (right, left, [2, 1]),
                };
                self.out.mark(place, Some((builtin, positions)));
                match comparison {
                    Comparison::Equal => BranchEqual {
                        left,
                        right,
                        when,
                        target,
                    },
                    Comparison::Less | Comparison::Greater => BranchLess {
                        left,
                        right,
                        when,
                        target,
                    },
                    Comparison::AtMost | Comparison::AtLeast => BranchAtMost {
                        left,
                        right,
                        when,
                        target,
                    },
                }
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
}

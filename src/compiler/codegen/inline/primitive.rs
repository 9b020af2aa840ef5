//! Compiles a call of a builtin to one instruction: the builtin's own, or else a direct call of its
//! Rust function.

use crate::bytecode::{BuiltinIndex, Dst, Instruction, Primitive, Slot, Src};
use crate::compiler::codegen::Generator;
use crate::heap::Place;
use crate::heap::syntax::NodeId;

impl<'gc> Generator<'_, 'gc> {
    /// Emits the instruction for `primitive`. If that instruction takes another number of operands,
    /// emits nothing and returns `None`.
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        builtin: BuiltinIndex,
        operands: &[NodeId],
        result: Option<Slot>,
        place: Option<Place<'gc>>,
    ) -> Option<()> {
        use Instruction::*;
        let slot = result.unwrap_or(self.out.top);
        match primitive {
            Primitive::Cons => self.emit_value(operands, slot, place, |dst, [car, cdr]| Cons {
                dst,
                car,
                cdr,
            }),
            Primitive::Car => self.emit_value(operands, slot, place, |dst, [pair]| Car {
                dst,
                pair,
                builtin,
            }),
            Primitive::Cdr => self.emit_value(operands, slot, place, |dst, [pair]| Cdr {
                dst,
                pair,
                builtin,
            }),
            Primitive::Cadr => self.emit_value(operands, slot, place, |dst, [pair]| Cadr {
                dst,
                pair,
                builtin,
            }),
            Primitive::Cddr => self.emit_value(operands, slot, place, |dst, [pair]| Cddr {
                dst,
                pair,
                builtin,
            }),
            Primitive::Caar => self.emit_value(operands, slot, place, |dst, [pair]| Caar {
                dst,
                pair,
                builtin,
            }),
            Primitive::SetCar => self.emit_effect(operands, result, place, |[pair, src]| SetCar {
                pair,
                src,
                builtin,
            }),
            Primitive::SetCdr => self.emit_effect(operands, result, place, |[pair, src]| SetCdr {
                pair,
                src,
                builtin,
            }),
            Primitive::VectorRef
                if let &[vector, index] = operands
                    && let Some(index) = self.integer_of(index) =>
            {
                self.emit_value(&[vector], slot, place, |dst, [vector]| VectorRefAt {
                    dst,
                    vector,
                    index,
                    builtin,
                })
            }
            Primitive::VectorRef => {
                self.emit_value(operands, slot, place, |dst, [vector, index]| VectorRef {
                    dst,
                    vector,
                    index,
                    builtin,
                })
            }
            Primitive::VectorSet
                if let &[vector, index, value] = operands
                    && let Some(index) = self.integer_of(index) =>
            {
                self.emit_effect(&[vector, value], result, place, |[vector, src]| {
                    VectorSetAt {
                        vector,
                        index,
                        src,
                        builtin,
                    }
                })
            }
            Primitive::VectorSet => {
                self.emit_effect(operands, result, place, |[vector, index, src]| VectorSet {
                    vector,
                    index,
                    src,
                    builtin,
                })
            }
            Primitive::Divide => {
                self.emit_value(operands, slot, place, |dst, [left, right]| Divide {
                    dst,
                    left,
                    right,
                    builtin,
                })
            }
            Primitive::Quotient => {
                self.emit_value(operands, slot, place, |dst, [left, right]| Quotient {
                    dst,
                    left,
                    right,
                    builtin,
                })
            }
            Primitive::Remainder => {
                self.emit_value(operands, slot, place, |dst, [left, right]| Remainder {
                    dst,
                    left,
                    right,
                    builtin,
                })
            }
        }
    }

    /// Emits a direct call of the builtin's Rust function.
    pub(super) fn native_call(
        &mut self,
        builtin: BuiltinIndex,
        operands: &[NodeId],
        slot: Slot,
        place: Option<Place<'gc>>,
    ) {
        match *operands {
            [first] => {
                let [first] = self.sources([first]);
                self.finish_with(slot, place, |dst| Instruction::Builtin1 {
                    dst,
                    first,
                    builtin,
                });
            }
            [first, second] => {
                let [first, second] = self.sources([first, second]);
                self.finish_with(slot, place, |dst| Instruction::Builtin2 {
                    dst,
                    first,
                    second,
                    builtin,
                });
            }
            _ => {
                let (base, count) = self.run_of(operands);
                self.finish_with(slot, place, |dst| Instruction::Builtin {
                    dst,
                    base,
                    count,
                    builtin,
                });
            }
        }
    }

    /// Evaluates exactly `N` operands, and emits an instruction that puts its result in `slot`.
    fn emit_value<const N: usize>(
        &mut self,
        operands: &[NodeId],
        slot: Slot,
        place: Option<Place<'gc>>,
        make: impl FnOnce(Dst, [Src; N]) -> Instruction,
    ) -> Option<()> {
        let sources = self.sources(operands.try_into().ok()?);
        self.finish_with(slot, place, |dst| make(dst, sources));
        Some(())
    }

    /// Evaluates exactly `N` operands, and emits an instruction that has no result.
    fn emit_effect<const N: usize>(
        &mut self,
        operands: &[NodeId],
        result: Option<Slot>,
        place: Option<Place<'gc>>,
        make: impl FnOnce([Src; N]) -> Instruction,
    ) -> Option<()> {
        let sources = self.sources(operands.try_into().ok()?);
        self.finish_with_effect(result, place, make(sources));
        Some(())
    }
}

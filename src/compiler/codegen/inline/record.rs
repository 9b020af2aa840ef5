//! Compiles calls of the constructor, predicate, accessors and modifiers of a record type.

use gc_arena::Gc;

use crate::bytecode::{Base, Instruction, Slot};
use crate::compiler::codegen::Generator;
use crate::heap::syntax::NodeId;
use crate::heap::{Place, RecordOperation, RecordProcedure};

impl<'gc> Generator<'_, 'gc> {
    pub(super) fn record_call(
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
}

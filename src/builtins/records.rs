//! The builtins that the expansion of `define-record-type` (R7RS 5.5) calls.

use gc_arena::Gc;

use super::declare::{Index, builtins, expect};
use crate::heap::{
    GcValue, List, Outcome, Pair, RecordOperation, RecordProcedure, RecordType, Symbol, Throw,
};

builtins! {
    /// Returns a new type, from a pair of its name and the names of its fields.
    "%record-type"(cx, description: Pair) {
        let fields = description.cdr().pairs().map(|field| expect(field.car(), 1)).collect::<Outcome<_>>()?;
        cx.alloc(RecordType::new(expect(description.car(), 1)?, fields, None))
    }

    /// Returns a procedure of `record-type`, from a list of its name, its role and its fields.
    "%record-procedure"(cx, record_type: Gc<RecordType>, description: List) {
        let (name, operation) = parse(&record_type, description)
            .ok_or_else(|| Throw::wrong_type(2, "a description", description.value))?;
        cx.alloc(RecordProcedure { name, record_type, operation })
    }
}

fn parse<'gc>(
    record_type: &RecordType<'gc>,
    description: List<'gc>,
) -> Option<(Symbol<'gc>, RecordOperation)> {
    let [name, role, detail] = description.value.to_vec()?[..] else {
        return None;
    };
    let field = |index: GcValue<'gc>| {
        Some(index.unpack::<Index>()?.get).filter(|&index| index < record_type.fields.len())
    };
    let operation = match role.as_symbol()?.name() {
        "get" => RecordOperation::Get(field(detail)?),
        "set" => RecordOperation::Set(field(detail)?),
        "test" => RecordOperation::Test,
        _ => {
            let (given, mut arguments) = (detail.to_vec()?, vec![None; record_type.fields.len()]);
            for (argument, &index) in given.iter().enumerate() {
                arguments[field(index)?] = Some(argument);
            }
            RecordOperation::Construct {
                count: given.len(),
                arguments: arguments.into(),
            }
        }
    };
    Some((name.as_symbol()?, operation))
}

//! The builtins that the expansion of `match` calls.

use gc_arena::Gc;

use super::declare::{Index, builtins};
use crate::heap::{GcValue, Outcome, Record, RecordProcedure, RecordType, Symbol, Throw};

builtins! {
    /// Raises the error for a `value` that no pattern of the form `who` matches.
    "%no-match"(_, who: Symbol, value: GcValue) {
        Err::<(), _>(Throw::other("no pattern matches", &[value]).by(who.name()))?
    }

    /// Returns how many more pairs than `needed` the `list` has. A circular list has too few.
    "%spare-pairs"(cx, list: GcValue, needed: Index) {
        let mut pairs = list.pairs();
        let count = pairs.by_ref().count();
        cx.scan(count)?;
        let spare = count.checked_sub(needed.get).filter(|_| pairs.rest().as_pair().is_none());
        cx.integer(spare.map_or(-1, |spare| spare as i64))
    }

    /// Tells whether `obj` is a record of `record-type`, for which its constructor may stand.
    #[direct(2)]
    "%instance?"(_, obj: GcValue, record_type: GcValue) {
        let wanted = record_type.unpack::<Gc<RecordType>>()
            .or_else(|| Some(record_type.unpack::<Gc<RecordProcedure>>()?.record_type))
            .ok_or_else(|| Throw::other("expected a record type, but got", &[record_type]).by("match"))?;
        obj.unpack::<Record>().is_some_and(|record| Gc::ptr_eq(*record.head(), wanted))
    }

    /// Returns the `field` of `record`, which is a name or an index.
    #[direct(2)]
    "%field"(_, record: Record, field: GcValue) { with_field(record, field, |index| record.get(index))? }

    /// Assigns the `field` of `record`, which is a name or an index.
    "%set-field!"(cx, record: Record, field: GcValue, value: GcValue) {
        with_field(record, field, |index| record.set(cx, index, value))?
    }
}

#[inline]
fn with_field<'gc, T>(
    record: Record<'gc>,
    field: GcValue<'gc>,
    access: impl FnOnce(usize) -> Option<T>,
) -> Outcome<'gc, T> {
    let index = match field.as_fixnum() {
        Some(index) => usize::try_from(index).ok(),
        None => (record.head().fields.iter()).position(|&name| field == name.into()),
    };
    index.and_then(access).ok_or_else(|| {
        let message = format!("{} has no field", record.head().description());
        Throw::other(message, &[field]).by("match")
    })
}

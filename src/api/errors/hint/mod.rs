//! Hints: what probably caused an uncaught error, when its message alone would mislead.
//!
//! A hint is worked out only after the evaluation has failed, from the stopped machine, so it costs
//! a working program nothing. It never changes the message that a handler sees.

mod redefined;
mod unbound;

use gc_arena::Gc;

use crate::heap::{Condition, ConditionKind, Context, GcValue};
use crate::vm::Machine;

pub(in crate::api) use unbound::hint as unbound_hint;

/// Returns a hint for the uncaught `object`, at which `machine` has stopped.
pub(in crate::api) fn hint<'gc>(
    cx: Context<'gc>,
    object: GcValue<'gc>,
    machine: &Machine<'gc>,
) -> Option<String> {
    let condition = object.unpack::<Gc<Condition>>()?;
    match condition.kind {
        ConditionKind::Unbound => {
            let call = machine.calls().next()?;
            unbound::hint(cx, &condition, call.unit, call.place)
        }
        ConditionKind::WrongType | ConditionKind::WrongCount => {
            let call = machine.calls().next();
            redefined::record_type(cx, &condition)
                .or_else(|| redefined::built_in(cx, &condition, call?))
        }
        _ => None,
    }
}

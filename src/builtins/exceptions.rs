//! Raising, and error objects (R7RS 6.11).

use gc_arena::Gc;

use super::declare::{Rest, builtins};
use crate::heap::{Condition, ConditionKind, Control, GcValue, Throw};

builtins! {
    /// Calls the current exception handler with `obj`, and does not return.
    "raise"(_, obj: GcValue) { Err::<(), _>(Throw::object(obj))? }

    /// Raises a new error object.
    "error"(cx, message: Option<GcValue>, irritant: Rest) {
        let condition = Condition {
            kind: ConditionKind::User,
            setting: None,
            message: message.unwrap_or_else(|| cx.string("")),
            irritants: cx.list(irritant.iter().copied()),
            place: None,
            cause: GcValue::FALSE,
        };
        Err::<(), _>(Throw::object(cx.alloc(condition).into()))?
    }

    /// Ends the evaluation, because nothing handled `obj`.
    "%abort"(_, obj: GcValue) = Control::Abort;

    /// Tells whether `obj` was made by `error`, or by a failure of Eva's own procedures.
    "error-object?"(_, obj: GcValue) { kind(obj).is_some() }

    /// Returns the message of `error`.
    "error-object-message"(_, error: Gc<Condition>) { error.message }

    /// Returns the list of the irritants of `error`.
    "error-object-irritants"(_, error: Gc<Condition>) { error.irritants }

    /// Tells whether `obj` was raised by `read` for text that is not a datum.
    "read-error?"(_, obj: GcValue) { matches!(kind(obj), Some(ConditionKind::Read | ConditionKind::Unfinished)) }

    /// Tells whether `obj` was raised for a file that could not be opened, read or written.
    "file-error?"(_, obj: GcValue) { kind(obj) == Some(ConditionKind::File) }
}

fn kind(value: GcValue<'_>) -> Option<ConditionKind> {
    value
        .unpack::<Gc<Condition>>()
        .map(|condition| condition.kind)
}

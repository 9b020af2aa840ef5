//! `eqv?` and `equal?`.

use super::{Context, Outcome, Value};

pub(crate) fn eqv<'gc>(left: Value<'gc>, right: Value<'gc>) -> bool {
    left == right
}

pub(crate) fn equal<'gc>(
    _: Context<'gc>,
    left: Value<'gc>,
    right: Value<'gc>,
) -> Outcome<'gc, bool> {
    Ok(left == right)
}

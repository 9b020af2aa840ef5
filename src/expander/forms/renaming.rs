//! The forms that make a hygienic macro of a procedure, such as `er-macro-transformer`.
//!
//! The prelude does the renaming. The expander only tells it the scope of the macro and that of each
//! use. A scope travels as an alias of one reserved name.

use super::core::Expanded;
use crate::expander::Expander;
use crate::expander::syntax::Use;
use crate::heap::syntax::{Hole, Scope};
use crate::heap::{Context, GcValue};

const SCOPE_NAME: &str = "%scope";
/// The procedure of the prelude that makes the transformers.
const MAKER: &str = "%renaming-transformer";

pub(in crate::expander) fn scope_value<'gc>(cx: Context<'gc>, scope: Scope<'gc>) -> GcValue<'gc> {
    cx.intern(SCOPE_NAME).renamed(cx, scope).into()
}

pub(crate) fn as_scope(value: GcValue<'_>) -> Option<Scope<'_>> {
    let name = value.as_symbol().filter(|name| name.name() == SCOPE_NAME)?;
    Some(name.as_alias()?.scope)
}

/// Whether `transformer` takes the scope of a use and its whole form, in place of the operands.
pub(in crate::expander) fn is_renaming(transformer: GcValue<'_>) -> bool {
    transformer.as_closure().is_some_and(|closure| {
        let unit = closure.code().unit;
        unit.is_builtin
            && unit
                .source
                .as_ref()
                .and_then(|source| source.name)
                .is_some_and(|name| name.name() == MAKER)
    })
}

pub(super) fn transformer<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let [procedure] = usage.operands[..] else {
        return Err(usage.malformed());
    };
    let operands = [
        ex.constant(ex.cx.symbol(usage.special.name)),
        ex.later(procedure),
        ex.constant(scope_value(ex.cx, usage.syntax.scope)),
    ];
    let transformer = ex.system_call(MAKER, &operands);
    let transformer = ex.node_at(usage.syntax, transformer);
    Ok(ex.system_call("macro", &[transformer]))
}

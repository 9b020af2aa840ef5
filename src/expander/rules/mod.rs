//! `syntax-rules` macros.
//!
//! `parse` checks the rules once, when the macro is defined. At each use, `matching` binds the
//! pattern variables and `template` builds the expansion. All three work on data, and build no tree
//! nodes.
//!
//! The match of a variable under `n` ellipses is a Scheme list, nested `n` deep.

mod matching;
mod parse;
mod template;

use gc_arena::Gc;

use super::forms::SPECIAL_FORMS;
use super::syntax::Use;
use crate::heap::syntax::{Macro, Rules, Scope, Syntax};
use crate::heap::{Context, GcValue, Outcome, Symbol};

pub(super) use parse::parse;

/// Expands `usage` by the first rule that matches it, and tells how many bytes the template took.
/// `scope` is where the macro was defined.
pub(super) fn expand<'gc>(
    cx: Context<'gc>,
    rules: &Rules<'gc>,
    scope: Scope<'gc>,
    usage: Syntax<'gc>,
) -> Outcome<'gc, (GcValue<'gc>, usize)> {
    for rule in &rules.rules {
        let matcher = matching::Matcher::new(cx, rule, scope, usage.scope);
        if let Some(matches) = matcher.run(usage.after(1))? {
            let allocated = &cx.state.meter.allocated;
            let before = allocated.get();
            let form = template::instantiate(cx, rule, &matches, rules.hygienic.then_some(scope))?;
            return Ok((form, allocated.get().wrapping_sub(before)));
        }
    }
    Err(usage.error("bad syntax: no rule matches"))
}

/// Makes the macro for a `syntax-rules` form in the prelude, or finds the one that `form` names.
pub(crate) fn system_macro<'gc>(
    cx: Context<'gc>,
    name: Symbol<'gc>,
    form: GcValue<'gc>,
) -> Option<Gc<'gc, Macro<'gc>>> {
    if let Some(other) = form.as_symbol() {
        return cx.system(other.name()).as_macro();
    }
    let special = SPECIAL_FORMS
        .iter()
        .find(|special| special.name == "syntax-rules")?;
    let usage = Use::new(
        special,
        Syntax::new(form, Scope::Global(cx.state.system), None),
    )
    .ok()?;
    parse(cx, &usage, Some(name)).ok()
}

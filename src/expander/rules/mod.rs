//! `syntax-rules`
//!
//! What a variable under `n` ellipses matched is kept as a list of lists, `n` deep.

mod matching;
mod parse;
mod template;

use gc_arena::Gc;

use super::forms::SPECIAL_FORMS;
use super::syntax::Use;
use crate::heap::syntax::{Macro, Rules, Scope, Syntax};
use crate::heap::{Context, GcValue, Outcome, Symbol};

pub(super) use parse::parse;

pub(super) fn expand<'gc>(
    cx: Context<'gc>,
    rules: &Rules<'gc>,
    scope: Scope<'gc>,
    usage: Syntax<'gc>,
) -> Outcome<'gc> {
    for rule in &rules.rules {
        let matcher = matching::Matcher::new(cx, rule, scope, usage.scope);
        if let Some(matches) = matcher.run(usage.after(1))? {
            return template::instantiate(cx, rule, &matches, rules.hygienic.then_some(scope));
        }
    }
    Err(usage.error("bad syntax: no rule matches"))
}

/// The macro of a `syntax-rules` form in the prelude.
pub(crate) fn system_macro<'gc>(
    cx: Context<'gc>,
    name: Symbol<'gc>,
    form: GcValue<'gc>,
) -> Option<Gc<'gc, Macro<'gc>>> {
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

//! The forms that mean something else in the eva dialect, as they do in the C Eva.

use super::derived::form;
use crate::expander::Expander;
use crate::expander::syntax::Use;
use crate::heap::syntax::{Openness, Syntax, Transformer};
use crate::heap::{GcValue, Outcome};

/// A `begin` that ends in more of them than this, as a circular one does, is searched no further.
const MAX_NESTED_BEGINS: usize = 64;

/// A `begin` with definitions is a scope of its own. One that ends in a definition is an error in the
/// C Eva, so it is free to mean what it does in Scheme, and so is a run of macros that may all define.
pub(super) fn begin<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    let may_define = |part: &Syntax<'gc>| {
        let known = ex.operator_value(*part).and_then(GcValue::as_macro);
        let is_special =
            known.is_some_and(|known| matches!(known.transformer, Transformer::Special(_)));
        let operator = part.operator().filter(|_| !is_special);
        operator.is_some_and(|operator| ex.callee_of(*part, operator).0.openness != Openness::Known)
    };
    let is_scope = usage.operands.split_last().is_some_and(|(last, earlier)| {
        !ends_in_definition(ex, *last)
            && (earlier.iter().any(|&part| is_definition(ex, part))
                || (earlier.iter().any(may_define) && !may_define(last)))
    });
    let (cx, forms) = (ex.cx, usage.syntax.after(1));
    Ok(match is_scope {
        true => cx.list_onto([cx.system("let"), GcValue::NULL], forms),
        false => cx.cons(cx.system("begin"), forms),
    })
}

fn is_definition<'gc>(ex: &Expander<'_, 'gc>, form: Syntax<'gc>) -> bool {
    ex.is_use_of(form, "define") || ex.operator_value(form) == Some(ex.cx.system("defmacro"))
}

/// The C Eva has no `syntax-rules`, so the use of such a macro is taken for a definition too.
fn ends_in_definition<'gc>(ex: &Expander<'_, 'gc>, form: Syntax<'gc>) -> bool {
    let last_of_begin = |form: &Syntax<'gc>| {
        let is_begin = ex.is_use_of(*form, "%begin");
        is_begin.then(|| form.elements()?.pop()).flatten()
    };
    let inward = std::iter::successors(Some(form), last_of_begin);
    inward.take(MAX_NESTED_BEGINS).any(|last| {
        let known = ex.operator_value(last).and_then(GcValue::as_macro);
        is_definition(ex, last)
            || ex.is_syntax_definition(last)
            || known.is_some_and(|known| matches!(known.transformer, Transformer::Rules(..)))
    })
}

/// The variables of a `let*` are all in one scope, and each means the outer binding until it has its
/// value. That is just how the definitions of a body work in this dialect.
pub(super) fn let_star<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    let (cx, [bindings, _, ..]) = (ex.cx, &usage.operands[..]) else {
        return Err(usage.malformed());
    };
    let mut forms = vec![GcValue::NULL];
    for binding in usage.list("a list of bindings", *bindings)? {
        let Some(&[name, init]) = binding.elements().as_deref() else {
            return Err(usage.expected("(name init)", binding));
        };
        forms.push(form(
            cx,
            "define",
            &[usage.identifier(name)?.into(), init.form],
        ));
    }
    forms.push(cx.list_onto([cx.system("let"), GcValue::NULL], usage.syntax.after(2)));
    Ok(form(cx, "let", &forms))
}

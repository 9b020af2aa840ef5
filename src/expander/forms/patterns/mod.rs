//! `match` and its kin, which are rewritten into the tests and bindings that one would write by
//! hand.
//!
//! `pattern` turns a pattern into a list of steps, and `steps` wraps those around a body. What comes
//! after a failure is always a call of a local procedure, so no code is repeated, and the compiler
//! makes a jump of that call.

mod pattern;
mod sequence;
mod steps;

use pattern::Matcher;
use steps::{Attempts, emit};

use super::derived::{form, hidden};
use crate::expander::Expander;
use crate::expander::syntax::Use;
use crate::heap::syntax::Syntax;
use crate::heap::{Context, GcValue, Outcome};

pub(super) fn match_form<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    let [expression, clauses @ ..] = &usage.operands[..] else {
        return Err(usage.malformed());
    };
    let (cx, value) = (ex.cx, hidden(ex.cx, "value"));
    let code = first_matching(cx, usage, value, clauses)?;
    Ok(steps::bind(cx, value, expression.form, code))
}

pub(super) fn match_lambda<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    let (cx, value) = (ex.cx, hidden(ex.cx, "value"));
    let code = first_matching(cx, usage, value, &usage.operands)?;
    Ok(form(cx, "lambda", &[cx.list([value]), code]))
}

pub(super) fn match_lambda_star<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    let (cx, arguments) = (ex.cx, hidden(ex.cx, "arguments"));
    let code = first_matching(cx, usage, arguments, &usage.operands)?;
    Ok(form(cx, "lambda", &[arguments, code]))
}

pub(super) fn match_let<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    let cx = ex.cx;
    let name = usage.operands.first().map(|name| name.form);
    let name = name.filter(|name| name.as_symbol().is_some());
    let (bindings, body) = Binding::parse_all(cx, usage, usize::from(name.is_some()))?;
    let inits = bindings.iter().map(|each| cx.list([each.value, each.init]));
    let inits = cx.list(inits);
    let code = (bindings.iter()).try_rfold(body, |body, each| each.around(cx, usage, |_| body))?;
    let operands = Vec::from_iter(name.into_iter().chain([inits, code]));
    Ok(form(cx, "let", &operands))
}

pub(super) fn match_let_star<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    let cx = ex.cx;
    let (bindings, body) = Binding::parse_all(cx, usage, 0)?;
    bindings.iter().try_rfold(body, |body, each| {
        let code = each.around(cx, usage, |_| body)?;
        Ok(steps::bind(cx, each.value, each.init, code))
    })
}

/// Each binding becomes `(define-values (variable ...) (match init (pattern (values variable ...))))`.
pub(super) fn match_letrec<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>) -> Outcome<'gc> {
    let cx = ex.cx;
    let (bindings, body) = Binding::parse_all(cx, usage, 0)?;
    let mut operands = vec![GcValue::NULL];
    for each in bindings {
        let mut formals = GcValue::NULL;
        let code = each.around(cx, usage, |variables| {
            formals = cx.list(variables.iter().copied());
            form(cx, "values", variables)
        })?;
        let code = steps::bind(cx, each.value, each.init, code);
        operands.push(form(cx, "define-values", &[formals, code]));
    }
    operands.push(body);
    Ok(form(cx, "let", &operands))
}

/// Returns the code that runs the first of `clauses` whose pattern matches the variable `value`.
fn first_matching<'gc>(
    cx: Context<'gc>,
    usage: &Use<'gc>,
    value: GcValue<'gc>,
    clauses: &[Syntax<'gc>],
) -> Outcome<'gc> {
    let mut attempts = Attempts::default();
    for &clause in clauses {
        let parts = clause.elements().filter(|parts| parts.len() > 1);
        let parts = parts.ok_or_else(|| usage.expected("(pattern body ...)", clause))?;
        let (next, failure) = Attempts::next(cx);
        let body = match parts[1].form.to_vec().as_deref() {
            Some(&[arrow, name]) if pattern::name_of(arrow) == Some("=>") && parts.len() > 2 => {
                let resume = form(cx, "lambda", &[GcValue::NULL, failure]);
                steps::bind(cx, name, resume, as_body(cx, clause.after(2)))
            }
            _ => as_body(cx, clause.after(1)),
        };
        let (steps, _) = Matcher::run(cx, usage, parts[0], value, failure)?;
        attempts.push(next, emit(cx, &steps, body, failure));
    }
    Ok(attempts.or_else(cx, no_match(cx, usage, value)))
}

fn as_body<'gc>(cx: Context<'gc>, forms: GcValue<'gc>) -> GcValue<'gc> {
    cx.list_onto([cx.system("let"), GcValue::NULL], forms)
}

fn no_match<'gc>(cx: Context<'gc>, usage: &Use<'gc>, value: GcValue<'gc>) -> GcValue<'gc> {
    let who = form(cx, "quote", &[cx.symbol(usage.special.name)]);
    form(cx, "%no-match", &[who, value])
}

/// One `(pattern init)` of a `match-let`, with the hidden variable for the value of `init`.
struct Binding<'gc> {
    pattern: Syntax<'gc>,
    init: GcValue<'gc>,
    value: GcValue<'gc>,
}

impl<'gc> Binding<'gc> {
    /// Returns the bindings in the operand at `index`, and the body after them as one expression.
    fn parse_all(
        cx: Context<'gc>,
        usage: &Use<'gc>,
        index: usize,
    ) -> Outcome<'gc, (Vec<Self>, GcValue<'gc>)> {
        let [list, _, ..] = usage.operands[index..] else {
            return Err(usage.malformed());
        };
        let parse = |binding: Syntax<'gc>| match binding.elements().as_deref() {
            Some(&[pattern, init]) => Ok(Self {
                pattern,
                init: init.form,
                value: hidden(cx, "value"),
            }),
            _ => Err(usage.expected("(pattern init)", binding)),
        };
        let bindings = usage.list("((pattern init) ...)", list)?.into_iter();
        let bindings = bindings.map(parse).collect::<Outcome<_>>()?;
        Ok((bindings, as_body(cx, usage.syntax.after(index + 2))))
    }

    /// Returns the code that matches the pattern, and then evaluates what `body` makes of the
    /// pattern's variables.
    fn around(
        &self,
        cx: Context<'gc>,
        usage: &Use<'gc>,
        body: impl FnOnce(&[GcValue<'gc>]) -> GcValue<'gc>,
    ) -> Outcome<'gc> {
        let failure = no_match(cx, usage, self.value);
        let (steps, variables) = Matcher::run(cx, usage, self.pattern, self.value, failure)?;
        Ok(emit(cx, &steps, body(&variables), failure))
    }
}

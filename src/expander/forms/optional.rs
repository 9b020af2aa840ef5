//! Parameters after `#!optional` and `#!rest`, as in MIT Scheme.

use super::derived::{form, hidden};
use crate::heap::syntax::Syntax;
use crate::heap::{Context, GcValue, Outcome};

/// If `formals` has such parameters, returns ordinary formals that gather their arguments in a list,
/// and an expression that binds them from that list around `body`.
pub(super) fn rewrite<'gc>(
    cx: Context<'gc>,
    formals: Syntax<'gc>,
    body: &[Syntax<'gc>],
) -> Outcome<'gc, Option<(Syntax<'gc>, Syntax<'gc>)>> {
    let is = |mark, name: GcValue| name.as_symbol().is_some_and(|name| name.name() == mark);
    let is_mark = |name| is("#!optional", name) || is("#!rest", name);
    if !formals.form.pairs().any(|pair| is_mark(pair.car())) {
        return Ok(None);
    }
    let mut pairs = formals.form.pairs();
    let mut names = Vec::from_iter(pairs.by_ref().map(|pair| pair.car()));
    let mut rest = pairs.rest();
    if let [.., mark, name] = names[..]
        && is("#!rest", mark)
        && rest.is_null()
    {
        names.truncate(names.len() - 2);
        rest = name;
    }
    let (required, optional) = match names.iter().position(|&name| is("#!optional", name)) {
        Some(index) => (&names[..index], &names[index + 1..]),
        None => (&names[..], &[][..]),
    };
    if rest.as_pair().is_some() || required.iter().chain(optional).any(|&name| is_mark(name)) {
        let message = "bad syntax: expected (name ... #!optional name ... #!rest name), but got";
        return Err(formals.error(message));
    }
    let given = hidden(cx, "optional");
    let body = cx.cons(GcValue::NULL, cx.list(body.iter().map(|part| part.form)));
    let operands = [
        given,
        cx.list(optional.iter().copied()),
        rest,
        cx.cons(cx.system("let"), body),
    ];
    let plain = cx.list_onto(required.iter().copied(), given);
    Ok(Some((
        formals.inner(plain),
        formals.inner(form(cx, "%let-optional", &operands)),
    )))
}

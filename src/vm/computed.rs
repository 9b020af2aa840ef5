//! Runs, in place of an open call, a form that has been computed at run time.
//!
//! That is how `apply` runs a macro in the scope of its call. In the eva dialect it is also how `eval`
//! works, and every use of a procedural macro. The caller first *waits at the site* of the call, while
//! a procedure works out the form. That procedure ends with a tail call of a `SiteAction`.
//!
//! The form is wrapped in a macro that always expands into it, and is then used like any other macro.
//! The eva dialect keeps those macros, so that a form which is the same as an earlier one finds its
//! expansion already compiled.

use gc_arena::Gc;

use super::call::applied_list;
use super::{Machine, Next, Stepped};
use crate::bytecode::Pc;
use crate::expander;
use crate::heap::syntax::{ComputedForm, RestOfBody, Site, SiteId, Transformer, Unit};
use crate::heap::{
    Code, Context, Control, GcValue, List, Macro, Outcome, Pair, SiteAction, Throw, View, edit,
};

/// How many forms one call remembers, and how many of the expansions around it are searched.
const REMEMBERED_FORMS: usize = 8;
/// A form with more parts than this, such as a circular one, is expanded each time.
const MAX_PARTS: usize = 1 << 16;

impl<'gc> Machine<'gc> {
    /// Calls `transformer` on the operands at `site`, and then runs its result there.
    pub(super) fn transform_anew(
        &mut self,
        cx: Context<'gc>,
        (code, pc): (Gc<'gc, Code<'gc>>, Pc),
        site: &Site<'gc>,
        transformer: GcValue<'gc>,
    ) -> Stepped<'gc> {
        let operands = site.form.as_pair().map_or(GcValue::NULL, Pair::cdr);
        if site.has_aliases.get().is_none() {
            let mut has_aliases = false;
            expander::each_symbol(
                cx,
                operands,
                |_| false,
                |name, _| has_aliases |= name.as_alias().is_some(),
            )?;
            _ = site
                .has_aliases
                .set(has_aliases || operands.unpack::<List>().is_none());
        }
        if site.has_aliases.get() == Some(&true) {
            // Only the expander can prepare such operands. A new macro has no expansion yet.
            let fresh = Macro::create(cx, None, Transformer::Procedure(transformer));
            return self.use_macro(cx, fresh, code, pc);
        }
        if transformer.takes_scope() {
            let quoted = operands
                .pairs()
                .map(|pair| cx.list([cx.system("quote"), pair.car()]));
            let form = cx.list([
                cx.system("%eval"),
                cx.cons(transformer, cx.list(quoted.collect::<Vec<_>>())),
            ]);
            return self.run_form(cx, (code, pc), form);
        }
        self.check_depth(cx)?;
        self.set_aside(
            code,
            pc,
            &[cx.system("%transform-at-site"), transformer, operands],
        );
        Ok(None)
    }

    /// Carries out the call of `action` that is being made, whose caller waits at a site.
    pub(super) fn act_at_site(&mut self, cx: Context<'gc>, action: SiteAction) -> Stepped<'gc> {
        let (mut operator, mut operands) =
            (self.stack[self.base + 1], self.arguments()[1..].to_vec());
        self.answer(GcValue::VOID);
        self.return_to_caller(cx);
        let Next::Run(code, pc) = self.next else {
            return Err(no_site());
        };
        match (action, operator.as_macro()) {
            (SiteAction::Use, Some(operator)) => return self.use_macro(cx, operator, code, pc),
            (SiteAction::Use | SiteAction::Evaluate, _) => {
                return self.run_form(cx, (code, pc), operator);
            }
            (SiteAction::Apply, _) => spread_last(cx, &mut operands)?,
        }
        while operator.is_apply() && operands.len() >= 2 {
            operator = operands.remove(0);
            spread_last(cx, &mut operands)?;
        }
        let (_, site) = site_at(code, pc)?;
        let form = match (operator.as_macro(), operator.as_control(), &operands[..]) {
            (Some(found), ..) => match found.transformer {
                Transformer::Special(index) if operands.iter().copied().all(is_its_own_value) => {
                    expander::apply_to_values(index, &operands)
                        .filter(|&value| is_its_own_value(value))
                }
                _ => None,
            }
            .unwrap_or_else(|| cx.cons(operator, cx.list(operands))),
            (_, Some(Control::Eval), &[form]) => form,
            _ if !operator.is_procedure() => {
                return Err(Throw::wrong_type(1, "a procedure", operator).by("apply"));
            }
            _ => return self.call_in_place(cx, (code, pc), &[&[operator], &operands[..]].concat()),
        };
        if site.scope.block().is_some() {
            return self.run_form(cx, (code, pc), form);
        }
        let call = [cx.system("eval"), form, site.scope.environment().into()];
        self.call_in_place(cx, (code, pc), &call)
    }

    /// Makes `call` in place of the call that `code` checks at `pc`.
    fn call_in_place(
        &mut self,
        cx: Context<'gc>,
        (code, pc): (Gc<'gc, Code<'gc>>, Pc),
        call: &[GcValue<'gc>],
    ) -> Stepped<'gc> {
        self.prepare_landing(cx, code, code.checked_call(pc).ok_or_else(no_site)?.landing)?;
        self.replace_call(call);
        Ok(None)
    }

    fn run_form(
        &mut self,
        cx: Context<'gc>,
        (code, pc): (Gc<'gc, Code<'gc>>, Pc),
        form: GcValue<'gc>,
    ) -> Stepped<'gc> {
        if is_its_own_value(form) {
            self.prepare_landing(cx, code, code.checked_call(pc).ok_or_else(no_site)?.landing)?;
            self.answer(form);
            return Ok(None);
        }
        let operator = macro_for(cx, code.unit, site_at(code, pc)?, form)?;
        self.use_macro(cx, operator, code, pc)
    }
}

#[cold]
fn no_site<'gc>() -> Throw<'gc> {
    Throw::other("internal error: no call is waiting for this form", &[])
}

pub(super) fn site_at<'gc>(
    code: Gc<'gc, Code<'gc>>,
    pc: Pc,
) -> Outcome<'gc, (SiteId, &'gc Site<'gc>)> {
    let found = code.checked_call(pc).zip(code.unit.as_ref().tree.as_ref());
    found
        .map(|(call, tree)| (call.site, &tree[call.site]))
        .ok_or_else(no_site)
}

fn is_its_own_value(form: GcValue<'_>) -> bool {
    !matches!(
        form.view(),
        View::Pair(_) | View::Symbol(_) | View::Vector(_)
    )
}

/// Replaces the last of `operands` by its elements, as `apply` does.
fn spread_last<'gc>(cx: Context<'gc>, operands: &mut Vec<GcValue<'gc>>) -> Outcome<'gc, ()> {
    let last = operands.pop().unwrap_or(GcValue::NULL);
    let list = applied_list(last, operands.len() + 2)?;
    cx.work(1 + list.len)?;
    operands.extend(list.iter());
    Ok(())
}

/// Returns a macro that expands into `form` at `site` of `unit`.
fn macro_for<'gc>(
    cx: Context<'gc>,
    unit: Gc<'gc, Unit<'gc>>,
    (id, site): (SiteId, &Site<'gc>),
    form: GcValue<'gc>,
) -> Outcome<'gc, Gc<'gc, Macro<'gc>>> {
    // A remembered form keeps its data alive, which only the eva dialect can afford.
    let outline = if unit.is_eva {
        outline_of(form)
    } else {
        Vec::new()
    };
    cx.scan(outline.len())?;
    let form_of = |known: &Gc<'gc, Macro<'gc>>| match known.transformer {
        Transformer::Form(computed) => Some(computed),
        _ => None,
    };
    let is_same = |known: &Gc<'gc, Macro<'gc>>| {
        form_of(known).is_some_and(|known| {
            !outline.is_empty()
                && *known.outline == *outline
                && known.scope.is(site.scope)
                && is_same_rest(known.in_body, site.in_body)
        })
    };
    if let Some(&known) = unit
        .computed
        .borrow()
        .get(&id)
        .into_iter()
        .flatten()
        .find(|known| is_same(known))
    {
        return Ok(known);
    }
    // A macro such as `while` expands into a use of itself, whose expansion is then the same code.
    let enclosing = std::iter::successors(unit.computed_by, |inner| form_of(inner)?.outer);
    let is_remembered = !outline.is_empty();
    let found = enclosing.take(REMEMBERED_FORMS).find(is_same);
    let found = found.unwrap_or_else(|| {
        let computed = ComputedForm {
            form,
            outline: outline.into(),
            scope: site.scope,
            in_body: site.in_body,
            outer: unit.computed_by.filter(|_| is_remembered),
        };
        Macro::create(cx, None, Transformer::Form(cx.alloc(computed)))
    });
    if is_remembered {
        let mut computed = edit!(cx, unit => Unit.computed);
        let known = computed.entry(id).or_default();
        known.truncate(REMEMBERED_FORMS - 1);
        cx.grow(known, |known| known.insert(0, found));
    }
    Ok(found)
}

fn is_same_rest<'gc>(one: Option<RestOfBody<'gc>>, other: Option<RestOfBody<'gc>>) -> bool {
    let key = |rest: RestOfBody<'gc>| {
        let blocks = [rest.block, rest.parameters].map(|block| block.map(Gc::as_ptr));
        (rest.forms, blocks)
    };
    one.map(key) == other.map(key)
}

/// Lists the parts of `form` from left to right, with a marker for each pair. Quoted data is one part,
/// as the program can tell it from a copy. Returns nothing if the form has too many parts.
fn outline_of(form: GcValue<'_>) -> Vec<GcValue<'_>> {
    let (mut parts, mut pending) = (Vec::with_capacity(64), Vec::with_capacity(16));
    pending.push(form);
    while let Some(mut next) = pending.pop() {
        while let Some(pair) = next.as_pair() {
            if parts.len() > MAX_PARTS {
                return Vec::new();
            }
            parts.push(GcValue::UNBOUND);
            let head = pair.car();
            let name = head.as_symbol().or_else(|| head.as_macro()?.name.get());
            match pair.cdr().as_pair() {
                Some(datum)
                    if name.is_some_and(|name| matches!(name.name(), "quote" | "quasiquote")) =>
                {
                    parts.extend([head, datum.car()]);
                    next = datum.cdr();
                }
                _ => {
                    pending.push(pair.cdr());
                    next = head;
                }
            }
        }
        parts.push(next);
    }
    parts
}

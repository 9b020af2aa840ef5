//! Judges a whole program by rehearsing it, in a sandboxed runtime of its own.
//!
//! Only the expander knows what a name means, so the rehearsal expands every form for real. It runs the
//! *inert* ones: imports, and the definitions of procedures, macros and constants. The first few others
//! get a trial. Where any other form would run, the code so far is judged with the globals as they are.

use gc_arena::Gc;
use hashbrown::HashSet;

use super::{checking, jobs, quoted_macros, trials};
use crate::expander;
use crate::heap::syntax::{
    Exposure, Expression, LambdaId, NodeId, Rehearsal, Role, Sighting, Tree, Verdict,
};
use crate::heap::{Closure, Context, GcValue, Global, Job, Outcome};

/// The procedures that an inert form may call.
const INERT_CALLS: [&str; 7] = [
    "%define!",
    "%define-library",
    "%import",
    "%made-in",
    "%record-procedure",
    "%record-type",
    "macro",
];

/// Makes `cx`'s runtime one that only rehearses.
pub(crate) fn begin(cx: Context<'_>) {
    cx.registry_mut().rehearsal = Some(Box::default());
    cx.adopt_verdict(Verdict::default());
}

/// Returns what the rehearsal has found.
pub(crate) fn verdict(cx: Context<'_>) -> Verdict {
    let keeping = &cx.state.keeping;
    with_rehearsal(cx, |rehearsal| {
        let mut verdict = std::mem::take(&mut rehearsal.verdict);
        // These got their macros from code that ran, such as a passed `set!`.
        for global in rehearsal.called.iter().filter_map(|global| global.unpack()) {
            verdict.note_later_macro(cx, global);
        }
        (verdict.demand, verdict.expects_more_code) = (keeping.demand(), !keeping.is_whole());
        if verdict.demand > Exposure::Nothing || verdict.expects_more_code {
            let called = rehearsal.assigned.intersection(&rehearsal.called);
            for global in called.filter_map(|global| global.unpack::<Gc<Global>>()) {
                verdict
                    .later_macros
                    .entry(global.name.name().into())
                    .or_default();
            }
        }
        verdict
    })
    .unwrap_or_default()
}

pub(super) fn with_rehearsal<'gc, T>(
    cx: Context<'gc>,
    action: impl FnOnce(&mut Rehearsal<'gc>) -> T,
) -> Option<T> {
    // The action may use the registry too.
    let mut rehearsal = cx.registry_mut().rehearsal.take()?;
    let result = action(&mut rehearsal);
    cx.registry_mut().rehearsal = Some(rehearsal);
    Some(result)
}

/// Judges all of the code, as it is when the program ends. Returns the jobs that expand the procedures
/// which are out of date.
pub(super) fn judge_everything(cx: Context<'_>) -> Outcome<'_, Vec<Gc<'_, Job<'_>>>> {
    let jobs = with_rehearsal(cx, |rehearsal| {
        for &used in &rehearsal.macro_values {
            expander::note_value(cx, used, Role::Value);
        }
        let jobs = rehearsal.judge_code(cx)?;
        quoted_macros::judge(cx, rehearsal)?;
        Ok(jobs)
    });
    jobs.unwrap_or(Ok(Vec::new()))
}

/// Returns the jobs to run in place of the top-level `form`, whose trial has been abandoned.
pub(super) fn skip_form<'gc>(
    cx: Context<'gc>,
    form: Closure<'gc>,
) -> Outcome<'gc, Vec<Gc<'gc, Job<'gc>>>> {
    Ok(rehearse_form(cx, form, false)?.unwrap_or_default())
}

/// Notes the top-level `procedure`, which is about to become the value of `global`.
pub(super) fn note_procedure<'gc>(
    cx: Context<'gc>,
    procedure: Closure<'gc>,
    global: Gc<'gc, Global<'gc>>,
) {
    with_rehearsal(cx, |rehearsal| {
        rehearsal.note_change(global);
        rehearsal.note_new_code(procedure);
        rehearsal.code.push(procedure);
    });
}

/// Notes the new tree of `procedure`, which has been expanded again.
pub(super) fn note_refresh<'gc>(cx: Context<'gc>, procedure: Closure<'gc>) {
    with_rehearsal(cx, |rehearsal| rehearsal.note_code(procedure));
}

/// Notes the top-level `form`. Returns `None` if it should simply run. Otherwise returns the jobs to
/// run in its place, which try it, or else expand again the procedures whose macros have changed.
pub(super) fn note_form<'gc>(
    cx: Context<'gc>,
    form: Closure<'gc>,
) -> Outcome<'gc, Option<Vec<Gc<'gc, Job<'gc>>>>> {
    rehearse_form(cx, form, true)
}

fn rehearse_form<'gc>(
    cx: Context<'gc>,
    form: Closure<'gc>,
    may_run: bool,
) -> Outcome<'gc, Option<Vec<Gc<'gc, Job<'gc>>>>> {
    let Some(tree) = tree_of(form) else {
        return Ok(None);
    };
    let nodes: Vec<_> = tree
        .nodes_outside_procedures(tree[LambdaId::ROOT].clauses[0].body)
        .collect();
    let is_inert = nodes.iter().all(|&node| is_inert(tree, node));
    let jobs = with_rehearsal(cx, |rehearsal| {
        rehearsal.note_new_code(form);
        if tree.lambdas.len() > 1 {
            rehearsal.code.push(form);
        }
        let targets: Vec<_> = nodes
            .iter()
            .filter_map(|&node| target(tree, node))
            .collect();
        rehearsal.note_new_macros(cx);
        // A form from `eval` is part of whatever is running, and so is any form during a trial.
        let is_called = is_inert || rehearsal.trial.is_some() || !form.code().unit.keeps_frame;
        if may_run && (is_called || rehearsal.may_try()) {
            rehearsal.judge(cx, tree, Role::Alias);
            targets
                .into_iter()
                .for_each(|global| rehearsal.note_change(global));
            if nodes
                .iter()
                .any(|&node| called_builtin(tree, node) == Some("%import"))
            {
                rehearsal.judged = 0;
            }
            return Ok((!is_called).then(|| vec![trials::job(cx, form)]));
        }
        rehearsal.has_skipped = true;
        let mut jobs = rehearsal.judge_code(cx)?;
        // This form does not run, so any macro that it would assign counts as used as a value.
        rehearsal.judge(cx, tree, Role::Value);
        for &global in &targets {
            if global.is_bound() {
                rehearsal.assigned.insert(Global::original(global).into());
            }
            rehearsal.note_change(global);
            // A transformer that reads the global then fails, and does not go on with a wrong value.
            Global::define(cx, global, GcValue::UNBOUND);
        }
        if let Some(check) = &mut rehearsal.check {
            jobs.extend(checking::note_skipped(
                cx,
                check,
                (form, tree),
                &nodes,
                &targets,
            ));
        }
        Ok(Some(jobs))
    });
    jobs.unwrap_or(Ok(None))
}

pub(super) fn tree_of<'gc>(closure: Closure<'gc>) -> Option<&'gc Tree<'gc>> {
    closure.code().unit.as_ref().tree.as_ref()
}

/// The name of the procedure of Eva's that `node` calls, if it does.
pub(super) fn called_builtin<'gc>(tree: &Tree<'gc>, node: NodeId) -> Option<&'gc str> {
    let Expression::Call(parts, _) = &tree[node].expression else {
        return None;
    };
    match tree[parts[0]].expression {
        Expression::Constant(operator) => operator.builtin_name(),
        Expression::Global(operator) => operator.value().builtin_name(),
        _ => None,
    }
}

fn is_inert(tree: &Tree<'_>, node: NodeId) -> bool {
    match tree[node].expression {
        Expression::Call(..) => {
            called_builtin(tree, node).is_some_and(|name| INERT_CALLS.contains(&name))
        }
        Expression::If(..) | Expression::And(_) | Expression::Or(_) => false,
        Expression::Global(global) | Expression::SetGlobal(global, _) => global.is_bound(),
        _ => true,
    }
}

/// The global that `node` defines or assigns, if any.
fn target<'gc>(tree: &Tree<'gc>, node: NodeId) -> Option<Gc<'gc, Global<'gc>>> {
    match tree[node].expression {
        Expression::SetGlobal(global, _) => Some(global),
        // Only a call of `%define!` has a global as a constant.
        Expression::Constant(constant) => constant.unpack(),
        _ => None,
    }
}

impl Verdict {
    /// Notes what the calls of `global` must expose, if it now holds a macro.
    fn note_later_macro<'gc>(&mut self, cx: Context<'gc>, global: Gc<'gc, Global<'gc>>) {
        if let Some(held) = global.value().as_macro() {
            let known = self
                .later_macros
                .entry(global.name.name().into())
                .or_default();
            *known = expander::reach(cx, held).max(*known);
        }
    }
}

impl<'gc> Rehearsal<'gc> {
    fn note_new_code(&mut self, code: Closure<'gc>) {
        if let Some(check) = &mut self.check {
            check.code.push((code, code.code().unit));
        }
        self.all_code.push(code);
        self.note_code(code);
    }

    /// Notes the globals that the procedures in the tree of `code` mention, call and assign.
    fn note_code(&mut self, code: Closure<'gc>) {
        let Some(tree) = tree_of(code) else { return };
        let unit = code.code().unit;
        if unit.is_form && tree.lambdas.len() == 1 {
            return;
        }
        for &(global, _) in &unit.assumptions {
            let users = self.mentioned.entry(Global::original(global).into());
            users.or_default().push(code);
        }
        for node in tree.node_ids() {
            match &tree[node].expression {
                &Expression::SetGlobal(global, _) => {
                    self.assigned.insert(Global::original(global).into());
                }
                Expression::Call(parts, _) => {
                    // The procedure of an `apply` is called too, and so is one that `--lazy` wraps.
                    let passes_callee =
                        matches!(called_builtin(tree, node), Some("apply" | "%strict"));
                    for &part in parts.iter().take(1 + usize::from(passes_callee)) {
                        if let Expression::Global(global) = tree[part].expression {
                            self.called.insert(Global::original(global).into());
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// Notes that `global` is about to get a new value.
    fn note_change(&mut self, global: Gc<'gc, Global<'gc>>) {
        if let Some(check) = &mut self.check {
            let was_unknown = check.unknown.remove(&GcValue::from(global)).is_some();
            let old_values = check.old_values.entry(global.into()).or_default();
            old_values.extend((was_unknown || global.is_taken()).then(|| global.value()));
        }
        let original = GcValue::from(Global::original(global));
        // A new value detaches an imported global from its origin, so it takes over the marks of
        // that.
        if self.called.contains(&original) {
            self.called.insert(global.into());
        }
        if original != global.into()
            && let Some(users) = self.mentioned.get(&original).cloned()
        {
            self.mentioned
                .entry(global.into())
                .or_default()
                .extend(users);
        }
        if global.value().as_macro().is_some() {
            self.outdate_users_of(global);
            if global.gives_way() {
                self.verdict.taken_names.push(global.name.name().into());
            }
        }
        self.changed.push(global);
    }

    fn outdate_users_of(&mut self, global: Gc<'gc, Global<'gc>>) {
        let users = self.mentioned.remove(&GcValue::from(global));
        self.outdated.extend(users.into_iter().flatten());
    }

    /// Notes the macros that the globals which have changed now hold.
    fn note_new_macros(&mut self, cx: Context<'gc>) {
        for global in std::mem::take(&mut self.changed) {
            if global.value().as_macro().is_some() {
                self.outdate_users_of(global);
            }
            if self.called.contains(&GcValue::from(global)) {
                self.verdict.note_later_macro(cx, global);
            }
        }
    }

    /// Judges the code that may run from here on. Returns the jobs that expand the procedures which
    /// are out of date. Those are judged when they are compiled.
    fn judge_code(&mut self, cx: Context<'gc>) -> Outcome<'gc, Vec<Gc<'gc, Job<'gc>>>> {
        self.note_new_macros(cx);
        let mut codes = std::mem::take(&mut self.outdated);
        codes.extend(&self.code[std::mem::replace(&mut self.judged, self.code.len())..]);
        let (mut refreshes, mut seen) = (Vec::new(), HashSet::new());
        for code in codes
            .into_iter()
            .filter(|&code| seen.insert(GcValue::from(code)))
        {
            let unit = code.code().unit;
            cx.work(1)?;
            if unit.source.is_some() && !unit.is_current() {
                refreshes.extend(jobs::refresh(cx, code)?);
            } else if let Some(tree) = tree_of(code) {
                self.judge(cx, tree, Role::Alias);
            }
        }
        Ok(refreshes)
    }

    /// Notes the sightings in `tree`. A macro that it only gives a name counts as having `alias_role`.
    fn judge(&mut self, cx: Context<'gc>, tree: &Tree<'gc>, alias_role: Role) {
        let adjusted = |role| {
            if role == Role::Alias {
                alias_role
            } else {
                role
            }
        };
        for &sighting in &tree.sightings {
            let (value, role) = match sighting {
                Sighting::Global(global, role) => (global.value(), adjusted(role)),
                Sighting::Constant(value, role) => (value, adjusted(role)),
                Sighting::Procedural(role) => {
                    expander::note_sighting(cx, Sighting::Procedural(adjusted(role)));
                    continue;
                }
                Sighting::LocalMacro => continue,
            };
            expander::note_value(cx, value, role);
            if role == Role::Value && value.as_macro().is_some() {
                self.macro_values.insert(value);
            }
        }
    }
}

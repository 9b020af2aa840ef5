//! Decides how much a macro needs of the scope that it is used in, and what a program that uses it
//! as a value must therefore keep.
//!
//! A special form or a hygienic macro can name only what its operands name. A procedural macro can
//! name anything, and so can a template that leads to one, to `eval` or to `the-environment`.

use gc_arena::Gc;
use hashbrown::HashSet;

use super::Expander;
use super::forms::SPECIAL_FORMS;
use super::resolve::{Meaning, lookup};
use super::written::{Position, each_symbol};
use crate::heap::syntax::{
    Binding, Exposure, Macro, Role, Rule, Scope, Sighting, Syntax, Template, Transformer,
};
use crate::heap::{Context, GcValue, Global, Outcome, Symbol};

/// What a call must expose so that `start` can be expanded there.
pub(crate) fn reach<'gc>(cx: Context<'gc>, start: Gc<'gc, Macro<'gc>>) -> Exposure {
    if let Transformer::Special(index) = start.transformer
        && SPECIAL_FORMS[index.0].is_auxiliary()
    {
        return Exposure::Nothing;
    }
    let (mut pending, mut seen) = (vec![start], HashSet::new());
    while let Some(next) = pending.pop() {
        let (rules, scope) = match next.transformer {
            Transformer::Special(index) => match SPECIAL_FORMS[index.0].name {
                "the-environment" | "include" | "include-ci" => return Exposure::All,
                _ => continue,
            },
            Transformer::Rules(rules, scope) if rules.hygienic => (rules, scope),
            Transformer::Rules(..) | Transformer::Procedure(_) => return Exposure::All,
        };
        if !seen.insert(Gc::as_ptr(rules)) {
            continue;
        }
        for rule in &rules.rules {
            for (index, &name) in rule.inserted.iter().enumerate() {
                let Some(value) = value_named(cx, name, scope) else {
                    continue;
                };
                match value.builtin_name() {
                    Some("apply") if applies_only_procedures(cx, rule, index, scope) => {}
                    Some("apply" | "eval" | "macro") => return Exposure::All,
                    _ => pending.extend(value.as_macro()),
                }
            }
        }
    }
    Exposure::Named
}

/// The macro or the global's value that `name` stands for. A local variable that holds a procedural
/// macro is given as the procedure `macro`, which reaches as far.
fn value_named<'gc>(
    cx: Context<'gc>,
    name: Symbol<'gc>,
    scope: Scope<'gc>,
) -> Option<GcValue<'gc>> {
    match lookup(cx, name, scope) {
        Meaning::Global(global) => Some(global.value()),
        Meaning::Local(Binding::Macro(local), _) => Some(local.into()),
        Meaning::Local(Binding::MacroVariable { .. }, _) => Some(cx.system("macro")),
        Meaning::Local(Binding::Variable(_) | Binding::Provisional(_), _) => None,
    }
}

/// Whether each `apply` in the template of `rule` is followed by the name of a global procedure.
/// `apply` is the inserted identifier with that index.
fn applies_only_procedures<'gc>(
    cx: Context<'gc>,
    rule: &Rule<'gc>,
    apply: usize,
    scope: Scope<'gc>,
) -> bool {
    let is_apply = |template: &&Template<'gc>| matches!(template, &&Template::Inserted(index) if index == apply);
    let is_safe_call = |template: &&Template<'gc>| {
        leading_names(rule, template).is_some_and(|[operator, procedure]| {
            operator == apply
                && value_named(cx, rule.inserted[procedure], scope)
                    .is_some_and(GcValue::is_procedure)
        })
    };
    rule.templates.iter().filter(is_apply).count()
        == rule.templates.iter().filter(is_safe_call).count()
}

/// Whether `value` is a macro, or a procedure that can bring one into the program.
pub(super) fn matters_as_value(value: GcValue<'_>) -> bool {
    value.as_macro().is_some() || matches!(value.builtin_name(), Some("macro" | "eval" | "load"))
}

/// Makes the runtime keep what `sighting` calls for, with the globals as they are now.
pub(crate) fn note_sighting<'gc>(cx: Context<'gc>, sighting: Sighting<'gc>) {
    match sighting {
        Sighting::Global(global, role) => note_value(cx, global.value(), role),
        Sighting::Constant(value, role) => note_value(cx, value, role),
        Sighting::Procedural(Role::Alias | Role::Asked) => {}
        Sighting::Procedural(Role::Value) => cx.demand_exposure(Exposure::All),
        // The expansion is code that nobody has seen yet, and it may pass a special form.
        Sighting::Procedural(Role::Operator | Role::Handed | Role::Applied) => {
            cx.demand_exposure(Exposure::Named)
        }
        Sighting::LocalMacro => cx.demand_exposure(Exposure::Nothing),
    }
}

/// Makes the runtime keep what `value` needs, if it is a macro and has this `role`.
pub(crate) fn note_value<'gc>(cx: Context<'gc>, value: GcValue<'gc>, role: Role) {
    let Some(found) = value.as_macro() else {
        return match (value.builtin_name(), role) {
            (Some("macro"), Role::Alias | Role::Asked) => {}
            (Some("macro"), _) => cx.demand_exposure(Exposure::All),
            (Some("eval" | "load"), _) => cx.expect_more_code(),
            _ => {}
        };
    };
    if role == Role::Value {
        unsettle_assigned_globals(cx, found);
    }
    cx.demand_exposure(match (role, found.transformer) {
        (Role::Operator | Role::Alias | Role::Asked, _) => return,
        (Role::Value, _) => reach(cx, found),
        (Role::Handed, Transformer::Special(_)) => Exposure::Nothing,
        (Role::Handed | Role::Applied, _) => Exposure::Named,
    });
}

/// Stops code from assuming the values of the globals that the templates of `passed` assign. The
/// assignment may happen in the middle of any procedure that has an open call.
fn unsettle_assigned_globals<'gc>(cx: Context<'gc>, passed: Gc<'gc, Macro<'gc>>) {
    let Transformer::Rules(rules, scope) = passed.transformer else {
        return;
    };
    for rule in &rules.rules {
        for template in &rule.templates {
            if let Some([keyword, target]) = leading_names(rule, template)
                && rule.inserted[keyword].name() == "set!"
                && let Meaning::Global(global) = lookup(cx, rule.inserted[target], scope)
                && !global.is_builtin()
            {
                Global::unsettle(cx, global);
            }
        }
    }
}

/// If `template` is a list that starts with two inserted identifiers, returns their indices.
fn leading_names(rule: &Rule<'_>, template: &Template<'_>) -> Option<[usize; 2]> {
    let Template::List(elements, _) = template else {
        return None;
    };
    let name = |position: usize| match rule.templates[elements.get(position)?.template.0] {
        Template::Inserted(index) => Some(index),
        _ => None,
    };
    Some([name(0)?, name(1)?])
}

impl<'gc> Expander<'_, 'gc> {
    /// Lists what the names in `syntax` stand for as it is written, each with its position.
    fn written_values(&self, syntax: Syntax<'gc>) -> Outcome<'gc, Vec<(GcValue<'gc>, Position)>> {
        let (cx, mut names) = (self.cx, HashSet::new());
        each_symbol(
            cx,
            syntax.form,
            |_| false,
            |name, position| {
                if position != Position::Quoted {
                    names.insert((name, position));
                }
            },
        )?;
        let value = |(name, position)| Some((value_named(cx, name, syntax.scope)?, position));
        Ok(names.into_iter().filter_map(value).collect())
    }

    /// Notes that the templates of the program's macros in `syntax`, which has not been expanded, may
    /// use as a value any macro that they lead to.
    pub(super) fn sight_unseen_templates(&mut self, syntax: Syntax<'gc>) -> Outcome<'gc, ()> {
        self.sight(Sighting::Procedural(Role::Applied));
        for (value, _) in self.written_values(syntax)? {
            if let Some(Transformer::Rules(_, home)) =
                value.as_macro().map(|found| found.transformer)
                && !home.environment().is_builtin()
            {
                self.value(value, Role::Value);
            }
        }
        Ok(())
    }

    /// Looks through `syntax`, which could not be expanded, for the macros that reach every
    /// variable. Notes those that stand where values do, and returns whether there are any at all.
    pub(super) fn sight_written_macros(&mut self, syntax: Syntax<'gc>) -> Outcome<'gc, bool> {
        let (cx, mut reaches_all) = (self.cx, false);
        for (value, position) in self.written_values(syntax)? {
            if value
                .as_macro()
                .is_some_and(|found| reach(cx, found) == Exposure::All)
                || matches!(value.builtin_name(), Some("apply" | "eval" | "macro"))
            {
                reaches_all = true;
                let is_value = position == Position::Operand;
                self.value(
                    value,
                    if is_value {
                        Role::Value
                    } else {
                        Role::Operator
                    },
                );
            }
        }
        Ok(reaches_all)
    }
}

/// Whether `procedure`, which is one of Eva's, does nothing with the argument at `position` but call it,
/// when it has `count` arguments. For one that is written in Scheme, the parameter's name tells.
pub(super) fn only_calls(procedure: GcValue<'_>, position: usize, count: usize) -> bool {
    let (Some(closure), Some(name)) = (procedure.as_closure(), procedure.builtin_name()) else {
        let name = procedure.builtin_name();
        return position == 1
            && matches!(
                name,
                Some("apply" | "call/cc" | "call-with-current-continuation")
            );
    };
    let clauses = closure
        .code()
        .unit
        .source
        .into_iter()
        .flat_map(|source| source.clauses.pairs());
    let mut formals = clauses.filter_map(|clause| Some(clause.car().as_pair()?.car()));
    let accepts_count = |formals: &GcValue<'_>| {
        let mut required = formals.pairs();
        required.by_ref().take(count + 1).count() == count || formals.to_vec().is_none()
    };
    let parameter = formals
        .find(accepts_count)
        .and_then(|formals| formals.pairs().nth(position - 1));
    let is_procedure = matches!(
        parameter
            .and_then(|parameter| parameter.car().as_symbol())
            .map(Symbol::name),
        Some(
            "after"
                | "before"
                | "compare"
                | "consumer"
                | "criterion"
                | "handler"
                | "kons"
                | "less?"
                | "mapper"
                | "pred"
                | "proc"
                | "producer"
                | "same?"
                | "stop?"
                | "successor"
                | "thunk"
        )
    );
    // These keep the procedure where the program can get it back.
    is_procedure
        && !["alist->", "make-", "test-runner-"]
            .iter()
            .any(|prefix| name.starts_with(prefix))
}

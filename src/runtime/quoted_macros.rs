//! Foresees the macros that become values only in code which the program computes while it runs.
//!
//! A rehearsal cannot see such code, but the code is made from the program's data. So if the program
//! computes any, and has the name of a macro that can reach every variable among its data, that macro
//! counts as used as a value. A transformer that only builds a use of the macro does not count.

use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use super::rehearsal::{called_builtin, tree_of};
use crate::expander::{self, Position, each_symbol};
use crate::heap::syntax::{
    Exposure, Expression, LambdaId, NodeId, Rehearsal, Role, Sighting, SiteKind, Transformer, Tree,
};
use crate::heap::{Context, GcValue, Global, Outcome, Symbol};

/// A node of any tree, with that tree's serial number.
type NodeKey = (u64, NodeId);

/// Makes the runtime keep every variable, if computed code may use as a value a macro that needs that.
pub(super) fn judge<'gc>(cx: Context<'gc>, rehearsal: &Rehearsal<'gc>) -> Outcome<'gc, ()> {
    let trees = || rehearsal.all_code.iter().filter_map(|&code| tree_of(code));
    let has_computed_code =
        rehearsal.has_doubtful_expansion || trees().any(|tree| computes_code(cx, tree));
    if !has_computed_code || cx.state.keeping.demand() == Exposure::All {
        return Ok(());
    }
    let names = quoted_names(cx, trees(), &transformer_nodes(trees()))?;
    let mut seen = HashSet::new();
    for code in &rehearsal.all_code {
        let environment = code.code().unit.environment;
        if !seen.insert(GcValue::from(environment)) {
            continue;
        }
        cx.work(names.len())?;
        let reaches_all = |&name: &Symbol<'gc>| {
            matches!(name.name(), "defmacro" | "macro" | "the-environment")
                || environment
                    .find(cx, name)
                    .is_some_and(|global| is_wide_macro(cx, global))
        };
        if names.iter().any(reaches_all) {
            cx.demand_exposure(Exposure::All);
        }
    }
    Ok(())
}

/// Whether `global` holds a macro of the program's own that can reach every variable.
fn is_wide_macro<'gc>(cx: Context<'gc>, global: Gc<'gc, Global<'gc>>) -> bool {
    let held = global.value().as_macro();
    !Global::original(global).is_builtin()
        && held.is_some_and(|held| expander::reach(cx, held) == Exposure::All)
}

/// Whether `tree` may run a procedural macro's transformer, or give a macro operands with `apply`.
fn computes_code<'gc>(cx: Context<'gc>, tree: &Tree<'gc>) -> bool {
    let computes = |value: GcValue<'gc>, role| {
        matches!(
            (value.as_macro().map(|found| found.transformer), role),
            (Some(_), Role::Applied) | (Some(Transformer::Procedure(_)), Role::Handed)
        )
    };
    let is_sighted = tree.sightings.iter().any(|&sighting| match sighting {
        Sighting::Global(global, role) => computes(global.value(), role),
        Sighting::Constant(value, role) => computes(value, role),
        Sighting::Procedural(role) => matches!(role, Role::Operator | Role::Handed | Role::Applied),
        Sighting::LocalMacro => false,
    });
    let mut sites = tree.sites.iter();
    is_sighted
        || (cx.state.keeping.demand() > Exposure::Nothing
            && sites.any(|site| matches!(site.kind, SiteKind::AppliedScope) && site.is_open()))
}

/// Finds the nodes of the transformers in `trees`, and of the global procedures that those lead to.
fn transformer_nodes<'gc>(trees: impl Iterator<Item = &'gc Tree<'gc>>) -> HashSet<NodeKey> {
    let bodies = |tree: &'gc Tree<'gc>, lambda: LambdaId| {
        let clauses = tree[lambda].clauses.iter();
        clauses.map(move |clause| (tree, clause.body))
    };
    let macro_calls = |tree: &'gc Tree<'gc>| {
        let calls = tree
            .node_ids()
            .filter(move |&node| called_builtin(tree, node) == Some("macro"));
        calls.map(move |node| (tree, node))
    };
    let (mut pending, mut found): (Vec<_>, _) =
        (trees.flat_map(macro_calls).collect(), HashSet::new());
    while let Some((tree, root)) = pending.pop() {
        if found.contains(&(tree.serial, root)) {
            continue;
        }
        for node in tree.nodes_outside_procedures(root) {
            found.insert((tree.serial, node));
            match tree[node].expression {
                Expression::Lambda(lambda) => pending.extend(bodies(tree, lambda)),
                Expression::Global(global)
                    if let Some(helper) = global.value().as_closure()
                        && !helper.code().unit.is_builtin
                        && let Some(tree) = tree_of(helper) =>
                {
                    pending.extend(bodies(tree, helper.code().lambda))
                }
                _ => {}
            }
        }
    }
    found
}

/// Lists the symbols in the constants of `trees`. Those `in_transformers` are left out if they start a
/// list, are compared, or are shown in an error.
fn quoted_names<'gc>(
    cx: Context<'gc>,
    trees: impl Iterator<Item = &'gc Tree<'gc>>,
    in_transformers: &HashSet<NodeKey>,
) -> Outcome<'gc, HashSet<Symbol<'gc>>> {
    let mut names = HashSet::new();
    for tree in trees {
        let callers = callers(tree);
        for node in tree.node_ids() {
            let Expression::Constant(datum) = tree[node].expression else {
                continue;
            };
            let may_start_use = match callers.get(&node).copied() {
                // The operands of these are declarations, and the forms in them have trees too.
                Some(("%define-library" | "%evaluate-listed" | "%import" | "%record-type", _)) => {
                    continue;
                }
                Some(("cons" | "cons*" | "list", 1) | ("eq?" | "eqv?" | "equal?" | "error", _)) => {
                    true
                }
                _ => datum.as_symbol().is_none(),
            };
            let is_harmless = may_start_use && in_transformers.contains(&(tree.serial, node));
            let note = |name: Symbol<'gc>, position| {
                // A call of `macro` gives a macro as its value.
                if !is_harmless || position != Position::Operator || name.name() == "macro" {
                    names.insert(name.plain());
                }
            };
            each_symbol(cx, datum, |_| false, note)?;
        }
    }
    Ok(names)
}

/// For each operand of a procedure of Eva's in `tree`, gives that procedure's name and its position.
fn callers<'gc>(tree: &Tree<'gc>) -> HashMap<NodeId, (&'gc str, usize)> {
    let mut callers = HashMap::new();
    for node in tree.node_ids() {
        if let Expression::Call(parts, _) = &tree[node].expression
            && let Some(name) = called_builtin(tree, node)
        {
            let operands = parts.iter().enumerate().skip(1);
            callers.extend(operands.map(|(position, &part)| (part, (name, position))));
        }
    }
    callers
}

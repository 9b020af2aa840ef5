//! Checks a program by rehearsing it.
//!
//! A check differs from any other rehearsal in three ways. A syntax error does not end the expansion
//! of its form. The files that the program loads are rehearsed too. And a definition that was skipped
//! is run after all if a macro's transformer can reach it. `faults` then reads the trees.

mod faults;

use gc_arena::Gc;
use hashbrown::HashSet;

use super::rehearsal::{called_builtin, with_rehearsal};
use crate::expander;
use crate::heap::syntax::{Check, Expression, NodeId, Tree};
use crate::heap::{Closure, Context, GcValue, Global, Job};

pub(crate) use faults::faults;

/// Makes the rehearsal that has just begun a check.
pub(crate) fn begin(cx: Context<'_>) {
    with_rehearsal(cx, |rehearsal| rehearsal.check = Some(Check::default()));
}

pub(crate) fn with_check<'gc, T>(
    cx: Context<'gc>,
    action: impl FnOnce(&mut Check<'gc>) -> T,
) -> Option<T> {
    with_rehearsal(cx, |rehearsal| rehearsal.check.as_mut().map(action))?
}

/// Notes the `form` that is not run, whose `nodes` would have run and would have given values to
/// `targets`. Returns the jobs that rehearse the code which it would have brought in.
pub(super) fn note_skipped<'gc>(
    cx: Context<'gc>,
    check: &mut Check<'gc>,
    (form, tree): (Closure<'gc>, &Tree<'gc>),
    nodes: &[NodeId],
    targets: &[Gc<'gc, Global<'gc>>],
) -> Vec<Gc<'gc, Job<'gc>>> {
    let is_definition = |&node: &NodeId| called_builtin(tree, node) == Some("%define!");
    for &global in targets {
        let definition = (check.code.len(), form);
        let definition = nodes.iter().any(is_definition).then_some(definition);
        check.unknown.insert(global.into(), definition);
    }
    let is_choice = |&node: &NodeId| {
        use Expression::{And, If, Or};
        matches!(tree[node].expression, If(..) | And(_) | Or(_))
    };
    if nodes.iter().any(is_choice) {
        return Vec::new();
    }
    // The nodes are listed from the last operand or statement to the first.
    let followed = nodes.iter().rev().filter_map(|&node| {
        let call = call_that_brings_code(cx, tree, node)?;
        check.followed_loads.insert((tree.serial, node));
        Some(expander::form_job(cx, call, cx.state.system, None))
    });
    followed.collect()
}

/// If `node` loads a file or evaluates a listed program, and its operands are constants, returns a
/// form of Eva's own that does the same.
fn call_that_brings_code<'gc>(
    cx: Context<'gc>,
    tree: &Tree<'gc>,
    node: NodeId,
) -> Option<GcValue<'gc>> {
    let key =
        called_builtin(tree, node).filter(|&key| matches!(key, "load" | "%evaluate-listed"))?;
    let Expression::Call(parts, _) = &tree[node].expression else {
        return None;
    };
    let operands = parts[1..].iter().map(|&part| match tree[part].expression {
        Expression::Constant(value) => Some(cx.list([cx.system("quote"), value])),
        _ => None,
    });
    let operands = operands.collect::<Option<Vec<_>>>()?;
    Some(cx.cons(cx.system(key), cx.list(operands)))
}

/// Changes `request`, which is a transformer and its operands, so that it first runs the skipped
/// definitions that the transformer can reach.
pub(super) fn prepare_transformer<'gc>(cx: Context<'gc>, request: GcValue<'gc>) {
    let Some(request) = request.as_pair() else {
        return;
    };
    let definitions = with_rehearsal(cx, |rehearsal| {
        let check = rehearsal.check.as_mut()?;
        let (mut pending, mut seen) = (Vec::from_iter(request.car().as_closure()), HashSet::new());
        let mut definitions = Vec::new();
        check.transformer_is_doubtful = false;
        while let Some(procedure) = pending.pop() {
            for &(imported, _) in &procedure.code().unit.assumptions {
                let global = GcValue::from(Global::original(imported));
                if !seen.insert(global) {
                    continue;
                }
                let unknown = check.unknown.get_mut(&global).map(Option::take);
                check.transformer_is_doubtful |= unknown.is_some()
                    || rehearsal.assigned.contains(&global)
                    || imported.value().builtin_name() == Some("eval");
                definitions.extend(unknown.flatten());
                pending.extend(unknown.flatten().map(|(_, form)| form));
                pending.extend(imported.value().as_closure());
            }
        }
        Some(definitions)
    });
    if let Some(mut definitions) = definitions.flatten().filter(|found| !found.is_empty()) {
        definitions.sort_by_key(|&(order, _)| order);
        definitions.dedup_by_key(|&mut (order, _)| order);
        let forms = cx.list(definitions.into_iter().map(|(_, form)| form.into()));
        request.set_cdr(cx, cx.list([forms, request.car(), request.cdr()]));
        request.set_car(cx, cx.system("%transform-after"));
    }
}

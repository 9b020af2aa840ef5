//! Checks a program by expanding it in a sandboxed runtime, without running it.
//!
//! Only the expander knows what a name means, so every form is expanded for real. The *inert* ones are
//! also run: imports, and the definitions of procedures, macros and constants. The others are skipped,
//! though the files that they load are checked too, and a skipped definition is run after all if a
//! macro's transformer can reach it. A syntax error does not end the expansion of its form, but becomes
//! a node of the tree. `faults` then reads the trees.

mod faults;
mod transformers;

use gc_arena::Gc;

use crate::expander;
use crate::heap::syntax::{Check, Expression, LambdaId, NodeId, Surroundings, Tree};
use crate::heap::{Closure, Context, GcValue, Global, Job};

pub(crate) use faults::faults;
pub(crate) use transformers::prepare_transformer;

/// The procedures that an inert form may call.
const INERT_CALLS: [&str; 9] = [
    "%define!",
    "%define-library",
    "%define-syntax!",
    "%import",
    "%made-in",
    "%record-procedure",
    "%record-type",
    "%renaming-transformer",
    "macro",
];

impl<'gc> Check<'gc> {
    /// Notes the top-level procedure or form `code`, which is about to give values to `targets`.
    pub(crate) fn note_code(&mut self, code: Closure<'gc>, targets: &[Gc<'gc, Global<'gc>>]) {
        self.code.push((code, code.code().unit));
        for &global in targets {
            let was_unknown = self.unknown.remove(&GcValue::from(global)).is_some();

            let old_values = self.old_values.entry(global.into()).or_default();
            old_values.extend(
                (was_unknown || global.is_bound() || global.mentioned.get())
                    .then(|| global.value()),
            );
        }
    }

    /// Notes the top-level `form`. Returns `None` if it should run. Otherwise returns the jobs that
    /// check the code which it would have brought in.
    pub(crate) fn note_form(
        &mut self,
        cx: Context<'gc>,
        form: Closure<'gc>,
    ) -> Option<Vec<Gc<'gc, Job<'gc>>>> {
        let unit = form.code().unit.as_ref();
        let tree = unit.tree.as_ref()?;
        let nodes = tree.nodes_outside_procedures(tree[LambdaId::ROOT].clauses[0].body);
        let nodes: Vec<_> = nodes.collect();
        let targets: Vec<_> = nodes
            .iter()
            .filter_map(|&node| target(tree, node))
            .collect();
        self.note_code(form, &targets);
        self.makers
            .extend(targets.iter().map(|&global| (global.into(), form)));
        // A form from `eval` is part of whatever is running.
        if !unit.keeps_frame || nodes.iter().all(|&node| is_inert(tree, node)) {
            return None;
        }
        let is_definition = |&node: &NodeId| called_builtin(tree, node) == Some("%define!");
        let definition = nodes
            .iter()
            .any(is_definition)
            .then_some((self.code.len(), form));
        for global in targets {
            self.unknown.insert(global.into(), definition);
            // A transformer that reads the global then fails, and does not go on with a wrong value.
            Global::define(cx, global, GcValue::UNBOUND);
        }
        let is_choice = |&node: &NodeId| {
            use Expression::{And, If, Or};
            matches!(tree[node].expression, If(..) | And(_) | Or(_))
        };
        if nodes.iter().any(is_choice) {
            self.skipped.push(form);
            return Some(Vec::new());
        }
        // The nodes are listed from the last operand or statement to the first.
        let followed = nodes.iter().rev().filter_map(|&node| {
            let call = call_that_brings_code(cx, tree, node)?;
            self.followed_loads.insert((tree.serial, node));
            Some(expander::form_job(
                cx,
                call,
                cx.state.system,
                None,
                Surroundings::default(),
            ))
        });
        let followed: Vec<_> = followed.collect();
        let is_call = |&&node: &&NodeId| matches!(tree[node].expression, Expression::Call(..));
        if followed.is_empty() || nodes.iter().filter(is_call).count() > followed.len() {
            self.skipped.push(form);
        }
        Some(followed)
    }
}

/// The name of the procedure of Eva's that `node` calls, if it does.
fn called_builtin<'gc>(tree: &Tree<'gc>, node: NodeId) -> Option<&'gc str> {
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
    match &tree[node].expression {
        &Expression::SetGlobal(global, _) => Some(global),
        Expression::Call(parts, _)
            if matches!(
                called_builtin(tree, node),
                Some("%define!" | "%define-syntax!")
            ) =>
        {
            match tree[parts[1]].expression {
                Expression::Constant(global) => global.unpack(),
                _ => None,
            }
        }
        _ => None,
    }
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

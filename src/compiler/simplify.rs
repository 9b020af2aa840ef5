//! Small rewrites of a finished tree, after which the other passes have fewer cases to know.

use crate::heap::GcValue;
use crate::heap::syntax::{Clause, Expression, Node, NodeId, Openness, SiteId, Statement, Tree};

/// Turns `(begin x)` into `x`.
pub(super) fn unwrap_bodies(tree: &mut Tree<'_>) {
    for node in tree.node_ids() {
        while let Expression::Body(statements) = &tree[node].expression
            && let [
                Statement {
                    defines: None,
                    value: inner,
                },
            ] = **statements
        {
            let expression = std::mem::replace(
                &mut tree[inner].expression,
                Expression::Constant(GcValue::VOID),
            );
            tree[node] = Node {
                expression,
                place: tree[inner].place.or(tree[node].place),
            };
        }
    }
}

/// Turns `((lambda (x) body) init)` into `(let ((x init)) body)`.
pub(super) fn bind_direct_calls(tree: &mut Tree<'_>) {
    for node in tree.node_ids() {
        if let Expression::Call(parts, _) = &tree[node].expression
            && let Expression::Lambda(lambda) = tree[parts[0]].expression
            && let [
                Clause {
                    parameters,
                    variadic: false,
                    body,
                },
            ] = &tree[lambda].clauses[..]
            && parameters.len() == parts.len() - 1
        {
            let bindings = parameters.iter().copied().zip(parts[1..].iter().copied());
            tree[node].expression = Expression::Let(bindings.collect(), *body);
        }
    }
}

/// Closes the calls of globals that have been defined since the tree was expanded, and opens those
/// of local procedures that turned out to be assigned.
pub(super) fn settle_sites(tree: &Tree<'_>) {
    for node in &tree.nodes {
        if let &Expression::Call(ref parts, Some(site)) = &node.expression
            && let Some(&checked) = parts.get(tree[site].kind.checked_part())
        {
            settle(tree, site, checked);
        }
    }
}

fn settle(tree: &Tree<'_>, site: SiteId, operator: NodeId) {
    let openness = &tree[site].openness;
    match (&tree[operator].expression, openness.get()) {
        (Expression::Global(global), Openness::Open)
            if global
                .stable_value()
                .is_some_and(|value| value.is_procedure() && !value.takes_scope()) =>
        {
            openness.set(Openness::Known);
        }
        (&Expression::Local(variable), Openness::Known) if tree[variable].assigned => {
            openness.set(Openness::Open)
        }
        _ => {}
    }
}

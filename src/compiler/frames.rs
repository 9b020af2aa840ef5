//! Makes the captures of one scope, in one call of a procedure, give the same frame. What `eval`
//! defines there is then still there the next time.

use hashbrown::HashSet;

use crate::heap::syntax::{Expression, LambdaId, Node, NodeId, Tree};
use crate::heap::{Context, GcValue};

pub(super) fn share<'gc>(cx: Context<'gc>, tree: &mut Tree<'gc>) {
    let frames: HashSet<_> = std::mem::take(&mut tree.frames).into_iter().collect();
    if frames.is_empty() {
        return;
    }
    for lambda in (0..tree.lambdas.len() as u32).map(LambdaId) {
        for clause in 0..tree[lambda].clauses.len() {
            let body = tree[lambda].clauses[clause].body;
            let own: Vec<_> = nodes_outside_procedures(tree, body)
                .filter(|node| frames.contains(node))
                .collect();
            if own.is_empty() {
                continue;
            }
            let cache = tree.new_variable(cx.intern("frames"));
            tree[cache].assigned = true;
            for frame in own {
                let fresh = std::mem::replace(
                    &mut tree[frame].expression,
                    Expression::Constant(GcValue::VOID),
                );
                let parts = [
                    Expression::Constant(cx.system("%share-frame")),
                    Expression::LocalCell(cache),
                    fresh,
                ];
                tree[frame].expression =
                    Expression::Call(parts.map(|part| add(tree, part)).into(), None);
            }
            let empty = add(tree, Expression::Constant(GcValue::NULL));
            tree[lambda].clauses[clause].body =
                add(tree, Expression::Let([(cache, empty)].into(), body));
        }
    }
}

fn add<'gc>(tree: &mut Tree<'gc>, expression: Expression<'gc>) -> NodeId {
    tree.add_node(Node {
        expression,
        place: None,
    })
}

fn nodes_outside_procedures(tree: &Tree<'_>, root: NodeId) -> impl Iterator<Item = NodeId> {
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        match &tree[node].expression {
            &(Expression::SetLocal(_, value) | Expression::SetGlobal(_, value)) => {
                pending.push(value)
            }
            &Expression::If(test, then, otherwise) => pending.extend([test, then, otherwise]),
            Expression::And(parts) | Expression::Or(parts) | Expression::Call(parts, _) => {
                pending.extend(parts)
            }
            Expression::Let(bindings, body) => {
                pending.extend(bindings.iter().map(|&(_, init)| init).chain([*body]))
            }
            Expression::Body(statements) => {
                pending.extend(statements.iter().map(|statement| statement.value))
            }
            Expression::Constant(_)
            | Expression::Local(_)
            | Expression::LocalCell(_)
            | Expression::Global(_)
            | Expression::Lambda(_) => {}
        }
        Some(node)
    })
}

//! Compiling for a debugger.
//!
//! In *debuggable* code every variable has a cell and stays live, every closure captures all that is
//! in scope, and every call that the program wrote is made. Such closures have a layout of their own,
//! so this code is a version of its unit beside those for each exposure.

use crate::deep::deep;
use crate::heap::syntax::{
    Assumption, Expression, LambdaId, NodeId, Statement, Tree, Unit, VariableId,
};
use crate::heap::{Context, GcValue, Global, Outcome};

/// Whether the top-level procedure or form `unit` should now get debuggable code.
pub(super) fn is_wanted<'gc>(cx: Context<'gc>, unit: &Unit<'gc>, tree: &Tree<'gc>) -> bool {
    // The expansion of a macro at run time must go on fitting its caller.
    let is_expansion = unit.source.is_none() && !unit.runs_once;
    if unit.is_builtin || is_expansion {
        return false;
    }
    let asks = |&(global, assumption): &(_, Assumption<'gc>)| match assumption {
        Assumption::Is(value) if let Some(used) = value.as_macro() => {
            used.display_name() == "breakpoint" && Global::original(global).is_system()
        }
        _ => is_trace(global.value()) && (!unit.runs_once || traces_local_procedure(tree)),
    };
    cx.with_watch(|watch| watch.looks_into_all()) == Some(true) || unit.assumptions.iter().any(asks)
}

fn is_trace(value: GcValue<'_>) -> bool {
    value.as_builtin().is_some_and(|found| found.key == "trace")
}

fn traces_local_procedure(tree: &Tree<'_>) -> bool {
    let is_local_procedure = |&node: &NodeId| matches!(tree[node].expression, Expression::Local(variable) if tree[variable].names_procedure);
    tree.nodes.iter().any(|node| match &node.expression {
        Expression::Call(parts, _) => {
            matches!(tree[parts[0]].expression, Expression::Global(global) if is_trace(global.value()))
                && parts[1..].iter().any(is_local_procedure)
        }
        _ => false,
    })
}

/// Gives a cell to each variable that the program can name, and has each procedure capture all that
/// it can see.
pub(super) fn keep_everything<'gc>(cx: Context<'gc>, tree: &mut Tree<'gc>) -> Outcome<'gc, ()> {
    for variable in &mut tree.variables {
        variable.assigned |= !variable.is_hidden;
    }
    let visible = Vec::new();
    Walker { cx, tree, visible }.lambda(LambdaId::ROOT)
}

struct Walker<'a, 'gc> {
    cx: Context<'gc>,
    tree: &'a mut Tree<'gc>,
    visible: Vec<VariableId>,
}

impl<'gc> Walker<'_, 'gc> {
    fn reveal(&mut self, variables: impl IntoIterator<Item = VariableId>) {
        let variables = variables.into_iter();
        self.visible
            .extend(variables.filter(|&variable| !self.tree[variable].is_hidden));
    }

    fn lambda(&mut self, lambda: LambdaId) -> Outcome<'gc, ()> {
        let outer = self.visible.len();
        for (index, clause) in self.tree[lambda].clauses.clone().into_iter().enumerate() {
            // The variables of all the procedures can number the square of the size of the tree.
            self.cx.charge(size_of_val(&*self.visible));
            self.cx.check_room(0)?;
            let keep = self.tree.add(Expression::Keep((*self.visible).into()));
            let body = Expression::Body([keep, clause.body].map(Statement::run).into());
            self.tree[lambda].clauses[index].body = self.tree.add(body);
            self.reveal(clause.parameters);
            self.visit(clause.body)?;
            self.visible.truncate(outer);
        }
        Ok(())
    }

    fn visit_each(&mut self, nodes: &[NodeId]) -> Outcome<'gc, ()> {
        nodes.iter().try_for_each(|&node| self.visit(node))
    }

    fn visit(&mut self, node: NodeId) -> Outcome<'gc, ()> {
        let outer = self.visible.len();
        deep(|| match self.tree[node].expression.clone() {
            Expression::Constant(_)
            | Expression::Local(_)
            | Expression::LocalCell(_)
            | Expression::Global(_)
            | Expression::Keep(_) => Ok(()),
            Expression::SetLocal(_, value) | Expression::SetGlobal(_, value) => self.visit(value),
            Expression::If(test, then, otherwise) => self.visit_each(&[test, then, otherwise]),
            Expression::And(parts) | Expression::Or(parts) | Expression::Call(parts, _) => {
                self.visit_each(&parts)
            }
            Expression::Let(bindings, body) => {
                let (variables, inits): (Vec<_>, Vec<_>) = bindings.into_iter().unzip();
                self.visit_each(&inits)?;
                self.reveal(variables);
                self.visit(body)
            }
            Expression::Body(statements) => self.body(&statements),
            Expression::Lambda(lambda) => self.lambda(lambda),
        })?;
        self.visible.truncate(outer);
        Ok(())
    }

    fn body(&mut self, statements: &[Statement]) -> Outcome<'gc, ()> {
        let defined = |tree: &Tree<'gc>, statement: &Statement, is_sequential: bool| {
            let variable = statement.defines;
            variable.filter(|&variable| tree[variable].is_sequential == is_sequential)
        };
        for statement in statements {
            self.reveal(defined(self.tree, statement, false));
        }
        for statement in statements {
            self.visit(statement.value)?;
            self.reveal(defined(self.tree, statement, true));
        }
        Ok(())
    }
}

//! The helpers with which special forms build the core tree.
//!
//! A form never expands its own subexpressions. It calls `later` or one of its variants, which
//! returns a placeholder node at once and queues a task to fill it.

use gc_arena::Gc;

use super::Expander;
use crate::heap::syntax::{
    Binding, Block, BodyScan, Clause, Expression, Hole, Lambda, Node, NodeId, Scope, Statement,
    Syntax, Task, VariableId,
};
use crate::heap::{GcValue, Outcome, Symbol, Throw};

impl Hole<'_> {
    pub(super) fn new(node: NodeId) -> Self {
        Self {
            node,
            name: None,

            in_body: None,
        }
    }
}

impl<'gc> Expander<'_, 'gc> {
    pub(super) fn node(&mut self, expression: Expression<'gc>) -> NodeId {
        self.work.tree.add(expression)
    }

    pub(super) fn node_at(&mut self, syntax: Syntax<'gc>, expression: Expression<'gc>) -> NodeId {
        self.work.tree.add_node(Node {
            expression,
            place: syntax.place,
        })
    }

    pub(super) fn fill(&mut self, node: NodeId, expression: Expression<'gc>) {
        self.work.tree[node].expression = expression;
    }

    pub(super) fn constant(&mut self, value: GcValue<'gc>) -> NodeId {
        self.node(Expression::Constant(value))
    }

    pub(super) fn void(&mut self) -> NodeId {
        self.constant(GcValue::VOID)
    }

    /// Makes a call of the builtin or prelude procedure `key`, which no redefinition can affect.
    pub(super) fn system_call(&mut self, key: &str, operands: &[NodeId]) -> Expression<'gc> {
        let operator = self.constant(self.cx.system(key));
        Expression::Call([&[operator], operands].concat().into(), None)
    }

    pub(super) fn system_node(
        &mut self,
        syntax: Syntax<'gc>,
        key: &str,
        operands: &[NodeId],
    ) -> NodeId {
        let call = self.system_call(key, operands);
        self.node_at(syntax, call)
    }

    /// Queues `syntax` for expansion, and returns the node that it will fill.
    pub(super) fn later(&mut self, syntax: Syntax<'gc>) -> NodeId {
        self.later_with(syntax, |hole| hole)
    }

    pub(super) fn later_with(
        &mut self,
        syntax: Syntax<'gc>,
        adjust: impl FnOnce(Hole<'gc>) -> Hole<'gc>,
    ) -> NodeId {
        let node = self.node_at(syntax, Expression::Constant(GcValue::VOID));
        self.work
            .tasks
            .push(Task::Expression(syntax, adjust(Hole::new(node))));
        node
    }

    pub(super) fn later_each(&mut self, forms: &[Syntax<'gc>]) -> Vec<NodeId> {
        forms.iter().map(|&form| self.later(form)).collect()
    }

    /// Queues `forms` as a body in the scope of `outer`, and returns the node that it will fill.
    pub(super) fn later_body(&mut self, outer: Syntax<'gc>, forms: &[Syntax<'gc>]) -> NodeId {
        let node = self.node_at(outer, Expression::Constant(GcValue::VOID));
        self.work
            .tasks
            .push(Task::Body(BodyScan::new(node, outer, forms)));
        node
    }

    /// Like `later_body`, where the form around the body has just bound variables in the scope of `inner`.
    pub(super) fn later_body_of(
        &mut self,
        inner: Syntax<'gc>,
        variables: &[VariableId],
        forms: &[Syntax<'gc>],
    ) -> NodeId {
        let node = self.later_body(inner, forms);
        if let Some(Task::Body(scan)) = self.work.tasks.last_mut() {
            scan.parameters = inner.scope.block().filter(|_| !variables.is_empty());
        }
        node
    }

    /// Like `later_body`, for forms such as `begin` and `when`, in which a definition at the top
    /// level defines a global.
    pub(super) fn later_sequence(&mut self, outer: Syntax<'gc>, forms: &[Syntax<'gc>]) -> NodeId {
        match (forms, outer.scope) {
            (&[only], _) => self.later(only.within(outer.scope)),
            (_, Scope::Local(_)) => self.later_body(outer, forms),
            (_, Scope::Global(_)) => {
                let nodes = self.later_each(forms);
                let sequence = self.sequence(nodes.into_iter().map(Statement::run).collect());
                self.node_at(outer, sequence)
            }
        }
    }

    /// Makes an expression that runs `statements`. Its value is that of the last one, or void if
    /// that is a definition.
    pub(super) fn sequence(&mut self, mut statements: Vec<Statement>) -> Expression<'gc> {
        if statements.last().is_none_or(|last| last.defines.is_some()) {
            statements.push(Statement::run(self.void()));
        }
        Expression::Body(statements.into())
    }

    pub(super) fn new_variable(&mut self, name: Symbol<'gc>) -> VariableId {
        if let Some(listing) = &mut self.work.listing {
            listing.variables.insert(name);
        }
        self.work.tree.new_variable(name.plain())
    }

    /// Makes a variable that no identifier refers to. `purpose` serves as its name.
    pub(super) fn temporary(&mut self, purpose: &str) -> VariableId {
        let variable = self.work.tree.new_variable(self.cx.intern(purpose));
        self.work.tree[variable].is_hidden = true;
        variable
    }

    /// Makes `name` mean `variable` in `block`.
    pub(super) fn bind(
        &mut self,
        block: Gc<'gc, Block<'gc>>,
        name: Symbol<'gc>,
        variable: VariableId,
    ) {
        Block::bind(
            self.cx,
            block,
            name,
            Binding::Variable(self.work.tree[variable].key),
        );
    }

    /// Binds `names` to new variables. Returns `outer` with the scope that has them, and the
    /// variables.
    pub(super) fn open_scope(
        &mut self,
        outer: Syntax<'gc>,
        names: &[Symbol<'gc>],
    ) -> Outcome<'gc, (Syntax<'gc>, Vec<VariableId>)> {
        if names.is_empty() && outer.scope.block().is_some() {
            return Ok((outer, Vec::new()));
        }
        let block = outer.scope.extend(self.cx);
        let mut variables = Vec::with_capacity(names.len());
        for &name in names {
            if block.get(name).is_some() {
                return Err(Throw::syntax(
                    "the same name is bound twice:",
                    &[name.into()],
                ));
            }
            let variable = self.new_variable(name);
            self.bind(block, name, variable);
            variables.push(variable);
        }
        Ok((outer.within(Scope::Local(block)), variables))
    }

    /// Builds `(letrec ((procedure (lambda clause))) (procedure . operands))`.
    pub(super) fn call_of_recursive(
        &mut self,
        syntax: Syntax<'gc>,
        procedure: VariableId,
        clause: Clause,
        operands: &[NodeId],
    ) -> Expression<'gc> {
        let tree = &mut self.work.tree;
        tree[procedure].names_procedure = true;
        let lambda = tree.add_lambda(Lambda::new(Some(tree[procedure].name), vec![clause]));
        let lambda = self.node_at(syntax, Expression::Lambda(lambda));
        let call = self.local_call(syntax, procedure, operands);
        Expression::Body([Statement::define(procedure, lambda), Statement::run(call)].into())
    }

    pub(super) fn local_call(
        &mut self,
        syntax: Syntax<'gc>,
        procedure: VariableId,
        operands: &[NodeId],
    ) -> NodeId {
        let operator = self.node(Expression::Local(procedure));
        self.node_at(
            syntax,
            Expression::Call([&[operator], operands].concat().into(), None),
        )
    }
}

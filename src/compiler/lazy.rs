//! Implements `--lazy`, which is call by need, by rewriting the tree.
//!
//! An operand of a call that the program wrote becomes a hidden promise, and a parameter is forced
//! where it is read. Eva's own procedures never see such a promise: a call that is known to be of
//! one is left alone, and any other operator passes through `%strict`, which wraps them.

use crate::heap::Context;
use crate::heap::syntax::{
    Assumption, Clause, Expression, Lambda, LambdaId, Node, NodeId, Openness, SiteKind, Work,
};

pub(super) fn delay_arguments<'gc>(cx: Context<'gc>, work: &mut Work<'gc>) {
    let nodes = work.tree.node_ids();
    let mut rewriter = Rewriter {
        cx,
        is_passed_on: vec![false; nodes.len()],
        has_frames: work
            .tree
            .sites
            .iter()
            .any(|site| matches!(site.kind, SiteKind::Frame)),
        work,
    };
    rewriter.delay_parameters();
    nodes.clone().for_each(|node| rewriter.delay_operands(node));
    nodes.for_each(|node| rewriter.force_reference(node));
}

struct Rewriter<'a, 'gc> {
    cx: Context<'gc>,
    work: &'a mut Work<'gc>,
    /// For each node, whether it is an operand or its value is unused. A promise there is not forced.
    is_passed_on: Vec<bool>,
    /// The tree captures a frame, through which `eval` may assign any variable.
    has_frames: bool,
}

impl<'gc> Rewriter<'_, 'gc> {
    fn node(&mut self, expression: Expression<'gc>) -> NodeId {
        self.work.tree.add(expression)
    }

    fn system_call(&mut self, key: &str, operand: NodeId) -> NodeId {
        let operator = self.node(Expression::Constant(self.cx.system(key)));
        let expression = Expression::Call([operator, operand].into(), None);
        let place = self.work.tree[operand].place;
        self.work.tree.add_node(Node { expression, place })
    }

    fn promise(&mut self, body: NodeId) -> NodeId {
        let clauses = vec![Clause {
            parameters: Vec::new(),
            variadic: false,
            body,
        }];
        let lambda = self.work.tree.add_lambda(Lambda {
            is_delayed_operand: true,
            ..Lambda::new(None, clauses)
        });
        let thunk = self.node(Expression::Lambda(lambda));
        self.system_call("%delay-argument", thunk)
    }

    /// Marks each parameter as one that may hold a promise. A rest list is forced as a whole, when it
    /// is first needed.
    fn delay_parameters(&mut self) {
        for lambda in (0..self.work.tree.lambdas.len() as u32).map(LambdaId) {
            let mut clauses = std::mem::take(&mut self.work.tree[lambda].clauses);
            for clause in &mut clauses {
                clause
                    .parameters
                    .iter()
                    .for_each(|&parameter| self.work.tree[parameter].delayed = true);
                if let Some(rest) = clause.parameters.last_mut().filter(|_| clause.variadic) {
                    let name = self.work.tree[*rest].name;
                    let promises = self.work.tree.new_variable(name);
                    let list = self.node(Expression::Local(promises));
                    let values = self.system_call("%need-each", list);
                    let binding = (std::mem::replace(rest, promises), self.promise(values));
                    clause.body = self.node(Expression::Let([binding].into(), clause.body));
                }
            }
            self.work.tree[lambda].clauses = clauses;
        }
    }

    fn delay_operands(&mut self, node: NodeId) {
        let tree = &self.work.tree;
        let (mut parts, site) = match &tree[node].expression {
            Expression::Call(parts, site @ Some(_)) => (parts.clone(), *site),
            // This is the first call of a named `let`, whose inits are operands too.
            Expression::Call(parts, None)
                if let Expression::Local(callee) = tree[parts[0]].expression
                    && tree[callee].names_procedure
                    && !tree[callee].is_hidden =>
            {
                (parts.clone(), None)
            }
            Expression::Body(statements) => {
                let discarded = statements[..statements.len() - 1]
                    .iter()
                    .filter(|statement| statement.defines.is_none());
                return discarded
                    .for_each(|statement| self.is_passed_on[statement.value.index()] = true);
            }
            _ => return,
        };
        match self.work.tree[parts[0]].expression {
            Expression::Constant(operator) if operator.is_strict() => return,
            Expression::Global(global)
                if let Some(operator) = global.stable_value()
                    && operator.is_strict() =>
            {
                return self.work.assume(global, Assumption::Is(operator));
            }
            Expression::Lambda(_) => {}
            Expression::Local(variable)
                if self.work.tree[variable].names_procedure
                    && !self.work.tree[variable].assigned
                    && !self.has_frames => {}
            ref operator => {
                if let (Expression::Local(_), Some(site)) = (operator, site)
                    && !self.work.tree[site].is_open()
                {
                    self.work.tree[site].openness.set(Openness::Open);
                }
                parts[0] = self.system_call("%strict", parts[0]);
            }
        }
        for operand in &mut parts[1..] {
            match self.work.tree[*operand].expression {
                Expression::Constant(_) | Expression::Lambda(_) => {}
                Expression::Local(variable) if self.work.tree[variable].delayed => {
                    self.is_passed_on[operand.index()] = true
                }
                _ => *operand = self.promise(*operand),
            }
        }
        self.work.tree[node].expression = Expression::Call(parts, site);
    }

    fn force_reference(&mut self, node: NodeId) {
        let tree = &self.work.tree;
        let may_be_promise = match &tree[node].expression {
            Expression::Local(variable) => tree[*variable].delayed,
            Expression::Constant(value) => value.as_argument_promise().is_some(),
            Expression::Call(parts, None) => {
                matches!(tree[parts[0]].expression, Expression::Constant(operator) if operator == self.cx.system("%cell-ref"))
            }
            _ => false,
        };
        if may_be_promise && !self.is_passed_on[node.index()] {
            let reference = Node {
                expression: tree[node].expression.clone(),
                place: tree[node].place,
            };
            let reference = self.work.tree.add_node(reference);
            let forced = self.system_call("%need", reference);
            self.work.tree[node].expression = self.work.tree[forced].expression.clone();
        }
    }
}

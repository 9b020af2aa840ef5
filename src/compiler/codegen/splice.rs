//! Putting the body of a small procedure in place of its call.
//!
//! The body makes no closure and has no open call, so the layout of closures stays the same whether
//! or not it is spliced. A change to the procedure, or to what it mentions, makes the code stale.

use gc_arena::Gc;

use super::{Generator, Target};
use crate::compiler::analysis::Storage;
use crate::heap::GcValue;
use crate::heap::syntax::{
    Clause, Expression, Lambda, LambdaId, NodeId, Openness, Tree, Unit, VariableId,
};

/// How many nodes a small procedure has at most.
const MAX_NODES: usize = 32;
/// How many splices may be inside each other. Code grows by a power of this.
const MAX_NESTING: usize = 3;
/// How many instructions a procedure may have before it gets no more splices.
const MAX_INSTRUCTIONS: usize = 2000;

#[derive(Clone, Copy)]
pub(super) struct Small<'gc> {
    unit: Gc<'gc, Unit<'gc>>,
    tree: &'gc Tree<'gc>,
    lambda: LambdaId,
}

impl<'gc> Small<'gc> {
    fn new(unit: Gc<'gc, Unit<'gc>>, lambda: LambdaId) -> Option<Self> {
        Some(Self {
            unit,
            tree: unit.as_ref().tree.as_ref()?,
            lambda,
        })
    }

    fn is(&self, unit: Gc<'gc, Unit<'gc>>, lambda: LambdaId) -> bool {
        Gc::ptr_eq(self.unit, unit) && self.lambda == lambda
    }
}

/// Walks a body, to see that it is small and plain.
struct Inspector<'a, 'gc, F> {
    tree: &'a Tree<'gc>,
    nodes_left: usize,
    bound: Vec<VariableId>,
    /// Whether the caller has a variable that the body does not bind.
    is_at_hand: F,
}

impl<F: Fn(VariableId) -> bool> Inspector<'_, '_, F> {
    fn bind(&mut self, variable: VariableId) -> bool {
        self.bound.push(variable);
        !self.tree[variable].assigned
    }

    fn has(&self, variable: VariableId) -> bool {
        self.bound.contains(&variable) || (self.is_at_hand)(variable)
    }

    fn accepts_each(&mut self, nodes: &[NodeId]) -> bool {
        nodes.iter().all(|&node| self.accepts(node))
    }

    fn accepts(&mut self, node: NodeId) -> bool {
        let Some(nodes_left) = self.nodes_left.checked_sub(1) else {
            return false;
        };
        self.nodes_left = nodes_left;
        let tree = self.tree;
        match &tree[node].expression {
            Expression::Constant(_) | Expression::Global(_) => true,
            &Expression::Local(variable) => self.has(variable),
            &Expression::SetLocal(variable, value) => self.has(variable) && self.accepts(value),
            &Expression::SetGlobal(_, value) => self.accepts(value),
            Expression::LocalCell(_) | Expression::Lambda(_) => false,
            &Expression::If(test, then, otherwise) => self.accepts_each(&[test, then, otherwise]),
            Expression::And(operands) | Expression::Or(operands) => self.accepts_each(operands),
            Expression::Let(bindings, body) => {
                bindings
                    .iter()
                    .all(|&(variable, init)| self.accepts(init) && self.bind(variable))
                    && self.accepts(*body)
            }
            Expression::Body(statements) => statements.iter().all(|statement| {
                self.accepts(statement.value)
                    && statement.defines.is_none_or(|variable| self.bind(variable))
            }),
            Expression::Call(parts, site) => {
                let is_closed = match tree[parts[0]].expression {
                    Expression::Global(global) => {
                        global.stable_value().is_some_and(GcValue::is_procedure)
                    }
                    _ => site.is_none_or(|site| tree[site].openness.get() == Openness::Known),
                };
                is_closed && self.accepts_each(parts)
            }
        }
    }
}

impl<'a, 'gc> Generator<'a, 'gc> {
    pub(super) fn small_callee(&self, parts: &[NodeId]) -> Option<Small<'gc>> {
        if self.splicing.len() >= MAX_NESTING
            || self.out.pc().index() > MAX_INSTRUCTIONS
            || self.out.is_far
        {
            return None;
        }
        let (unit, count) = (self.program.unit, parts.len() - 1);
        if let Expression::Local(variable) = self.tree[parts[0]].expression {
            let (Storage::Closure(lambda) | Storage::Constant(lambda)) =
                self.analysis.storage(variable)
            else {
                return None;
            };
            let is_at_hand = |other| {
                self.locations.contains_key(&other)
                    || matches!(self.analysis.storage(other), Storage::Constant(_))
            };
            return Small::new(unit, lambda)
                .filter(|small| self.is_spliceable(small, count, is_at_hand));
        }
        // Code that is running keeps its splices, which a program that redefines as it runs would notice.
        if unit.is_builtin
            || unit.runs_once
            || ["eval", "load"]
                .iter()
                .any(|key| self.program.cx.is_in_use(key))
        {
            return None;
        }
        self.rely_on(parts[0], |callee| {
            let code = callee.as_closure()?.code();
            let is_plain = code.lambda == LambdaId::ROOT
                && !code.unit.is_builtin
                && code.unit.is_current()
                && code.unit.relies_on_stable_globals();
            Small::new(code.unit, code.lambda).filter(|small| {
                is_plain
                    && !Gc::ptr_eq(small.unit, unit)
                    && self.is_spliceable(small, count, |_| false)
            })
        })
    }

    fn is_spliceable(
        &self,
        small: &Small<'gc>,
        count: usize,
        is_at_hand: impl Fn(VariableId) -> bool,
    ) -> bool {
        let [
            Clause {
                parameters,
                variadic: false,
                body,
            },
        ] = &small.tree[small.lambda].clauses[..]
        else {
            return false;
        };
        let is_recursive = small.is(self.program.unit, self.lambda)
            || self
                .splicing
                .iter()
                .any(|outer| outer.is(small.unit, small.lambda));
        let mut inspector = Inspector {
            tree: small.tree,
            nodes_left: MAX_NODES,
            bound: Vec::new(),
            is_at_hand,
        };
        !is_recursive
            && parameters.len() == count
            && count <= MAX_NODES
            && parameters
                .iter()
                .all(|&parameter| inspector.bind(parameter))
            && inspector.accepts(*body)
    }

    pub(super) fn splice(
        &mut self,
        call: NodeId,
        small: Small<'gc>,
        operands: &[NodeId],
        target: Target,
    ) {
        let slots: Vec<_> = operands
            .iter()
            .map(|&operand| self.operand(operand))
            .collect();
        let Lambda { name, clauses } = &small.tree[small.lambda];
        let is_tail = target == Target::Return
            && !(self.program.unit.keeps_frame && self.lambda == LambdaId::ROOT);
        self.out.begin_splice(*name, self.tree[call].place, is_tail);
        self.splicing.push(small);
        let outer = (!std::ptr::eq(small.tree, self.tree)).then(|| {
            self.borrow_globals(small.unit);
            let (tree, analysis) = (self.tree, self.analysis);
            (self.tree, self.analysis) = (small.tree, &self.program.plain_analysis);
            (tree, analysis, std::mem::take(&mut self.locations))
        });
        self.scoped(|generator| {
            clauses[0]
                .parameters
                .iter()
                .zip(slots)
                .for_each(|(&parameter, slot)| generator.bind(parameter, slot));
            generator.expression(clauses[0].body, target);
        });
        if let Some(outer) = outer {
            (self.tree, self.analysis, self.locations) = outer;
        }
        self.splicing.pop();
        self.out.end_splice();
    }

    fn borrow_globals(&self, unit: Gc<'gc, Unit<'gc>>) {
        unit.watch_globals();
        self.program
            .borrowed_globals
            .borrow_mut()
            .extend(unit.assumptions.iter().map(|&(global, _)| global));
    }
}

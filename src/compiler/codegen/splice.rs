//! Puts the body of a small procedure in place of its call.
//!
//! The body makes no closure and has no open call, so the layout of closures stays the same whether
//! or not it is spliced. A change to the procedure, or to what it mentions, makes the code stale.

use gc_arena::Gc;

use super::{Generator, Target};
use crate::bytecode::{FrameLocation, Instruction};
use crate::compiler::analysis::Storage;
use crate::compiler::exposure::Kept;

use crate::heap::syntax::{
    Assumption, Clause, Expression, Lambda, LambdaId, NodeId, Openness, SiteKind, Tree, Unit,
    VariableId,
};
use crate::heap::{Global, InlinedOperand, Splice};

/// How many nodes a small procedure has at most.
const MAX_NODES: usize = 32;
/// How many splices may be inside each other. The code can grow exponentially with this.
const MAX_NESTING: usize = 3;
/// How many instructions a procedure may have before it gets no more splices.
const MAX_INSTRUCTIONS: usize = 2000;

/// A procedure that may be spliced.
#[derive(Clone, Copy)]
pub(super) struct Small<'a, 'gc> {
    unit: Gc<'gc, Unit<'gc>>,
    tree: &'a Tree<'gc>,
    lambda: LambdaId,
}

impl<'gc> Small<'_, 'gc> {
    fn is(&self, unit: Gc<'gc, Unit<'gc>>, lambda: LambdaId) -> bool {
        Gc::ptr_eq(self.unit, unit) && self.lambda == lambda
    }
}

/// Walks a procedure's body, to see that it is small, makes no closure and can meet no macro.
struct Inspector<'a, 'gc, F> {
    tree: &'a Tree<'gc>,
    /// What the calls keep, if the body is in the tree that is being compiled.
    kept: Option<&'a Kept<'gc>>,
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
            Expression::LocalCell(_) | Expression::Lambda(_) | Expression::Keep(_) => false,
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
                let is_kept = self
                    .kept
                    .zip(*site)
                    .is_some_and(|(kept, site)| kept.call(site).is_some());
                let site = site.map(|site| &tree[site]);
                let is_closed = match site.map(|site| (site.kind, site.openness.get())) {
                    _ if is_kept => false,
                    None => true,
                    Some((SiteKind::Frame, _) | (_, Openness::Foreseen)) => false,
                    Some((kind, openness)) => match tree[parts[kind.checked_part()]].expression {
                        Expression::Global(global) => global
                            .stable_value()
                            .is_some_and(|value| value.is_procedure() && !value.takes_scope()),
                        _ => openness == Openness::Known,
                    },
                };
                is_closed && self.accepts_each(parts)
            }
        }
    }
}

impl<'a, 'gc> Generator<'a, 'gc> {
    pub(super) fn small_callee(&self, parts: &[NodeId]) -> Option<Small<'a, 'gc>> {
        if self.splicing.len() >= MAX_NESTING
            || self.out.pc().index() > MAX_INSTRUCTIONS
            || self.out.is_far
            || self.program.shows_calls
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
            let tree = self.tree;
            return Some(Small { unit, tree, lambda })
                .filter(|small| self.is_spliceable(small, count, is_at_hand));
        }
        if unit.is_builtin || unit.runs_once {
            return None;
        }
        self.rely_on(parts[0], |callee| {
            let code = callee.as_closure()?.code();
            let is_plain =
                code.lambda == LambdaId::ROOT && !code.unit.is_builtin && code.unit.is_current();
            let small = Small {
                unit: code.unit,
                tree: code.unit.as_ref().tree.as_ref()?,
                lambda: code.lambda,
            };
            Some(small).filter(|small| {
                is_plain
                    && !Gc::ptr_eq(small.unit, unit)
                    && self.is_spliceable(small, count, |_| false)
            })
        })
    }

    fn is_spliceable(
        &self,
        small: &Small<'a, 'gc>,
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
            kept: std::ptr::eq(small.tree, self.program.tree).then_some(self.program.kept),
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
        small: Small<'a, 'gc>,
        operands: &[NodeId],
        target: Target,
    ) {
        let start = self.out.pc();
        let slots: Vec<_> = operands
            .iter()
            .map(|&operand| {
                self.lasting_register_of(operand)
                    .unwrap_or_else(|| self.fresh(operand))
            })
            .collect();
        let global = self.changeable_callee(call);
        if global.is_some() {
            // A patch needs all of the operands, even those that this body ignores.
            slots
                .iter()
                .for_each(|&slot| self.out.keep(FrameLocation::Register(slot)));
            self.out.fixed_pc();
        }
        let evaluation = start..self.out.pc();
        let Lambda { name, clauses, .. } = &small.tree[small.lambda];
        let is_tail = target == Target::Return
            && !(self.program.unit.keeps_frame && self.lambda == LambdaId::ROOT);
        self.out.begin_splice(Splice {
            name: *name,
            unit: small.unit,
            lambda: small.lambda,
            place: self.tree[call].place,
            is_tail,
            outer: None,
        });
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
                .zip(slots.iter().copied())
                .for_each(|(&parameter, slot)| generator.bind(parameter, slot));
            generator.expression(clauses[0].body, target);
        });
        if let Some(outer) = outer {
            (self.tree, self.analysis, self.locations) = outer;
        }
        self.splicing.pop();
        self.out.end_splice();
        let Some(global) = global else { return };
        if self.out.pc() == evaluation.end {
            // A patch needs an instruction to replace, so a body with none gets one that does nothing.
            let spare = self.out.allocate();
            self.out
                .write(spare, |dst| Instruction::Integer { dst, value: 0 });
        }
        self.out.fixed_pc();
        let first = self.out.inlined_operands.len();
        self.out
            .inlined_operands
            .extend(slots.into_iter().map(InlinedOperand::Register));
        self.out.spliced_calls.push(self.out.inlined_calls.len());
        self.out.record_inlined(
            global,
            evaluation,
            first,
            target.sequel(),
            self.tree[call].place,
        );
        if let Some(record) = self.out.inlined_calls.last_mut() {
            record.body = Some(small.unit);
        }
    }

    fn borrow_globals(&self, unit: Gc<'gc, Unit<'gc>>) {
        unit.watch_globals();
        for &(global, assumption) in &unit.assumptions {
            if let Assumption::Is(_) = assumption {
                Global::inline(global);
            }
        }
        self.program
            .borrowed_globals
            .borrow_mut()
            .extend(unit.assumptions.iter().map(|&(global, _)| global));
    }
}

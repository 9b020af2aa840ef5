//! Emits the code for each kind of expression, and delivers its value to its `Target`.

use super::{Generator, Target};
use crate::bytecode::{Instruction, Slot};
use crate::compiler::analysis::Storage;
use crate::deep::deep;
use crate::heap::syntax::{Expression, LambdaId, NodeId, Statement};
use crate::heap::{GcValue, Landing};

impl<'gc> Generator<'_, 'gc> {
    pub(super) fn expression(&mut self, node: NodeId, target: Target) {
        deep(|| {
            self.scoped(|generator| match generator.analysis.loops_at(node) {
                [] => generator.plain_expression(node, target),
                loops => generator.with_loops(node, loops, target),
            });
        });
    }

    /// Evaluates `node` into a new register.
    pub(super) fn fresh(&mut self, node: NodeId) -> Slot {
        let slot = self.out.allocate();
        self.expression(node, Target::Register(slot));
        self.note_evaluated(node, slot)
    }

    fn note_evaluated(&mut self, node: NodeId, slot: Slot) -> Slot {
        self.evaluated.push((node, slot, self.out.pc()));
        slot
    }

    /// Returns a register with the value of `node`, which is its variable's own if that will do.
    pub(super) fn operand(&mut self, node: NodeId) -> Slot {
        match self.register_of(node) {
            Some(slot) => self.note_evaluated(node, slot),
            None => self.fresh(node),
        }
    }

    /// Emits `node`, and then the `loops` that it jumps to.
    ///
    /// ```text
    ///       node; jump end
    /// head: the loop's body; jump end
    /// end:
    /// ```
    fn with_loops(&mut self, node: NodeId, loops: &[LambdaId], target: Target) {
        let clause = |lambda: LambdaId| &self.tree[lambda].clauses[0];
        let heads: Vec<_> = loops
            .iter()
            .map(|&lambda| self.loop_head(lambda, clause(lambda)))
            .collect();
        self.scoped(|generator| generator.plain_expression(node, target));
        let end = self.out.new_label();
        for (&lambda, head) in loops.iter().zip(heads) {
            self.out.jump(end);
            self.loop_body(head, clause(lambda), target);
        }
        self.plain = Default::default();
        self.out.place(end);
    }

    fn plain_expression(&mut self, node: NodeId, target: Target) {
        let place = self.tree[node].place;
        match &self.tree[node].expression {
            &Expression::Constant(value) => self.deliver_constant(value, target),
            _ if let Some(slot) = self.register_of(node) => self.deliver(slot, target),
            Expression::Local(_)
            | Expression::LocalCell(_)
            | Expression::Global(_)
            | Expression::Lambda(_) => {
                let slot = self.register_for(target);
                self.load_atom(node, slot);
                self.deliver(slot, target);
            }
            &Expression::SetLocal(variable, value) => {
                self.assign(variable, value, place);
                self.deliver_constant(GcValue::VOID, target);
            }
            &Expression::SetGlobal(global, value) => {
                let slot = self.operand(value);
                let ([src], global) = (self.out.sources([slot]), self.out.global(global));
                self.out.mark(place, None);
                self.out.emit(Instruction::SetGlobal { src, global });
                self.deliver_constant(GcValue::VOID, target);
            }
            &Expression::If(test, then, otherwise) => {
                let (when_false, end) = (self.out.new_label(), self.out.new_label());
                self.expression(test, Target::Branch(false, when_false));
                let after_test = self.plain;
                self.expression(then, target);
                let after_then = std::mem::replace(&mut self.plain, after_test);
                if target != Target::Discard
                    || !matches!(self.tree[otherwise].expression, Expression::Constant(_))
                {
                    self.out.jump(end);
                }
                self.out.place(when_false);
                self.expression(otherwise, target);
                self.plain.join(after_then);
                self.out.place(end);
            }
            Expression::And(operands) => self.connective(operands, false, target),
            Expression::Or(operands) => self.connective(operands, true, target),
            Expression::Let(bindings, body) => {
                self.define_together(bindings);
                self.expression(*body, target);
            }
            Expression::Body(statements) => self.body(statements, target),
            Expression::Keep(variables) => self.keep(variables),
            Expression::Call(parts, site) => self.call(node, parts, *site, target),
        }
    }

    /// Puts the value of `node` in `slot`, if it has no parts to evaluate.
    pub(super) fn load_atom(&mut self, node: NodeId, slot: Slot) -> Option<()> {
        let place = self.tree[node].place;
        match self.tree[node].expression {
            Expression::Constant(value) => self.out.load_constant(slot, value),
            Expression::Local(variable) => self.load_variable(variable, slot, place),
            Expression::LocalCell(variable) => self.load_content(variable, slot),
            Expression::Global(global) => {
                let global = self.out.global(global);
                self.out.mark(place, None);
                self.out
                    .write(slot, |dst| Instruction::Global { dst, global });
            }
            Expression::Lambda(lambda) => _ = self.closure(lambda, slot),
            _ => return None,
        }
        Some(())
    }

    pub(super) fn register_for(&mut self, target: Target) -> Slot {
        match target {
            Target::Register(slot) => slot,
            _ => self.out.allocate(),
        }
    }

    pub(super) fn deliver(&mut self, slot: Slot, target: Target) {
        match target {
            Target::Discard => {}
            Target::Register(to) => self.out.copy(to, slot),
            Target::Return => {
                let [src] = self.out.sources([slot]);
                self.out.emit(Instruction::Return { src });
            }
            Target::Branch(when, label) => {
                let [src] = self.out.sources([slot]);
                self.out.emit(Instruction::Branch {
                    src,
                    when,
                    target: label.target(),
                });
            }
        }
    }

    pub(super) fn deliver_constant(&mut self, value: GcValue<'gc>, target: Target) {
        match target {
            Target::Branch(when, label) if when == value.is_true() => self.out.jump(label),
            Target::Branch(..) | Target::Discard => {}
            Target::Return => {
                let constant = self.out.constant(value);
                self.out.emit(Instruction::ReturnConstant { constant });
            }
            Target::Register(slot) => self.out.load_constant(slot, value),
        }
    }

    /// Emits an `and` or an `or`, which ends at the first operand whose truth is `decisive`.
    fn connective(&mut self, operands: &[NodeId], decisive: bool, target: Target) {
        let (end, last) = (self.out.new_label(), operands.len() - 1);
        // This labels the code that gives the boolean `decisive` itself, if any operand needs it.
        let mut decided = None;
        for &operand in &operands[..last] {
            match target {
                Target::Branch(when, _) if when == decisive => self.expression(operand, target),
                Target::Branch(..) | Target::Discard => {
                    self.expression(operand, Target::Branch(decisive, end))
                }
                _ if !decisive || self.is_predicate_call(operand) => {
                    let label = *decided.get_or_insert_with(|| self.out.new_label());
                    self.last_recorded = None;
                    self.expression(operand, Target::Branch(decisive, label));
                    if decisive {
                        self.record_as_alternative(operand, target, end.target());
                    }
                }
                Target::Register(slot) => {
                    self.expression(operand, target);
                    self.deliver(slot, Target::Branch(true, end));
                }
                Target::Return => self.scoped(|generator| {
                    let (slot, next) = (generator.operand(operand), generator.out.new_label());
                    generator.deliver(slot, Target::Branch(false, next));
                    generator.deliver(slot, target);
                    generator.out.place(next);
                }),
            }
        }
        self.expression(operands[last], target);
        if let Some(decided) = decided {
            self.out.jump(end);
            self.out.place(decided);
            self.deliver_constant(decisive.into(), target);
        }
        self.out.place(end);
    }

    /// Emits a body. A macro that arrives at a statement may make a definition, and its expansion then
    /// runs the rest of the body. So a body with such a statement has an end for it to return to.
    fn body(&mut self, statements: &[Statement], target: Target) {
        if !self.splicing.is_empty() {
            return self.statements(statements, target);
        }
        let sites =
            statements
                .iter()
                .filter_map(|statement| match self.tree[statement.value].expression {
                    Expression::Call(_, Some(site))
                        if self.tree[site].is_open() || self.program.kept.call(site).is_some() =>
                    {
                        Some(site)
                    }
                    _ => None,
                });
        let sites: Vec<_> = sites
            .filter(|&site| {
                self.tree[site]
                    .in_body
                    .is_some_and(|rest| !rest.forms.is_null())
            })
            .collect();
        if sites.is_empty() || target == Target::Return {
            self.body_landings
                .extend(sites.into_iter().map(|site| (site, Landing::Tail)));
            return self.statements(statements, target);
        }
        self.reclaim(target);
        let (result, end) = (self.out.allocate(), self.out.new_label());
        self.body_landings.extend(sites.into_iter().map(|site| {
            (
                site,
                Landing::At {
                    pc: end.target(),
                    result,
                },
            )
        }));
        let inner = if target == Target::Discard {
            target
        } else {
            Target::Register(result)
        };
        self.scoped(|generator| generator.statements(statements, inner));
        self.out.place(end);
        self.plain = Default::default();
        self.deliver(result, target);
    }

    /// Frees the target's register if it is the last taken, so that the result can start there.
    pub(super) fn reclaim(&mut self, target: Target) {
        if let Target::Register(slot) = target
            && slot.0 + 1 == self.out.top.0
        {
            self.out.top = slot;
        }
    }

    fn statements(&mut self, statements: &[Statement], target: Target) {
        for variable in statements.iter().filter_map(|statement| statement.defines) {
            if self.analysis.storage(variable) == Storage::EarlyCell {
                let slot = self.out.allocate();
                self.out.load_constant(slot, GcValue::UNBOUND);
                self.bind(variable, slot);
            }
        }
        for (index, statement) in statements.iter().enumerate() {
            if self.analysis.is_moved(statement) {
                continue;
            }
            self.make_needed(statement);
            match statement.defines {
                Some(variable) => self.define(variable, statement.value),
                None if index + 1 < statements.len() => {
                    self.expression(statement.value, Target::Discard)
                }
                None => self.expression(statement.value, target),
            }
        }
    }
}

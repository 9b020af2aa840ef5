//! Emits calls. A call becomes a jump, an inlined instruction or a spliced body where it can, and
//! otherwise puts its operator and operands in a run of registers. If the operator may be a macro, the
//! call checks it before it evaluates the operands.

use super::{Generator, LoopHead, Target};
use crate::bytecode::{
    Base, CaptureIndex, ConstantIndex, Dst, FrameLocation, GlobalIndex, Instruction, Slot, Src,
    WINDOW,
};
use crate::compiler::analysis::Storage;
use crate::heap::syntax::{Expression, LambdaId, NodeId, SiteId, SiteKind, VariableId};
use crate::heap::{CheckedCall, Closure, EnvironmentKind, GcValue, Landing, View};

/// Operands are moved straight to their parameters' registers only if there are at most this many,
/// because planning those moves takes quadratic time.
const MAX_PLANNED: usize = 10;
/// How deep an operand is searched for calls and for the registers that it reads.
const MAX_SEARCH: usize = 4;
/// The procedures of the prelude that call an argument in tail position, and that programs loop through.
const TAIL_CALLERS: &[&str] = &["call-with-values", "eval", "%guard", "%need"];
/// Those that may end in such a call, but that more often return or fail, and how many arguments they
/// need in order to make it.
const RARE_TAIL_CALLERS: &[(&str, usize)] = &[("any", 2), ("every", 2), ("hash-table-ref", 3)];

/// Where a call instruction can find its operator without a register of its own for it.
#[derive(Clone, Copy)]
enum Callee {
    Global(GlobalIndex),
    Constant(ConstantIndex),
    Capture(CaptureIndex),
    Register(Src),
}

impl Callee {
    fn call(self, base: Base, count: u8, is_tail: bool) -> Instruction {
        use Instruction::*;
        match (self, is_tail) {
            (Self::Global(global), false) => CallGlobal {
                base,
                count,
                global,
            },
            (Self::Global(global), true) => TailCallGlobal {
                base,
                count,
                global,
            },
            (Self::Constant(constant), false) => CallConstant {
                base,
                count,
                constant,
            },
            (Self::Constant(constant), true) => TailCallConstant {
                base,
                count,
                constant,
            },
            (Self::Capture(capture), false) => CallCapture {
                base,
                count,
                capture,
            },
            (Self::Capture(capture), true) => TailCallCapture {
                base,
                count,
                capture,
            },
            (Self::Register(src), false) => CallLocal { base, count, src },
            (Self::Register(src), true) => TailCallLocal { base, count, src },
        }
    }
}

impl<'gc> Generator<'_, 'gc> {
    pub(super) fn call(
        &mut self,
        node: NodeId,
        parts: &[NodeId],
        site: Option<SiteId>,
        target: Target,
    ) {
        let (operator, operands) = (parts[0], &parts[1..]);
        if let Some(head) = self.loop_called(operator, operands.len(), target) {
            self.pass(operands, head.first_parameter);
            return self.out.jump(head.label);
        }
        if let Some(inlined) = self.inlined(parts) {
            return self.inlined_call(node, inlined, operands, target);
        }
        if let Some(small) = self.small_callee(parts) {
            return self.splice(node, small, operands, target);
        }
        self.makes_calls = true;
        let is_tail = target == Target::Return && !self.keeps_frame_for(operator, operands.len());
        self.reclaim(target);
        let is_applied = site.is_some_and(|site| self.tree[site].kind == SiteKind::Apply)
            && self.value_of(operator).is_some_and(GcValue::is_apply);
        let site = site
            .filter(|&site| self.splicing.is_empty() && self.may_be_macro(parts, site, is_applied));
        let base = self.out.top;
        let is_near = base.index() + operands.len() < WINDOW;
        let (near_base, count) = (Base(base.0 as u8), operands.len() as u8);
        let is_in_place = is_tail
            && is_near
            && !(is_applied && site.is_some())
            && !self.out.is_far
            && !self.program.is_debuggable
            && self.passes_well_in_place(operands);
        let mut check = None;
        let instruction = match self
            .fixed_callee(operator, operands, site)
            .filter(|_| is_near)
        {
            Some(callee) if is_in_place && !matches!(callee, Callee::Register(Src(1..))) => {
                self.pass(operands, Slot(1));
                callee.call(Base(0), count, true)
            }
            _ if is_in_place => {
                self.out.reserve_below(Slot(u32::from(count) + 1));
                let callee = Callee::Register(Src(self.out.top.0 as u8));
                check = self.operator(node, operator, site, false);
                self.pass(operands, Slot(1));
                callee.call(Base(0), count, true)
            }
            Some(callee) => {
                self.out.allocate();
                self.push_operands(operands);
                callee.call(near_base, count, is_tail)
            }
            None => {
                let checked = usize::from(is_applied);
                self.push_operands(&parts[..checked]);
                check = self.operator(node, parts[checked], site, is_applied);
                self.push_operands(&parts[checked + 1..]);
                match (is_near, is_tail) {
                    (true, true) => Instruction::TailCall {
                        base: near_base,
                        count,
                    },
                    (true, false) => Instruction::Call {
                        base: near_base,
                        count,
                    },
                    (false, tail) => {
                        self.out.emit(Instruction::Integer {
                            dst: Dst(1),
                            value: operands.len() as i32,
                        });
                        Instruction::CallFar {
                            count: Src(1),
                            tail,
                            base,
                        }
                    }
                }
            }
        };
        self.out.mark(self.tree[node].place, None);

        self.out.emit(instruction);
        // A continuation that the call captures, or an expansion in its place, may make late cells.
        self.plain = Default::default();
        if let Some(check) = check {
            self.land(check, (!is_tail).then_some(base));
        }
        if !is_tail {
            self.deliver(base, target);
        }
    }

    /// Returns where to jump, if the call is of a loop or is a procedure's tail call of itself.
    fn loop_called(&self, operator: NodeId, count: usize, target: Target) -> Option<LoopHead> {
        let Expression::Local(variable) = self.tree[operator].expression else {
            return None;
        };
        let storage = self.analysis.storage(variable);
        let lambda = storage.lambda()?;
        let fits = matches!(&self.tree[lambda].clauses[..], [clause] if !clause.variadic && clause.parameters.len() == count);
        let is_jump = storage == Storage::Loop(lambda)
            || (lambda == self.lambda
                && target == Target::Return
                && fits
                && !self.program.shows_calls);
        is_jump.then(|| self.loops[&lambda])
    }

    /// Whether a call in tail position should keep the caller's frame all the same, so that an error in
    /// the callee has a place in the source. That is safe if the callee makes no tail call itself.
    /// For a debugger, the frame is also kept for those of Eva's procedures that may make one.
    fn keeps_frame_for(&self, operator: NodeId, count: usize) -> bool {
        let (unit, is_debuggable) = (self.program.unit, self.program.is_debuggable);
        let is_safe = |kind, name: &str| match kind {
            EnvironmentKind::System => {
                let makes_one = |&(own, needed)| own == name && count >= needed;
                !TAIL_CALLERS.contains(&name)
                    && (is_debuggable || !RARE_TAIL_CALLERS.iter().any(makes_one))
            }
            EnvironmentKind::BuiltinLibrary => is_debuggable,
            EnvironmentKind::TopLevel | EnvironmentKind::Closed => false,
        };
        let makes_no_tail_call = |callee: GcValue<'gc>| {
            matches!(callee.view(), View::Host(_))
                || callee.as_closure().map(Closure::code).is_some_and(|code| {
                    code.lambda == LambdaId::ROOT
                        && code
                            .name
                            .is_some_and(|name| is_safe(code.unit.environment.kind, name.name()))
                })
        };
        (unit.keeps_frame && self.lambda == LambdaId::ROOT)
            || (!unit.is_builtin
                && self
                    .rely_on(operator, |callee| makes_no_tail_call(callee).then_some(()))
                    .is_some())
    }

    /// The value that `node` has now, if it is a constant or a global.
    fn value_of(&self, node: NodeId) -> Option<GcValue<'gc>> {
        match self.tree[node].expression {
            Expression::Constant(value) => Some(value),
            Expression::Global(global) => Some(global.value()),
            _ => None,
        }
    }

    /// Whether the call of `parts` must check its operator, or the procedure that it applies.
    fn may_be_macro(&self, parts: &[NodeId], site: SiteId, is_applied: bool) -> bool {
        self.tree[site].is_open()
            || match self.tree[parts[usize::from(is_applied)]].expression {
                Expression::Local(variable) => self.analysis.storage(variable).is_cell(),
                Expression::Constant(_) | Expression::Lambda(_) => false,
                Expression::Global(global) if is_applied => global.value().takes_scope(),
                _ => true,
            }
    }

    /// Returns where the call instruction itself can find the operator, if reading it after the operands
    /// makes no difference.
    fn fixed_callee(
        &mut self,
        operator: NodeId,
        operands: &[NodeId],
        site: Option<SiteId>,
    ) -> Option<Callee> {
        match self.tree[operator].expression {
            Expression::Global(global) => {
                let is_settled = global.value().is_procedure()
                    && site.is_none_or(|site| {
                        !self.tree[site].is_open() && !global.value().takes_scope()
                    })
                    && operands
                        .iter()
                        .all(|&operand| self.is_harmless(operand, None, MAX_SEARCH));
                is_settled.then(|| Callee::Global(self.out.global(global)))
            }
            Expression::Constant(value) if site.is_none() => {
                Some(Callee::Constant(self.out.constant(value)))
            }
            Expression::Local(variable)
                if site.is_none() && !self.analysis.storage(variable).is_cell() =>
            {
                Some(match self.location(variable) {
                    FrameLocation::Register(slot) => {
                        Callee::Register(Src(slot.0.try_into().ok()?))
                    }
                    FrameLocation::Capture(capture) => Callee::Capture(capture),
                    FrameLocation::Constant(constant) => Callee::Constant(constant),
                })
            }
            _ => None,
        }
    }

    /// Evaluates the operator into a new register. If it may be a macro, checks it, and returns the
    /// index of the `CheckedCall`.
    fn operator(
        &mut self,
        call: NodeId,
        operator: NodeId,
        site: Option<SiteId>,
        is_applied: bool,
    ) -> Option<usize> {
        let Some(site) = site else {
            self.fresh(operator);
            return None;
        };
        let (slot, place) = (self.out.top, self.tree[call].place);
        let capture = match self.tree[operator].expression {
            Expression::Local(variable) if !self.analysis.storage(variable).is_cell() => {
                Some(self.location(variable))
            }
            _ => None,
        };
        let (check, place): (Box<dyn Fn(Dst) -> Instruction>, _) =
            match (&self.tree[operator].expression, capture) {
                (&Expression::Global(global), _) => {
                    let global = self.out.global(global);
                    (
                        Box::new(move |dst| Instruction::OperatorGlobal { dst, global }),
                        self.tree[operator].place,
                    )
                }
                (_, Some(FrameLocation::Capture(capture))) => (
                    Box::new(move |dst| Instruction::OperatorCapture { dst, capture }),
                    place,
                ),
                _ => {
                    let value = self.operand(operator);
                    let [src] = self.out.sources([value]);
                    (
                        Box::new(move |dst| Instruction::Operator { dst, src }),
                        place,
                    )
                }
            };
        self.out.reserve_below(Slot(slot.0 + 1));
        let kept = self.program.kept.call(site);
        self.keep(kept.map_or(&[], |call| &call.variables));
        let key = |variable: Option<VariableId>| Some(self.tree[variable?].key);
        self.checked_calls.push(CheckedCall {
            pc: self.out.pc(),
            site,
            landing: Landing::Tail,
            body_landing: None,
            is_applied,
            keeps_variables: kept.is_some(),
            shared_frame: kept.and_then(|call| key(call.shared_frame)),
            frame_cache: kept.and_then(|call| key(call.frame_cache)),
        });
        self.out.mark(place, None);
        self.out.write(slot, check);
        Some(self.checked_calls.len() - 1)
    }

    /// Notes that the checked call ends here, with its result in `result` unless it is a tail call.
    fn land(&mut self, check: usize, result: Option<Slot>) {
        let landing = result.map_or(Landing::Tail, |result| {
            let label = self.out.new_label();
            self.out.place(label);
            Landing::At {
                pc: label.target(),
                result,
            }
        });
        let call = &mut self.checked_calls[check];
        let is_last = self.tree[call.site]
            .in_body
            .is_some_and(|rest| rest.forms.is_null());
        call.landing = landing;
        call.body_landing = self
            .body_landings
            .get(&call.site)
            .copied()
            .or(is_last.then_some(landing));
    }

    /// Evaluates the operands into consecutive new registers.
    pub(super) fn push_operands(&mut self, operands: &[NodeId]) {
        operands.iter().for_each(|&operand| _ = self.fresh(operand));
    }

    /// Whether evaluating `node` surely runs no Scheme code, and does not read `register`.
    fn is_harmless(&self, node: NodeId, register: Option<Slot>, depth: usize) -> bool {
        match &self.tree[node].expression {
            Expression::Constant(_) | Expression::Global(_) => true,
            &Expression::Local(variable) => {
                register.is_none() || self.variable_register(variable) != register
            }
            &Expression::Lambda(lambda) => {
                let mut captures = self.analysis.layout(lambda).captures.iter();
                register.is_none()
                    || captures.all(|&variable| self.variable_register(variable) != register)
            }
            Expression::Call(parts, _) => {
                depth > 0
                    && parts.len() <= MAX_SEARCH
                    && self.inlined(parts).is_some()
                    && parts[1..]
                        .iter()
                        .all(|&operand| self.is_harmless(operand, register, depth - 1))
            }
            _ => false,
        }
    }

    /// Whether `register` can be overwritten before the `later` operands are evaluated.
    fn is_free_before(&self, register: Slot, later: &[NodeId]) -> bool {
        later.len() < MAX_PLANNED
            && later
                .iter()
                .all(|&operand| self.is_harmless(operand, Some(register), MAX_SEARCH))
    }

    /// Whether putting the operands straight into the parameters' registers saves moves.
    fn passes_well_in_place(&self, operands: &[NodeId]) -> bool {
        let saving = |(index, &operand): (usize, &NodeId)| {
            let register = Slot(index as u32 + 1);
            match self.register_of(operand) {
                Some(source) => i32::from(source == register),
                None if self.is_free_before(register, &operands[index + 1..])
                    && self.is_harmless(operand, None, MAX_SEARCH) =>
                {
                    0
                }
                None => -1,
            }
        };
        operands.len() <= MAX_PLANNED && operands.iter().enumerate().map(saving).sum::<i32>() >= 0
    }

    /// Evaluates the operands into the registers from `first` on. The operands may read those registers,
    /// so a value waits elsewhere until its register is no longer needed.
    fn pass(&mut self, operands: &[NodeId], first: Slot) {
        self.out
            .reserve_below(Slot(first.0 + operands.len() as u32));
        let is_planned = operands.len() <= MAX_PLANNED && !self.program.is_debuggable;
        let mut moves = Vec::<(Slot, Slot)>::new();
        for (index, &operand) in operands.iter().enumerate() {
            let to = Slot(first.0 + index as u32);
            if self.register_of(operand) == Some(to) {
                continue;
            }
            let is_free = is_planned
                && self.is_free_before(to, &operands[index + 1..])
                && moves.iter().all(|&(_, from)| from != to);
            if !(is_free && self.overwrite(operand, to).is_some()) {
                moves.push((
                    to,
                    if is_planned {
                        self.operand(operand)
                    } else {
                        self.fresh(operand)
                    },
                ));
            }
        }
        while let Some(&(_, blocked)) = moves.last() {
            let is_ready =
                |&(to, _): &(Slot, Slot)| !is_planned || moves.iter().all(|&(_, from)| from != to);
            if let Some(ready) = moves.iter().rposition(is_ready) {
                let (to, from) = moves.remove(ready);
                self.out.copy(to, from);
            } else {
                let spare = self.out.allocate();
                self.out.copy(spare, blocked);
                moves
                    .iter_mut()
                    .filter(|(_, from)| *from == blocked)
                    .for_each(|(_, from)| *from = spare);
            }
        }
    }

    /// Evaluates `node` into `slot`, which `node` may read, if only its last instruction writes `slot`.
    /// Otherwise emits nothing, and returns `None`.
    fn overwrite(&mut self, node: NodeId, slot: Slot) -> Option<()> {
        let Expression::Call(parts, _) = &self.tree[node].expression else {
            return self.load_atom(node, slot);
        };
        let inlined = self.inlined(parts)?;
        self.recording(node, &parts[1..], Target::Register(slot), |generator| {
            generator
                .scoped(|generator| generator.inlined_value(node, inlined, &parts[1..], Some(slot)))
        });
        Some(())
    }
}

//! Expands procedure calls.
//!
//! A call that the program wrote keeps its form and scope in a `Site`, in case its operator is a
//! macro at run time. The call is *open* if its operator is not known to be a procedure.

use std::cell::Cell;

use gc_arena::Gc;

use super::Expander;
use super::reach::{only_calls, reach};
use super::resolve::Meaning;
use crate::heap::syntax::{
    Assumption, Binding, Exposure, Expression, Hole, NodeId, Openness, Role, Sighting, Site,
    SiteId, SiteKind, Syntax,
};
use crate::heap::{GcValue, Global, Outcome};

/// What is known at expansion about the operator of a call.
#[derive(Clone, Copy)]
pub(super) struct Callee<'gc> {
    pub openness: Openness,
    /// What the call must expose because of a macro that the operator holds, or will.
    pub least: Exposure,
    /// The global that the operator names, unless the program has changed its value.
    global: Option<Gc<'gc, Global<'gc>>>,
}

impl<'gc> Callee<'gc> {
    const fn new(openness: Openness, least: Exposure) -> Self {
        Self {
            openness,
            least,
            global: None,
        }
    }

    fn of_procedure_if(is_procedure: bool) -> Self {
        match is_procedure {
            true => Self::new(Openness::Known, Exposure::Nothing),
            false => Self::new(Openness::Open, Exposure::Nothing),
        }
    }

    /// The name of the procedure of Eva's that the operator evaluates to, if it does.
    fn builtin(self) -> Option<&'gc str> {
        self.global?.value().builtin_name()
    }

    /// Like `builtin`, but `None` if the operator is an alias such as that of `(define e eval)`.
    fn spelled(self) -> Option<&'gc str> {
        let is_system = Global::original(self.global?).is_system();
        self.builtin().filter(|_| is_system)
    }
}

impl<'gc> Expander<'_, 'gc> {
    pub(super) fn call(
        &mut self,
        syntax: Syntax<'gc>,
        operator: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Outcome<'gc, Expression<'gc>> {
        let callee = self.callee(operator);
        let (builtin, spelled) = (callee.builtin(), callee.spelled());
        let defers_errors =
            syntax.defers_errors || (callee.openness != Openness::Known && !self.is_builtin());
        let role = match (spelled, operator.form.as_pair()) {
            (Some("macro"), _) => Role::Asked,
            (_, None) => Role::Operator,
            (_, Some(_)) => Role::Value,
        };
        let mut nodes = vec![self.later_with(operator, |hole| Hole { role, ..hole })];
        let Some(elements) = syntax.elements() else {
            let error = syntax.error("a call must be a proper list, but got");
            nodes.push(self.unexpanded(
                error,
                Syntax {
                    defers_errors,
                    ..syntax
                },
            )?);
            return Ok(self.with_site(nodes, syntax, callee, SiteKind::Call, hole));
        };
        // A passed `set!` may assign a macro of the program's, which is then no longer known.
        if let [_, target, _] = elements[..]
            && callee.openness != Openness::Known
            && syntax.scope.block().is_some()
            && let Some(Meaning::Global(global)) = self.meaning_of(target)
            && global.value().as_macro().is_some()
            && !Global::original(global).is_builtin()
        {
            self.assume_nothing_about(global);
        }
        let is_only_called = |position| {
            let procedure = callee.global.map(|global| global.value());
            procedure.is_some_and(|procedure| only_calls(procedure, position, elements.len() - 1))
        };
        for (position, &operand) in elements.iter().enumerate().skip(1) {
            let role = match builtin {
                _ if spelled == Some("macro?") => Role::Asked,
                None => Role::Value,
                _ if !is_only_called(position) || !self.may_be_macro_now(operand) => Role::Value,
                Some("apply") => Role::Applied,
                _ => Role::Handed,
            };
            if matches!(role, Role::Applied | Role::Handed) {
                self.rely_on(callee);
            }
            let name = hole.name.filter(|_| spelled == Some("macro"));
            let operand = Syntax {
                defers_errors,
                ..operand
            };
            nodes.push(self.later_with(operand, |hole| Hole { name, role, ..hole }));
        }
        match (spelled, builtin, &elements[1..]) {
            (Some("eval"), _, [_]) => {
                self.rely_on(callee);
                let frame = self.capture_frame(syntax.scope);
                nodes.push(self.node_at(syntax, frame));
            }
            (Some("macro"), ..) => return Ok(self.macro_call(nodes, syntax, callee, hole)),
            (_, Some("apply"), &[procedure, _, ..]) if !self.is_builtin() => {
                return Ok(self.apply_call(nodes, syntax, callee, procedure, hole));
            }
            _ => {}
        }
        Ok(self.with_site(nodes, syntax, callee, SiteKind::Call, hole))
    }

    /// Finishes a call of `macro`. In a library or an R7RS program, the code also records that
    /// environment in the new macro, for `handed_job`.
    fn macro_call(
        &mut self,
        nodes: Vec<NodeId>,
        syntax: Syntax<'gc>,
        callee: Callee<'gc>,
        hole: Hole<'gc>,
    ) -> Expression<'gc> {
        self.rely_on(callee);
        self.sight(Sighting::Procedural(hole.role));
        let call = self.with_site(nodes, syntax, callee, SiteKind::Call, hole);
        let home = syntax.scope.top_level();
        if Gc::ptr_eq(home, self.cx.state.top_level) {
            return call;
        }
        let operands = [self.node_at(syntax, call), self.constant(home.into())];
        self.system_call("%made-in", &operands)
    }

    /// Finishes a call of `apply`, which runs a macro in the scope of the call.
    fn apply_call(
        &mut self,
        mut nodes: Vec<NodeId>,
        syntax: Syntax<'gc>,
        callee: Callee<'gc>,
        procedure: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Expression<'gc> {
        let applied = self.callee(procedure);
        if applied.least > Exposure::Nothing
            || applied.openness == Openness::Foreseen
            || self.may_be_macro_now(procedure)
        {
            self.rely_on(callee);
            let frame = self.capture_frame(syntax.scope);
            nodes[0] = self.node_at(syntax, frame);
            return self.system_call("%apply-in", &nodes);
        }
        let form = self.cx.list([self.cx.system("the-environment")]);
        let scope_site = self.work.tree.add_site(Site {
            openness: Cell::new(match applied.builtin() {
                // Its own first operand may be a macro.
                Some("apply") => Openness::Foreseen,
                _ => applied.openness,
            }),
            ..Site::new(SiteKind::AppliedScope, form, syntax.scope)
        });
        self.with_site(nodes, syntax, callee, SiteKind::Apply(scope_site), hole)
    }

    /// Whether `operand` is plainly a macro: it names one, or is a form that makes one.
    pub(super) fn may_be_macro_now(&self, operand: Syntax<'gc>) -> bool {
        match self.meaning_of(operand) {
            Some(Meaning::Global(global)) => {
                global.value().as_macro().is_some() && !self.is_defining(global)
            }
            Some(Meaning::Local(binding, _)) => {
                matches!(binding, Binding::Macro(_) | Binding::MacroVariable { .. })
            }
            None => {
                operand.form.as_macro().is_some()
                    || self.is_use_of(operand, "syntax-rules")
                    || self.is_macro_call(operand)
            }
        }
    }

    /// Whether `syntax` is a call of the procedure `macro`.
    pub(super) fn is_macro_call(&self, syntax: Syntax<'gc>) -> bool {
        let operator = syntax
            .operator()
            .filter(|first| first.form.as_symbol().is_some());
        operator.is_some_and(|operator| self.callee(operator).spelled() == Some("macro"))
    }

    /// Has the code expanded again if the global of `callee` changes.
    fn rely_on(&mut self, callee: Callee<'gc>) {
        if let Some(global) = callee.global {
            self.assume(global, Assumption::Is(global.value()));
        }
    }

    fn with_site(
        &mut self,
        nodes: Vec<NodeId>,
        syntax: Syntax<'gc>,
        callee: Callee<'gc>,
        kind: SiteKind,
        hole: Hole<'gc>,
    ) -> Expression<'gc> {
        let site = Site {
            openness: Cell::new(callee.openness),
            least: callee.least,
            in_body: hole.in_body,
            ..Site::new(kind, syntax.form, syntax.scope)
        };
        let site: Option<SiteId> = (!self.is_builtin()).then(|| self.work.tree.add_site(site));
        Expression::Call(nodes.into(), site)
    }

    pub(super) fn callee(&self, operator: Syntax<'gc>) -> Callee<'gc> {
        match self.meaning_of(operator) {
            Some(meaning) => self.callee_meant(meaning),
            None => {
                let is_procedure = operator.form.is_procedure() || self.is_lambda(operator);
                Callee::of_procedure_if(is_procedure)
            }
        }
    }

    fn callee_meant(&self, mut meaning: Meaning<'gc>) -> Callee<'gc> {
        let is_pending = self.pending(meaning).is_some();
        while let Some(pending) = self.pending(meaning) {
            meaning = self.meaning(pending.name, pending.outer);
        }
        let callee = match meaning {
            Meaning::Global(global) => self.global_callee(global),
            Meaning::Local(Binding::MacroVariable { .. }, _) => {
                Callee::new(Openness::Open, Exposure::All)
            }
            Meaning::Local(Binding::Macro(local), _) => {
                Callee::new(Openness::Open, reach(self.cx, local))
            }
            Meaning::Local(binding, through) => {
                let tree = &self.work.tree;
                let key = binding.variable().filter(|_| through.is_none());
                let variable = key.and_then(|key| tree.variable_for(key));
                Callee::of_procedure_if(variable.is_some_and(|found| tree[found].names_procedure))
            }
        };
        match is_pending {
            true => Callee::new(Openness::Open, callee.least),
            false => callee,
        }
    }

    fn global_callee(&self, global: Gc<'gc, Global<'gc>>) -> Callee<'gc> {
        let later = self.cx.state.keeping.later_macro(global);
        let held = global
            .value()
            .as_macro()
            .filter(|_| !self.is_defining(global));
        let held = held.map(|held| reach(self.cx, held));
        match (later, held) {
            (Some(later), _) if !self.is_builtin() => {
                Callee::new(Openness::Foreseen, later.max(held.unwrap_or_default()))
            }
            (_, Some(held)) => Callee::new(Openness::Open, held),
            _ if self.is_defining(global) => Callee::of_procedure_if(true),
            _ => Callee {
                global: Some(global).filter(|global| !global.unstable.get()),
                ..Callee::of_procedure_if(global.stable_value().is_some_and(GcValue::is_procedure))
            },
        }
    }

    /// Compiles a use of a procedural macro as a call, so that the macro is expanded when the VM
    /// reaches it. The only operand raises an error, in case the operator is a procedure by then.
    pub(super) fn deferred_call(
        &mut self,
        syntax: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Outcome<'gc, ()> {
        if self.cx.is_rehearsing() {
            // The expansion may well succeed when the program really runs, and may be anything.
            self.sight(Sighting::Procedural(Role::Applied));
            self.sight_written_macros(syntax)?;
        }
        let operator = syntax.operator().unwrap_or(syntax);
        let operator = match self.meaning_of(operator) {
            Some(Meaning::Local(Binding::Macro(local), _)) => self.constant(local.into()),
            _ => self.later_with(operator, |hole| Hole {
                role: Role::Operator,
                ..hole
            }),
        };
        let changed =
            syntax.error("the macro of this use has become a procedure since it was compiled:");
        let nodes = vec![operator, self.failure(changed, true)?];
        let callee = Callee::new(Openness::Foreseen, Exposure::All);
        let call = self.with_site(nodes, syntax, callee, SiteKind::Call, hole);
        self.fill(hole.node, call);
        Ok(())
    }

    /// Compiles the expression `syntax` as a use of `begin` that is expanded when the VM reaches it.
    pub(super) fn postponed_call(
        &mut self,
        syntax: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Outcome<'gc, ()> {
        if self.cx.is_rehearsing() {
            self.sight_unseen_templates(syntax)?;
        }
        let least = match self.sight_written_macros(syntax)? {
            true => Exposure::All,
            false => Exposure::Named,
        };
        let begin = self.cx.system("begin");
        let form = self.cx.list([begin, syntax.form]);
        let (nodes, callee) = (
            vec![self.constant(begin)],
            Callee::new(Openness::Foreseen, least),
        );
        let call = self.with_site(
            nodes,
            Syntax { form, ..syntax },
            callee,
            SiteKind::Call,
            hole,
        );
        self.work.tree[hole.node].place = syntax.place;
        self.fill(hole.node, call);
        Ok(())
    }
}

//! Expands procedure calls.
//!
//! A call that the program wrote keeps its form and scope in a `Site`, in case its operator is a
//! macro at run time. The call is *open* if its operator is not known to be a procedure.

use std::cell::Cell;

use gc_arena::Gc;

use super::Expander;
use super::resolve::Meaning;
use crate::heap::syntax::{
    Assumption, Binding, Expression, Fact, Hole, Macro, NodeId, Openness, Purpose, Reach, Site,
    SiteId, SiteKind, Syntax, Transformer,
};
use crate::heap::{BuiltinLibrary, GcValue, Global, LibraryContents, Outcome, Throw, Thrown};

/// What is known at expansion about the operator of a call.
#[derive(Clone, Copy)]
pub(super) struct Callee {
    pub openness: Openness,
    /// The operator is known to be a procedural macro, whose expansion may name any variable.
    pub keeps_all: bool,
}

impl Callee {
    fn of_procedure_if(is_procedure: bool) -> Self {
        let openness = match is_procedure {
            true => Openness::Known,
            false => Openness::Open,
        };
        Self {
            openness,
            keeps_all: false,
        }
    }

    fn foreseen(keeps_all: bool) -> Self {
        Self {
            openness: Openness::Foreseen,
            keeps_all,
        }
    }
}

fn is_procedural(found: Gc<'_, Macro<'_>>) -> bool {
    matches!(found.transformer, Transformer::Procedure(_))
}

impl<'gc> Expander<'_, 'gc> {
    pub(super) fn call(
        &mut self,
        syntax: Syntax<'gc>,
        operator: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Outcome<'gc, Expression<'gc>> {
        let elements = syntax.elements();
        let (callee, kind) = self.callee_of(syntax, operator);
        let defers_errors = syntax.defers_errors
            || (callee.openness != Openness::Known && kind == SiteKind::Call && !self.is_builtin());
        let mut nodes = vec![self.later(operator)];
        let Some(elements) = elements else {
            let error = syntax.error("a call must be a proper list, but got");
            nodes.push(self.failure(error, defers_errors)?);
            return Ok(self.with_site(nodes, syntax, callee, kind, hole));
        };
        // A passed `set!` may assign a macro of the program's, which is then no longer known.
        if let [_, target, _] = elements[..]
            && callee.openness != Openness::Known
            && syntax.scope.block().is_some()
            && let Some(Meaning::Global(global)) = self.meaning_of(target)
            && global.value().as_macro().is_some()
            && !Global::original(global).is_builtin()
            && kind == SiteKind::Call
        {
            Global::unsettle(self.cx, global);
        }
        let makes_macro = self.is_macro_call(syntax);
        let name = hole.name.filter(|_| makes_macro);
        for &operand in &elements[1..] {
            let operand = Syntax {
                defers_errors,
                ..operand
            };
            nodes.push(self.later_with(operand, |hole| Hole { name, ..hole }));
        }
        let call = self.with_site(nodes, syntax, callee, kind, hole);
        if !makes_macro {
            return Ok(call);
        }
        // A macro records the library or the program that made it, for `handed_job`.
        let home = syntax.scope.top_level();
        if Gc::ptr_eq(home, self.cx.state.top_level) {
            return Ok(call);
        }
        let operands = [self.node_at(syntax, call), self.constant(home.into())];
        Ok(self.system_call("%made-in", &operands))
    }

    /// Whether `operand` is plainly a macro: it names one, or is a form that makes one.
    pub(super) fn may_be_macro_now(&self, operand: Syntax<'gc>) -> bool {
        match self.meaning_of(operand) {
            Some(Meaning::Global(global)) => {
                global.value().as_macro().is_some() && !self.is_defining(global)
            }
            Some(Meaning::Local(binding, _)) => {
                matches!(binding, Binding::Macro(_) | Binding::MacroVariable(_))
            }
            None => {
                operand.form.as_macro().is_some()
                    || self.is_use_of(operand, "syntax-rules")
                    || self.is_macro_call(operand)
            }
        }
    }

    /// The operator of `syntax` if that is a constant, or a global that is not expected to change.
    pub(super) fn operator_value(&self, syntax: Syntax<'gc>) -> Option<GcValue<'gc>> {
        let operator = syntax.operator()?;
        match self.meaning_of(operator) {
            None => Some(operator.form),
            Some(Meaning::Global(global)) if !self.is_defining(global) => global.stable_value(),
            Some(_) => None,
        }
    }

    /// Whether `syntax` is a call of the procedure `macro`.
    pub(super) fn is_macro_call(&self, syntax: Syntax<'gc>) -> bool {
        let operator = self.operator_value(syntax).and_then(GcValue::as_builtin);
        operator.is_some_and(|builtin| builtin.key == "macro")
    }

    fn with_site(
        &mut self,
        nodes: Vec<NodeId>,
        syntax: Syntax<'gc>,
        callee: Callee,
        kind: SiteKind,
        hole: Hole<'gc>,
    ) -> Expression<'gc> {
        let site = Site {
            openness: Cell::new(callee.openness),
            keeps_all: callee.keeps_all,
            in_body: hole.in_body,
            ..Site::new(kind, syntax.form, syntax.scope)
        };
        let site: Option<SiteId> = (!self.is_builtin()).then(|| self.work.tree.add_site(site));
        Expression::Call(nodes.into(), site)
    }

    /// Says what the call `syntax` may meet. For a call of `apply`, that is the procedure it applies.
    pub(super) fn callee_of(
        &self,
        syntax: Syntax<'gc>,
        operator: Syntax<'gc>,
    ) -> (Callee, SiteKind) {
        let callee = self.callee(operator);
        if callee.openness == Openness::Foreseen
            && self.operator_value(syntax).is_some_and(GcValue::is_apply)
            && let Some(&[_, applied, _, ..]) = syntax.elements().as_deref()
        {
            // The operands of `apply` are values, so even a known macro names only what is quoted.
            let callee = Callee {
                keeps_all: false,
                ..self.callee(applied)
            };
            return (callee, SiteKind::Apply);
        }
        (callee, SiteKind::Call)
    }

    fn callee(&self, operator: Syntax<'gc>) -> Callee {
        match (self.meaning_of(operator), operator.form.as_macro()) {
            (Some(meaning), _) => self.callee_meant(meaning),
            (None, Some(found)) => Callee::foreseen(is_procedural(found)),
            (None, None) if operator.form.takes_scope() => Callee::foreseen(false),
            (None, None) => {
                Callee::of_procedure_if(operator.form.is_procedure() || self.is_lambda(operator))
            }
        }
    }

    fn callee_meant(&self, mut meaning: Meaning<'gc>) -> Callee {
        let is_pending = self.pending(meaning).is_some();
        while let Some(pending) = self.pending(meaning) {
            meaning = self.meaning(pending.name, pending.outer);
        }
        let callee = match meaning {
            Meaning::Global(global) => self.global_callee(global),
            Meaning::Local(Binding::MacroVariable(_), _) => Callee::foreseen(true),
            Meaning::Local(Binding::Macro(local), _) => Callee::foreseen(is_procedural(local)),
            Meaning::Local(binding, through) => {
                let tree = &self.work.tree;
                let key = binding.variable().filter(|_| through.is_none());
                let variable = key.and_then(|key| tree.variable_for(key));
                Callee::of_procedure_if(variable.is_some_and(|found| tree[found].names_procedure))
            }
        };
        match (is_pending, callee.openness, meaning) {
            (true, Openness::Known, _) => Callee::of_procedure_if(false),
            (true, _, Meaning::Global(_)) => self.replaceable(callee),
            _ => callee,
        }
    }

    /// What is known of a `callee` whose place another macro may take. It keeps no more than any other
    /// open call, which is enough once the names that the program quotes are kept.
    fn replaceable(&self, callee: Callee) -> Callee {
        Callee {
            keeps_all: callee.keeps_all && self.cx.exposure().reach != Reach::Quoted,
            ..callee
        }
    }

    fn global_callee(&self, global: Gc<'gc, Global<'gc>>) -> Callee {
        let value = Some(global.value()).filter(|_| !self.is_defining(global));
        let callee = Callee::foreseen(value.and_then(GcValue::as_macro).is_some_and(is_procedural));
        if self.may_change_syntax(global) {
            return self.replaceable(callee);
        }
        if value.is_some_and(GcValue::takes_scope) {
            return callee;
        }
        Callee::of_procedure_if(
            value.is_none() || global.stable_value().is_some_and(GcValue::is_procedure),
        )
    }

    /// Whether the program may yet give `global` a macro, or replace the one that it holds. Its calls
    /// are then open, so that they all see the change.
    pub(super) fn may_change_syntax(&self, global: Gc<'gc, Global<'gc>>) -> bool {
        if global.is_builtin() {
            return false;
        }
        let (change, is_defining) = (self.change_of(global), self.is_defining(global));
        let later = change.definitions.saturating_sub(is_defining.into());
        let is_own = !Global::original(global).is_builtin();
        // A `set!` that is passed as a value can assign any name that stands as an operand.
        let is_assigned = change.is_assigned
            || (is_own
                && global.name.marks().is_operand()
                && self.cx.intern("set!").marks().is_operand());
        if let Some(held) = global.value().as_macro()
            && !is_defining
        {
            // In the eva dialect, `eval` can assign a second name for a special form at any moment.
            let is_alias = is_own && matches!(held.transformer, Transformer::Special(_));
            // A `define-syntax` would make a new binding, and leave this one as it is.
            return global.is_assigned() || is_assigned || later > 0 || (is_alias && self.is_eva());
        }
        let is_first_ahead = !global.is_bound() && !is_defining;
        (is_assigned || later + change.syntax_definitions > is_first_ahead.into())
            && self.cx.has_macro_values()
    }

    /// If `syntax`, which is no right use of the macro that it names, may be meant for one that its source
    /// defines further down, returns a form that uses whichever macro has that name when it runs.
    pub(super) fn for_later_macro(
        &self,
        error: &Throw<'gc>,
        syntax: Syntax<'gc>,
    ) -> Option<Syntax<'gc>> {
        let Meaning::Global(global) = self.meaning_of(syntax.operator()?)? else {
            return None;
        };
        let is_meant = matches!(*error.0, Thrown::Fault(_))
            && syntax.scope.block().is_some()
            && global.value().as_macro().is_some()
            && self.change_of(global).syntax_definitions > 0;
        is_meant.then(|| {
            let cx = self.cx;
            let name = cx.list([cx.system("quote"), global.name.into()]);
            let operator = cx.list([
                cx.system("%global-value"),
                name,
                syntax.scope.top_level().into(),
            ]);
            syntax.inner(cx.cons(operator, syntax.after(1)))
        })
    }

    /// Whether `syntax` is in a procedure of the top level, and uses a macro of Eva's that R7RS lacks. Its
    /// author may not know of that macro, and mean a procedure that a later source will define.
    pub(super) fn may_be_defined_later(&self, syntax: Syntax<'gc>) -> bool {
        let meaning = syntax.operator().and_then(|first| self.meaning_of(first));
        let Some(Meaning::Global(global)) = meaning else {
            return false;
        };
        let is_standard = |library: &BuiltinLibrary| match library.contents {
            LibraryContents::Exports(words) if library.is_standard => {
                LibraryContents::keys(words).any(|(name, _)| name == global.name.name())
            }
            _ => false,
        };
        matches!(
            self.work.purpose,
            Purpose::Procedure(..) | Purpose::Refresh(..)
        ) && global.is_top_level()
            && global.value().as_macro().is_some()
            && Global::original(global).is_builtin()
            && !self.cx.state.catalog.libraries.iter().any(is_standard)
    }

    /// Compiles a use of a procedural macro as a call, so that the macro is expanded when the VM
    /// reaches it. The only operand raises an error, in case the operator is a procedure by then.
    pub(super) fn deferred_call(
        &mut self,
        syntax: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Outcome<'gc, ()> {
        self.note_unexpanded(syntax);
        let operator = syntax.operator().unwrap_or(syntax);
        let operator = match self.meaning_of(operator) {
            Some(Meaning::Local(Binding::Macro(local), _)) => self.constant(local.into()),
            Some(Meaning::Global(global)) => {
                self.assume(global, Assumption::Nothing);
                self.node_at(operator, Expression::Global(global))
            }
            None if operator.form.as_macro().is_some() => self.constant(operator.form),
            _ => self.later(operator),
        };
        let changed =
            syntax.error("the macro of this use has become a procedure since it was compiled:");
        let nodes = vec![operator, self.failure(changed, true)?];
        let call = self.with_site(nodes, syntax, Callee::foreseen(true), SiteKind::Call, hole);
        self.fill(hole.node, call);
        Ok(())
    }

    /// Compiles the expression `syntax` as a use of `begin` that is expanded when the VM reaches it.
    pub(super) fn postponed_call(&mut self, syntax: Syntax<'gc>, hole: Hole<'gc>) {
        self.note_unexpanded(syntax);
        let begin = self.cx.system("begin");
        let form = self.cx.list([begin, syntax.form]);
        // The form may use a procedural macro that has not been expanded with its caller.
        let callee = Callee::foreseen(self.cx.knows(Fact::ProceduralMacro));
        let nodes = vec![self.constant(begin)];
        let call = self.with_site(
            nodes,
            Syntax { form, ..syntax },
            callee,
            SiteKind::Call,
            hole,
        );
        self.work.tree[hole.node].place = syntax.place;
        self.fill(hole.node, call);
    }
}

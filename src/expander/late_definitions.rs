//! The definitions that a passed macro or a local `defmacro` makes in a body.
//!
//! Such a definition is found only when its statement runs, by when the body has been compiled. So
//! the rest of the body *joins* the expansion: its forms are expanded again after the definition, and
//! the result runs in their place. Until the definition has run, its name means what it does
//! outside the body, which makes its variable `Provisional`.

use std::cell::Cell;

use gc_arena::Gc;
use hashbrown::HashSet;

use super::Expander;
use super::resolve::{Meaning, not_at_hand};
use super::written::{Position, each_symbol};
use crate::heap::syntax::{
    Assumption, Binding, Block, BodyScan, Exposure, ItemKind, Macro, Openness, Ownership,
    Provisional, Purpose, RestOfBody, Scope, Statement, Syntax, Transformer, VariableId,
    VariableKey,
};
use crate::heap::{GcValue, Global, Outcome, Pair, Symbol};

impl<'gc> Expander<'_, 'gc> {
    /// Makes the item for the statement `whole`, which is a call of `operator`.
    pub(super) fn call_item(
        &mut self,
        scan: &mut BodyScan<'gc>,
        whole: Syntax<'gc>,
        operator: Syntax<'gc>,
    ) -> ItemKind<'gc> {
        let meaning = self.meaning_of(operator);
        let defines_for_body = match meaning {
            Some(Meaning::Local(
                Binding::MacroVariable {
                    is_defined: true, ..
                },
                _,
            )) => true,
            Some(Meaning::Global(_)) => false,
            // After one definition at run time, the others must be seen by it.
            _ => scan.operand_names.is_some() && self.callee(operator).openness != Openness::Known,
        };
        let shadowed =
            definable_name(whole.form).and_then(|name| self.macro_named(name, whole.scope));
        let may_shadow_macro =
            shadowed.is_some() && self.callee(operator).openness != Openness::Known;
        let may_define =
            scan.continues.is_some() && !scan.has_joined && self.may_define(whole, operator);
        scan.defers_errors |= may_shadow_macro;
        let rest = RestOfBody {
            may_shadow_macro,
            ..self.rest_of_body(scan, may_define)
        };
        ItemKind::Call {
            rest,
            defines_for_body,
        }
    }

    /// Whether the statement `whole` of an expansion at run time may be a definition. If its `operator` is
    /// a variable of the caller's that holds no macro, the expansion relies on that and the answer is no.
    fn may_define(&mut self, whole: Syntax<'gc>, operator: Syntax<'gc>) -> bool {
        let (callee, meaning) = (self.callee(operator), self.meaning_of(operator));
        match (meaning, &mut self.work.purpose) {
            _ if callee.least > Exposure::Nothing => true,
            (Some(Meaning::Local(Binding::Variable(key), None)), Purpose::Use(usage))
                if usage.offered.contains_key(&key) =>
            {
                let holds_macro = usage.held_macros.contains_key(&key);
                usage.guards.extend((!holds_macro).then_some(key));
                holds_macro
            }
            // The code is expanded again if the global becomes a macro.
            (Some(Meaning::Global(_)), _) => false,
            _ => callee.openness != Openness::Known && definable_name(whole.form).is_some(),
        }
    }

    /// Describes the forms after the statement that was scanned last. If that statement `may_define`
    /// and is part of an expansion at run time, the rest of the caller's body is among them.
    pub(super) fn rest_of_body(
        &mut self,
        scan: &mut BodyScan<'gc>,
        may_define: bool,
    ) -> RestOfBody<'gc> {
        // A call that exposes nothing may have dropped what the rest of its body needs.
        if may_define
            && matches!(&self.work.purpose, Purpose::Use(usage) if usage.call.exposure > Exposure::Nothing)
        {
            self.join_rest(scan);
        }
        let last_tail = |tails: &[GcValue<'gc>]| tails.last().copied().unwrap_or(GcValue::NULL);
        while let Some(next) = scan.unread.get(scan.tails.len()) {
            let tail = self.cx.cons(next.form, last_tail(&scan.tails));
            scan.tails.push(tail);
        }
        let tree = &self.work.tree;
        RestOfBody {
            forms: last_tail(&scan.tails),
            block: None,
            first_later: VariableKey {
                tree: tree.serial,
                variable: VariableId(tree.variables.len() as u32),
            },
            may_shadow_macro: false,
        }
    }

    /// Appends the rest of the caller's body to `scan`. Does nothing for an ordinary body.
    fn join_rest(&mut self, scan: &mut BodyScan<'gc>) {
        let (Some(rest), Purpose::Use(usage)) = (scan.continues, &mut self.work.purpose) else {
            return;
        };
        if std::mem::replace(&mut scan.has_joined, true) {
            return;
        }
        usage.takes_rest = true;
        let forms = scan.outer.inner(rest.forms).elements().unwrap_or_default();
        // Syntax errors in the rest wait until they are reached, so that earlier statements still
        // run.
        let forms = forms.into_iter().rev().map(|form| Syntax {
            defers_errors: true,
            ..form
        });
        scan.unaliased
            .iter_mut()
            .for_each(|(_, later)| *later += forms.len());
        scan.unread.splice(..0, forms);
        scan.tails.clear();
    }

    /// Notes that `scan` has met a definition of `name` as `value`, which the rest of a caller's body
    /// must see.
    pub(super) fn note_late_definition(
        &mut self,
        scan: &mut BodyScan<'gc>,
        name: Symbol<'gc>,
        value: Syntax<'gc>,
    ) -> Outcome<'gc, ()> {
        if scan.continues.is_none() || scan.operand_names.is_some() {
            return Ok(());
        }
        // The rest already refers to a provisional variable, and needs no more unless macros are involved.
        if let Some(Binding::Provisional(variable)) = binding_in_caller(scan, name)
            && self.macro_named(variable.name, variable.outer).is_none()
            && !self.may_be_macro_now(value)
        {
            return Ok(());
        }
        self.join_rest(scan);
        let mut names = HashSet::new();
        for statement in &scan.unread {
            each_symbol(
                self.cx,
                statement.form,
                |_| false,
                |name, position| {
                    if position == Position::Operand {
                        names.insert(name);
                    }
                },
            )?;
        }
        scan.operand_names = Some(names);
        Ok(())
    }

    /// After a definition at run time, returns the caller's variable that `operator` names and the
    /// macro that it holds, if nothing in the rest of the body can change that.
    fn held_macro(
        &self,
        scan: &BodyScan<'gc>,
        operator: Syntax<'gc>,
    ) -> Option<(VariableKey, Gc<'gc, Macro<'gc>>)> {
        let (Purpose::Use(usage), Some(operands)) = (&self.work.purpose, &scan.operand_names)
        else {
            return None;
        };
        let name = operator
            .form
            .as_symbol()
            .filter(|name| !operands.contains(name))?;
        let Meaning::Local(binding, None) = self.meaning(name, operator.scope) else {
            return None;
        };
        let key = binding.variable()?;
        let held = *usage.held_macros.get(&key)?;
        (!usage.offered.get(&key)?.is_assigned).then_some((key, held))
    }

    /// Returns the statement `whole` with its `held_macro` in place of its `operator`, unless that
    /// macro must wait for the statement to run. The definitions of the body then see each other.
    pub(super) fn with_held_macro(
        &mut self,
        scan: &BodyScan<'gc>,
        whole: Syntax<'gc>,
        operator: Syntax<'gc>,
    ) -> Option<Syntax<'gc>> {
        let (key, held) = self.held_macro(scan, operator)?;
        if let Transformer::Procedure(transformer) = held.transformer
            && !self.assume_pure(transformer)
        {
            return None;
        }
        if let Purpose::Use(usage) = &mut self.work.purpose {
            usage.guards.insert(key);
        }
        Some(Syntax {
            is_provisional: true,
            ..whole.inner(self.cx.cons(held.into(), whole.after(1)))
        })
    }

    /// The variable that a definition of `name` must assign, because the caller's body has it.
    pub(super) fn variable_of_caller(
        &mut self,
        scan: &BodyScan<'gc>,
        name: Symbol<'gc>,
    ) -> Outcome<'gc, Option<VariableId>> {
        let Some((key, rest)) = binding_in_caller(scan, name)
            .and_then(Binding::variable)
            .zip(scan.continues)
        else {
            return Ok(None);
        };
        match self.variable(key, name) {
            Some(variable) if self.work.tree[variable].ownership == Ownership::BorrowedCell => {
                Ok(Some(variable))
            }
            _ if key < rest.first_later => Err(not_at_hand("assign", name)),
            // The caller defines the variable later, and nothing refers to it yet.
            _ => Ok(None),
        }
    }

    /// Whether `name` means anything in `scope`. If not, the tree relies on that.
    pub(super) fn has_outer_binding(&mut self, name: Symbol<'gc>, scope: Scope<'gc>) -> bool {
        match self.meaning(name, scope) {
            Meaning::Global(global) if !global.is_bound() && !global.declared.get() => {
                self.assume(global, Assumption::Is(GcValue::UNBOUND));
                false
            }
            _ => true,
        }
    }

    pub(super) fn provisional(
        &self,
        name: Symbol<'gc>,
        variable: VariableId,
        outer: Scope<'gc>,
    ) -> Binding<'gc> {
        Binding::Provisional(self.cx.alloc(Provisional {
            name,
            key: self.work.tree[variable].key,
            outer,
            is_pending: Cell::new(true),
        }))
    }

    /// The provisional variable that `meaning` is, if the code that is being expanded may run before
    /// its definition.
    pub(super) fn pending(&self, meaning: Meaning<'gc>) -> Option<Gc<'gc, Provisional<'gc>>> {
        let Meaning::Local(Binding::Provisional(variable), _) = meaning else {
            return None;
        };
        (variable.is_pending.get() || variable.key.tree != self.work.tree.serial)
            .then_some(variable)
    }

    /// Declares a provisional variable for each name that a statement may define at run time.
    /// Returns the statements that make their cells.
    ///
    /// Which names those are is a guess. It takes the first operand of each such statement. Of the names
    /// in earlier statements, it takes the globals that are not Eva's own, and the local variables that
    /// those statements or a transformer have too. A wrong guess does no harm, since a variable that is
    /// never defined stands for the outer binding.
    pub(super) fn declare_late_names(
        &mut self,
        scan: &mut BodyScan<'gc>,
    ) -> Outcome<'gc, Vec<Statement>> {
        let is_late = |kind: &ItemKind<'gc>| {
            matches!(
                kind,
                ItemKind::Call {
                    defines_for_body: true,
                    ..
                }
            )
        };
        let Some(last) = scan.items.iter().rposition(|item| is_late(&item.kind)) else {
            return Ok(Vec::new());
        };
        let uses = scan.items.iter().filter(|item| is_late(&item.kind));
        let mut names: Vec<_> = uses
            .filter_map(|item| definable_name(item.whole.form))
            .collect();
        let targets: HashSet<_> = names.iter().copied().collect();
        let mut seen = targets.clone();
        let uses = scan.items.iter().filter(|item| is_late(&item.kind));
        let operators: HashSet<_> = uses
            .filter_map(|item| item.whole.operator()?.form.as_symbol())
            .collect();
        let mut in_macros = HashSet::new();
        for (index, item) in scan.items[..=last].iter().enumerate() {
            let (form, is_transformer) = match item.kind {
                ItemKind::Definition { value, .. } if self.is_macro_call(value) => {
                    (value.form, true)
                }
                _ => (item.whole.form, false),
            };
            each_symbol(
                self.cx,
                form,
                |_| false,
                |name, position| {
                    if is_transformer || is_late(&item.kind) {
                        in_macros.insert(name);
                    }
                    if !is_transformer
                        && index < last
                        && position != Position::Quoted
                        && seen.insert(name)
                    {
                        names.push(name);
                    }
                },
            )?;
        }
        let mut statements = Vec::new();
        for name in names {
            let may_be_defined = match (
                self.macro_named(name, scan.scope()),
                self.meaning(name, scan.scope()),
            ) {
                (Some(found), _) => {
                    targets.contains(&name) && !matches!(found.transformer, Transformer::Special(_))
                }
                _ if targets.contains(&name) => true,
                (_, Meaning::Global(global)) => {
                    !global.is_taken() || !Global::original(global).is_builtin()
                }
                (_, Meaning::Local(Binding::MacroVariable { .. }, _)) => false,
                (_, Meaning::Local(..)) => in_macros.contains(&name) && !operators.contains(&name),
            };
            let is_bound_here = scan.block.is_some_and(|block| block.get(name).is_some());
            if may_be_defined && !is_bound_here && binding_in_caller(scan, name).is_none() {
                let (block, variable) = (self.block_of(scan), self.new_variable(name));
                self.work.tree[variable].assigned = true;
                let binding = self.provisional(name, variable, block.parent);
                Block::bind(self.cx, block, name, binding);
                statements.push(Statement::define(variable, self.constant(GcValue::UNBOUND)));
            }
        }
        Ok(statements)
    }

    fn macro_named(&self, name: Symbol<'gc>, scope: Scope<'gc>) -> Option<Gc<'gc, Macro<'gc>>> {
        match self.meaning(name, scope) {
            Meaning::Global(global) => global.value().as_macro(),
            Meaning::Local(Binding::Macro(local), _) => Some(local),
            Meaning::Local(..) => None,
        }
    }
}

/// The binding of `name` in the caller's body that `scan` goes on with.
pub(super) fn binding_in_caller<'gc>(
    scan: &BodyScan<'gc>,
    name: Symbol<'gc>,
) -> Option<Binding<'gc>> {
    let mut blocks = std::iter::successors(scan.continues?.block, |block| block.continues);
    blocks.find_map(|block| block.get(name))
}

/// The name that `form` would define if its operator were `define`.
fn definable_name(form: GcValue<'_>) -> Option<Symbol<'_>> {
    /// A list with more elements than this is taken for an expression, not for formals.
    const MAX_FORMALS: usize = 64;
    let target = form.as_pair()?.cdr().as_pair()?.car();
    let mut parts = target.pairs().take(MAX_FORMALS).map(Pair::car);
    let name = parts.next().unwrap_or(target).as_symbol()?;
    (name.name() != "quote" && parts.all(|formal| formal.as_symbol().is_some())).then_some(name)
}

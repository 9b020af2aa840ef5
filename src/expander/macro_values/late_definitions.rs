//! The definitions that a passed macro or a local `defmacro` makes in a body.
//!
//! Such a definition is found only when its statement runs, by when the body has been compiled. So
//! the rest of the body *joins* the expansion: its forms are expanded again after the definition, and
//! the result runs in their place. Until the definition has run, its name means what it does
//! outside the body. `late_names` has what the statements before it need.

use gc_arena::Gc;
use hashbrown::HashSet;

use super::late_names::definable_name;
use super::written::{Position, each_symbol};
use crate::expander::Expander;
use crate::expander::resolve::{Meaning, not_at_hand};
use crate::heap::syntax::{
    Binding, BodyScan, ItemKind, Macro, Openness, Ownership, Purpose, Reach, RestOfBody, SiteKind,
    Syntax, Transformer, VariableId, VariableKey,
};
use crate::heap::{GcValue, Outcome, Symbol};

impl<'gc> Expander<'_, 'gc> {
    /// Makes the item for the statement `whole`, which is a call of `operator`.
    pub(in crate::expander) fn call_item(
        &mut self,
        scan: &mut BodyScan<'gc>,
        whole: Syntax<'gc>,
        operator: Syntax<'gc>,
    ) -> ItemKind<'gc> {
        let (callee, kind) = self.callee_of(whole, operator);
        let is_open = callee.openness != Openness::Known;
        // A call of a procedure that is defined further down is open, but only until it is compiled.
        let is_ahead = matches!(self.meaning_of(operator), Some(Meaning::Global(global))
            if !global.is_bound() && !global.name.marks().names_macro());
        let reach = match callee.keeps_all {
            true => Some(Reach::All),
            false => (is_open && !is_ahead).then_some(Reach::Named),
        };
        let shadowed =
            definable_name(whole.form).and_then(|name| self.macro_named(name, whole.scope));
        let may_shadow_macro = shadowed.is_some() && is_open && kind == SiteKind::Call;
        let may_define =
            scan.continues.is_some() && !scan.has_joined && self.may_define(whole, operator);
        scan.defers_errors |= may_shadow_macro;
        let rest = RestOfBody {
            may_shadow_macro,
            ..self.rest_of_body(scan, may_define)
        };
        ItemKind::Call { rest, reach }
    }

    /// Whether the statement `whole` of an expansion at run time may be a definition. If its `operator` is
    /// a variable of the caller's that holds no macro, the expansion relies on that and the answer is no.
    fn may_define(&mut self, whole: Syntax<'gc>, operator: Syntax<'gc>) -> bool {
        let ((callee, kind), meaning) =
            (self.callee_of(whole, operator), self.meaning_of(operator));
        match (meaning, &mut self.work.purpose) {
            _ if callee.openness == Openness::Foreseen => true,
            _ if kind == SiteKind::Apply => callee.openness != Openness::Known,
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
    pub(in crate::expander) fn rest_of_body(
        &mut self,
        scan: &mut BodyScan<'gc>,
        may_define: bool,
    ) -> RestOfBody<'gc> {
        // A call that was not open at first may have dropped what the rest of its body needs.
        if may_define
            && matches!(&self.work.purpose, Purpose::Use(usage) if usage.call.keeps_variables)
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
            parameters: None,
            earlier: GcValue::NULL,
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
    pub(in crate::expander) fn note_late_definition(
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
    pub(in crate::expander) fn with_held_macro(
        &mut self,
        scan: &BodyScan<'gc>,
        whole: Syntax<'gc>,
        operator: Syntax<'gc>,
    ) -> Option<Syntax<'gc>> {
        let (key, held) = self.held_macro(scan, operator)?;
        if let Transformer::Procedure(_) = held.transformer
            && self.is_eva()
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

    /// The variable that a definition of `name` at run time must assign, because the caller's body or
    /// the form around that body has it. If the definition must make a new variable, and an earlier
    /// procedure of that body mentions the name, it is refused.
    pub(in crate::expander) fn variable_of_caller(
        &mut self,
        scan: &mut BodyScan<'gc>,
        name: Symbol<'gc>,
    ) -> Outcome<'gc, Option<VariableId>> {
        let Some(rest) = scan.continues else {
            return Ok(None);
        };
        let own = binding_in_caller(scan, name);
        let key = own
            .or_else(|| rest.parameters?.get(name))
            .and_then(Binding::variable);
        match (key.and_then(|key| self.variable(key, name)), key) {
            (Some(variable), _)
                if self.work.tree[variable].ownership == Ownership::BorrowedCell =>
            {
                return Ok(Some(variable));
            }
            (_, Some(key)) if own.is_some() && key < rest.first_later => {
                return Err(not_at_hand("assign", name));
            }
            // The caller defines the variable later, and nothing refers to it yet.
            _ if own.is_some() => return Ok(None),
            _ => {}
        }
        if scan.earlier_names.is_none() {
            let mut names = HashSet::new();
            each_symbol(
                self.cx,
                rest.earlier,
                |_| false,
                |name, position| names.extend((position != Position::Quoted).then_some(name)),
            )?;
            scan.earlier_names = Some(names);
        }
        match scan.earlier_names.iter().any(|names| names.contains(&name)) {
            true => Err(not_at_hand("define", name)),
            false => self.watch_definition(name, rest).map(|()| None),
        }
    }
}

/// The binding of `name` in the caller's body that `scan` goes on with, or that of an alias which a
/// transformer was given as that name.
pub(in crate::expander) fn binding_in_caller<'gc>(
    scan: &BodyScan<'gc>,
    name: Symbol<'gc>,
) -> Option<Binding<'gc>> {
    let mut blocks = std::iter::successors(scan.continues?.block, |block| block.continues);
    let aliases = scan.unaliased.iter().map(|&(alias, _)| alias);
    let names = aliases.filter(|alias| alias.plain() == name).chain([name]);
    blocks.find_map(|block| names.clone().find_map(|name| block.get(name)))
}

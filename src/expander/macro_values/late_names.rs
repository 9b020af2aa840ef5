//! Lets the earlier procedures of a body see what a macro defines there at run time.
//!
//! Those procedures are compiled before anyone knows of the definition. So if one mentions a name that
//! a later open call of the body keeps, the body declares that name as a *provisional* variable, which
//! means the outer binding until something defines it. To declare a name in vain costs only time. A
//! definition that was not foreseen, and that an earlier procedure should have seen, is refused.

use std::cell::Cell;

use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use super::late_definitions::binding_in_caller;
use super::written::{Position, each_symbol};
use crate::expander::Expander;
use crate::expander::forms::SPECIAL_FORMS;
use crate::expander::resolve::Meaning;
use crate::heap::syntax::{
    Assumption, Binding, Block, BodyItem, BodyScan, Exposure, ItemKind, LateName, Macro,
    Provisional, Purpose, Reach, Scope, Statement, Transformer, VariableId,
};
use crate::heap::{GcValue, Global, Outcome, Pair, Symbol};

/// The special forms that make no procedure which could outlive them.
const PLAIN_FORMS: [&str; 19] = [
    "quote",
    "quasiquote",
    "unquote",
    "unquote-splicing",
    "if",
    "when",
    "unless",
    "and",
    "or",
    "cond",
    "case",
    "else",
    "set!",
    "begin",
    "%begin",
    "do",
    "let",
    "let*",
    "%let*",
];

impl<'gc> Expander<'_, 'gc> {
    /// Whether `name` means anything in `scope`. If not, the tree relies on that.
    pub(in crate::expander) fn has_outer_binding(
        &mut self,
        name: Symbol<'gc>,
        scope: Scope<'gc>,
    ) -> bool {
        match self.meaning(name, scope) {
            Meaning::Global(global) if self.is_undefined(global) => {
                self.assume(global, Assumption::Is(GcValue::UNBOUND));
                false
            }
            _ => true,
        }
    }

    /// Whether `global` has no value, and no definition that is known to be on its way.
    fn is_undefined(&self, global: Gc<'gc, Global<'gc>>) -> bool {
        !global.is_bound() && !global.declared.get() && self.change_of(global).definitions == 0
    }

    pub(in crate::expander) fn provisional(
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
    pub(in crate::expander) fn pending(
        &self,
        meaning: Meaning<'gc>,
    ) -> Option<Gc<'gc, Provisional<'gc>>> {
        let Meaning::Local(Binding::Provisional(variable), _) = meaning else {
            return None;
        };
        (variable.is_pending.get() || variable.key.tree != self.work.tree.serial)
            .then_some(variable)
    }

    /// For each item of `scan`, returns a list of the forms before it that may make procedures. The
    /// lists stop growing at the last statement that may turn out to be a definition.
    pub(in crate::expander) fn earlier_procedures(
        &self,
        scan: &BodyScan<'gc>,
    ) -> Outcome<'gc, Vec<GcValue<'gc>>> {
        let last = scan.items.iter().rposition(|item| reach_of(item).is_some());
        let mut earlier = scan.continues.map_or(GcValue::NULL, |rest| rest.earlier);
        let mut lists = Vec::with_capacity(scan.items.len());
        for (index, item) in scan.items.iter().enumerate() {
            lists.push(earlier);
            if Some(index) < last && self.may_make_procedure(item, scan.scope())? {
                earlier = self.cx.cons(item.whole.form, earlier);
            }
        }
        Ok(lists)
    }

    fn may_make_procedure(&self, item: &BodyItem<'gc>, scope: Scope<'gc>) -> Outcome<'gc, bool> {
        if let ItemKind::Definition { value, .. } | ItemKind::Assignment { value, .. } = item.kind {
            return Ok(value.form.as_pair().is_some());
        }
        let mut may_make = false;
        let look = |name, position| {
            let operator = Some(name).filter(|_| position == Position::Operator && !may_make);
            may_make |= match operator.and_then(|name| self.macro_named(name, scope)) {
                Some(found) => match found.transformer {
                    Transformer::Special(index) => {
                        !PLAIN_FORMS.contains(&SPECIAL_FORMS[index.0].name)
                    }
                    // A loop that is made of such a macro must not get a new scope at each turn.
                    Transformer::Procedure(_) => !self.is_eva(),
                    _ => true,
                },
                None => false,
            };
        };
        each_symbol(self.cx, item.whole.form, |_| false, look)?;
        Ok(may_make)
    }

    /// Declares the provisional variables of `scan`, and returns the statements that make their cells.
    /// `earlier` is what `earlier_procedures` has given.
    pub(in crate::expander) fn declare_late_names(
        &mut self,
        scan: &mut BodyScan<'gc>,
        earlier: &[GcValue<'gc>],
    ) -> Outcome<'gc, Vec<Statement>> {
        let callers = scan.continues.map_or(GcValue::NULL, |rest| rest.earlier);
        // A loop such as `while` ends in a use of itself, which must not get a new scope at each turn.
        let may_be_loop = self.is_eva()
            && matches!(self.work.purpose, Purpose::Use(_))
            && scan.items.last().and_then(reach_of) == Some(Reach::All);
        let count = scan.items.len() - usize::from(may_be_loop);
        let calls = scan.items[..count].iter().zip(earlier);
        let calls = calls.filter(|&(item, &forms)| reach_of(item).is_some() && forms != callers);
        let (mut written, mut targets) = (HashMap::<_, bool>::new(), Vec::new());
        let (mut exposure, mut procedures) = (self.cx.exposure(), callers);
        for (item, &forms) in calls {
            let operands = item.whole.after(1);
            each_symbol(
                self.cx,
                self.cx.cons(GcValue::FALSE, operands),
                |_| false,
                |name, position| {
                    *written.entry(name).or_default() |= position != Position::Operator
                },
            )?;
            targets.extend(definable_name(item.whole.form));
            if reach_of(item) == Some(Reach::All) {
                exposure = Exposure::ALL;
            }
            procedures = forms;
        }
        if procedures != callers {
            self.watch_body(scan);
        }
        let (mut names, targets) = (targets.clone(), HashSet::<_>::from_iter(targets));
        let mut mentioned = HashSet::new();
        for form in procedures
            .pairs()
            .take_while(|&pair| callers != pair.into())
        {
            each_symbol(
                self.cx,
                form.car(),
                |_| false,
                |name, position| {
                    if position != Position::Quoted
                        && mentioned.insert(name)
                        && !targets.contains(&name)
                    {
                        names.push(name);
                    }
                },
            )?;
        }
        let mut statements = Vec::new();
        for name in names {
            let mut blocks = scan.block.into_iter().chain(scan.parameters);
            if blocks.any(|block| block.get(name).is_some())
                || binding_in_caller(scan, name).is_some()
            {
                continue;
            }
            let (is_target, is_written) = (targets.contains(&name), written.contains_key(&name));
            let late = LateName { name, is_written };
            let is_wanted = match (
                self.macro_named(name, scan.scope()),
                self.meaning(name, scan.scope()),
            ) {
                (Some(found), _)
                    if !is_target || matches!(found.transformer, Transformer::Special(_)) =>
                {
                    continue;
                }
                (_, Meaning::Local(Binding::MacroVariable(_), _)) if !is_target => continue,
                (_, Meaning::Global(global)) if is_target && self.is_undefined(global) => true,
                // A later source may pass `define` to a closure that exists by then.
                _ if is_target && mentioned.contains(&name) => true,
                // A provisional name cannot be inlined, so one of Eva's is not declared for being called.
                (_, Meaning::Global(global))
                    if !is_target && Global::original(global).is_builtin() =>
                {
                    if written.get(&name) != Some(&true) && !name.marks().is_quoted_operand() {
                        continue;
                    }
                    late.is_within(exposure)
                }
                _ => late.is_within(exposure),
            };
            if !is_wanted {
                name.marks().is_let_go.set(true);
                self.work.tree.undeclared.push(late);
                continue;
            }
            let (block, variable) = (self.block_of(scan), self.new_variable(name));
            self.work.tree[variable].assigned = true;
            let binding = self.provisional(name, variable, block.parent);
            Block::bind(self.cx, block, name, binding);
            statements.push(Statement::define(variable, self.constant(GcValue::UNBOUND)));
        }
        Ok(statements)
    }

    pub(in crate::expander) fn macro_named(
        &self,
        name: Symbol<'gc>,
        scope: Scope<'gc>,
    ) -> Option<Gc<'gc, Macro<'gc>>> {
        match self.meaning(name, scope) {
            Meaning::Global(global) => global.value().as_macro(),
            Meaning::Local(Binding::Macro(local), _) => Some(local),
            Meaning::Local(..) => None,
        }
    }
}

/// What `item` keeps at the least, if it is a statement that may turn out to be a definition.
fn reach_of(item: &BodyItem<'_>) -> Option<Reach> {
    match item.kind {
        ItemKind::Call { reach, .. } => reach,
        ItemKind::Deferred(_) => Some(Reach::All),
        _ => None,
    }
}

/// The name that `form` would define if its operator were `define`.
pub(in crate::expander) fn definable_name(form: GcValue<'_>) -> Option<Symbol<'_>> {
    /// A list with more elements than this is taken for an expression, not for formals.
    const MAX_FORMALS: usize = 64;
    let operands = form.as_pair()?.cdr().as_pair()?;
    let (target, has_value) = (operands.car(), operands.cdr().as_pair().is_some());
    let mut parts = target.pairs().take(MAX_FORMALS).map(Pair::car);
    let name = parts
        .next()
        .filter(|_| has_value)
        .unwrap_or(target)
        .as_symbol()?;
    (name.name() != "quote" && parts.all(|formal| formal.as_symbol().is_some())).then_some(name)
}

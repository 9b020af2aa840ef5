//! Finds the binding that an identifier refers to.
//!
//! Hygiene rests on aliases. An identifier that a `syntax-rules` template inserts is a fresh
//! symbol, which records the original name and the scope of the macro. If nothing binds the alias
//! itself, the lookup goes on with that name in that scope.

use gc_arena::Gc;

use super::Expander;
use super::forms::SPECIAL_FORMS;
use crate::heap::syntax::{
    Assumption, Binding, LambdaId, Macro, Ownership, Purpose, Scope, Syntax, Transformer,
    VariableId, VariableKey,
};
use crate::heap::{
    AliasGlobal, CapturedFrame, Context, Environment, GcValue, Global, Outcome, Symbol, Throw,
    VariableCell,
};

/// The binding that an identifier refers to.
#[derive(Clone, Copy)]
pub(super) enum Meaning<'gc> {
    /// A local binding, with the captured frame that it was reached through, if any.
    Local(Binding<'gc>, Option<Gc<'gc, Environment<'gc>>>),
    Global(Gc<'gc, Global<'gc>>),
}

/// Where the code that is being expanded finds the value of an identifier.
pub(super) enum Referent<'gc> {
    Variable(VariableId),
    /// A variable of a captured frame, such as one that `the-environment` made.
    Cell(Gc<'gc, VariableCell<'gc>>),
    Constant(GcValue<'gc>),
    Global(Gc<'gc, Global<'gc>>),
}

/// Searches the local blocks, then any captured frame, then the scope that an alias came from, and
/// then the globals. A name of last resort applies only if the global is undefined or gives way.
fn lookup<'gc>(cx: Context<'gc>, mut name: Symbol<'gc>, mut scope: Scope<'gc>) -> Meaning<'gc> {
    let mut through = None;
    let mut start = scope;
    loop {
        if let Some(binding) = scope.find(cx, name) {
            return Meaning::Local(binding, through);
        }
        let environment = scope.environment();
        if let Some(frame) = &environment.frame {
            if let Some(global) = environment.find(cx, name) {
                return Meaning::Global(global);
            }
            (through, scope) = (Some(environment), frame.scope);
        } else if let AliasGlobal::Defined(global) = name.alias_global() {
            return Meaning::Global(global);
        } else if let Some(alias) = name.as_alias() {
            (name, scope, start) = (alias.base, alias.scope, alias.scope);
        } else {
            let global = Environment::cell(cx, environment, name);
            let is_known = global.is_taken() || global.declared.get();
            return match if is_known {
                None
            } else {
                start.find_last_resort(name)
            } {
                Some(binding) => Meaning::Local(binding, through),
                None => Meaning::Global(global),
            };
        }
    }
}

/// Whether two identifiers, each in its scope, have the same binding.
pub(super) fn same_binding<'gc>(
    cx: Context<'gc>,
    (one, one_scope): (Symbol<'gc>, Scope<'gc>),
    (other, other_scope): (Symbol<'gc>, Scope<'gc>),
) -> bool {
    use Binding::{Macro, Variable};
    match (lookup(cx, one, one_scope), lookup(cx, other, other_scope)) {
        (Meaning::Local(Variable(one), _), Meaning::Local(Variable(other), _)) => one == other,
        (Meaning::Local(Macro(one), _), Meaning::Local(Macro(other), _)) => Gc::ptr_eq(one, other),
        (Meaning::Global(one), Meaning::Global(other)) => {
            Gc::ptr_eq(Global::original(one), Global::original(other))
                || (one.name == other.name && !(one.is_taken() && other.is_taken()))
        }
        _ => false,
    }
}

fn is_special(value: GcValue<'_>, keyword: &str) -> bool {
    value.as_macro().is_some_and(|found| {
        matches!(found.transformer, Transformer::Special(index) if SPECIAL_FORMS[index.0].name == keyword)
    })
}

/// Whether `name` is the `...` or `_` of `syntax-rules`: it is spelled as `keyword`, or imported
/// under another name, and no local binding hides it.
pub(super) fn is_pattern_keyword<'gc>(
    cx: Context<'gc>,
    name: Symbol<'gc>,
    scope: Scope<'gc>,
    keyword: &str,
) -> bool {
    // This avoids `lookup`, which would create a global for every name in every rule.
    let is_imported = || {
        let (mut base, mut base_scope) = (name, scope);
        while let Some(alias) = base.as_alias() {
            (base, base_scope) = (alias.base, alias.scope);
        }
        let environment = base_scope.environment();
        match environment.find(cx, base) {
            Some(global) => is_special(global.value(), keyword),
            None => environment.promised_key(base.name()) == Some(keyword),
        }
    };
    (name.name() == keyword || is_imported())
        && matches!(lookup(cx, name, scope), Meaning::Global(_))
}

impl<'gc> Expander<'_, 'gc> {
    pub(super) fn meaning(&self, name: Symbol<'gc>, scope: Scope<'gc>) -> Meaning<'gc> {
        lookup(self.cx, name, scope)
    }

    /// The macro that `operator` is or names, if that is known at expansion. For a global macro,
    /// this records the assumption that the global keeps its value.
    pub(super) fn known_macro(&mut self, operator: Syntax<'gc>) -> Option<Gc<'gc, Macro<'gc>>> {
        let Some(name) = operator.form.as_symbol() else {
            return operator.form.as_macro();
        };
        match self.meaning(name, operator.scope) {
            Meaning::Local(Binding::Variable(_), _) => None,
            Meaning::Local(Binding::Macro(local), through) => {
                Some(self.closed_over(local, through))
            }
            Meaning::Global(global) => {
                let found = global
                    .value()
                    .as_macro()
                    .filter(|_| !self.is_defining(global))?;
                self.assume(global, Assumption::Is(found.into()));
                Some(found)
            }
        }
    }

    /// Whether the procedure being expanded is about to become the value of `global`.
    pub(super) fn is_defining(&self, global: Gc<'gc, Global<'gc>>) -> bool {
        matches!(self.work.purpose, Purpose::Procedure(_, Some(defined)) if Gc::ptr_eq(defined, global))
    }

    /// If the macro `local` was found through a captured frame, returns a copy whose templates
    /// refer to that frame's variables. Otherwise returns `local`.
    fn closed_over(
        &self,
        local: Gc<'gc, Macro<'gc>>,
        through: Option<Gc<'gc, Environment<'gc>>>,
    ) -> Gc<'gc, Macro<'gc>> {
        let frame = through.and_then(|environment| environment.as_ref().frame.as_ref());
        let (Some(frame), Transformer::Rules(rules, scope)) = (frame, local.transformer) else {
            return local;
        };
        let frame = CapturedFrame {
            scope,
            variables: frame.variables.clone(),
        };
        let scope = Scope::Global(self.cx.alloc(Environment::of_frame(frame)));
        Macro::create(self.cx, local.name.get(), Transformer::Rules(rules, scope))
    }

    /// Whether `syntax` is the special form called `keyword`, such as `else`.
    pub(super) fn is_keyword(&self, syntax: Syntax<'gc>, keyword: &str) -> bool {
        let value = match syntax
            .form
            .as_symbol()
            .map(|name| self.meaning(name, syntax.scope))
        {
            None => syntax.form,
            Some(Meaning::Local(Binding::Variable(_), _)) => return false,
            Some(Meaning::Local(Binding::Macro(local), _)) => local.into(),
            Some(Meaning::Global(global)) if !global.is_bound() => {
                return global.name.name() == keyword;
            }
            Some(Meaning::Global(global)) => global.value(),
        };
        is_special(value, keyword)
    }

    /// Whether `syntax` is a use of the special form called `keyword`.
    pub(super) fn is_use_of(&self, syntax: Syntax<'gc>, keyword: &str) -> bool {
        syntax
            .form
            .as_pair()
            .is_some_and(|pair| self.is_keyword(syntax.element(pair), keyword))
    }

    pub(super) fn referent(
        &mut self,
        name: Symbol<'gc>,
        scope: Scope<'gc>,
    ) -> Outcome<'gc, Referent<'gc>> {
        let (key, through) = match self.meaning(name, scope) {
            Meaning::Global(global) => {
                if !global.is_taken()
                    && name.as_alias().is_some()
                    && matches!(name.alias_global(), AliasGlobal::None)
                {
                    name.set_alias_global(self.cx, AliasGlobal::Anticipated(global));
                }
                return Ok(Referent::Global(global));
            }
            Meaning::Local(Binding::Macro(local), through) => {
                return Ok(Referent::Constant(self.closed_over(local, through).into()));
            }
            Meaning::Local(Binding::Variable(key), through) => (key, through),
        };
        self.note_last_resort(name, scope);
        if let Some(variable) = through
            .is_none()
            .then(|| self.variable(key, name))
            .flatten()
        {
            return Ok(Referent::Variable(variable));
        }
        let outer = |environment: &Gc<'gc, Environment<'gc>>| {
            environment
                .frame
                .as_ref()
                .map(|frame| frame.scope.environment())
        };
        let starts = through.into_iter().chain([self.work.environment]);
        let mut environments = starts.flat_map(|start| std::iter::successors(Some(start), outer));
        match environments.find_map(|environment| environment.frame.as_ref()?.content(key)) {
            Some(content) => Ok(content
                .unpack()
                .map_or(Referent::Constant(content), Referent::Cell)),
            None => Err(not_at_hand("read", name)),
        }
    }

    /// If `name` is a name of last resort, records that the global of that name is undefined.
    /// Defining the global then expands this code again, so that the global wins.
    fn note_last_resort(&mut self, name: Symbol<'gc>, scope: Scope<'gc>) {
        if scope.find_last_resort(name).is_some() && scope.find(self.cx, name).is_none() {
            let global = Environment::cell(self.cx, scope.environment(), name.plain());
            self.assume(global, Assumption::Is(global.value()));
        }
    }

    /// This tree's variable for `key`. In the expansion of a macro at run time, a variable of the
    /// caller is *borrowed* on first use: it becomes a parameter of the root procedure.
    pub(super) fn variable(&mut self, key: VariableKey, name: Symbol<'gc>) -> Option<VariableId> {
        if let Some(variable) = self.work.tree.variable_for(key) {
            return Some(variable);
        }
        let Purpose::Use(usage) = &self.work.purpose else {
            return None;
        };
        let &(_, is_cell) = usage.offered.get(&key)?;
        let variable = self.new_variable(name);
        let tree = &mut self.work.tree;
        tree[variable].key = key;
        tree[variable].ownership = if is_cell {
            Ownership::BorrowedCell
        } else {
            Ownership::BorrowedValue
        };
        tree[variable].delayed = self.cx.settings().lazy;
        tree.borrowed.insert(key, variable);
        tree[LambdaId::ROOT].clauses[0].parameters.push(variable);
        Some(variable)
    }

    /// Borrows all of the caller's variables if the expansion has open calls, because a macro that
    /// arrives at one of those calls may name any of them.
    pub(super) fn borrow_all_if_open(&mut self) {
        let Purpose::Use(usage) = &self.work.purpose else {
            return;
        };
        if self.work.tree.has_open_calls() {
            let mut keys: Vec<_> = usage.offered.keys().copied().collect();
            keys.sort();
            let name = self.cx.intern("variable");
            for key in keys {
                self.variable(key, name);
            }
        }
    }
}

/// The error for an expansion that needs a variable which the caller's code did not keep.
pub(super) fn not_at_hand<'gc>(verb: &str, name: Symbol<'gc>) -> Throw<'gc> {
    let message = format!(
        "this code was running, or its closure was made, before the program first used a macro \
         as a value, so an expansion here cannot {verb} the variable"
    );
    Throw::syntax(message, &[name.into()])
}

//! Finds the binding that an identifier refers to.
//!
//! Hygiene rests on aliases. An identifier that a `syntax-rules` template inserts is a fresh
//! symbol, which records the original name and the scope of the macro. If nothing binds the alias
//! itself, the lookup goes on with that name in that scope.

use gc_arena::Gc;

use super::Expander;
use super::forms::SPECIAL_FORMS;

use crate::heap::syntax::{
    Assumption, Binding, Capture, Expression, LambdaId, Macro, Ownership, Purpose, Reach, Scope,
    Syntax, Transformer, VariableId, VariableKey,
};
use crate::heap::{
    AliasGlobal, CapturedFrame, Context, Environment, GcValue, Global, Outcome, Setting, Symbol,
    Throw, VariableCell,
};

/// The binding that an identifier refers to.
#[derive(Clone, Copy)]
pub(crate) enum Meaning<'gc> {
    /// A local binding, with the captured frame that it was reached through, if any.
    Local(Binding<'gc>, Option<Gc<'gc, Environment<'gc>>>),
    Global(Gc<'gc, Global<'gc>>),
}

/// Where the code that is being expanded finds the value of an identifier.
#[derive(Clone, Copy)]
pub(super) enum Referent<'gc> {
    Variable(VariableId),
    /// A variable of a captured frame, such as one that `the-environment` made.
    Cell(Gc<'gc, VariableCell<'gc>>),
    Constant(GcValue<'gc>),
    Global(Gc<'gc, Global<'gc>>),
}

/// Searches the local blocks, then any captured frame, then the scope that an alias came from, and
/// then the globals.
pub(super) fn lookup<'gc>(cx: Context<'gc>, name: Symbol<'gc>, scope: Scope<'gc>) -> Meaning<'gc> {
    search(cx, name, scope, |name, scope| {
        scope.find(cx, name).or_else(|| capturing(cx, name, scope))
    })
}

/// The variable that `name` means for as long as its global is unbound, if there is one.
pub(super) fn last_resort<'gc>(
    cx: Context<'gc>,
    name: Symbol<'gc>,
    scope: Scope<'gc>,
) -> Option<Meaning<'gc>> {
    let meaning = search(cx, name, scope, |name, scope| scope.find_last_resort(name));
    matches!(meaning, Meaning::Local(..)).then_some(meaning)
}

/// Does the work of `lookup`, where `find` searches the blocks of one scope.
fn search<'gc>(
    cx: Context<'gc>,
    mut name: Symbol<'gc>,
    mut scope: Scope<'gc>,
    find: impl Fn(Symbol<'gc>, Scope<'gc>) -> Option<Binding<'gc>>,
) -> Meaning<'gc> {
    let mut through = None;
    loop {
        if let Some(binding) = find(name, scope) {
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
            (name, scope) = (alias.base, alias.scope);
        } else {
            return Meaning::Global(Environment::cell(cx, environment, name));
        }
    }
}

/// If `name` is an alias that allows capture, returns the binding of its plain name that the
/// macro's expansion has made around it.
fn capturing<'gc>(cx: Context<'gc>, name: Symbol<'gc>, scope: Scope<'gc>) -> Option<Binding<'gc>> {
    let alias = name.as_alias()?;
    if !alias.scope.has_mark(Capture::Allowed) {
        return None;
    }
    let at_use = alias.scope.find(cx, name.plain());
    let binding = scope.find(cx, name.plain())?;
    (!at_use.is_some_and(|at_use| at_use.is(binding))).then_some(binding)
}

/// Like `lookup`, but a provisional variable that may never be defined hides no keyword or literal.
fn lookup_keyword<'gc>(cx: Context<'gc>, name: Symbol<'gc>, scope: Scope<'gc>) -> Meaning<'gc> {
    let mut meaning = lookup(cx, name, scope);
    while let Meaning::Local(Binding::Provisional(variable), _) = meaning
        && variable.is_pending.get()
    {
        meaning = lookup(cx, variable.name, variable.outer);
    }
    meaning
}

/// Whether the alias `name` is free in `scope`, so that it means what its plain name does where the
/// macro that first inserted it was defined.
pub(super) fn is_free<'gc>(cx: Context<'gc>, mut name: Symbol<'gc>, mut scope: Scope<'gc>) -> bool {
    while let Some(alias) = name.as_alias() {
        if alias.scope.has_mark(Capture::Forbidden)
            || scope.find(cx, name).is_some()
            || matches!(name.alias_global(), AliasGlobal::Defined(_))
        {
            return false;
        }
        (name, scope) = (alias.base, alias.scope);
    }
    true
}

/// Whether `alias` stands for a global that its plain name does not reach in `scope`, as a library's
/// own helper does in a program. A keyword such as `else` is known by its name, and does not count.
pub(super) fn is_private<'gc>(cx: Context<'gc>, alias: Symbol<'gc>, scope: Scope<'gc>) -> bool {
    let [own, plain] = [alias, alias.plain()].map(|name| lookup_keyword(cx, name, scope));
    let (Meaning::Global(own), Meaning::Global(plain)) = (own, plain) else {
        return false;
    };
    let transformer = own.value().as_macro().map(|found| found.transformer);
    let is_keyword = matches!(transformer, Some(Transformer::Special(index)) if SPECIAL_FORMS[index.0].is_auxiliary());
    own.is_bound() && !is_keyword && !Gc::ptr_eq(Global::original(own), Global::original(plain))
}

/// Whether two identifiers, each in its scope, have the same binding.
pub(crate) fn same_binding<'gc>(
    cx: Context<'gc>,
    (one, one_scope): (Symbol<'gc>, Scope<'gc>),
    (other, other_scope): (Symbol<'gc>, Scope<'gc>),
) -> bool {
    match (
        lookup_keyword(cx, one, one_scope),
        lookup_keyword(cx, other, other_scope),
    ) {
        (Meaning::Local(one, _), Meaning::Local(other, _)) => one.is(other),
        (Meaning::Global(one), Meaning::Global(other)) => {
            Gc::ptr_eq(Global::original(one), Global::original(other))
                || (one.name == other.name && !(one.is_bound() && other.is_bound()))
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
        && matches!(lookup_keyword(cx, name, scope), Meaning::Global(_))
}

impl<'gc> Expander<'_, 'gc> {
    pub(super) fn meaning(&self, name: Symbol<'gc>, scope: Scope<'gc>) -> Meaning<'gc> {
        match lookup(self.cx, name, scope) {
            Meaning::Global(global)
                if self.work.surroundings.falls_back && name.as_alias().is_none() =>
            {
                Meaning::Global(self.as_first_expanded(self.or_top_level(global)))
            }
            Meaning::Global(global) => Meaning::Global(self.as_first_expanded(global)),
            meaning => meaning,
        }
    }

    /// The global that had the place of `global` when this code was first expanded.
    fn as_first_expanded(&self, global: Gc<'gc, Global<'gc>>) -> Gc<'gc, Global<'gc>> {
        let mut retired = self.work.retired.iter().copied();
        retired
            .find(|old| old.has_place_of(&global))
            .unwrap_or(global)
    }

    /// If `global` is undefined, the defined global of its name in the program or the top level.
    fn or_top_level(&self, global: Gc<'gc, Global<'gc>>) -> Gc<'gc, Global<'gc>> {
        if global.is_bound() || global.declared.get() {
            return global;
        }
        let (cx, environments) = (
            self.cx,
            [self.cx.main_environment(), self.cx.state.top_level].into_iter(),
        );
        let mut globals = environments.map(|other| Environment::cell(cx, other, global.name));
        globals.find(|other| other.is_bound()).unwrap_or(global)
    }

    /// What `syntax` refers to, if it is an identifier.
    pub(super) fn meaning_of(&self, syntax: Syntax<'gc>) -> Option<Meaning<'gc>> {
        Some(self.meaning(syntax.form.as_symbol()?, syntax.scope))
    }

    /// The macro that `operator` is or names, if a use of it can be expanded now. For a global macro,
    /// this records the assumption that the global keeps its value, unless the use `is_reached`.
    pub(super) fn known_macro(
        &mut self,
        operator: Syntax<'gc>,
        is_reached: bool,
    ) -> Option<Gc<'gc, Macro<'gc>>> {
        let is_reached = is_reached || self.work.listing.is_some();
        let (found, global) = match self.meaning_of(operator) {
            None => (operator.form.as_macro()?, None),
            Some(Meaning::Local(Binding::Macro(local), through)) => {
                (self.closed_over(local, through), None)
            }
            Some(Meaning::Local(..)) => return None,
            Some(Meaning::Global(global)) => (global.value().as_macro()?, Some(global)),
        };
        if is_reached {
            return Some(found);
        }
        if (self.is_eva() && matches!(found.transformer, Transformer::Procedure(_)))
            || global
                .is_some_and(|global| self.is_defining(global) || self.may_change_syntax(global))
        {
            return None;
        }
        if let Some(global) = global {
            self.assume(global, Assumption::Is(found.into()));
        }
        Some(found)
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
        let (Some(_), Transformer::Rules(rules, scope)) = (through, local.transformer) else {
            return local;
        };
        let frame = CapturedFrame {
            scope,
            variables: Box::default(),
            shared: through,
        };
        let scope = Scope::Global(self.cx.alloc(Environment::of_frame(frame)));
        Macro::create(self.cx, local.name.get(), Transformer::Rules(rules, scope))
    }

    /// Whether `syntax` is the special form called `keyword`, such as `else`.
    pub(super) fn is_keyword(&self, syntax: Syntax<'gc>, keyword: &str) -> bool {
        let value = match syntax
            .form
            .as_symbol()
            .map(|name| lookup_keyword(self.cx, name, syntax.scope))
        {
            None => syntax.form,
            Some(Meaning::Local(Binding::Macro(local), _)) => local.into(),
            Some(Meaning::Local(..)) => return false,
            Some(Meaning::Global(global)) if !global.is_bound() => {
                return global.name.name() == keyword;
            }
            Some(Meaning::Global(global)) => self.as_first_expanded(global).value(),
        };
        is_special(value, keyword)
    }

    /// Whether `syntax` is a use of the special form called `keyword`.
    pub(super) fn is_use_of(&self, syntax: Syntax<'gc>, keyword: &str) -> bool {
        let operator = syntax.operator();
        operator.is_some_and(|operator| self.is_keyword(operator, keyword))
    }

    /// Whether `syntax` is a `define-syntax` or a form that stands for several definitions.
    pub(super) fn is_syntax_definition(&self, syntax: Syntax<'gc>) -> bool {
        [
            "define-syntax",
            "define-values",
            "define-record-type",
            "define-structure",
        ]
        .iter()
        .any(|keyword| self.is_use_of(syntax, keyword))
    }

    /// Finds the value of `name`, which has this `meaning`.
    pub(super) fn referent(
        &mut self,
        name: Symbol<'gc>,
        meaning: Meaning<'gc>,
    ) -> Outcome<'gc, Referent<'gc>> {
        let (key, through) = match meaning {
            Meaning::Global(global) => {
                if !global.is_bound()
                    && name.as_alias().is_some()
                    && matches!(name.alias_global(), AliasGlobal::None)
                {
                    name.set_alias_global(self.cx, AliasGlobal::Anticipated(global));
                }
                return Ok(Referent::Global(global));
            }
            Meaning::Local(Binding::Macro(local), through) => {
                if let Transformer::Procedure(_) = local.transformer {
                    self.give_up_local_macros();
                }
                return Ok(Referent::Constant(self.closed_over(local, through).into()));
            }
            Meaning::Local(Binding::Provisional(variable), through) => (variable.key, through),
            Meaning::Local(Binding::Variable(key) | Binding::MacroVariable(key), through) => {
                (key, through)
            }
        };
        if let Purpose::Transformer { uses_locals } = &mut self.work.purpose {
            *uses_locals |= key.tree != self.work.tree.serial;
        }

        // A frame that the name was reached through comes first, since it may belong to another
        // call of the same procedure. Code that runs in a frame has variables of its own too.
        let in_frame = |content: GcValue<'gc>| {
            content
                .unpack()
                .map_or(Referent::Constant(content), Referent::Cell)
        };
        let environment = self.work.environment;
        let found = through.and_then(|through| frame_content(through, key).map(in_frame));
        found
            .or_else(|| self.variable(key, name).map(Referent::Variable))
            .or_else(|| frame_content(environment, key).map(in_frame))
            .ok_or_else(|| not_at_hand("read", name))
    }

    /// This tree's variable for `key`. In the expansion of a macro at run time, a variable of the
    /// caller is *borrowed* on first use: it becomes a parameter of the root procedure, or else is
    /// taken from the frame that the caller's scope shares.
    pub(super) fn variable(&mut self, key: VariableKey, name: Symbol<'gc>) -> Option<VariableId> {
        if let Some(variable) = self.work.tree.variable_for(key) {
            return Some(variable);
        }
        let Purpose::Use(usage) = &self.work.purpose else {
            return None;
        };
        let offer = usage.offered.get(&key).copied();
        let (is_cell, is_assigned) = match offer {
            Some(offer) => (offer.is_cell, offer.is_assigned),
            None => {
                let content = usage.shared_frame?.frame.as_ref()?.content(key)?;
                (content.unpack::<Gc<VariableCell>>().is_some(), false)
            }
        };
        // An open call keeps a variable by the name that it was bound with, however it has been reached.
        // The frames that the compiler has added are not in the caller's own tree.
        let caller = usage.caller.unit.as_ref().tree.as_ref();
        let own = caller.and_then(|tree| tree.variables.get(tree.variable_for(key)?.index()));
        let variable = self.new_variable(own.map_or(name, |own| own.name));
        let borrowed = &mut self.work.tree[variable];
        borrowed.key = key;
        borrowed.ownership = match is_cell {
            true => Ownership::BorrowedCell,
            false => Ownership::BorrowedValue,
        };
        borrowed.assigned = is_assigned;
        borrowed.is_hidden = [VariableKey::SHARED_FRAME, VariableKey::FRAME_CACHE].contains(&key);
        borrowed.delayed = self.cx.settings().lazy && !borrowed.is_hidden;
        self.work.tree.borrowed.insert(key, variable);
        match offer {
            Some(_) => self.work.tree[LambdaId::ROOT].clauses[0]
                .parameters
                .push(variable),
            None => self.fetch(variable, key, name)?,
        }
        Some(variable)
    }

    /// Has the expansion take `variable` from the shared frame when it starts.
    fn fetch(&mut self, variable: VariableId, key: VariableKey, name: Symbol<'gc>) -> Option<()> {
        let frame = self.variable(VariableKey::SHARED_FRAME, self.cx.intern("frame"))?;
        let operands = [
            self.node(Expression::Local(frame)),
            self.constant(self.cx.integer(key.tree as i64)),
            self.constant(self.cx.integer(key.variable.0.into())),
            self.constant(name.plain().into()),
        ];
        let call = self.system_call("%shared-variable", &operands);
        let node = self.node(call);
        if let Purpose::Use(usage) = &mut self.work.purpose {
            usage.fetched.push((variable, node));
        }
        Some(())
    }

    /// Completes the root procedure of an expansion at run time. If a macro may arrive at one of its
    /// calls, it borrows all that its caller offers, since that macro may need any of it.
    pub(super) fn finish_borrowing(&mut self) {
        let Purpose::Use(usage) = &mut self.work.purpose else {
            return;
        };
        let (fetched, tree) = (std::mem::take(&mut usage.fetched), &mut self.work.tree);
        if !fetched.is_empty() {
            let body = Expression::Let(fetched.into(), tree[LambdaId::ROOT].clauses[0].body);
            tree[LambdaId::ROOT].clauses[0].body = tree.add(body);
        }
        if tree.may_meet_macros()
            || (self.cx.exposure().reach == Reach::All && !tree.sites.is_empty())
        {
            usage.borrows_all = true;
            let mut keys: Vec<_> = usage.offered.keys().copied().collect();
            keys.sort();
            for key in keys {
                self.variable(key, self.cx.intern("frame"));
            }
        }
    }
}

/// What the frame of `environment`, or one that it was captured in, holds for the variable `key`.
fn frame_content<'gc>(
    environment: Gc<'gc, Environment<'gc>>,
    key: VariableKey,
) -> Option<GcValue<'gc>> {
    let frame_of = |environment: Gc<'gc, Environment<'gc>>| environment.as_ref().frame.as_ref();
    std::iter::successors(frame_of(environment), |frame| {
        frame_of(frame.scope.environment())
    })
    .find_map(|frame| frame.content(key))
}

/// The error for an expansion that needs a variable which the caller's code did not keep.
pub(crate) fn not_at_hand<'gc>(verb: &str, name: Symbol<'gc>) -> Throw<'gc> {
    let message = format!(
        "this call has let go of a variable whose name the program had not quoted, so unless \
         scopes are always kept, an expansion here cannot {verb} the variable"
    );
    Throw::syntax(message, &[name.into()]).due_to(Setting::KeepScopes)
}

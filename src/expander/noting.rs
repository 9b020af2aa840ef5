//! Notes where names are bound and used, when a program is checked for an editor. None of this affects
//! the expansion.

use gc_arena::Gc;

use super::Expander;
use super::resolve::{Meaning, last_resort, lookup};
use super::syntax::Use;
use crate::heap::syntax::{Encounter, Role, Rule, Rules, Scope, Syntax, WrittenClause};
use crate::heap::{Context, Environment, Export, GcValue, Global, Pair, Symbol};

impl<'gc> Expander<'_, 'gc> {
    pub(super) fn note_form(&self, syntax: Syntax<'gc>) {
        self.cx
            .note_encounter(syntax.form.place(), Encounter::Form(syntax.scope));
    }

    /// Notes `syntax`, if it is an identifier.
    pub(super) fn note_name(&self, syntax: Syntax<'gc>, role: Role) {
        if let Some(name) = syntax.form.as_symbol() {
            self.cx
                .note_encounter(syntax.place, Encounter::Name(name, syntax.scope, role));
        }
    }

    pub(super) fn note_unexpanded(&self, syntax: Syntax<'gc>) {
        self.cx
            .note_encounter(syntax.place, Encounter::Unexpanded(syntax.scope));
    }

    /// Notes that `scope` binds each of `targets`, which are identifiers or lists of parameters.
    pub(super) fn note_binders(&self, targets: &[Syntax<'gc>], scope: Scope<'gc>) {
        for target in targets.iter().filter(|_| self.cx.is_checking()) {
            let (target, mut pairs) = (target.within(scope), target.form.pairs());
            for pair in pairs.by_ref() {
                self.note_name(target.element(pair), Role::Definition);
            }
            self.note_name(target.inner(pairs.rest()), Role::Definition);
        }
    }

    /// Notes the name that the well-formed definition `usage` binds in `scope`.
    pub(super) fn note_definition(&self, usage: &Use<'gc>, scope: Scope<'gc>) {
        let first = usage.operands.first().copied();
        if let Some(name) = std::iter::successors(first, |target| target.operator()).last() {
            self.note_name(name.within(scope), Role::Definition);
        }
    }
}

fn address(rule: &Rule<'_>) -> usize {
    std::ptr::from_ref(rule).addr()
}

/// Notes that `rules` were written as `clauses`.
pub(super) fn note_rules<'gc>(
    cx: Context<'gc>,
    rules: Gc<'gc, Rules<'gc>>,
    clauses: &[Syntax<'gc>],
) {
    cx.with_encounters(|encounters| {
        for (index, &Syntax { place, scope, .. }) in clauses.iter().enumerate() {
            let clause = place.map(|place| WrittenClause {
                place,
                scope,
                rules,
                index,
            });
            let key = address(&rules.rules[index]);
            encounters
                .clauses
                .extend(clause.map(|clause| (key, clause)));
        }
    });
}

/// Notes that one use of the template of `rule` has inserted `names`.
pub(super) fn note_inserted<'gc>(cx: Context<'gc>, rule: &Rule<'gc>, names: &[Symbol<'gc>]) {
    cx.with_encounters(|encounters| {
        if let Some(clause) = encounters.clauses.get(&address(rule))
            && !encounters.is_full()
        {
            let aliases = names.iter().filter(|name| name.as_alias().is_some());
            encounters
                .aliases
                .extend(aliases.map(|&alias| (alias, clause.place)));
        }
    });
}

/// Notes the names in `modifier`, such as `(only set name ...)`, where the set has `exports`.
pub(super) fn note_import<'gc>(
    cx: Context<'gc>,
    modifier: GcValue<'gc>,
    exports: &[(Symbol<'gc>, Export<'gc>)],
) {
    let global_of = |name| match exports.iter().find(|&&(exported, _)| exported == name)? {
        &(_, Export::Global(global)) => Some(global),
        (_, Export::System(_)) => None,
    };
    let keyword = modifier.as_pair().and_then(|pair| pair.car().as_symbol());
    if cx.is_checking() && keyword.is_some_and(|keyword| keyword.name() != "prefix") {
        for item in modifier.pairs().skip(2) {
            note_shared(cx, item, item.car(), global_of);
        }
    }
}

/// Notes the names that the library `form` exports from `environment`.
pub(super) fn note_exports<'gc>(
    cx: Context<'gc>,
    form: GcValue<'gc>,
    environment: Gc<'gc, Environment<'gc>>,
) {
    let declarations = cx.with_encounters(|encounters| encounters.exports.remove(&form));
    for declaration in declarations.flatten().unwrap_or_default() {
        for item in declaration.pairs().skip(1) {
            let renaming = item.car().as_pair().map_or(GcValue::NULL, Pair::cdr);
            let global_of = |name| Some(Environment::cell(cx, environment, name));
            note_shared(cx, item, renaming, global_of);
        }
    }
}

/// Notes the name in the car of `item`, or else the list `renaming` of an old name and a new one.
fn note_shared<'gc>(
    cx: Context<'gc>,
    item: Pair<'gc>,
    renaming: GcValue<'gc>,
    global_of: impl Fn(Symbol<'gc>) -> Option<Gc<'gc, Global<'gc>>>,
) -> Option<()> {
    let old = renaming.as_pair().unwrap_or(item);
    let global = global_of(old.car().as_symbol()?)?;
    let pairs = [old].into_iter().chain(renaming.pairs().nth(1));
    for (pair, role) in pairs.zip([Role::Use, Role::NewName]) {
        let encounter = Encounter::Shared(pair.car().as_symbol()?, global, role);
        cx.note_encounter(pair.car_place(), encounter);
    }
    Some(())
}

/// What `name` means in `scope`, once the whole program has been expanded.
pub(crate) fn final_meaning<'gc>(
    cx: Context<'gc>,
    name: Symbol<'gc>,
    scope: Scope<'gc>,
) -> Meaning<'gc> {
    match lookup(cx, name, scope) {
        Meaning::Global(global)
            if !global.is_bound() && !Global::original(global).declared.get() =>
        {
            last_resort(cx, name, scope).unwrap_or(Meaning::Global(global))
        }
        meaning => meaning,
    }
}

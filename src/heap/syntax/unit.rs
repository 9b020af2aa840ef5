//! Units. A unit is one top-level procedure or form, with the procedures nested in it, and is
//! compiled as a whole.
//!
//! A unit keeps its tree, its source and its assumptions about globals. When a global that it
//! relied on changes, its code is marked stale, and the next call compiles or expands it again.

use std::cell::Cell;

use gc_arena::{Collect, Gc, RefLock};
use hashbrown::HashMap;

use super::{Exposure, Expression, LambdaId, Macro, SiteId, Surroundings, Tree};
use crate::heap::{
    Closure, Code, Context, Environment, GcValue, Global, Object, Place, Symbol, buffer_bytes, edit,
};

/// What an expansion assumed about a global. It must be expanded again if that stops holding.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum Assumption<'gc> {
    /// The global has this value, which is usually a macro that was expanded, and nothing assigns it.
    Is(GcValue<'gc>),
    /// The value does not take the scope of its call, as a macro does.
    IsPlain,
    /// The global is mentioned, but the tree is right whatever its value.
    Nothing,
}

impl<'gc> Assumption<'gc> {
    pub fn holds_of(self, global: &Global<'gc>) -> bool {
        match self {
            Self::Is(value) => {
                global.value() == value && !(global.is_bound() && global.is_assigned())
            }
            Self::IsPlain => !global.value().takes_scope(),
            Self::Nothing => true,
        }
    }
}

/// A top-level procedure as it was written.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct ProcedureSource<'gc> {
    pub name: Option<Symbol<'gc>>,
    /// A list of `(formals . body)`.
    pub clauses: GcValue<'gc>,
    pub place: Option<Place<'gc>>,
}

/// The code of all the procedures of a unit, compiled together.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Version<'gc> {
    pub exposure: Exposure,
    pub is_debuggable: bool,
    /// The code of each procedure, indexed by `LambdaId`. A procedure that was compiled as a loop
    /// has none.
    pub codes: Box<[Option<Gc<'gc, Code<'gc>>>]>,
    /// The globals that this code depends on because it has spliced in procedures of other units.
    pub borrowed_globals: Box<[Gc<'gc, Global<'gc>>]>,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Unit<'gc> {
    pub environment: Gc<'gc, Environment<'gc>>,
    /// A procedure of the prelude has no tree until it is first called.
    pub tree: Option<Tree<'gc>>,
    pub source: Option<ProcedureSource<'gc>>,
    pub assumptions: Box<[(Gc<'gc, Global<'gc>>, Assumption<'gc>)]>,
    pub is_builtin: bool,
    /// The unit evaluates a form, and is not a procedure that the program wrote.
    pub is_form: bool,
    /// The unit is a top-level form, so its root procedure is called only once.
    pub runs_once: bool,
    /// The root makes no tail call, so that an error in what it calls has a place in the source.
    pub keeps_frame: bool,
    /// The unit is in the eva dialect, so a procedural macro expands each time that a call meets it.
    pub is_eva: bool,
    pub surroundings: Surroundings<'gc>,
    /// A closure keeps to the version that made it.
    pub versions: RefLock<Vec<Version<'gc>>>,
    /// In the eva dialect, the macros for the last few forms that have run in place of each open call.
    pub computed: RefLock<HashMap<SiteId, Vec<Gc<'gc, Macro<'gc>>>>>,
    /// The macro for the innermost computed form that this unit is a part of the expansion of.
    pub computed_by: Option<Gc<'gc, Macro<'gc>>>,
    /// The closures that capture nothing and have come from a saved session. New code takes them as its
    /// constants, so that they stay `eq?` to what that code refers to.
    pub restored_closures: RefLock<Vec<Closure<'gc>>>,
    /// The unit has been compiled, so the `Openness` of its calls is fixed.
    pub is_settled: Cell<bool>,
    registered: Cell<bool>,
}

impl<'gc> Object<'gc> for Unit<'gc> {
    const KIND: &'static str = "program";

    fn owned_bytes(&self) -> usize {
        let versions = self.versions.borrow();
        let codes = versions
            .iter()
            .map(|version| size_of_val(&*version.codes) + size_of_val(&*version.borrowed_globals));
        let tree = self.tree.as_ref().map_or(0, Tree::owned_bytes);
        let computed = self.computed.borrow();
        let lists = buffer_bytes(&versions)
            + buffer_bytes(&self.restored_closures.borrow())
            + computed.allocation_size()
            + computed.values().map(buffer_bytes).sum::<usize>();
        tree + size_of_val(&*self.assumptions) + codes.sum::<usize>() + lists
    }
}

impl<'gc> Unit<'gc> {
    pub fn new(
        environment: Gc<'gc, Environment<'gc>>,
        source: Option<ProcedureSource<'gc>>,
    ) -> Self {
        Self {
            environment,
            tree: None,
            source,
            assumptions: Box::default(),
            is_builtin: environment.is_builtin(),
            is_form: source.is_none(),
            runs_once: false,
            keeps_frame: false,
            is_eva: false,
            surroundings: Surroundings::default(),
            computed: RefLock::default(),
            computed_by: None,
            restored_closures: RefLock::default(),
            versions: RefLock::default(),
            is_settled: Cell::new(false),
            registered: Cell::new(false),
        }
    }

    /// Makes a closure that compiles the unit when it is first called.
    pub fn into_closure(self, cx: Context<'gc>) -> Closure<'gc> {
        let name = self.source.and_then(|source| source.name);
        Closure::without_captures(cx, cx.alloc(Code::stub(cx.alloc(self), name)))
    }

    /// Where the procedure `lambda` was written.
    pub fn place_of(&self, lambda: LambdaId) -> Option<Place<'gc>> {
        if lambda == LambdaId::ROOT {
            return self.source?.place;
        }
        let mut nodes = self.tree.as_ref()?.nodes.iter();
        nodes
            .find(|node| matches!(node.expression, Expression::Lambda(made) if made == lambda))?
            .place
    }

    /// Whether the unit has a tree, and every assumption behind that tree still holds.
    pub fn is_current(&self) -> bool {
        let mut assumptions = self.assumptions.iter();
        self.tree.is_some() && assumptions.all(|(global, assumption)| assumption.holds_of(global))
    }

    /// Lists the globals that the expansion used, and whose names `define-syntax` has bound again.
    pub fn retired_globals(&self) -> impl Iterator<Item = Gc<'gc, Global<'gc>>> {
        let globals = self.assumptions.iter().map(|&(global, _)| global);
        globals.filter(|global| global.is_retired())
    }

    fn mentions(&self, global: Gc<'gc, Global<'gc>>) -> bool {
        let versions = self.versions.borrow();
        let borrowed = versions
            .iter()
            .flat_map(|version| &version.borrowed_globals);
        let own = self.assumptions.iter().map(|(mentioned, _)| mentioned);
        own.chain(borrowed)
            .any(|&mentioned| Gc::ptr_eq(mentioned, global))
    }

    /// Marks the globals that the expansion relied on, so that a change to one of them is noticed.
    pub fn watch_globals(&self) {
        for (global, assumption) in &self.assumptions {
            global.mentioned.set(true);
            if let Assumption::Is(_) = assumption {
                global.watch();
            }
        }
    }

    /// Adds `unit`, which has just been compiled, to those that are invalidated when a global
    /// changes.
    pub fn register(cx: Context<'gc>, unit: Gc<'gc, Self>) {
        unit.watch_globals();
        if !unit.registered.replace(true) && !unit.is_builtin {
            let units = &mut cx.registry_mut().units;
            cx.grow(units, |units| units.push(Gc::downgrade(unit)));
        }
    }
}

impl<'gc> Context<'gc> {
    /// Makes the code that mentions `global` compile again on its next call.
    pub fn invalidate_users_of(self, global: Gc<'gc, Global<'gc>>) {
        global.mentioned.set(false);
        self.invalidate_units(|unit| unit.mentions(global));
    }

    /// Makes the code of the program's units that `is_affected` holds of compile again on its next call.
    pub(super) fn invalidate_units(self, is_affected: impl Fn(&Unit<'gc>) -> bool) {
        self.registry_mut().units.retain(|unit| {
            let Some(unit) = unit.upgrade(self.mutation) else {
                return false;
            };
            if is_affected(&unit) {
                let versions = std::mem::take(&mut *edit!(self, unit => Unit.versions));
                let codes = versions.iter().flat_map(|version| &version.codes);
                codes.flatten().for_each(|code| code.make_stale());
                unit.registered.set(false);
            }
            unit.registered.get()
        });
    }
}

//! A top-level procedure or form, with what it takes to compile it again.

use std::cell::Cell;

use gc_arena::{Collect, Gc, RefLock};

use super::{LambdaId, Tree};
use crate::heap::{
    Closure, Code, Context, Environment, GcValue, Global, Object, Place, Symbol, edit,
};

/// What an expansion took for granted about a global.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum Assumption<'gc> {
    Is(GcValue<'gc>),
    IsNotMacro,
    Nothing,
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
    /// By `LambdaId`. A loop has none.
    pub codes: Box<[Option<Gc<'gc, Code<'gc>>>]>,
    /// The globals that are mentioned by the procedures of other units that were spliced in.
    pub borrowed_globals: Box<[Gc<'gc, Global<'gc>>]>,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Unit<'gc> {
    pub environment: Gc<'gc, Environment<'gc>>,
    /// A procedure of the prelude has none until it is called.
    pub tree: Option<Tree<'gc>>,
    pub source: Option<ProcedureSource<'gc>>,
    pub assumptions: Box<[(Gc<'gc, Global<'gc>>, Assumption<'gc>)]>,
    pub is_builtin: bool,
    /// It runs a form, and is no procedure of the program's.
    pub is_form: bool,
    /// It is a top-level form, whose root is called just once.
    pub runs_once: bool,
    /// It makes no tail call, so that an error in what it calls has a place in the source.
    pub keeps_frame: bool,
    /// Before and after the program first uses a macro as a value.
    pub versions: RefLock<[Option<Version<'gc>>; 2]>,
    /// It has been compiled, so which of its calls are open is settled.
    pub is_settled: Cell<bool>,
    registered: Cell<bool>,
}

impl<'gc> Object<'gc> for Unit<'gc> {
    const KIND: &'static str = "program";

    fn owned_bytes(&self) -> usize {
        let versions = self.versions.borrow();
        let codes = versions
            .iter()
            .flatten()
            .map(|version| size_of_val(&*version.codes) + size_of_val(&*version.borrowed_globals));
        let tree = self.tree.as_ref().map_or(0, Tree::owned_bytes);
        tree + size_of_val(&*self.assumptions) + codes.sum::<usize>()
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
            versions: RefLock::default(),
            is_settled: Cell::new(false),
            registered: Cell::new(false),
        }
    }

    /// A closure that compiles the unit when it is first called.
    pub fn into_closure(self, cx: Context<'gc>) -> Closure<'gc> {
        let name = self.source.and_then(|source| source.name);
        Closure::without_captures(cx, cx.alloc(Code::stub(cx.alloc(self), name)))
    }

    /// Whether expanding the source now would give the tree that it has.
    pub fn is_current(&self) -> bool {
        let holds = |&(global, assumption): &(Gc<Global<'gc>>, Assumption<'gc>)| match assumption {
            Assumption::Is(value) => global.value() == value,
            Assumption::Nothing => true,
            Assumption::IsNotMacro => global.value().as_macro().is_none(),
        };
        self.tree.is_some() && self.assumptions.iter().all(holds)
    }

    /// Whether none of the macros that it uses has been changed, or is assigned anywhere.
    pub fn relies_on_stable_globals(&self) -> bool {
        self.assumptions.iter().all(|(global, assumption)| {
            !(matches!(assumption, Assumption::Is(_)) && global.unstable.get())
        })
    }

    fn mentions(&self, global: Gc<'gc, Global<'gc>>) -> bool {
        let versions = self.versions.borrow();
        let borrowed = versions
            .iter()
            .flatten()
            .flat_map(|version| &version.borrowed_globals);
        let own = self.assumptions.iter().map(|(mentioned, _)| mentioned);
        own.chain(borrowed)
            .any(|&mentioned| Gc::ptr_eq(mentioned, global))
    }

    /// Notes that some code relies on what the expansion assumed.
    pub fn watch_globals(&self) {
        for (global, assumption) in &self.assumptions {
            global.mentioned.set(true);
            if let Assumption::Is(_) = assumption {
                global.watch();
            }
        }
    }

    /// Has `unit` told of changes to the globals that it mentions, now that it has code.
    pub fn register(cx: Context<'gc>, unit: Gc<'gc, Self>) {
        unit.watch_globals();
        if !unit.registered.replace(true) && !unit.is_builtin {
            cx.registry_mut().units.push(Gc::downgrade(unit));
        }
    }
}

impl<'gc> Context<'gc> {
    /// Makes the code that mentions `global` compile again on its next call.
    pub fn invalidate_users_of(self, global: Gc<'gc, Global<'gc>>) {
        global.mentioned.set(false);
        self.registry_mut().units.retain(|unit| {
            let Some(unit) = unit.upgrade(self.mutation) else {
                return false;
            };
            if unit.mentions(global) {
                let versions = std::mem::take(&mut *edit!(self, unit => Unit.versions));
                let codes = versions.iter().flatten().flat_map(|version| &version.codes);
                codes.flatten().for_each(|code| code.make_stale());
                unit.registered.set(false);
            }
            unit.registered.get()
        });
    }

    /// Notes that the program uses a macro as a value, so that any open call may meet one.
    pub fn escape(self) {
        if self.state.escaped.replace(true) {
            return;
        }
        let registry = self.state.registry.borrow();
        for unit in registry
            .units
            .iter()
            .filter_map(|unit| unit.upgrade(self.mutation))
        {
            if unit.tree.as_ref().is_some_and(Tree::has_open_calls)
                && let Some(version) = &unit.versions.borrow()[0]
                && let Some(root) = version.codes[LambdaId::ROOT.index()]
            {
                root.make_stale();
            }
        }
    }
}

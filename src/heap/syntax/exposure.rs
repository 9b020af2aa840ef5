//! How much of its scope an open call keeps for a macro that may arrive there.
//!
//! A flat closure copies the variables that it uses and drops the others, so the choice must be
//! made when the code is compiled. `Keeping` holds the choice for a whole runtime. It only ever
//! widens while a program runs, and a change affects only the code that is compiled afterwards.

use std::cell::{Cell, RefCell};

use gc_arena::{Collect, Gc};
use hashbrown::HashMap;

use super::{LambdaId, Tree};
use crate::heap::{Context, GcValue, Global, KeepScopes};

/// Which local variables the expansion of a macro at run time can read and assign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Collect)]
#[collect(require_static)]
pub(crate) enum Exposure {
    /// No macro is expected.
    #[default]
    Nothing,
    /// The variables that the call's operands name.
    Named,
    /// Every variable in scope.
    All,
}

impl Exposure {
    pub const COUNT: usize = 3;
}

/// What the code around an expression does with its value.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum Role {
    /// Anything at all, so the value may reach any open call.
    Value,
    /// The value is the operator of this one call.
    Operator,
    /// A top-level definition or assignment gives the value a name.
    Alias,
    /// `macro?` asks about the value.
    Asked,
    /// One of Eva's procedures calls the value, as `map` does, and hands it values.
    Handed,
    /// The value gets operands that are computed, or runs as a local macro, in one known scope.
    Applied,
}

/// Something in a tree that may oblige open calls to keep their variables.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum Sighting<'gc> {
    /// The tree reads this global, which may hold a macro when the tree runs.
    Global(Gc<'gc, Global<'gc>>, Role),
    /// The tree has this macro, or this procedure that makes macros, as a constant.
    Constant(GcValue<'gc>, Role),
    /// The tree makes a procedural macro, or reads a local variable that holds one.
    Procedural(Role),
    /// A local `defmacro` was expanded along with the tree, so no macro is left to run.
    LocalMacro,
}

/// What is known about a whole program before it runs.
#[derive(Clone, Default)]
pub(crate) struct Verdict {
    pub demand: Exposure,
    /// The program calls `eval` or `load`, or is not all of the code that will run.
    pub expects_more_code: bool,
    /// The globals that the program calls and later gives a macro, or may, each with what that
    /// macro needs.
    pub later_macros: HashMap<Box<str>, Exposure>,
    /// The names of Eva's macros that give way, and that the program defines for itself.
    pub taken_names: Vec<Box<str>>,
}

/// What a runtime has decided about its open calls.
#[derive(Default)]
pub(crate) struct Keeping {
    /// The most that any macro which has been used as a value needs.
    demand: Cell<Exposure>,
    /// All of the program's code has been judged.
    is_whole: Cell<bool>,
    later_macros: RefCell<HashMap<Box<str>, Exposure>>,
    taken_names: RefCell<Vec<Box<str>>>,
}

impl Keeping {
    pub fn is_whole(&self) -> bool {
        self.is_whole.get()
    }

    pub fn demand(&self) -> Exposure {
        self.demand.get()
    }

    /// What a call of `global` must expose, if the program is known to give it a macro later.
    pub fn later_macro<'gc>(&self, global: Gc<'gc, Global<'gc>>) -> Option<Exposure> {
        let later_macros = self.later_macros.borrow();
        if later_macros.is_empty() {
            return None;
        }
        later_macros
            .get(Global::original(global).name.name())
            .copied()
    }

    /// Whether `global` gives way, and the program may yet define that name for itself.
    pub fn may_take(&self, global: &Global<'_>) -> bool {
        let is_taken = |name: &str| name == global.name.name();
        global.gives_way()
            && (!self.is_whole() || self.taken_names.borrow().iter().any(|name| is_taken(name)))
    }
}

impl Context<'_> {
    /// What the open calls of code that is compiled now expose.
    pub fn exposure(self) -> Exposure {
        let keeping = &self.state.keeping;
        keeping.demand().max(match self.settings().keep_scopes {
            KeepScopes::Always => Exposure::All,
            _ if keeping.is_whole() => Exposure::Nothing,
            _ => Exposure::Named,
        })
    }

    /// Records that a macro which needs `exposure` is used as a value.
    pub fn demand_exposure(self, exposure: Exposure) {
        let keeping = &self.state.keeping;
        // Programs that hand over their code bit by bit may rely on any such use keeping all.
        let keeps_all = self.settings().keep_scopes == KeepScopes::Auto && !keeping.is_whole();
        let exposure = if keeps_all { Exposure::All } else { exposure };
        self.change_exposure(|| keeping.demand.update(|demand| demand.max(exposure)));
    }

    /// Records that code which has not been judged may arrive.
    pub fn expect_more_code(self) {
        self.change_exposure(|| self.state.keeping.is_whole.set(false));
    }

    pub fn adopt_verdict(self, verdict: Verdict) {
        let keeping = &self.state.keeping;
        keeping
            .later_macros
            .borrow_mut()
            .extend(verdict.later_macros);
        keeping.taken_names.borrow_mut().extend(verdict.taken_names);
        self.change_exposure(|| {
            keeping.is_whole.set(!verdict.expects_more_code);
            keeping.demand.update(|demand| demand.max(verdict.demand));
        });
    }

    /// Runs `change`. If that widens the exposure, the top-level procedures that it affects are
    /// compiled again at their next calls. Inner closures keep the layout that they have.
    fn change_exposure(self, change: impl FnOnce()) {
        let before = self.exposure();
        change();
        let after = self.exposure();
        if after <= before {
            return;
        }
        let registry = self.state.registry.borrow();
        let units = registry.units.iter();
        for unit in units.filter_map(|unit| unit.upgrade(self.mutation)) {
            if unit.tree.as_ref().is_some_and(Tree::may_meet_macros) {
                let versions = unit.versions.borrow();
                let narrower = versions[..after as usize].iter().flatten();
                narrower
                    .filter_map(|version| version.codes[LambdaId::ROOT.index()])
                    .for_each(|root| root.make_stale());
            }
        }
    }
}

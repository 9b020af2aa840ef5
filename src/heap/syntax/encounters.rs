//! What the expander notes for an editor during a check: which name it met where, and in what scope.
//! `tooling::analysis` works out the bindings from that, once the whole program has been expanded.

use std::path::PathBuf;

use gc_arena::{Collect, Gc};
use hashbrown::HashMap;

use super::{Rules, Scope};
use crate::heap::{Context, GcValue, Global, Place, Source, Symbol};

/// A macro that expands without end would otherwise fill memory with encounters.
const MAX_ENCOUNTERS: usize = 1 << 21;

#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Encounters<'gc> {
    /// The texts that stand in for files, by their canonical paths.
    #[collect(require_static)]
    pub unsaved: HashMap<PathBuf, String>,
    pub sources: Vec<Gc<'gc, Source>>,
    /// An error has ended a form, which may have been a whole library or a loaded file.
    pub is_cut_short: bool,
    pub list: Vec<(Place<'gc>, Encounter<'gc>)>,
    /// The program's `syntax-rules` clauses, by the addresses of their `Rule`s.
    pub clauses: HashMap<usize, WrittenClause<'gc>>,
    /// The place of the clause whose template has inserted each alias.
    pub aliases: HashMap<Symbol<'gc>, Place<'gc>>,
    /// The `export` declarations of each `define-library` form.
    pub exports: HashMap<GcValue<'gc>, Vec<GcValue<'gc>>>,
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum Encounter<'gc> {
    /// A list has been taken for code.
    Form(Scope<'gc>),
    /// Some parts of a form will not be expanded.
    Unexpanded(Scope<'gc>),
    /// The place is that of the name itself, or else that of a form around it which a macro has rebuilt.
    Name(Symbol<'gc>, Scope<'gc>, Role),
    /// An import set or an `export` has a name for this global.
    Shared(Symbol<'gc>, Gc<'gc, Global<'gc>>, Role),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Collect)]
#[collect(require_static)]
pub(crate) enum Role {
    Definition,
    /// The second name of a `rename`.
    NewName,
    Use,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct WrittenClause<'gc> {
    pub place: Place<'gc>,
    pub scope: Scope<'gc>,
    pub rules: Gc<'gc, Rules<'gc>>,
    pub index: usize,
}

impl Encounters<'_> {
    pub fn is_full(&self) -> bool {
        self.list.len() + self.aliases.len() >= MAX_ENCOUNTERS
    }
}

impl<'gc> Context<'gc> {
    /// Applies `action` to the encounters, if this runtime is making a check for an editor.
    #[inline]
    pub fn with_encounters<T>(self, action: impl FnOnce(&mut Encounters<'gc>) -> T) -> Option<T> {
        match self.is_checking() {
            true => self.with_check(|check| check.encounters.as_mut().map(action))?,
            false => None,
        }
    }

    #[inline]
    pub fn note_encounter(self, place: Option<Place<'gc>>, encounter: Encounter<'gc>) {
        self.with_encounters(|encounters| {
            let place = place.filter(|_| !encounters.is_full());
            encounters
                .list
                .extend(place.map(|place| (place, encounter)))
        });
    }
}

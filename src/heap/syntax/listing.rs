//! The record of an expansion that is made to be shown to a person, and not to be run.

use gc_arena::Collect;
use hashbrown::{HashMap, HashSet};

use crate::heap::{GcValue, Symbol};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Listing<'gc> {
    /// The form that is being expanded.
    pub form: GcValue<'gc>,
    /// Whether only the first expansion of `form` itself is to be shown.
    pub is_one_step: bool,
    /// What each use of a macro has expanded into, keyed by the very pair that starts the use.
    pub expansions: HashMap<GcValue<'gc>, GcValue<'gc>>,
    /// The identifiers that are bound as variables, with their renaming, which a tree drops.
    pub variables: HashSet<Symbol<'gc>>,
}

//! The globals that one source assigns or defines, as the scan of its text has found them.
//!
//! A use of a macro is expanded ahead of time only if its source is not going to change that macro.

use std::cell::Cell;

use gc_arena::Collect;
use hashbrown::HashMap;

use crate::heap::{Object, Symbol};

/// What a source has yet to do to one name.
#[derive(Clone, Copy, Default)]
pub(crate) struct Change {
    pub is_assigned: bool,
    /// How many of its definitions by `define` or `defmacro` have not been expanded.
    pub definitions: u32,
    /// How many of its definitions by `define-syntax` have not been expanded.
    pub syntax_definitions: u32,
}

/// The keyword of a top-level definition.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum Definer {
    Define,
    DefineSyntax,
}

impl Change {
    pub fn definitions_by(&mut self, definer: Definer) -> &mut u32 {
        match definer {
            Definer::Define => &mut self.definitions,
            Definer::DefineSyntax => &mut self.syntax_definitions,
        }
    }
}

#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Changes<'gc> {
    pub by_name: HashMap<Symbol<'gc>, Cell<Change>>,
    /// The names of a text. Their marks would die with them if they were collected before the text
    /// has been read.
    pub names: Box<[Symbol<'gc>]>,
}

impl<'gc> Changes<'gc> {
    pub fn of(&self, name: Symbol<'gc>) -> Change {
        self.by_name.get(&name).map(Cell::get).unwrap_or_default()
    }

    /// Notes that one definition of `name` has been expanded.
    pub fn pass_definition(&self, name: Symbol<'gc>, definer: Definer) {
        if let Some(known) = self.by_name.get(&name) {
            let mut change = known.get();
            let left = change.definitions_by(definer);
            *left = left.saturating_sub(1);
            known.set(change);
        }
    }
}

impl<'gc> Object<'gc> for Changes<'gc> {
    const KIND: &'static str = "scan";

    fn owned_bytes(&self) -> usize {
        self.by_name.allocation_size() + size_of_val(&*self.names)
    }
}

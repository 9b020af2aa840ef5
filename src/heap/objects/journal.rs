//! The journal: the source text of the top level's current definitions, kept so that it can be shown.
//!
//! Each name holds a copy of the form that last defined it, and not the whole source. So a form is
//! collected once all of its names have been redefined.

use gc_arena::{Collect, Gc};
use hashbrown::HashMap;

use crate::heap::{Context, Cursor, Global, Object, Symbol, store};

/// A top-level form as it was written.
#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct Excerpt {
    pub text: Box<str>,
    /// Where the form starts, as `FILE:LINE:COLUMN`.
    pub origin: Box<str>,
}

impl Object<'_> for Excerpt {
    const KIND: &'static str = "definition";

    fn owned_bytes(&self) -> usize {
        self.text.len() + self.origin.len()
    }
}

pub(crate) type Journal<'gc> = HashMap<Symbol<'gc>, Gc<'gc, Excerpt>>;

impl<'gc> Context<'gc> {
    /// Notes that the form being evaluated has defined `global`, if a program can name it and the form
    /// came from a source.
    pub fn note_definition(self, global: Gc<'gc, Global<'gc>>) {
        let cursor = self.parameter_value(self.state.current_source);
        if let Some(cursor) = cursor.unpack::<Gc<Cursor>>()
            && global.is_top_level()
            && global.name.is_interned(self)
        {
            let form = cursor.excerpt.get().unwrap_or_else(|| {
                let range = cursor.form_start.get()..cursor.offset.get();
                self.alloc(Excerpt {
                    text: cursor.source.text.get(range).unwrap_or_default().into(),
                    origin: cursor.form_location().into(),
                })
            });
            store!(self, cursor => Cursor.excerpt = Some(form));
            self.note_source(global.name, form);
        }
    }

    /// Notes that `form` is the last definition of `name`.
    pub fn note_source(self, name: Symbol<'gc>, form: Gc<'gc, Excerpt>) {
        let journal = &mut self.registry_mut().journal;
        self.grow(journal, |journal| journal.insert(name, form));
    }

    /// Returns the form that last defined `global` at the top level, unless an import has replaced it.
    pub fn definition_of(self, global: Gc<'gc, Global<'gc>>) -> Option<Gc<'gc, Excerpt>> {
        let registry = self.state.registry.borrow();
        let form = registry.journal.get(&global.name).copied();
        form.filter(|_| Global::original(global).is_top_level())
    }
}

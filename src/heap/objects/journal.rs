//! The journal: the source text of the top level's current definitions, kept so that they can be
//! saved.
//!
//! Each name holds a copy of the form that last defined it, and not the whole source. So a form is
//! collected once all of its names have been redefined.

use gc_arena::{Collect, Gc, RefLock};
use hashbrown::HashMap;

use crate::heap::{Context, Cursor, Global, Object, buffer_bytes, edit, store};

/// A top-level form as it was written.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Excerpt {
    pub text: Box<str>,
    /// Where the form starts, as `FILE:LINE:COLUMN`. An import that Eva has written out has none.
    pub origin: Option<Box<str>>,
    pub fold_case: bool,
    /// Orders the forms: a later form has a greater serial number.
    pub serial: u64,
    /// Everything that this form defined, including what has since been redefined.
    pub subjects: RefLock<Vec<Subject>>,
}

impl Object<'_> for Excerpt {
    const KIND: &'static str = "definition";

    fn owned_bytes(&self) -> usize {
        let subjects = self.subjects.borrow();
        // The journal has a copy of each name.
        let names = subjects.iter().map(|subject| 2 * subject.text().len());
        let origin = self.origin.as_deref().map_or(0, str::len);
        self.text.len() + origin + buffer_bytes(&subjects) + names.sum::<usize>()
    }
}

/// What a form can add to the top level.
#[derive(Clone, PartialEq, Eq, Hash, Collect)]
#[collect(require_static)]
pub(crate) enum Subject {
    Name(Box<str>),
    Library(Box<str>),
    ImportSet(Box<str>),
}

impl Subject {
    fn text(&self) -> &str {
        let (Self::Name(text) | Self::Library(text) | Self::ImportSet(text)) = self;
        text
    }
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct JournalEntry<'gc> {
    /// The serial number of the first form that defined the subject.
    pub since: u64,
    pub form: Gc<'gc, Excerpt>,
}

pub(crate) type Journal<'gc> = HashMap<Subject, JournalEntry<'gc>>;

impl<'gc> Context<'gc> {
    /// Notes that the form being evaluated has defined `global`, if a program can name it.
    pub fn note_definition(self, global: Gc<'gc, Global<'gc>>) {
        let name = global.name.name();
        if global.is_top_level() && self.intern(name) == global.name {
            self.note_source_of(Subject::Name(name.into()));
        }
    }

    /// Returns the form that last defined `global` at the top level, unless an import has replaced it.
    pub fn definition_of(self, global: Gc<'gc, Global<'gc>>) -> Option<Gc<'gc, Excerpt>> {
        let subject = Subject::Name(global.name.name().into());
        let entry = self.state.registry.borrow().journal.get(&subject).copied();
        entry
            .filter(|_| Global::original(global).is_top_level())
            .map(|entry| entry.form)
    }

    /// Notes that the form being evaluated, if it came from a source, has defined `subject`.
    pub fn note_source_of(self, subject: Subject) {
        let cursor = self.parameter_value(self.state.current_source);
        let Some(cursor) = cursor.unpack::<Gc<Cursor>>() else {
            return;
        };
        let form = cursor.excerpt.get().unwrap_or_else(|| {
            let range = cursor.form_start.get()..cursor.offset.get();
            let text = cursor.source.text.get(range).unwrap_or_default();
            self.excerpt(text, Some(cursor.form_location()), cursor.fold_case.get())
        });
        store!(self, cursor => Cursor.excerpt = Some(form));
        self.note(subject, form);
    }

    /// Notes that the top level has imported the import set that is written as `set`.
    pub fn note_import(self, set: &str) {
        let form = self.excerpt(&format!("(import {set})"), None, self.settings().fold_case);
        self.note(Subject::ImportSet(set.into()), form);
    }

    fn excerpt(self, text: &str, origin: Option<String>, fold_case: bool) -> Gc<'gc, Excerpt> {
        self.alloc(Excerpt {
            text: text.into(),
            origin: origin.map(Box::from),
            fold_case,
            serial: self.next_serial(),
            subjects: RefLock::default(),
        })
    }

    fn note(self, subject: Subject, form: Gc<'gc, Excerpt>) {
        let journal = &mut self.registry_mut().journal;
        let old = journal.get(&subject).copied();
        if old.is_none_or(|old| !Gc::ptr_eq(old.form, form)) {
            let since = old.map_or(form.serial, |old| old.since);
            self.charge(2 * (size_of::<Subject>() + subject.text().len()));
            edit!(self, form => Excerpt.subjects).push(subject.clone());
            self.grow(journal, |journal| {
                journal.insert(subject, JournalEntry { since, form })
            });
        }
    }
}

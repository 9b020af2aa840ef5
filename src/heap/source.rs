//! Source text, and places in it.

use std::cell::Cell;
use std::path::PathBuf;

use gc_arena::{Collect, Gc};

use super::{Object, plain_objects};

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct Source {
    /// What errors call it.
    pub name: String,
    /// The file that it came from, beside which others are sought.
    pub path: Option<PathBuf>,
    /// The number of its first line: a REPL's entries continue one count.
    pub first_line: usize,
    /// Shorter than 4 GiB, so that offsets fit in 32 bits.
    pub text: Box<str>,
}

impl Object<'_> for Source {
    const KIND: &'static str = "source";

    fn owned_bytes(&self) -> usize {
        let path = self.path.as_ref().map_or(0, PathBuf::capacity);
        self.name.capacity() + path + self.text.len()
    }

    fn label(&self) -> Option<String> {
        Some(self.name.clone())
    }
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Place<'gc> {
    pub source: Gc<'gc, Source>,
    /// In bytes.
    pub offset: u32,
}

/// How far a source has been read.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Cursor<'gc> {
    pub source: Gc<'gc, Source>,
    pub offset: Cell<usize>,
    pub fold_case: Cell<bool>,
}

plain_objects!(Cursor<'gc>: "cursor");

//! Source text, and places in it.

use std::cell::Cell;
use std::path::PathBuf;

use gc_arena::{Collect, Gc, Lock};

use crate::heap::syntax::Changes;
use crate::heap::{Context, Excerpt, Object, Stake, plain_objects, store};

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct Source {
    /// The name that error messages show for this source.
    pub name: String,
    /// The file that the text came from. Files that it loads or includes are sought beside it.
    pub path: Option<PathBuf>,
    /// The number of the first line. It is not always 1, as a REPL numbers lines across its
    /// entries.
    pub first_line: usize,
    /// The text is shorter than 4 GiB, so that offsets fit in 32 bits.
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

    fn stake(&self) -> Stake {
        Stake::Common
    }
}

/// A position in a source.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Place<'gc> {
    pub source: Gc<'gc, Source>,
    /// The distance from the start of the text, in bytes.
    pub offset: u32,
}

/// An offset into a source, with the lines before it and the characters before it on its line.
#[derive(Clone, Copy, Default)]
pub(crate) struct Position {
    offset: usize,
    lines: usize,
    columns: usize,
}

impl Place<'_> {
    pub fn line(self) -> usize {
        let before = self.source.text.bytes().take(self.offset as usize);
        self.source.first_line + before.filter(|&byte| byte == b'\n').count()
    }
}

/// How far a source has been read.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Cursor<'gc> {
    pub source: Gc<'gc, Source>,
    pub offset: Cell<usize>,
    pub fold_case: Cell<bool>,
    /// Whether the value of each form is written, as in a file that starts with `#lang sicp`.
    pub prints_values: Cell<bool>,
    /// The start of the form last read, which ends at `offset`.
    pub form_start: Cell<usize>,
    /// The position that was worked out last. The next is counted on from it.
    pub counted: Cell<Position>,
    /// The journal's copy of that form, made when the form first defines something.
    pub excerpt: Lock<Option<Gc<'gc, Excerpt>>>,
    /// What the scan of the source has found, once it has been scanned.
    pub changes: Lock<Option<Gc<'gc, Changes<'gc>>>>,
}

impl<'gc> Cursor<'gc> {
    pub fn at_start(cx: Context<'gc>, source: Gc<'gc, Source>) -> Gc<'gc, Self> {
        cx.alloc(Self {
            source,
            offset: Cell::new(0),
            fold_case: Cell::new(cx.settings().fold_case),
            prints_values: Cell::new(false),
            form_start: Cell::new(0),
            counted: Cell::default(),
            excerpt: Lock::new(None),
            changes: Lock::new(None),
        })
    }

    /// Returns where the form last read starts, as `FILE:LINE:COLUMN`.
    pub fn form_location(&self) -> String {
        let (source, offset) = (self.source, self.form_start.get());
        let last = self.counted.get();
        let passed = source.text.get(last.offset..offset).unwrap_or_default();
        let lines = last.lines + passed.matches('\n').count();
        let columns = match passed.rsplit_once('\n') {
            Some((_, line)) => line.chars().count(),
            None => last.columns + passed.chars().count(),
        };
        self.counted.set(Position {
            offset,
            lines,
            columns,
        });
        format!(
            "{}:{}:{}",
            source.name,
            source.first_line + lines,
            columns + 1
        )
    }

    pub fn begin_form(cx: Context<'gc>, cursor: Gc<'gc, Self>, start: usize) {
        cursor.form_start.set(start);
        store!(cx, cursor => Cursor.excerpt = None);
    }
}

plain_objects!(Cursor<'gc>: "cursor");

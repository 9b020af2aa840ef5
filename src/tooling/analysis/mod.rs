//! What an editor asks about a program: its faults, and the binding of each name in its text.
//!
//! The program is expanded as for a check, and the expander notes each name that it meets. `index` joins
//! those notes to the `outline` of each file, and `queries` answers questions about a place in one.

mod index;
mod outline;
mod queries;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::api::{Error, Runtime, Value, without_controls};
use crate::heap::syntax::Encounters;
use index::{At, Index};
use outline::Outline;

pub use queries::Definition;

/// Nobody reads more faults than this, and placing each takes a pass over its file.
const MAX_FAULTS: usize = 500;

/// A stretch of one of a program's files.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Span {
    /// The canonical path of the file.
    pub path: Rc<Path>,
    /// Counts the bytes of the file's [text](Analysis::text).
    pub range: Range<usize>,
}

/// A variable or a macro. Those that one place in the text makes many times are one binding.
#[derive(Debug)]
pub struct Binding {
    /// The name that it is defined under.
    pub name: String,
    /// Its first definition, which identifies it across analyses. This is a whole form if a macro there
    /// has supplied the name. A name that is built in or unbound has none.
    pub definition: Option<Span>,
    /// Whether it belongs to a procedure or another form, and not to a top level or a library.
    pub is_local: bool,
    /// Whether it is known to be a macro.
    pub is_macro: bool,
    /// A form that does not have the name, though its expansion does.
    pub unwritten_use: Option<Span>,
    private: Private,
}

#[derive(Debug, Default)]
struct Private {
    definition: Option<At>,
    is_built_in: bool,
    /// The program's procedure or macro, in the runtime that made the check.
    value: Option<Value>,
}

/// A name in the text. A macro may give one name several meanings, and each is an occurrence.
#[derive(Clone, Debug)]
pub struct Occurrence {
    /// Where the name is.
    pub span: Span,
    /// Its index among the [`bindings`](Analysis::bindings).
    pub binding: usize,
    /// Whether it is bound here.
    pub is_definition: bool,
    /// Whether a `rename` in an import set or an `export` gives the binding this other name.
    pub is_new_name: bool,
    at: At,
}

struct File {
    path: Rc<Path>,
    outline: Outline,
    folds_case: bool,
}

/// The faults and the names of a program, from [`analyze`].
pub struct Analysis {
    checker: Runtime,
    index: Index,
    faults: Vec<(Span, Error)>,
    is_complete: bool,
}

/// Checks the program at `path` as [`check`](super::check) does, and finds the binding of each name in
/// the files that it reads. `unsaved` has texts that take the place of files, by their canonical paths.
///
/// ```
/// let (path, text) = (std::path::Path::new("draft.scm"), "(define (f x) (let ((x x)) x))");
/// let mut eva = eva::Runtime::builder().allow_files(true).build();
/// let analysis = eva::tooling::analyze(&mut eva, path, [(path.into(), text.into())])?;
/// let last = &analysis.occurrences_at(path, 27)[0];
/// assert_eq!(analysis.bindings()[last.binding].definition.as_ref().unwrap().range, 21..22);
/// # Ok::<(), eva::Error>(())
/// ```
pub fn analyze(
    runtime: &mut Runtime,
    path: &Path,
    unsaved: impl IntoIterator<Item = (PathBuf, String)>,
) -> Result<Analysis, Error> {
    let (mut checker, unsaved) = (runtime.checker(), unsaved.into_iter().collect());
    checker.enter(|cx, _| {
        cx.with_check(|check| {
            check.encounters = Some(Encounters {
                unsaved,
                ..Encounters::default()
            })
        })
    });
    let script = checker.open_file(path)?;
    let errors = runtime.check_in(&mut checker, vec![script], MAX_FAULTS)?;
    let (index, names, has_gaps) = checker.enter(|cx, _| {
        let index = cx.with_check(|check| index::index(cx, check)).flatten();
        let names = cx.with_encounters(|encounters| {
            let sources = encounters.sources.iter();
            Vec::from_iter(
                sources.map(|source| (without_controls(&source.name), source.path.clone())),
            )
        });
        let has_gaps =
            cx.with_encounters(|encounters| encounters.is_full() || encounters.is_cut_short);
        (
            index.unwrap_or_default(),
            names.unwrap_or_default(),
            has_gaps,
        )
    });
    let faults = errors.into_iter().filter_map(|error| {
        let location = error.location()?;
        let path = names
            .iter()
            .find(|(name, _)| *name == location.source)?
            .1
            .clone()?;
        let file = index.file(&path.canonicalize().unwrap_or(path))?;
        Some((index.span_at(file, location.line, location.column), error))
    });
    Ok(Analysis {
        faults: faults.collect(),
        checker,
        index,
        is_complete: has_gaps != Some(true),
    })
}

impl Index {
    fn file(&self, path: &Path) -> Option<usize> {
        self.files.iter().position(|file| *file.path == *path)
    }

    fn span(&self, (file, node): At) -> Span {
        let File { path, outline, .. } = &self.files[file];
        Span {
            path: path.clone(),
            range: outline.nodes[node].range.clone(),
        }
    }

    /// The span of the datum that starts at this line and column, as far as it is on that line.
    fn span_at(&self, file: usize, line: usize, column: usize) -> Span {
        let File { path, outline, .. } = &self.files[file];
        let mut lines = outline.text.split_inclusive('\n');
        let line_start: usize = lines.by_ref().take(line - 1).map(str::len).sum();
        let line = lines.next().unwrap_or_default().trim_end();
        let mut starts = line.char_indices().map(|(index, _)| index).skip(column - 1);
        let [start, next] = [(); 2].map(|()| line_start + starts.next().unwrap_or(line.len()));
        let end = outline
            .starting_at(start)
            .map_or(next, |node| outline.nodes[node].range.end);
        Span {
            path: path.clone(),
            range: start..end.min(line_start + line.len()),
        }
    }
}

impl Analysis {
    /// Lists the faults, each with the place to mark.
    pub fn faults(&self) -> &[(Span, Error)] {
        &self.faults
    }

    /// The text of the file at `path` as it was read, if that is part of the program.
    pub fn text(&self, path: &Path) -> Option<&str> {
        Some(&self.index.files[self.index.file(path)?].outline.text)
    }

    /// Lists the variables and macros that the text names.
    pub fn bindings(&self) -> &[Binding] {
        &self.index.bindings
    }

    /// Lists the names in the text that have bindings, file by file and in order.
    pub fn occurrences(&self) -> &[Occurrence] {
        &self.index.occurrences
    }

    /// Whether all the names were noted. Some may not be if an import or a transformer has failed, or if
    /// the program expands into millions of forms.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}

//! Finding and reading source files.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use gc_arena::Gc;

use super::{LibraryName, adopt_language, malformed, tracking};
use crate::heap::{Context, Cursor, GcValue, Outcome, Place, Problem, Setting, Source, Throw};
use crate::port::{lacks_descriptors, native_path};
use crate::reader::{self, Language};

fn file_of(place: Option<Place<'_>>) -> Option<&Path> {
    place?.source.as_ref().path.as_deref()
}

fn folder_of(file: &Path) -> PathBuf {
    file.parent().unwrap_or(file).into()
}

/// If `file` is a symbolic link, returns the folder of the file that it leads to.
fn folder_of_target(file: &Path) -> Option<PathBuf> {
    let target = file.is_symlink().then(|| file.canonicalize())?;
    Some(folder_of(&target.ok()?))
}

fn check_access<'gc>(cx: Context<'gc>) -> Outcome<'gc, ()> {
    match cx.settings().access.sources {
        true => Ok(()),
        false => {
            Err(Throw::other("files are not available in the sandbox", &[])
                .due_to(Setting::AllowFiles))
        }
    }
}

/// Finds the file `name` beside the source of `place`, in the working directory, or beside the
/// target of a source that is a symbolic link. It is tried as given and with `.scm` added.
pub(crate) fn resolve_beside<'gc>(
    cx: Context<'gc>,
    name: &str,
    place: Option<Place<'gc>>,
) -> Outcome<'gc, PathBuf> {
    check_access(cx)?;
    let source = file_of(place).map(|file| cx.settings().anchored(file));
    let source = source.as_deref();
    let folders = [
        source.map(folder_of),
        Some(PathBuf::new()),
        source.and_then(folder_of_target),
    ];
    let names = [name.to_owned(), format!("{name}.scm")];
    let paths = folders
        .iter()
        .flatten()
        .flat_map(|folder| names.each_ref().map(|name| native_path(folder, name)));
    // A file is preferred, but a folder is returned too, so that the error can say it is one.
    Ok(paths
        .filter(|path| path.exists())
        .min_by_key(|path| !path.is_file())
        .unwrap_or_else(|| name.into()))
}

/// Opens a library or an included file for reading. A `#lang` line in such a file has no effect.
pub(super) fn open_source<'gc>(
    cx: Context<'gc>,
    path: &Path,
) -> Outcome<'gc, Gc<'gc, Cursor<'gc>>> {
    Ok(open(cx, path)?.0)
}

/// Opens a file that is to be run or loaded, whose `#lang` line applies to the top level.
pub(crate) fn open_top_level_source<'gc>(
    cx: Context<'gc>,
    path: &Path,
) -> Outcome<'gc, Gc<'gc, Cursor<'gc>>> {
    let (cursor, language) = open(cx, path)?;
    if let Some(language) = language {
        adopt_language(cx, language);
        cursor.prints_values.set(language.prints_values());
    }
    Ok(cursor)
}

fn open<'gc>(
    cx: Context<'gc>,
    path: &Path,
) -> Outcome<'gc, (Gc<'gc, Cursor<'gc>>, Option<Language>)> {
    let name = path.display().to_string();
    let refusal =
        |reason: String| Throw::new(Problem::File(format!("cannot read {name}: {reason}")), &[]);
    let unsaved = cx.with_encounters(|encounters| {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.into());
        encounters.unsaved.get(&canonical).cloned()
    });
    let unsaved = unsaved.flatten();
    if cx.is_checking() && unsaved.is_none() && !path.is_file() {
        // A check must not wait for a pipe, nor use up what is in it.
        return Err(refusal("it is not a regular file".into()));
    }
    cx.reserve(std::fs::metadata(path).map_or(0, |metadata| metadata.len() as usize))?;
    let text = unsaved.map_or_else(|| reader::read_source_file(path), Ok);
    let text = text.map_err(|error| {
        let throw = Throw::new(Problem::File(error.about(&name)), &[]);
        match error {
            reader::DecodeError::Unreadable(cause) if lacks_descriptors(&cause) => {
                throw.unless_collecting_helps()
            }
            _ => throw,
        }
    })?;
    let mut text = Cow::Owned(text);
    let language = reader::take_language(&mut text).map_err(|error| refusal(error.to_string()))?;
    let source = cx.alloc(Source {
        name,
        path: Some(match cx.settings().first_directory {
            Some(_) => std::path::absolute(path).unwrap_or_else(|_| path.into()),
            None => path.into(),
        }),
        first_line: 1,
        text: text.into(),
    });
    cx.with_encounters(|encounters| encounters.sources.push(source));
    Ok((Cursor::at_start(cx, source), language))
}

pub(super) fn read_all<'gc>(
    cx: Context<'gc>,
    cursor: Gc<'gc, Cursor<'gc>>,
) -> Outcome<'gc, Vec<GcValue<'gc>>> {
    let data = std::iter::from_fn(|| reader::read_source(cx, cursor).transpose());
    data.map(|datum| Ok(datum?.0)).collect()
}

/// Reads the forms of the files in `names`. `kind` is the keyword that includes them.
pub(in crate::expander) fn include<'gc>(
    cx: Context<'gc>,
    kind: &str,
    names: GcValue<'gc>,
    place: Option<Place<'gc>>,
) -> Outcome<'gc, Vec<GcValue<'gc>>> {
    let read = |name: GcValue<'gc>| {
        let text = name
            .as_text()
            .ok_or_else(|| malformed("a file name", name))?;
        let cursor = open_source(cx, &resolve_beside(cx, &text.to_string(), place)?)?;
        tracking::note_included(cx, place, &cursor.source);
        cursor.fold_case.update(|fold| fold || kind == "include-ci");
        crate::expander::scan_source(cx, cursor)?;
        read_all(cx, cursor)
    };
    let files = names
        .pairs()
        .map(|pair| read(pair.car()))
        .collect::<Outcome<Vec<_>>>();
    Ok(files.map_err(|throw| throw.by(kind).at(place))?.concat())
}

/// The files that may hold `library`, in the order in which they are tried.
pub(super) fn library_paths(
    cx: Context<'_>,
    library: &LibraryName,
    importer: Option<Place<'_>>,
) -> Vec<PathBuf> {
    let settings = cx.settings();
    if !settings.access.sources {
        return Vec::new();
    }
    let (program, importer) = (settings.program.as_path(), file_of(importer));
    let mut folders = vec![folder_of(program)];
    let others = settings
        .library_path
        .iter()
        .cloned()
        .chain(importer.map(folder_of));
    let targets = [program]
        .into_iter()
        .chain(importer)
        .filter_map(folder_of_target);
    for folder in others.chain(targets) {
        if !folders.contains(&folder) {
            folders.push(folder);
        }
    }
    let stem = library.parts.join("/");
    let files = [format!("{stem}.sld"), format!("{stem}.scm")];
    folders
        .into_iter()
        .map(|folder| cx.settings().anchored(&folder))
        .flat_map(|folder| files.each_ref().map(|file| folder.join(file)))
        .collect()
}

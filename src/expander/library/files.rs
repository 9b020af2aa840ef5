//! Finding and reading source files.

use std::path::{Path, PathBuf};

use gc_arena::Gc;

use super::{LibraryName, malformed};
use crate::heap::*;
use crate::reader;

fn folder_of(place: Option<Place<'_>>) -> Option<&Path> {
    place?.source.as_ref().path.as_deref()?.parent()
}

fn check_access<'gc>(cx: Context<'gc>) -> Outcome<'gc, ()> {
    match cx.settings().access.files {
        true => Ok(()),
        false => Err(Throw::other(
            "files are not available in the sandbox (--sandbox)",
            &[],
        )),
    }
}

/// The file `name`: beside the source of `place` or in the working directory, as given or with `.scm`.
pub(crate) fn resolve_beside<'gc>(
    cx: Context<'gc>,
    name: &str,
    place: Option<Place<'gc>>,
) -> Outcome<'gc, PathBuf> {
    check_access(cx)?;
    let folders = folder_of(place).into_iter().chain([Path::new("")]);
    let mut paths =
        folders.flat_map(|folder| [folder.join(name), folder.join(format!("{name}.scm"))]);
    Ok(paths
        .find(|path| path.is_file())
        .unwrap_or_else(|| name.into()))
}

/// A cursor at the start of the file at `path`.
pub(crate) fn open_source<'gc>(
    cx: Context<'gc>,
    path: &Path,
) -> Outcome<'gc, Gc<'gc, Cursor<'gc>>> {
    let name = path.display().to_string();
    cx.reserve(std::fs::metadata(path).map_or(0, |metadata| metadata.len() as usize))?;
    let decoded = reader::read_source_file(path)
        .map_err(|error| Throw::new(Problem::File(format!("cannot read {name}: {error}")), &[]))?;
    warn_of_encoding(cx, &name, &decoded);
    let source = cx.alloc(Source {
        name,
        path: Some(path.to_owned()),
        first_line: 1,
        text: decoded.text.into(),
    });
    Ok(Cursor::at_start(cx, source))
}

pub(crate) fn warn_of_encoding(cx: Context<'_>, name: &str, decoded: &reader::Decoded) {
    if decoded.is_windows_1252 {
        cx.warn(&format!(
            "warning: {} is not UTF-8, so it is read as Windows-1252",
            name.escape_debug()
        ));
    }
}

pub(super) fn read_all<'gc>(
    cx: Context<'gc>,
    cursor: Gc<'gc, Cursor<'gc>>,
) -> Outcome<'gc, Vec<Value<'gc>>> {
    let data = std::iter::from_fn(|| reader::read_source(cx, cursor).transpose());
    data.map(|datum| Ok(datum?.0)).collect()
}

/// The forms of the files that an `include` of some `kind` lists in `names`.
pub(in crate::expander) fn include<'gc>(
    cx: Context<'gc>,
    kind: &str,
    names: Value<'gc>,
    place: Option<Place<'gc>>,
) -> Outcome<'gc, Vec<Value<'gc>>> {
    let read = |name: Value<'gc>| {
        let text = name
            .as_text()
            .ok_or_else(|| malformed("a file name", name))?;
        let cursor = open_source(cx, &resolve_beside(cx, &text.to_string(), place)?)?;
        cursor.fold_case.update(|fold| fold || kind == "include-ci");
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
    if !settings.access.files {
        return Vec::new();
    }
    let mut folders = vec![settings.program_folder.as_path()];
    for folder in settings
        .library_path
        .iter()
        .map(PathBuf::as_path)
        .chain(folder_of(importer))
    {
        if !folders.contains(&folder) {
            folders.push(folder);
        }
    }
    let stem = library.parts.join("/");
    let files = [format!("{stem}.sld"), format!("{stem}.scm")];
    folders
        .into_iter()
        .flat_map(|folder| files.each_ref().map(|file| folder.join(file)))
        .collect()
}

//! Keeps track of the files that have been loaded, and finds those that have changed since.
//!
//! A file has changed if its text has. Its time would not do: an editor may save the same text, and
//! two saves may fall within one tick of the clock.

use std::path::{Path, PathBuf};

use super::files::open_source;
use crate::heap::hashing::hash_of;
use crate::heap::{Context, FileVersion, Load, Loadable, Place, Source};

/// Describes `source`, if loads are tracked and it is a file that can be read again.
fn version_of(cx: Context<'_>, source: &Source) -> Option<FileVersion> {
    let is_tracking = cx.state.registry.borrow().loads.is_tracking;
    let path = source
        .path
        .as_ref()
        .filter(|path| is_tracking && cx.settings().anchored(path).is_file())?;
    Some(FileVersion {
        path: path.clone(),
        canonical: source.canonical_path(cx)?.into(),
        text_hash: hash_of(&source.text),
    })
}

fn begin(cx: Context<'_>, subject: Loadable, file: FileVersion) {
    let tracked = &mut cx.registry_mut().loads.tracked;
    let earlier = tracked.get(&subject).map(|load| load.serial);
    let load = Load {
        serial: earlier.unwrap_or_else(|| cx.next_serial()),
        file,
        included: Vec::new(),
        is_complete: false,
    };
    cx.grow(tracked, |tracked| tracked.insert(subject, load));
}

/// Notes that the top level is about to evaluate `source`.
pub(crate) fn begin_file(cx: Context<'_>, source: &Source) {
    if let Some(file) = version_of(cx, source) {
        begin(cx, Loadable::File(file.canonical.clone()), file);
    }
}

/// Notes that the top level has evaluated all of `source`.
pub(crate) fn end_file(cx: Context<'_>, source: &Source) {
    if let Some(file) = version_of(cx, source) {
        end(cx, &Loadable::File(file.canonical));
    }
}

/// Notes that the definition of the library `key` is about to be read from `source`.
pub(super) fn begin_library(cx: Context<'_>, key: &str, source: &Source) {
    if let Some(file) = version_of(cx, source) {
        begin(cx, Loadable::Library(key.into()), file);
    }
}

pub(super) fn end(cx: Context<'_>, subject: &Loadable) {
    if let Some(load) = cx.registry_mut().loads.tracked.get_mut(subject) {
        load.is_complete = true;
    }
}

/// Notes that the form at `place` has included `source`, which is then a part of the same loads.
pub(super) fn note_included(cx: Context<'_>, place: Option<Place<'_>>, source: &Source) {
    let Some(file) = version_of(cx, source) else {
        return;
    };
    let Some(includer) = place.and_then(|place| place.source.canonical_path(cx)) else {
        return;
    };
    for load in cx.registry_mut().loads.tracked.values_mut() {
        let has = |path: &Path| load.files().any(|own| own.canonical == path);
        if has(&includer) && !has(&file.canonical) {
            load.included.push(file.clone());
        }
    }
}

/// Lists all that has been loaded: the libraries and then the files, each in the order of their first
/// loads.
pub(crate) fn loaded(cx: Context<'_>) -> Vec<Loadable> {
    let registry = cx.state.registry.borrow();
    let mut loads = Vec::from_iter(registry.loads.tracked.iter());
    // A library that has never been loaded to its end has no importers to update.
    loads.retain(|(subject, _)| match subject {
        Loadable::Library(key) => registry.loads.libraries.contains_key(key),
        Loadable::File(_) => true,
    });
    loads.sort_by_key(|(subject, load)| (matches!(subject, Loadable::File(_)), load.serial));
    Vec::from_iter(loads.into_iter().map(|(subject, _)| subject.clone()))
}

/// Whether `subject` still has its file, and has either changed or failed to load.
pub(crate) fn is_outdated(cx: Context<'_>, subject: &Loadable) -> bool {
    let has_changed = |file: &FileVersion| {
        let now = file
            .canonical
            .is_file()
            .then(|| open_source(cx, &file.canonical));
        !matches!(now, Some(Ok(cursor)) if hash_of(&cursor.source.text) == file.text_hash)
    };
    let load = cx
        .state
        .registry
        .borrow()
        .loads
        .tracked
        .get(subject)
        .cloned();
    load.is_some_and(|load| {
        load.file.canonical.is_file() && (!load.is_complete || load.files().any(has_changed))
    })
}

/// The path to load `subject` from again: the one that was given, unless it now leads elsewhere.
pub(crate) fn path_of(cx: Context<'_>, subject: &Loadable) -> Option<PathBuf> {
    let registry = cx.state.registry.borrow();
    let FileVersion {
        path, canonical, ..
    } = &registry.loads.tracked.get(subject)?.file;
    let is_same = path.canonicalize().is_ok_and(|now| now == *canonical);
    Some(if is_same { path } else { canonical }.clone())
}

//! Finding the file that a string names.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// Returns the path that `name` stands for, starting from `folder`.
///
/// An argument or an environment variable that is not UTF-8 reaches a program with U+FFFD in place
/// of its bad bytes. So a part of `name` with that character also matches the entry of its folder
/// that reads the same way, if there is just one.
pub(crate) fn native_path(folder: &Path, name: &str) -> PathBuf {
    if !name.contains(char::REPLACEMENT_CHARACTER) {
        return folder.join(name);
    }
    Path::new(name).iter().fold(folder.into(), |path, part| {
        let entry = sole_match(&path, &part.to_string_lossy());
        path.join(entry.as_deref().unwrap_or(part))
    })
}

fn sole_match(folder: &Path, part: &str) -> Option<OsString> {
    if !part.contains(char::REPLACEMENT_CHARACTER) {
        return None;
    }
    let entries = Path::new(".").join(folder).read_dir().ok()?;
    let mut matches = entries
        .filter_map(|entry| Some(entry.ok()?.file_name()))
        .filter(|name| name.to_string_lossy() == part);
    matches.next().filter(|_| matches.next().is_none())
}

//! Rescue files, which hold the sessions of REPLs that were cut off.
//!
//! They are beside the history, and are named after it and the time. An empty file with `.new` after
//! that name marks one that no REPL has announced yet.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use eva::Error;
use eva::tooling::{SessionFile, without_controls};

use super::editor::history_path;
use crate::cli::output::console;

/// How many rescue files are kept.
const KEPT: usize = 5;

/// The path of each rescue file is this, the time, the number of the process and `.eva`.
fn prefix() -> Option<PathBuf> {
    let mut path = std::path::absolute(history_path()?).ok()?.into_os_string();
    path.push(".rescue-");
    Some(path.into())
}

fn marker(path: &Path) -> PathBuf {
    path.with_added_extension("new")
}

/// Lists the rescue files, oldest first.
fn all() -> Option<Vec<PathBuf>> {
    let prefix = prefix()?;
    let start = prefix.file_name()?.as_encoded_bytes();
    let is_rescue = |name: &[u8]| {
        let stamp = name.strip_prefix(start);
        let stamp = stamp.and_then(|rest| rest.strip_suffix(b".eva"));
        stamp.is_some_and(|stamp| stamp.iter().all(|byte| b"0123456789-".contains(byte)))
    };
    let entries = fs::read_dir(prefix.parent()?).ok()?.flatten();
    let entries = entries.filter(|entry| is_rescue(entry.file_name().as_encoded_bytes()));
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    Some(paths)
}

/// Has `save` write a new rescue file, unless the user keeps no history, and then removes the oldest.
pub fn write(save: impl FnOnce(&mut SessionFile) -> Result<(), Error>) -> Result<(), Error> {
    let Some(mut path) = prefix().map(PathBuf::into_os_string) else {
        return Ok(());
    };
    let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    path.push(format!("{}-{}.eva", time.as_millis(), std::process::id()));
    let path = PathBuf::from(path);
    save(&mut SessionFile::open(&path)?)?;
    // The session is safe by now, and what follows only tidies up.
    _ = File::create_new(marker(&path));
    let others = all().into_iter().flatten().filter(|other| *other != path);
    for old in others.rev().skip(KEPT - 1) {
        // One that a REPL has open with `--session` cannot be held, and stays.
        if let Ok(_held) = SessionFile::open(&old) {
            _ = fs::remove_file(marker(&old));
            _ = fs::remove_file(old);
        }
    }
    Ok(())
}

/// Says how to resume each session that has been rescued since the last time.
pub fn announce() {
    for path in all().into_iter().flatten() {
        if fs::remove_file(marker(&path)).is_ok() {
            let path = without_controls(&path.to_string_lossy());
            console::warn("note: a session was cut off, and has been saved. To resume it, type");
            console::warn(&format!(",load {path}"));
        }
    }
}

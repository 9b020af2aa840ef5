//! The history file: a header, then a line for each entry. Every write holds its lock.
//!
//! Another process may hold the lock for any length of time, as when it has been stopped. So the
//! wait for the lock is short, and entries that could not be written are kept for the next try.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
#[cfg(unix)]
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, thread};

const HEADER: &str = "#eva-history 1\n";
/// The file is cut down to this many entries when it has twice as many.
pub const KEPT_ENTRIES: usize = 10_000;
/// How long to wait for the lock. If the last wait failed, the next access does not wait at all.
const LOCK_PATIENCE: Duration = Duration::from_millis(500);
const LOCK_RETRY: Duration = Duration::from_millis(2);

pub struct HistoryFile {
    path: PathBuf,
    /// The lines of the entries that are yet to be written.
    unsaved: String,
    is_locked: bool,
}

impl HistoryFile {
    fn at(path: PathBuf) -> Self {
        Self {
            path,
            unsaved: String::new(),
            is_locked: false,
        }
    }

    /// Finds the user's history file. Returns `None` if the user wants none, or has no home folder.
    pub fn of_user() -> Option<Self> {
        if let Some(path) = env::var_os("EVA_HISTORY") {
            return (!path.is_empty() && path != "/dev/null").then(|| Self::at(path.into()));
        }
        let variable = if cfg!(windows) {
            "LOCALAPPDATA"
        } else {
            "XDG_STATE_HOME"
        };
        let folder = env::var_os(variable)
            .map(PathBuf::from)
            .filter(|folder| folder.is_absolute())
            .or_else(|| Some(env::home_dir()?.join(".local/state")))?;
        Some(Self::at(folder.join("eva/history")))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether another process held the lock at the last access.
    pub fn is_locked(&self) -> bool {
        self.is_locked
    }

    /// The entries, oldest first.
    pub fn load(&mut self) -> io::Result<Vec<String>> {
        let mut file = self.open()?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let text = String::from_utf8_lossy(&bytes);
        let lines: Vec<_> = text.lines().collect();
        let kept = &lines[lines.len().saturating_sub(KEPT_ENTRIES)..];
        if lines.len() >= 2 * KEPT_ENTRIES && !self.is_locked {
            // The file is rewritten in place, since other processes may be waiting for its lock.
            // Until it is truncated, the newest entries are still at its end.
            let text = format!("{HEADER}{}\n", kept.join("\n"));
            file.rewind()?;
            file.write_all(text.as_bytes())?;
            file.set_len(text.len() as u64)?;
        }
        Ok(kept.iter().map(|line| unescape(line)).collect())
    }

    pub fn append(&mut self, entry: &str) -> io::Result<()> {
        self.unsaved += &(escape(entry) + "\n");
        self.save()
    }

    /// Writes the entries that are unsaved, unless another process holds the lock.
    pub fn save(&mut self) -> io::Result<()> {
        if self.unsaved.is_empty() {
            return Ok(());
        }
        let mut file = self.open()?;
        if self.is_locked {
            return Ok(());
        }
        // A full disk may have left half a line, which must be ended before an entry is added.
        let mut last = [b'\n'];
        file.seek(SeekFrom::End(-1))?;
        let is_torn = file.read(&mut last)? == 1 && last != [b'\n'];
        let start = if is_torn { "\n" } else { "" };
        file.write_all(format!("{start}{}", std::mem::take(&mut self.unsaved)).as_bytes())
    }

    /// Opens the file, tries to lock it, and reads past its header. A file of another format is left
    /// alone.
    fn open(&mut self) -> io::Result<File> {
        // A read of a pipe or a device might never end.
        if fs::metadata(&self.path).is_ok_and(|metadata| !metadata.is_file()) {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        let (mut folders, mut options) = (DirBuilder::new(), File::options());
        #[cfg(unix)]
        {
            folders.mode(0o700);
            options.mode(0o600);
        }
        if let Some(folder) = self.path.parent() {
            folders.recursive(true).create(folder)?;
        }
        let mut file = options
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(&self.path)?;
        let patience = if self.is_locked {
            Duration::ZERO
        } else {
            LOCK_PATIENCE
        };
        self.is_locked = !lock_within(&file, patience)?;
        let mut header = Vec::new();
        (&file).take(HEADER.len() as u64).read_to_end(&mut header)?;
        if header.is_empty() && !self.is_locked {
            file.write_all(HEADER.as_bytes())?;
        } else if !header.is_empty() && header != HEADER.as_bytes() {
            return Err(io::Error::other("it is not a history file of version 1"));
        }
        Ok(file)
    }
}

/// Locks `file`, and tells whether that was done before `patience` ran out.
fn lock_within(file: &File, patience: Duration) -> io::Result<bool> {
    let deadline = Instant::now() + patience;
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(true),
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) if Instant::now() >= deadline => return Ok(false),
            Err(TryLockError::WouldBlock) => thread::sleep(LOCK_RETRY),
        }
    }
}

fn escape(entry: &str) -> String {
    entry
        .replace('\\', "\\\\")
        .replace('\n', "\\n")
        .replace('\r', "\\r")
}

fn unescape(line: &str) -> String {
    let pieces = line
        .split("\\\\")
        .map(|piece| piece.replace("\\n", "\n").replace("\\r", "\r"));
    pieces.collect::<Vec<_>>().join("\\")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_file(test: impl FnOnce(&mut HistoryFile)) {
        let folder = tempfile::tempdir().unwrap();
        test(&mut HistoryFile::at(folder.path().join("history")));
    }

    #[test]
    fn entries_come_back_as_they_were() {
        with_file(|file| {
            let entries = ["(a\n b)", r#""\n\\n\\" #\newline"#, "\\\n\r"];
            entries.iter().for_each(|entry| file.append(entry).unwrap());
            assert_eq!(file.load().unwrap(), entries);
        });
    }

    #[test]
    fn a_torn_line_does_not_spoil_the_next() {
        with_file(|file| {
            fs::write(file.path(), format!("{HEADER}(to")).unwrap();
            file.append("whole").unwrap();
            assert_eq!(file.load().unwrap(), ["(to", "whole"]);
        });
    }

    #[test]
    fn writers_at_once_lose_nothing() {
        with_file(|file| {
            thread::scope(|scope| {
                for name in ["one", "other"] {
                    let mut file = HistoryFile::at(file.path().into());
                    scope.spawn(move || {
                        (0..200).for_each(|_| file.append(name).unwrap());
                        while file.is_locked() {
                            file.save().unwrap();
                        }
                    });
                }
            });
            let mut entries = file.load().unwrap();
            entries.sort();
            assert_eq!(entries, [["one"; 200], ["other"; 200]].concat());
        });
    }

    #[test]
    fn a_long_file_is_cut_to_its_newest_entries() {
        with_file(|file| {
            let lines = |from| {
                (from..2 * KEPT_ENTRIES)
                    .fold(HEADER.to_owned(), |text, n| text + &n.to_string() + "\n")
            };
            fs::write(file.path(), lines(0)).unwrap();
            assert_eq!(file.load().unwrap().len(), KEPT_ENTRIES);
            assert_eq!(
                fs::read_to_string(file.path()).unwrap(),
                lines(KEPT_ENTRIES)
            );
        });
    }
}

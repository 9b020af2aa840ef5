//! A session in a file: holding the file, and replacing it so that it is whole at every moment.
//!
//! A save writes a draft beside the file, makes the draft durable, and renames it over the file. The
//! lock is on the file itself. The draft is locked before it takes the file's place, so the path is
//! never free in between.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Seek};
use std::ops::ControlFlow;
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use super::{Omission, read_session, refusal, text, write_session};
use crate::api::{Error, Runtime};

/// Whether the file at `path` starts as a saved session does. It may still be damaged. A pipe or a
/// device is not read, and is no session.
pub fn is_session(path: impl AsRef<Path>) -> bool {
    let mut start = Vec::new();
    let read = |file: File| file.take(text::HEADER_BYTES as u64).read_to_end(&mut start);
    path.as_ref().is_file() && File::open(path).and_then(read).is_ok() && text::has_header(&start)
}

/// The right to replace the file at one path with a saved session. While it exists, no other
/// `SessionFile` can be opened for that file, in this process or another.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use eva::tooling::SessionFile;
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("ring.eva");
/// let mut first = eva::Runtime::new();
/// first.run("(define ring (list 1 2)) (set-cdr! (cdr ring) ring)")?;
/// let omissions = SessionFile::open(&path)?.save(&mut first, |_| ControlFlow::Continue(()))?;
/// assert!(omissions.is_empty());
///
/// let mut second = eva::Runtime::new();
/// eva::tooling::restore_session(&mut second, &path)?;
/// assert!(second.eval::<bool>("(eq? ring (cddr ring))")?);
/// # Ok::<(), eva::Error>(())
/// ```
#[derive(Debug)]
pub struct SessionFile {
    name: String,
    /// The path with no symbolic links in it, so that a save replaces a link's target.
    path: PathBuf,
    /// The locked file, if one exists.
    held: Option<File>,
}

/// Like [`read_session`], for the file at `path`. It may be one that a [`SessionFile`] holds.
pub fn restore_session(
    runtime: &mut Runtime,
    path: impl AsRef<Path>,
) -> Result<Vec<String>, Error> {
    let name = path.as_ref().display().to_string();
    let bytes = fs::read(path).map_err(|error| refusal("restore", &name, error))?;
    read_session(runtime, &name, bytes)
}

impl SessionFile {
    /// Takes hold of `path`, which need not exist. This changes nothing on the disk.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let opened = resolve(path.as_ref()).and_then(|path| Ok((hold(&path)?, path)));
        let (held, path) = opened.map_err(|error| refusal("open", &name, error))?;
        Ok(Self { name, path, held })
    }

    /// Whether there is a file.
    pub fn exists(&self) -> bool {
        self.held.is_some()
    }

    /// Whether `path` leads to this file.
    pub fn is_at(&self, path: impl AsRef<Path>) -> bool {
        resolve(path.as_ref()).is_ok_and(|path| path == self.path)
    }

    /// Whether the file is a session that is not damaged, in a format that this release reads.
    pub fn is_whole(&self) -> bool {
        self.contents()
            .is_ok_and(|bytes| text::verified(bytes).is_ok())
    }

    /// Like [`read_session`], for the file.
    pub fn restore(&self, runtime: &mut Runtime) -> Result<Vec<String>, Error> {
        let bytes = self.contents();
        let bytes = bytes.map_err(|error| refusal("restore", &self.name, error))?;
        read_session(runtime, &self.name, bytes)
    }

    /// Reads the file, or just its start if that shows it to be no session.
    fn contents(&self) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (self.held.as_ref().ok_or(ErrorKind::NotFound)?, Vec::new());
        file.rewind()?;
        file.take(text::HEADER_BYTES as u64)
            .read_to_end(&mut bytes)?;
        if text::has_header(&bytes) {
            file.read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    }

    /// Like [`write_session`], in place of whatever the file held when it was opened or last saved.
    /// After an error, a kill or a loss of power, the file has either all of that or all of the new
    /// session. A new file is readable only by its owner, and an old one keeps its permissions.
    pub fn save(
        &mut self,
        runtime: &mut Runtime,
        progress: impl FnMut(u64) -> ControlFlow<()>,
    ) -> Result<Vec<Omission>, Error> {
        let failed = |error| refusal("save", &self.name, error);
        let mut draft_name = std::ffi::OsString::from(".");
        draft_name.extend([
            self.path.file_name().unwrap_or_default(),
            ".saving".as_ref(),
        ]);
        let draft_path = self.path.with_file_name(draft_name);
        let mut draft = create_draft(&draft_path).map_err(failed)?;
        let outcome = write_session(runtime, &self.name, &mut draft, progress);
        let outcome = outcome.and_then(|omissions| {
            self.replace_with(&draft, &draft_path).map_err(failed)?;
            Ok(omissions)
        });
        if outcome.is_err() {
            // If this fails too, the next save removes the draft.
            _ = fs::remove_file(&draft_path);
            return outcome;
        }
        self.held = Some(draft);
        sync_folder_of(&self.path).map_err(failed)?;
        outcome
    }

    fn replace_with(&self, draft: &File, draft_path: &Path) -> io::Result<()> {
        if let Some(held) = &self.held {
            let permissions = held.metadata()?.permissions();
            if permissions.readonly() {
                return Err(io::Error::other("it is read-only"));
            }
            draft.set_permissions(permissions)?;
        }
        draft.sync_all()?;
        let is_held = self.held.iter().any(|held| is_at(held, &self.path));
        if !is_held && self.path.exists() {
            return Err(io::Error::other("another file has taken its place"));
        }
        fs::rename(draft_path, &self.path)
    }
}

/// Follows the symbolic links in `path`, whose last part need not exist.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    match fs::canonicalize(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let path = std::path::absolute(path)?;
            let (folder, name) = path.parent().zip(path.file_name()).ok_or(error)?;
            match fs::read_link(&path) {
                Ok(target) => resolve(&folder.join(target)),
                Err(_) => Ok(fs::canonicalize(folder)?.join(name)),
            }
        }
        outcome => outcome,
    }
}

/// Opens and locks the file at `path`, if there is one.
fn hold(path: &Path) -> io::Result<Option<File>> {
    loop {
        match fs::metadata(path) {
            Ok(metadata) if metadata.is_file() => {}
            Ok(_) => return Err(io::Error::other("it is not an ordinary file")),
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            Err(error) => return Err(error),
        }
        let file = File::open(path)?;
        lock(&file)?;
        // The last holder may have saved, and so let go of this file, since it was opened.
        if is_at(&file, path) {
            return Ok(Some(file));
        }
    }
}

fn lock(file: &File) -> io::Result<()> {
    file.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => io::Error::other("it is in use by another Eva"),
        TryLockError::Error(error) => error,
    })
}

/// Makes and locks an empty file, in place of any that a save has left when it was killed.
fn create_draft(path: &Path) -> io::Result<File> {
    if let Some(_abandoned) = hold(path)? {
        fs::remove_file(path)?;
    }
    let mut options = File::options();
    #[cfg(unix)]
    options.mode(0o600);
    let draft = options.read(true).write(true).create_new(true).open(path)?;
    lock(&draft)?;
    Ok(draft)
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    let identity = |metadata: fs::Metadata| (metadata.dev(), metadata.ino());
    let own = file.metadata().map(identity).ok();
    own.is_some() && own == fs::metadata(path).map(identity).ok()
}

/// The standard library cannot tell two files apart here.
#[cfg(not(unix))]
fn is_at(_: &File, _: &Path) -> bool {
    true
}

/// Makes the renaming of `path` durable. Only Unix can open a folder, or needs to.
fn sync_folder_of(path: &Path) -> io::Result<()> {
    match path.parent().filter(|_| cfg!(unix)) {
        Some(folder) => File::open(folder)?.sync_all(),
        None => Ok(()),
    }
}

//! When the command saves and restores sessions, and what it says about that.

use std::cell::{Cell, RefCell};
use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eva::tooling::{self, Omission, SessionFile};
use eva::{Error, ErrorKind, Runtime};

use super::rescue;
use crate::cli::output::{console, report};
use crate::cli::process::interrupt;
use crate::cli::status::Status;

/// A save shows its progress once it has taken this long, and then at this interval.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(300);

/// Keeps track of the files that hold this session.
#[derive(Default)]
pub struct Keeper {
    /// The file of `--session`.
    own: RefCell<Option<SessionFile>>,
    /// The files that this session has been restored from or saved to.
    familiar: RefCell<Vec<PathBuf>>,
    /// Whether anything has been evaluated since the last save. With `--session`, only saves to that
    /// file count.
    has_changed: Cell<bool>,
    /// The warnings of the last save that was made while the REPL waited.
    last_warnings: RefCell<Vec<String>>,
    /// Those of them that are new, and must not be shown while a person types.
    unshown: RefCell<Vec<String>>,
}

impl Keeper {
    /// Keeps the session in the file at `path` from now on, and restores it from there if that exists.
    pub fn adopt(&self, runtime: &mut Runtime, path: &Path) -> Result<(), Error> {
        let mut file = SessionFile::open(path)?;
        match file.exists() {
            true => show_all(&file.restore(runtime)?),
            // This locks the file, and tells at once if it cannot be written.
            false => _ = file.save(runtime, |_| ControlFlow::Continue(()))?,
        }
        self.own.replace(Some(file));
        Ok(())
    }

    pub fn restore(&self, runtime: &mut Runtime, path: &Path) -> Result<(), Error> {
        show_all(&tooling::restore_session(runtime, path)?);
        self.familiar.borrow_mut().extend(path.canonicalize());
        Ok(())
    }

    pub fn note_change(&self) {
        self.has_changed.set(true);
    }

    /// Saves to `path`, and tells whether it did. Before it replaces anything but an earlier state of this
    /// session, it asks `may_overwrite`.
    pub fn save_as(
        &self,
        runtime: &mut Runtime,
        path: &Path,
        may_overwrite: impl FnOnce() -> bool,
    ) -> Result<bool, Error> {
        let mut own = self.own.borrow_mut();
        if let Some(file) = own.as_mut().filter(|file| file.is_at(path)) {
            save_aloud(runtime, file)?;
            self.has_changed.set(false);
            return Ok(true);
        }
        let mut file = SessionFile::open(path)?;
        let is_familiar = self.familiar.borrow().iter().any(|known| file.is_at(known));
        if file.exists() && !(is_familiar && file.is_whole()) && !may_overwrite() {
            return Ok(false);
        }
        save_aloud(runtime, &mut file)?;
        if !is_familiar {
            self.familiar.borrow_mut().extend(path.canonicalize());
        }
        self.has_changed.update(|has| has && own.is_some());
        Ok(true)
    }

    /// Brings the file of `--session` up to date while the REPL waits. It gives up as soon as the REPL
    /// `is_wanted`, and then returns `false`.
    pub fn catch_up(&self, runtime: &mut Runtime, is_wanted: &mut dyn FnMut() -> bool) -> bool {
        let mut own = self.own.borrow_mut();
        let Some(file) = own.as_mut().filter(|_| self.has_changed.get()) else {
            return true;
        };
        let outcome = file.save(runtime, |_| match is_wanted() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        });
        self.has_changed.set(outcome.is_err());
        let warnings = match outcome {
            Ok(omissions) => omissions.iter().map(warning).collect(),
            Err(error) if error.kind() == ErrorKind::Interrupted => return false,
            Err(error) => vec![error.message().to_owned()],
        };
        let old = self.last_warnings.replace(warnings.clone());
        let new = warnings.into_iter().filter(|line| !old.contains(line));
        self.unshown.borrow_mut().extend(new);
        true
    }

    /// Shows what `catch_up` has had to say.
    pub fn show_warnings(&self) {
        show_all(&self.unshown.take());
    }

    /// Saves what would be lost as the process ends: to the file of `--session`, or else to a rescue file
    /// if a person `was_at_terminal` and has not chosen to leave.
    pub fn leave(&self, runtime: &mut Runtime, was_at_terminal: bool) -> Result<(), Status> {
        if !self.has_changed.get() {
            return Ok(());
        }
        interrupt::without_deadline(|| {
            let outcome = self
                .own
                .take()
                .map(|mut file| save_aloud(runtime, &mut file));
            // A terminal that has been hung up may fail before its signal comes.
            let is_cut_off = interrupt::is_ending() || !io::stdin().is_terminal();
            let may_rescue = was_at_terminal && tooling::allows_files(runtime);
            if may_rescue && outcome.as_ref().map_or(is_cut_off, Result::is_err) {
                let save = |file: &mut SessionFile| save_aloud(runtime, file);
                rescue::write(save).unwrap_or_else(|error| report::show(&error));
            }
            Ok(outcome.unwrap_or(Ok(()))?)
        })
    }
}

fn warning(omission: &Omission) -> String {
    format!("not saved: {omission}")
}

fn show_all(warnings: &[String]) {
    for line in warnings {
        console::warn(&format!("warning: {line}"));
    }
}

/// Saves to `file`, shows the progress on a terminal, and lists what could not be saved.
fn save_aloud(runtime: &mut Runtime, file: &mut SessionFile) -> Result<(), Error> {
    let (is_shown, mut last, mut width) = (io::stderr().is_terminal(), Instant::now(), 0);
    let outcome = file.save(runtime, |bytes| {
        if is_shown && last.elapsed() >= PROGRESS_INTERVAL {
            let line = format!("; saving: {} MB", bytes / 1_000_000);
            (last, width) = (Instant::now(), line.len());
            // The save matters more than the terminal, which may be gone.
            _ = write!(io::stderr(), "\r{line}");
        }
        ControlFlow::Continue(())
    });
    if width > 0 && outcome.is_ok() {
        _ = write!(io::stderr(), "\r{:width$}\r", "");
    } else if width > 0 {
        _ = writeln!(io::stderr());
    }
    show_all(&Vec::from_iter(outcome?.iter().map(warning)));
    Ok(())
}

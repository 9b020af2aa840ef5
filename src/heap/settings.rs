//! The choices that a runtime is built with, and how a message points to one of them.
//!
//! No message of the library's names a flag or a method. An error or a note carries the `Setting`
//! behind it, and each host, the `eva` command included, says how its users can change that.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use gc_arena::{Collect, Gc};

use super::{Context, PortObject};

/// An option of the [`Builder`](crate::Builder)'s, as the reason for an error or a [`Note`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Collect)]
#[collect(require_static)]
#[non_exhaustive]
pub enum Setting {
    /// [`Builder::max_heap`](crate::Builder::max_heap).
    MaxHeap,
    /// [`Builder::max_depth`](crate::Builder::max_depth).
    MaxDepth,
    /// [`Builder::max_steps`](crate::Builder::max_steps).
    MaxSteps,
    /// [`Builder::allow_files`](crate::Builder::allow_files).
    AllowFiles,
    /// [`Builder::allow_environment`](crate::Builder::allow_environment).
    AllowEnvironment,
    /// [`Builder::allow_exit`](crate::Builder::allow_exit).
    AllowExit,
    /// [`Builder::allow_programs`](crate::Builder::allow_programs).
    AllowPrograms,
    /// [`Builder::dialect`](crate::Builder::dialect).
    Dialect,
    /// [`Builder::keep_scopes`](crate::Builder::keep_scopes).
    KeepScopes,
}

/// Which local variables a call keeps, in case its operator turns out to be a macro. While they are
/// kept they cannot be collected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeepScopes {
    /// All that are in scope, so that no expansion is ever refused a variable.
    Always,
    /// Those that its operands name and, once the program may use a macro as a value, those whose
    /// names the program quotes.
    #[default]
    Needed,
}

/// Something that a runtime tells its user, and that is no error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note<'a> {
    /// One line, which starts with `note:` or `warning:`.
    pub message: &'a str,
    /// The option that would change what the note describes.
    pub setting: Option<Setting>,
}

pub(crate) type NoteHandler = Rc<dyn Fn(Note<'_>)>;

/// Gives the source of the library whose name has these parts, if the host has one.
pub(crate) type LibrarySupplier =
    Rc<dyn Fn(&[&str]) -> Result<Option<String>, Box<dyn Error + Send + Sync>>>;

/// What a script may reach outside the runtime.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Access {
    /// Covers `load`, `include` and libraries on disk.
    pub sources: bool,
    /// Covers file ports, and the procedures that test for a file or delete one.
    pub files: bool,
    pub environment_variables: bool,
    pub exit: bool,
    pub programs: bool,
}

/// The choices that a runtime was built with.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub eva_dialect: bool,
    /// Whether `#lang sicp` has given the top level `amb`.
    pub has_amb: bool,
    pub lazy: bool,
    pub unhygienic: bool,
    pub fold_case: bool,
    pub keep_scopes: KeepScopes,
    pub access: Access,
    /// The file of the program. Libraries are sought beside it first.
    pub program: PathBuf,
    pub library_path: Vec<PathBuf>,
    /// The working directory before the program changed it, if it has. The relative paths of the
    /// program, the library path and the sources start there.
    pub first_directory: Option<PathBuf>,
    pub command_line: Vec<String>,
    pub note_handler: Option<NoteHandler>,
    pub library_supplier: Option<LibrarySupplier>,
}

impl Settings {
    /// Returns a path that still leads to `path` if the program has changed its working directory.
    pub fn anchored(&self, path: &Path) -> PathBuf {
        (self.first_directory.as_ref()).map_or_else(|| path.into(), |first| first.join(path))
    }
}

impl<'gc> Context<'gc> {
    /// Tells the user `message`, as a note if the host takes those, and otherwise on the error output.
    pub fn warn(self, message: &str) {
        match self.settings().note_handler {
            Some(_) => self.send_note(message),
            None => self.report(message),
        }
    }

    /// Gives `message` to the host if it takes notes, after what the program has written.
    pub fn send_note(self, message: &str) {
        if let Some(handler) = &self.settings().note_handler {
            self.error_output_after_flush();
            handler(Note {
                message,
                setting: None,
            });
        }
    }

    /// Writes a `line` of a trace or a timing to the error output, after what the program has written.
    pub fn report(self, line: &str) {
        if let Some(error) = self.error_output_after_flush() {
            // A line that cannot be written is not worth stopping the program for.
            _ = error.0.borrow_mut().write_str(&format!("{line}\n"));
        }
    }

    /// Flushes the standard output, and returns the port of the error output.
    fn error_output_after_flush(self) -> Option<Gc<'gc, PortObject>> {
        let ports = [
            self.state.current_output_port,
            self.state.current_error_port,
        ]
        .map(|port| port.initial.unpack::<Gc<PortObject>>());
        let [output, error] = ports;
        _ = output?.0.borrow_mut().flush();
        error
    }
}

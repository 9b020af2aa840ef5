//! Where the entries of a REPL are evaluated.

use eva::tooling::Library;
use eva::{Runtime, Script};

use super::stop::Stop;

/// The globals that hold the last results, newest first.
pub const RESULT_NAMES: [&str; 3] = ["$1", "$2", "$3"];

/// Entries are evaluated in the library if there is one, or else in the stopped call, or else at the
/// top level.
#[derive(Clone)]
pub struct Scope<'a> {
    pub library: Option<Library>,
    pub stop: Option<Stop<'a>>,
}

impl Scope<'_> {
    /// Makes `script`, which has not started, run here.
    pub fn enter(&self, runtime: &mut Runtime, script: &mut Script) {
        match (&self.library, self.stop) {
            (Some(library), _) => library.enter(runtime, script, &RESULT_NAMES),
            (None, Some(Stop { pause, frame })) => pause.enter(runtime, frame, script),
            (None, None) => {}
        }
    }

    /// The prompt, when `level` evaluations are stopped.
    pub fn prompt(&self, level: usize) -> String {
        let level = if level == 0 {
            String::new()
        } else {
            format!("[{level}]")
        };
        match &self.library {
            Some(library) => format!("eva{level} {library}> "),
            None => format!("eva{level}> "),
        }
    }
}

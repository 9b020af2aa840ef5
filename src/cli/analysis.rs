//! The options `--check` and `--profile`.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use eva::Runtime;
use eva::tooling::{self, Profiler};

use super::arguments::Input;
use super::open;
use super::output::{console, report};
use super::status::Status;

/// Shows the faults of the program that `inputs` make up, or else of the standard input.
pub fn check(runtime: &mut Runtime, inputs: &[Input]) -> Result<Status, Status> {
    let inputs = if inputs.is_empty() {
        &[Input::Stdin]
    } else {
        inputs
    };
    let scripts = inputs.iter().map(|input| open(runtime, input));
    let scripts = scripts.collect::<Result<Vec<_>, _>>()?;
    let faults = tooling::check(runtime, &Vec::from_iter(&scripts))?;
    faults.iter().for_each(report::show);
    Ok(if faults.is_empty() {
        Status::SUCCESS
    } else {
        Status::FAILURE
    })
}

/// A profile of the whole run, and the file that it will be written to.
pub struct Recording {
    profiler: Profiler,
    file: File,
    path: PathBuf,
}

fn cannot_write(path: &Path, reason: impl std::fmt::Display) -> Status {
    let path = path.display().to_string();
    console::warn(&format!(
        "error: cannot write the profile to {}: {reason}",
        path.escape_debug()
    ));
    Status::FAILURE
}

impl Recording {
    /// Makes the file at once, so that a long run is not wasted on a path that is wrong.
    pub fn start(runtime: &mut Runtime, path: &Path) -> Result<Self, Status> {
        if path
            .extension()
            .is_some_and(|extension| extension == "scm" || extension == "sld")
        {
            return Err(cannot_write(path, "that is a name for a source file"));
        }
        let file = File::create(path).map_err(|error| cannot_write(path, error))?;
        Ok(Self {
            profiler: Profiler::start(runtime)?,
            file,
            path: path.into(),
        })
    }

    pub fn finish(mut self, runtime: &mut Runtime) -> Result<(), Status> {
        let stacks = self.profiler.finish(runtime).folded();
        let written = self.file.write_all(stacks.as_bytes());
        written.map_err(|error| cannot_write(&self.path, error))
    }
}

//! What the runners of test files share: finding the files and running the binary.

use std::fs;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

/// The files under `folder`, at any depth, that have `extension`, in order of their paths.
pub fn files_under(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_under(&path, extension)?);
        } else if path.extension().is_some_and(|found| found == extension) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// Such as `r7rs/6.4-lists`, for a file under `folder`.
pub fn test_name(folder: &Path, file: &Path) -> String {
    let relative = file.strip_prefix(folder).unwrap_or(file).with_extension("");
    relative.to_string_lossy().replace('\\', "/")
}

/// The binary, to be run in `folder` without the settings of whoever runs the tests.
pub fn eva(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eva"));
    command.current_dir(folder);
    for (name, _) in std::env::vars_os() {
        if name.to_string_lossy().starts_with("EVA_") {
            command.env_remove(name);
        }
    }
    command.env("NO_COLOR", "1");
    command
}

/// What a finished process left behind.
pub struct Run {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Runs `command` to its end, with `input` on its standard input.
    pub fn of(command: &mut Command, input: &str) -> io::Result<Self> {
        // With a pipe, a long input and a long output could wait for each other.
        let mut stdin = tempfile::tempfile()?;
        stdin.write_all(input.as_bytes())?;
        stdin.rewind()?;
        let output = command.stdin(stdin).output()?;
        Ok(Self {
            status: output.status,
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        })
    }

    /// Says what is wrong, unless the process exited with `code`.
    pub fn check_exit(&self, code: i32) -> Result<(), String> {
        if self.status.code() == Some(code) {
            Ok(())
        } else {
            Err(format!(
                "expected exit status {code}, but got {}",
                self.status
            ))
        }
    }
}

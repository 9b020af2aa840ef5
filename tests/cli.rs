//! Runs the command line on each `[[case]]` of the TOML files in `tests/cases`.

mod common;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::{fs, io};

use common::{Run, eva, files_under, test_name};
use libtest_mimic::{Arguments, Failed, Trial};
use serde::Deserialize;
use serde::de::IgnoredAny;

const PROGRAM_FILE: &str = "main.scm";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Cases {
    case: Vec<Case>,
}

/// One run of the binary, in an empty folder of its own.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    args: Vec<String>,
    /// Saved as `main.scm`, which becomes the last argument.
    program: Option<String>,
    /// Other files to save, by their paths.
    files: BTreeMap<String, String>,
    stdin: String,
    /// The whole output, apart from white space at its end.
    stdout: Option<String>,
    /// Standard error must contain each of these.
    stderr: Vec<String>,
    exit: i32,
    // Memory and time depend on the build and the machine, so they are not checked.
    #[serde(rename = "max_rss_mb")]
    _max_rss_mb: IgnoredAny,
    #[serde(rename = "timeout")]
    _timeout: IgnoredAny,
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let mut trials = Vec::new();
    for path in files_under(&folder, "toml")? {
        let cases: Cases = toml::from_str(&fs::read_to_string(&path)?)
            .map_err(|error| format!("{}: {error}", path.display()))?;
        for case in cases.case {
            let name = format!("{}/{}", test_name(&folder, &path), case.name);
            trials.push(Trial::test(name, move || case.check()));
        }
    }
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}

impl Case {
    fn run(&self) -> io::Result<Run> {
        let folder = tempfile::tempdir()?;
        for (name, text) in &self.files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap_or(folder.path()))?;
            fs::write(path, text)?;
        }
        let mut command = eva(folder.path());
        command.args(&self.args);
        if let Some(program) = &self.program {
            fs::write(folder.path().join(PROGRAM_FILE), program)?;
            command.arg(PROGRAM_FILE);
        }
        Run::of(&mut command, &self.stdin)
    }

    fn check(&self) -> Result<(), Failed> {
        let run = self.run()?;
        self.compare(&run)
            .map_err(|fault| format!("{fault}\n\nstandard error:\n{}", run.stderr).into())
    }

    fn compare(&self, run: &Run) -> Result<(), String> {
        run.check_exit(self.exit)?;
        let got = run.stdout.trim_end();
        if let Some(expected) = self.stdout.as_deref().map(str::trim_end)
            && got != expected
        {
            return Err(format!(
                "wrong output\n  expected: {expected:?}\n       got: {got:?}"
            ));
        }
        match self.stderr.iter().find(|text| !run.stderr.contains(*text)) {
            Some(text) => Err(format!("standard error lacks {text:?}")),
            None => Ok(()),
        }
    }
}

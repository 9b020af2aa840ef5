//! The implementations that are compared, and how to make each of them run a program.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use crate::measure::{Job, run};

/// A column of the tables.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Eva,
    GuileVm,
    GuileJit,
    Chez,
    Chicken,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Eva => "Eva",
            Self::GuileVm => "Guile VM",
            Self::GuileJit => "Guile JIT",
            Self::Chez => "Chez",
            Self::Chicken => "csi",
        }
    }
}

/// An implementation that is installed.
pub struct Scheme {
    pub kind: Kind,
    pub version: String,
    binary: PathBuf,
}

impl Scheme {
    /// Eva, then each peer that answers.
    pub fn installed(eva: &Path) -> io::Result<Vec<Self>> {
        let missing = || io::Error::other(format!("cannot run {}", eva.display()));
        let eva = Self::probe(Kind::Eva, eva).ok_or_else(missing)?;
        let peers = [
            Self::probe(Kind::GuileVm, "guile"),
            Self::probe(Kind::GuileJit, "guile"),
            Self::probe(Kind::Chez, "chezscheme").or_else(|| Self::probe(Kind::Chez, "scheme")),
            Self::probe(Kind::Chicken, "csi"),
        ];
        Ok([eva]
            .into_iter()
            .chain(peers.into_iter().flatten())
            .collect())
    }

    fn probe(kind: Kind, binary: impl AsRef<OsStr>) -> Option<Self> {
        let flag = if kind == Kind::Chicken {
            "-release"
        } else {
            "--version"
        };
        let output = Command::new(&binary).arg(flag).output().ok()?;
        let text = String::from_utf8([output.stdout, output.stderr].concat()).ok()?;
        let line = text.lines().next().filter(|_| output.status.success())?;
        let version = line.split_whitespace().last()?;
        // MIT Scheme is also installed as `scheme`; Chez prints a bare number.
        (kind != Kind::Chez || line == version).then(|| Self {
            kind,
            version: version.to_owned(),
            binary: binary.as_ref().into(),
        })
    }

    /// The binary with `arguments`, free of the settings that would change what is measured.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(&self.binary);
        for variable in [
            "EVA_DIALECT",
            "EVA_GC_STRESS",
            "EVA_JIT",
            "GUILE_JIT_THRESHOLD",
        ] {
            command.env_remove(variable);
        }
        if self.kind == Kind::GuileVm {
            command.env("GUILE_JIT_THRESHOLD", "-1");
        }
        command.args(arguments);
        command
    }

    /// Runs a file as it is, with nothing compiled beforehand.
    pub fn script(&self, file: &Path) -> Command {
        let mut command = self.command(match self.kind {
            Kind::Eva => &[],
            Kind::GuileVm | Kind::GuileJit => &["--no-auto-compile"],
            Kind::Chez => &["--script"],
            Kind::Chicken => &["-script"],
        });
        command.arg(file);
        command
    }

    /// Gives the text of `file` to Eva's REPL, on its standard input.
    pub fn piped(&self, file: &Path) -> Command {
        let mut command = Command::new("sh");
        command
            .args(["-c", r#"exec "$0" < "$1""#])
            .arg(&self.binary)
            .arg(file);
        command
    }

    /// Readies an R7RS program in `folder`, compiling it for Guile and Chez. Arguments that are
    /// added to the command reach the program.
    pub fn program(&self, source: &str, folder: &Path) -> io::Result<Job> {
        let file = folder.join("program.scm");
        fs::write(&file, self.adapt(source))?;
        let (mut compile, mut command) = match self.kind {
            Kind::Eva => {
                let mut command = self.script(&file);
                command.arg("--");
                return Ok(Ok(command));
            }
            Kind::Chicken => return Ok(Ok(self.script(&file))),
            Kind::GuileVm | Kind::GuileJit => {
                let compile = r#"(compile-file "program.scm" #:output-file "program.go")"#;
                (
                    self.command(&["--r7rs", "-c", compile]),
                    self.command(&["--r7rs", "-c", r#"(load-compiled "program.go")"#]),
                )
            }
            Kind::Chez => {
                let script = folder.join("compile.scm");
                fs::write(&script, r#"(compile-program "program.scm" "program.so")"#)?;
                (
                    self.script(&script),
                    self.command(&["--program", "program.so"]),
                )
            }
        };
        command.current_dir(folder);
        Ok(run(compile.current_dir(folder)).map(|_| command))
    }

    /// Replaces the import line for the implementations that lack R7RS libraries.
    fn adapt(&self, source: &str) -> String {
        let prologue = match self.kind {
            Kind::Eva | Kind::GuileVm | Kind::GuileJit => return source.to_owned(),
            Kind::Chez => include_str!("../prologues/chez.scm"),
            Kind::Chicken => include_str!("../prologues/chicken.scm"),
        };
        let replace = |line| {
            if str::starts_with(line, "(import ") {
                prologue
            } else {
                line
            }
        };
        source.split_inclusive('\n').map(replace).collect()
    }
}

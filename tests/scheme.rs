//! Runs the Scheme files that state their own output.
//!
//! Each file under `tests/scheme` is the input of a REPL, and each one in `examples` is run as a
//! program. Both start in an empty folder. These comments are read:
//!
//! | Comment | Meaning |
//! |---|---|
//! | `; => text` | the next line of standard output is `text` |
//! | `; error: text` | the first line of the next error contains `text` |
//! | `;; args: words`, as the first line | the arguments, in place of `--dialect scheme` |

mod common;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fs, io};

use common::{Run, eva, files_under, test_name};
use libtest_mimic::{Arguments, Failed, Trial};

const OUTPUT_MARK: &str = "; =>";
const ERROR_MARK: &str = "; error:";
const ERROR_START: &str = "error: ";

type Variables = &'static [(&'static str, &'static str)];

/// Each file runs in each of these environments, under a name that starts with the prefix.
const MODES: [(&str, Variables); 4] = [
    ("", &[]),
    ("stress/", &[("EVA_GC_STRESS", "1")]),
    ("native/", &[("EVA_JIT", "at-once")]),
    (
        "native-stress/",
        &[("EVA_JIT", "at-once"), ("EVA_GC_STRESS", "1")],
    ),
];

#[derive(Clone, Copy)]
enum Kind {
    Transcript,
    Example,
}

#[derive(Clone)]
struct Script {
    kind: Kind,
    path: PathBuf,
    text: String,
}

struct Expectation<'a> {
    line: usize,
    text: &'a str,
}

fn main() -> io::Result<ExitCode> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (transcripts, examples) = (root.join("tests/scheme"), root.join("examples"));
    let mut trials = Vec::new();
    for (kind, folder, named_from) in [
        (Kind::Transcript, &transcripts, transcripts.as_path()),
        (Kind::Example, &examples, root),
    ] {
        for path in files_under(folder, "scm")? {
            let (name, text) = (test_name(named_from, &path), fs::read_to_string(&path)?);
            let script = Script { kind, path, text };
            for (prefix, variables) in MODES {
                let (name, script) = (format!("{prefix}{name}"), script.clone());
                trials.push(Trial::test(name, move || script.check(variables)));
            }
        }
    }
    trials.sort_by(|one, other| one.name().cmp(other.name()));
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}

impl Script {
    fn arguments(&self) -> impl Iterator<Item = &str> {
        let stated = self
            .text
            .lines()
            .next()
            .and_then(|line| line.strip_prefix(";; args:"));
        stated.unwrap_or("--dialect scheme").split_whitespace()
    }

    fn expectations(&self, mark: &str) -> Vec<Expectation<'_>> {
        let lines = self.text.lines().zip(1..);
        let stated = lines.filter_map(|(source, line)| {
            // What is expected may itself hold a mark, so only the first one counts.
            let marks = [OUTPUT_MARK, ERROR_MARK].into_iter();
            let start = marks.filter_map(|mark| source.find(mark)).min()?;
            let text = source[start..].strip_prefix(mark)?;
            Some(Expectation {
                line,
                text: text.strip_prefix(' ').unwrap_or(text),
            })
        });
        stated.collect()
    }

    fn run(&self, variables: Variables) -> io::Result<Run> {
        let folder = tempfile::tempdir()?;
        let mut command = eva(folder.path());
        command.envs(variables.iter().copied());
        match self.kind {
            Kind::Transcript => Run::of(command.args(self.arguments()), &self.text),
            Kind::Example => Run::of(command.arg(&self.path), ""),
        }
    }

    fn check(&self, variables: Variables) -> Result<(), Failed> {
        let (output, errors) = (
            self.expectations(OUTPUT_MARK),
            self.expectations(ERROR_MARK),
        );
        if output.is_empty() && errors.is_empty() {
            return Err("the file expects nothing".into());
        }
        let run = self.run(variables)?;
        let reported = run
            .stderr
            .lines()
            .filter(|line| line.starts_with(ERROR_START));
        let is_noisy = matches!(self.kind, Kind::Example) && !run.stderr.is_empty();
        let faults: Vec<_> = [
            self.first_difference("output", &output, run.stdout.lines(), |got, text| {
                got == text
            }),
            self.first_difference("error", &errors, reported, |got, text| got.contains(text)),
            run.check_exit((!errors.is_empty()).into()).err(),
            is_noisy.then(|| "an example must leave standard error empty".to_owned()),
        ]
        .into_iter()
        .flatten()
        .collect();
        if faults.is_empty() {
            return Ok(());
        }
        Err(format!("{}\n\nstandard error:\n{}", faults.join("\n"), run.stderr).into())
    }

    fn first_difference<'a>(
        &self,
        what: &str,
        expected: &[Expectation<'_>],
        mut actual: impl Iterator<Item = &'a str>,
        agree: fn(&str, &str) -> bool,
    ) -> Option<String> {
        let path = self.path.display();
        for Expectation { line, text } in expected {
            let got = actual.next();
            if !got.is_some_and(|got| agree(got, text)) {
                let got = got.unwrap_or("(nothing more)");
                return Some(format!(
                    "{path}:{line}: wrong {what}\n  expected: {text}\n       got: {got}"
                ));
            }
        }
        let extra = actual.next()?;
        Some(format!(
            "{path}: {what} after the last that is expected: {extra}"
        ))
    }
}

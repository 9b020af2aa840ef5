//! What macros as values cost, in instructions as Valgrind counts them.
//!
//! A count hardly changes between runs or with the machine's load, so each is taken once.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::suite::{Suite, source_path};
use crate::table::{self, Line, ratio};

const SECTION: &str = "instructions";
/// Put before a program, this uses two special forms as values.
const PASS_SPECIAL_FORMS: &str =
    "(define (pass m x) (m x 2) x) (define passed (list (pass or 1) (pass set! 1)))\n";
const DEFMACRO_TURNS: u32 = 20_000;
/// The length of the lists of `map-and.scm`.
const MAPPED_ELEMENTS: f64 = 200_000.0;
const MILLION: f64 = 1e6;

/// Counts the instructions of one binary.
struct Counter<'s> {
    suite: &'s mut Suite,
    binary: &'s Path,
}

/// What one binary took.
struct Counts {
    /// For each program, in millions: as a file, after special forms are passed, and at a REPL.
    programs: Vec<Line>,
    others: Vec<(&'static str, Option<f64>)>,
}

pub fn report(suite: &mut Suite, eva: &Path, baseline: Option<&Path>) -> io::Result<()> {
    if let Err(error) = Command::new("valgrind").arg("--version").output() {
        eprintln!("skipping the section `{SECTION}`, which needs valgrind: {error}");
        return Ok(());
    }
    let mut count = |binary| Counter { suite, binary }.all();
    let counts = count(eva)?;
    let baseline = baseline.map(count).transpose()?;
    print_programs("Eva", &counts.programs);
    let mut columns = vec!["Eva"];
    let line = |&(name, figure): &(&str, _)| (name.to_owned(), vec![figure]);
    let mut others: Vec<Line> = counts.others.iter().map(line).collect();
    if let Some(baseline) = baseline {
        print_programs("the baseline", &baseline.programs);
        let line = |((name, new), (_, old)): (&Line, &Line)| {
            let ratios = new.iter().zip(old).map(|(&new, &old)| ratio(new, old));
            (name.clone(), ratios.collect())
        };
        let pairs = counts.programs.iter().zip(&baseline.programs);
        table::print(
            "Instructions: Eva's over the baseline's",
            &["File", "Passed", "REPL"],
            &table::with_geometric_means(pairs.map(line).collect()),
        );
        columns.extend(["Baseline", "Eva over it"]);
        for ((_, figures), (_, old)) in others.iter_mut().zip(baseline.others) {
            figures.extend([old, ratio(figures[0], old)]);
        }
    }
    table::print("Instructions: start-up and macros", &columns, &others);
    Ok(())
}

fn print_programs(binary: &str, programs: &[Line]) {
    let line = |(name, counts): &Line| {
        let over_file = counts[1..].iter().map(|&count| ratio(count, counts[0]));
        let figures = counts.iter().copied().chain(over_file);
        (name.clone(), figures.collect())
    };
    table::print(
        &format!("Instructions of {binary} (millions)"),
        &[
            "File",
            "Passed",
            "REPL",
            "Passed over file",
            "REPL over file",
        ],
        &table::with_geometric_means(programs.iter().map(line).collect()),
    );
}

impl Counter<'_> {
    fn all(&mut self) -> io::Result<Counts> {
        let programs = self.programs()?;
        let mut others = Vec::new();
        if self.suite.wants(SECTION, "start") {
            let import = self.suite.scratch_path("import.scm");
            fs::write(&import, "(import (scheme base))\n(+ 1 2)\n")?;
            let expression = self.millions("start", &["-e".as_ref(), "1".as_ref()], None);
            let import = self.millions("start", &[import.as_ref()], None);
            others.extend([
                ("`eva -e 1` (millions)", expression),
                ("a program that imports `(scheme base)` (millions)", import),
            ]);
        }
        if self.suite.wants(SECTION, "local-defmacro") {
            // Compiling is in both of the counts.
            let [global, local] = ["with-global", "with-local"].map(|procedure| {
                let [fewer, more] = [DEFMACRO_TURNS, 2 * DEFMACRO_TURNS].map(|turns| {
                    self.after_file("local-defmacro", &format!("(run {procedure} {turns})"))
                });
                Some((more? - fewer?) / f64::from(DEFMACRO_TURNS))
            });
            others.extend([
                ("a turn that calls a user of a global `defmacro`", global),
                ("the same with a local `defmacro`", local),
                ("local over global", ratio(local, global)),
            ]);
        }
        if self.suite.wants(SECTION, "map-and") {
            let lists_alone = self.after_file("map-and", "#t");
            let [by_hand, built_in] = ["map-by-hand", "map"].map(|map| {
                let all = self.after_file("map-and", &format!("(check ({map} and evens thirds))"));
                Some((all? - lists_alone?) / MAPPED_ELEMENTS)
            });
            others.extend([
                ("an element of a hand-written `map` of `and`", by_hand),
                ("an element of `(map and a b)`", built_in),
                ("`map` over the hand-written one", ratio(built_in, by_hand)),
            ]);
        }
        Ok(Counts { programs, others })
    }

    fn programs(&mut self) -> io::Result<Vec<Line>> {
        let mut files = fs::read_dir(source_path("macros/higher-order"))?
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<Vec<PathBuf>>>()?;
        files.sort();
        let mut lines = Vec::new();
        for file in files {
            let name = file.file_stem().unwrap_or_default().to_string_lossy();
            if self.suite.wants(SECTION, &name) {
                let passed = self.suite.scratch_path("passed.scm");
                let source = fs::read_to_string(&file)?;
                fs::write(&passed, [PASS_SPECIAL_FORMS, &source].concat())?;
                let counts = vec![
                    self.millions(&name, &[file.as_ref()], None),
                    self.millions(&name, &[passed.as_ref()], None),
                    self.millions(&name, &[], Some(&file)),
                ];
                lines.push((name.into_owned(), counts));
            }
        }
        Ok(lines)
    }

    /// Counts a file of `benches/macros/` and then `expression`, as one program.
    fn after_file(&mut self, name: &str, expression: &str) -> Option<f64> {
        let file = source_path(&format!("macros/{name}.scm"));
        let arguments = [file.as_ref(), "-e".as_ref(), expression.as_ref()];
        Some(self.millions(name, &arguments, None)? * MILLION)
    }

    fn millions(&mut self, name: &str, arguments: &[&OsStr], input: Option<&Path>) -> Option<f64> {
        let (binary, profile) = (self.binary, self.suite.scratch_path("cachegrind.out"));
        self.suite.in_process(name, || {
            let count = count(binary, arguments, input, &profile);
            let explain = |error: &_| eprintln!("  {} cannot run it: {error}", binary.display());
            Some(count.inspect_err(explain).ok()? / MILLION)
        })
    }
}

/// Runs `binary` under Cachegrind, which writes the count to `profile`.
fn count(
    binary: &Path,
    arguments: &[&OsStr],
    input: Option<&Path>,
    profile: &Path,
) -> io::Result<f64> {
    let input = input.map(File::open).transpose()?;
    let output = Command::new("valgrind")
        .args(["--quiet", "--tool=cachegrind", "--cache-sim=no"])
        .arg(format!("--cachegrind-out-file={}", profile.display()))
        .arg(binary)
        .args(arguments)
        .env_remove("EVA_DIALECT")
        .env_remove("EVA_GC_STRESS")
        .env("EVA_JIT", "0")
        .env_remove("EVA_KEEP_SCOPES")
        .stdin(input.map_or_else(Stdio::null, Stdio::from))
        .output()?;
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(io::Error::other(format!("{}: {errors}", output.status)));
    }
    fs::read_to_string(profile)?
        .lines()
        .find_map(|line| line.strip_prefix("summary:")?.trim().parse().ok())
        .ok_or_else(|| io::Error::other("Cachegrind wrote no summary"))
}

//! What the sections share: the Schemes, the choice of benchmarks, and the record of failures.

use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

use crate::measure::{Job, Sample, interleave};
use crate::scheme::{Kind, Scheme};

/// A benchmark's medians on each Scheme, Eva first; `None` where it could not run.
pub struct Row {
    pub name: String,
    pub samples: Vec<Option<Sample>>,
}

/// One run of the benchmarks.
pub struct Suite {
    /// Eva, then its peers.
    pub schemes: Vec<Scheme>,
    pub runs: usize,
    filters: Vec<String>,
    scratch: TempDir,
    measured_any: bool,
    eva_failures: Vec<String>,
}

/// The path of a file or folder of `benches/`.
pub fn source_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("benches")
        .join(name)
}

impl Suite {
    pub fn new(eva: &Path, filters: Vec<String>, runs: usize) -> io::Result<Self> {
        let schemes = Scheme::installed(eva)?;
        let describe = |scheme: &Scheme| format!("{} {}", scheme.kind.name(), scheme.version);
        let versions: Vec<_> = schemes.iter().map(describe).collect();
        println!("{}. Runs for each median: {runs}.", versions.join(", "));
        let scratch = TempDir::new()?;
        Ok(Self {
            schemes,
            runs,
            filters,
            scratch,
            measured_any: false,
            eva_failures: Vec::new(),
        })
    }

    /// Whether the command line asks for a benchmark.
    pub fn wants(&self, section: &str, name: &str) -> bool {
        let path = format!("{section}/{name}");
        self.filters.is_empty() || self.filters.iter().any(|filter| path.contains(filter))
    }

    /// A path for a generated file, which goes when the suite does.
    pub fn scratch_path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Measures an R7RS program on every Scheme.
    pub fn program(&mut self, name: &str, file: &Path, arguments: &[&str]) -> io::Result<Row> {
        let source = fs::read_to_string(file)?;
        let mut jobs = Vec::new();
        for scheme in &self.schemes {
            let folder = self.scratch_path(scheme.kind.name());
            fs::create_dir_all(&folder)?;
            let mut job = scheme.program(&source, &folder)?;
            if let Ok(command) = &mut job {
                command.args(arguments);
            }
            jobs.push((scheme.kind, job));
        }
        Ok(self.measure(name, jobs, self.runs))
    }

    /// Measures the job that `job` makes for each Scheme.
    pub fn compare(&mut self, name: &str, runs: usize, job: impl Fn(&Scheme) -> Job) -> Row {
        let jobs = self
            .schemes
            .iter()
            .map(|scheme| (scheme.kind, job(scheme)))
            .collect();
        self.measure(name, jobs, runs)
    }

    /// Measures jobs in turn, and says why any of them failed.
    pub fn measure(&mut self, name: &str, jobs: Vec<(Kind, Job)>, runs: usize) -> Row {
        eprintln!("measuring {name}");
        self.measured_any = true;
        let (kinds, jobs): (Vec<_>, Vec<_>) = jobs.into_iter().unzip();
        let mut samples = Vec::new();
        for (kind, outcome) in kinds.into_iter().zip(interleave(jobs, runs)) {
            if let Err(reason) = &outcome {
                eprintln!("  {} cannot run it: {reason}", kind.name());
                if kind == Kind::Eva {
                    self.eva_failures.push(name.to_owned());
                }
            }
            samples.push(outcome.ok());
        }
        Row {
            name: name.to_owned(),
            samples,
        }
    }

    /// Takes a figure of Eva's in this process. No figure is a failure.
    pub fn in_process(&mut self, name: &str, figure: impl FnOnce() -> Option<f64>) -> Option<f64> {
        eprintln!("measuring {name}");
        self.measured_any = true;
        let figure = figure();
        if figure.is_none() {
            self.eva_failures.push(name.to_owned());
        }
        figure
    }

    /// Fails if Eva did. A peer's failure is only an entry in a table.
    pub fn finish(mut self) -> io::Result<()> {
        self.eva_failures.dedup();
        if !self.measured_any {
            Err(io::Error::other(format!(
                "no benchmark matches {}",
                self.filters.join(" or ")
            )))
        } else if !self.eva_failures.is_empty() {
            Err(io::Error::other(format!(
                "Eva failed {}",
                self.eva_failures.join(", ")
            )))
        } else {
            Ok(())
        }
    }
}

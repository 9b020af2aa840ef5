//! Runs the benchmarks on Eva and on the other Schemes that are installed, and prints Markdown.
//!
//! Each figure is a median over fresh processes. The Schemes take turns, so that a change in the
//! machine's load falls on all of them. Tables go to standard output, progress to standard error.

mod embedding;
mod eva_only;
mod families;
mod instructions;
mod loading;
mod measure;
mod memory;
mod programs;
mod scheme;
mod startup;
mod suite;
mod table;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::{io, path};

use clap::Parser;

use crate::suite::Suite;

/// Measures Eva beside Guile, Chez Scheme and CHICKEN
#[derive(Parser)]
#[command(bin_name = "cargo bench --")]
struct Options {
    /// Run only the benchmarks whose section/name contains one of these; the sections are
    /// programs, families, pauses, memory, startup, loading, embedding, eva-only and instructions
    #[arg(value_name = "NAME")]
    filters: Vec<String>,

    /// How many runs each median is taken over
    #[arg(long, value_name = "N", default_value = "5")]
    runs: NonZeroUsize,

    /// The binary to measure
    #[arg(long, value_name = "PATH", env = "EVA_BINARY", default_value = env!("CARGO_BIN_EXE_eva"))]
    eva: PathBuf,

    /// Another binary of Eva, whose instructions are counted beside those of the first
    #[arg(long, value_name = "PATH")]
    baseline: Option<PathBuf>,

    /// Passed by `cargo bench`, and not by `cargo test --all-targets`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    let options = Options::parse();
    if !options.bench {
        return ExitCode::SUCCESS;
    }
    match run(options) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: Options) -> io::Result<()> {
    let eva = path::absolute(options.eva)?;
    let mut suite = Suite::new(&eva, options.filters, options.runs.get())?;
    programs::report(&mut suite)?;
    families::report(&mut suite)?;
    memory::report(&mut suite)?;
    startup::report(&mut suite)?;
    loading::report(&mut suite)?;
    embedding::report(&mut suite);
    eva_only::report(&mut suite);
    let baseline = options.baseline.map(path::absolute).transpose()?;
    instructions::report(&mut suite, &eva, baseline.as_deref())?;
    suite.finish()
}

//! Runs processes in turn, and takes the medians of what they cost.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

/// A command to measure, or why there is none.
pub type Job = Result<Command, String>;

/// The medians of a job's runs, or why one of them failed.
pub type Outcome = Result<Sample, String>;

/// What a process cost.
#[derive(Clone, Copy)]
pub struct Sample {
    /// By the wall clock, from spawn to exit.
    pub seconds: f64,
    /// The peak resident set.
    pub megabytes: f64,
    /// The number that it printed, if it measures something itself.
    pub printed: Option<f64>,
}

/// Runs each job once, then each again, `runs` times over. A job that fails is not repeated.
pub fn interleave(mut jobs: Vec<Job>, runs: usize) -> Vec<Outcome> {
    let mut samples = vec![Vec::new(); jobs.len()];
    for _ in 0..runs {
        for (job, samples) in jobs.iter_mut().zip(&mut samples) {
            let Ok(command) = job else { continue };
            match run(command) {
                Ok(sample) => samples.push(sample),
                Err(reason) => *job = Err(reason),
            }
        }
    }
    let summarise = |(job, samples): (Job, Vec<_>)| {
        job.and_then(|_| medians(&samples).ok_or_else(|| "no runs".to_owned()))
    };
    jobs.into_iter().zip(samples).map(summarise).collect()
}

/// Runs a command to its end. A failure carries what it wrote to standard error.
pub fn run(command: &mut Command) -> Outcome {
    observe(command).map_err(|error| error.to_string())
}

fn observe(command: &mut Command) -> io::Result<Sample> {
    // Files, as a pipe that nobody reads during the wait could fill.
    let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(errors.try_clone()?);
    let start = Instant::now();
    let usage = command.spawn()?.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    if !usage.status.success() {
        let errors = contents(errors)?;
        let lines = errors.lines().filter(|line| !line.is_empty()).take(3);
        let reason = lines.collect::<Vec<_>>().join(" ");
        return Err(io::Error::other(format!("{}: {reason}", usage.status)));
    }
    Ok(Sample {
        seconds,
        megabytes: usage.rusage.maxrss as f64 / 1e6,
        printed: contents(output)?.trim().parse().ok(),
    })
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn medians(samples: &[Sample]) -> Option<Sample> {
    Some(Sample {
        seconds: median(samples.iter().map(|sample| sample.seconds))?,
        megabytes: median(samples.iter().map(|sample| sample.megabytes))?,
        printed: median(samples.iter().filter_map(|sample| sample.printed)),
    })
}

pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(values[last / 2].midpoint(values[last.div_ceil(2)]))
}

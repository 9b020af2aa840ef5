//! Profiles: where the time and the allocation went, as tables or as folded stacks.

use std::collections::BTreeMap;
use std::fmt;
use std::time::{Duration, Instant};

use hashbrown::HashMap;

use crate::api::{Error, HeapStatistics, Runtime, without_controls};
use crate::builtins::debugging;
use crate::debug::call_tree::{COLLECTOR, CallTree, Cost, Procedure};
use crate::debug::sampler::Sampler;

/// A table has at most this many procedures by their own share, and as many more by their total.
const ROWS: usize = 10;
/// A procedure with less than this percentage is left out.
const LEAST_PERCENT: f64 = 0.5;

/// Returns the line that `(time expression)` shows, for an evaluation that took `elapsed` and had
/// these statistics `before` and `after` it.
///
/// ```
/// let statistics = eva::Runtime::new().heap_statistics();
/// let line = eva::tooling::time_report(std::time::Duration::from_millis(3), statistics, statistics);
/// assert_eq!(line, "; 3.00ms, 0 bytes allocated, 0 collections, 0.00ns in the collector");
/// ```
pub fn time_report(elapsed: Duration, before: HeapStatistics, after: HeapStatistics) -> String {
    debugging::time_report(
        elapsed,
        after.allocated_bytes.saturating_sub(before.allocated_bytes) as u64,
        after.cycles.saturating_sub(before.cycles),
        after.total_pause.saturating_sub(before.total_pause),
    )
}

/// Samples the evaluations of a runtime about once a millisecond, on a clock that has its own thread.
///
/// ```
/// let mut eva = eva::Runtime::new();
/// let profiler = eva::tooling::Profiler::start(&mut eva)?;
/// eva.run("(define (row) (make-vector 100000 0)) (row)")?;
/// assert!(profiler.finish(&mut eva).to_string().contains("make-vector"));
/// # Ok::<(), eva::Error>(())
/// ```
#[must_use = "a runtime is sampled until its profiler is finished"]
pub struct Profiler {
    started: Instant,
    /// The sampler of an enclosing profile, which waits until this one is finished.
    outer: Option<Sampler>,
}

/// What a [`Profiler`] has found. It is displayed as two tables, of time and of allocation.
#[derive(Debug)]
pub struct Profile {
    elapsed: Duration,
    tree: CallTree,
}

impl Profiler {
    /// Starts to sample. It fails if no thread can be started.
    pub fn start(runtime: &mut Runtime) -> Result<Self, Error> {
        runtime.enter(|cx, root| {
            let sampler = Sampler::start(cx).map_err(Error::host)?;
            Ok(Self {
                started: Instant::now(),
                outer: root.change_observation(|observation| observation.sampler.replace(sampler)),
            })
        })
    }

    /// Stops sampling `runtime`, which must be the one that this was started on.
    pub fn finish(self, runtime: &mut Runtime) -> Profile {
        let sampler = runtime.enter(|cx, root| {
            self.outer.iter().for_each(|outer| outer.skip(cx));
            root.change_observation(|own| std::mem::replace(&mut own.sampler, self.outer))
        });
        Profile {
            elapsed: self.started.elapsed(),
            tree: sampler.map(Sampler::finish).unwrap_or_default(),
        }
    }
}

impl fmt::Debug for Profiler {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Profiler").finish_non_exhaustive()
    }
}

impl Profile {
    /// A line for each stack that was sampled, as flame-graph viewers read them: the procedures from
    /// the outside in, with `;` between them, and then a space and the count of samples.
    ///
    /// A name that several procedures share is followed by `@` and a place. White space, control
    /// characters, `;` and `%` are written as in a URL.
    pub fn folded(&self) -> String {
        let mut uses = HashMap::<_, usize>::new();
        for procedure in &self.tree.procedures {
            *uses.entry(&procedure.name).or_default() += 1;
        }
        let label = |Procedure { name, place }: &Procedure| match place {
            Some(place) if uses[name] > 1 || name == "lambda" || name.is_empty() => {
                percent_encoded(&format!("{name}@{place}"))
            }
            _ => percent_encoded(name),
        };
        let labels: Vec<_> = self.tree.procedures.iter().map(label).collect();
        let mut counts = BTreeMap::<_, u64>::new();
        for (stack, cost) in self.tree.stacks().filter(|(_, cost)| cost.samples > 0) {
            let stack = Vec::from_iter(stack.iter().rev().map(|index| &*labels[index.0]));
            *counts.entry(stack.join(";")).or_default() += cost.samples;
        }
        let lines = counts.iter();
        lines
            .map(|(stack, count)| format!("{stack} {count}\n"))
            .collect()
    }

    /// Returns the whole of what `measure` measures, and the rows of the table for it.
    fn table(&self, measure: fn(Cost) -> u64) -> (u64, String) {
        let procedures = &self.tree.procedures;
        let (mut shares, mut whole) = (vec![[0, 0]; procedures.len()], 0);
        for (mut stack, cost) in self.tree.stacks() {
            whole += measure(cost);
            shares[stack[0].0][0] += measure(cost);
            stack.sort_by_key(|index| index.0);
            stack.dedup();
            stack
                .iter()
                .for_each(|index| shares[index.0][1] += measure(cost));
        }
        let percent = |part: u64| 100.0 * part as f64 / whole.max(1) as f64;
        let mut rows: Vec<_> = shares.into_iter().zip(procedures).collect();
        let is_collector =
            |procedure: &Procedure| procedure.name == COLLECTOR && procedure.place.is_none();
        let collector = rows
            .iter()
            .find(|row| is_collector(row.1))
            .map(|row| row.0[0]);
        rows.retain(|&([_, total], row)| percent(total) >= LEAST_PERCENT && !is_collector(row));
        rows.sort_by_key(|&(shares, _)| std::cmp::Reverse(shares));
        let mut others = rows.split_off(ROWS.min(rows.len()));
        others.sort_by_key(|&([_, total], _)| std::cmp::Reverse(total));
        let line = |[own, total]: [u64; 2], name: &str| {
            format!("{:6.1}% {:6.1}%  {name}\n", percent(own), percent(total))
        };
        let mut table = String::from("   self   total  procedure\n");
        for (shares, Procedure { name, place }) in
            rows.into_iter().chain(others.into_iter().take(ROWS))
        {
            let place = place
                .as_ref()
                .map_or(String::new(), |place| format!(" at {place}"));
            table += &line(
                shares,
                &without_controls(&format!("{name}{place}")).replace('\n', "\\n"),
            );
        }
        if measure(Cost {
            samples: 1,
            bytes: 0,
        }) > 0
        {
            table += &line([collector.unwrap_or_default(); 2], COLLECTOR);
        }
        (whole, table)
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (samples, time) = self.table(|cost| cost.samples);
        let (bytes, allocation) = self.table(|cost| cost.bytes);
        match samples {
            0 => writeln!(
                formatter,
                "Time: {:.2?}, which is too short to sample",
                self.elapsed
            )?,
            _ => write!(
                formatter,
                "Time: {:.2?}, {samples} samples\n{time}",
                self.elapsed
            )?,
        }
        match bytes {
            0 => writeln!(formatter, "Allocation: none"),
            _ => write!(formatter, "Allocation: about {bytes} bytes\n{allocation}"),
        }
    }
}

fn percent_encoded(text: &str) -> String {
    let mut encoded = String::new();
    for character in text.chars() {
        if character.is_whitespace() || character.is_control() || matches!(character, ';' | '%') {
            let bytes = character.to_string().into_bytes();
            encoded.extend(bytes.iter().map(|byte| format!("%{byte:02X}")));
        } else {
            encoded.push(character);
        }
    }
    encoded
}

//! The search for a reading of a value that the Rust type accepts.
//!
//! A list that a script has made carries no `Layout`, and serde does not say which list it disliked.
//! So the value is read plainly first. If that fails in a part that has ambiguous lists, the value is
//! read again with other guesses for them. Lists that look alike and start with the same name share
//! one guess, so the number of readings depends on the type and not on the amount of data.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde::de::{DeserializeOwned, Error as _, Unexpected};

use super::deserialize::Deserializer;
use super::layout::{Candidates, Layout};
use super::path::{Step, locate};
use crate::api::{Error, ErrorKind, Runtime, Value};

/// The search ends when it has visited this many parts, plus those of `FULL_READINGS` readings.
const SPARE_PARTS: usize = 100_000;
const FULL_READINGS: usize = 32;

/// The lists that share a guess: the first name in them, and the layouts that they could have.
pub(super) type Ambiguity = (String, Candidates);

type Guesses = BTreeMap<Ambiguity, Layout>;

/// One attempt to read a value.
#[derive(Default)]
pub(super) struct Reading {
    guesses: Guesses,
    /// The parts that are being read, outermost first. After a failure it leads to the part at fault.
    frames: Vec<Frame>,
    /// The ambiguous lists that have been met, in order.
    met: Vec<Ambiguity>,
    parts: usize,
    /// How many of those parts were read for a known type. It measures progress, as no guess changes it.
    typed_parts: usize,
    inquiry: Option<Inquiry>,
}

struct Frame {
    step: Step,
    is_typed: bool,
    met_before: usize,
    parts_before: usize,
}

/// A search for the value that an error is about, in a part that serde has copied.
struct Inquiry {
    message: String,
    parts_before: usize,
    /// The paths of the first two values that fit the message.
    suspects: Vec<Vec<Step>>,
}

impl Reading {
    /// Goes back to the part at `depth`, and then into its part at `step`, if that is given.
    pub fn visit(&mut self, depth: usize, step: Option<Step>, is_typed: bool) -> usize {
        self.frames.truncate(depth);
        self.frames.extend(step.map(|step| Frame {
            step,
            is_typed,
            met_before: self.met.len(),
            parts_before: self.parts,
        }));
        self.parts += 1;
        self.typed_parts += usize::from(is_typed);
        self.frames.len()
    }

    pub fn leave(&mut self, depth: usize) {
        self.frames.truncate(depth);
    }

    pub fn choose(&mut self, ambiguity: Ambiguity) -> Layout {
        let layout = self
            .guesses
            .get(&ambiguity)
            .copied()
            .unwrap_or(ambiguity.1.plain);
        self.met.push(ambiguity);
        layout
    }

    /// Notes that serde has been given `atom` with no type known for it.
    pub fn note_copied(&mut self, atom: Unexpected<'_>) {
        let Some(inquiry) = self.inquiry.as_mut() else {
            return;
        };
        if self.parts > inquiry.parts_before
            && inquiry.suspects.len() < 2
            && is_about(&inquiry.message, atom)
        {
            inquiry.suspects.push(path_of(&self.frames));
        }
    }
}

fn path_of(frames: &[Frame]) -> Vec<Step> {
    frames.iter().map(|frame| frame.step.clone()).collect()
}

/// Whether `message` is one of serde's complaints about `found`.
fn is_about(message: &str, found: Unexpected<'_>) -> bool {
    let starts_like = |error: Error| {
        let (start, _) = error.message().rsplit_once(", ").unwrap_or_default();
        message
            .strip_prefix(start)
            .is_some_and(|rest| rest.starts_with(", "))
    };
    starts_like(Error::invalid_type(found, &""))
        || starts_like(Error::invalid_value(found, &""))
        || matches!(found, Unexpected::Str(name) if starts_like(Error::unknown_variant(name, &[])))
}

/// A reading that has failed.
struct Failed {
    reading: Reading,
    error: Error,
}

impl Failed {
    /// The failure to report is the one that got furthest. A complaint about a list may be due only to
    /// a wrong guess, so any other is preferred.
    fn merit(&self) -> (usize, bool) {
        let is_about_list =
            [Unexpected::Seq, Unexpected::Map].map(|list| is_about(self.error.message(), list));
        (self.reading.typed_parts, is_about_list == [false; 2])
    }
}

/// The guesses that have yet to be tried.
#[derive(Default)]
struct Search {
    queue: VecDeque<Guesses>,
    seen: BTreeSet<Guesses>,
    furthest: usize,
    work: usize,
    longest_reading: usize,
}

impl Search {
    fn is_exhausted(&self) -> bool {
        self.work > SPARE_PARTS + FULL_READINGS * self.longest_reading
    }

    /// Returns the guesses to try after `reading` has failed.
    fn after(&mut self, reading: &Reading) -> Option<Guesses> {
        self.work += reading.parts;
        self.longest_reading = self.longest_reading.max(reading.parts);
        if reading.typed_parts > self.furthest {
            self.furthest = reading.typed_parts;
            self.queue.clear();
        }
        // Any guess in the same copy of serde's may be the wrong one.
        let copied = reading.frames.iter().rfind(|frame| frame.is_typed);
        let met_before = copied.map_or(0, |frame| frame.met_before);
        let suspects: BTreeSet<_> = reading.met[met_before..].iter().collect();
        let mut likeliest = reading.guesses.clone();
        for &suspect in &suspects {
            likeliest.entry(suspect.clone()).or_insert(suspect.1.all[0]);
        }
        if likeliest.len() > reading.guesses.len() {
            self.queue.push_front(likeliest);
        } else {
            for suspect in suspects {
                suspect
                    .1
                    .all
                    .iter()
                    .for_each(|&layout| self.vary(&likeliest, suspect, layout));
            }
        }
        self.queue.pop_front().filter(|_| !self.is_exhausted())
    }

    fn vary(&mut self, guesses: &Guesses, ambiguity: &Ambiguity, layout: Layout) {
        if self.is_exhausted() || guesses.get(ambiguity) == Some(&layout) {
            return;
        }
        self.work += guesses.len();
        let mut varied = guesses.clone();
        varied.insert(ambiguity.clone(), layout);
        if self.seen.insert(varied.clone()) {
            self.queue.push_back(varied);
        }
    }
}

pub(super) fn from_value<T: DeserializeOwned>(
    runtime: &mut Runtime,
    value: &Value,
) -> Result<T, Error> {
    let budget = runtime.conversion_budget;
    let mut read = |mut reading: Reading| {
        runtime.conversion_budget = budget;
        let outcome = T::deserialize(Deserializer::new(runtime, &mut reading, value));
        outcome.map_err(|error| Box::new(Failed { reading, error }))
    };
    let (mut search, mut guesses, mut best) =
        (Search::default(), Guesses::new(), None::<Box<Failed>>);
    let Failed { reading, error } = *loop {
        let failed = match read(Reading {
            guesses,
            ..Reading::default()
        }) {
            Ok(converted) => return Ok(converted),
            Err(failed) if failed.error.kind() != ErrorKind::WrongType => return Err(failed.error),
            Err(failed) => failed,
        };
        let next = search.after(&failed.reading);
        let better = best
            .take()
            .filter(|best| best.merit() >= failed.merit())
            .unwrap_or(failed);
        match next {
            Some(next) => (guesses, best) = (next, Some(better)),
            None => break better,
        }
    };
    let mut path = path_of(&reading.frames);
    // Serde does not say where in its copy of a part the fault is. The message describes the value,
    // so the path can go on if only one value there fits.
    if reading.parts > reading.typed_parts {
        let inquiry = Inquiry {
            message: error.message().into(),
            parts_before: reading.frames.last().map_or(0, |frame| frame.parts_before),
            suspects: Vec::new(),
        };
        let again = read(Reading {
            guesses: reading.guesses,
            inquiry: Some(inquiry),
            ..Reading::default()
        });
        if let Some(inquiry) = again.err().and_then(|failed| failed.reading.inquiry)
            && let Ok([only]) = <[_; 1]>::try_from(inquiry.suspects)
        {
            path = only;
        }
    }
    Err(locate(runtime, &path, error))
}

//! Calls every exported procedure with seeded arguments of every sort. A call may succeed, but one
//! that fails must name the procedure, leave its arguments as they were, and be catchable.
//!
//! `EVA_SWEEP_CALLS` sets the number of calls to each procedure, for a longer search.

#[path = "common/calls.rs"]
mod calls;

use std::collections::BTreeSet;
use std::io;

use calls::{SAMPLE_IMPORTS, SAMPLES, blamed, libraries};
use eva::{Buffering, Dialect, Error, ErrorKind, Runtime};

const DEFAULT_CALLS: usize = 60;
const MAX_ARGUMENTS: usize = 7;

/// Their job is to raise an error, or to run what they are given as code or as an import set.
#[rustfmt::skip]
const RAISERS: &[&str] = &[
    "error", "raise", "raise-continuable", "test-on-bad-end-name-simple",
    "eval", "macroexpand", "environment", "test-read-eval-string",
];

/// A parameter that is given too many arguments does not know its own name.
const PARAMETERS: &[&str] = &["json-nesting-depth-limit", "json-number-of-character-limit"];

/// These go on for as long as their predicate tells them to.
#[rustfmt::skip]
const UNFOLDERS: &[&str] = &[
    "unfold", "unfold-right", "string-unfold", "string-unfold-right",
    "char-set-unfold", "char-set-unfold!", "hash-table-unfold", "set-unfold", "bag-unfold",
];

/// Their specifications let these go round a ring for ever.
#[rustfmt::skip]
const RING_WALKERS: &[&str] = &[
    "any", "every", "find", "find-tail", "list-index", "span", "break",
    "take-while", "take-while!", "drop-while", "write-simple",
];

/// A linear congruential generator.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    fn sample(&mut self) -> &'static str {
        SAMPLES[self.below(SAMPLES.len())]
    }
}

/// What is wrong with the way in which a call to `name` failed.
fn fault(name: &str, arguments: &[&str], error: &Error) -> Option<String> {
    let message = error.message();
    let fine = match error.kind() {
        ErrorKind::StepLimit | ErrorKind::HeapLimit | ErrorKind::DepthLimit => {
            let given = |part| arguments.iter().any(|text| text.contains(part));
            // Each procedure among the samples is a generator that never ends.
            UNFOLDERS.contains(&name)
                || name.starts_with("generator-")
                || (RING_WALKERS.contains(&name) && given("circular-list"))
                || given("(expt 10 30)")
        }
        ErrorKind::WrongCount if PARAMETERS.contains(&name) => true,
        _ => message.starts_with(&format!("{name}: ")) && !message.contains('%'),
    };
    (!fine).then(|| message.to_string())
}

/// Returns a line for each different fault of `name`, which is bound to `subject`.
fn sweep(eva: &mut Runtime, name: &str, calls: usize) -> Vec<String> {
    let mut dice = Dice(name.bytes().map(u64::from).sum());
    let mut culprits = BTreeSet::new();
    let mut faults = Vec::new();
    let mut refused_counts = BTreeSet::new();
    let mut arguments: Vec<&str> = Vec::new();
    for _ in 0..calls {
        let operands = arguments.join(" ");
        let given = eva.run(&format!("(set! given (list {operands})) given"));
        let given = given.unwrap();
        let before = eva.write(&given).unwrap();
        let error = eva.run("(apply subject given)").err();
        if let Some(error) = &error {
            let changed = eva.write(&given).unwrap() != before;
            let fault = fault(name, &arguments, error)
                .or_else(|| changed.then(|| "changed an argument".into()));
            if let Some(fault) = fault
                && culprits.insert(fault.split(':').next().map(String::from))
            {
                faults.push(format!("({name} {operands}) => {fault}"));
            }
        }

        // Mending the argument at fault leads to the checks that come after it.
        let miscounted = error.as_ref().map(Error::kind) == Some(ErrorKind::WrongCount);
        if miscounted {
            refused_counts.insert(arguments.len());
        }
        if miscounted || arguments.is_empty() || dice.below(40) == 0 {
            let counts = (0..=MAX_ARGUMENTS).filter(|count| !refused_counts.contains(count));
            let counts: Vec<_> = counts.collect();
            let Some(&count) = counts.get(dice.below(counts.len().max(1))) else {
                break;
            };
            arguments.resize_with(count, || dice.sample());
        } else {
            let index = error.and_then(|error| blamed(error.message()));
            let index = index.filter(|&index| index < arguments.len());
            let index = index.unwrap_or_else(|| dice.below(arguments.len()));
            arguments[index] = dice.sample();
        }
    }
    faults
}

/// It has no access to files, to the environment or to `exit`.
fn runtime() -> Runtime {
    Runtime::builder()
        .dialect(Dialect::Scheme)
        .allow_files(false)
        .allow_environment(false)
        .allow_exit(false)
        .input(io::empty())
        .output(io::sink(), Buffering::Full)
        .max_steps(200_000)
        .max_heap(64 << 20)
        .build()
}

#[test]
fn every_procedure_refuses_bad_input_in_its_own_name() {
    let calls = std::env::var("EVA_SWEEP_CALLS").map_or(DEFAULT_CALLS, |n| n.parse().unwrap());
    let mut swept = BTreeSet::new();
    let mut faults = Vec::new();
    for (library, names) in libraries() {
        let mut eva = runtime();
        for (_, import) in SAMPLE_IMPORTS {
            eva.run(import).unwrap();
        }
        eva.run(&format!("(import (prefix {library} the-)) (define given)"))
            .unwrap();
        for name in names {
            let is_procedure = eva
                .run(&format!("(define subject the-{name}) (procedure? subject)"))
                .is_ok_and(|answer| eva.write(&answer).unwrap() == "#t");
            if is_procedure && !RAISERS.contains(&name.as_str()) {
                faults.extend(sweep(&mut eva, &name, calls));
                swept.insert(name);
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(swept.len() > 600, "only {} procedures", swept.len());
}

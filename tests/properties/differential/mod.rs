//! Generated programs do the same on Eva as on a naive evaluator.

mod generator;
pub mod grammar;
mod reference;

use std::collections::BTreeSet;

use arbitrary::Unstructured;
use eva::{Dialect, ErrorKind, Runtime};

use reference::Reference;

const MAX_HEAP: usize = 64 << 20;
/// Far more than a program can need if the reference finishes it.
const MAX_STEPS: u64 = 20 * reference::FUEL;
/// One program in this many collects at every safe point.
const STRESS_PERIOD: u8 = 64;

/// What a top-level form did.
#[derive(Debug, PartialEq)]
struct Outcome {
    output: String,
    /// As it is written, or `None` after an error.
    value: Option<String>,
}

/// How far a program ran.
#[derive(Default)]
pub struct Report {
    /// The top-level forms that were compared.
    pub forms: usize,
    /// Those of them that ended in an error.
    pub failures: usize,
    /// Whether the rest were left out, as too much for the reference.
    pub cut_short: bool,
    /// The labels of the grammar's rules whose forms were evaluated.
    pub executed: BTreeSet<String>,
}

/// Panics if Eva and the reference disagree on the program that `data` stands for.
pub fn check(data: &[u8]) {
    if let Err(mismatch) = compare(data) {
        panic!("{mismatch}");
    }
}

/// How far the program ran, or a description of the mismatch.
pub fn compare(data: &[u8]) -> Result<Report, String> {
    let mut choices = Unstructured::new(data);
    let stress = choices.arbitrary::<u8>().unwrap_or(0) % STRESS_PERIOD == 1;
    let program = generator::program(choices);
    let mut reference = Reference::new();
    let mut eva = Runtime::builder()
        .dialect(Dialect::Scheme)
        .capture_output()
        .max_heap(MAX_HEAP)
        .max_steps(MAX_STEPS)
        .gc_stress(stress)
        .build();
    let mut report = Report::default();
    for (index, form) in program.iter().enumerate() {
        let Some(expected) = reference.run(form) else {
            report.cut_short = true;
            break;
        };
        let result = eva.run(form).and_then(|value| eva.write(&value));
        let error = result.as_ref().err();
        let actual = Outcome {
            output: plain_exponents(&eva.take_output()),
            value: result.as_deref().ok().map(plain_exponents),
        };
        let hit_limit = error.is_some_and(|error| {
            matches!(
                error.kind(),
                ErrorKind::StepLimit | ErrorKind::HeapLimit | ErrorKind::DepthLimit
            )
        });
        if actual != expected || hit_limit {
            return Err(format!(
                "the last form differs (gc_stress: {stress})\n{}\n\
             reference: {expected:?}\n      Eva: {actual:?}\n    error: {:?}",
                program[..=index].join("\n"),
                error.map(eva::Error::message),
            ));
        }
        report.forms += 1;
        report.failures += usize::from(expected.value.is_none());
    }
    report.executed = reference.executed.into_iter().map(String::from).collect();
    Ok(report)
}

/// `1.0e+21` and `1e21` are both right, and the reference writes the second.
fn plain_exponents(text: &str) -> String {
    text.replace(".0e", "e").replace("e+", "e")
}

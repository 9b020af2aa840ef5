//! Runs the checks of the fuzz targets on seeded inputs, and on their seed corpus.
//!
//! `EVA_PROPERTY_ROUNDS` multiplies the number of inputs, for a longer search.

mod api;
mod builtins;
#[path = "../common/calls.rs"]
mod calls;
mod choices;
mod entry;
mod eval;
mod forms;
mod generate;
mod heap;
mod native;
mod numbers;
mod read;
mod sandbox;
mod seeds;
mod showing;
mod tiers;
mod tools;

use std::path::Path;
use std::{env, fs, panic};

use generate::{Corpus, bytes, damage, datum};
use proptest::test_runner::{RngAlgorithm, TestRng};

/// Checks the seeds of `target`, then `cases` inputs.
fn search(
    target: &str,
    check: fn(&[u8]),
    cases: usize,
    input: impl FnMut(&mut TestRng, usize) -> Vec<u8>,
) {
    seeds::replay(target, check);
    generate_inputs(target, check, cases, input);
}

/// Checks `cases` inputs. One that fails is saved for the fuzzer.
fn generate_inputs(
    target: &str,
    check: fn(&[u8]),
    cases: usize,
    mut input: impl FnMut(&mut TestRng, usize) -> Vec<u8>,
) {
    let rounds = env::var("EVA_PROPERTY_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    for case in 0..cases * rounds {
        let data = input(&mut rng, case);
        if panic::catch_unwind(|| check(&data)).is_err() {
            let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{target}-{case}"));
            fs::write(&path, data).unwrap();
            panic!("case {case} fails, and is saved as {}", path.display());
        }
    }
}

#[test]
fn what_is_read_is_written_and_read_back() {
    search("read", read::check, 1500, |rng, _| {
        let text = datum(rng, 4);
        damage(rng, text)
    });
}

#[test]
fn any_text_gives_values_or_errors() {
    let corpus = Corpus::under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/scheme"));
    search("eval", eval::check, 600, |rng, _| {
        [bytes(rng, 1), corpus.mutant(rng).into_bytes()].concat()
    });
}

#[test]
fn every_export_takes_tangled_arguments() {
    let names = builtins::EXPORTS.len();
    assert!(names > 700, "only {names} names");
    search("builtins", builtins::check, names, |rng, case| {
        [
            ((case % names) as u16).to_le_bytes().to_vec(),
            bytes(rng, 80),
        ]
        .concat()
    });
}

#[test]
fn common_procedures_agree_with_their_models() {
    let index_of = |name| builtins::EXPORTS.iter().position(|export| export.1 == name);
    let models = builtins::models::MODELS.iter();
    let indices: Vec<_> = models.map(|model| index_of(model.0).unwrap()).collect();
    generate_inputs(
        "builtins",
        builtins::check,
        12 * indices.len(),
        |rng, case| {
            let index = indices[case % indices.len()] as u16;
            [index.to_le_bytes().to_vec(), bytes(rng, 200)].concat()
        },
    );
}

#[test]
fn the_heap_agrees_with_its_model() {
    search("heap", heap::check, 30, |rng, _| bytes(rng, 700));
}

#[test]
fn a_hosts_actions_agree_with_their_model() {
    search("api", api::check, 300, |rng, _| bytes(rng, 400));
}

#[test]
fn machine_code_agrees_with_the_interpreter() {
    search("native", native::check, 500, |rng, _| bytes(rng, 200));
}

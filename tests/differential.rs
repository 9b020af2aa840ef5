//! Runs the differential check on seeded programs. `EVA_PROPERTY_CASES` sets how many.

#[path = "properties/differential/mod.rs"]
mod differential;

use std::collections::BTreeSet;

const DEFAULT_CASES: u64 = 1000;
const PROGRAM_BYTES: usize = 2048;

fn seeded_bytes(seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..PROGRAM_BYTES).map(|_| random.u8(..)).collect()
}

/// The shortest mismatch to be had by dropping runs of `bytes`, or making them zero.
fn shrink(mut bytes: Vec<u8>, mut shortest: String) -> String {
    for width in [512, 128, 32, 8, 4, 3, 2, 1] {
        for start in (0..bytes.len()).step_by(width).rev() {
            for zeros in [0, width] {
                let mut trial = bytes.clone();
                let end = trial.len().min(start + width);
                trial.splice(start.min(end)..end, vec![0; zeros]);
                if let Err(mismatch) = differential::compare(&trial)
                    && mismatch.len() <= shortest.len()
                {
                    (bytes, shortest) = (trial, mismatch);
                    break;
                }
            }
        }
    }
    shortest
}

#[test]
fn generated_programs_run_deep_and_agree_with_the_reference() {
    let cases = std::env::var("EVA_PROPERTY_CASES")
        .map_or(DEFAULT_CASES, |cases| cases.parse().expect("a count"))
        .max(DEFAULT_CASES);
    let mut unseen: BTreeSet<_> = differential::grammar::labels().collect();
    let (mut forms, mut failures, mut clean, mut cut_short) = (0, 0, 0, 0);
    for seed in 0..cases {
        let bytes = seeded_bytes(seed);
        let report = differential::compare(&bytes)
            .unwrap_or_else(|mismatch| panic!("seed {seed}: {}", shrink(bytes, mismatch)));
        unseen.retain(|&label| !report.executed.contains(label));
        forms += report.forms;
        failures += report.failures;
        cut_short += u64::from(report.cut_short);
        clean += u64::from(report.failures == 0 && !report.cut_short);
    }
    println!(
        "{cases} programs: {clean} with no error, {cut_short} cut short; {failures} of {forms} forms failed"
    );
    assert!(unseen.is_empty(), "never executed: {unseen:?}");
    assert!(clean * 2 > cases, "most programs end without an error");
    assert!(failures > 0, "some errors reach the top level");
}

#[test]
fn the_seeds_of_the_fuzzer_pass() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/fuzz/seeds/differential");
    for seed in std::fs::read_dir(folder).unwrap() {
        differential::check(&std::fs::read(seed.unwrap().path()).unwrap());
    }
}

#[test]
fn short_inputs_are_programs_too() {
    for length in 0..64 {
        differential::check(&seeded_bytes(length)[..length as usize]);
    }
}

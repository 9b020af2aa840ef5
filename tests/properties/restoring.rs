//! Runs the check of the `session` target on seeded inputs, and on the project's own tests in Scheme.
//!
//! `EVA_SESSION_FILES` has words, one of which must be in the name of each such file. `.scm` takes all.

use std::path::Path;
use std::{env, fs, panic};

use eva::Runtime;

use super::{seeds, session};

#[test]
fn generated_programs_do_the_same_after_a_restore() {
    let cases = env::var("EVA_PROPERTY_CASES").map_or(30, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        let mut rng = fastrand::Rng::with_seed(seed);
        let data: Vec<_> = (0..1024).map(|_| rng.u8(..)).collect();
        let outcome = panic::catch_unwind(|| session::check(&data));
        assert!(outcome.is_ok(), "seed {seed} fails");
    }
}

#[test]
fn the_seeds_of_the_fuzzer_pass() {
    seeds::replay("session", session::check);
}

#[test]
fn the_tests_of_macros_and_scopes_do_the_same_with_a_restore_after_each_entry() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/scheme");
    let wanted = env::var("EVA_SESSION_FILES").unwrap_or("macro environments late-cells".into());
    let mut moves = 0;
    for group in fs::read_dir(folder).unwrap() {
        for file in fs::read_dir(group.unwrap().path()).unwrap() {
            let file = file.unwrap();
            let name = file.file_name().into_string().unwrap();
            if wanted.split(' ').any(|word| name.contains(word)) {
                let text = fs::read_to_string(file.path()).unwrap();
                moves +=
                    session::compare(|| session::builder().build(), &entries(&text), || true).1;
            }
        }
    }
    assert!(moves > 200, "only {moves} restores");
}

fn entries(text: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for line in text.split_inclusive('\n') {
        match entries
            .last_mut()
            .filter(|last| Runtime::is_unfinished(last))
        {
            Some(last) => last.push_str(line),
            None if line.trim().is_empty() || line.starts_with(';') => {}
            None => entries.push(line.into()),
        }
    }
    entries
}

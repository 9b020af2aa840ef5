//! Runs the differential check on seeded programs.
//!
//! `EVA_PROPERTY_CASES` sets how many, and `EVA_FIRST_SEED` where they start.

#[path = "properties/choices.rs"]
mod choices;
#[path = "properties/differential/mod.rs"]
mod differential;
#[path = "properties/restoring.rs"]
mod restoring;
#[path = "properties/saving.rs"]
mod saving;
#[path = "properties/seeds.rs"]
mod seeds;
#[path = "properties/session.rs"]
mod session;
#[path = "properties/showing.rs"]
mod showing;
#[path = "properties/differential/shrink.rs"]
mod shrink;
#[path = "properties/tiers.rs"]
mod tiers;

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::ops::Range;

use differential::grammar::GONE;
use differential::{Delivery, Meaning, Mode, Outcome, Program, Subject, Verdict};
use eva::{Dialect, KeepScopes};

const DEFAULT_CASES: u64 = 300;
const PROGRAM_BYTES: usize = 2048;
/// One program in this many has a whole cycle of the collector at each safe point.
const WHOLE_CYCLES_PERIOD: u64 = 64;
const WHOLE: Mode = Mode {
    delivery: Delivery::Whole,
    keep_scopes: KeepScopes::Needed,
};
const BY_ENTRIES: Mode = Mode {
    delivery: Delivery::EntryByEntry,
    ..WHOLE
};

fn seeded_bytes(seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..PROGRAM_BYTES).map(|_| random.u8(..)).collect()
}

fn seeds() -> Range<u64> {
    let number = |name, default| env::var(name).map_or(default, |n| n.parse().expect("a number"));
    let first = number("EVA_FIRST_SEED", 0);
    first..first + number("EVA_PROPERTY_CASES", DEFAULT_CASES)
}

fn verdict(program: &Program, mode: Mode) -> Verdict {
    let meaning = program.meaning(mode);
    meaning.verdict(&program.run(meaning.forms.len(), mode))
}

fn program_of(forms: &[&str]) -> Program {
    let mut program = Program::new(Subject::Language, &[]);
    program.forms = forms.iter().map(|&form| form.into()).collect();
    program
}

/// Describes the shortest program to be had from `program` that still differs in `mode`.
fn shortest_mismatch(program: Program, mode: Mode) -> String {
    let mismatch = |program: &Program| match verdict(program, mode) {
        Verdict::Differs(index) => Some(index),
        _ => None,
    };
    // Without the preamble's `report`, a handler would hide a refusal that is allowed.
    let reports = |program: &Program| program.forms.concat().matches("(define (report").count();
    let needed = reports(&program);
    let program = shrink::shrink(program, |trial| {
        reports(trial) == needed && mismatch(trial).is_some()
    });
    let index = mismatch(&program).expect("it still differs");
    format!(
        "{}\n{}",
        program.forms.join("\n"),
        program.describe(index, mode)
    )
}

#[test]
fn generated_programs_agree_with_the_reference() {
    compare_in_every_mode(Subject::Language);
}

#[test]
fn generated_macros_and_libraries_agree_with_the_reference() {
    compare_in_every_mode(Subject::Macros);
}

#[test]
fn generated_programs_do_the_same_in_machine_code() {
    let modes: Vec<_> = Mode::all().collect();
    for (seed, &mode) in seeds().step_by(3).zip(modes.iter().cycle()) {
        let program = Program::new(Subject::Language, &seeded_bytes(seed));
        println!("seed {seed}");
        program.check_native(&program.run(program.meaning(mode).forms.len(), mode), mode);
    }
}

fn compare_in_every_mode(subject: Subject) {
    let mut counts = BTreeMap::<String, u64>::new();
    for seed in seeds() {
        let mut program = Program::new(subject, &seeded_bytes(seed));
        if seed % WHOLE_CYCLES_PERIOD == 0 {
            program.gc_stress_steps = Some(u16::MAX);
        }
        for mode in Mode::all() {
            let what = match verdict(&program, mode) {
                Verdict::Agrees => "agree",
                Verdict::Refuses(_) => "meet a refusal that is allowed",
                Verdict::Differs(_) => panic!("seed {seed}:\n{}", shortest_mismatch(program, mode)),
            };
            let key = format!("{:?}, {mode:?}: {what}", program.dialect);
            *counts.entry(key).or_default() += 1;
        }
    }
    for (what, count) in counts {
        println!("{what}: {count}");
    }
}

#[test]
fn generated_programs_run_deep_and_use_every_rule() {
    const CASES: u64 = 1000;
    let mut unseen: BTreeSet<_> = differential::grammar::labels().collect();
    let (mut clean, mut failing, mut cut_short, mut refusable) = (0, 0, 0, 0);
    for seed in 0..CASES {
        let program = Program::new(Subject::Language, &seeded_bytes(seed));
        let Meaning { forms, executed } = program.meaning(BY_ENTRIES);
        unseen.retain(|label| !executed.contains(label));
        refusable += u64::from(forms.iter().any(|form| !form.refusable.is_empty()));
        if forms.len() < program.forms.len() {
            cut_short += 1;
        } else if forms.iter().any(|form| form.fails) {
            failing += 1;
        } else {
            clean += 1;
        }
    }
    println!("{clean} with no error, {failing} with one, {cut_short} cut short");
    assert!(unseen.is_empty(), "never executed: {unseen:?}");
    assert!(clean * 2 > CASES, "most programs end without an error");
    assert!(failing > 0, "some errors reach the top level");
    assert!(refusable * 10 > CASES, "old code often meets new macros");
}

#[test]
fn generated_macros_are_well_formed_and_mostly_match() {
    let (mut total, mut reached, mut failing) = (0, 0, 0);
    for seed in 0..DEFAULT_CASES {
        let program = Program::new(Subject::Macros, &seeded_bytes(seed));
        let forms = program.meaning(WHOLE).forms;
        for (form, text) in forms.iter().zip(&program.forms) {
            assert!(
                !form.fails || text.contains("(shape"),
                "seed {seed}: {text}"
            );
            failing += usize::from(form.fails);
        }
        total += program.forms.len();
        reached += forms.len();
    }
    println!("{total} forms, {reached} reached, {failing} with an error");
    assert!(reached * 20 > total * 19, "few programs are cut short");
    assert!((1..total / 8).contains(&failing), "some uses fit no rule");
}

#[test]
fn only_a_variable_that_the_rules_let_go_may_be_refused() {
    let closure = "(define f (let ((named 1) (quoted 2) (built 3)) (lambda (m) (m named))))";
    let call = "(write (f (macro (lambda (e) (list '+ e 'quoted (string->symbol \"built\"))))))";
    let program = program_of(&[closure, call]);
    for mode in Mode::all() {
        let meaning = program.meaning(mode);
        assert_eq!(meaning.forms[1].output, "6");
        let may_refuse = |name| {
            let error =
                format!("unless scopes are always kept, it cannot read the variable {name}");
            let outcomes = [Outcome::new("", None), Outcome::new("", Some(error))];
            meaning.verdict(&outcomes) == Verdict::Refuses(1)
        };
        assert!(!may_refuse("named"));
        assert_eq!(may_refuse("quoted"), mode == BY_ENTRIES);
        assert_eq!(may_refuse("built"), mode.keep_scopes == KeepScopes::Needed);
    }
}

/// To keep every scope is to keep too much, and the check of space must say so.
#[test]
fn the_check_of_space_notices_scopes_that_are_kept() {
    let keeping = Mode {
        keep_scopes: KeepScopes::Always,
        ..WHOLE
    };
    let (mut watching, mut noticed) = (0, 0);
    for seed in 0..DEFAULT_CASES {
        let program = Program::new(Subject::Language, &seeded_bytes(seed));
        let meaning = program.meaning(WHOLE);
        if program.dialect == Dialect::Scheme
            && meaning.forms.iter().any(|form| form.output.contains(GONE))
        {
            let outcomes = program.run(meaning.forms.len(), keeping);
            watching += 1;
            noticed += u32::from(meaning.verdict(&outcomes) != Verdict::Agrees);
        }
    }
    assert!(
        watching > 30 && noticed * 2 > watching,
        "{noticed} of {watching}"
    );
}

#[test]
fn the_seeds_of_differential_pass() {
    seeds::replay("differential", |data| {
        differential::check(Subject::Language, data)
    });
}

#[test]
fn the_seeds_of_macros_pass() {
    seeds::replay("macros", |data| differential::check(Subject::Macros, data));
}

#[test]
fn short_inputs_are_programs_too() {
    for length in 0..64 {
        for subject in [Subject::Language, Subject::Macros] {
            differential::check(subject, &seeded_bytes(length)[..length as usize]);
        }
    }
}

//! Machine code changes nothing but time.
#![cfg(machine_code)]

mod control;
mod memory;
mod operands;

use eva::{Builder, Dialect, ErrorKind, Runtime};

const MAX_STEPS: u64 = 3_000_000;

fn builder() -> Builder {
    Runtime::builder().dialect(Dialect::Scheme).capture_output()
}

/// Runs `entries` in turn, and describes the value or the error, the output and the steps of each.
fn transcript(builder: Builder, entries: &[&str]) -> Vec<String> {
    let mut eva = builder.max_steps(MAX_STEPS).build();
    eva.run("(define turns 0) (define (spin) (set! turns (+ turns 1)) (spin))")
        .unwrap();
    let describe = |entry: &&str| {
        let outcome = match eva.run(entry) {
            Ok(value) => eva.write(&value).unwrap(),
            Err(error) => format!("{error} {:?} {:?}", error.location(), error.trace()),
        };
        format!("{outcome} {:?}", eva.take_output())
    };
    let mut lines: Vec<_> = entries.iter().map(describe).collect();
    // The steps that the last entry leaves over are spent on turns that can be counted.
    let last = entries.last().unwrap();
    let error = eva.run(&format!("(guard (e (#t e)) {last}) (spin)"));
    assert_eq!(error.unwrap_err().kind(), ErrorKind::StepLimit);
    lines.push(format!("{} turns", eva.eval::<u64>("turns").unwrap()));
    lines
}

/// Checks that `entries` do the same when everything is translated, and returns their transcript.
fn agree_under(options: impl Fn(Builder) -> Builder, entries: &[&str]) -> Vec<String> {
    let interpreted = transcript(options(builder()), entries);
    let translated = transcript(options(builder().jit_at_once()), entries);
    for (index, pair) in interpreted.iter().zip(&translated).enumerate() {
        assert_eq!(
            pair.0,
            pair.1,
            "{:?}",
            entries.get(index).or(entries.last())
        );
    }
    interpreted
}

fn agree(entries: &[&str]) -> Vec<String> {
    agree_under(|builder| builder, entries)
}

fn is_native(eva: &mut Runtime, name: &str) -> bool {
    let procedure = eva.run(name).unwrap();
    let listing = eva.disassemble(&procedure).unwrap();
    listing.starts_with(&format!("{name} (native):"))
}

/// Evaluates `entry` until the other thread has translated the procedure `name`.
fn heat(eva: &mut Runtime, name: &str, entry: &str) {
    for _ in 0..100_000 {
        eva.run(entry).unwrap();
        if is_native(eva, name) {
            return;
        }
    }
    panic!("{name} has not been translated");
}

const FIB: &str = "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))";

#[test]
fn only_hot_procedures_are_translated_and_only_on_request() {
    let mut eva = builder().jit(true).build();
    eva.run(FIB).unwrap();
    eva.run("(define (cold n) (list n)) (fib 10)").unwrap();
    assert!(!is_native(&mut eva, "fib"));
    heat(&mut eva, "fib", "(fib 20)");
    assert_eq!(eva.eval::<u32>("(apply fib (cold 25))").unwrap(), 75025);
    assert!(!is_native(&mut eva, "cold"));

    let mut plain = builder().build();
    plain.run(&format!("{FIB} (fib 29)")).unwrap();
    assert!(!is_native(&mut plain, "fib"));
}

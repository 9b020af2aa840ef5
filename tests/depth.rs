//! No built-in procedure's depth grows with the length of a list, or the number of its arguments.

#[path = "common/calls.rs"]
mod calls;
#[path = "common/search.rs"]
mod search;

use std::collections::BTreeMap;
use std::io;

use calls::{SAMPLE_IMPORTS, SAMPLES, libraries};
use eva::{Buffering, Dialect, ErrorKind, Runtime};

const MAX_DEPTH: usize = 16;
const TRIES: usize = 150;

/// Each is much longer than `MAX_DEPTH`, or lets a procedure go through all of one that is.
#[rustfmt::skip]
const LONG_SAMPLES: &[&str] = &[
    "0", "1", "40", "(iota 40)", "(iota 40)", "(map list (iota 40) (iota 40) (iota 40))",
    "(make-list 40 #\\a)", "(make-list 40 \"a\")", "(make-list 40 #t)", "(list 1)",
    "(make-vector 40 1)", "(make-string 40 #\\a)", "(expt 3 40)",
    "(alist->hash-table (zip (iota 40)))", "(streams:list->stream (iota 40))",
    "(alist->hash-table (zip (iota 40)) (lambda (a b) (= a b)) (lambda _ 0))",
    "(lambda _ #t)", "(lambda _ #f)", "list", "list", "values",
    "(let ((calls 0)) (lambda _ (set! calls (+ calls 1)) (> calls 40)))",
];

fn runtime() -> Runtime {
    let mut eva = Runtime::builder()
        .dialect(Dialect::Scheme)
        .allow_exit(false)
        .output(io::sink(), Buffering::Full)
        .error_output(io::sink())
        .max_depth(MAX_DEPTH)
        .max_steps(100_000)
        .max_heap(64 << 20)
        .build();
    for (_, import) in SAMPLE_IMPORTS {
        eva.run(import).unwrap();
    }
    eva
}

#[test]
fn every_procedure_takes_long_lists_in_constant_depth() {
    // The short samples bring in the types that only a few procedures take.
    let rare = SAMPLES.iter().filter(|sample| {
        let mut imports = SAMPLE_IMPORTS.iter();
        imports.any(|(word, _)| sample.contains(word))
    });
    let samples: Vec<_> = LONG_SAMPLES.iter().chain(rare).copied().collect();
    let mut too_deep = BTreeMap::new();
    let mut swept = 0;
    for (library, names) in libraries() {
        let mut eva = runtime();
        eva.run(&format!("(import (prefix {library} the-))"))
            .unwrap();
        for name in names {
            // A builtin in Rust makes no calls.
            let subject = eva.run(&format!("the-{name}"));
            if !subject.is_ok_and(|subject| eva.disassemble(&subject).is_ok()) {
                continue;
            }
            swept += 1;
            search::search(&name, &samples, TRIES, |arguments| {
                let mut run = |call: String| {
                    let error = eva.run(&call).err()?;
                    if error.kind() == ErrorKind::DepthLimit {
                        too_deep.entry(name.clone()).or_insert(call);
                    }
                    Some(error)
                };
                let error = run(format!("(the-{name} {})", arguments.join(" ")));
                if let (None, [first @ .., last]) = (&error, arguments) {
                    let first = first.join(" ");
                    run(format!("(apply the-{name} {first} (make-list 20 {last}))"));
                }
                error
            });
        }
    }
    assert!(too_deep.is_empty(), "{too_deep:#?}");
    assert!(swept > 300, "only {swept} procedures");
}

/// These go deep, if at all, only when their result is used, or only for rare arguments.
#[test]
fn particular_calls_run_in_constant_depth() {
    let calls = [
        ("((apply compose (make-list 99 -)) 1)", -1),
        ("(length (unfold zero? - (lambda (n) (- n 1)) 99))", 99),
        ("(car (sort (iota 1000) >))", 999),
        (
            "(streams:stream-length (apply streams:stream-append (make-list 99 (streams:stream 1))))",
            99,
        ),
        (
            "(let ((p (make-parameter 0 -))) (eval `(parameterize ,(make-list 99 (list p 1)) (,p))))",
            -1,
        ),
        (
            "(let ((table (alist->hash-table (zip (iota 99)) (lambda (a b) (= a b)) (lambda _ 0))))
               (hash-table-delete! table 0)
               (hash-table-size table))",
            98,
        ),
    ];
    for (call, expected) in calls {
        let mut eva = Runtime::builder().max_depth(8).build();
        eva.run(SAMPLE_IMPORTS[0].1).unwrap();
        assert_eq!(eva.eval::<i64>(call).ok(), Some(expected), "{call}");
    }
}

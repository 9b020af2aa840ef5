//! Saving and restoring through the library.

use std::ops::ControlFlow;

use eva::tooling::{read_session, write_session};
use eva::{Dialect, ErrorKind, Runtime};

use super::{answer, restore, restored, save};

#[test]
fn restored_code_sees_later_definitions() {
    let mut eva = restored(
        "(define (rate) 1) (defmacro (unit) ''cm)
         (define (price) (list (* 10 (rate)) (unit)))
         (define inner (let ((n 3)) (lambda () (* n (rate)))))
         (price) (inner)",
    );
    eva.run("(define (rate) 2) (defmacro (unit) ''km)").unwrap();
    assert_eq!(answer(&mut eva, "(list (price) (inner))"), "((20 km) 6)");
}

#[test]
fn the_dialect_and_the_modes_are_restored() {
    let builder = Runtime::builder;
    for (builder, text, question, expected) in [
        (builder().dialect(Dialect::Eva), "(/ 1 1)", "(/ 7 2)", "3"),
        (builder().fold_case(true), "(define A 1)", "A", "1"),
        (builder(), "#lang sicp\n(define a 1)", "(amb (inc a))", "2"),
        (
            builder().lazy(true),
            "(define (hold x) (lambda (use?) (if use? x 0))) (define h (hold (car '())))",
            "(list (h #f) ((hold (car '())) #f))",
            "(0 0)",
        ),
        (
            builder().unhygienic(true),
            "",
            "(define-syntax it (syntax-rules () ((_) x))) (let ((x 4)) (it))",
            "4",
        ),
    ] {
        let (mut first, mut second) = (builder.build(), Runtime::new());
        first.run(text).unwrap();
        restore(&mut second, save(&mut first).0);
        assert_eq!(answer(&mut second, question), expected);
    }
}

#[test]
fn a_lazy_session_does_not_join_strict_definitions() {
    let (bytes, _) = save(&mut Runtime::builder().lazy(true).build());
    let mut eva = Runtime::new();
    eva.run("(define (f x) x)").unwrap();
    let error = read_session(&mut eva, "s", bytes).unwrap_err();
    assert!(error.message().contains("lazy"), "{error}");
}

#[test]
fn a_restore_keeps_the_names_that_the_session_lacks() {
    let (bytes, _) = save(&mut restored("(define a 1) (define (use) b)"));
    let mut eva = Runtime::new();
    eva.run("(define a 0) (define b 2) (define (get) a) (get)")
        .unwrap();
    restore(&mut eva, bytes);
    assert_eq!(answer(&mut eva, "(list (get) (use))"), "(1 2)");
}

#[test]
fn a_closure_that_let_go_of_a_variable_still_refuses_it() {
    let mut first = Runtime::new();
    for entry in [
        "(define get-kept (macro (lambda () 'kept))) (list get-kept)",
        "(define (make kept lost) (lambda (m) (m))) (define old (make 1 2))",
        "(define get-lost (macro (lambda () 'lost))) (define lost 'global)",
    ] {
        first.run(entry).unwrap();
    }
    let mut second = Runtime::new();
    restore(&mut second, save(&mut first).0);
    assert_eq!(answer(&mut second, "(old get-kept)"), "1");
    assert!(answer(&mut second, "(old get-lost)").contains("has let go of a variable"));
    assert_eq!(answer(&mut second, "((make 3 4) get-lost)"), "4");
}

#[test]
fn what_cannot_be_saved_is_listed_with_its_path_and_has_a_stand_in() {
    let mut eva = Runtime::new();
    eva.run(
        "(define-record-type task (task resume) task? (resume resume))
         (define (here) (call/cc values))
         (define queue (list 1 2 (vector 0 (task (here))) (list (list (list (here))))))
         (define held (let ((k (here))) (lambda () k)))",
    )
    .unwrap();
    let (bytes, omissions) = save(&mut eva);
    assert_eq!(
        Vec::from_iter(omissions.iter().map(ToString::to_string)),
        [
            "the continuation at held -> variable k",
            "the continuation at queue -> cdr (2 times) -> car -> element 1 -> field resume, \
             and 1 more from there",
        ]
    );
    restore(&mut eva, bytes);
    assert!(answer(&mut eva, "((held) 1)").ends_with("but got #<unsaved continuation>"));
    assert_eq!(save(&mut eva).1, omissions);
}

#[test]
fn a_host_supplies_its_own_procedures_again() {
    let host = |factor: i32| {
        let mut eva = Runtime::new();
        eva.define_procedure("scale", move |n: i32| n * factor)
            .unwrap();
        eva
    };
    let mut first = host(2);
    first.run("(define tools (list scale))").unwrap();
    let (bytes, omissions) = save(&mut first);
    assert_eq!(omissions[0].kind, "host procedure scale");
    let (mut second, mut bare) = (host(3), Runtime::new());
    restore(&mut second, bytes.clone());
    assert_eq!(
        answer(&mut second, "(list (scale 1) ((car tools) 2))"),
        "(3 6)"
    );
    restore(&mut bare, bytes);
    assert!(answer(&mut bare, "(scale 1)").contains("#<unsaved host procedure scale>"));
}

#[test]
fn a_table_keeps_every_entry_whatever_has_become_of_its_keys() {
    let mut eva = Runtime::new();
    eva.run(
        "(define key (list 1)) (define t (make-hash-table))
         (hash-table-set! t key 'a) (hash-table-set! t (list 2) 'b) (set-car! key 2)
         (define works? #t)
         (define u (make-hash-table = (lambda (n) (if works? n (error \"no hash\")))))
         (hash-table-set! u 1 'c) (set! works? #f)",
    )
    .unwrap();
    let bytes = save(&mut eva).0;
    let warnings = read_session(&mut eva, "s", bytes).unwrap();
    assert!(matches!(&warnings[..], [only] if only.ends_with("failed: no hash")));
    let values = "(list (hash-table-values t) (hash-table-values u))";
    assert_eq!(answer(&mut eva, values), "((a b) (c))");
}

#[test]
fn deep_data_and_deep_code_need_no_native_stack() {
    let mut eva = restored(
        "(define (nest wrap) (do ((i 0 (+ i 1)) (x 0 (wrap x))) ((= i 20000) x)))
         (define lists (nest list))
         (define thunks (nest (lambda (x) (lambda () x))))
         (define parameters (nest make-parameter))
         (define sum (eval (list 'lambda '() (nest (lambda (x) (list '+ 1 x))))))",
    );
    eva.run("(define (depth x open) (if (eqv? x 0) 0 (+ 1 (depth (open x) open))))")
        .unwrap();
    let depths = "(let ((call (lambda (f) (f))))
                    (list (depth lists car) (depth thunks call) (depth parameters call) (sum)))";
    assert_eq!(answer(&mut eva, depths), "(20000 20000 20000 20000)");
}

#[test]
fn a_session_is_restored_under_its_own_heap_limit_and_refused_under_a_smaller() {
    let with_limit = |bytes| {
        Runtime::builder()
            .max_heap(bytes)
            .max_steps(2_000_000)
            .build()
    };
    let mut first = with_limit(4 << 20);
    first.run("(define big (make-list 100000 0))").unwrap();
    let (bytes, _) = save(&mut first);
    let mut small = with_limit(2 << 20);
    let error = read_session(&mut small, "s", bytes.clone()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::HeapLimit);
    assert_eq!(answer(&mut small, "big"), "error: unbound variable: big");
    let mut second = with_limit(4 << 20);
    restore(&mut second, bytes);
    assert_eq!(answer(&mut second, "(length big)"), "100000");
}

#[test]
fn an_interrupt_stops_a_save_and_a_restore() {
    let mut eva = Runtime::new();
    eva.run("(define big (make-list 20000 0))").unwrap();
    let (interrupter, mut reports) = (eva.interrupter(), 0);
    let outcome = write_session(&mut eva, "s", &mut Vec::new(), |_| {
        reports += 1;
        interrupter.interrupt();
        ControlFlow::Continue(())
    });
    assert_eq!(
        (outcome.unwrap_err().kind(), reports),
        (ErrorKind::Interrupted, 1)
    );
    let (bytes, _) = save(&mut eva);
    eva.run("(define big 'small)").unwrap();
    interrupter.interrupt();
    let error = read_session(&mut eva, "s", bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
    assert_eq!(answer(&mut eva, "big"), "small");
}

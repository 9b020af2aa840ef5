//! Closures as procedures, and what passes through them.

use std::cell::Cell;
use std::error::Error as _;
use std::num::ParseIntError;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use eva::{ErrorKind, Rest, Runtime, Value};

use crate::{failure, shown, with_via};

#[test]
fn arguments_are_counted_and_checked() {
    let mut eva = Runtime::new();
    eva.define_procedure("all", |a: u8, b: Option<String>, Rest(c): Rest<char>| {
        (a, b, c)
    })
    .unwrap();
    assert_eq!(shown(&mut eva, "(all 1)"), "(1 #f ())");
    assert_eq!(
        shown(&mut eva, r#"(all 1 "b" #\c #\d)"#),
        r#"(1 "b" (#\c #\d))"#
    );
    assert_eq!(
        failure(&mut eva, "(all)", ErrorKind::WrongCount).message(),
        "all: expected at least 1 argument, but got 0"
    );
    assert_eq!(
        failure(&mut eva, r#"(all 1 #f #\c 4)"#, ErrorKind::WrongType).message(),
        "all: argument 4 must be a character, but got 4"
    );
}

#[test]
fn a_function_is_called_once_from_any_kind_of_call() {
    let (mut eva, count) = (Runtime::new(), Rc::new(Cell::new(0)));
    let counter = count.clone();
    let plain = move |n: u64, more: Option<u64>| {
        counter.update(|count| count + 1);
        n + more.unwrap_or(1)
    };
    let copy = plain.clone();
    eva.define_procedure("plain", plain).unwrap();
    eva.define_procedure("fallible", move |n: u64, more: Option<u64>| {
        Ok::<_, String>(copy(n, more))
    })
    .unwrap();
    for name in ["plain", "fallible"] {
        let text = format!(
            "(define (tail f n) (f n))
             (define (capturing f) (lambda (n) (f (f n))))
             (list ({name} 1) (tail {name} 2) ((capturing {name}) 3) (apply {name} '(4 2)) ({name} (expt 2 63))
                   (guard (e (#t 'refused)) ({name} 1 'x)) (guard (e (#t 'refused)) (tail {name} -1)))"
        );
        for _ in 0..2 {
            assert_eq!(
                shown(&mut eva, &text),
                "(2 3 5 6 9223372036854775809 refused refused)"
            );
            assert_eq!(count.take(), 6);
        }
    }
}

#[test]
fn an_err_can_be_caught_and_keeps_its_source() {
    let mut eva = with_via(Runtime::new());
    eva.define_procedure("parse", |text: String| text.parse::<i32>())
        .unwrap();
    assert_eq!(
        shown(
            &mut eva,
            "(guard (e (#t (error-object-message e))) (parse 'x))"
        ),
        r#""parse: invalid digit found in string""#
    );
    for text in [
        "(parse 'x)",
        "(guard (e (#f 0)) (parse 'x))",
        "(via (lambda () (parse 'x)))",
    ] {
        let error = failure(&mut eva, text, ErrorKind::Host);
        let source = error.source().unwrap().downcast_ref::<ParseIntError>();
        assert_eq!(source, "x".parse::<i32>().err().as_ref());
    }
}

#[test]
fn a_raised_object_passes_through_to_an_outer_guard() {
    let text = "(define ball (list 1))
                (guard (e (#t (eq? e ball))) (via (lambda () (via (lambda () (raise ball))))))";
    for stress in [false, true] {
        let mut eva = with_via(Runtime::builder().gc_stress(stress).build());
        assert_eq!(shown(&mut eva, text), "#t");
    }
}

#[test]
fn a_raised_object_outlasts_the_functions_other_calls() {
    let mut eva = with_via(Runtime::builder().gc_stress(true).build());
    eva.define_procedure(
        "protect",
        |eva: &mut Runtime, body: Value, clean_up: Value| {
            let outcome = eva.call::<Value>(&body, ());
            _ = eva.call::<Value>(&clean_up, ());
            outcome
        },
    )
    .unwrap();
    eva.run("(define ball (list 1)) (define (throw) (raise ball))")
        .unwrap();
    for clean_up in [
        "(via list)",
        "(raise 'other)",
        "(via car)",
        "(protect throw list)",
    ] {
        let text = format!("(guard (e (#t (eq? e ball))) (protect throw (lambda () {clean_up})))");
        assert_eq!(shown(&mut eva, &text), "#t", "{clean_up}");
    }
    let text = "(define (fail) (car 0) 0)\n(guard (e ((via (lambda () #f)) 0)) (via fail))";
    let error = failure(&mut eva, text, ErrorKind::WrongType);
    assert_eq!(error.location().unwrap().to_string(), "<text>:1:16");
}

#[test]
fn a_function_may_handle_the_error_of_its_callback() {
    let mut eva = Runtime::new();
    eva.define_procedure("fails?", |eva: &mut Runtime, thunk: Value| {
        eva.call::<()>(&thunk, ()).is_err()
    })
    .unwrap();
    assert_eq!(
        shown(
            &mut eva,
            "(guard (e (#t 'outer)) (fails? (lambda () (raise 1))))"
        ),
        "#t"
    );
}

#[test]
fn a_callback_sees_the_callers_parameters() {
    let text = "(define p (make-parameter 1)) (list (parameterize ((p 2)) (via p)) (via p))";
    assert_eq!(shown(&mut with_via(Runtime::new()), text), "(2 1)");
}

#[test]
fn limits_hold_through_nested_calls() {
    let nested = |body| format!("(guard (e (#f 0)) (via (lambda () (via (lambda () {body})))))");
    let mut eva = with_via(Runtime::builder().max_steps(200_000).build());
    failure(
        &mut eva,
        &nested("(let loop () (loop))"),
        ErrorKind::StepLimit,
    );
    failure(
        &mut eva,
        "(let loop () (via list) (loop))",
        ErrorKind::StepLimit,
    );
    failure(&mut eva, &nested("(exit 3)"), ErrorKind::Exit(3));
    let mut eva = with_via(Runtime::builder().max_heap(4 << 20).max_depth(1000).build());
    failure(
        &mut eva,
        &nested("(let loop ((l '())) (loop (cons l l)))"),
        ErrorKind::HeapLimit,
    );
    failure(
        &mut eva,
        &nested("(let loop () (+ 1 (loop)))"),
        ErrorKind::DepthLimit,
    );
}

#[test]
fn endless_recursion_through_the_host_is_an_error() {
    let mut eva = with_via(Runtime::new());
    failure(
        &mut eva,
        "(define (again) (via again)) (again)",
        ErrorKind::DepthLimit,
    );
    assert_eq!(
        shown(&mut eva, "(guard (e (#t 'caught)) (again))"),
        "caught"
    );
}

#[test]
fn a_panic_unwinds_to_the_host_and_leaves_the_runtime_usable() {
    let mut eva = with_via(Runtime::builder().max_steps(200_000).build());
    eva.define_procedure("boom", || -> bool { panic!("boom") })
        .unwrap();
    eva.run("(define p (make-parameter 1))").unwrap();
    for call in ["(boom)", "(via (lambda () (via boom)))"] {
        let text = format!("(guard (e (#t 'caught)) (parameterize ((p 2)) {call}))");
        let panic = catch_unwind(AssertUnwindSafe(|| eva.run(&text))).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&"boom"));
        assert_eq!(shown(&mut eva, "(via p)"), "1");
        failure(&mut eva, "(raise 1)", ErrorKind::Raised);
        failure(&mut eva, "(let loop () (loop))", ErrorKind::StepLimit);
    }
}

#[test]
fn a_continuation_cannot_cross_a_function() {
    let mut eva = with_via(Runtime::new());
    eva.run("(define inner (via (lambda () (call/cc values))))")
        .unwrap();
    for text in [
        "(call/cc (lambda (k) (via (lambda () (k 1)))))",
        "(inner 1)",
        "(via (lambda () (inner 1)))",
    ] {
        let error = eva.run(text).unwrap_err();
        assert!(error.message().contains("cannot cross"), "{error}");
        assert_eq!(
            shown(&mut eva, &format!("(guard (e (#t 'caught)) {text})")),
            "caught"
        );
    }
    assert_eq!(
        shown(
            &mut eva,
            "(via (lambda () (call/cc (lambda (k) (+ 1 (k 5))))))"
        ),
        "5"
    );
}

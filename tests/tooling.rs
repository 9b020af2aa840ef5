//! What a REPL asks of the library: layout, hints, traces and the source of definitions.

use eva::{Runtime, tooling};

fn pretty(text: &str, width: usize) -> String {
    let mut eva = Runtime::new();
    let value = eva.run(text).unwrap();
    eva.pretty(&value, width).unwrap()
}

#[test]
fn a_value_breaks_only_where_it_does_not_fit() {
    assert_eq!(pretty("'((a . 1) (b . 2))", 17), "((a . 1) (b . 2))");
    assert_eq!(pretty("'((a . 1) (b . 2))", 16), "((a . 1)\n (b . 2))");
    assert_eq!(
        pretty("(list->vector (iota 9))", 11),
        "#(0 1 2 3 4\n  5 6 7 8)"
    );
    assert_eq!(pretty("'(日本語 日本語)", 12), "(日本語\n 日本語)");
    assert_eq!(pretty("\"a b c\"", 0), "\"a b c\"");
    assert_eq!(
        pretty(
            "(define-record-type p (p x y) p? (x x) (y y)) (p 100 200)",
            12
        ),
        "#<p\n  x: 100\n  y: 200>"
    );
}

#[test]
fn code_is_indented_as_code() {
    let code = "\
(define (f n)
  (let loop ((i 0))
    (if (< i n)
        (loop (+ i 1))
        (list i n))))";
    assert_eq!(pretty(&format!("'{code}"), 24), code);
}

#[test]
fn cycles_are_labelled_and_huge_values_are_cut() {
    assert_eq!(pretty("(circular-list 1 2)", 80), "#0=(1 2 . #0#)");
    for huge in [
        "(iota 100000)",
        "(make-string 100000 #\\x)",
        "(fold (lambda (i x) (list x i)) 0 (iota 100000))",
        "(fold (lambda (i x) (list x x)) 0 (iota 200))",
    ] {
        let text = pretty(huge, 80);
        assert!(text.ends_with("...\n; cut after 10000 characters; write shows all of it"));
        assert!(text.len() < 400_000, "{huge}");
    }
}

#[test]
fn an_unbound_name_gets_a_hint() {
    for (text, expected) in [
        ("(lenght '())", Some("did you mean `length`?")),
        (
            "(define total 1) (set! totl 2)",
            Some("did you mean `total`?"),
        ),
        (
            "((lambda (amount) (let ((x 1)) (+ x amuont))) 1)",
            Some("did you mean `amount`?"),
        ),
        ("(define (f) (let ((amount 1)) amount) amuont) (f)", None),
        ("(CAR '(1))", Some("did you mean `car`?")),
        ("(unbox 1)", Some("(import (srfi 111)) provides unbox")),
        (
            "(bit-count 1)",
            Some("(import (srfi 151)) provides bit-count"),
        ),
        (
            "(eval '(sin 1) (environment '(scheme base)))",
            Some("(import (scheme inexact)) provides sin"),
        ),
        (
            "(define-library (my) (export it) (import (scheme base)) (begin (define it 1))) it",
            Some("(import (my)) provides it"),
        ),
        ("(letrec ((cat (list cat))) cat)", None),
        ("q", None),
    ] {
        assert_eq!(
            Runtime::new().run(text).unwrap_err().hint(),
            expected,
            "{text}"
        );
    }
    let error = Runtime::builder()
        .prelude(false)
        .build()
        .run("filter")
        .unwrap_err();
    assert_eq!(error.hint(), Some("(load \"prelude\") defines filter"));
}

/// Each entry as `procedure:line`, with `*count/period` where it is folded.
fn trace(text: &str) -> String {
    let error = Runtime::new().run(text).unwrap_err();
    let entries = error.trace().iter().map(|entry| {
        let (name, line) = (
            entry.procedure.as_deref().unwrap_or("-"),
            entry.location.as_ref().unwrap().line,
        );
        match entry.count {
            1 => format!("{name}:{line}"),
            count => format!("{name}:{line}*{count}/{}", entry.period),
        }
    });
    assert_eq!(error.omitted_calls(), 0);
    entries.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_trace_folds_recursion() {
    let a = "(define (a n) (if (= n 0) (car n) (+ 1 (b (- n 1)))))";
    assert_eq!(
        trace(&format!("{a}\n(define b a)\n(a 50)")),
        "a:1 a:1*50/1 -:3"
    );
    assert_eq!(
        trace(&format!(
            "{a}\n(define (b n) (+ 1 (c n)))\n(define (c n) (+ 1 (a n)))\n(c 50)"
        )),
        "a:1 c:3 b:2 a:1*50/3 c:3 -:4"
    );
}

#[test]
fn a_use_of_a_macro_is_in_a_trace_once() {
    let user = "\n(define (f)\n(+ 1 (m 5)))\n(f)";
    for (definition, expected) in [
        ("(defmacro (m x) (car x))", "m:1 f:3 -:4"),
        ("(defmacro (m x) '(list (car 5)))", "f:3 -:4"),
        ("(defmacro (m x) `(list ,x (car 5)))", "f:3 -:4"),
        (
            "(define-syntax m (syntax-rules () ((_ x) (car x))))",
            "f:3 -:4",
        ),
    ] {
        assert_eq!(
            trace(&format!("{definition}{user}")),
            expected,
            "{definition}"
        );
    }
    assert_eq!(
        trace("(defmacro (m x) `(car ,x))\n(define (f g) (+ 1 (g 5)))\n(f m)"),
        "f:2 -:3"
    );
}

#[test]
fn a_replaced_definition_is_not_kept() {
    let mut eva = Runtime::new();
    let mut kept_after = |rounds: usize| {
        for _ in 0..rounds {
            eva.run("(import (srfi 8)) (define-record-type p (p) p?) (define (f) 1)")
                .unwrap();
        }
        eva.eval::<(usize, usize)>("(cdr (assq 'definition (heap-census)))")
            .unwrap()
    };
    let first = kept_after(1);
    assert_eq!((first.0, first), (2, kept_after(100)));
}

#[test]
fn hidden_names_are_not_given_out() {
    let error = tooling::built_in(&mut Runtime::new(), "%run").unwrap_err();
    assert_eq!(error.message(), "unbound variable: %run");
}

//! What sets the eva dialect apart, beyond the programs of `tests/cases/c-eva.toml`.

use eva::{Dialect, Runtime};

use super::{by_entries, whole};

/// Checks the value of `program` in the scheme dialect, and then in the eva dialect.
#[track_caller]
fn check_both(program: &str, in_scheme: &str, in_eva: &str) {
    for run in [whole, by_entries] {
        let got = |builder| run(builder, program).map_err(|error| error.to_string());
        assert_eq!(got(Runtime::builder()).as_deref(), Ok(in_scheme));
        let eva = Runtime::builder().dialect(Dialect::Eva);
        assert_eq!(got(eva).as_deref(), Ok(in_eva));
    }
    let marked = whole(Runtime::builder(), &format!("#lang eva\n{program}"));
    assert_eq!(marked.unwrap(), in_eva);
}

#[test]
fn eval_sees_its_callers_scope_under_any_name() {
    let start = "(define x 'global) (define alias eval)";
    for call in ["(eval 'x)", "(alias 'x)", "(e 'x)", "(apply e '(x))"] {
        let program = format!("{start} (define (f e x) {call}) (f eval 'local)");
        check_both(&program, "global", "local");
    }
    let defining =
        "(define y 1) (define (f) (eval '(define y 2)) y) (let ((inner (f))) (list inner y))";
    check_both(defining, "(2 2)", "(2 1)");
}

#[test]
fn a_transformer_runs_each_time_and_never_before() {
    let counting = "(define n 0) (defmacro (m) (set! n (+ n 1)) `(list ,n))";
    check_both(&format!("{counting} (define (f) (m)) n"), "1", "0");
    let program = format!("{counting} (define (f) (m)) (append (f) (f) (f))");
    check_both(&program, "(1 1 1)", "(1 2 3)");
    let in_template = format!(
        "{counting} (defmacro (pick x) (if (eq? x 'one) '(m) ''()))
         (define-syntax t (syntax-rules () ((_) (pick one))))
         (define (f) (t)) (append (f) (f))"
    );
    check_both(&in_template, "(1 1)", "(1 2)");
}

#[test]
fn an_expansion_is_used_again_only_if_its_data_are_the_same() {
    let fresh = "(defmacro (m) (list 'quote (list 0))) (define (f) (m)) (eq? (f) (f))";
    check_both(fresh, "#t", "#f");
    let changed = "(define form (list '+ 1 2)) (defmacro (m) form) (define (f) (m))
                   (define before (f)) (set-car! form '-) (list before (f))";
    check_both(changed, "(3 3)", "(3 -1)");
}

#[test]
fn a_loop_that_is_a_macro_takes_constant_space() {
    let program = "(defmacro (while c . body) `(if ,c (begin ,@body (while ,c ,@body)) 'done))
                   (defmacro (inc! v) `(set! ,v (+ ,v 1)))
                   (define (count n) (let ((i 0) (j 0)) (while (< i n) (inc! i) (inc! j)) j))
                   (define k 0) (while (< k 50000) (inc! k))
                   (count k)";
    let small = Runtime::builder().dialect(Dialect::Eva).max_heap(8 << 20);
    assert_eq!(whole(small, program).unwrap(), "50000");
}

#[test]
fn the_variables_of_a_sequential_let_are_in_one_scope() {
    let outer = "(define b 'outer)";
    let nested = "(let* ((a (list (lambda () b))) (c ((car a))) (b 'inner)) (list c ((car a))))";
    check_both(
        &format!("{outer} {nested}"),
        "(outer outer)",
        "(outer inner)",
    );
    check_both("(let* ((x 1) (f (lambda () x)) (x (+ x 1))) (f))", "1", "2");
}

#[test]
fn a_begin_with_definitions_is_a_scope() {
    check_both("(define x 1) (begin (define x 2) x) x", "2", "1");
    check_both(
        "(define x 1) (define (f d) (begin (d x 2) x) x) (f define)",
        "2",
        "1",
    );
    check_both("(begin (define x 1) (define y 2)) (+ x y)", "3", "3");
}

#[test]
fn a_running_call_sees_what_eval_does_to_a_global() {
    let run = |program| by_entries(Runtime::builder().dialect(Dialect::Eva), program).unwrap();
    assert_eq!(
        run("(define op and) (define (f s) (eval (list s 'op 'or)) (op 1 2)) (f set!)"),
        "1"
    );
    assert_eq!(
        run("(define (op a b) 0) (define (f s x) (eval (list s 'op s)) (op x 2) x) (f set! 1)"),
        "2"
    );
}

#[test]
fn both_top_levels_give_a_meaning_to_some_errors() {
    check_both("((define k 1) (!= k 2))", "(#t)", "(#t)");
    let late = "(define f (let ((n 1) (g (lambda () n))) g)) (define before (f)) (define n 2) (list before (f))";
    check_both(late, "(1 2)", "(1 2)");
    for program in ["(!= 1 2)", "(let ((f (lambda () f))) (f))"] {
        let program = format!("(import (scheme base)) {program}");
        let error = whole(Runtime::builder(), &program).unwrap_err();
        assert!(error.message().starts_with("unbound variable"), "{error}");
    }
}

#[test]
fn the_top_level_of_a_program_is_that_program() {
    let program = "(import (scheme base) (scheme eval)) (define x 1) (for-each eval '((define x (iota 2)))) x";
    assert_eq!(whole(Runtime::builder(), program).unwrap(), "(0 1)");
}

//! A redefinition is seen by the calls that are running, and `define-syntax` by later code alone.

use std::cell::RefCell;
use std::rc::Rc;

use eva::{KeepScopes, Runtime};

use super::meaning::check;
use super::{builder, by_entries, whole};

/// Gives `name` the value of `expression`, in a way that no scan of the source can foresee.
const CHANGE: &str = "(define (change! name expression)
                        (eval (list (string->symbol \"set!\") name expression)))";

/// Runs `program` as a whole and entry by entry, in the interpreter and as machine code.
#[track_caller]
fn check_running(program: &str, expected: &str) {
    let program = format!("{CHANGE} {program}");
    for run in [whole, by_entries] {
        let interpreted = builder(KeepScopes::Needed);
        let translated = builder(KeepScopes::Needed).jit_at_once();
        for tier in [interpreted, translated] {
            let got = run(tier, &program).map_err(|error| error.to_string());
            assert_eq!(got.as_deref(), Ok(expected), "{program}");
        }
    }
}

#[test]
fn each_kind_of_inlined_call_becomes_a_real_one() {
    let start = "(define-record-type point (make-point x) point? (x point-x set-point-x!))
                 (define (small a) (+ a 1)) (define (same a) a) (define (never? a) #f)";
    for (name, expression, before, after) in [
        ("+", "(+ n 1)", "3", "(2 1)"),
        ("+", "(+ 1 n n)", "5", "(1 2 2)"),
        ("-", "(vector (- n 1))", "#(1)", "#((2 1))"),
        ("car", "(car p)", "1", "((1 . 2))"),
        ("vector-ref", "(vector-ref v 0)", "7", "(#(7) 0)"),
        ("set-car!", "(begin (set-car! p 1) n)", "2", "2"),
        ("+", "(+)", "0", "()"),
        ("max", "(max n 1 0)", "2", "(2 1 0)"),
        ("<", "(if (< 3 n) 'yes 'no)", "no", "yes"),
        ("eq?", "(if (eq? n 'a) 'yes 'no)", "no", "yes"),
        ("null?", "(or (null? p) 'no)", "no", "((1 . 2))"),
        (
            "null?",
            "(vector (or (null? p) 'no))",
            "#(no)",
            "#(((1 . 2)))",
        ),
        ("null?", "(if (not (null? p)) 'yes 'no)", "yes", "no"),
        ("not", "(if (not n) 'yes 'no)", "no", "yes"),
        ("not", "(or (not (pair? p)) 'no)", "no", "(#t)"),
        ("not", "(or (not (not (small n))) 'no)", "#t", "((3))"),
        ("not", "(or (not (and n p)) 'no)", "no", "((1 . 2))"),
        ("point-x", "(pair? (point-x (make-point n)))", "#f", "#t"),
        ("small", "(small (small n))", "4", "((2))"),
        (
            "same",
            "(begin (same n) (vector (same n)))",
            "#(2)",
            "#((2))",
        ),
        ("never?", "(if (never? p) v 'no)", "no", "#(7)"),
    ] {
        let program = format!(
            "{start}
             (define (f changes? n p v) (if changes? (change! '{name} 'list)) (collect-garbage) {expression})
             (let* ((before (f #f 2 (cons 1 2) (vector 7))) (after (f #t 2 (cons 1 2) (vector 7))))
               (vector before after))"
        );
        check_running(&program, &format!("#({before} {after})"));
    }
}

#[test]
fn a_loop_sees_the_change_from_its_next_call() {
    let looping = "(define (step i) (* i 2))
                   (define (run) (do ((i 0 (+ i 1)) (seen '() (cons (step i) seen))) ((= i 4) seen)
                                   (if (= i 2) (change! 'step '-))))";
    check_running(&format!("{looping} (run)"), "(-3 -2 2 0)");
    let assigning = "(define (step i) (* i 2))
                     (define (run assign) (list (step 1) (begin (assign step -) (step 1))))";
    check_running(&format!("{assigning} (run set!)"), "(2 -1)");
}

#[test]
fn the_calls_that_wait_see_the_change_however_deep_they_are() {
    let program = "(define (down n) (if (= n 0) (begin (change! 'abs '(lambda (x) 2)) 0)
                                        (let ((sum (down (- n 1)))) (+ sum (abs -1)))))
                   (down 50000)";
    check_running(program, "100000");
}

#[test]
fn a_continuation_sees_the_change_each_time() {
    let program = "(define k #f) (define seen '()) (define (price x) (* x 2))
                   (define (f) (call/cc (lambda (c) (set! k c))) (set! seen (cons (price 1) seen)))
                   (f) (define (price x) 20) (k #f) (define (price x) 30) (k #f) seen";
    check_running(program, "(30 20 2)");
}

#[test]
fn a_call_keeps_the_operator_that_it_has_evaluated() {
    let program = "(define (run) (do ((i 0 (- i -1))
                                      (seen '() (cons (+ (begin (if (= i 1) (change! '+ '*)) 3) (+ 2 5)) seen)))
                                     ((= i 3) seen)))
                   (run)";
    check_running(program, "(30 13 10)");
    let resumed = "(define k #f) (define r #f)
                   (define (f) (set! r (+ 1 (call/cc (lambda (c) (set! k c) 1)))))
                   (f) (define + -) (k 5) r";
    check_running(resumed, "6");
}

#[test]
fn a_patched_call_in_tail_position_is_a_tail_call() {
    let program = format!(
        "{CHANGE} (define k #f) (define (next n) 'end)
         (define (f) (let ((n (call/cc (lambda (c) (set! k c) 0)))) (next n)))
         (f) (change! 'next '(lambda (n) (if (= n 100000) n (k (+ n 1))))) (k 1)"
    );
    let shallow = builder(KeepScopes::Needed).max_depth(100);
    assert_eq!(by_entries(shallow, &program).unwrap(), "100000");
}

#[test]
fn a_library_that_assigns_its_procedure_reaches_a_running_importer() {
    let program = "(define-library (l) (export get swap!) (import (scheme base))
                     (begin (define (get) 1) (define (swap!) (set! get (lambda () 2)))))
                   (import (l))
                   (define (f) (let ((before (get))) (swap!) (list before (get))))
                   (f)";
    check_running(program, "(1 2)");
}

#[test]
fn a_running_call_refuses_a_macro_that_a_later_source_gives_its_procedure() {
    let program = format!("{CHANGE} (define (g x) x) (define (f) (change! 'g 'quote) (g 1)) (f)");
    let error = by_entries(builder(KeepScopes::Needed), &program).unwrap_err();
    assert!(error.message().contains("already begun"), "{error}");
}

#[test]
fn expanded_code_keeps_the_macro_that_define_syntax_replaces() {
    let definitions = "(define-syntax step (syntax-rules () ((_ x) (+ x 1))))
                       (define-syntax via (syntax-rules () ((_ x) (step x))))
                       (define (old m) (list (step 5) (m (via 5)) (later)))
                       (define-syntax step (syntax-rules () ((_ x) (- x 1))))
                       (define-syntax later (syntax-rules () ((_) 0)))";
    check(definitions, "(list (old begin) (via 5))", "((6 6 0) 4)");
}

#[test]
fn a_note_names_the_procedures_that_keep_an_old_macro() {
    let notes = Rc::new(RefCell::new(Vec::new()));
    let log = notes.clone();
    let mut eva = Runtime::builder()
        .on_note(move |note| log.borrow_mut().push(note.message.to_owned()))
        .build();
    let definition = "(define-syntax m (syntax-rules () ((_) 1)))";
    eva.run(&format!(
        "{definition} (define (b) (m)) (define (a) (m)) (define (c) 1) {definition} {definition}"
    ))
    .unwrap();
    assert_eq!(
        notes.take(),
        ["note: these keep the old m until they are defined again: a, b"]
    );
}

#[test]
fn a_later_source_reaches_the_procedures_that_use_a_macro_but_not_their_closures() {
    let program = "(defmacro (m) 1) (define (make) (lambda () (m))) (define early (make))
                   (defmacro (m) 2) (list (early) ((make)))";
    let run =
        |run: fn(_, &str) -> _| -> Result<String, _> { run(builder(KeepScopes::Needed), program) };
    assert_eq!(run(whole).unwrap(), "(2 2)");
    assert_eq!(run(by_entries).unwrap(), "(1 2)");
}

#[test]
fn a_spliced_procedure_sees_the_change_of_its_macro() {
    let program = "(define mode and) (define (use a b) (mode a b))
                   (define (f) (change! 'mode 'or) (use 1 2)) (f)";
    check_running(program, "1");
}

#[test]
fn a_closure_sees_what_a_passed_set_does_to_a_macro() {
    let program = "(define op and) (define c (let ((k 1)) (lambda () (op k 2))))
                   (define (f s) (s op or)) (f set!) (c)";
    assert_eq!(whole(builder(KeepScopes::Needed), program).unwrap(), "1");
}

#[test]
fn a_call_that_began_after_one_change_keeps_it_through_the_next() {
    check_running(
        "(define (f)
           (change! 'not '(lambda (x) x))
           (if (not (null? (begin (change! 'null? 'pair?) '()))) 'new-not 'wrong))
         (f)",
        "new-not",
    );
    check_running(
        "(define (f items)
           (change! 'car 'cdr)
           (car (begin (change! 'vector-ref 'list-ref) items)))
         (define (g v) (vector-ref v 0))
         (g (vector 1))
         (f '(1 2))",
        "(2)",
    );
}

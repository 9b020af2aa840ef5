//! Macros that expand without end, or nearly, among the operands of an open call.

use eva::KeepScopes::{Always, Needed};

use super::meaning::check;
use super::{builder, by_entries, whole};

/// Defines `m` with one rule, whose template can call `r` to get `passed`.
fn passing(passed: &str, body: &str) -> String {
    format!("(define-syntax m (syntax-rules () ((_ p) ((lambda (r) {body}) {passed}))))")
}

const COUNT: &str = "(r m ((i p)) (if (> i 2) i (m (+ i 1))))";
const ENDLESS: &str = "(define-syntax again (syntax-rules () ((_) (again))))
                       (define-syntax fork (syntax-rules () ((_) (+ (fork) (fork)))))
                       (define-syntax grow (syntax-rules () ((_ x ...) (grow x ... x ...))))";

#[test]
fn a_passed_macro_may_rebind_the_macro_that_uses_it() {
    check(&passing("let", COUNT), "(m 0)", "3");
    let local = format!("(define (f g) {} (g (m 0)))", passing("let", COUNT));
    check(&local, "(f -)", "-3");
    let branching = "(r m ((i p)) (if (< i 2) i (+ (m (- i 1)) (m (- i 2)))))";
    check(&passing("let", branching), "(m 10)", "55");
    let doubling = "(r m ((i p)) (if (> i 9) (- i p) (list (m (+ p p p i)) p)))";
    check(&passing("let", doubling), "(m 3)", "(9 3)");
}

#[test]
fn macros_may_recur_through_each_other() {
    let mutual = "(letrec-syntax ((a (syntax-rules () ((_ r n) (r (= n 0) 'even (b r (- n 1))))))
                                  (b (syntax-rules () ((_ r n) (r (= n 0) 'odd (a r (- n 1)))))))
                    (lambda (r n) (a r n)))";
    check(&format!("(define f {mutual})"), "(f if 3)", "odd");
}

#[test]
fn a_passed_definition_may_shadow_a_macro_with_no_end() {
    let defining = "(r (m i) (if (> i 2) i (m (+ i 1)))) (m p)";
    check(&passing("define", defining), "(m 0)", "3");
    let program = format!("{ENDLESS} (define (f d x) (d (again) x) (again)) (f define 7)");
    assert_eq!(whole(builder(Needed), &program).unwrap(), "7");
}

#[test]
fn an_operand_with_no_end_may_be_data() {
    check(
        &format!("{ENDLESS} (define (f q) (q ((again) (fork) (grow 1))))"),
        "(f quote)",
        "((again) (fork) (grow 1))",
    );
    let program = format!(
        "{ENDLESS} (define (f o) (o 1 (fork) (grow 1) (lambda () (again))))
                 (f (syntax-rules () ((_ a . rest) a)))"
    );
    let doubling = "(defmacro (m . p) `(m ,@p ,@p)) (define (f q) (q (m 1))) (f quote)";
    assert_eq!(
        whole(builder(Needed).max_heap(16 << 20), doubling).unwrap(),
        "(m 1)"
    );
    let small = builder(Needed).max_heap(16 << 20);
    assert_eq!(whole(small, &program).unwrap(), "1");
}

#[test]
fn a_postponed_operand_reads_and_assigns_its_variables() {
    let definitions = format!(
        "{} (defmacro (get) 'z)
         (define (f g x z) (let ((y 1)) (lambda () (g (begin (set! x (m y)) (get))) (list x y))))
         (define (h g z) (lambda () (g (+ (m 0) (get)))))",
        passing("let", COUNT)
    );
    check(&definitions, "(list ((f - 0 5)) ((h - 4)))", "((3 1) -7)");
}

#[test]
fn a_macro_with_no_end_is_an_error_where_it_is_reached() {
    for (operand, passed, when) in [
        ("(again)", "list", Needed),
        ("(fork)", "begin", Needed),
        ("(fork)", "list", Always),
    ] {
        let program = format!("{ENDLESS} (define (f g) (g {operand})) (f {passed})");
        let error = whole(builder(when).max_heap(256 << 20), &program).unwrap_err();
        assert!(error.message().ends_with("without end?"), "{error}");
        assert!(error.location().is_some(), "{error}");
    }
}

#[test]
fn a_recursion_that_only_the_program_stops_has_the_ordinary_limits() {
    let counting = "(define-syntax count (syntax-rules () ((_ g n) (let ((m n)) (if (= m 0) 0 (g 1 (count g (- m 1))))))))";
    let program = format!("{counting} (define (f g n) (g (count g n))) (f + 20000)");
    assert_eq!(whole(builder(Needed), &program).unwrap(), "20000");
    let endless = format!("{counting} (define (f g) (g (count g -1))) (f +)");
    let error = whole(builder(Needed).max_depth(50), &endless).unwrap_err();
    assert_eq!(error.setting(), Some(eva::Setting::MaxDepth), "{error}");
}

#[test]
fn a_long_expansion_that_ends_keeps_no_unnamed_variable() {
    // The first macro takes a step for each operand, and the second takes 2 to the power of that.
    let macros = "(define-syntax chain (syntax-rules () ((_ g) 0) ((_ g a b ...) (g a (chain g b ...)))))
                  (define-syntax tree (syntax-rules () ((_ g) 1) ((_ g a b ...) (g (tree g b ...) (tree g b ...)))))";
    for (name, count, expected) in [("chain", 2000, 2000), ("tree", 13, 8192)] {
        let program = format!(
            "{macros} (define watcher #f)
             (define (make) (let ((unused (list 'big))) (set! watcher (make-weak-box unused))
                              (lambda (g) ({name} g {}))))
             (define closure (make))
             (collect-garbage)
             (list (closure +) (pair? (weak-box-value watcher)))",
            "1 ".repeat(count)
        );
        for run in [whole, by_entries] {
            let got = run(builder(Needed), &program).unwrap();
            assert_eq!(got, format!("({expected} #f)"));
        }
    }
}

#[test]
fn the_collector_does_not_move_the_step_at_which_an_operand_is_postponed() {
    // Each of these unbound names has a global, until a collection finds that no code mentions it.
    let names = "a b c d e g h i j k l n o p r s t u v w";
    let steps = |collects: bool| {
        let mut eva = builder(Needed).build();
        eva.run(&format!("{ENDLESS} (if #f (list {names})) 1"))
            .unwrap();
        if collects {
            eva.collect_garbage();
        }
        let before = eva.steps();
        let program = format!("(define (f q) (q (list {names} (again)))) (length (f quote))");
        assert_eq!(eva.eval::<usize>(&program).unwrap(), 22);
        eva.steps() - before
    };
    assert_eq!(steps(true), steps(false));
}

//! What a closure around an open call keeps alive.

use eva::KeepScopes::{Always, Needed};
use eva::{Builder, Dialect};

use super::{builder, by_entries, whole};

/// Makes a closure with this `call` beside the variable `unused`, after the forms `before`, and tells
/// whether that variable is still alive. A whole program and its entries must agree.
#[track_caller]
fn is_kept(builder: impl Fn() -> Builder, before: &str, call: &str) -> bool {
    let program = format!(
        "{before}
         (define watcher #f)
         (define (make used)
           (let ((unused (list 1))) (set! watcher (make-weak-box unused)) (lambda (f) {call})))
         (define closure (make 1))
         (collect-garbage)
         (pair? (weak-box-value watcher))"
    );
    let answers = [whole, by_entries].map(|run| run(builder(), &program).unwrap());
    assert_eq!(answers[0], answers[1], "{program}");
    answers[0] == "#t"
}

/// Whether an open call keeps the variable, and whether a call of `apply` does.
#[track_caller]
fn keepers(before: &str) -> [bool; 2] {
    ["(f used)", "(apply f used)"].map(|call| is_kept(|| builder(Needed), before, call))
}

/// These use no macro as a value.
const NO_VALUES: [&str; 5] = [
    "",
    "(defmacro (twice x) `(* 2 ,x)) (twice 1)",
    "(define m (macro list)) (m + 1)",
    "(define (f n) (defmacro (m) n) (m)) (f 1)",
    "(define-syntax m (syntax-rules (else) ((_ else a ...) (list a ...)))) (eval '(m else 1))",
];

/// These may, but have no procedural macro.
const SPECIAL_VALUES: [&str; 5] = [
    "(map and '(1) '(2))",
    "(list (syntax-rules ()))",
    "1 (import (srfi 26)) (list cut)",
    "1 (import (prefix (scheme base) s:)) (list s:if)",
    "(begin (define (early) (m)) (define-syntax m (syntax-rules () ((_) 1)))) (early)",
];

/// These may, and have one.
const PROCEDURAL_VALUES: [&str; 6] = [
    "(list (macro list))",
    "(list defmacro)",
    "(list the-environment)",
    "(defmacro (m) 1) (list m)",
    "(defmacro (m) 1) (list or)",
    "(defmacro (m) 1) (eval 1)",
];

#[test]
fn a_variable_whose_name_is_not_quoted_is_never_kept() {
    for before in [&NO_VALUES[..], &SPECIAL_VALUES, &PROCEDURAL_VALUES].concat() {
        assert_eq!(keepers(before), [false, false], "{before}");
    }
}

#[test]
fn a_quoted_variable_is_kept_once_a_macro_could_use_it() {
    for quote in ["(list 'unused)", "(list `(1 (unused)))", "(list #(unused))"] {
        for (programs, expected) in [
            (&NO_VALUES[..], [false, false]),
            (&SPECIAL_VALUES, [false, true]),
            (&PROCEDURAL_VALUES, [true, true]),
        ] {
            for before in programs {
                assert_eq!(keepers(&format!("{quote} {before}")), expected, "{before}");
            }
        }
    }
    let unquoted = "(define (f unused) `(,unused)) (list defmacro)";
    assert_eq!(keepers(unquoted), [false, false]);
}

#[test]
fn an_unhygienic_template_counts_as_a_quote() {
    let before = "(list (syntax-rules () ((_) unused)))";
    assert!(!is_kept(|| builder(Needed), before, "(f)"));
    assert!(is_kept(|| builder(Needed).unhygienic(true), before, "(f)"));
}

#[test]
fn apply_lets_go_of_its_operands_once_it_has_a_procedure() {
    let program = "(define (watch data) (let ((box (make-weak-box data))) (collect-garbage) (list (weak-box-value box))))
                   (define (f g data) (apply g (watch data)))
                   (list or (f pair? (list 1)))";
    assert_eq!(whole(builder(Needed), program).unwrap(), "(#<macro or> #f)");
}

#[test]
fn always_and_the_eva_dialect_keep_everything() {
    assert!(is_kept(|| builder(Always), "", "(f)"));
    assert!(is_kept(|| builder(Needed).dialect(Dialect::Eva), "", "(f)"));
}

#[test]
fn a_body_of_many_definitions_takes_linear_space() {
    let procedures: String = (0..2000)
        .map(|index| format!("(define (f{index} x) (id x))"))
        .collect();
    let statements = "(id 1)".repeat(2000);
    let program = format!(
        "(define (main id n) (defmacro (get) n) {procedures} {statements} (f1999 (get))) (main values 'id)"
    );
    for when in [Needed, Always] {
        let small = builder(when).max_heap(16 << 20);
        assert_eq!(by_entries(small, &program).unwrap(), "#<procedure values>");
    }
}

#[test]
fn many_uses_of_macros_at_run_time_take_linear_space() {
    let each = |form: &dyn Fn(usize) -> String| (0..600).map(form).collect::<String>();
    let definitions = each(&|index| format!("(def v{index} {index})"));
    let (names, nested) = (
        each(&|index| format!("(v{index} 1)")),
        each(&|index| format!("(g v{index} ")),
    );
    for program in [
        format!("(define (f def) {definitions} v599) (f define)"),
        format!("(define (f d) (defmacro (def n v) (list d n v)) {definitions} v599) (f 'define)"),
        format!(
            "(define (f b g) {} 599) (f begin -)",
            "(b (g 1))".repeat(600)
        ),
        format!(
            "(define (f g) (let ({names}) {nested} -1{})) (f +)",
            ")".repeat(600)
        ),
    ] {
        let mut eva = builder(Needed).build();
        assert_eq!(eva.eval::<i32>(&program).unwrap(), 599);
        let allocated = eva.heap_statistics().allocated_bytes;
        assert!(
            allocated < 12 << 20,
            "{allocated} bytes for {}",
            &program[..40]
        );
    }
}

#[test]
fn a_body_of_many_quoted_definitions_takes_linear_space() {
    let procedures: String = (0..2000)
        .map(|index| format!("(define (f{index} x) (id x))"))
        .collect();
    let program =
        format!("(list defmacro) (eval '(define (main id) {procedures} (f1999 1))) (main values)");
    assert_eq!(
        whole(builder(Needed).max_heap(16 << 20), &program).unwrap(),
        "1"
    );
}

#[test]
fn a_macro_that_may_be_replaced_keeps_only_what_an_open_call_does() {
    for (before, call) in [
        ("(defmacro (m) 1)", "(f m 1) (m)"),
        ("(defmacro (m) 1) (list or)", "(f (m) 1) (list (m))"),
        ("(defmacro (m) 1) (list m set!)", "(m)"),
        ("(defmacro (m) 1) (define (change) (set! m or))", "(m)"),
    ] {
        assert!(
            !is_kept(|| builder(Needed), before, call),
            "{before} {call}"
        );
    }
}

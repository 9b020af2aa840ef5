//! What a closure around an open call keeps alive.

use eva::KeepScopes::{self, Always, Auto, Needed};

use super::{builder, by_entries, whole};

/// Makes a closure beside a variable that it does not name, and tells whether that is still alive.
const PROBE: &str = "
    (define watcher #f)
    (define (make used) (let ((unused (list 'big))) (set! watcher (make-weak-box unused)) (lambda (f) (f used))))
    (define closure (make 1))
    (collect-garbage)
    (pair? (weak-box-value watcher))";

fn is_kept_in_whole(when: KeepScopes, before: &str) -> bool {
    whole(builder(when), &format!("{before} {PROBE}")).unwrap() == "#t"
}

fn is_kept_by_entries(when: KeepScopes, before: &str) -> bool {
    by_entries(builder(when), &format!("{before} {PROBE}")).unwrap() == "#t"
}

/// These use a macro as a value, or have a local one, but cannot name an unnamed variable at the probe.
const NARROW: [&str; 11] = [
    "(define (pass m x) (m x 2) x) (list (pass or 1) (pass set! 1))",
    "(map and '(1) '(2))",
    "(defmacro (m . operands) #t) (dynamic-wind m m m) (member 1 '(1) m) (sort '(1 2) m) (call/cc m)",
    "(defmacro (m . operands) 1) (import (srfi 133)) (vector-unfold m 1) (vector-fold m 0 #(1))",
    "(defmacro (twice x) `(* 2 ,x)) (map twice '(1))",
    "(define (f) (defmacro (m) 1) (m)) (f)",
    "(define (f n) (defmacro (m) n) (m)) (f 1)",
    "(define (f n) (let ((m (macro (lambda () n)))) (map m '()) (m))) (f 1)",
    "(list (syntax-rules () ((_ a) (guard (e (#t e)) (apply + a)))))",
    "(defmacro (get) 'x) (let ((x 1)) (apply get '()))",
    "(define (wait) (list delay)) (define delay 10)",
];

const WIDE: [&str; 8] = [
    "(list (macro list))",
    "(list defmacro)",
    "(list the-environment)",
    "(list macro)",
    "(defmacro (m) 1) (fold cons m '())",
    "(define (f) (defmacro (m) 1) m) (f)",
    "(list (syntax-rules () ((_ form) (eval form))))",
    "(defmacro (get) 'x) (define-syntax via (syntax-rules () ((_) (get)))) (list via)",
];

#[test]
fn a_macro_that_names_only_its_operands_keeps_nothing_else() {
    for before in NARROW {
        assert!(!is_kept_in_whole(Auto, before), "{before}");
        assert!(!is_kept_by_entries(Needed, before), "{before}");
    }
}

#[test]
fn a_macro_that_can_name_anything_keeps_everything() {
    for before in WIDE {
        assert!(is_kept_in_whole(Needed, before), "{before}");
        assert!(is_kept_by_entries(Needed, before), "{before}");
    }
    assert!(
        whole(
            builder(Needed).unhygienic(true),
            &format!("(list (syntax-rules ())) {PROBE}")
        )
        .unwrap()
            == "#t"
    );
}

#[test]
fn a_whole_program_is_judged_by_what_its_names_mean() {
    for before in [
        "(define (f defmacro macro) (list defmacro macro)) (f 1 2)",
        "(define (f) (list the-environment)) (define the-environment 1) (f)",
        "(define-syntax bind (syntax-rules () ((_ v e) (let ((v 1)) e)))) (bind include (list include))",
        "(define (make-transformer n) (lambda () n)) (define m (macro (make-transformer 1))) (m)",
        "(define (f) (eval 1 2)) (define t (list 1)) (define (eval x e) x) (f) (list or)",
        "(define (f) (defmacro (a) 1) (defmacro (m a) `(list ,a)) (m (a)))",
        "(define (run x) (eval x '())) (define (eval x env) x) (run (list if))",
        "(defmacro (m) 1) (define alias m) (display (macro? alias) (open-output-string))",
    ] {
        assert!(!is_kept_in_whole(Auto, before), "{before}");
    }
}

#[test]
fn computed_code_keeps_nothing_for_a_macro_that_is_only_used() {
    let computing = "(define (f n) (defmacro (m) n) (m)) (f 1) (apply or '(#f 1))";
    for before in [
        "(defmacro (any . a) (if (null? a) #f `(if ,(car a) #t (any ,@(cdr a))))) (any 1 2)",
        "(define (more a) (if (eq? a 'all) (error 'all a) (list 'all a))) (defmacro (all a) (more a))",
        "(defmacro (one) 1) (defmacro (two) '(+ (one) (one))) (defmacro (def) '(defmacro (x) 1))",
        "(define-library (l) (export one) (import (eva)) (begin (defmacro (one) 1))) (import (only (l) one))",
        "(define words '(time if or cut))",
    ] {
        assert!(
            !is_kept_in_whole(Auto, &format!("{before} {computing}")),
            "{before}"
        );
    }
    assert!(!is_kept_in_whole(
        Auto,
        "(defmacro (m) 1) (list 'm 'macro (macroexpand '(m)))"
    ));
}

#[test]
fn by_default_code_that_arrives_later_keeps_everything_after_any_macro_value() {
    assert!(!is_kept_by_entries(
        Auto,
        "(defmacro (m) 1) (define alias m) (macro? m) (eval '(m))"
    ));
    for before in NARROW {
        assert!(is_kept_by_entries(Auto, before), "{before}");
    }
    let evaluating = "(eval 1 (environment)) (list if)";
    assert!(is_kept_in_whole(Auto, evaluating));
    assert!(!is_kept_in_whole(Needed, evaluating));
}

#[test]
fn always_keeps_everything() {
    assert!(is_kept_in_whole(Always, ""));
    assert!(is_kept_by_entries(Always, ""));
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
fn a_rehearsal_has_no_effects() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log").display().to_string();
    let program = format!(
        "(defmacro (m) (display \"expanded \") (if (file-exists? {path:?}) ''twice (begin (open-output-file {path:?}) ''once)))
         (display (m))"
    );
    let mut eva = builder(Auto).allow_files(true).capture_output().build();
    let mut script = eva.open_text("program", &program).unwrap();
    eva.judge(&[&script]).unwrap();
    assert_eq!(eva.take_output(), "");
    eva.finish(&mut script).unwrap();
    assert_eq!(eva.take_output(), "expanded once");
}

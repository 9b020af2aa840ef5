//! Each program runs at the top level, as an R7RS program and in a library; as a whole and entry by
//! entry; and with and without an unrelated use of a macro as a value before it.

use eva::{KeepScopes, Setting};

use super::{builder, by_entries, whole};

const IMPORT: &str = "(import (scheme base) (scheme eval) (scheme cxr) (srfi 1) (eva))";
const UNRELATED: [&str; 3] = [
    "",
    "(define unrelated (list and))",
    "(define unrelated (list defmacro))",
];

/// Whether entry by entry, a closure may have dropped a variable before the macro that needs it is seen.
#[derive(Clone, Copy, PartialEq)]
enum Late {
    Works,
    Refuses(&'static str),
}

#[track_caller]
fn check_late(definitions: &str, expression: &str, expected: &str, late: Late) {
    for unrelated in UNRELATED {
        let plain = format!("{unrelated} {definitions} {expression}");
        let library = format!(
            "(define-library (it) (export result) {IMPORT} (begin {unrelated} {definitions} (define result {expression})))
             (import (it)) result"
        );
        for when in [KeepScopes::Needed, KeepScopes::Always] {
            for program in [&plain, &format!("{IMPORT} {plain}"), &library] {
                let got = whole(builder(when), program).map_err(|error| error.to_string());
                assert_eq!(got.as_deref(), Ok(expected), "whole, {when:?}: {program}");
            }
            for program in [&plain, &library] {
                match (by_entries(builder(when), program), late) {
                    (Err(error), Late::Refuses(variable)) if when != KeepScopes::Always => {
                        assert_eq!(error.setting(), Some(Setting::KeepScopes), "{error}");
                        assert!(
                            error.message().ends_with(&format!("variable {variable}")),
                            "{error}"
                        );
                    }
                    (got, _) => {
                        let got = got.map_err(|error| error.to_string());
                        assert_eq!(
                            got.as_deref(),
                            Ok(expected),
                            "by entries, {when:?}: {program}"
                        );
                    }
                }
            }
        }
    }
}

#[track_caller]
pub(super) fn check(definitions: &str, expression: &str, expected: &str) {
    check_late(definitions, expression, expected, Late::Works);
}

#[test]
fn an_earlier_closure_has_the_variables_that_its_operands_name() {
    let counter = "(define counter (let ((n 0)) (lambda (op) (op n (+ n 1)) n)))";
    check(
        counter,
        "(list (counter set!) (counter set!) (counter list))",
        "(1 2 2)",
    );
    check(
        "(define g (let ((k 2)) (lambda (m) (m (else k)))))",
        "(g cond)",
        "2",
    );
    check(
        "(define g (let ((k 2)) (lambda (m) (m (a ,k)))))",
        "(g quasiquote)",
        "(a 2)",
    );
    let through_macro = "(define g (let ((k 2))
                           (define-syntax get (syntax-rules () ((_) k)))
                           (lambda (m) (m (else (get))))))";
    check(through_macro, "(g cond)", "2");
    let in_operator = "(define-syntax drop (syntax-rules () ((_ a) list)))
                       (define g (let ((k 2) (j 3)) (lambda (m) (m ((drop k) (if j)) (list drop if)))))";
    check(in_operator, "(g let)", "(2 3)");
    let quoted = "(define g (let ((k 2)) (lambda (m) (m ((quote k)) quote))))";
    check(quoted, "(g let)", "2");
}

#[test]
fn closures_share_a_variable_that_only_a_macro_assigns() {
    let siblings =
        "(define (make x) (cons (lambda (m) (m x 5)) (lambda () x))) (define p (make 1))";
    check(siblings, "(begin ((car p) set!) ((cdr p)))", "5");
    let nested = "(define outer (let ((x 1)) (lambda () (lambda (m) (m x (+ x 1)) x))))
                  (define one (outer)) (define two (outer))";
    check(nested, "(list (one set!) (two set!) (one list))", "(2 3 3)");
    check(
        "(define (f m x) (let ((set (lambda () (m x 7)))) (list x (begin (set) x))))",
        "(f set! 1)",
        "(1 7)",
    );
    check(
        "(define (f m x) (list x (lambda () x) (m x 2) x))",
        "(let ((l (f set! 1))) (list (car l) ((cadr l))))",
        "(1 2)",
    );
}

#[test]
fn an_operand_is_read_before_a_later_one_assigns_it() {
    check(
        "(define (f m x) (+ x (begin (m x 10) x) x))",
        "(f set! 1)",
        "21",
    );
    let looping = "(define (f m) (let loop ((i 0) (sum 0)) (if (> i 3) sum (loop (+ i 1) (+ sum i (begin (m i 0) i))))))";
    check(looping, "(f set!)", "6");
    check(
        "(define (both a b) (cons a b)) (define (f m x) (both x (m x 2)))",
        "(car (f set! 1))",
        "1",
    );
}

#[test]
fn an_earlier_continuation_shares_its_variables() {
    let definitions = "(define op (list list)) (define back #f) (define seen '())
                       (define (f x) (call/cc (lambda (k) (set! back k))) (lambda () ((car op) x (+ x 1)) x))
                       (define (g) (let ((get (f 0)))
                                     (set! seen (cons (get) seen))
                                     (set-car! op set!)
                                     (if (< (length seen) 3) (back #f) seen)))";
    check(definitions, "(g)", "(2 1 0)");
}

#[test]
fn a_named_procedure_can_be_replaced() {
    check(
        "(define (g) 'old) (define (f s) (s g (lambda () 'new)) (g))",
        "(f set!)",
        "new",
    );
    check(
        "(define (f s y) (define (g a b) 0) (s g set!) (g y 2) y)",
        "(f set! 1)",
        "2",
    );
    let looping = "(define (f s) (let loop ((i 0)) (s loop list) (if (= i 0) (loop 1) 'looped)))";
    check(looping, "(f set!)", "(1)");
}

#[test]
fn a_procedural_macro_reaches_unnamed_variables() {
    let account = "(define (make balance) (lambda (m) (m))) (define account (make 100))";
    let late = Late::Refuses("balance");
    check_late(
        account,
        "(account (macro (lambda () 'balance)))",
        "100",
        late,
    );
    let template = "(defmacro (get) 'balance) (define-syntax via (syntax-rules () ((_) (get))))";
    check_late(
        &format!("{account} {template}"),
        "(account via)",
        "100",
        late,
    );
    let later = "(define c (let ((k 3)) (lambda () (get)))) (defmacro (get) 'k)";
    check_late(later, "(c)", "3", Late::Refuses("k"));
    let was_procedure = "(define (bump v) v) (define c (let ((n 0)) (lambda () (bump n) n)))
                         (define-syntax bump (syntax-rules () ((_ v) (set! v 1))))";
    check_late(was_procedure, "(c)", "1", Late::Refuses("n"));
}

#[test]
fn a_big_scope_is_reached_through_its_shared_frame() {
    let names: Vec<_> = (0..40).map(|index| format!("v{index}")).collect();
    let bind = |form: &dyn Fn(&String) -> String| names.iter().map(form).collect::<String>();
    let bump = "(defmacro (bump) '(begin (set! v0 (+ v0 v20 v39)) ((lambda (m) (m)) (macro (lambda () 'v0)))))
                (define kept (list bump))";
    let inits = bind(&|name| format!("({name} 1)"));
    for scope in [
        format!("(let ({inits}) (lambda (m) (m)))"),
        format!("(let* ({inits}) (lambda (m) (m)))"),
        format!(
            "(let () {} (lambda (m) (m)))",
            bind(&|name| format!("(define {name} 1)"))
        ),
    ] {
        check(
            &format!("{bump} (define c {scope})"),
            "(list (c bump) (c bump))",
            "(3 5)",
        );
    }
    let frame = format!(
        "(define (f) (let* ({inits}) (cons (lambda () (the-environment)) (lambda () v0))))"
    );
    check(
        &frame,
        "(let ((p (f))) (eval '(set! v0 (+ v1 v39)) ((car p))) ((cdr p)))",
        "2",
    );
}

#[test]
fn apply_runs_a_macro_in_the_scope_of_its_call() {
    let global = "(define x 'global)";
    check(
        &format!("{global} (define (f m x) (apply m '(x)))"),
        "(f begin 'local)",
        "local",
    );
    check(
        &format!("{global} (define (f m x) (apply m 'x '(1)) x)"),
        "(list (f set! 0) x)",
        "(1 global)",
    );
    check(
        &format!("{global} (define (f m x) (apply apply m '((x))))"),
        "(f begin 'local)",
        "local",
    );
    check(
        &format!("{global} (define (f a m x) (a m '(x)))"),
        "(f apply begin 'local)",
        "local",
    );
    check(
        "(define (f m b) (apply m '(y 1)) (apply b '(y)))",
        "(f define begin)",
        "1",
    );
    check(
        "(define (f m . operands) (apply m operands))",
        "(list (f + 1 2) (f or #f 2))",
        "(3 2)",
    );
}

#[test]
fn passed_definitions_see_each_other() {
    check(
        "(define a 0) (define (f ds) ((car ds) (g) a) ((car ds) a 5) (g))",
        "(f (list define))",
        "5",
    );
    check(
        "(define a 0) (define (f d e) (d (g e) a) (e a 5) (g e))",
        "(f define define)",
        "5",
    );
    let parity = "(d (even n) (if (= n 0) #t (odd (- n 1)))) (e (odd n) (if (= n 0) #f (even (- n 1)))) (even 10)";
    let definers = "(define-syntax def (syntax-rules () ((_ . rest) (define . rest))))
                    (define uses 0) (defmacro (counted . rest) (set! uses (+ uses 1)) `(define ,@rest))";
    let definitions = format!("{definers} (define (odd n) 'global) (define (f d e) {parity})");
    check(
        &definitions,
        "(list (f define define) (f def define) (f define def) (f counted counted))",
        "(#t #t #t #t)",
    );
    check(
        "(define (f d) (d x 1) (d (g) x) (d x 2) (g))",
        "(f define)",
        "2",
    );
    check(
        "(define (f ds) ((car ds) x 1) (define (g) x) ((car ds) x 2) (g))",
        "(f (list define))",
        "2",
    );
    check(
        "(define (f d) (define x 1) (define (g) x) (d x 2) (g))",
        "(f define)",
        "2",
    );
    check(
        "(define x 0) (define (f b d) (b (d x 1)) x)",
        "(map (lambda (d) (f begin d)) (list + define +))",
        "(0 1 0)",
    );
    check("(define (f b d) (b 1 (d x 1)) x)", "(f begin define)", "1");
}

#[test]
fn a_passed_definition_shadows_only_once_it_has_run() {
    check(
        "(define a 10) (define (f d) (d b a) (d a (+ a 1)) (list a b))",
        "(list (f define) a)",
        "((11 10) 10)",
    );
    check(
        "(define a 10) (define (f d) (d b 0) (set! a 20) (d a 1) a)",
        "(list (f define) a)",
        "(1 20)",
    );
    check(
        "(define (f d) (d (assert x) (+ x 1)) (assert 2))",
        "(f define)",
        "3",
    );
    check("(define (f d y) (d (do x) x) (do y))", "(f define 3)", "3");
    check(
        "(define x 'outer) (define (f d) (define (g) x) (d x 'inner) (list (g) x))",
        "(f define)",
        "(inner inner)",
    );
}

#[test]
fn the_rest_of_a_body_keeps_its_loops_and_procedures() {
    let looping = "(define (f d) (let loop ((i 0)) (d next (+ i 1)) (if (< i 3) (loop next) i)))";
    check(looping, "(f define)", "3");
    check(
        "(define (f d k) (define (g) k) (define (h) (g)) (d x 1) (+ x (h)))",
        "(f define 2)",
        "3",
    );
}

#[test]
fn a_macro_that_a_passed_definition_makes_keeps_the_variables_of_its_template() {
    check(
        "(define (f d n) (d m (syntax-rules () ((_ p q) (list q n p)))) (m (m 2 3) n))",
        "(f define 1)",
        "(1 1 (3 1 2))",
    );
}

#[test]
fn a_local_defmacro_defines_for_the_whole_body() {
    for (parameters, transformer) in [("", "`(define ,n ,v)"), ("keyword", "(list keyword n v)")] {
        let define = |body: &str| {
            format!(
                "(define x 'outer) (define (f {parameters}) (defmacro (def n v) {transformer}) {body})"
            )
        };
        let call = if parameters.is_empty() {
            "(f)"
        } else {
            "(f 'define)"
        };
        check(
            &define("(define (g) (list x y)) (def x 1) (def y 2) (g)"),
            call,
            "(1 2)",
        );
        check(
            &define("(define (g) x) (define before (g)) (def x 1) (list before (g))"),
            call,
            "(outer 1)",
        );
        check(
            &define("(define y 1) (define (g) y) (def y 2) (g)"),
            call,
            "2",
        );
        check(
            &define("(def a (lambda () (b))) (def b (lambda () 'b)) (a)"),
            call,
            "b",
        );
        check(&define("(def assert -) (assert 1)"), call, "-1");
        let literal = "(define-syntax pick (syntax-rules (from) ((_ from v) v))) (define (g) (pick from y)) (def y 2) (g)";
        check(&define(literal), call, "2");
    }
}

#[test]
fn a_local_defmacro_that_depends_on_more_is_expanded_each_time() {
    check(
        "(define n 1) (define (f) (defmacro (m) n) (m))",
        "(let ((a (f))) (set! n 2) (list a (f)))",
        "(1 2)",
    );
    check(
        "(define (h) 1) (define (f) (defmacro (m) (h)) (define (h) 2) (m))",
        "(f)",
        "2",
    );
    check(
        "(define (f) (defmacro (m) 1) (define a (m)) (defmacro (m) 2) (list a (m)))",
        "(f)",
        "(1 2)",
    );
    check(
        "(define (f) (defmacro (m) 1) (set! m (lambda () 2)) (m))",
        "(f)",
        "2",
    );
    check(
        "(define (f k) (defmacro (m) 'k) ((lambda (other) (other)) m))",
        "(f 4)",
        "4",
    );
    check(
        "(define (f n k) (let ((m (macro (lambda () (list '+ n 'k))))) (lambda () (m))))",
        "((f 1 2))",
        "3",
    );
    let redefined =
        "(define (h) 1) (define (f) (defmacro (m) (h)) (m)) (define a (f)) (set! h (lambda () 2))";
    check(redefined, "(list a (f))", "(1 2)");
}

#[test]
fn a_procedure_that_assigns_a_macro_sees_the_change() {
    check(
        "(define op and) (define (f) (list (op 1 2) (begin (set! op or) (op 1 2))))",
        "(f)",
        "(2 1)",
    );
    check(
        "(define op and) (define (f) (set! op list) (op 1 2))",
        "(f)",
        "(1 2)",
    );
    check(
        "(define op #f) (define c (let ((x 1)) (lambda () (op x 5) x))) (set! op set!)",
        "(c)",
        "5",
    );
}

#[test]
fn an_expansion_outlives_the_compiled_code_of_its_call() {
    let definitions = "(defmacro (counter) (let ((c (list 0))) `(begin (set-car! ',c (+ 1 (car ',c))) (car ',c))))
                       (define (g x) 0) (define (f m) (g (abs 1)) (m)) (define a (f counter)) (define (abs x) x)";
    check(definitions, "(list a (f counter))", "(1 2)");
}

#[test]
fn a_built_in_procedure_applies_a_macro_where_it_was_made() {
    check(
        "(define (h x) (* 2 x)) (defmacro (twice x) `(h ,x))",
        "(map twice '(1 2))",
        "(2 4)",
    );
    let library = "(define-library (m) (export both) (import (scheme base) (eva))
                     (begin (define (h x) (* 2 x)) (defmacro (both x) `(list (h ,x) (mine ,x)))))";
    for import in ["(import (m))", "(import (scheme base) (m))"] {
        let mut eva = builder(KeepScopes::Needed).build();
        eva.run(library).unwrap();
        let program =
            format!("{import} (define (h x) 'wrong) (define (mine x) (- x)) (map both '(1))");
        let mut script = match import {
            "(import (m))" => eva.open_text("top level", &program),
            _ => eva.open_bytes("program", program.into()),
        }
        .unwrap();
        let value = eva.finish(&mut script).unwrap();
        assert_eq!(eva.write(&value).unwrap(), "((2 -1))");
    }
    let choosing = "(list (map and '(1 #f) '(a b)) (map or '(#f 1) '(a b)) (map if '(#t #f) '(a b) '(c d))
                          (map when '(#t #f) '(a b)) (map unless '(#t #f) '(a b)) (map begin '(1) '((2))))";
    check(
        "",
        choosing,
        "((a #f) (a 1) (a d) (a #<void>) (#<void> b) ((2)))",
    );
}

#[test]
fn an_anaphoric_macro_works_in_a_template() {
    let macros = "(defmacro (aif c a b) `(let ((it ,c)) (if it ,a ,b)))
                  (define-syntax try (syntax-rules () ((_ c e) (aif c (aif (+ it e) it 0) 0))))";
    check(
        &format!("{macros} (define (f it) (list (try 2 1) (try 2 it)))"),
        "(f 100)",
        "(3 102)",
    );
    let hygienic = "(defmacro (swap! a b) `(let ((t ,a)) (set! ,a ,b) (set! ,b t)))
                    (define-syntax flip (syntax-rules () ((_ v) (let ((t 1)) (swap! t v) (list t v)))))";
    check(hygienic, "(let ((x 2)) (flip x))", "(2 1)");
    let library = "(define-library (m) (export try) (import (scheme base) (eva))
                     (begin (define (helper x) (+ x 1))
                            (defmacro (aif c a b) `(let ((it ,c)) (if it ,a ,b)))
                            (define-syntax try (syntax-rules () ((_ e) (aif e (helper it) 0))))))
                   (import (m)) (define (f it) (try 2)) (list (try 1) (f 100))";
    assert_eq!(
        whole(builder(KeepScopes::Needed), library).unwrap(),
        "(2 3)"
    );
}

#[test]
fn a_template_sees_what_a_procedural_macro_defines_for_it() {
    let macros = "(defmacro (def n e) `(define ,n ,e))
                  (define-syntax m (syntax-rules () ((_) (let () (define (f) x) (def x 1) (+ x (f))))))";
    check(macros, "(list (m) (let ((x 5)) (m)))", "(2 2)");
}

#[test]
fn code_that_runs_in_a_frame_has_local_macros_of_its_own() {
    let form = "(let ((v 1)) (define-syntax m (syntax-rules () ((_) (+ v z)))) (m))";
    check(
        "",
        &format!("(let ((z 2)) (eval '{form} (the-environment)))"),
        "3",
    );
    check(
        "",
        &format!("(let ((z 2) (op begin)) (apply op '({form})))"),
        "3",
    );
}

#[test]
fn a_macro_that_let_binds_defines_for_the_whole_body() {
    let body = "(let () (define (f) a) (d a 2) (list (f) a))";
    check(
        "",
        &format!("(let ((d (macro (lambda (n e) `(define ,n ,e)))) (a 1)) {body})"),
        "(2 2)",
    );
}

#[test]
fn a_lazy_program_can_shadow_a_built_in_procedure_with_a_passed_macro() {
    let program = "(define (f d a) (d list (syntax-rules () ((_ v) (set! v 9)))) (list a) a) (f define-syntax 1)";
    assert_eq!(
        whole(builder(KeepScopes::Needed).lazy(true), program).unwrap(),
        "9"
    );
}

#[test]
fn a_transformer_may_read_the_programs_data() {
    let picking = "(define debug (list 1)) (defmacro (pick) (if (pair? debug) 'set! 'list))
                   (define c (let ((x 3)) (lambda (m) (m x 2) x)))";
    check(picking, "(c (pick))", "2");
    let after_long_work = format!("(do ((i 0 (+ i 1))) ((= i 50000))) {picking}");
    check(&after_long_work, "(c (pick))", "2");
    let generated = "(define names (list 'get)) (defmacro (all) `(begin ,@(map (lambda (n) `(defmacro (,n) 'x)) names)))
                     (all) (define c (let ((x 1)) (lambda (m) (m))))";
    check_late(generated, "(c get)", "1", Late::Refuses("x"));
    let counting = "(define n (do ((i 0 (+ i 1))) ((= i 50000) 3)))
                    (defmacro (m) (do ((i 0 (+ i 1))) ((eqv? i n) i)))";
    check(counting, "(m)", "3");
}

#[test]
fn a_macro_may_become_a_value_only_in_an_expansion_at_run_time() {
    let late = Late::Refuses("x");
    check_late(
        "(defmacro (g) 'x) (define (f x) (let ((k (apply or '(#f g)))) (k)))",
        "(f 1)",
        "1",
        late,
    );
    let assigned = "(define (op a b) 0) (define c (let ((x 1)) (lambda () (op x 5) x))) (define (g s) (s op set!))";
    check_late(assigned, "(begin (g set!) (c))", "5", late);
}

#[test]
fn a_passed_macro_may_assign_a_global_in_the_middle_of_a_call() {
    let replacing =
        "(define (g) 'old) (define-syntax renew (syntax-rules () ((_) (set! g (lambda () 'new)))))";
    check(
        &format!("{replacing} (define (f s) (s) (g))"),
        "(f renew)",
        "new",
    );
    check(
        "(define op and) (define (f s) (s op or) (op 1 2))",
        "(f set!)",
        "1",
    );
}

#[test]
fn a_local_defmacro_is_expanded_once_with_its_body() {
    let counting = "(define uses (list 0))
                    (define (f) (defmacro (m) (set-car! uses (+ 1 (car uses))) (car uses)) (m))";
    check(counting, "(list (f) (f))", "(1 1)");
}

#[test]
fn a_definition_by_any_macro_is_the_bodys() {
    for definition in ["(d x 5)", "(apply d '(x 5))", "(a d '(x 5))"] {
        let body =
            format!("(define (get) x) (define before (get)) {definition} (list before (get) x)");
        let call = "(list (f define apply 1) x)";
        check(
            &format!("(define x 1) (define (f d a y) {body})"),
            call,
            "((1 5 5) 1)",
        );
        check(
            &format!("(define x 0) (define (f d a x) {body})"),
            call,
            "((1 5 5) 0)",
        );
    }
    check(
        "(define (f d) (define (get) max) (d max 5) (get))",
        "(f define)",
        "5",
    );
}

#[test]
fn a_name_that_is_built_from_a_string_is_refused_and_never_taken_for_a_global() {
    let start = "(define hidden 'global) (define name (string->symbol \"hidden\"))";
    for (rest, verb) in [
        (
            "(define (f m hidden) (m)) (f (macro (lambda () name)) 1)",
            "read",
        ),
        (
            "(define (f m hidden) (apply m (list name))) (f or 1)",
            "read",
        ),
        (
            "(define (f m) (define (get) hidden) (m) (get)) (f (macro (lambda () (list 'define name 1))))",
            "define",
        ),
    ] {
        let program = format!("{start} {rest}");
        for run in [whole, by_entries] {
            let error = run(builder(KeepScopes::Needed), &program).unwrap_err();
            assert_eq!(error.setting(), Some(Setting::KeepScopes), "{error}");
            assert!(
                error
                    .message()
                    .ends_with(&format!("{verb} the variable hidden")),
                "{error}"
            );
            assert_eq!(run(builder(KeepScopes::Always), &program).unwrap(), "1");
        }
    }
}

#[test]
fn a_procedure_is_compiled_again_when_a_later_source_quotes_its_variable() {
    let definitions = "(define (f m a b) (m)) (define first-try (f (macro (lambda () 'a)) 1 2))";
    check(
        definitions,
        "(list first-try (f (macro (lambda () 'b)) 1 2))",
        "(1 2)",
    );
}

#[test]
fn a_name_that_a_macro_quotes_counts_as_quoted() {
    let definitions = "(defmacro (define-getter name variable) `(defmacro (,name) ',variable))
                       (define-getter get k) (define kept (list get))
                       (define c (let ((k 3)) (lambda (m) (m))))";
    check(definitions, "(c get)", "3");
}

#[test]
fn a_late_definition_need_not_be_named_by_an_operand() {
    let body = "(defmacro (def) `(define x ,n)) (define (g) x) (def) (g)";
    check(&format!("(define x 0) (define (f n) {body})"), "(f 1)", "1");
    check(&format!("(define (f n x) {body})"), "(f 1 0)", "1");
    let keyword = "(define (f n) (defmacro (def) `(define-syntax z (syntax-rules () ((_) ,n)))) (define (g) (z)) (def) (g))";
    check(keyword, "(f 1)", "1");
    let definers = "(define (y) 'outer) (defmacro (d1) '(define (a) (y))) (defmacro (d2) '(define (y) 'inner))";
    check(
        &format!("{definers} (define (f d e) (d) (e) (a))"),
        "(f d1 d2)",
        "inner",
    );
}

#[test]
fn a_lazy_closure_can_use_a_later_macro() {
    let program = "(define c (let ((n 0)) (lambda () (inc! n) n))) (defmacro (inc! v) `(set! ,v (+ ,v 1))) (c)";
    assert_eq!(
        whole(builder(KeepScopes::Needed).lazy(true), program).unwrap(),
        "1"
    );
}

#[test]
fn computed_code_may_use_any_quoted_macro_as_a_value() {
    let start = "(define c (let ((secret 7)) (lambda (m) (m)))) (defmacro (peek) 'secret)
                 (define table (list 'or))
                 (do ((i 0 (+ i 1))) ((= i 100000)))";
    for rest in [
        "(set-car! table 'peek) (defmacro (pick) (car table)) (c (pick))",
        "(define later '(peek)) (defmacro (pick) (car later)) (c (pick))",
        "(define (f n) (defmacro (pick) n) (c (pick))) (f 'peek)",
        "(define (f n) (defmacro (pick) (if n 'peek 'or)) (c (pick))) (f #t)",
        "(c (apply or '(peek)))",
        "(define (f m l) (apply m l)) (c (f or '(peek)))",
        "(defmacro (name x) 'peek) (c (car (map name '(1))))",
        "(c (apply begin '((macro (lambda () 'secret)))))",
    ] {
        let got = whole(builder(KeepScopes::Needed), &format!("{start} {rest}"));
        assert_eq!(
            got.map_err(|error| error.to_string()).as_deref(),
            Ok("7"),
            "{rest}"
        );
    }
}

#[test]
fn a_variable_that_a_local_macro_has_captured_is_still_kept_by_its_name() {
    check(
        "(define early (list - (macro (lambda () '(- 1 2)))))
         (define (f d m v) (let () (d v (syntax-rules () ((_ q) (- q)))) (v (m))))",
        "(f define (cadr early) 1)",
        "1",
    );
}

#[test]
fn an_earlier_procedure_of_a_template_sees_a_passed_definition() {
    check(
        "(define x 'outer) (defmacro (def n e) `(define ,n ,e)) (list def)
         (define-syntax t (syntax-rules () ((_ d) (let () (define (get) x) (d x 'inner) (get)))))
         (define (f d) (t d))",
        "(f def)",
        "inner",
    );
}

#[test]
fn an_earlier_procedure_of_an_old_closure_sees_a_passed_definition() {
    check(
        "(define c (let ((a 1)) (lambda (d) (define (get) a) (d a 5) (get))))",
        "(c define)",
        "5",
    );
}

#[test]
fn an_earlier_procedure_never_misses_a_definition_whose_name_only_a_macro_gives_it() {
    let macros = "(define x 'global) (defmacro (get-x) 'x) (defmacro (set-x) '(set! x 1))
                  (defmacro (define-x) '(define x 'local))";
    let run = |body: &str| {
        let program = format!("{macros} (define (f d m) {body}) (f define-x get-x)");
        whole(builder(KeepScopes::Needed), &program).map_err(|error| error.message().to_owned())
    };
    for body in [
        "(define (get) (get-x)) (d) (get)",
        "(define (get) (m)) (d) (get)",
        "(define (get) (m)) (get) (d) (get)",
        "(define (put) (set-x)) (d) (put)",
        "(define get (let ((y 1)) (lambda () (lambda () (m))))) (d) ((get))",
    ] {
        let refusal = run(body).unwrap_err();
        assert!(
            refusal.ends_with("a definition of its own for x"),
            "{body}: {refusal}"
        );
    }
    for (body, expected) in [
        ("(define x #f) (define (get) (m)) (d) (get)", "local"),
        ("(define (other) 1) (d) (define (get) (m)) (get)", "local"),
        (
            "(define before (m)) (d) (list before (m))",
            "(global local)",
        ),
        ("(define (get x) (m)) (d) (get 'own)", "own"),
    ] {
        assert_eq!(run(body).as_deref(), Ok(expected), "{body}");
    }
}

#[test]
fn apply_keeps_quoted_names_when_it_is_passed_as_a_value() {
    check(
        "(define (f call m) (let ((u 5)) (call m '(1 u))))",
        "(f apply and)",
        "5",
    );
}

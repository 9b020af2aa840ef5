//! What the library gives a REPL so that its answers do not mislead: hints, previews, sources and expansions.

use eva::{Error, Runtime, Value, tooling};

fn hint(text: &str) -> Option<String> {
    Runtime::new()
        .run(text)
        .unwrap_err()
        .hint()
        .map(String::from)
}

#[test]
fn a_redefined_record_type_is_named_as_the_cause() {
    let point = "(define-record-type <point> (point x) point? (x px set-px!))";
    let older = "the type point was redefined at <text>:2:1, and this record was made before that";
    for (text, expected) in [
        (
            format!("{point} (define p (point 1))\n{point} (px p)"),
            Some(older),
        ),
        (
            format!("{point} (define p (point 1))\n{point} (define (f) (set-px! p 2)) (f)"),
            Some(older),
        ),
        (
            format!("{point} (define get px)\n{point} (get (point 1))"),
            Some(
                "the type point was redefined at <text>:2:1, and this procedure is from before that",
            ),
        ),
        (
            format!("(define (kit) {point} (cons px (point 1))) ((car (kit)) (cdr (kit)))"),
            Some(
                "two types are called point: it was redefined, or its define-record-type has run twice",
            ),
        ),
        (
            format!("{point} (define-record-type q (q) q?) (px (q))"),
            None,
        ),
        (format!("{point} (car (point 1))"), None),
    ] {
        assert_eq!(hint(&text).as_deref(), expected, "{text}");
    }
}

#[test]
fn a_redefined_built_in_name_is_named_as_the_cause() {
    for text in [
        "(define list '(1))\n(list 1 2)",
        "(define list '(1))\n(define (f) (car (list 1 2))) (define (g) (+ 1 (f))) (g)",
        "(define list '(1))\n(map list '(1 2))",
        "(define (list a) a)\n(list 1 2)",
        "(define (list a) a)\n(map list '(1) '(2))",
    ] {
        let expected = "list is no longer the built-in one: it was redefined at <text>:2:3";
        assert_eq!(hint(&format!("'é\n1 {text}")).unwrap(), expected, "{text}");
    }
    assert_eq!(
        hint("(set! list 1) (list 2)").unwrap(),
        "list is no longer the built-in one: it was redefined"
    );
    for (text, column) in [
        ("(define (f list) (list 1)) (f 2)", 1),
        ("(define (f list) (list 1)) (define (g) (+ 1 (f 2))) (g)", 1),
        ("(car (let ((list 1)) (map list '(2))))", 6),
    ] {
        let expected = format!(
            "list is a local variable here, bound at <text>:1:{column}, which hides the built-in one"
        );
        assert_eq!(hint(text).unwrap(), expected, "{text}");
    }
}

#[test]
fn a_redefinition_that_is_not_the_cause_is_not_mentioned() {
    for text in [
        "(define items 1) (items 2)",
        "(define list 1) (car list)",
        "(define list 1) (list-tail list)",
        "(define (square x) x) (square 1 2)",
        "(define (filter a b) a) (filter 1)",
        "(define (f list) (vector-ref list 0)) (f 1)",
        "(apply 1 '())",
    ] {
        assert_eq!(hint(text), None, "{text}");
    }
}

fn preview(text: &str, width: usize) -> String {
    let mut eva = Runtime::new();
    let value = eva.run(text).unwrap();
    eva.preview(&value, width).unwrap()
}

#[test]
fn a_preview_abbreviates_only_what_reads_back_the_same() {
    for text in [
        "'a",
        "`(a ,b ,@(c 'd))",
        "(quote)",
        "(quote a b)",
        "(quote . a)",
        "(a quote b)",
        ", @a",
        "#0='#0#",
        "(quote . #0=(#0#))",
    ] {
        assert_eq!(
            preview(&format!("(read (open-input-string {text:?}))"), 80),
            text
        );
    }
}

#[test]
fn a_preview_shows_the_first_entries_of_a_table() {
    let table = |entries: &str| {
        format!(
            "(define t (make-hash-table)) (for-each (lambda (e) (hash-table-set! t (car e) (cdr e))) {entries}) t"
        )
    };
    assert_eq!(preview(&table("'()"), 80), "#<hash-table size: 0>");
    let two = table("'((a . 1) (\"b\" 2 3))");
    assert_eq!(
        preview(&two, 80),
        "#<hash-table size: 2 (a . 1) (\"b\" . (2 3))>"
    );
    assert_eq!(
        preview(&two, 30),
        "#<hash-table size: 2\n  (a . 1)\n  (\"b\" . (2 3))>"
    );
    let many = preview(&table("(map cons (iota 500) (iota 500))"), 200);
    assert!(many.starts_with("#<hash-table size: 500 (0 . 0) ") && many.ends_with(" (9 . 9) ...>"));
    assert_eq!(
        preview(&table("`((self ,t))"), 80),
        "#0=#<hash-table size: 1 (self . (#0#))>"
    );
    assert_eq!(
        preview(&table("`((ring . ,(circular-list 1)))"), 80),
        "#<hash-table size: 1 (ring . #0=(1 . #0#))>"
    );
}

#[test]
fn a_value_fits_its_room_and_every_branch_is_cut_alike() {
    let mut eva = Runtime::new();
    let tree = "(let grow ((n 40)) (if (= n 0) 'leaf (let ((x (grow (- n 1)))) (vector x x))))";
    let tree = eva.run(tree).unwrap();
    let fitted = tooling::fit(&mut eva, &tree, 40, 1).unwrap();
    assert_eq!(fitted.text, "#(#(#(...) #(...)) #(#(...) #(...)))");
    for huge in [
        "(iota 100000)",
        "(make-string 100000 #\\あ)",
        "(make-bytevector 100000)",
        "(expt 7 5000)",
        "(fold (lambda (i x) (list x i)) 0 (iota 100000))",
        "(fold (lambda (i x) (list 'quote x)) 0 (iota 100000))",
        "(alist->hash-table (map (lambda (i) (cons i (iota 500))) (iota 500)))",
    ] {
        let value = eva.run(huge).unwrap();
        for (width, height) in [(80, 21), (20, 3), (1, 1)] {
            let fitted = tooling::fit(&mut eva, &value, width, height).unwrap();
            let rows = fitted
                .text
                .lines()
                .map(|line| line.chars().count().div_ceil(width.max(3)));
            assert!(fitted.is_cut && fitted.text.contains("..."), "{huge}");
            assert!(rows.sum::<usize>() <= height, "{huge}: {}", fitted.text);
        }
    }
}

#[test]
fn the_source_of_what_eva_defines_in_scheme_is_one_whole_form() {
    let mut eva = Runtime::new();
    eva.run("(import (prefix (srfi 133) v:))").unwrap();
    for (name, start, origin) in [
        ("filter", "(define (filter ", "the prelude"),
        ("v:vector-index", "(define (vector-index ", "(srfi 133)"),
        ("and-let*", "(define-syntax and-let*", "(srfi 2)"),
    ] {
        let source = tooling::source(&mut eva, name).unwrap();
        assert_eq!(source.origin, origin);
        assert!(source.text.starts_with(start) && !Runtime::is_unfinished(&source.text));
        assert!(
            source.text.lines().nth(1).unwrap().starts_with("  ("),
            "{}",
            source.text
        );
    }
}

#[test]
fn nested_ellipses_name_their_own_limit() {
    let pattern = "(".repeat(300) + "a" + &" ...)".repeat(300);
    let error = Runtime::new()
        .run(&format!("(syntax-rules () ((_ {pattern}) 1))"))
        .unwrap_err();
    assert_eq!(
        error.message(),
        "syntax-rules: ellipses are nested more than 256 levels deep"
    );
}

const MACROS: &str = "
(define-syntax swap! (syntax-rules () ((_ a b) (let ((tmp a)) (set! a b) (set! b tmp)))))
(define-syntax either (syntax-rules () ((_ e) e) ((_ e r ...) (let ((t e)) (if t t (either r ...))))))
(define-syntax named (syntax-rules () ((_ e) (let ((n e)) `(n ,n 'n #(n ,n) . ,n)))))
(define-syntax checked (syntax-rules () ((_ e) (list e 'e))))
(define-syntax counter (syntax-rules () ((_ f) (begin (define n 0) (define (f . rest) (cons n rest))))))
(define-syntax via (syntax-rules () ((_ e) (bind tmp (list tmp e)))))
(define-syntax faulty (syntax-rules () ((_) (list (swap!) (fails)))))
(defmacro (bind name body) `(let ((,name 1)) ,body))
(defmacro (fails) (car '()))
(defmacro (again) '(again))";

fn expanded(expander: fn(&mut Runtime, &Value) -> Result<Value, Error>, text: &str) -> String {
    let mut eva = Runtime::new();
    eva.run(MACROS).unwrap();
    let form = eva.run(&format!("'{text}")).unwrap();
    let names = eva.bound_names();
    let expansion = expander(&mut eva, &form);
    assert_eq!(eva.bound_names(), names);
    expansion.map_or_else(
        |error| error.message().into(),
        |form| eva.preview(&form, 999).unwrap(),
    )
}

#[test]
fn an_expansion_goes_all_the_way_down_and_keeps_renamed_names_apart() {
    for (text, expected) in [
        (
            "(swap! tmp y)",
            "(let ((tmp.1 tmp)) (set! tmp y) (set! y tmp.1))",
        ),
        (
            "(swap! tmp.1 y)",
            "(let ((tmp.2 tmp.1)) (set! tmp.1 y) (set! y tmp.2))",
        ),
        (
            "(either 1 2 t)",
            "(let ((t.1 1)) (if t.1 t.1 (let ((t.2 2)) (if t.2 t.2 t))))",
        ),
        (
            "(define (f x) (cond ((either x) (bind y y))))",
            "(define (f x) (cond (x (let ((y 1)) y))))",
        ),
        (
            "(lambda (if) (either if 2))",
            "(lambda (if) (let ((t.1 if)) (if.1 t.1 t.1 2)))",
        ),
        (
            "(lambda (either) (either 1))",
            "(lambda (either) (either 1))",
        ),
        (
            "(let-syntax ((m (syntax-rules () ((_) 1)))) (m))",
            "(let-syntax ((m (syntax-rules () ((_) 1)))) 1)",
        ),
        ("(checked (either 1))", "(list 1 '(either 1))"),
        (
            "(named `((either 1) ,(either 2)))",
            "(let ((n.1 `((either 1) ,2))) `(n ,n.1 'n #(n ,n.1) unquote n.1))",
        ),
        (
            "(counter next)",
            "(begin (define n.1 0) (define (next . rest.1) (cons n.1 rest.1)))",
        ),
        ("(again)", "(again)"),
        ("(import (srfi 8))", "(import (srfi 8))"),
        ("x", "x"),
        ("(list '#0=(1 . #0#))", "(list '#0=(1 . #0#))"),
        (
            "(list (fails))",
            "car: argument 1 must be a pair, but got ()",
        ),
        (
            "(list (swap!))",
            "swap!: bad syntax: no rule matches (swap!)",
        ),
    ] {
        assert_eq!(expanded(tooling::expand, text), expected, "{text}");
    }
}

#[test]
fn one_step_expands_only_the_form_itself() {
    for (text, expected) in [
        (
            "(either t (either 2))",
            "(let ((t.1 t)) (if t.1 t.1 (either (either 2))))",
        ),
        ("(bind x (either 1))", "(let ((x 1)) (either 1))"),
        ("(via tmp)", "(bind tmp.1 (list tmp.1 tmp))"),
        ("(faulty)", "(list (swap!) (fails))"),
        ("(list (fails))", "(list (fails))"),
        ("(fails)", "car: argument 1 must be a pair, but got ()"),
    ] {
        assert_eq!(expanded(tooling::expand_once, text), expected, "{text}");
    }
}

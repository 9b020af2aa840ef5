//! Definitions, references, symbols and renaming.

use serde_json::json;

use super::client::{CURSOR, Client};
use super::range;

/// Checks a renaming of `x`, in a text where `X` stands for each `x` that must change.
#[track_caller]
fn check_rename(text: &str) {
    let renamed = Client::with(&text.replace('X', "x")).rename("new");
    assert_eq!(
        renamed,
        Ok(vec![text.replace(CURSOR, "").replace('X', "new")])
    );
}

#[test]
fn renaming_respects_each_binding_form() {
    for text in [
        "(define ¦X 1) (define (f x) x) (let ((x X)) x) (set! X 'x) `(x ,X) (case X ((x) 1))",
        "(let* ((x 1) (X x) (y ¦X) (x X)) x)",
        "(define x 1) (let X ((a x)) (¦X a))",
        "(do ((X 0 (+ X 1)) (y x)) (¦X) X)",
        "(define (f a . X) ¦X) (lambda x x)",
        "(let-values (((a . X) (values x))) ¦X)",
        "(define (x) 1) (define (f) (g X) (define (g a) (X)) (define (¦X) 1) 2)",
        "(letrec ((a (lambda () X)) (X 1)) ¦X) (define x 1)",
        "(define-record-type p (make x) p? (x p-x)) (define X 1) (make ¦X)",
        "(define-record-type p (make a) p? (a X)) (¦X (make 1))",
        "(define-values (a X) (values 1 2)) (guard (x (#t x)) (list ¦X))",
        "(let-syntax ((X (syntax-rules () ((_) 1)))) (¦X)) (define x 1)",
    ] {
        check_rename(text);
    }
}

#[test]
fn renaming_respects_hygiene() {
    let swap =
        "(define-syntax swap! (syntax-rules () ((_ a b) (let ((x a)) (set! a b) (set! b x)))))";
    check_rename(&format!("{swap} (define X 1) (define y 2) (swap! ¦X y)"));
    check_rename(&format!(
        "{} (define x 1) (define y 2) (swap! x y)",
        swap.replace("(x", "(¦X").replace("b x", "b X")
    ));
    for text in [
        "(define (¦X) 1) (define-syntax m (syntax-rules () ((_) (list (X) 'x)))) (let ((x 2)) (m) x)",
        "(define (¦X) 1) (define-syntax unused (syntax-rules () ((_) (X)) ((_ x) (x))))",
        "(define x 1) (define-syntax m (syntax-rules () ((_ X) (list ¦X 'X)))) (m x)",
        "(define-syntax for (syntax-rules (in) ((_ v in l e) (map (lambda (v) e) l)))) (define x 1) (for X in '(x) (+ ¦X 1))",
        "(defmacro (with name e) `(let ((,name 1)) ,e)) (define x 1) (with X (+ ¦X 1))",
    ] {
        check_rename(text);
    }
}

#[test]
fn a_renaming_that_could_change_the_meaning_is_refused() {
    for (text, reason) in [
        ("(define (f ¦x) (let ((new 1)) (+ x new)))", "clash"),
        ("(define (¦f) 1) (define (new) 2)", "clash"),
        ("(¦car 1)", "not defined in this program"),
        (
            "(define ¦n 1) (defmacro (m) (string->symbol \"n\")) (m)",
            "supplies the name",
        ),
        (
            "(define ¦x 1) (define-syntax m (syntax-rules () ((_ a b) (let ((a b)) a)))) (m x x)",
            "more than one meaning",
        ),
        ("(define ¦x 1) (list x #\\bad)", "cannot be read"),
    ] {
        let refusal = Client::with(text).rename("new").unwrap_err();
        assert!(refusal.contains(reason), "{text}: {refusal}");
    }
    assert!(Client::with("(define ¦x 1)").rename("a b").is_err());
}

const FILES: [(&str, &str); 5] = [
    ("lib/body.scm", "(define (X) 1)"),
    (
        "lib/x.sld",
        "(define-library (lib x) (import (scheme base)) (export X (rename X max)) (include \"body.scm\"))",
    ),
    (
        "main.scm",
        "(import (prefix (only (lib x) X max) p:) (rename (lib x) (X ox))) (p:X) (p:max) (ox)",
    ),
    ("part.scm", "(X)"),
    ("script.scm", "1 (import (lib x)) (load \"part.scm\") (X)"),
];

fn workspace() -> Client {
    let files = FILES.map(|(name, text)| (name, text.replace('X', "x")));
    let mut files = Vec::from_iter(files.iter().map(|(name, text)| (*name, text.as_str())));
    files.push(("unrelated.scm", "(define (x) 2) (x)"));
    Client::start(&files)
}

#[test]
fn a_binding_is_followed_across_import_include_and_load() {
    let mut client = workspace();
    client.open("part.scm", "(¦x)");
    let found = client.ask("definition", json!({})).unwrap();
    assert_eq!(
        found,
        json!([{ "uri": client.uri("lib/body.scm"), "range": range(0, 9, 10) }])
    );
    let found = client.ask(
        "references",
        json!({ "context": { "includeDeclaration": false } }),
    );
    assert_eq!(found.unwrap().as_array().unwrap().len(), 12);
    assert_eq!(
        client.rename("new").unwrap(),
        FILES.map(|(_, text)| text.replace('X', "new"))
    );
}

#[test]
fn the_symbols_of_a_half_typed_file_are_listed() {
    let text =
        "(define (f x)\n  (let ((y\n\n(define v 1)\n(define-record-type p (make a) p? (a p-a))";
    let symbols = Client::with(text).ask("documentSymbol", json!({})).unwrap();
    let names = Vec::from_iter(symbols.as_array().unwrap().iter().map(|it| &it["name"]));
    assert_eq!(names, ["f", "v", "p", "make", "p?", "p-a"]);
    assert_eq!(symbols[1]["range"], range(3, 0, 12));
}

//! Checking a program without running it.

use std::fs;
use std::path::{Path, PathBuf};

use eva::{Runtime, tooling};

/// Checks the first of `files`, and gives each fault as its file, its line and its message.
fn faults_among(files: &[(&str, &str)]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let faults = faults_of(&folder.path().join(files[0].0));
    let entries = fs::read_dir(folder.path()).unwrap();
    assert_eq!(entries.count(), files.len(), "the check has made a file");
    faults
}

fn faults_of(path: &Path) -> Vec<String> {
    let builder = Runtime::builder().allow_files(true).allow_exit(true);
    let mut eva = builder.max_steps(5_000_000).build();
    let script = eva.open_file(path).unwrap();
    let faults = tooling::check(&mut eva, &[&script]).unwrap();
    let shown = faults.iter().map(|fault| {
        let place = fault.location().unwrap();
        let file = Path::new(&place.source).file_stem().unwrap();
        format!("{}:{}: {}", file.display(), place.line, fault.message())
    });
    shown.collect()
}

#[track_caller]
fn assert_faults(faults: &[String], expected: &[&str]) {
    let mut pairs = faults.iter().zip(expected);
    let agree = pairs.all(|(fault, start)| fault.starts_with(start));
    assert!(agree && faults.len() == expected.len(), "{faults:#?}");
}

#[track_caller]
fn check(program: &str, expected: &[&str]) {
    assert_faults(&faults_among(&[("main.scm", program)]), expected);
}

#[test]
fn a_call_that_a_template_makes_may_fail_on_purpose() {
    check(
        "(define-syntax least (syntax-rules () ((_ items) (if (null? items) (min) (apply min items)))))
         (least '(1 2))
         (least (car))",
        &["main:3: car: expected 1 argument"],
    );
}

#[test]
fn every_fault_of_a_form_is_found() {
    check(
        "(define (f x)
           (if)
           (later (let ((a)) a))
           (set! nowhere
                 (typo x)))
         (define)
         (define (later x) (lambda (1) x))",
        &[
            "main:2: if: bad syntax",
            "main:3: let: bad syntax",
            "main:4: unbound variable: nowhere",
            "main:5: unbound variable: typo",
            "main:6: define: bad syntax",
            "main:7: ",
        ],
    );
}

#[test]
fn counts_are_checked_for_each_kind_of_known_procedure() {
    check(
        "(define (f) (define (local a) a) (local))
         (let loop ((i 0)) (loop))
         (map)
         (define-record-type point (make-point x) point? (x point-x)) (make-point)
         (define either (case-lambda ((a) a) ((a b c . d) a))) (either 1 2)
         ((lambda (x) x))
         (defmacro (one x) x) (define (g) (one))",
        &[
            "main:1: local: expected 1 argument, but got 0",
            "main:2: loop: expected 1 argument, but got 0",
            "main:3: map: expected",
            "main:4: make-point: expected 1 argument, but got 0",
            "main:5: either: expected 1 or at least 3 arguments, but got 2",
            "main:6: #<procedure>: expected 1 argument, but got 0",
            "main:7: one: expected 1 argument, but got 0",
        ],
    );
}

#[test]
fn what_cannot_be_known_is_no_fault() {
    for program in [
        "(define (use m) (m (lambda) unknown) unknown)",
        "(define (f) 1) (define (g) (f 1)) (set! f list)",
        "(define (f) 1) (f) (define (f x) x) (f 1)",
        "(list 1 2) (define (list) 0) (list)",
        "(define (f) (later (if) x)) (defmacro (later a b) 1)",
        "(define (f) (time 1 2)) (define g (let () (lambda () (time)))) (define (time . a) a)",
        "(eval '(define made 1)) made",
        "(apply define '(made 1)) made",
        "(load (string-append \"a\" \"b\")) made",
        "(define m (car (list define))) (m made 1) made",
        "(define (f) (defmacro (def n) `(define ,n ,(f))) (def made) made)",
        "(define (f x) (cond ((assq x '()) => cdr) (else (do () (#t)))))",
    ] {
        check(program, &[]);
    }
}

#[test]
fn only_what_a_transformer_needs_is_run() {
    check(
        "(define names (list 'made 'too)) (define first-name (car names))
         (define endless (let spin () (spin)))
         (defmacro (define-first) `(define ,first-name 1))
         (define-first)
         (list made other)
         (with-output-to-file \"out\" newline) (exit 3)",
        &["main:5: unbound variable: other"],
    );
    check(
        "(define table (make-hash-table)) (hash-table-set! table 'a 'made)
         (defmacro (define-entry key) `(define ,(hash-table-ref table key) 1))
         (define-entry a) made",
        &[],
    );
}

#[test]
fn a_transformer_is_sandboxed_and_limited() {
    let program = "(defmacro (m) (with-output-to-file \"out\" newline)) (m)";
    check(program, &[]);
    check("(defmacro (m) (let spin () (spin))) (m) made", &[]);
    check("(defmacro (m) (car 1)) (m)", &["main:1: car: "]);
}

#[test]
fn a_transformer_is_not_believed_if_a_skipped_call_could_change_it() {
    let define_all = "(defmacro (define-all) `(begin ,@(map (lambda (n) `(define ,n 1)) (names))))";
    for state in [
        "(define all '()) (define (names) all) (define (add! n) (set! all (cons n all))) (add! 'made)",
        "(define all (list 'a)) (define (names) all) (set-car! all 'made)",
        "(define all (list 'a)) (define same all) (define (names) same) (set-car! all 'made)",
        "(define names (let ((all '())) (lambda more (set! all (append more all)) all))) (names 'made)",
    ] {
        check(&format!("{state} {define_all} (define-all) made"), &[]);
        check(
            &format!("{state} {define_all} (define (f) (define-all) made)"),
            &[],
        );
    }
    check(
        "(define count 0) (display 1) (defmacro (next) (set! count (+ count 1)) count) (next) typo",
        &["main:1: unbound variable: typo"],
    );
}

#[test]
fn a_renaming_transformer_gets_the_definitions_that_it_needs() {
    check(
        "(define names (list 'made))
         (define-syntax m (er-macro-transformer (lambda (f r c) (list (r 'define) (car names) 1))))
         (m) made typo",
        &["main:3: unbound variable: typo"],
    );
}

#[test]
fn a_procedure_that_unseen_code_may_replace_takes_any_arguments() {
    for program in [
        "(define (f x) x) (if (file-exists? \"a\") (load \"a\")) (f)",
        "(define (f x) x) (eval '(define (f) 1)) (f)",
        "(define (f x) x) (define (replace how) (how f list)) (replace set!) (f)",
    ] {
        check(program, &[]);
    }
}

#[test]
fn a_library_may_export_what_a_skipped_definition_makes() {
    let library =
        "(define-library (a) (import (scheme base)) (export x) (begin (define x (list 1))))";
    let program = format!("{library} (import (prefix (a) a:))\na:x a:y");
    check(&program, &["main:2: unbound variable: a:y"]);
    check(
        &library.replace("define x", "define y"),
        &["main:1: define-library: (a) exports"],
    );
}

#[test]
fn a_check_goes_on_after_text_that_cannot_be_read() {
    let unclosed = "(define (f x)\n  (let ((y (g\n\n(define (g) (f 1) typo)";
    check(unclosed, &["main:1: ", "main:4: unbound variable: typo"]);
    check(
        "(list 1))\ntypo",
        &["main:1: ", "main:2: unbound variable: typo"],
    );
    check(
        "(define a #\\bad)\n(if)\na",
        &["main:1: ", "main:2: if: bad syntax"],
    );
    check(
        "(define-library (a) (import (scheme base)) (export f g)
           (begin
             (define (f) (if
             (define (g) typo)))",
        &["main:1: ", "main:4: unbound variable: typo"],
    );
}

#[test]
fn imports_includes_and_loads_are_followed() {
    let faults = faults_among(&[
        (
            "main.scm",
            "(load \"more.scm\") (import (mine))\n(loaded 1) (exported 1) (included 1)",
        ),
        (
            "more.scm",
            "(define (loaded) (include \"part.scm\") a) (include \"top.scm\")",
        ),
        ("part.scm", "(list b)"),
        ("top.scm", "(define (included x) x)"),
        (
            "mine.sld",
            "(define-library (mine) (import (scheme base)) (export exported) (begin (define (exported x) (display x))))",
        ),
    ]);
    let expected = [
        "main:2: loaded: expected 0 arguments",
        "mine:1: unbound variable: display",
        "more:1: unbound variable: a",
        "part:1: unbound variable: b",
    ];
    assert_faults(&faults, &expected);
}

#[test]
fn code_that_cannot_be_read_is_one_fault() {
    check("(import (scheme base) (missing))\n(from-it)", &["main:1: "]);
    check("(define (f) (g))\n(define (g)", &["main:2: "]);
}

#[test]
fn the_names_of_the_host_are_bound() {
    let mut eva = Runtime::new();
    eva.define_procedure("beep", || ()).unwrap();
    let script = eva.open_text("text", "(beep) (boop)").unwrap();
    let faults = tooling::check(&mut eva, &[&script]).unwrap();
    assert_eq!(
        Vec::from_iter(faults.iter().map(|fault| fault.message())),
        ["unbound variable: boop"]
    );
}

#[test]
fn the_examples_and_benchmarks_have_no_faults() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut pending: Vec<PathBuf> = vec![root.join("examples"), root.join("benches")];
    let mut count = 0;
    while let Some(path) = pending.pop() {
        // The prologues are for other Schemes.
        if path.is_dir() && !path.ends_with("prologues") {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "scm") {
            assert_faults(&faults_of(&path), &[]);
            count += 1;
        }
    }
    assert!(count > 20);
}

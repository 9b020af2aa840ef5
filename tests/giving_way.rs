//! A name or a library that was not released gives way to a program's own.

use std::collections::BTreeSet;
use std::fs;

use eva::{Runtime, tooling};

fn released_names() -> BTreeSet<&'static str> {
    let lines = include_str!("released/top-level.txt").lines().skip(1);
    lines.flat_map(str::split_whitespace).collect()
}

/// Runs `program` once for each top-level name that was not released, with that name in place of
/// `NAME`. It must give the symbol `own`.
fn check_each_new_name(program: &str) {
    let released = released_names();
    let mut names = Runtime::new().bound_names();
    names.retain(|name| !released.contains(name.as_str()));
    // A name that nothing binds shows what the others must do.
    names.push("never-bound".into());
    for name in names {
        let mut eva = Runtime::new();
        let result = eva.run(&program.replace("NAME", &name));
        let result = result.unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(eva.write(&result).unwrap(), "own", "{name}");
    }
}

#[test]
fn a_new_name_is_no_outer_binding_for_a_recursive_let() {
    check_each_new_name("(let ((NAME (lambda (n) (if (= n 0) 'own (NAME (- n 1)))))) (NAME 2))");
}

#[test]
fn a_released_name_is_an_outer_binding_for_a_recursive_let() {
    for name in released_names() {
        let program = format!(
            "(define outer {name})
             ((lambda (same?) (same? outer ((the-let (({name} (the-lambda () {name}))) {name})))) eq?)"
        );
        let mut eva = Runtime::new();
        eva.run("(define-syntax the-let let) (define-syntax the-lambda lambda)")
            .unwrap();
        assert!(eva.eval::<bool>(&program).unwrap(), "{name}");
    }
}

#[test]
fn a_procedure_calls_a_later_definition_of_a_new_name() {
    check_each_new_name("(define (early) (NAME 1)) (define (NAME x) 'own) (early)");
}

#[test]
fn a_closure_calls_a_later_definition_of_a_new_name() {
    check_each_new_name(
        "(define early (let ((n 'own)) (lambda () (NAME n n)))) (define (NAME x y) y) (early)",
    );
}

#[test]
fn a_closure_uses_a_later_macro_with_a_new_name() {
    check_each_new_name(
        "(define early (let ((n 'own)) (lambda () (NAME n (car '())))))
         (define-syntax NAME (syntax-rules () ((_ used unused) used)))
         (early)",
    );
}

#[test]
fn a_new_name_matches_the_literal_of_a_library_that_binds_it() {
    check_each_new_name(
        "(define-library (mine)
           (import (scheme base))
           (export which)
           (begin (define NAME 1)
                  (define-syntax which (syntax-rules (NAME) ((_ NAME) 'own) ((_ x) 'other)))))
         (import (mine))
         (which NAME)",
    );
}

#[test]
fn just_the_libraries_that_were_not_released_give_way_to_a_file() {
    let entries = tooling::reference().iter();
    let libraries: BTreeSet<_> = entries.flat_map(|entry| &entry.libraries).collect();
    for &library in libraries.into_iter().chain([&"(scheme list)"]) {
        let folder = tempfile::tempdir().unwrap();
        let stem = library.trim_matches(['(', ')']).replace(' ', "/");
        let file = folder.path().join(format!("{stem}.sld"));
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        let definition =
            format!("(define-library {library} (import (srfi 1)) (export (rename car mine)))");
        fs::write(file, definition).unwrap();
        let builder = Runtime::builder().allow_files(true);
        let mut eva = builder.library_path(folder.path()).build();
        eva.run(&format!("(import {library})")).unwrap();
        let mut released = include_str!("released/exports.txt").lines();
        assert_eq!(
            eva.run("mine").is_err(),
            released.any(|line| line == library),
            "{library}"
        );
    }
}

#[test]
fn a_file_that_defines_no_such_library_leaves_the_built_in_one() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("scheme")).unwrap();
    fs::write(folder.path().join("scheme/box.scm"), "(display 'exercise)").unwrap();
    let builder = Runtime::builder().allow_files(true);
    let mut eva = builder.library_path(folder.path()).build();
    let unboxed = eva.eval::<i64>("(import (scheme box)) (unbox (box 7))");
    assert_eq!(unboxed.unwrap(), 7);
}

#[test]
fn a_built_in_library_never_imports_a_programs_library() {
    let program = "(define-library (srfi 1) (export))
                   (import (srfi 151))
                   (list->bits '(#f #t))";
    assert_eq!(Runtime::new().eval::<i64>(program).unwrap(), 2);
}

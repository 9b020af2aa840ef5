//! Every built-in name and library is one that a program may define for itself.

use std::collections::BTreeSet;
use std::fs;

use eva::{Runtime, tooling};

/// Runs `program` for each top-level name that it does not use itself, with that name in place of
/// `NAME`. It must give the symbol `own`.
fn check_each_name(program: &str) {
    let mut names = Runtime::new().bound_names();
    let used: Vec<_> = program.split(['(', ')', ' ', '\n']).collect();
    names.retain(|name| name != "quote" && !used.contains(&name.as_str()));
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
fn a_procedure_calls_a_later_definition() {
    check_each_name("(define (early) (NAME 1)) (define (NAME x) 'own) (early)");
}

#[test]
fn a_procedure_calls_what_a_later_source_defines_in_place_of_a_macro_that_r7rs_lacks() {
    for name in ["match", "fluid-let", "define-macro", "cons-stream"] {
        let mut eva = Runtime::new();
        eva.run(&format!("(define (early) (list ({name} 1 2 3)))"))
            .unwrap();
        let misuse = eva.run("(early)").unwrap_err();
        assert!(misuse.location().is_some(), "{misuse}");
        eva.run(&format!("(define ({name} a b c) (+ a b c))"))
            .unwrap();
        assert_eq!(eva.eval::<i64>("(car (early))").unwrap(), 6, "{name}");
    }
    assert!(Runtime::new().run("(define (early) (let 1 2 3))").is_err());
}

#[test]
fn a_closure_calls_a_later_definition() {
    check_each_name(
        "(define early (let ((n 'own)) (lambda () (NAME n n)))) (define (NAME x y) y) (early)",
    );
}

#[test]
fn a_use_that_the_built_in_macro_cannot_have_is_one_of_a_later_macro() {
    for name in ["fluid-let", "do", "define-structure", "car", "never-bound"] {
        let program = format!(
            "(define early (let ((n 'own)) (lambda () (list ({name} 1 n)) ({name} 1 n))))
             (define-syntax {name} (syntax-rules () ((_ unused used) used)))
             (eq? (early) 'own)"
        );
        assert!(Runtime::new().eval::<bool>(&program).unwrap(), "{name}");
    }
}

#[test]
fn a_file_wins_over_any_library_but_those_of_the_standard() {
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
        let is_standard = library.starts_with("(scheme ") && library != "(scheme list)";
        assert_eq!(eva.run("mine").is_err(), is_standard, "{library}");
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

//! What a host allows of `(eva os)`, and how the libraries that stand on crates meet its limits.

use std::thread;
use std::time::Duration;

use eva::{ErrorKind, Runtime, Setting};

use crate::{failure, shown};

const IMPORTS: &str = "(import (eva os) (srfi 19) (srfi 115) (srfi 180))";

fn importing(builder: eva::Builder) -> Runtime {
    let mut eva = builder.build();
    eva.run(IMPORTS).unwrap();
    eva
}

#[test]
fn files_and_programs_are_separate_permissions() {
    let mut eva = importing(Runtime::builder().allow_programs(true));
    for call in [
        "(directory-files \"missing\")",
        "(create-directory \"missing/a\")",
        "(delete-directory \"missing\")",
        "(rename-file \"missing\" \"missing/a\")",
        "(file-info \"missing\" #t)",
        "(real-path \"missing\")",
        "(current-directory)",
        "(set-current-directory! \"missing\")",
        "(create-temp-file)",
        "(create-temp-file \"missing/a\")",
        "(open-append-file \"missing/a\")",
    ] {
        let error = failure(&mut eva, call, ErrorKind::Other);
        assert_eq!(error.setting(), Some(Setting::AllowFiles), "{call}");
    }
    let mut eva = importing(Runtime::builder().allow_files(true));
    let error = failure(&mut eva, "(run-program '(\"true\"))", ErrorKind::Other);
    assert_eq!(error.setting(), Some(Setting::AllowPrograms));
}

#[test]
fn long_work_and_waiting_take_steps() {
    let mut eva = importing(Runtime::builder().max_steps(300_000));
    for call in [
        "(sleep +inf.0)",
        "(regexp-search '(= 500 (? any)) (make-string 1000000 #\\a) 0 #f)
         (regexp-matches '(* (= 500 (? any))) (make-string 1000000 #\\a))",
        "(json-write (do ((i 0 (+ i 1)) (v 1 (vector v v))) ((= i 60) v)))",
    ] {
        failure(&mut eva, call, ErrorKind::StepLimit);
    }
}

#[test]
fn json_and_matches_count_against_the_heap() {
    let mut eva = importing(Runtime::builder().max_heap(8 << 20));
    let text = "(apply string-append \"[\" (make-list 2000 (apply string-append (make-list 400 \"[],\"))))";
    for call in [
        &format!("(json-read (open-input-string {text}))"),
        "(regexp-extract 'any (make-string 2000000 #\\a))",
    ] {
        failure(&mut eva, call, ErrorKind::HeapLimit);
    }
}

#[test]
fn the_deepest_patterns_and_values_fit_a_small_stack() {
    let run = || {
        let mut eva = importing(Runtime::builder());
        let nested = "(define (nested n wrap x) (if (= n 0) x (nested (- n 1) wrap (wrap x))))";
        eva.run(nested).unwrap();
        let inner = r#"`(pcre ,(nested 120 (lambda (s) (string-append "(" s ")*")) "a"))"#;
        let deep = format!(
            "(regexp-matches? (nested 248 (lambda (p) `(* \"\" ,p (? \"b\"))) {inner}) \"a\")"
        );
        assert_eq!(shown(&mut eva, &deep), "#t");
        let round_trip = "(let ((value (nested 10000 vector 1)) (port (open-output-string)))
                            (json-write value port)
                            (equal? value (json-read (open-input-string (get-output-string port)))))";
        assert_eq!(shown(&mut eva, round_trip), "#t");
        let error = failure(
            &mut eva,
            "(json-write (nested 10001 vector 1))",
            ErrorKind::Other,
        );
        assert!(error.message().contains("more than 10000 deep"), "{error}");
    };
    let thread = thread::Builder::new().stack_size(256 << 10).spawn(run);
    thread.unwrap().join().unwrap();
}

#[cfg(unix)]
#[test]
fn a_program_gets_its_arguments_and_input_as_they_are() {
    let mut eva = importing(Runtime::builder().allow_programs(true));
    eva.run("(define (run . given) (call-with-values (lambda () (apply run-program given)) list))")
        .unwrap();
    for (call, expected) in [
        (
            r#"(run '("printf" "%s" "λ; echo $HOME"))"#,
            r#"(0 "λ; echo $HOME" "")"#,
        ),
        (
            r#"(run '("sh" "-c" "cat >&2; exit 3") (bytevector 97))"#,
            r#"(3 "" "a")"#,
        ),
        (r#"(run '("sh" "-c" "kill -9 $$"))"#, r#"(-9 "" "")"#),
        (
            r#"(run '("true") (make-string 1000000 #\a))"#,
            r#"(0 "" "")"#,
        ),
        (
            r#"(map string-length (cdr (run '("sh" "-c" "head -c 300000 /dev/zero >&2; cat") (make-string 1000000 #\a))))"#,
            "(1000000 300000)",
        ),
    ] {
        assert_eq!(shown(&mut eva, call), expected);
    }
    failure(&mut eva, "(run '(\"no such program\"))", ErrorKind::File);
    failure(&mut eva, "(run '())", ErrorKind::WrongType);
    let mut eva = importing(Runtime::builder().allow_programs(true).max_heap(8 << 20));
    failure(&mut eva, "(run-program '(\"yes\"))", ErrorKind::HeapLimit);
}

#[cfg(unix)]
#[test]
fn an_interrupt_kills_the_program() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("id");
    let mut eva = importing(Runtime::builder().allow_programs(true));
    eva.set("path", path.to_str().unwrap()).unwrap();
    let interrupter = eva.interrupter();
    let watcher = thread::spawn(move || {
        loop {
            match std::fs::read_to_string(&path) {
                Ok(id) if id.ends_with('\n') => break (interrupter.interrupt(), id).1,
                _ => thread::sleep(Duration::from_millis(5)),
            }
        }
    });
    let call = r#"(run-program (list "sh" "-c" "echo $$ > \"$0\"; exec sleep 600" path))"#;
    failure(&mut eva, call, ErrorKind::Interrupted);
    let id = watcher.join().unwrap();
    let probe = format!(
        r#"(let-values (((status . texts) (run-program '("sh" "-c" "kill -0 {}")))) (= status 0))"#,
        id.trim()
    );
    assert_eq!(shown(&mut eva, &probe), "#f");
}

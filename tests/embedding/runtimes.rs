//! Making runtimes, and what they may reach.

use std::fs::{self, File};
use std::thread;

use eva::{Error, ErrorKind, Interrupter, Runtime};

use crate::{failure, shown};

#[test]
fn runtimes_on_different_threads_share_nothing() {
    let work = |id: i64| {
        let mut eva = Runtime::new();
        eva.set("car", id).unwrap();
        eva.eval::<i64>("(apply + (make-list 1000 car))").unwrap()
    };
    let threads = [1, 2, 3, 4].map(|id| thread::spawn(move || work(id)));
    assert_eq!(
        threads.map(|thread| thread.join().unwrap()),
        [1000, 2000, 3000, 4000]
    );
    assert_eq!(shown(&mut Runtime::new(), "(car '(1))"), "1");
}

#[test]
fn errors_and_interrupters_cross_threads() {
    fn is_shareable<T: Send + Sync + 'static>(value: T) -> T {
        value
    }
    let _: Interrupter = is_shareable(Runtime::new().interrupter());
    let text = "(define (first x) (+ 1 (car x)))\n(list (first 5))";
    let error: Error = thread::spawn(|| is_shareable(Runtime::new().run(text).unwrap_err()))
        .join()
        .unwrap();
    assert_eq!(error.kind(), ErrorKind::WrongType);
    assert_eq!(error.location().unwrap().to_string(), "<text>:1:24");
    assert_eq!(error.trace()[0].procedure.as_deref(), Some("first"));
}

#[test]
fn files_and_the_environment_must_be_granted() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("answer.scm");
    fs::write(&path, "(* 6 7)").unwrap();
    fs::write(folder.path().join("mine.sld"), "(define-library (mine))").unwrap();
    let builder = || Runtime::builder().library_path(folder.path());
    let mut closed = builder().build();
    let mut open = builder().allow_files(true).allow_environment(true).build();
    for text in [
        format!("(load {path:?})"),
        format!("(include {path:?})"),
        format!("(open-input-file {path:?})"),
        format!("(open-output-file {:?})", folder.path().join("new")),
        "(import (mine))".into(),
        "(string-length (get-environment-variable \"CARGO_PKG_NAME\"))".into(),
    ] {
        assert!(closed.run(&text).is_err(), "{text}");
        open.run(&text).unwrap();
    }
    assert_eq!(closed.eval_file::<i32>(&path).unwrap(), 42);
}

#[test]
fn exit_returns_to_the_host() {
    let mut eva = Runtime::builder().capture_output().build();
    let text =
        "(dynamic-wind list (lambda () (guard (e (#t 0)) (exit 7))) (lambda () (display 'out)))";
    failure(&mut eva, text, ErrorKind::Exit(7));
    assert_eq!(eva.take_output(), "out");
    let mut refusing = Runtime::builder().allow_exit(false).build();
    assert_eq!(
        shown(&mut refusing, "(guard (e (#t 'refused)) (exit))"),
        "refused"
    );
}

#[test]
fn the_host_gives_input_and_takes_output() {
    let errors = tempfile::NamedTempFile::new().unwrap();
    let mut eva = Runtime::builder()
        .input(&b"(1 2) rest"[..])
        .error_output(File::create(errors.path()).unwrap())
        .capture_output()
        .build();
    eva.run("(write (reverse (read))) (display (read) (current-error-port))")
        .unwrap();
    assert_eq!(eva.take_output(), "(2 1)");
    assert_eq!(eva.take_output(), "");
    assert_eq!(fs::read_to_string(errors.path()).unwrap(), "rest");
    assert_eq!(shown(&mut Runtime::new(), "(eof-object? (read))"), "#t");
}

#[test]
fn the_builder_sets_the_modes() {
    let builder = Runtime::builder;
    assert_eq!(shown(&mut builder().fold_case(true).build(), "'ABC"), "abc");
    let unused = "(define (one x) 1) (one (car '()))";
    assert_eq!(shown(&mut builder().lazy(true).build(), unused), "1");
    let capture = "(define-syntax m (syntax-rules () ((_ e) (let ((x 2)) e)))) (let ((x 1)) (m x))";
    assert_eq!(shown(&mut builder().unhygienic(true).build(), capture), "2");
    failure(
        &mut builder().prelude(false).build(),
        "fold",
        ErrorKind::Unbound,
    );
}

#[test]
fn captured_output_outlasts_the_closing_of_its_port() {
    let mut eva = Runtime::builder().capture_output().build();
    eva.run("(display 'kept) (close-port (current-output-port))")
        .unwrap();
    assert_eq!(
        (eva.take_output(), eva.take_output()),
        ("kept".into(), String::new())
    );
}

#[test]
fn a_sandbox_imports_the_libraries_that_the_host_supplies() {
    let builder = Runtime::builder().library_sources(|name| {
        let rest = match name {
            ["app", "1"] => {
                "(export two) (import (scheme base) (app one)) (begin (define two (+ one 1)))"
            }
            ["app", "one"] => "(export one) (import (scheme base)) (begin (define one 1))",
            ["app", "faulty"] => "(import (scheme base))\n(begin (car 0))",
            ["app", "loop"] => "(import (app loop))",
            ["app", "nosy"] => "(include \"Cargo.toml\")",
            ["app", "lost"] => return Err("the store is down".into()),
            ["scheme", "base"] => "",
            _ => return Ok(None),
        };
        Ok(Some(format!(
            "(define-library ({}) {rest})",
            name.join(" ")
        )))
    });
    let mut eva = builder.build();
    let has = |name| format!("(cond-expand ((library (app {name})) 'yes) (else 'no))");
    assert_eq!(
        [shown(&mut eva, &has("1")), shown(&mut eva, &has("2"))],
        ["yes", "no"]
    );
    assert_eq!(shown(&mut eva, "(import (app 1)) two"), "2");
    let error = failure(&mut eva, "(import (app faulty))", ErrorKind::WrongType);
    assert_eq!(error.location().unwrap().to_string(), "(app faulty):2:8");
    failure(&mut eva, "(import (app loop))", ErrorKind::Syntax);
    assert!(eva.run("(import (app nosy))").unwrap_err().is_refusal());
    let error = failure(&mut eva, "(import (app lost))", ErrorKind::File);
    assert_eq!(
        error.message(),
        "import: cannot read (app lost): the store is down"
    );
}

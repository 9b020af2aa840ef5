//! What an error or a note tells the host.

use eva::{Datum, Runtime, Setting, sexp};

#[test]
fn an_error_gives_its_setting_and_names_no_flag() {
    let limited = Runtime::builder()
        .max_heap(4 << 20)
        .max_depth(100)
        .max_steps(100_000);
    let mut eva = limited.allow_exit(false).build();
    for (text, setting, is_refusal) in [
        ("(make-vector 10000000)", Some(Setting::MaxHeap), false),
        ("(let dive () (+ 1 (dive)))", Some(Setting::MaxDepth), false),
        ("(let spin () (spin))", Some(Setting::MaxSteps), false),
        ("(file-exists? \"a\")", Some(Setting::AllowFiles), true),
        (
            "(guard (e (#f 0)) (load \"a\"))",
            Some(Setting::AllowFiles),
            true,
        ),
        ("(import (a b))", Some(Setting::AllowFiles), true),
        (
            "(get-environment-variables)",
            Some(Setting::AllowEnvironment),
            true,
        ),
        ("(exit)", Some(Setting::AllowExit), true),
        ("(error \"not available in the sandbox\")", None, false),
    ] {
        let error = eva.run(text).unwrap_err();
        assert_eq!(
            (error.setting(), error.is_refusal()),
            (setting, is_refusal),
            "{text}"
        );
        assert!(!error.message().contains("--"), "{error}");
    }
}

#[test]
fn the_raised_object_is_data_that_outlasts_its_runtime() {
    let error_of = |text: &str| crate::with_via(Runtime::new()).run(text).unwrap_err();
    let symbol = |name: &str| Datum::Symbol(name.into());
    for (text, raised) in [
        ("(raise '(denied 403))", Some(sexp!((denied 403)))),
        (
            "(via (lambda () (raise-continuable '#(\"a\" (b . 1.5)))))",
            Some(sexp!(["a"(b.1.5)])),
        ),
        (
            "(raise (list car 1/2))",
            Some(Datum::List(vec![symbol("#<procedure car>"), symbol("1/2")])),
        ),
        ("(raise '#0=(1 . #0#))", None),
        ("(raise '#0=(#0#))", None),
        ("(raise (make-string 100000))", None),
        ("(error \"denied\" 403)", None),
    ] {
        assert_eq!(error_of(text).raised(), raised, "{text}");
    }
    assert_eq!(
        error_of("(error \"denied\" 403 'now)").irritants(),
        [403.into(), symbol("now")]
    );
    assert_eq!(error_of("(raise '(denied 403))").irritants(), []);
}

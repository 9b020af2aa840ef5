//! The `after` thunks of an evaluation that fails.

use eva::{Builder, Error, ErrorKind, Progress, Runtime, Value};

/// `(noting name body after)` shows `name` and calls `after`, when control leaves `body`.
fn runtime(builder: Builder) -> Runtime {
    let mut eva = builder.capture_output().on_note(|_| ()).build();
    let interrupter = eva.interrupter();
    eva.define_procedure("interrupt!", move || interrupter.interrupt())
        .unwrap();
    let ignoring = |eva: &mut Runtime, thunk: Value| eva.call::<Value>(&thunk, ()).is_ok();
    eva.define_procedure("ignoring", ignoring).unwrap();
    eva.run(
        "(define (noting name body after)
           (dynamic-wind list body (lambda () (display name) (after))))
         (define (fail) (car 0))
         (define (forever) (forever))
         (define (stop) (interrupt!) (forever))",
    )
    .unwrap();
    eva
}

fn failure(eva: &mut Runtime, text: &str) -> (ErrorKind, String) {
    (eva.run(text).unwrap_err().kind(), eva.take_output())
}

#[test]
fn the_first_failure_stands_whatever_a_thunk_does() {
    let mut eva = runtime(Runtime::builder().allow_exit(true));
    for (body, kind) in [
        ("fail", ErrorKind::WrongType),
        ("stop", ErrorKind::Interrupted),
    ] {
        for (after, output) in [
            ("list", "ab"),
            ("(lambda () (raise 'other))", "ab"),
            ("(lambda () (k 'resumed))", "ab"),
            ("(lambda () (exit 0))", "ab"),
            ("(lambda () (noting 'inner fail list))", "ainnerb"),
            ("(lambda () (noting 'inner stop list))", "ab"),
            ("emergency-exit", "a"),
            ("(lambda () (make-vector 100000000000))", "a"),
        ] {
            let text = format!(
                "(call/cc (lambda (k)
                   (guard (e ((symbol? e) 'caught))
                     (noting 'b (lambda () (noting 'a {body} {after})) list))))"
            );
            // The guard would leave and enter the winds before it declined an error.
            let text = match kind {
                ErrorKind::Interrupted => text,
                _ => text.replace("guard (e ((symbol? e) 'caught))", "begin"),
            };
            assert_eq!(failure(&mut eva, &text), (kind, output.into()), "{text}");
        }
    }
}

#[test]
fn the_trace_is_that_of_the_first_failure_and_a_thunk_has_its_own_parameters() {
    let mut eva = runtime(Runtime::builder());
    let text = "(define p (make-parameter 'top))
                (define (inner) (list (parameterize ((p 'inner)) (fail))))
                (parameterize ((p 'outer)) (noting 'in- inner (lambda () (display (p)) (error \"late\"))))";
    let error = eva.run(text).unwrap_err();
    let names = |error: &Error| -> Vec<_> {
        let trace = error.trace().iter();
        trace.filter_map(|call| call.procedure.clone()).collect()
    };
    assert!(
        names(&error).starts_with(&["fail".into(), "inner".into()]),
        "{error:?}"
    );
    assert_eq!(eva.take_output(), "in-outer");
}

#[test]
fn one_interrupt_stops_a_script_whose_thunks_never_end() {
    let mut eva = runtime(Runtime::builder().max_clean_up_steps(100_000));
    eva.run("(define (nest n) (noting n (lambda () (if (= n 0) (stop) (ignoring (lambda () (nest (- n 1)))))) forever))")
        .unwrap();
    let before = eva.steps();
    assert_eq!(
        failure(&mut eva, "(nest 9)"),
        (ErrorKind::Interrupted, "0".into())
    );
    assert!(eva.steps() - before < 200_000);
    assert_eq!(failure(&mut eva, "(noting 'a stop list)").1, "a");
}

#[test]
fn an_interrupt_of_a_callbacks_thunk_stops_its_caller() {
    let mut eva = runtime(Runtime::builder());
    let text =
        "(noting 'b (lambda () (ignoring (lambda () (noting 'a fail stop))) (display 'on)) list)";
    assert_eq!(
        failure(&mut eva, text),
        (ErrorKind::Interrupted, "ab".into())
    );
}

#[test]
fn a_thunk_runs_in_the_slices_of_its_script() {
    let mut eva = runtime(Runtime::builder());
    let text = "(noting 'b (lambda () (noting 'a fail forever)) list)";
    let mut script = eva.open_text("script", text).unwrap();
    for _ in 0..20 {
        assert!(matches!(
            eva.run_for(&mut script, 5000),
            Ok(Progress::Paused)
        ));
        assert_eq!(eva.eval::<u8>("(+ 1 2)").unwrap(), 3);
    }
    assert_eq!(eva.take_output(), "a");
    eva.interrupter().interrupt();
    let error = eva.run_for(&mut script, 5000).unwrap_err();
    assert_eq!(
        (error.kind(), &*eva.take_output()),
        (ErrorKind::WrongType, "b")
    );
}

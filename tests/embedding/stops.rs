//! Limits, interrupts and `exit`, when a host function stands between them and the host.

use std::error::Error as _;

use eva::{Error, ErrorKind, Runtime, Value};

use crate::{failure, shown, with_via};

fn limited() -> Runtime {
    let builder = Runtime::builder().max_steps(200_000).max_heap(2 << 20);
    let mut eva = with_via(builder.capture_output().build());
    let interrupter = eva.interrupter();
    eva.define_procedure("interrupt!", move || interrupter.interrupt())
        .unwrap();
    eva
}

const STOPS: [(&str, ErrorKind); 4] = [
    ("(exit 3)", ErrorKind::Exit(3)),
    (
        "(begin (interrupt!) (display 'late))",
        ErrorKind::Interrupted,
    ),
    ("(let spin () (spin))", ErrorKind::StepLimit),
    ("(make-vector 1000000)", ErrorKind::HeapLimit),
];

#[test]
fn a_stop_holds_whatever_a_function_does_with_it() {
    let mut eva = limited();
    let ignore = |eva: &mut Runtime, thunk: Value| eva.call::<()>(&thunk, ()).is_ok();
    let replace =
        |eva: &mut Runtime, thunk: Value| eva.call::<()>(&thunk, ()).map_err(|_| "failed");
    let go_on = |eva: &mut Runtime, thunk: Value| {
        _ = eva.call::<()>(&thunk, ());
        _ = eva.run("(display 'more)");
        let display = eva.get("display").unwrap();
        eva.call::<()>(&display, ("more",))
    };
    let wait = |eva: &mut Runtime, thunk: Value| {
        _ = eva.call::<()>(&thunk, ());
        std::future::pending::<()>()
    };
    eva.define_procedure("ignore", ignore).unwrap();
    eva.define_procedure("replace", replace).unwrap();
    eva.define_procedure("go-on", go_on).unwrap();
    eva.define_procedure("wait", wait).unwrap();
    for (stop, kind) in STOPS {
        for function in ["ignore", "replace", "go-on", "wait"] {
            let call = format!("({function} (lambda () {stop}))");
            for text in [
                call.clone(),
                format!("(guard (e (#t (display 'caught))) {call} (display 'after))"),
                format!("(begin (ignore (lambda () {call} (display 'inner))) (display 'outer))"),
            ] {
                let mut script = eva.open_text("script", &text).unwrap();
                assert_eq!(
                    eva.run_for(&mut script, u64::MAX).unwrap_err().kind(),
                    kind,
                    "{text}"
                );
                assert_eq!(eva.take_output(), "", "{text}");
                assert_eq!(shown(&mut eva, "(via list)"), "()");
            }
        }
    }
}

#[test]
fn a_stop_from_elsewhere_is_an_ordinary_error() {
    let deep = ("(let dive () (via dive))", ErrorKind::DepthLimit);
    for (stop, kind) in STOPS.into_iter().chain([deep]) {
        let mut eva = limited();
        let earlier = eva.run(stop).unwrap_err();
        eva.define_procedure("earlier", move || Err::<(), _>(earlier.clone()))
            .unwrap();
        eva.define_procedure("other", move || limited().run(stop))
            .unwrap();
        for call in ["(other)", "(via other)", "(earlier)"] {
            assert_eq!(
                shown(
                    &mut eva,
                    &format!("(guard (e (#t (error-object? e))) {call})")
                ),
                "#t"
            );
            let error = failure(&mut eva, call, ErrorKind::Host);
            let source = error.source().unwrap().downcast_ref::<Error>();
            assert_eq!(
                (source.map(Error::kind), error.setting()),
                (Some(kind), None)
            );
        }
    }
}

#[test]
fn a_function_may_recover_from_making_too_large_a_value() {
    let mut eva = limited();
    let huge = || "k".repeat(4 << 20);
    eva.define_procedure("huge", huge).unwrap();
    eva.define_procedure("modest", move |eva: &mut Runtime| {
        eva.value(huge()).or_else(|_| eva.value(1))
    })
    .unwrap();
    failure(&mut eva, "(guard (e (#t 0)) (huge))", ErrorKind::HeapLimit);
    assert_eq!(shown(&mut eva, "(modest)"), "1");
}

/// Defines `(noting name thunk)`, which calls `thunk` and displays `name` when control leaves it.
const NOTING: &str =
    "(define (noting name thunk) (dynamic-wind list thunk (lambda () (display name))))";

#[test]
fn an_exit_unwinds_through_host_functions_from_the_inside_out() {
    let mut eva = limited();
    eva.define_procedure("tidy", |eva: &mut Runtime, thunk: Value| {
        _ = eva.call::<()>(&thunk, ());
        assert!(eva.run("(display 'more)").is_err());
        eva.print("-")
    })
    .unwrap();
    eva.define_procedure("wait", |eva: &mut Runtime, thunk: Value| {
        _ = eva.call::<()>(&thunk, ());
        std::future::pending::<()>()
    })
    .unwrap();
    eva.run(NOTING).unwrap();
    for (function, leave, output) in [
        ("via", "exit", "abc"),
        ("wait", "exit", "abc"),
        ("tidy", "exit", "a-b--c"),
        ("via", "emergency-exit", ""),
    ] {
        let inner = format!("({function} (lambda () (noting 'a (lambda () ({leave} 3)))))");
        let middle = format!("({function} (lambda () (noting 'b (lambda () {inner}))))");
        let text =
            format!("(noting 'c (lambda () ({function} (lambda () {middle})) (display 'after)))");
        failure(&mut eva, &text, ErrorKind::Exit(3));
        assert_eq!(eva.take_output(), output, "{text}");
    }
}

#[test]
fn an_after_thunk_beyond_a_host_function_has_its_usual_powers() {
    let mut eva = limited();
    let leaving = |after: &str| {
        format!(
            "(call/cc (lambda (k) (dynamic-wind list (lambda () (via exit)) (lambda () {after}))))"
        )
    };
    assert_eq!(shown(&mut eva, &leaving("(k (via list))")), "()");
    failure(&mut eva, &leaving("(exit 4)"), ErrorKind::Exit(4));
    failure(&mut eva, &leaving("(do () (#f))"), ErrorKind::StepLimit);
}

#[test]
fn an_exit_and_an_interrupt_run_after_thunks_and_a_limit_does_not() {
    let mut eva = limited();
    eva.run(NOTING).unwrap();
    for (stop, kind) in STOPS {
        let text = format!("(noting 'left (lambda () (via (lambda () {stop}))))");
        failure(&mut eva, &text, kind);
        let unwinds = matches!(kind, ErrorKind::Exit(3) | ErrorKind::Interrupted);
        assert_eq!(eva.take_output() == "left", unwinds, "{stop}");
    }
}

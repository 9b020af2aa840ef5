//! State that the host lends to its functions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use eva::{ErrorKind, Runtime, Value};

use crate::{failure, shown, with_via};

struct Total(i32);

fn adding() -> Runtime {
    let mut eva = with_via(Runtime::new());
    eva.define_procedure("add!", |total: &mut Total, more: i32| total.0 += more)
        .unwrap();
    eva
}

#[test]
fn what_a_script_keeps_fails_after_the_loan() {
    let (mut eva, mut total) = (adding(), Total(0));
    let text = "(define kept (let ((add! add!)) (lambda () (add! 2)))) (kept) (via kept)";
    eva.lend(&mut total, |eva| eva.run(text)).unwrap();
    let error = failure(&mut eva, "(kept)", ErrorKind::Host);
    assert_eq!(
        (total.0, error.message()),
        (4, "add!: the host has lent no Total")
    );
    assert_eq!(shown(&mut eva, "(guard (e (#t 'caught)) (kept))"), "caught");
}

#[test]
fn the_innermost_loan_of_each_type_is_found() {
    let mut eva = adding();
    eva.define_procedure("log!", |log: &mut Vec<String>, line: String| log.push(line))
        .unwrap();
    let (mut outer, mut inner, mut log) = (Total(0), Total(0), Vec::<String>::new());
    eva.lend(&mut outer, |eva| {
        eva.lend(&mut log, |eva| {
            eva.lend(&mut inner, |eva| eva.run("(add! 1) (log! 'a)"))?;
            eva.run("(add! 10) (log! 'b)")
        })
    })
    .unwrap();
    assert_eq!((inner.0, outer.0, log.concat()), (1, 10, "ab".into()));
}

#[test]
fn a_function_that_has_the_state_must_lend_it_on() {
    let (mut eva, mut total) = (adding(), Total(0));
    let holding = |eva: &mut Runtime, _: &mut Total, thunk: Value| eva.call::<()>(&thunk, ());
    let lending = |eva: &mut Runtime, total: &mut Total, thunk: Value| {
        eva.lend(total, |eva| eva.call::<()>(&thunk, ()))
    };
    eva.define_procedure("holding", holding).unwrap();
    eva.define_procedure("lending", lending).unwrap();
    eva.lend(&mut total, |eva| {
        failure(eva, "(holding (lambda () (add! 1)))", ErrorKind::Host);
        eva.run("(lending (lambda () (add! 2)))").unwrap();
    });
    assert_eq!(total.0, 2);
}

#[test]
fn a_loan_reaches_no_other_runtime_and_ends_with_a_panic() {
    let (mut eva, mut total) = (adding(), Total(0));
    eva.lend(&mut total, |_| {
        failure(&mut adding(), "(add! 1)", ErrorKind::Host)
    });
    eva.define_procedure("boom", |_: &mut Total| -> bool { panic!("boom") })
        .unwrap();
    assert!(
        catch_unwind(AssertUnwindSafe(
            || eva.lend(&mut total, |eva| eva.run("(boom)"))
        ))
        .is_err()
    );
    failure(&mut eva, "(add! 1)", ErrorKind::Host);
    assert_eq!(total.0, 0);
}

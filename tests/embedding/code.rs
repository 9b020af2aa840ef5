//! Host data as code, and the host's macros and libraries.

use std::collections::BTreeMap;

use eva::{BoxError, Datum, ErrorKind, Runtime, Value, sexp};

use crate::{failure, shown};

#[track_caller]
fn evaluated(eva: &mut Runtime, code: &Datum) -> String {
    let value = eva.eval_datum(code).unwrap();
    eva.write(&value).unwrap()
}

fn second(operands: &[Datum]) -> Result<Datum, BoxError> {
    operands.get(1).cloned().ok_or("too few operands".into())
}

#[test]
fn rust_values_are_spliced_whole() {
    let map = BTreeMap::from([("a", 1), ("b", 2)]);
    let code = sexp!((list {u64::MAX} {i128::MIN} {3_usize} {(1, "x")} {[-1, 2]} {map}));
    assert_eq!(
        evaluated(&mut Runtime::new(), &code),
        format!(
            r#"({} {} 3 (1 "x") (-1 2) (("a" . 1) ("b" . 2)))"#,
            u64::MAX,
            i128::MIN
        )
    );
    let back = Runtime::new().eval::<Datum>("(expt 2 100)");
    assert_eq!(back.unwrap(), Datum::Integer(1 << 100));
}

#[test]
fn spliced_data_is_never_evaluated() {
    let mut eva = Runtime::new();
    for text in [
        "(exit 1)",
        "exit",
        "(unquote (exit 1))",
        "#((unquote (exit 1)))",
    ] {
        let data = eva.run(&format!("'{text}")).unwrap();
        let written = eva.write(&data).unwrap();
        for code in [
            sexp!({ &data }),
            sexp!((quote {&data})),
            sexp!((let ((quote 1)) {&data})),
            sexp!((car(quasiquote({ &data })))),
            sexp!((vector_ref (quasiquote [{&data}]) 0)),
            sexp!((car (quasiquote ((unquote {&data}))))),
            sexp!((car(eval(quasiquote(quasiquote({ &data })))))),
        ] {
            assert_eq!(evaluated(&mut eva, &code), written, "{code:?}");
        }
    }
    let sum = eva.run("'(+ 1 2)").unwrap();
    assert_eq!(evaluated(&mut eva, &sexp!((list @{sum}))), "(3)");
}

#[test]
fn a_host_macro_gets_its_operands_unevaluated() {
    let mut eva = Runtime::new();
    eva.define_macro("second-of", second).unwrap();
    assert_eq!(shown(&mut eva, "(let ((x 4)) (second-of (exit) x))"), "4");
    let error = failure(&mut eva, "(second-of)", ErrorKind::Host);
    assert_eq!(error.message(), "second-of: too few operands");
}

#[test]
fn a_macro_from_the_host_sees_the_callers_quoted_variables() {
    type Give = fn(&mut Runtime, Value);
    let ways: [(&str, Give); 3] = [
        ("given", |eva, made| eva.set("given", made).unwrap()),
        ("(car given)", |eva, made| eva.set("given", [made]).unwrap()),
        ("(given)", |eva, made| {
            eva.define_procedure("given", move || made.clone()).unwrap()
        }),
    ];
    for (operator, give) in ways {
        let mut eva = Runtime::new();
        eva.run("(define (use m x) ((lambda () (m))) x) (use list 'x)")
            .unwrap();
        let made = eva
            .new_macro("bump", |_| Ok(sexp!((set! x (+ x 1)))))
            .unwrap();
        give(&mut eva, made);
        assert_eq!(shown(&mut eva, &format!("(use {operator} 1)")), "2");
    }
}

#[test]
fn a_program_imports_a_host_library() {
    let mut eva = Runtime::new();
    let double = eva.procedure("double", |n: i64| 2 * n);
    let second = eva.new_macro("second", second).unwrap();
    eva.define_library(&["host", "1"], &[("double", &double), ("second", &second)])
        .unwrap();
    let text = "(import (prefix (host 1) h:)) (h:second unbound (h:double 21))";
    let mut program = eva.open_bytes("program", text.into()).unwrap();
    let value = eva.finish(&mut program).unwrap();
    assert_eq!(eva.convert::<i32>(&value).unwrap(), 42);
    failure(&mut eva, "double", ErrorKind::Unbound);
}

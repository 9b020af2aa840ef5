//! A tour of the library: `cargo run --example tour`.

use std::cell::Cell;
use std::rc::Rc;

use eva::{Error, ErrorKind, Rest, Runtime, Value, sexp};

struct Counter(Cell<u32>);

fn main() -> Result<(), Error> {
    let mut eva = Runtime::builder().capture_output().build();

    // The type that you ask for decides the conversion.
    eva.set("prices", vec![3, 4, 5])?;
    assert_eq!(eva.eval::<u32>("(apply + prices)")?, 12);

    // A handle keeps a value alive, here a procedure to call.
    let greet: Value = eva.eval(r#"(lambda (name) (display "Hello, ") (display name))"#)?;
    eva.call::<()>(&greet, ("Ada",))?;
    assert_eq!(eva.take_output(), "Hello, Ada");

    // A closure is a procedure. Its arguments are counted and checked for it.
    eva.define_procedure("join", |glue: String, Rest(words): Rest<String>| {
        words.join(&glue)
    })?;
    assert_eq!(eva.eval::<String>(r#"(join "-" "a" "b")"#)?, "a-b");

    // An `Err` is raised in Scheme.
    eva.define_procedure("parse", |text: String| text.parse::<i64>())?;
    assert_eq!(eva.eval::<i64>(r#"(guard (e (#t -1)) (parse "ten"))"#)?, -1);

    // A Rust object lives in the heap until it is collected.
    eva.define_procedure("make-counter", || Rc::new(Counter(Cell::new(0))))?;
    eva.define_procedure("count!", |counter: Rc<Counter>| {
        counter.0.update(|count| count + 1)
    })?;
    let counter: Rc<Counter> = eva.eval("(let ((c (make-counter))) (count! c) (count! c) c)")?;
    assert_eq!(counter.0.get(), 2);

    // Code needs no text, and what is spliced into it stays data.
    let from_a_user = "\") (exit) (\"";
    assert_eq!(
        eva.eval_datum::<usize>(&sexp!((string_length { from_a_user })))?,
        from_a_user.len()
    );

    // A macro gets its operands as data.
    eva.define_macro("twice", |operands| match operands {
        [form] => Ok(sexp!((begin @{form} @{form}))),
        _ => Err("expected one operand".into()),
    })?;
    assert_eq!(
        eva.eval::<i32>("(let ((n 1)) (twice (set! n (* n 3))) n)")?,
        9
    );

    // A library is a name and its exports.
    let hypot = eva.procedure("hypot", f64::hypot);
    eva.define_library(&["host", "geometry"], &[("hypot", &hypot)])?;
    assert_eq!(
        eva.eval::<f64>("(import (host geometry)) (hypot 3 4)")?,
        5.0
    );

    // An error has a kind, a message and a place, and the runtime goes on.
    let error = eva.run("(vector-ref (vector) 0)").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OutOfRange);
    println!("{error}");

    eva.collect_garbage();
    println!("{} bytes are alive", eva.heap_statistics().live_bytes);
    Ok(())
}

#[test]
fn the_tour_runs() -> Result<(), Error> {
    main()
}

//! The library, as a host uses it.

mod code;
mod errors;
mod functions;
mod lending;
#[cfg(all(
    feature = "dates",
    feature = "json",
    feature = "os",
    feature = "regexp"
))]
mod libraries;
mod objects;
mod runtimes;
mod serde_values;
mod slices;
mod stops;
mod suspension;
mod unwinding;
mod values;

use eva::{Error, ErrorKind, Runtime, Value};

/// What `write` gives for the value of `text`.
#[track_caller]
fn shown(eva: &mut Runtime, text: &str) -> String {
    let value = eva.run(text).unwrap();
    eva.write(&value).unwrap()
}

/// The error of `text`, after which the runtime must still work.
#[track_caller]
fn failure(eva: &mut Runtime, text: &str, kind: ErrorKind) -> Error {
    let error = eva.run(text).unwrap_err();
    assert_eq!(error.kind(), kind, "{text}: {error}");
    assert_eq!(shown(eva, "(+ 1 2)"), "3");
    error
}

/// Defines `(via thunk)`, which calls `thunk` from a function of the host's.
fn with_via(mut eva: Runtime) -> Runtime {
    eva.define_procedure("via", |eva: &mut Runtime, thunk: Value| {
        eva.call::<Value>(&thunk, ())
    })
    .unwrap();
    eva
}

fn live_bytes(eva: &mut Runtime) -> usize {
    eva.collect_garbage();
    eva.heap_statistics().live_bytes
}

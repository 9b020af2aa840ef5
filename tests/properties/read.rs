//! Any bytes give data or an error with a position, and what is written reads back `equal?`.

use std::io::Cursor;
use std::iter;

use eva::tooling::{self, Token};
use eva::{Error, ErrorKind, FromScheme, IntoScheme, Runtime, Value};

use crate::sandbox::{self, check_error, is_limit};

pub fn check(data: &[u8]) {
    let mut eva = sandbox::builder().input(Cursor::new(data.to_vec())).build();
    read_as_port(&mut eva, data);
    read_as_source(&mut eva, data);
    if data.len().is_multiple_of(4) {
        read_as_entries(data);
    }
}

/// A REPL ends an entry only when it is complete, and an editor's tokens follow one another.
fn read_as_entries(data: &[u8]) {
    let mut eva = sandbox::builder().input(Cursor::new(data.to_vec())).build();
    let next = || eva.read_entry().inspect_err(check_error).ok()?;
    let entries: Vec<_> = iter::from_fn(next).take(data.len() + 1).collect();
    assert!(entries.len() <= data.len(), "the entries never end");
    for (index, (_, text)) in entries.iter().enumerate() {
        let is_last = index == entries.len() - 1;
        assert!(
            is_last || !Runtime::is_unfinished(text),
            "{text:?} is cut short"
        );
        let mut end = 0;
        for Token { range, .. } in tooling::tokens(text) {
            assert!(
                end <= range.start && text.get(range.clone()).is_some(),
                "{text:?}"
            );
            end = range.end;
        }
    }
}

/// Calls a builtin. Helpers in Scheme would take longer to compile than most inputs take to check.
fn call<T: FromScheme>(
    eva: &mut Runtime,
    name: &str,
    arguments: impl IntoScheme,
) -> Result<T, Error> {
    let builtin: Value = eva.get(name)?;
    eva.call(&builtin, arguments)
}

/// The next datum from `port`, or else from the initial input.
fn read(eva: &mut Runtime, port: Option<&Value>) -> Result<Option<Value>, Error> {
    let datum: Value = call(eva, "read", Vec::from_iter(port.cloned()))?;
    let is_end: bool = call(eva, "eof-object?", (&datum,))?;
    Ok((!is_end).then_some(datum))
}

fn check_round_trip(eva: &mut Runtime, datum: &Value) -> Result<(), Error> {
    for writer in ["write-shared", "write"] {
        let output: Value = call(eva, "open-output-string", ())?;
        call::<Value>(eva, writer, (datum, &output))?;
        let text: String = call(eva, "get-output-string", (output,))?;
        let input: Value = call(eva, "open-input-string", (text.as_str(),))?;
        let is_equal = match read(eva, Some(&input))? {
            Some(copy) => call(eva, "equal?", (copy, datum))?,
            None => false,
        };
        let is_all = read(eva, Some(&input))?.is_none();
        assert!(is_equal && is_all, "{text} does not read back");
    }
    Ok(())
}

fn read_as_port(eva: &mut Runtime, data: &[u8]) {
    let is_utf_16 = matches!(data, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    // Each read takes at least a byte, even one that fails.
    for _ in 0..=data.len() {
        match read(eva, None) {
            Ok(None) => return,
            Ok(Some(datum)) => {
                if let Err(error) = check_round_trip(eva, &datum) {
                    assert!(is_limit(&error), "a datum does not read back: {error}");
                }
            }
            Err(error) if is_limit(&error) => return,
            Err(error) if is_utf_16 && error.kind() == ErrorKind::File => check_error(&error),
            Err(error) => check_read_error(&error),
        }
    }
    panic!("read never reaches the end of the input");
}

/// The first form is a quotation that ends in a mistake, so it is read but seldom compiled.
fn read_as_source(eva: &mut Runtime, data: &[u8]) {
    if let Err(error) = eva.open_bytes("bytes", data.to_vec()) {
        assert!(
            matches!(error.kind(), ErrorKind::File | ErrorKind::Read) || is_limit(&error),
            "{error}"
        );
        check_error(&error);
    }
    let text = format!("'({}\n . )", String::from_utf8_lossy(data));
    let outcome = eva
        .open_text("text", &text)
        .and_then(|mut script| eva.run_next(&mut script).unwrap());
    match outcome {
        Err(error) if !is_limit(&error) => {
            check_read_error(&error);
            let place = error.location().expect("an error has a position");
            let line = text
                .split('\n')
                .nth(place.line - 1)
                .expect("the line exists");
            assert!(place.column <= line.chars().count() + 1, "{error}");
            assert!(
                error.kind() != ErrorKind::Unfinished || Runtime::is_unfinished(&text),
                "{error}"
            );
        }
        _ => {}
    }
}

fn check_read_error(error: &Error) {
    assert!(
        matches!(error.kind(), ErrorKind::Read | ErrorKind::Unfinished),
        "{error}"
    );
    check_error(error);
}

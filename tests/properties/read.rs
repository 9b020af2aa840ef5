//! Any bytes give data or an error with a position, and what is written reads back `equal?`.

use std::io::Cursor;

use eva::{Error, ErrorKind, Runtime, Value};

use crate::sandbox::{self, check_error, is_limit};

/// Gives `#f`, or else the text that does not read back as `datum`.
const ROUND_TRIP: &str = "
    (lambda (datum)
      (define (fault write)
        (let ((out (open-output-string)))
          (write datum out)
          (let* ((text (get-output-string out)) (in (open-input-string text)))
            (and (not (and (equal? (read in) datum) (eof-object? (read in)))) text))))
      (or (fault write-shared) (fault write)))";

pub fn check(data: &[u8]) {
    let mut eva = sandbox::builder().input(Cursor::new(data.to_vec())).build();
    read_as_port(&mut eva, data);
    read_as_source(&mut eva, data);
}

fn read_as_port(eva: &mut Runtime, data: &[u8]) {
    let is_utf_16 = matches!(data, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    let next = eva
        .run("(lambda () (let ((datum (read))) (if (eof-object? datum) '() (list datum))))")
        .unwrap();
    let round_trip = eva.run(ROUND_TRIP).unwrap();
    // Each read takes at least a byte, even one that fails.
    for _ in 0..=data.len() {
        match eva.call::<Vec<Value>>(&next, ()) {
            Ok(found) if found.is_empty() => return,
            Ok(found) => match eva.call::<Value>(&round_trip, found) {
                Ok(fault) => assert_eq!(eva.write(&fault).unwrap(), "#f", "does not read back"),
                Err(error) => assert!(is_limit(&error), "does not read back: {error}"),
            },
            Err(error) if is_limit(&error) => return,
            Err(error) if is_utf_16 && error.kind() == ErrorKind::File => check_error(&error),
            Err(error) => check_read_error(&error),
        }
    }
    panic!("read never reaches the end of the input");
}

/// Only the first form is run, and that is a quotation.
fn read_as_source(eva: &mut Runtime, data: &[u8]) {
    if let Err(error) = eva.open_bytes("bytes", data.to_vec()) {
        assert!(
            matches!(error.kind(), ErrorKind::File | ErrorKind::Read) || is_limit(&error),
            "{error}"
        );
        check_error(&error);
    }
    let text = format!("'({}\n)", String::from_utf8_lossy(data));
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

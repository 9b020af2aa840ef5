//! What the checks share: a runtime under small limits, and what holds of every error.

use std::io;

use eva::{Buffering, Builder, Error, ErrorKind, Runtime, Value};

use crate::showing::show;

/// It has no access to files, to the environment or to the process's streams.
pub fn builder() -> Builder {
    Runtime::builder()
        .output(io::sink(), Buffering::Full)
        .error_output(io::sink())
        .max_heap(4 << 20)
        .max_depth(20_000)
        .max_steps(50_000)
}

/// Runs text that was made from a fuzzer's choices.
pub fn run(eva: &mut Runtime, text: &str) -> Result<Value, Error> {
    show(|| text.into());
    eva.run(text)
}

pub fn is_limit(error: &Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::HeapLimit | ErrorKind::StepLimit | ErrorKind::DepthLimit
    )
}

/// Any error must be fit to show on a terminal.
pub fn check_error(error: &Error) {
    let mut shown = vec![error.message()];
    let places = error
        .trace()
        .iter()
        .filter_map(|call| call.location.as_ref());
    for place in places.chain(error.location()) {
        assert!(place.line >= 1 && place.column >= 1, "{error:?}");
        assert!(place.excerpt.is_char_boundary(place.offset), "{error:?}");
        shown.push(&place.excerpt);
    }
    shown.extend(
        error
            .trace()
            .iter()
            .filter_map(|call| call.procedure.as_deref()),
    );
    let is_raw = |character: char| character.is_control() && !matches!(character, '\n' | '\t');
    assert!(!shown.concat().contains(is_raw), "{error:?}");
}

/// Collects, which visits all that the input has left. For one `input` in eight it then runs a program,
/// whose names are its own whatever the top level has been through. That takes longer than most inputs.
pub fn check_still_works(eva: &mut Runtime, input: &[u8]) {
    const PROGRAM: &str = "
        (import (only (scheme base) + lambda map quote))
        (map (lambda (n) (+ n 1)) '(1 2))";
    eva.collect_garbage();
    if !input.len().is_multiple_of(8) {
        return;
    }
    let outcome = eva
        .open_bytes("afterwards", PROGRAM.into())
        .and_then(|mut program| eva.finish(&mut program));
    match outcome {
        Ok(value) => assert_eq!(eva.convert::<Vec<i64>>(&value).unwrap(), [2, 3]),
        // What ran before may have left the heap full.
        Err(error) => assert!(
            error.kind() == ErrorKind::HeapLimit && eva.heap_statistics().live_bytes > 3 << 20,
            "the runtime no longer works: {error}"
        ),
    }
}

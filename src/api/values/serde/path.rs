//! The way from the top of a value to the part of it that an error is about.

use std::fmt::Write;

use crate::api::{Error, ErrorKind, Runtime, Value};
use crate::printer::{Style, abbreviated};

/// How many steps of a path a message shows.
const SHOWN_STEPS: usize = 16;
const KEY_CHARS: usize = 40;

pub(super) enum Step {
    Index(usize),
    /// The name of a field or a variant of the Rust type.
    Name(&'static str),
    /// A key in the Scheme value, or the name of a variant there.
    Key(Value),
}

/// Starts the message of an `error` about types with `path`, as in `at shapes[2].side: ...`.
pub(super) fn locate(runtime: &mut Runtime, path: &[Step], error: Error) -> Error {
    if path.is_empty() || error.kind() != ErrorKind::WrongType {
        return error;
    }
    let mut text = String::new();
    for step in path.iter().take(SHOWN_STEPS) {
        _ = match step {
            Step::Index(index) => write!(text, "[{index}]"),
            Step::Name(name) => write!(text, ".{name}"),
            Step::Key(key) => runtime.enter(|cx, _| {
                let shown = cx
                    .held(key)
                    .map(|key| abbreviated(key, Style::Display, KEY_CHARS));
                write!(text, ".{}", shown.unwrap_or_default())
            }),
        };
    }
    let shown = text.strip_prefix('.').unwrap_or(&text);
    let more = if path.len() > SHOWN_STEPS { "..." } else { "" };
    Error::new(
        ErrorKind::WrongType,
        format!("at {shown}{more}: {}", error.message()),
    )
}

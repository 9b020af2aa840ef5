//! Libraries whose sources the host supplies. They need no access to files.

use std::borrow::Cow;

use gc_arena::Gc;

use super::LibraryName;
use crate::heap::{Context, Cursor, Outcome, Problem, Source, Throw};
use crate::reader;

/// Asks the host for the source of `library`, and opens it if there is one.
pub(super) fn open<'gc>(
    cx: Context<'gc>,
    library: &LibraryName,
) -> Outcome<'gc, Option<Gc<'gc, Cursor<'gc>>>> {
    let Some(supplier) = cx.settings().library_supplier.clone() else {
        return Ok(None);
    };
    let name = library.key();
    let refusal =
        |reason: String| Throw::new(Problem::File(format!("cannot read {name}: {reason}")), &[]);
    let parts: Vec<_> = library.parts.iter().map(String::as_str).collect();
    let Some(text) = supplier(&parts).map_err(|error| refusal(error.to_string()))? else {
        return Ok(None);
    };
    if u32::try_from(text.len()).is_err() {
        return Err(refusal(reader::DecodeError::TooLarge.to_string()));
    }
    cx.reserve(text.len())?;
    let mut text = Cow::Owned(text);
    reader::take_language(&mut text).map_err(|error| refusal(error.to_string()))?;
    let source = cx.alloc(Source {
        name,
        path: None,
        first_line: 1,
        text: text.into(),
    });
    Ok(Some(Cursor::at_start(cx, source)))
}

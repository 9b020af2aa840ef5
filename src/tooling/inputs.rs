//! What a command needs when it runs several inputs, one after another, in one runtime.

use std::path::Path;

use crate::api::{Error, Runtime, Script, Value};
use crate::heap::{Environment, GcValue};
use crate::{expander, reader};

/// A part of a program that will be opened only when its turn comes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Upcoming<'a> {
    /// A file, for [`Runtime::open_file`].
    File(&'a Path),
    /// Text, for [`Runtime::open_text`].
    Text(&'a str),
}

/// Like [`Runtime::judge`], for a `part` that has not been opened. What is learned holds for as long as
/// the result is kept. A file that cannot be read now, or that can be read only once, is passed over.
pub fn scan_ahead(runtime: &mut Runtime, part: Upcoming<'_>) -> Result<Value, Error> {
    let may_read = runtime.enter(|cx, _| cx.settings().access.sources);
    let text = match part {
        Upcoming::Text(text) => Some(text.to_owned()),
        Upcoming::File(path) if may_read && path.is_file() => reader::read_source_file(path).ok(),
        Upcoming::File(_) => None,
    };
    runtime.attempt(|cx, _| {
        let fold_case = cx.settings().fold_case;
        let changes = expander::scan_text(cx, text.as_deref().unwrap_or_default(), fold_case)?;
        Ok(cx.hold(cx.list(changes.names.iter().map(|&name| GcValue::from(name)))))
    })
}

/// If `script` is an R7RS program that has run, lets the top level see and change its names.
pub fn share_program(runtime: &mut Runtime, script: &Script) -> Result<(), Error> {
    runtime.attempt(|cx, _| {
        let environment = script.environment().map(|held| cx.held(held)).transpose()?;
        let top_level = cx.state.top_level;
        if let Some(program) = environment
            .filter(|&own| own != top_level.into())
            .and_then(GcValue::unpack::<gc_arena::Gc<Environment>>)
        {
            Environment::share_globals(cx, top_level, &program);
        }
        Ok(())
    })
}

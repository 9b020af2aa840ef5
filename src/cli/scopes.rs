//! Tells the runtime what code is to come, and tells the user when it starts to keep whole scopes.

use eva::tooling::{self, Upcoming};
use eva::{Error, Runtime, Script};

use super::arguments::Input;

pub const NOTICE: &str = "note: a macro that can name any variable is now a value, so from here on, \
    calls of unknown operators keep all of their scope alive";

/// Judges the program that starts with the script `first`, and goes on with the `later` inputs and
/// perhaps a REPL.
pub fn judge(
    runtime: &mut Runtime,
    first: &Script,
    later: &[Input],
    has_repl: bool,
) -> Result<(), Error> {
    let upcoming = later.iter().map(|input| match input {
        Input::File(path) => Upcoming::File(path),
        Input::Expression(text) => text.to_str().map_or(Upcoming::Unknown, Upcoming::Text),
        // The code before it may read from the standard input too.
        Input::Stdin => Upcoming::Unknown,
    });
    let upcoming: Vec<_> = upcoming
        .chain(has_repl.then_some(Upcoming::Unknown))
        .collect();
    tooling::judge_ahead(runtime, first, &upcoming)
}

//! Saved sessions come back as they were, and their files are never left damaged.

#[cfg(all(unix, feature = "cli"))]
mod command;
mod files;
mod format;
mod host;

#[path = "../properties/saving.rs"]
mod saving;

use eva::Runtime;
use saving::{restore, save};

/// A new runtime, with the session that `text` has made in another.
fn restored(text: &str) -> Runtime {
    let (mut first, mut second) = (Runtime::new(), Runtime::new());
    first.run(text).unwrap();
    restore(&mut second, save(&mut first).0);
    second
}

fn answer(eva: &mut Runtime, text: &str) -> String {
    match eva.run(text) {
        Ok(value) => eva.write(&value).unwrap(),
        Err(error) => format!("error: {}", error.message()),
    }
}

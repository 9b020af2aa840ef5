//! The commands that read and write files.

use std::fs;
use std::path::{Path, PathBuf};

use eva::{Value, tooling};

use super::{Fault, Flow, Outcome, Request};
use crate::cli::output::console;

pub(super) fn load(mut request: Request<'_>) -> Outcome {
    let path = path(request.operands)?;
    request.call::<Value>("load", [&*path.to_string_lossy()])?;
    Ok(Flow::Continue)
}

pub(super) fn save(request: Request<'_>) -> Outcome {
    let path = path(request.operands)?;
    let text = tooling::definitions(request.runtime)?;
    if text.is_empty() {
        return Err(Fault::Refusal("there are no definitions to save".into()));
    }
    write(&path, &text, request)
}

/// The file that `operand` names, with or without quotes. `~` is the home folder.
pub(super) fn path(operand: &str) -> Outcome<PathBuf> {
    let name = match operand.strip_prefix('"') {
        Some(rest) => rest.strip_suffix('"').ok_or(Fault::Usage)?,
        None => operand,
    };
    Ok(match name.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => name.into(),
    })
}

pub(super) fn write(path: &Path, text: &str, mut request: Request<'_>) -> Outcome {
    let name = path.display().to_string().replace(char::is_control, "?");
    console::start_line(request.runtime)?;
    if path.is_file() && !(request.confirm)(&format!("Overwrite {name}?")) {
        return Err(Fault::Refusal(format!(
            "{name} exists, and is left as it was"
        )));
    }
    fs::write(path, text)
        .map_err(|error| Fault::Refusal(format!("cannot write {name}: {error}")))?;
    request.say(&format!("; wrote {name}"))
}

//! The commands that read and write files.

use std::fs;
use std::path::{Path, PathBuf};

use eva::{Value, tooling};

use super::{Fault, Flow, Outcome, Request};
use crate::cli::output::console;

pub(super) fn load(mut request: Request<'_>) -> Outcome {
    let path = path(request.operands)?;
    match tooling::is_session(&path) {
        true => request.keeper.restore(request.runtime, &path)?,
        false => _ = request.call::<Value>("load", [&*path.to_string_lossy()])?,
    }
    Ok(Flow::Continue)
}

pub(super) fn save(mut request: Request<'_>) -> Outcome {
    let path = path(request.operands)?;
    let name = name_of(&path);
    console::start_line(request.runtime)?;
    let may_overwrite = || (request.confirm)(&format!("Overwrite {name}?"));
    match request
        .keeper
        .save_as(request.runtime, &path, may_overwrite)?
    {
        true => request.say(&format!("; wrote {name}")),
        false => Err(left_alone(&name)),
    }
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
    let name = name_of(path);
    console::start_line(request.runtime)?;
    if path.is_file() && !(request.confirm)(&format!("Overwrite {name}?")) {
        return Err(left_alone(&name));
    }
    fs::write(path, text)
        .map_err(|error| Fault::Refusal(format!("cannot write {name}: {error}")))?;
    request.say(&format!("; wrote {name}"))
}

fn name_of(path: &Path) -> String {
    path.display().to_string().replace(char::is_control, "?")
}

fn left_alone(name: &str) -> Fault {
    Fault::Refusal(format!("{name} exists, and is left as it was"))
}

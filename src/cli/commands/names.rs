//! The commands that look names up.

use std::collections::BTreeSet;

use eva::tooling::{self, Documentation};

use super::{Fault, Outcome, Request, WIDTH};

pub(super) fn doc(mut request: Request<'_>) -> Outcome {
    let name = request.operands;
    let entries = tooling::describe(request.runtime, name);
    if entries.is_empty() {
        let name = name.escape_debug();
        return Err(Fault::Refusal(format!(
            "nothing is called {name}; ,apropos finds parts of names"
        )));
    }
    request.say(&entries.iter().map(paragraph).collect::<String>())
}

fn paragraph(entry: &Documentation) -> String {
    let mut text = format!("{}\n  {}\n", entry.signature, entry.summary);
    if !entry.libraries.is_empty() {
        text += &format!("  Exported by {}.\n", entry.libraries.join(", "));
    }
    text
}

pub(super) fn apropos(mut request: Request<'_>) -> Outcome {
    let sought = request.operands.trim_matches('"').to_lowercase();
    let matches = |name: &str| name.to_lowercase().contains(&sought);
    let mut bound = BTreeSet::from_iter(request.runtime.bound_names());
    bound.retain(|name| matches(name));
    let mut text = filled(bound.iter().map(String::as_str));
    let others = tooling::reference().iter();
    let mut others: Vec<_> = others
        .filter(|entry| matches(&entry.name) && !bound.contains(&entry.name))
        .filter_map(|entry| Some((*entry.libraries.first()?, entry.name.as_str())))
        .collect();
    others.sort_unstable();
    for names in others.chunk_by(|one, other| one.0 == other.0) {
        text += &format!("After (import {}):\n", names[0].0);
        text += &filled(names.iter().map(|&(_, name)| name));
    }
    request.say(if text.is_empty() {
        "No name contains that."
    } else {
        &text
    })
}

/// Lays `names` out in indented lines, with as many on each as fit.
fn filled<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut lines = Vec::<String>::new();
    for name in names.map(|name| name.replace(char::is_control, "?")) {
        match lines.last_mut() {
            Some(line) if line.len() + 2 + name.len() <= WIDTH => *line += &format!("  {name}"),
            _ => lines.push(format!("  {name}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

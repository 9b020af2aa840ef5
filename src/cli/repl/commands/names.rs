//! The commands that look names up.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use eva::tooling::{self, Documentation, without_controls};

use super::{Fault, Outcome, Request, WIDTH};
use crate::cli::output::console;
use crate::cli::output::prose::{filled, wrapped};

const INDENT: &str = "  ";

pub(super) fn doc(mut request: Request<'_>) -> Outcome {
    let entries = described(&mut request)?;
    request.say(&entries.iter().map(paragraph).collect::<String>())
}

pub(super) fn source(mut request: Request<'_>) -> Outcome {
    let is_own = described(&mut request)?
        .iter()
        .any(|entry| !tooling::reference().contains(entry));
    let name = request.operands;
    match tooling::source(request.runtime, name) {
        Some(source) => request.say(&without_controls(&format!(
            "; from {}\n{}",
            source.origin, source.text
        ))),
        None => {
            let reason = if is_own {
                "its text is not kept"
            } else {
                "it is built in"
            };
            let name = name.escape_debug();
            Err(Fault::Refusal(format!(
                "{name} has no source to show, as {reason}; try ,doc {name}"
            )))
        }
    }
}

/// Returns the meanings of the name that is the command's operand. There is at least one.
fn described(request: &mut Request<'_>) -> Outcome<Vec<Documentation>> {
    let entries = tooling::describe(request.runtime, request.operands);
    if entries.is_empty() {
        let name = request.operands.escape_debug();
        return Err(Fault::Refusal(format!(
            "nothing is called {name}; ,apropos finds parts of names"
        )));
    }
    Ok(entries)
}

fn paragraph(entry: &Documentation) -> String {
    let exporters = format!("Exported by {}.", entry.libraries.join(", "));
    let exporters = (!entry.libraries.is_empty()).then_some(&exporters);
    let texts = entry
        .docstring
        .iter()
        .chain([&entry.summary])
        .chain(exporters);
    let lines = texts
        .flat_map(|text| text.trim().lines())
        .map(|line| (INDENT, line.trim()));
    let signatures = entry.signature.lines().map(|line| ("", line));
    signatures
        .chain(lines)
        .map(|(lead, line)| sentence(lead, line))
        .collect()
}

fn sentence(lead: &str, text: &str) -> String {
    let (lead, text) = (without_controls(lead), without_controls(text));
    wrapped(&lead, &text, console::prose_width(io::stdout()))
        .trim_end()
        .to_owned()
        + "\n"
}

pub(super) fn apropos(mut request: Request<'_>) -> Outcome {
    let sought = request.operands.trim_matches('"').to_lowercase();
    let matches = |text: &str| text.to_lowercase().contains(&sought);
    let bound = BTreeSet::from_iter(request.runtime.bound_names());
    let is_unbound =
        |entry: &&Documentation| !bound.contains(&entry.name) && !entry.libraries.is_empty();
    let importable = tooling::reference().iter().filter(is_unbound);

    let mut text = name_list(
        bound
            .iter()
            .map(String::as_str)
            .filter(|name| matches(name)),
    );
    let mut by_library = BTreeMap::<_, Vec<_>>::new();
    for entry in importable.clone().filter(|entry| matches(&entry.name)) {
        by_library
            .entry(entry.libraries[0])
            .or_default()
            .push(entry.name.as_str());
    }
    for (library, names) in by_library {
        text += &format!("After (import {library}):\n{}", name_list(names));
    }

    let visible = bound
        .iter()
        .flat_map(|name| tooling::describe(request.runtime, name));
    let entries = visible
        .map(|entry| (entry, false))
        .chain(importable.map(|entry| (entry.clone(), true)));
    let mut described = BTreeMap::new();
    for (entry, needs_import) in entries.filter(|(entry, _)| !matches(&entry.name)) {
        // The summary of one of the program's own names says only what sort of thing it is.
        let is_built_in = needs_import || tooling::reference().contains(&entry);
        let prose = if is_built_in {
            Some(&entry.summary)
        } else {
            entry.docstring.as_ref()
        };
        if let Some(line) = prose.and_then(|prose| prose.lines().find(|line| matches(line))) {
            let library = if needs_import {
                format!(", in {}", entry.libraries[0])
            } else {
                String::new()
            };
            let line = format!("{}{library}: {}", entry.name, line.trim());
            described.entry((needs_import, entry.name)).or_insert(line);
        }
    }
    if !described.is_empty() {
        text += "In descriptions:\n";
        text.extend(described.values().map(|line| sentence(INDENT, line)));
    }
    request.say(if text.is_empty() {
        "No name or description contains that."
    } else {
        &text
    })
}

/// Lays `names` out in indented lines, with as many on each as fit.
fn name_list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<_> = names
        .into_iter()
        .map(|name| name.replace(char::is_control, "?"))
        .collect();
    if names.is_empty() {
        return String::new();
    }
    let width = console::prose_width(io::stdout()).min(WIDTH);
    filled(INDENT, names.iter().map(String::as_str), INDENT, width) + "\n"
}

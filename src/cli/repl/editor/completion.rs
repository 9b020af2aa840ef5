//! What Tab offers: commands, paths and bound names.

use std::fs;
use std::path::{Path, is_separator};

use eva::tooling::{TokenKind, tokens};
use rustyline::completion::{Pair, longest_common_prefix};
use unicode_width::UnicodeWidthStr;

use crate::cli::output::console;
use crate::cli::repl::commands::{Commands, is_command};

/// The most characters of a name that the list shows.
const SHOWN_CHARACTERS: usize = 200;

/// Returns the offset of the last word of `text`, and the completions that may replace that word.
pub fn complete(text: &str, bound_names: impl FnOnce() -> Vec<String>) -> (usize, Vec<Pair>) {
    let (word, candidates) = candidates(text, bound_names);
    (text.len() - word.len(), fitted_to_screen(candidates))
}

/// Replaces the candidates that do not fit on the screen with a count. rustyline would show them a
/// page at a time, at a prompt that ignores Ctrl-C, and it panics if there are over 65,535.
fn fitted_to_screen(mut candidates: Vec<Pair>) -> Vec<Pair> {
    let more = |count: usize| format!("({count} more)");
    let widths = candidates.iter().map(|pair| pair.display.width());
    let width = widths.fold(more(candidates.len()).len(), usize::max);
    let columns = (console::width() / (width + 2)).max(1);
    let room = (columns * console::height().saturating_sub(2)).clamp(2, u16::MAX.into());
    if candidates.len() > room {
        let rest = candidates.split_off(room - 1);
        candidates.push(Pair {
            display: more(rest.len()),
            replacement: longest_common_prefix(&rest).unwrap_or_default().into(),
        });
    }
    candidates
}

fn candidates(text: &str, bound_names: impl FnOnce() -> Vec<String>) -> (&str, Vec<Pair>) {
    let last = tokens(text)
        .last()
        .filter(|token| token.range.end == text.len());
    if let Some(token) = &last
        && token.kind == TokenKind::String
        && token.is_cut_short
    {
        return paths(&text[token.range.start + 1..], |name| {
            name.replace('\\', "\\\\").replace('"', "\\\"")
        });
    }
    if is_command(text) {
        let line = text.trim_start();
        let Some((command, operand)) = line.split_once(char::is_whitespace) else {
            return starting_with(line, Commands::names().map(String::from));
        };
        if Commands::takes_path(command) && !operand.trim_start().starts_with('(') {
            let word = operand
                .rsplit(char::is_whitespace)
                .next()
                .unwrap_or(operand);
            return paths(word, str::to_owned);
        }
    }
    match last {
        // The start of a name may read as a number, as the `1` of `1+` does.
        Some(token) if matches!(token.kind, TokenKind::Symbol | TokenKind::Constant) => {
            starting_with(&text[token.range], bound_names())
        }
        _ => ("", Vec::new()),
    }
}

fn starting_with(word: &str, names: impl IntoIterator<Item = String>) -> (&str, Vec<Pair>) {
    // A control character in a name would be obeyed by the terminal.
    let names = names
        .into_iter()
        .filter(|name| name.starts_with(word) && !name.contains(char::is_control));
    let pairs = names.map(|name| Pair {
        display: name.chars().take(SHOWN_CHARACTERS).collect(),
        replacement: name,
    });
    (word, pairs.collect())
}

/// Returns the last component of `path`, and the names in its folder that start with that
/// component.
fn paths(path: &str, escape: fn(&str) -> String) -> (&str, Vec<Pair>) {
    let (folder, word) = path.split_at(path.rfind(is_separator).map_or(0, |index| index + 1));
    let entries = fs::read_dir(Path::new(".").join(folder))
        .into_iter()
        .flatten();
    let mut names: Vec<_> = entries
        .filter_map(|entry| {
            let entry = entry.ok()?;
            let name = escape(entry.file_name().to_str()?);
            let is_hidden = name.starts_with('.') && word.is_empty();
            (!is_hidden && name.starts_with(word))
                .then(|| name + if entry.path().is_dir() { "/" } else { "" })
        })
        .collect();
    names.sort();
    starting_with(word, names)
}

//! Follows `docs/tutorial.md` as a reader would, and checks that Eva prints what the page shows.
#![cfg(feature = "cli")]

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::Command;

const PAGE: &str = include_str!("../docs/tutorial.md");
const PROMPT: &str = "eva> ";
/// On the page, a line of its own that stands for any number of lines of output.
const GAP: &str = "...\n";
/// Printed after each entry, so that output is compared with the entry that caused it.
const SEPARATOR: &str = "<end of entry>";

/// The text of each fenced block that is marked with `language`.
fn blocks(language: &str) -> impl Iterator<Item = &'static str> {
    let fenced = PAGE.split("```").skip(1).step_by(2);
    fenced.filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// Splits an entry from the output below it. The later lines of an entry are indented past the prompt.
fn entry_and_output(exchange: &str) -> (&str, &str) {
    let indent = " ".repeat(PROMPT.len());
    let mut line_starts = exchange.match_indices('\n').map(|(index, _)| index + 1);
    let end = line_starts.find(|&start| !exchange[start..].starts_with(&indent));
    exchange.split_at(end.unwrap())
}

/// Runs the command in `folder`, and returns its output and its errors as a terminal would mix them.
fn run<'a>(folder: &Path, arguments: impl IntoIterator<Item = &'a str>, input: &str) -> String {
    let input_path = folder.join("input");
    fs::write(&input_path, input).unwrap();
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_eva"))
        .args(arguments)
        .current_dir(folder)
        .env_clear()
        .stdin(fs::File::open(input_path).unwrap())
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    let mut output = String::new();
    reader.read_to_string(&mut output).unwrap();
    child.wait().unwrap();
    output
}

#[test]
fn the_repl_answers_as_shown() {
    let exchanges: Vec<_> = blocks("scheme")
        .flat_map(|block| block.split(PROMPT).skip(1))
        .map(entry_and_output)
        .collect();
    assert_eq!(exchanges.len(), PAGE.matches(PROMPT).count());

    let mut input = String::new();
    for (entry, _) in &exchanges {
        input += &format!("{entry}(display {SEPARATOR:?})\n");
    }
    let folder = tempfile::tempdir().unwrap();
    let output = run(folder.path(), [], &input);
    let answers: Vec<_> = output.split_terminator(SEPARATOR).collect();
    assert_eq!(answers.len(), exchanges.len(), "{output}");

    for ((entry, shown), answer) in exchanges.into_iter().zip(answers) {
        // A command ends the separator's line before it answers.
        let answer = answer.strip_prefix('\n').unwrap_or(answer);
        let agrees = match shown.split_once(GAP) {
            Some((start, end)) => answer.starts_with(start) && answer.ends_with(end),
            None => answer == shown,
        };
        assert!(agrees, "{entry}printed\n{answer}and not\n{shown}");
    }
}

#[test]
fn the_script_prints_what_is_shown() {
    let folder = tempfile::tempdir().unwrap();
    let script = blocks("scheme").find(|block| block.starts_with("#!"));
    fs::write(folder.path().join("tally.scm"), script.unwrap()).unwrap();

    let (command, shown) = entry_and_output(blocks("console").next().unwrap());
    let arguments = command.strip_prefix("$ eva ").unwrap().split_whitespace();
    assert_eq!(run(folder.path(), arguments, ""), shown);
    assert_eq!(run(folder.path(), ["--check", "tally.scm"], ""), "");
}

//! The read-eval-print loop.

use std::io::{self, IsTerminal};

use eva::{Error, ErrorKind, Runtime};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::commands::{Commands, Flow};
use super::{Status, print_results, report};

const PROMPT: &str = "eva> ";
const CONTINUATION_PROMPT: &str = "...> ";

pub fn run(runtime: &mut Runtime, is_transcript: bool) -> Status {
    let mut editor = io::stdin()
        .is_terminal()
        .then(DefaultEditor::new)
        .and_then(Result::ok);
    let (mut status, mut next_line) = (Status::SUCCESS, 1);
    loop {
        let entry = match &mut editor {
            Some(editor) => runtime
                .flush_output()
                .map(|()| edit_entry(editor, is_transcript).map(|text| (next_line, text))),
            None => runtime.read_entry(),
        };
        let (first_line, text) = match entry {
            Ok(Some(entry)) => entry,
            Ok(None) => {
                return if editor.is_some() {
                    Status::SUCCESS
                } else {
                    status
                };
            }
            Err(error) => return error.into(),
        };
        if editor.is_some() {
            runtime.note_line_end();
        }
        next_line = first_line + text.lines().count();
        if text.trim_start().starts_with(',') {
            match Commands::default().run(runtime, &text, &mut |_| false) {
                Ok(Flow::Continue) => {}
                Ok(Flow::Failed) => status = Status::FAILURE,
                Ok(Flow::Quit) => return status,
                Err(error) if Status::asked_by(&error).is_some() => return error.into(),
                Err(error) => status = error.into(),
            }
            continue;
        }
        match evaluate(runtime, first_line, &text, is_transcript) {
            Ok(true) => {}
            Ok(false) => status = Status::FAILURE,
            Err(error) => return error.into(),
        }
    }
}

fn edit_entry(editor: &mut DefaultEditor, is_transcript: bool) -> Option<String> {
    let mut text = String::new();
    loop {
        let prompt = if text.is_empty() {
            PROMPT
        } else {
            CONTINUATION_PROMPT
        };
        match editor.readline(if is_transcript { "" } else { prompt }) {
            Ok(line) => text += &(line + "\n"),
            Err(ReadlineError::Interrupted) => text.clear(),
            Err(_) => return None,
        }
        if !text.is_empty() && !Runtime::is_unfinished(&text) {
            editor.add_history_entry(text.trim_end()).ok();
            return Some(text);
        }
    }
}

/// Tells whether every form gave a value.
fn evaluate(
    runtime: &mut Runtime,
    first_line: usize,
    text: &str,
    is_transcript: bool,
) -> Result<bool, Error> {
    let (mut script, mut is_clean) = (runtime.open_entry("<stdin>", first_line, text)?, true);
    while let Some(outcome) = runtime.run_next(&mut script) {
        let printed = outcome.and_then(|value| {
            print_results(runtime, &value, if is_transcript { "; => " } else { "" })
        });
        match printed {
            Ok(()) => {}
            Err(error) if matches!(error.kind(), ErrorKind::Exit(_) | ErrorKind::OutputClosed) => {
                return Err(error);
            }
            Err(error) => {
                report::show(&error);
                is_clean = false;
            }
        }
    }
    Ok(is_clean)
}

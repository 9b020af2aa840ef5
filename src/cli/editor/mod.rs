//! Editing entries at a terminal.
//!
//! The editor has a thread to itself, so that the runtime can collect while a person types.

mod colour;
mod completion;
mod history;
mod indentation;
mod keys;

use std::borrow::Cow;
use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;

use eva::Runtime;
use rustyline::completion::{Completer, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::MemHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Behavior, ColorMode, CompletionType, Config, Context, Event, EventHandler, Helper,
};

use super::console;
use super::idle::Chores;
use history::HistoryFile;

/// What the REPL wants of the editor.
enum Request {
    Entry,
    Confirmation(String, Sender<bool>),
}

/// What the editor's thread sends to the REPL while an entry is being typed.
enum Reply {
    Entry(String),
    End,
    NamesWanted(Sender<Vec<String>>),
}

/// The REPL's side of the channels to the editor's thread.
pub struct Editor {
    requests: Sender<Request>,
    replies: Receiver<Reply>,
}

impl Editor {
    /// Starts the editor's thread. Returns `None` if the terminal cannot be used.
    pub fn start(prompt: &'static str) -> Option<Self> {
        let (requests, inbox) = mpsc::channel();
        let (outbox, replies) = mpsc::channel();
        let terminal = Terminal::open(prompt, outbox).ok()?;
        thread::Builder::new()
            .spawn(|| terminal.serve(inbox))
            .ok()?;
        Some(Self { requests, replies })
    }

    /// The next entry, or `None` when the person leaves.
    pub fn read_entry(&self, runtime: &mut Runtime) -> Option<String> {
        self.requests.send(Request::Entry).ok()?;
        let mut chores = Chores::default();
        loop {
            match self.replies.recv_timeout(chores.delay()) {
                Ok(Reply::Entry(text)) => return Some(text),
                Ok(Reply::NamesWanted(answer)) => answer.send(runtime.bound_names()).ok()?,
                Ok(Reply::End) | Err(RecvTimeoutError::Disconnected) => return None,
                Err(RecvTimeoutError::Timeout) => chores = chores.step(runtime),
            }
        }
    }

    pub fn confirm(&self, question: &str) -> bool {
        let (sender, answer) = mpsc::channel();
        let request = Request::Confirmation(question.into(), sender);
        self.requests.send(request).is_ok() && answer.recv() == Ok(true)
    }
}

/// Sets whether this thread, and those that it starts, receive the signal that the window has been
/// resized. The editor notices a resize only if its own thread receives the signal.
pub fn accept_resizes(accept: bool) {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SIGWINCH, SigSet};
        let signals = SigSet::from(SIGWINCH);
        _ = match accept {
            true => signals.thread_unblock(),
            false => signals.thread_block(),
        };
    }
}

pub fn is_command(entry: &str) -> bool {
    entry.trim_start().starts_with(',')
}

fn is_unfinished(entry: &str) -> bool {
    entry.trim() != "," && Runtime::is_unfinished(entry)
}

/// The state of the editor's thread.
struct Terminal {
    lines: rustyline::Editor<Assistant, MemHistory>,
    prompt: &'static str,
    history: Option<HistoryFile>,
    outbox: Sender<Reply>,
}

impl Terminal {
    fn open(prompt: &'static str, outbox: Sender<Reply>) -> rustyline::Result<Self> {
        let is_shown = io::stdout().is_terminal();
        let is_coloured =
            is_shown && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let config = Config::builder()
            .max_history_size(history::KEPT_ENTRIES)?
            .completion_type(CompletionType::List)
            .completion_show_all_if_ambiguous(true)
            .color_mode(if is_coloured {
                ColorMode::Enabled
            } else {
                ColorMode::Disabled
            })
            .behavior(if is_shown {
                Behavior::Stdio
            } else {
                Behavior::PreferTerm
            })
            .build();
        let memory = MemHistory::with_config(&config);
        let mut lines = rustyline::Editor::with_history(config, memory)?;
        lines.set_helper(Some(Assistant {
            outbox: outbox.clone(),
            marks_bracket: true.into(),
        }));
        let keys = keys::Keys::new(prompt.len());
        lines.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(keys)));
        let mut terminal = Self {
            lines,
            prompt,
            history: HistoryFile::of_user(),
            outbox,
        };
        for entry in terminal.use_history(HistoryFile::load).unwrap_or_default() {
            terminal.lines.add_history_entry(entry)?;
        }
        Ok(terminal)
    }

    fn serve(mut self, inbox: Receiver<Request>) -> Option<()> {
        accept_resizes(true);
        loop {
            match inbox.recv().ok()? {
                Request::Entry => {
                    let reply = self.read_entry();
                    self.outbox.send(reply).ok()?;
                }
                Request::Confirmation(question, answer) => {
                    let line = self.lines.readline(&format!("{question} [y/N] "));
                    let line = line.unwrap_or_default().trim().to_lowercase();
                    answer.send(line == "y" || line == "yes").ok()?;
                }
            }
        }
    }

    fn read_entry(&mut self) -> Reply {
        loop {
            match self.lines.readline(self.prompt) {
                Ok(text) if text.trim().is_empty() => {}
                Ok(text) => {
                    let typed = text.trim_end();
                    if matches!(self.lines.add_history_entry(typed), Ok(true)) {
                        self.use_history(|file| file.append(typed));
                    }
                    return Reply::Entry(
                        indentation::without_margin(&text, self.prompt.len()) + "\n",
                    );
                }
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    console::warn("error: the input is not UTF-8, so the entry is dropped");
                }
                Err(_) => return Reply::End,
            }
        }
    }

    /// Applies `action` to the history file. After a failure, the history is kept only in memory.
    fn use_history<T>(&mut self, action: impl FnOnce(&HistoryFile) -> io::Result<T>) -> Option<T> {
        let file = self.history.take()?;
        let outcome = action(&file);
        match &outcome {
            Ok(_) => self.history = Some(file),
            Err(error) => console::warn(&format!(
                "warning: history will not be saved in {}: {error}",
                file.path().display()
            )),
        }
        outcome.ok()
    }
}

/// The helper that rustyline calls to complete, colour and validate the text.
struct Assistant {
    outbox: Sender<Reply>,
    /// Whether to mark the matching bracket. It is false for an entry's last drawing, which stays
    /// on the screen.
    marks_bracket: Cell<bool>,
}

impl Helper for Assistant {}

impl Hinter for Assistant {
    type Hint = String;
}

/// Validation matters only on a terminal too simple for editing, where no key is bound.
impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(match is_unfinished(context.input()) {
            true => ValidationResult::Incomplete,
            false => ValidationResult::Valid(None),
        })
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, text: &'l str, cursor: usize) -> Cow<'l, str> {
        colour::paint(text, self.marks_bracket.get().then_some(cursor)).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.marks_bracket.set(kind != CmdKind::ForcedRefresh);
        true
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        text: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        Ok(completion::complete(&text[..cursor], || {
            let (sender, names) = mpsc::channel();
            self.outbox.send(Reply::NamesWanted(sender)).ok();
            names.recv().unwrap_or_default()
        }))
    }
}

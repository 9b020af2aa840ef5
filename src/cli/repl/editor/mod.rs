//! Editing entries at a terminal.
//!
//! The editor has a thread to itself, so that the runtime can collect while a person types. It
//! edits with rustyline, except on a `plain` terminal. Ctrl-Z and some `signals` end that editing,
//! which then starts again with the `draft` of the entry.

mod colour;
mod completion;
mod draft;
mod history;
mod idle;
pub mod indentation;
mod keys;
pub mod plain;
#[cfg(unix)]
mod signals;

use std::borrow::Cow;
use std::cell::Cell;
use std::io::{self, IsTerminal, PipeReader, PipeWriter};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;

use eva::Runtime;
use rustyline::completion::{Completer, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::MemHistory;
use rustyline::validate::Validator;
use rustyline::{
    Behavior, ColorMode, CompletionType, Config, Context, Event, EventHandler, ExternalPrinter,
    Helper,
};

use crate::cli::output::console;
use crate::cli::process::interrupt;
use draft::{Draft, Text};
use history::HistoryFile;
use idle::Chores;

/// Colouring and indenting an entry take no stack for its nesting.
const STACK_BYTES: usize = 2 << 20;

/// What the REPL wants of the editor.
enum Request {
    /// An entry, after this prompt.
    Entry(String),
    Confirmation(String),
}

/// What the editor's thread sends to the REPL while an entry is being typed.
enum Reply {
    Entry(String),
    Confirmation(bool),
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
    pub fn start() -> Option<Self> {
        let (requests, inbox) = mpsc::channel();
        let (outbox, replies) = mpsc::channel();
        let terminal = Terminal::open(outbox.clone()).ok()?;
        #[cfg(unix)]
        let restore = signals::watch(terminal.draft.clone()).ok();
        interrupt::on_ending(move || {
            #[cfg(unix)]
            restore.as_ref().inspect(|restore| restore());
            _ = outbox.send(Reply::End);
        });
        let thread = thread::Builder::new().stack_size(STACK_BYTES);
        let started = thread.spawn(|| terminal.serve(inbox));
        started.ok().map(|_| Self { requests, replies })
    }

    /// The next entry, or `None` when the person leaves or the process is ending.
    ///
    /// During the wait it calls `save` until that returns `true`. The function that `save` is given tells
    /// whether the editor wants the runtime back.
    pub fn read_entry(
        &self,
        runtime: &mut Runtime,
        prompt: &str,
        save: impl Fn(&mut Runtime, &mut dyn FnMut() -> bool) -> bool,
    ) -> Option<String> {
        let (mut chores, mut is_saved, mut early) = (Chores::default(), false, None);
        self.ask(Request::Entry(prompt.into()), |replies| {
            loop {
                match early
                    .take()
                    .map_or_else(|| replies.recv_timeout(chores.delay()), Ok)
                {
                    Err(RecvTimeoutError::Timeout) if !is_saved => {
                        is_saved = save(runtime, &mut || {
                            early = replies.try_recv().ok();
                            early.is_some()
                        });
                    }
                    Ok(Reply::Entry(text)) => return Some(text),
                    Ok(Reply::NamesWanted(answer)) => answer.send(runtime.bound_names()).ok()?,
                    Err(RecvTimeoutError::Timeout) => chores = chores.step(runtime),
                    Ok(_) | Err(RecvTimeoutError::Disconnected) => return None,
                }
            }
        })
    }

    pub fn confirm(&self, question: &str) -> bool {
        let answer = self.ask(Request::Confirmation(question.into()), |replies| {
            replies
                .iter()
                .find(|reply| !matches!(reply, Reply::NamesWanted(_)))
        });
        matches!(answer, Some(Reply::Confirmation(true)))
    }

    /// Sends `request`, and has `wait` take the reply. Meanwhile signals go to the editor's thread: while
    /// it searches the history, rustyline notices `SIGINT` only there.
    fn ask<T>(
        &self,
        request: Request,
        wait: impl FnOnce(&Receiver<Reply>) -> Option<T>,
    ) -> Option<T> {
        interrupt::accept_on_this_thread(false);
        let reply = (self.requests.send(request).ok()).and_then(|()| wait(&self.replies));
        interrupt::accept_on_this_thread(true);
        reply
    }
}

/// Where the user's history is kept, unless the user wants none.
pub fn history_path() -> Option<PathBuf> {
    Some(HistoryFile::of_user()?.path().into())
}

fn is_unfinished(entry: &str) -> bool {
    entry.trim() != "," && Runtime::is_unfinished(entry)
}

/// Keeps the editor's thread from using the terminal again, once the process is ending.
fn stay_if_ending() {
    while interrupt::is_ending() {
        thread::park();
    }
}

/// The state of the editor's thread.
struct Terminal {
    lines: rustyline::Editor<Assistant, MemHistory>,
    /// The width of the prompt, which the handler of keys indents by.
    margin: Arc<AtomicUsize>,
    history: Option<HistoryFile>,
    outbox: Sender<Reply>,
    draft: Draft,
    /// Two descriptors that are held while a program runs. rustyline needs two for each entry, and
    /// the program may have taken all the others.
    spare_descriptors: Option<(PipeReader, PipeWriter)>,
    /// While this exists, rustyline waits for keys and signals together. Otherwise it misses a
    /// signal that comes while it draws, or that another thread receives.
    _printer: Option<Box<dyn ExternalPrinter + Send>>,
}

impl Terminal {
    fn open(outbox: Sender<Reply>) -> rustyline::Result<Self> {
        let is_shown = io::stdout().is_terminal();
        let is_coloured =
            is_shown && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let config = Config::builder()
            .max_history_size(history::KEPT_ENTRIES)?
            .completion_type(CompletionType::List)
            .completion_show_all_if_ambiguous(true)
            .completion_prompt_limit(usize::MAX)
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
        let (draft, spare_descriptors) = (Draft::new(), io::pipe()?);
        #[cfg(unix)]
        let can_select = signals::can_select_near(&spare_descriptors.0);
        #[cfg(not(unix))]
        let can_select = false;
        let printer = can_select
            .then(|| lines.create_external_printer().ok())
            .flatten();
        lines.set_helper(Some(Assistant {
            draft: draft.clone(),
            outbox: outbox.clone(),
            marks_bracket: true.into(),
        }));
        let margin = Arc::<AtomicUsize>::default();
        let keys = keys::Keys::new(margin.clone(), draft.clone());
        lines.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(keys)));
        let mut terminal = Self {
            lines,
            margin,
            history: HistoryFile::of_user(),
            outbox,
            draft,
            spare_descriptors: Some(spare_descriptors),
            _printer: printer.map(|printer| Box::new(printer) as _),
        };
        for entry in terminal.use_history(HistoryFile::load).unwrap_or_default() {
            terminal.lines.add_history_entry(entry)?;
        }
        Ok(terminal)
    }

    fn serve(mut self, inbox: Receiver<Request>) -> Option<()> {
        loop {
            match inbox.recv().ok()? {
                Request::Entry(prompt) => {
                    let reply =
                        self.with_spare_descriptors(|terminal| terminal.read_entry(&prompt));
                    self.outbox.send(reply).ok()?;
                }
                Request::Confirmation(question) => {
                    let prompt = format!("{question} [y/N] ");
                    let line = self.with_spare_descriptors(|terminal| terminal.edit(&prompt));
                    let line = line.unwrap_or_default().trim().to_lowercase();
                    let is_yes = line == "y" || line == "yes";
                    self.outbox.send(Reply::Confirmation(is_yes)).ok()?;
                }
            }
        }
    }

    fn with_spare_descriptors<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        self.spare_descriptors = None;
        let result = action(self);
        self.spare_descriptors = io::pipe().ok();
        result
    }

    /// Lets the person edit one text, across any suspensions of the process.
    fn edit(&mut self, prompt: &str) -> rustyline::Result<String> {
        if plain::is_plain_terminal() {
            stay_if_ending();
            return plain::read_lines(prompt);
        }
        let mut text = Text::default();
        loop {
            #[cfg(unix)]
            signals::wait_for_foreground();
            stay_if_ending();
            let initial = (&*text.before_cursor, &*text.after_cursor);
            let outcome = self.lines.readline_with_initial(prompt, initial);
            text = self.draft.take();
            match (outcome, text.pause) {
                #[cfg(unix)]
                (Err(ReadlineError::Interrupted), Some(draft::Pause::Suspend)) => {
                    signals::suspend()
                }
                // rustyline passes a signal on only if it comes right after Ctrl-V.
                (Err(ReadlineError::Interrupted), Some(_)) | (Err(ReadlineError::Signal(_)), _) => {
                }
                (outcome, _) => return outcome,
            }
        }
    }

    fn read_entry(&mut self, prompt: &str) -> Reply {
        self.margin.store(prompt.len(), Ordering::Relaxed);
        loop {
            match self.edit(prompt) {
                Ok(text) if text.trim().is_empty() => {}
                Ok(text) => {
                    let typed = text.trim_end();
                    if matches!(self.lines.add_history_entry(typed), Ok(true)) {
                        self.use_history(|file| file.append(typed));
                    }
                    return Reply::Entry(indentation::without_margin(&text, prompt.len()) + "\n");
                }
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    console::warn("error: the input is not UTF-8, so the entry is dropped");
                }
                Err(error) => {
                    if !matches!(error, ReadlineError::Eof) {
                        console::warn(&format!("error: cannot read the terminal: {error}"));
                    }
                    self.use_history(HistoryFile::save);
                    return Reply::End;
                }
            }
        }
    }

    /// Applies `action` to the history file. After a failure, the history is kept only in memory.
    fn use_history<T>(
        &mut self,
        action: impl FnOnce(&mut HistoryFile) -> io::Result<T>,
    ) -> Option<T> {
        let mut file = self.history.take()?;
        let was_locked = file.is_locked();
        let outcome = action(&mut file);
        if file.is_locked() && !was_locked {
            console::warn(&format!(
                "warning: another process has locked {}; entries will be saved once it is free",
                file.path().display()
            ));
        }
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

/// The helper that rustyline calls to complete and colour the text.
struct Assistant {
    draft: Draft,
    outbox: Sender<Reply>,
    /// Whether to mark the matching bracket. It is false for an entry's last drawing, which stays
    /// on the screen.
    marks_bracket: Cell<bool>,
}

impl Helper for Assistant {}

impl Hinter for Assistant {
    type Hint = String;

    /// There are no hints, but rustyline asks for one whenever the text changes.
    fn hint(&self, text: &str, cursor: usize, _: &Context) -> Option<String> {
        self.draft.record(text, cursor);
        None
    }
}

impl Validator for Assistant {}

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

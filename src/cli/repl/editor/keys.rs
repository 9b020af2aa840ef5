//! The keys that indent, and Ctrl-Z.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustyline::{
    Cmd, ConditionalEventHandler, Event, EventContext, KeyCode, KeyEvent, Modifiers, RepeatCount,
};

use super::draft::{Draft, Pause};
use super::indentation::next_indent;
use super::is_unfinished;

pub struct Keys {
    /// The width of the prompt.
    margin: Arc<AtomicUsize>,
    /// How many typed spaces to ignore, because automatic indentation has already supplied them. A
    /// terminal may deliver a paste as if it were typed, and its lines must not be indented twice.
    spaces_supplied: AtomicUsize,
    draft: Draft,
}

impl Keys {
    pub fn new(margin: Arc<AtomicUsize>, draft: Draft) -> Self {
        Self {
            margin,
            spaces_supplied: AtomicUsize::new(0),
            draft,
        }
    }

    fn margin(&self) -> usize {
        self.margin.load(Ordering::Relaxed)
    }

    fn new_line(&self, before: &str) -> Cmd {
        let indent = next_indent(before, self.margin());
        self.spaces_supplied.store(indent, Ordering::Relaxed);
        Cmd::Insert(1, format!("\n{}", " ".repeat(indent)))
    }

    /// What Tab does at the start of a later line, where there is nothing to complete.
    fn fill_indent(&self, before: &str) -> Option<Cmd> {
        let (above, line) = before.rsplit_once('\n')?;
        line.trim().is_empty().then(|| {
            match next_indent(above, self.margin()).saturating_sub(line.len()) {
                0 => Cmd::Noop,
                missing => Cmd::Insert(1, " ".repeat(missing)),
            }
        })
    }
}

impl ConditionalEventHandler for Keys {
    fn handle(
        &self,
        event: &Event,
        _: RepeatCount,
        _: bool,
        context: &EventContext,
    ) -> Option<Cmd> {
        let supplied = self.spaces_supplied.swap(0, Ordering::Relaxed);
        let before = &context.line()[..context.pos()];
        match *event.get(0)? {
            KeyEvent(KeyCode::Enter, Modifiers::ALT) => Some(self.new_line(before)),
            KeyEvent(KeyCode::Enter, Modifiers::NONE)
            | KeyEvent(KeyCode::Char('J' | 'M'), Modifiers::CTRL) => {
                is_unfinished(context.line()).then(|| self.new_line(before))
            }
            KeyEvent(KeyCode::Char(' '), Modifiers::NONE) if supplied > 0 => {
                self.spaces_supplied.store(supplied - 1, Ordering::Relaxed);
                Some(Cmd::Noop)
            }
            KeyEvent(KeyCode::Tab, Modifiers::NONE)
            | KeyEvent(KeyCode::Char('I'), Modifiers::CTRL) => self.fill_indent(before),
            // rustyline's own suspension would redraw an entry of several lines over the shell's text.
            KeyEvent(KeyCode::Char('Z'), Modifiers::CTRL) if cfg!(unix) => {
                self.draft.record(context.line(), context.pos());
                self.draft.pause(Pause::Suspend);
                Some(Cmd::Interrupt)
            }
            _ => None,
        }
    }
}

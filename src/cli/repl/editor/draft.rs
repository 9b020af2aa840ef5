//! The entry that is being edited, as the keys and the signals see it.
//!
//! rustyline can be stopped from outside only by an interrupt, which drops its text. So the text is
//! copied here as it changes. Code that interrupts the editor without meaning to drop the text
//! records its reason here first, and editing then starts again from the copy.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Why editing has been interrupted, when it is to go on with the same text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pause {
    /// Ctrl-Z was pressed.
    Suspend,
    /// The terminal must be set up again.
    #[cfg_attr(not(unix), expect(dead_code))]
    Redraw,
}

#[derive(Default)]
pub struct Text {
    pub before_cursor: String,
    pub after_cursor: String,
    pub pause: Option<Pause>,
}

#[derive(Clone)]
pub struct Draft {
    text: Arc<Mutex<Text>>,
    /// Whether no entry is being edited, so that the terminal is in its ordinary mode.
    pub is_idle: Arc<AtomicBool>,
}

impl Draft {
    pub fn new() -> Self {
        Self {
            text: Arc::default(),
            is_idle: Arc::new(true.into()),
        }
    }

    pub fn record(&self, entry: &str, cursor: usize) {
        let mut text = self.text();
        entry[..cursor].clone_into(&mut text.before_cursor);
        entry[cursor..].clone_into(&mut text.after_cursor);
        self.is_idle.store(false, Ordering::SeqCst);
    }

    /// Gives the reason for the interrupt that the caller is about to cause.
    pub fn pause(&self, pause: Pause) {
        self.text().pause = Some(pause);
    }

    /// Records that editing has stopped, and returns the text.
    pub fn take(&self) -> Text {
        self.is_idle.store(true, Ordering::SeqCst);
        std::mem::take(&mut self.text())
    }

    fn text(&self) -> MutexGuard<'_, Text> {
        self.text.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

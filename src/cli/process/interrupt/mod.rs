//! The signals that stop the command: Ctrl-C, `SIGTERM`, `SIGHUP`, and `SIGPIPE` for a closed output.
//!
//! No handler ends the process. It notes that the process *is ending*, and the evaluation is interrupted.
//! The main thread then runs the `after` thunks, returns to `cli::run`, flushes every port, and calls
//! `end_if_ending`. Only Ctrl-C at a REPL that prompts stops the evaluation and no more.
//!
//! A helper thread hurries a program that is slow to stop, and at last ends the process by force.

use std::io::{self, PipeReader, PipeWriter, Write};
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use eva::Interrupter;

/// These have the same numbers on every Unix, and elsewhere they only give an exit status.
const SIGINT: i32 = 2;
const SIGPIPE: i32 = 13;
/// A shell reports a process that a signal has ended by the signal's number plus this.
const SIGNALLED: i32 = 128;
pub const INTERRUPTED_STATUS: u8 = (SIGNALLED + SIGINT) as u8;
pub const OUTPUT_CLOSED_STATUS: u8 = (SIGNALLED + SIGPIPE) as u8;

/// How long the `after` thunks may take, and the reader of the output. A person who has pressed Ctrl-C
/// can press it again, but whoever sends another signal expects an end within a second.
const PATIENCE_AFTER_CTRL_C: Duration = Duration::from_secs(2);
const PATIENCE: Duration = Duration::from_millis(500);
/// How long the process has in all. One step of arithmetic, or a write to a device, can take any time.
const GRACE: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(10);

static IS_FATAL: AtomicBool = AtomicBool::new(true);
static IS_SAVING: AtomicBool = AtomicBool::new(false);
/// The signal that the process will end by, or 0.
static ENDING: AtomicI32 = AtomicI32::new(0);
/// What stops the evaluation, until there is none left to stop.
static INTERRUPTER: Mutex<Option<Interrupter>> = Mutex::new(None);
static BELL: OnceLock<PipeReader> = OnceLock::new();
static WAKE_PROMPT: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

/// Starts to handle the signals. One that the process was started with ignored, as under `nohup` or in a
/// script's background job, stays ignored. The exception is Ctrl-C, if the process `will_prompt`.
pub fn listen(interrupter: Interrupter, will_prompt: bool) {
    *INTERRUPTER.lock().unwrap_or_else(PoisonError::into_inner) = Some(interrupter);
    if let Ok((bell, ringer)) = io::pipe()
        && system::handle_signals(ringer, will_prompt).is_ok()
    {
        BELL.get_or_init(|| bell);
    }
}

/// Notes that `signal` has come, and tells whether it ends the process. A signal handler may call this.
fn note(signal: i32) -> bool {
    let is_fatal = signal != SIGINT || is_fatal();
    if is_fatal {
        _ = ENDING.compare_exchange(0, signal, Ordering::SeqCst, Ordering::SeqCst);
    }
    is_fatal
}

/// Does what `signal` asks, on the helper thread. `has_another` tells whether one more has come.
fn respond(signal: i32, ringer: &PipeWriter, mut has_another: impl FnMut() -> bool) {
    let is_fatal = note(signal);
    interrupt(ringer);
    if !is_fatal {
        return;
    }
    if let Some(wake) = WAKE_PROMPT.get() {
        wake();
    }
    let start = Instant::now();
    let patience = match signal {
        SIGINT => PATIENCE_AFTER_CTRL_C,
        _ => PATIENCE,
    };
    let mut deadline = start + GRACE;
    while Instant::now() < deadline {
        thread::sleep(POLL);
        if IS_SAVING.load(Ordering::SeqCst) {
            deadline = Instant::now() + GRACE;
        }
        let is_late = start.elapsed() > patience;
        // Each interrupt abandons one thunk.
        if has_another() || is_late {
            interrupt(ringer);
        }
        #[cfg(unix)]
        if is_late {
            system::abandon_stuck_outputs(signal);
        }
    }
    end_if_ending();
}

fn interrupt(mut ringer: &PipeWriter) {
    if let Some(interrupter) = &*INTERRUPTER.lock().unwrap_or_else(PoisonError::into_inner) {
        interrupter.interrupt();
    }
    // The byte only wakes a waiting read sooner, so a failure to write it is harmless.
    _ = ringer.write_all(&[0]);
}

/// Keeps any signal, past or future, from interrupting the runtime. What is left to do is to save and to
/// flush, which must not stop half way.
pub fn stop_interrupting() {
    if let Some(interrupter) = INTERRUPTER
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .take()
    {
        interrupter.clear();
    }
}

/// Keeps the process from being ended by force while it runs `save`, which may take any time.
pub fn without_deadline<T>(save: impl FnOnce() -> T) -> T {
    IS_SAVING.store(true, Ordering::SeqCst);
    let result = save();
    IS_SAVING.store(false, Ordering::SeqCst);
    result
}

/// Has `wake` called, on another thread, when a signal asks the process to end.
pub fn on_ending(wake: impl Fn() + Send + Sync + 'static) {
    _ = WAKE_PROMPT.set(Box::new(wake));
}

/// Notes that the reader of an output has gone. Rust ignores `SIGPIPE`, so a write fails instead.
pub fn note_closed_output() {
    note(SIGPIPE);
}

/// Sets whether this thread may be the one that receives the signals that stop the command.
pub fn accept_on_this_thread(#[cfg_attr(not(unix), expect(unused_variables))] accept: bool) {
    #[cfg(unix)]
    system::accept_on_this_thread(accept);
}

/// Whether Ctrl-C ends the process, and not only the evaluation.
pub fn is_fatal() -> bool {
    IS_FATAL.load(Ordering::SeqCst)
}

pub fn set_fatal(is_fatal: bool) {
    IS_FATAL.store(is_fatal, Ordering::SeqCst);
}

/// Whether a signal has asked the process to end.
pub fn is_ending() -> bool {
    ENDING.load(Ordering::SeqCst) != 0
}

/// Returns a pipe that receives a byte at each interrupt, so that a wait for input can also wait for
/// that.
#[cfg(unix)]
pub fn bell() -> Option<&'static PipeReader> {
    BELL.get()
}

/// If a signal has asked for it, ends as if that had not been caught. A shell then stops its own script.
pub fn end_if_ending() {
    if is_ending() {
        let signal = ENDING.load(Ordering::SeqCst);
        #[cfg(unix)]
        signal_hook::low_level::emulate_default_handler(signal).ok();
        process::exit(SIGNALLED + signal);
    }
}

#[cfg(unix)]
mod system;

#[cfg(not(unix))]
mod system {
    use std::io::PipeWriter;

    pub fn handle_signals(ringer: PipeWriter, _will_prompt: bool) -> Result<(), ctrlc::Error> {
        ctrlc::set_handler(move || super::respond(super::SIGINT, &ringer, || false))
    }
}

//! Handling Ctrl-C. It always stops the evaluation. Unless a person is at the REPL, the process
//! then flushes its output and ends.

use std::io::{self, PipeReader, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{process, thread};

use eva::Interrupter;

/// The status of a process that Ctrl-C has ended, by the convention of shells.
pub const EXIT_STATUS: u8 = 130;
/// How long the process has to end cleanly before it is ended by force. One step of arithmetic, or
/// a write to a full pipe, can take any length of time.
const GRACE: Duration = Duration::from_secs(3);

static IS_FATAL: AtomicBool = AtomicBool::new(true);
static IS_ENDING: AtomicBool = AtomicBool::new(false);
static BELL: OnceLock<PipeReader> = OnceLock::new();

/// Installs the handler for Ctrl-C. A process that was started with Ctrl-C ignored, such as a
/// script's background job, goes on ignoring it unless it `will_prompt`.
pub fn listen(interrupter: Interrupter, will_prompt: bool) {
    let Ok((bell, mut ringer)) = io::pipe() else {
        return;
    };
    let handler = move || {
        let is_fatal = IS_FATAL.load(Ordering::SeqCst);
        IS_ENDING.store(is_fatal, Ordering::SeqCst);
        interrupter.interrupt();
        // The byte only wakes a waiting read sooner, so a failure to write it is harmless.
        _ = ringer.write_all(&[0]);
        if is_fatal {
            thread::sleep(GRACE);
            end_process();
        }
    };
    // The handler gets a thread, which must never take the signal from the editor's.
    accept_on_this_thread(false);
    let installed = match will_prompt {
        true => ctrlc::set_handler(handler),
        false => ctrlc::try_set_handler(handler),
    };
    accept_on_this_thread(true);
    if installed.is_ok() {
        BELL.get_or_init(|| bell);
    }
}

/// Sets whether this thread, and those that it starts, may be the one that receives `SIGINT`.
pub fn accept_on_this_thread(accept: bool) {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SIGINT, SigSet};
        _ = match accept {
            true => SigSet::from(SIGINT).thread_unblock(),
            false => SigSet::from(SIGINT).thread_block(),
        };
    }
}

/// Whether Ctrl-C ends the process, and not only the evaluation.
pub fn is_fatal() -> bool {
    IS_FATAL.load(Ordering::SeqCst)
}

pub fn set_fatal(is_fatal: bool) {
    IS_FATAL.store(is_fatal, Ordering::SeqCst);
}

/// Whether Ctrl-C has asked the process to end.
pub fn is_ending() -> bool {
    IS_ENDING.load(Ordering::SeqCst)
}

/// Returns a pipe that receives a byte at each Ctrl-C, so that a wait for input can also wait for
/// that.
#[cfg(unix)]
pub fn bell() -> Option<&'static PipeReader> {
    BELL.get()
}

/// Ends as if Ctrl-C had not been caught, which tells a shell to stop its own script.
pub fn end_process() -> ! {
    #[cfg(unix)]
    signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT).ok();
    process::exit(EXIT_STATUS.into())
}

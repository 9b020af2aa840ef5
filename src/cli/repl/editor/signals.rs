//! Job control, and the signals that find the terminal in the editor's raw mode.

use std::io::{self, PipeReader};
use std::os::fd::AsRawFd;
use std::sync::atomic::Ordering;

use eva::tooling::spawn_helper;
use nix::libc::termios;
use nix::sys::select::FD_SETSIZE;
use nix::sys::signal::{SIGINT, SIGTSTP, SigSet, kill, killpg, raise};
use nix::sys::termios::{LocalFlags, SetArg, tcdrain, tcgetattr, tcsetattr};
use nix::unistd::{getpgrp, getpid, tcgetpgrp, write};
use signal_hook::consts::SIGCONT;
use signal_hook::iterator::Signals;

use super::draft::{Draft, Pause};
use crate::cli::process::interrupt;

const END_BRACKETED_PASTE: &[u8] = b"\x1b[?2004l\n";
const STACK_BYTES: usize = 256 << 10;

/// Starts a thread that restarts the editor if a shell has reset the terminal while the process was
/// stopped. Returns a function that takes the terminal out of raw mode, for a process that is ending.
pub fn watch(draft: Draft) -> io::Result<impl Fn() + Send + Sync> {
    wait_for_foreground();
    // nix's own type cannot be shared between threads.
    let ordinary_mode = termios::from(tcgetattr(io::stdin())?);
    let (mut signals, own_draft) = (Signals::new([SIGCONT])?, draft.clone());
    spawn_helper("eva-job-control", STACK_BYTES, move || {
        for _ in signals.forever() {
            if is_editing(&own_draft) && is_in_line_mode() && !interrupt::is_ending() {
                own_draft.pause(Pause::Redraw);
                _ = kill(getpid(), SIGINT);
            }
        }
    })?;
    Ok(move || {
        if is_editing(&draft) {
            _ = tcsetattr(io::stdin(), SetArg::TCSANOW, &ordinary_mode.into());
            _ = write(io::stdin(), END_BRACKETED_PASTE);
        }
    })
}

fn is_editing(draft: &Draft) -> bool {
    !draft.is_idle.load(Ordering::SeqCst) && is_in_foreground()
}

fn is_in_foreground() -> bool {
    // A terminal that does not control this process has no foreground for it.
    tcgetpgrp(io::stdin())
        .ok()
        .is_none_or(|group| group == getpgrp())
}

fn is_in_line_mode() -> bool {
    tcgetattr(io::stdin()).is_ok_and(|mode| mode.local_flags.contains(LocalFlags::ICANON))
}

/// Stops a background job until it is in the foreground. Until then the terminal is in the mode of
/// the shell's own editor, which must not be taken for the ordinary one.
pub fn wait_for_foreground() {
    _ = tcdrain(io::stdin());
}

/// Stops the job, as Ctrl-Z does, and returns when it is continued.
pub fn suspend() {
    // The job's signal may go to another thread, and take effect only after this one has gone on.
    // So this thread sends itself one too. If the first has stopped it, continuing discards that.
    let stop = SigSet::from(SIGTSTP);
    _ = stop.thread_block();
    _ = raise(SIGTSTP);
    _ = killpg(getpgrp(), SIGTSTP);
    _ = stop.thread_unblock();
}

/// Whether `select` can wait for descriptors with numbers near that of `pipe`.
pub fn can_select_near(pipe: &PipeReader) -> bool {
    usize::try_from(pipe.as_raw_fd()).is_ok_and(|number| number < FD_SETSIZE / 2)
}

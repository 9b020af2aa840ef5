//! Job control, and the signals that find the terminal in the editor's raw mode.

use std::io::{self, PipeReader};
use std::os::fd::AsRawFd;
use std::sync::atomic::Ordering;
use std::thread;

use nix::sys::select::FD_SETSIZE;
use nix::sys::signal::{SIGINT, SIGTSTP, SigSet, kill, killpg, raise};
use nix::sys::termios::{LocalFlags, SetArg, tcdrain, tcgetattr, tcsetattr};
use nix::unistd::{getpgrp, getpid, tcgetpgrp, write};
use signal_hook::consts::{SIGCONT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::draft::{Draft, Pause};

const END_BRACKETED_PASTE: &[u8] = b"\x1b[?2004l\n";

/// Starts a thread that restores the terminal before `SIGTERM` ends the process, and that restarts
/// the editor if a shell has reset the terminal while the process was stopped.
pub fn watch(draft: Draft) -> io::Result<()> {
    wait_for_foreground();
    let ordinary_mode = tcgetattr(io::stdin())?;
    // A stopped job must end in the handler itself, before its next use of the terminal stops it.
    signal_hook::flag::register_conditional_default(SIGTERM, draft.is_idle.clone())?;
    let mut signals = Signals::new([SIGCONT, SIGTERM])?;
    let serve = move || {
        for signal in signals.forever() {
            let is_editing = !draft.is_idle.load(Ordering::SeqCst) && is_in_foreground();
            if signal == SIGTERM {
                if is_editing {
                    _ = tcsetattr(io::stdin(), SetArg::TCSANOW, &ordinary_mode);
                    _ = write(io::stdin(), END_BRACKETED_PASTE);
                }
                _ = emulate_default_handler(signal);
            } else if is_editing && is_in_line_mode() {
                draft.pause(Pause::Redraw);
                _ = kill(getpid(), SIGINT);
            }
        }
    };
    thread::Builder::new().spawn(serve).map(drop)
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

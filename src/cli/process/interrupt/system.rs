//! The handlers of the signals on Unix, and the thread that acts on them.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, PipeWriter};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd};
use std::ptr;

use eva::tooling::spawn_helper;
use nix::libc;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{SIGHUP, SIGINT, SIGTERM, SigSet, Signal, kill};
use nix::unistd::{dup2_stderr, dup2_stdout, getpid};
use signal_hook::iterator::Signals;

const STOPPING: [Signal; 3] = [SIGINT, SIGTERM, SIGHUP];
const STACK_BYTES: usize = 256 << 10;

pub fn handle_signals(ringer: PipeWriter, will_prompt: bool) -> io::Result<()> {
    let is_wanted = |&signal: &Signal| (signal == SIGINT && will_prompt) || !is_ignored(signal);
    let wanted = Vec::from_iter(STOPPING.into_iter().filter(is_wanted));
    // No handler is installed unless there is a thread to act on it.
    let mut signals = Signals::new([0; 0])?;
    let handle = signals.handle();
    spawn_helper("eva-signals", STACK_BYTES, move || {
        while let Some(signal) = signals.forever().next() {
            super::respond(signal, &ringer, || signals.pending().count() > 0);
        }
    })?;
    for signal in wanted.into_iter().map(|signal| signal as i32) {
        handle.add_signal(signal)?;
        // SAFETY: the handler uses only atomics and `signal`, which are safe to use in one.
        unsafe {
            signal_hook::low_level::register(signal, move || {
                // A stopped job that is told to end is also continued. Its next use of the terminal would
                // stop it again before it had flushed, and that may come before the thread has woken.
                if super::note(signal) {
                    libc::signal(libc::SIGTTOU, libc::SIG_IGN);
                    libc::signal(libc::SIGTTIN, libc::SIG_IGN);
                }
            })?;
        }
    }
    Ok(())
}

fn is_ignored(signal: Signal) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with no new action, this only fills in the current one, for which zeros are valid too.
    unsafe {
        libc::sigaction(signal as i32, ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}

pub fn accept_on_this_thread(accept: bool) {
    let signals = SigSet::from_iter(STOPPING);
    _ = match accept {
        true => signals.thread_unblock(),
        false => signals.thread_block(),
    };
}

/// Gives up on a standard output whose reader has stopped reading, so that the files can still be flushed.
pub fn abandon_stuck_outputs(signal: i32) {
    let is_stuck = |stream: BorrowedFd| {
        poll(
            &mut [PollFd::new(stream, PollFlags::POLLOUT)],
            PollTimeout::ZERO,
        ) == Ok(0)
    };
    let [output, errors] = [io::stdout().as_fd(), io::stderr().as_fd()].map(is_stuck);
    if (output || errors)
        && let Ok(nowhere) = File::options().write(true).open("/dev/null")
    {
        _ = output.then(|| dup2_stdout(&nowhere));
        _ = errors.then(|| dup2_stderr(&nowhere));
        // A signal makes a waiting write start again, and so find where its descriptor now leads.
        _ = kill(getpid(), Signal::try_from(signal).ok());
    }
}

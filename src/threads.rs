//! Starts helper threads.
//!
//! The system hands a signal to any thread that does not block it. A host, or a line editor, counts on
//! its own threads being the ones that are interrupted, so a helper blocks them all.

use std::io;
use std::thread::{self, JoinHandle};

/// Runs `work` on a new thread that receives no signals. Its stack has `stack_bytes`, whatever
/// `RUST_MIN_STACK` says.
pub fn spawn_helper(
    name: &str,
    stack_bytes: usize,
    work: impl FnOnce() + Send + 'static,
) -> io::Result<JoinHandle<()>> {
    let builder = thread::Builder::new().name(name.into());
    // A thread inherits its mask. If it set its own, a signal could arrive before it had done so.
    #[cfg(unix)]
    let mask = {
        use nix::sys::signal::{SigSet, SigmaskHow};
        SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK)?
    };
    let thread = builder.stack_size(stack_bytes).spawn(work);
    #[cfg(unix)]
    mask.thread_set_mask()?;
    thread
}

#[cfg(all(test, unix))]
mod tests {
    use nix::sys::signal::{SIGCONT, SIGHUP, SIGINT, SIGTERM, SIGWINCH, SigSet};

    #[test]
    fn a_helper_blocks_signals_and_its_starter_does_not() {
        let blocked = || {
            let mask = SigSet::thread_get_mask().unwrap();
            [SIGINT, SIGTERM, SIGHUP, SIGCONT, SIGWINCH].map(|signal| mask.contains(signal))
        };
        let before = blocked();
        let check = move || assert_eq!(blocked(), [true; 5]);
        let helper = super::spawn_helper("helper", 1 << 20, check).unwrap();
        helper.join().unwrap();
        assert_eq!(blocked(), before);
    }
}

//! Giving memory back while the REPL waits.

use std::time::Duration;

use eva::Runtime;

use crate::cli::process::allocator;

/// Entries that come faster than this are a paste, with no time to spare between them.
const SETTLING: Duration = Duration::from_millis(100);

/// The next thing to do while the REPL waits: let a paste finish, collect in small steps, and then
/// return free memory to the operating system.
#[derive(Clone, Copy, Default)]
pub enum Chores {
    #[default]
    Settle,
    Collect,
    Release,
    Done,
}

impl Chores {
    /// How long to wait for an entry before the next step.
    pub fn delay(self) -> Duration {
        match self {
            Self::Settle | Self::Release => SETTLING,
            Self::Collect => Duration::ZERO,
            Self::Done => Duration::MAX,
        }
    }

    pub fn step(self, runtime: &mut Runtime) -> Self {
        match self {
            Self::Settle | Self::Collect if runtime.collect_step() => Self::Release,
            Self::Settle | Self::Collect => Self::Collect,
            Self::Release => {
                allocator::release_free_memory();
                Self::Done
            }
            Self::Done => Self::Done,
        }
    }
}

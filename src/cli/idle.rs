//! Giving memory back while the REPL waits.

use std::hint::black_box;
use std::time::Duration;

use eva::Runtime;

/// Entries that come faster than this are a paste, with no time to spare between them.
const SETTLING: Duration = Duration::from_millis(100);
/// mimalloc keeps free memory for a second, in case it is needed again.
const PURGE_DELAY: Duration = Duration::from_millis(1100);
/// A block of this size has pages to itself.
const LARGE_BLOCK_BYTES: usize = 8 << 20;
/// One purge covers only some of the allocator's regions.
const PURGES: u8 = 4;

/// The work that is left.
#[derive(Clone, Copy, Default)]
pub enum Chores {
    #[default]
    Settle,
    Collect,
    Purge(u8),
    Done,
}

impl Chores {
    /// How long to wait for an entry before the next step.
    pub fn delay(self) -> Duration {
        match self {
            Self::Settle => SETTLING,
            Self::Collect => Duration::ZERO,
            Self::Purge(_) => PURGE_DELAY,
            Self::Done => Duration::MAX,
        }
    }

    pub fn step(self, runtime: &mut Runtime) -> Self {
        match self {
            Self::Settle | Self::Collect if runtime.collect_step() => Self::Purge(PURGES),
            Self::Settle | Self::Collect => Self::Collect,
            Self::Purge(left @ 1..) => {
                // mimalloc has no timer: it looks for expired pages when it is given others back.
                drop(black_box(Vec::<u8>::with_capacity(LARGE_BLOCK_BYTES)));
                Self::Purge(left - 1)
            }
            Self::Purge(0) | Self::Done => Self::Done,
        }
    }
}

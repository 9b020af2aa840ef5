//! How far the heap may grow between one cycle of the collector and the next.

/// The least growth that starts a cycle. It is low enough that a small program's garbage stays in
/// the CPU's cache.
pub(super) const MIN_GROWTH: usize = 1 << 20;

const DEFAULT_PERCENT: u32 = 110;
/// The live size is taken to be this much greater, so that modest heaps are collected less often.
/// At the default percentage that adds 8 MB.
const EXTRA_LIVE_BYTES: usize = (8 << 20) * 100 / DEFAULT_PERCENT as usize;
/// At the default percentage, a small heap may grow by this multiple of its live size.
const SMALL_GROWTH_FACTOR: usize = 6;

/// By default, only this percentage applies to the live bytes past `LARGE_BYTES`. Memory then matters
/// more than time, and a heap of hundreds of megabytes peaks at about twice its live size.
const LARGE_PERCENT: usize = 55;
const LARGE_BYTES: usize = 48 << 20;

/// The growth that starts a cycle, if the host has chosen it, as a percentage of the live size.
#[derive(Clone, Copy, Default)]
pub(crate) struct Growth(pub Option<u32>);

impl Growth {
    /// How many bytes may be allocated after a cycle that has found `live` bytes alive.
    pub(super) fn allowance(self, live: usize, heap_limit: usize) -> usize {
        let small = live * SMALL_GROWTH_FACTOR / DEFAULT_PERCENT as usize;
        let one_percent = ((live + EXTRA_LIVE_BYTES) / 100).min(small);
        let growth = match self.0 {
            Some(percent) => one_percent.saturating_mul(percent as usize),
            None => {
                let large = live.saturating_sub(LARGE_BYTES) / 100;
                (one_percent - large) * DEFAULT_PERCENT as usize + large * LARGE_PERCENT
            }
        };
        // Near the heap limit, let the program overshoot a little, or it would do nothing but
        // collect.
        let room = heap_limit.saturating_sub(live).max(heap_limit / 16);
        growth.max(MIN_GROWTH).min(room)
    }
}

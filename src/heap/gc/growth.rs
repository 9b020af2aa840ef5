//! How far the heap may grow between one cycle of the collector and the next.

/// The least growth that starts a cycle. It is low enough that a small program's garbage stays in
/// the CPU's cache.
pub(super) const MIN_GROWTH: usize = 1 << 20;
/// The heap grows a little more during marking, and by default the total must stay below 150%.
const DEFAULT_PERCENT: u32 = 110;
/// The live size is taken to be this much greater, so that modest heaps are collected less often.
/// At the default percentage that adds 8 MB.
const EXTRA_LIVE_BYTES: usize = (8 << 20) * 100 / DEFAULT_PERCENT as usize;
/// At the default percentage, a small heap may grow by this multiple of its live size.
const SMALL_GROWTH_FACTOR: usize = 6;

/// The growth that starts a cycle, as a percentage of the live size.
#[derive(Clone, Copy)]
pub(crate) struct Growth(pub u32);

impl Default for Growth {
    fn default() -> Self {
        Self(DEFAULT_PERCENT)
    }
}

impl Growth {
    /// How many bytes may be allocated after a cycle that has found `live` bytes alive.
    pub(super) fn allowance(self, live: usize, heap_limit: usize) -> usize {
        let small = live * SMALL_GROWTH_FACTOR / DEFAULT_PERCENT as usize;
        let one_percent = ((live + EXTRA_LIVE_BYTES) / 100).min(small);
        let growth = one_percent.saturating_mul(self.0 as usize);
        // Near the heap limit, let the program overshoot a little, or it would do nothing but
        // collect.
        let room = heap_limit.saturating_sub(live).max(heap_limit / 16);
        growth.max(MIN_GROWTH).min(room)
    }
}

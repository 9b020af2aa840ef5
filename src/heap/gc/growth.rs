//! How far the heap may grow between one cycle of the collector and the next.

/// The least growth that starts a cycle. It is low enough that a small program's garbage stays in
/// the CPU's cache.
pub(super) const MIN_GROWTH: usize = 1 << 20;

/// The two figures below are for this percentage, and scale with any other.
const BASE_PERCENT: usize = 110;
/// The live size is taken to be this much greater, so that modest heaps are collected less often. That
/// adds 8 MB.
const EXTRA_LIVE_BYTES: usize = (8 << 20) * 100 / BASE_PERCENT;
/// A small heap may grow by only this multiple of its live size.
const SMALL_GROWTH_FACTOR: usize = 6;

/// By default a heap that has outgrown the processor's cache may grow by this multiple of its live size, as
/// each cycle then waits for memory at most of the objects that survive.
const MIDDLING_GROWTH_FACTOR: usize = 2;
/// Past this much growth, memory matters more than time. A heap of hundreds of megabytes gets only
/// `LARGE_PERCENT`, and so peaks at about twice its live size.
const MAX_MIDDLING_GROWTH: usize = 160 << 20;
const LARGE_PERCENT: usize = 60;

/// The growth that starts a cycle, if the host has chosen it, as a percentage of the live size.
#[derive(Clone, Copy, Default)]
pub(crate) struct Growth(pub Option<u32>);

impl Growth {
    /// How many bytes may be allocated after a cycle that has found `live` bytes alive.
    pub(super) fn allowance(self, live: usize, heap_limit: usize) -> usize {
        let small = live * SMALL_GROWTH_FACTOR / BASE_PERCENT;
        let one_percent = ((live + EXTRA_LIVE_BYTES) / 100).min(small);
        let growth = match self.0 {
            Some(percent) => one_percent.saturating_mul(percent as usize),
            None => (one_percent * BASE_PERCENT)
                .max(live * MIDDLING_GROWTH_FACTOR)
                .min(MAX_MIDDLING_GROWTH)
                .max(one_percent * LARGE_PERCENT),
        };
        // Near the heap limit, let the program overshoot a little, or it would do nothing but
        // collect.
        let room = heap_limit.saturating_sub(live).max(heap_limit / 16);
        growth.max(MIN_GROWTH).min(room)
    }
}

//! Removes what has died from the lists of symbols, shared host objects and ephemerons, and from weak
//! tables.
//!
//! This comes between marking and sweeping, a step at a time. Each list is read from its end. A
//! removal moves the last item into the gap, and that item has either been read or been made since.

use super::budget::Budget;
use crate::heap::{Context, Ephemeron, State, Statistics};

/// The cost of removing an item, which takes a few misses of the cache.
const VISITS_PER_REMOVAL: usize = 6;

/// How far one cycle has got with forgetting.
#[derive(Default)]
pub(super) struct Forgetting {
    symbols_left: usize,
    shared_objects_left: usize,
    ephemerons_left: usize,
    /// Whether anything has been removed. gc-arena keeps the shell of an object that was weakly
    /// held during marking, so only the next cycle frees that memory.
    pub has_left_shells: bool,
}

impl Forgetting {
    pub fn begin(state: &State<'_>) -> Self {
        Self {
            symbols_left: state.symbols.len(),
            shared_objects_left: state.shared_objects.len(),
            ephemerons_left: state.ephemerons.len(),
            has_left_shells: false,
        }
    }

    /// Forgets until the budget is spent, and takes what it removes off the live size.
    pub fn advance(&mut self, cx: Context<'_>, budget: &mut Budget) {
        let mut released = 0;
        while !budget.is_spent() {
            let bytes = if let Some(position) = self.symbols_left.checked_sub(1) {
                self.symbols_left = position;
                cx.state.symbols.forget_if_dead(cx, position)
            } else if let Some(position) = self.shared_objects_left.checked_sub(1) {
                self.shared_objects_left = position;
                cx.state.shared_objects.forget_if_dead(cx, position)
            } else if let Some(position) = self.ephemerons_left.checked_sub(1) {
                self.ephemerons_left = position;
                Ephemeron::forget_if_dead(cx, position)
            } else {
                break;
            };
            budget.spend(bytes.map_or(1, |_| VISITS_PER_REMOVAL));
            self.has_left_shells |= bytes.is_some();
            released += bytes.unwrap_or(0);
        }
        cx.state.meter.statistics.update(|old| Statistics {
            live_bytes: old.live_bytes.saturating_sub(released),
            ..old
        });
    }
}

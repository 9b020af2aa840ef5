//! How much one step of the collector may do.
//!
//! Work is counted in visits. A visit is the time that it takes to trace or to sweep a small object.

use gc_arena::metrics::{Metrics, Pacing};

/// Tracing this many bytes of an object's slots costs one visit.
const SLOT_BYTES_PER_VISIT: usize = 32;

/// With these factors, the arena's debt is the number of objects to visit.
pub(super) const PACING: Pacing = Pacing {
    sleep_factor: 0.0,
    min_sleep: 0,
    mark_factor: 0.0,
    trace_factor: 1.0,
    keep_factor: 1.0,
    drop_factor: 0.0,
    free_factor: 1.0,
};

/// The visits that a step has left.
pub(super) enum Budget {
    Visits(usize),
    /// gc-arena works faster when it need not count.
    Unlimited,
}

impl Budget {
    pub fn limit(&self) -> Option<usize> {
        match *self {
            Self::Visits(visits) => Some(visits),
            Self::Unlimited => None,
        }
    }

    pub fn spend(&mut self, visits: usize) {
        if let Self::Visits(left) = self {
            *left = left.saturating_sub(visits);
        }
    }

    pub fn is_spent(&self) -> bool {
        self.limit() == Some(0)
    }
}

/// The cost of tracing `slots`.
#[inline]
pub(crate) fn visits_for<T>(slots: &[T]) -> usize {
    size_of_val(slots) / SLOT_BYTES_PER_VISIT
}

/// Lets the arena's next call of `mark_debt` or `cycle_debt` visit this many objects.
pub(in crate::heap) fn allow_visits(metrics: &Metrics, visits: usize) {
    /// More than the arena can have overpaid. An overpaid debt reads as zero, which hides its size.
    const ABOVE_ANY_CREDIT: f64 = (1_u64 << 44) as f64;
    metrics.adjust_debt(ABOVE_ANY_CREDIT);
    metrics.adjust_debt(visits as f64 - metrics.allocation_debt());
}

//! How much one step of the collector may do.
//!
//! Work is counted in visits. A visit is the tracing or sweeping of a small object. One that misses
//! the cache takes ten times as long as one that does not, so a step can have a deadline as well.

use std::time::Instant;

use gc_arena::metrics::{Metrics, Pacing};

/// Tracing this many bytes of an object's slots costs one visit.
const SLOT_BYTES_PER_VISIT: usize = 32;
/// A round is the visits between two looks at the clock.
pub(super) const ROUND_VISITS: usize = 500;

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

/// The visits that a step may make, and has made.
#[derive(Clone, Copy)]
pub(in crate::heap) struct Budget {
    limit: usize,
    spent: usize,
    deadline: Option<Instant>,
    /// The value of `spent` at which the clock is next looked at.
    next_look: usize,
}

impl Budget {
    /// gc-arena works faster when it need not count.
    pub fn unlimited() -> Self {
        Self::of(usize::MAX)
    }

    pub fn of(visits: usize) -> Self {
        Self {
            limit: visits,
            spent: 0,
            deadline: None,
            next_look: usize::MAX,
        }
    }

    /// Makes the budget run out at `deadline`, provided that `least` visits have been made by then.
    pub fn until(self, deadline: Instant, least: usize) -> Self {
        Self {
            deadline: Some(deadline),
            next_look: least.max(ROUND_VISITS),
            ..self
        }
    }

    /// The visits that are left, if there is a limit.
    pub fn left(&self) -> Option<usize> {
        (self.limit != usize::MAX).then(|| self.limit - self.spent)
    }

    pub fn spent(&self) -> usize {
        self.spent
    }

    pub fn spend(&mut self, visits: usize) {
        self.spent = self.limit.min(self.spent + visits);
        if self.spent >= self.next_look {
            self.next_look = self.spent + ROUND_VISITS;
            if self.deadline.is_some_and(|end| Instant::now() >= end) {
                self.limit = self.spent;
            }
        }
    }

    pub fn is_spent(&self) -> bool {
        self.spent == self.limit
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

#[cfg(test)]
mod tests {
    use std::time::{Duration, Instant};

    use super::{Budget, ROUND_VISITS};

    #[test]
    fn a_deadline_ends_a_budget_only_after_a_round_and_its_least_visits() {
        let visits = |deadline, least| {
            let mut budget = Budget::of(10_000).until(deadline, least);
            while !budget.is_spent() {
                budget.spend(1);
            }
            budget.spent()
        };
        let now = Instant::now();
        assert_eq!(visits(now, 0), ROUND_VISITS);
        assert_eq!(visits(now, 7000), 7000);
        assert_eq!(visits(now + Duration::from_secs(3600), 0), 10_000);
    }
}

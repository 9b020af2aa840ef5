//! The thread that translates, so that the program never waits for Cranelift.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, Weak};

use super::allowance::{Allowance, Claim};
use super::plan::Plan;
use super::translate::{STACK_BYTES, Translation, translate};
use crate::threads::spawn_helper;

/// Where the worker puts the outcome of one request.
pub(super) type Delivery = Mutex<Option<Outcome>>;

pub(super) enum Outcome {
    /// The claim pays for the translation while it waits to be installed.
    Translated(Translation, Claim),
    /// The procedure cannot be translated, or the work on it would take too much memory.
    Declined,
    /// Too many others are waiting to be installed.
    Crowded,
}

struct Job {
    plan: Plan,
    /// It pays for the plan while that waits in the queue.
    _claim: Claim,
    delivery: Weak<Delivery>,
}

/// The thread ends when this is dropped.
pub(super) struct Worker(Sender<Job>);

impl Worker {
    pub fn start(allowance: Allowance) -> Option<Self> {
        let (sender, jobs) = mpsc::channel::<Job>();
        let work = move || jobs.into_iter().for_each(|job| job.run(&allowance));
        let thread = spawn_helper("eva-translator", 2 * STACK_BYTES, work);
        thread.ok().map(|_| Self(sender))
    }

    /// Asks for a translation. Dropping the result withdraws the request.
    pub fn request(&self, plan: Plan, claim: Claim) -> Arc<Delivery> {
        let delivery = Arc::default();
        _ = self.0.send(Job {
            plan,
            _claim: claim,
            delivery: Arc::downgrade(&delivery),
        });
        delivery
    }
}

impl Job {
    fn run(self, allowance: &Allowance) {
        if self.delivery.strong_count() == 0 {
            return;
        }
        let outcome = Outcome::of(&self.plan, allowance);
        if let Some(delivery) = self.delivery.upgrade()
            && let Ok(mut delivery) = delivery.lock()
        {
            *delivery = Some(outcome);
        }
    }
}

impl Outcome {
    /// Translates on this thread.
    pub fn of(plan: &Plan, allowance: &Allowance) -> Self {
        let Some(translation) = translate(plan) else {
            return Self::Declined;
        };
        match allowance.claim(translation.bytes()) {
            Some(claim) => Self::Translated(translation, claim),
            None => Self::Crowded,
        }
    }
}

//! The thread that translates, so that the program never waits for Cranelift.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, Weak};
use std::thread;

use super::backend::Pages;
use super::plan::Plan;
use super::translate::{Translation, translate};

/// Where the worker puts the outcome of one request. That is `None` if nothing can be translated.
pub(super) type Delivery = Mutex<Option<Option<Translation>>>;

enum Job {
    Translate(Box<Plan>, Weak<Delivery>),
    Free(Pages),
}

/// The thread ends when the last clone of this is dropped.
#[derive(Clone)]
pub(super) struct Worker(Sender<Job>);

impl Worker {
    pub fn start() -> Option<Self> {
        let (sender, jobs) = mpsc::channel();
        let work = move || jobs.into_iter().for_each(Job::run);
        let thread = thread::Builder::new().name("eva-translator".into());
        thread.spawn(work).ok().map(|_| Self(sender))
    }

    /// Asks for a translation. Dropping the result withdraws the request.
    pub fn request(&self, plan: Plan) -> Arc<Delivery> {
        let delivery = Arc::default();
        _ = (self.0).send(Job::Translate(Box::new(plan), Arc::downgrade(&delivery)));
        delivery
    }
}

impl Job {
    fn run(self) {
        match self {
            Self::Translate(plan, delivery) if delivery.strong_count() > 0 => {
                let translation = translate(&plan);
                if let Some(delivery) = delivery.upgrade()
                    && let Ok(mut delivery) = delivery.lock()
                {
                    *delivery = Some(translation);
                }
            }
            Self::Translate(..) => {}
            Self::Free(pages) => drop(pages),
        }
    }
}

/// Pages that the worker frees. One step of the collector may drop thousands of procedures, and a
/// system call for each would be a long pause.
pub(super) struct HeldPages(pub Option<Pages>, pub Option<Worker>);

impl Drop for HeldPages {
    fn drop(&mut self) {
        if let (Some(pages), Some(worker)) = (self.0.take(), &self.1) {
            _ = worker.0.send(Job::Free(pages));
        }
    }
}

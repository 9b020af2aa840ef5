//! Evaluating on the host's behalf, within its limits.
//!
//! `runtime::driver` runs the machine inside the arena. The loop here does what can be done only
//! outside the arena: it collects, and calls the host's functions. Whether an evaluation ends with
//! a value or an error, it leaves the machine idle and ready for the next.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::host::{HostCall, PassedOn};
use super::{Error, Root, Runtime, Value};
use crate::heap::{Context, DynamicState, GcValue, Throw, Thrown};
use crate::runtime::driver::{self, HeapRequest, Pace, Yield};

/// Why work inside the arena has failed.
pub(crate) enum Failure<'gc> {
    Scheme(Throw<'gc>),
    Host(Error),
}

impl<'gc> From<Throw<'gc>> for Failure<'gc> {
    fn from(throw: Throw<'gc>) -> Self {
        Self::Scheme(throw)
    }
}

impl From<Error> for Failure<'_> {
    fn from(error: Error) -> Self {
        Self::Host(error)
    }
}

/// How far [`Runtime::run_for`] has got.
#[derive(Debug)]
pub enum Progress {
    /// The steps are used up, and there is more to do.
    Paused,
    /// The script has ended, with this value.
    Finished(Value),
}

/// Stops a runtime's evaluation, from any thread.
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Makes the evaluation that is running, or else the next, fail with
    /// [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted).
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Withdraws a request that no evaluation has seen.
    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// How a run of the machine ends, when it does not fail.
pub(crate) enum Driven {
    Finished(Value),
    /// The steps are used up. `Machine::restore` resumes the evaluation from this value.
    Suspended(Value),
}

/// A `Yield` of the driver's, in a form that can leave the arena.
enum Event {
    Ended(Result<Driven, Error>),
    Host(HostCall),
    Heap(HeapRequest),
}

impl Runtime {
    /// Does `work`, which runs no Scheme code, inside the arena. If it runs short of something that
    /// garbage may be holding, this collects and tries once more, so `work` must be safe to repeat.
    pub(crate) fn attempt<T>(
        &mut self,
        mut work: impl for<'gc> FnMut(Context<'gc>, &mut Root<'gc>) -> Result<T, Failure<'gc>>,
    ) -> Result<T, Error> {
        let mut has_collected = false;
        loop {
            let outcome = self.enter(|cx, root| match work(cx, root) {
                Ok(result) => Some(Ok(result)),
                Err(Failure::Host(error)) => Some(Err(error)),
                Err(Failure::Scheme(throw))
                    if matches!(*throw.0, Thrown::Retry(_)) && !has_collected =>
                {
                    None
                }
                Err(Failure::Scheme(throw)) => Some(Err(error_of(cx, throw))),
            });
            if let Some(outcome) = outcome {
                return outcome;
            }
            self.heap.collect_all();
            has_collected = true;
        }
    }

    /// Returns a handle that stops this runtime's evaluations. While one exists, an operation on
    /// huge numbers runs on a thread of its own, so that it can be abandoned.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let interrupter = eva.interrupter();
    /// std::thread::spawn(move || interrupter.interrupt());
    /// let error = eva.run("(let forever () (forever))").unwrap_err();
    /// assert_eq!(error.kind(), eva::ErrorKind::Interrupted);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.heap.meter(|meter| meter.interrupt.clone()))
    }

    pub(crate) fn steps(&self) -> u64 {
        self.heap.meter(|meter| meter.steps())
    }

    /// Whether a host function is running, so that any new evaluation is nested in another.
    pub(crate) fn is_nested(&self) -> bool {
        self.heap.arena.mutate(|_, root| !root.waiting.is_empty())
    }

    /// Does `work` under the step limit, of which `taken` steps are already used. Inside a host
    /// function, the limit of the outer evaluation stays in force.
    pub(crate) fn limited<T>(&mut self, taken: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let Some(max_steps) = self.max_steps.filter(|_| !self.is_nested()) else {
            return work(self);
        };
        let limit = self.steps().saturating_add(max_steps.saturating_sub(taken));
        let outer = self.heap.meter(|meter| meter.step_limit.replace(limit));
        let result = work(self);
        self.heap.meter(|meter| meter.step_limit.set(outer));
        result
    }

    /// Runs the call that `Machine::start` has set up, until it ends.
    pub(crate) fn drive(&mut self) -> Result<Value, Error> {
        let (Driven::Finished(value) | Driven::Suspended(value)) = self.drive_until(u64::MAX)?;
        Ok(value)
    }

    /// Runs the machine until it ends, or the count of steps reaches `pause_at`.
    pub(super) fn drive_until(&mut self, pause_at: u64) -> Result<Driven, Error> {
        let mut failure = None;
        let outcome = loop {
            let pace = Pace {
                slice_fuel: self.slice_fuel,
                collector_due_at: self.heap.due_at(),
                pause_at,
            };
            let mut passed_on = self.passed_on.take();
            let event = self.enter(|cx, root| {
                let throw = failure.take().map(|(name, error): (Box<str>, _)| {
                    root.throw_of(cx, &name, error, &mut passed_on)
                });
                root.run(cx, pace, throw, &mut passed_on)
            });
            self.passed_on = passed_on;
            match event {
                Event::Ended(outcome) => break outcome,
                Event::Host(call) => failure = self.call_host(call).err(),
                Event::Heap(request) => {
                    if let Err(error) = self.serve(request) {
                        break Err(self.enter(|_, root| error.with_trace(&root.machine)));
                    }
                }
            }
        };
        self.enter(|cx, root| root.make_idle(cx));
        if !self.is_nested() {
            self.passed_on = None;
        }
        outcome
    }

    fn serve(&mut self, request: HeapRequest) -> Result<(), Error> {
        match request {
            HeapRequest::CollectSome => self.heap.pay().map_err(Error::of_stop),
            HeapRequest::CollectAll => self.heap.collect_for_program().map_err(Error::of_stop),
            HeapRequest::Survey(question) => self.survey(question),
        }
    }
}

fn error_of<'gc>(cx: Context<'gc>, throw: Throw<'gc>) -> Error {
    match *throw.0 {
        Thrown::Fault(fault) => Error::of_raised(fault.into_condition(cx).into()),
        Thrown::Object(object) => Error::of_raised(object),
        Thrown::Stop(stop) => Error::of_stop(stop),
        Thrown::Retry(inner) => error_of(cx, inner),
    }
}

impl<'gc> Root<'gc> {
    /// Empties the machine and the dynamic state. Inside a host function, the parameter bindings of
    /// the waiting evaluation are kept.
    pub(crate) fn make_idle(&mut self, cx: Context<'gc>) {
        self.machine.reset();
        let bindings = self
            .waiting
            .last()
            .map_or(GcValue::NULL, |outer| outer.dynamic.bindings);
        cx.set_dynamic(DynamicState {
            bindings,
            ..DynamicState::EMPTY
        });
    }

    /// Runs the machine until it must leave the arena, and puts the reason in terms that can leave
    /// the arena too: handles and errors.
    fn run(
        &mut self,
        cx: Context<'gc>,
        pace: Pace,
        throw: Option<Throw<'gc>>,
        passed_on: &mut Option<PassedOn>,
    ) -> Event {
        match driver::run(cx, &mut self.machine, pace, throw) {
            Yield::Finished(value) => Event::Ended(Ok(Driven::Finished(self.handles.hold(value)))),
            Yield::Suspended(saved) => {
                Event::Ended(Ok(Driven::Suspended(self.handles.hold(saved))))
            }
            Yield::Uncaught(object) => Event::Ended(Err(self.uncaught(cx, object, passed_on))),
            Yield::Stopped(stop) => {
                Event::Ended(Err(Error::of_stop(stop).with_trace(&self.machine)))
            }
            Yield::Host(function) => Event::Host(self.begin_host_call(cx, function)),
            Yield::Heap(request) => Event::Heap(request),
        }
    }
}

//! Working in the heap and running the machine on the host's behalf, within its limits.
//!
//! `runtime::driver` runs the machine inside the arena. The loop here does what can be done only
//! outside the arena: it collects, and calls the host's functions.

use std::rc::Rc;
use std::task::Waker;

use crate::api::errors::passing::Origin;
use crate::api::functions::host::{Awaited, Function};
use crate::api::{Error, Pause, Root, Runtime, Value};
use crate::heap::{Context, GcValue, Stop, Throw, Thrown};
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

/// How long an evaluation may run before it is put aside.
#[derive(Clone, Copy)]
pub(super) struct Turn<'a> {
    /// The count of steps at which it pauses.
    pub pause_at: u64,
    /// What to wake when a host function that it waits for is ready. Without one it cannot wait.
    pub waker: Option<&'a Waker>,
}

impl Turn<'_> {
    pub const TO_THE_END: Self = Self {
        pause_at: u64::MAX,
        waker: None,
    };
}

/// An evaluation that has been put aside.
pub(in crate::api) struct Suspended {
    /// `Machine::restore` resumes from this value.
    pub saved: Value,
    /// The host function whose result the evaluation needs, unless it has only used up its turn.
    pub awaited: Option<Awaited>,
}

impl Suspended {
    #[inline(never)]
    fn new<'gc>(cx: Context<'gc>, saved: GcValue<'gc>, awaited: Option<Awaited>) -> Box<Self> {
        let saved = cx.hold(saved);
        Box::new(Self { saved, awaited })
    }
}

/// A `Yield` of the driver's, in a form that can leave the arena.
enum Event {
    /// `Machine::result` has the value, which then needs no handle.
    Finished,
    Suspended(Box<Suspended>),
    Failed(Error),
    Host(Rc<Function>),
    Heap(HeapRequest),
    Paused(Box<Pause>),
}

impl Runtime {
    /// Does `work`, which runs no Scheme code, inside the arena, and then gives the collector its due
    /// for what that allocated. If `work` runs short of something that garbage may be holding, this
    /// collects and tries once more, so `work` must be safe to repeat.
    pub(crate) fn attempt<T>(
        &mut self,
        mut work: impl for<'gc> FnMut(Context<'gc>, &mut Root<'gc>) -> Result<T, Failure<'gc>>,
    ) -> Result<T, Error> {
        let (allocated, mut has_collected) = (self.allocated(), false);
        let outcome = loop {
            let outcome = self.enter(|cx, root| match work(cx, root) {
                Ok(result) => Some(Ok(result)),
                Err(Failure::Host(error)) => Some(Err(Refusal::Error(error))),
                Err(Failure::Scheme(throw))
                    if matches!(*throw.0, Thrown::Retry(_)) && !has_collected =>
                {
                    None
                }
                Err(Failure::Scheme(throw)) => Some(Err(Refusal::of(cx, throw))),
            });
            if let Some(outcome) = outcome {
                break outcome;
            }
            self.heap.collect_all();
            has_collected = true;
        };
        // Work that allocates nothing always succeeds, so that a host can empty a full heap.
        let paid = if self.allocated() == allocated {
            Ok(())
        } else {
            self.pay()
        };
        match (outcome, paid) {
            (Ok(result), Ok(())) => Ok(result),
            (Err(Refusal::Error(error)), _) => Err(error),
            (Err(Refusal::Stop(stop)), _) | (Ok(_), Err(stop)) => Err(self.error_of_stop(stop)),
        }
    }

    /// Like `attempt`, for copying the host's data into the heap. Outside any evaluation that takes no
    /// steps, and leaves an interrupt for the evaluation that it is meant for.
    pub(in crate::api) fn attempt_copy<T>(
        &mut self,
        mut work: impl for<'gc> FnMut(Context<'gc>, &mut Root<'gc>) -> Result<T, Failure<'gc>>,
    ) -> Result<T, Error> {
        let is_metered = self.nesting.depth > 0;
        self.attempt(|cx, root| match is_metered {
            true => work(cx, root),
            false => cx.unmetered(|| work(cx, root)),
        })
    }

    fn allocated(&self) -> usize {
        self.heap.meter(|meter| meter.allocated.get())
    }

    /// Lets the collector work if it is due, and fails if the heap is over its limit.
    #[inline]
    pub(in crate::api) fn pay(&mut self) -> Result<(), Stop> {
        match self.allocated() >= self.heap.due_at() {
            true => self.heap.pay(),
            false => Ok(()),
        }
    }

    /// Makes the error for a `stop` that the host's own work has met. A host function may recover from
    /// it, or return it to stop its caller. An interrupt stops the caller in either case.
    #[cold]
    pub(in crate::api) fn error_of_stop(&mut self, stop: Stop) -> Error {
        let error = Error::of_stop(stop);
        if self.nesting.depth == self.debugging.floor {
            return error;
        }
        if stop == Stop::Interrupted {
            self.nesting.stop = Some(error.clone());
        }
        self.enter(|_, root| root.passing.issue(error, Origin::Stop(stop)))
    }

    /// The steps taken so far. It is for Eva's own tests, and no part of the API.
    #[doc(hidden)]
    pub fn steps(&self) -> u64 {
        self.heap.meter(|meter| meter.steps())
    }

    /// Runs the machine, inside an `evaluation`, until it has its result. If the `turn` ends first, this
    /// returns the evaluation.
    #[inline(never)]
    pub(super) fn drive(&mut self, turn: Turn<'_>) -> Result<Option<Box<Suspended>>, Error> {
        if let Some(stop) = &self.nesting.stop {
            return Err(self.pass_stop_on(stop.clone()));
        }
        loop {
            let pace = Pace {
                slice_fuel: self.heap.slice_fuel(self.slice_fuel),
                collector_due_at: self.heap.due_at(),
                is_in_debt: self.heap.is_in_debt(),
                pause_at: turn.pause_at,
                #[cfg(machine_code)]
                is_marking: self.heap.is_marking(),
            };
            match self.enter(
                #[inline(always)]
                |cx, root| root.run(cx, pace),
            ) {
                Event::Finished => return Ok(None),
                Event::Suspended(suspended) => return Ok(Some(suspended)),
                Event::Failed(error) => return Err(error),
                Event::Host(function) => {
                    if let Some(suspended) = self.call_host(function, turn.waker)? {
                        return Ok(Some(suspended));
                    }
                }
                Event::Paused(pause) => self.pause(&pause)?,
                Event::Heap(request) => self
                    .serve(request)
                    .map_err(|error| self.with_trace(error))?,
            }
        }
    }

    /// Raises in the machine what `throw` makes, and fails if that ends the evaluation.
    #[cold]
    pub(in crate::api) fn raise(
        &mut self,
        throw: impl for<'gc> FnOnce(Context<'gc>, &mut Root<'gc>) -> Throw<'gc>,
    ) -> Result<(), Error> {
        self.enter(|cx, root| {
            let throw = cx
                .state
                .meter
                .check()
                .map_or_else(Throw::from, |()| throw(cx, root));
            match driver::raise(cx, &mut root.machine, throw.without_retry()) {
                Some(Yield::Uncaught(object)) => Err(root.uncaught(cx, object)),
                Some(Yield::Stopped(stop)) => Err(root.stopped(stop)),
                _ => Ok(()),
            }
        })
    }

    /// Adds this machine's calls to the trace of the `stop` that has ended a nested evaluation.
    #[cold]
    pub(super) fn pass_stop_on(&mut self, stop: Error) -> Error {
        self.with_trace(stop.clone()).after(&stop)
    }

    #[cold]
    fn with_trace(&mut self, error: Error) -> Error {
        self.enter(|_, root| error.with_trace(&root.machine))
    }

    #[inline(never)]
    pub(in crate::api) fn suspend_for(&mut self, awaited: Awaited) -> Box<Suspended> {
        self.enter(|cx, root| {
            // This lets go of the arguments, and the function's result will replace it.
            root.machine.answer(GcValue::VOID);
            let saved = root.machine.suspend(cx);
            Suspended::new(cx, saved, Some(awaited))
        })
    }

    #[inline(never)]
    fn serve(&mut self, request: HeapRequest) -> Result<(), Error> {
        match request {
            HeapRequest::CollectSome => self.heap.pay().map_err(Error::of_stop),
            HeapRequest::CollectAll => self.heap.collect_for_program().map_err(Error::of_stop),
            HeapRequest::MakeRoom => self.heap.make_room().map_err(Error::of_stop),
            HeapRequest::Survey(question) => self.survey(question),
        }
    }
}

/// A `Failure`, in a form that can leave the arena.
enum Refusal {
    Error(Error),
    Stop(Stop),
}

impl Refusal {
    fn of<'gc>(cx: Context<'gc>, throw: Throw<'gc>) -> Self {
        match *throw.0 {
            Thrown::Fault(fault) => Self::Error(Error::of_raised(fault.into_condition(cx).into())),
            Thrown::Object(object) => Self::Error(Error::of_raised(object)),
            Thrown::Stop(stop) => Self::Stop(stop),
            Thrown::Retry(inner) => Self::of(cx, inner),
        }
    }
}

impl<'gc> Root<'gc> {
    /// Runs the machine until it must leave the arena, and puts the reason in terms that can leave
    /// the arena too: handles and errors.
    #[inline(always)]
    fn run(&mut self, cx: Context<'gc>, pace: Pace) -> Event {
        match driver::run(cx, &mut self.machine, pace, &mut self.observation) {
            Yield::Host(function) => Event::Host(Function::of(function)),
            Yield::Halted(halt) => Event::Paused(self.pause_at(cx, halt)),
            Yield::Heap(request) => Event::Heap(request),
            Yield::Finished(value) => {
                self.machine.answer(value);
                Event::Finished
            }
            Yield::Suspended(saved) => Event::Suspended(Suspended::new(cx, saved, None)),
            Yield::Uncaught(object) => Event::Failed(self.uncaught(cx, object)),
            Yield::Stopped(stop) => Event::Failed(self.stopped(stop)),
        }
    }

    #[cold]
    fn stopped(&self, stop: Stop) -> Error {
        Error::of_stop(stop).with_trace(&self.machine)
    }
}

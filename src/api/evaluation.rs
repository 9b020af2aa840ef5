//! Runs the machine, and does for it what it cannot: compiling, expanding and collecting.

use crate::heap::GcValue;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use gc_arena::Gc;
use hashbrown::HashMap;

use super::host::{HostCall, PassedOn};
use super::survey::Question;
use super::{Error, Root, Runtime, Value};
use crate::bytecode::{FrameLocation, Pc};
use crate::expander::{self, Step};
use crate::heap::syntax::{LambdaId, MacroUse};
use crate::heap::{
    Closure, Code, Context, DynamicState, Job, Macro, Outcome, Problem, Throw, Thrown,
};
use crate::vm::Exit;
use crate::{builtins, compiler};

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

/// How a run of the machine ends, if it does not fail.
pub(crate) enum Driven {
    Finished(Value),
    /// With what the machine's `restore` takes.
    Suspended(Value),
}

/// Why the driver has left the arena.
enum Event {
    Ended(Result<Driven, Error>),
    Host(HostCall),
    CollectorIsDue,
    CollectAll,
    Survey(Question),
}

impl Runtime {
    /// Does work that runs no Scheme code. If garbage is in its way, collects and does it again.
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

    /// A way to stop this runtime's evaluations. While one exists, an operation on huge numbers runs
    /// on a thread of its own, so that it can be abandoned.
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

    /// Whether a function of the host's is running.
    pub(crate) fn is_nested(&self) -> bool {
        self.heap.arena.mutate(|_, root| !root.waiting.is_empty())
    }

    /// Does `work` within the allowance of steps, of which `taken` are gone. Inside a function of the
    /// host's, the allowance is that of its caller.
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

    /// Runs the call that the machine has been given to its end.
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
                Event::CollectorIsDue => {
                    if let Err(stop) = self.heap.pay() {
                        break Err(
                            self.enter(|_, root| Error::of_stop(stop).with_trace(&root.machine))
                        );
                    }
                }
                Event::CollectAll => self.heap.collect_all(),
                Event::Survey(question) => self.survey(question),
            }
        };
        self.enter(|cx, root| root.make_idle(cx));
        if !self.is_nested() {
            self.passed_on = None;
        }
        outcome
    }
}

#[derive(Clone, Copy)]
struct Pace {
    slice_fuel: i64,
    collector_due_at: usize,
    pause_at: u64,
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

    /// Runs slices, after raising `throw` if there is one, until there is a reason to leave the arena.
    fn run(
        &mut self,
        cx: Context<'gc>,
        pace: Pace,
        throw: Option<Throw<'gc>>,
        passed_on: &mut Option<PassedOn>,
    ) -> Event {
        let meter = &cx.state.meter;
        let mut pending = throw.and_then(|throw| self.machine.throw(cx, throw));
        loop {
            let exit = match pending.take() {
                Some(exit) => exit,
                None if meter.allocated.get() >= pace.collector_due_at => {
                    return Event::CollectorIsDue;
                }
                None if meter.steps() >= pace.pause_at => {
                    return Event::Ended(Ok(Driven::Suspended(
                        self.handles.hold(self.machine.suspend(cx)),
                    )));
                }
                None => meter.check().map_or_else(Exit::Stopped, |()| {
                    meter.begin_slice(
                        (pace.pause_at - meter.steps() - 1).min(pace.slice_fuel as u64) as i64,
                    );
                    self.machine.run(cx)
                }),
            };
            let job = match exit {
                Exit::Paused => Ok(None),
                Exit::Finished(value) => {
                    return Event::Ended(Ok(Driven::Finished(self.handles.hold(value))));
                }
                Exit::Uncaught(object) => {
                    return Event::Ended(Err(self.uncaught(cx, object, passed_on)));
                }
                Exit::Stopped(stop) => {
                    return Event::Ended(Err(Error::of_stop(stop).with_trace(&self.machine)));
                }
                Exit::Host(function) => return Event::Host(self.begin_host_call(cx, function)),
                Exit::Collect => return Event::CollectAll,
                Exit::Census => return Event::Survey(Question::Census),
                Exit::Retainers(value) => {
                    self.machine.answer(GcValue::FALSE);
                    return Event::Survey(Question::Retainers(value.address()));
                }
                Exit::Compile(closure) => refresh(cx, closure),
                Exit::Expand(operator, caller, pc) => start_use(cx, operator, caller, pc),
            };
            match job {
                Ok(None) => {}
                Ok(Some(job)) => self.machine.call_first(cx, [cx.system("%run"), job.into()]),
                Err(throw) => pending = self.machine.throw(cx, throw.without_retry()),
            }
        }
    }
}

type JobToRun<'gc> = Outcome<'gc, Option<Gc<'gc, Job<'gc>>>>;

/// Gives `closure` current code, or else a job that will.
pub(crate) fn refresh<'gc>(cx: Context<'gc>, closure: Closure<'gc>) -> JobToRun<'gc> {
    let (code, unit) = (closure.code(), closure.code().unit);
    let Some(source) = unit
        .source
        .filter(|_| code.lambda == LambdaId::ROOT && !unit.is_current())
    else {
        return compiler::compile(cx, unit, closure).map(|()| None);
    };
    if !unit.is_builtin {
        return Ok(Some(Job::of_work(
            cx,
            expander::start_procedure(cx, closure, source)?,
        )));
    }
    // The prelude runs jobs, so it cannot wait for one. It uses no procedural macro.
    cx.unmetered(|| {
        let mut work = expander::start_procedure(cx, closure, source)?;
        while !matches!(expander::advance(cx, &mut work)?, Step::Done) {}
        builtins::finish(cx, work).map(|_| None)
    })
}

/// A job that expands the call that `caller` checks at `pc`, as a use of `operator`.
fn start_use<'gc>(
    cx: Context<'gc>,
    operator: Gc<'gc, Macro<'gc>>,
    caller: Gc<'gc, Code<'gc>>,
    pc: Pc,
) -> JobToRun<'gc> {
    let (open, tree) = (&caller.tables.open, caller.unit.tree.as_ref());
    let call = open
        .calls
        .binary_search_by_key(&pc, |call| call.pc)
        .ok()
        .map(|index| open.calls[index]);
    let (call, tree) = call
        .zip(tree)
        .ok_or_else(|| Throw::new(Problem::NotCallable, &[operator.into()]))?;
    // A dead register may have been cleared.
    let live = caller.live_registers(pc);
    let at_hand = open.ranges.iter().filter(|range| {
        range.extent.contains(&pc)
            && match range.location {
                FrameLocation::Register(slot) => live.contains(slot.index()),
                FrameLocation::Capture(_) => live.contains(0),
                FrameLocation::Constant(_) => true,
            }
    });
    let offered: HashMap<_, _> = at_hand
        .map(|range| (range.key, (range.location, range.is_cell)))
        .collect();
    let usage = MacroUse {
        operator,
        caller,
        call,
        offered,
        defines: false,
    };
    Ok(Some(Job::of_work(
        cx,
        expander::start_use(cx, usage, &tree[call.site]),
    )))
}

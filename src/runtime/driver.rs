//! The loop that runs the machine, a slice of fuel at a time.
//!
//! The machine never expands or compiles. When it needs code it exits, and this loop serves the
//! request and runs it again. The loop stays inside the arena, where nothing is collected, so it
//! yields to its caller as soon as the collector is due.

use gc_arena::Gc;

use super::observation::Observation;
use super::{jobs, macro_uses};
use crate::debug::survey::Question;
use crate::debug::tracing;
use crate::heap::{Context, GcValue, HostObject, Meter, Stop, Throw};
use crate::vm::{Exit, Halt, Machine, Unobserved};

/// How long the machine may run before the driver yields.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// The most steps in one slice. Limits and interrupts are checked between slices.
    pub slice_fuel: i64,
    /// The count of allocated bytes at which the collector must run.
    pub collector_due_at: usize,
    /// Whether the collector must also run after each slice.
    pub is_in_debt: bool,
    /// The count of steps at which the evaluation is suspended.
    pub pause_at: u64,
    /// Whether the collector is marking, so that write barriers have work to do.
    #[cfg(machine_code)]
    pub is_marking: bool,
}

impl Pace {
    /// The last step that a slice may have fuel for. A slice ends one step after its fuel does.
    #[inline(always)]
    fn last_step(&self, meter: &Meter) -> u64 {
        meter.step_limit.get().min(self.pause_at - 1)
    }

    #[inline(always)]
    fn begin_slice(&self, meter: &Meter) {
        let steps_left = self.last_step(meter).saturating_sub(meter.steps());
        meter.begin_slice(steps_left.min(self.slice_fuel as u64) as i64);
    }

    /// Begins a slice in place of one that has ended, if that is all that `run` would do.
    #[cfg(machine_code)]
    pub(super) fn renew(&self, meter: &Meter) -> bool {
        let is_free = meter.allocated.get() < self.collector_due_at
            && !self.is_in_debt
            && !meter.must_return.get()
            && meter.steps() <= self.last_step(meter)
            && !meter.interrupt.load(std::sync::atomic::Ordering::Relaxed);
        if is_free {
            self.begin_slice(meter);
        }
        is_free
    }
}

/// Why the driver has returned to its caller.
pub(crate) enum Yield<'gc> {
    /// The evaluation has ended with this value.
    Finished(GcValue<'gc>),
    /// The steps have reached `Pace::pause_at`. `Machine::restore` resumes from this value.
    Suspended(GcValue<'gc>),
    /// No handler took this raised object. The machine's stack is intact, for a trace.
    Uncaught(GcValue<'gc>),
    /// Something that no handler can catch, such as a limit, has ended the evaluation.
    Stopped(Stop),
    /// The machine waits for the result of this host function.
    Host(Gc<'gc, HostObject<'gc>>),
    /// The machine can go on once this request has been served.
    Heap(HeapRequest),
    /// The machine can go on once a debugger has had its turn.
    Halted(Halt<'gc>),
}

/// Work on the whole heap, which can be done only from outside the arena.
pub(crate) enum HeapRequest {
    /// The collector is due to do its share of work for what has been allocated.
    CollectSome,
    /// The program has asked for a full collection, and pays for it in steps.
    CollectAll,
    /// A full collection must make room for a call that has failed.
    MakeRoom,
    Survey(Question),
}

/// Runs slices until the caller has something to do.
#[inline(always)]
pub(crate) fn run<'gc>(
    cx: Context<'gc>,
    machine: &mut Machine<'gc>,
    pace: Pace,
    observation: &mut Option<Box<Observation>>,
) -> Yield<'gc> {
    let meter = &cx.state.meter;
    loop {
        if meter.allocated.get() >= pace.collector_due_at {
            return Yield::Heap(HeapRequest::CollectSome);
        }
        // A call to or from the host leaves the arena in the middle of a slice.
        if !meter.can_resume_slice(pace.last_step(meter)) {
            // The limits come before the pause, or a script in short slices would never meet them.
            if let Err(stop) = meter.check() {
                return Yield::Stopped(stop);
            }
            // A suspended call would forget that it has had its collection, and ask again for ever.
            if meter.steps() >= pace.pause_at && !machine.is_retry {
                return Yield::Suspended(machine.suspend(cx));
            }
            pace.begin_slice(meter);
        }
        let exit = match observation {
            None => match machine.run(cx, Unobserved) {
                // Every call to or from the host ends in one of these, so they take no detour.
                Exit::Finished(value) => return Yield::Finished(value),
                Exit::Host(function) => return Yield::Host(function),
                exit => exit,
            },
            Some(observation) => observation.run_slice(cx, machine, pace),
        };
        if pace.is_in_debt && matches!(exit, Exit::Paused) {
            return Yield::Heap(HeapRequest::CollectSome);
        }
        if let Some(yielded) = serve(cx, machine, exit) {
            return yielded;
        }
    }
}

/// Raises `throw` in the machine, and returns what the caller must do before it runs on, if anything.
pub(crate) fn raise<'gc>(
    cx: Context<'gc>,
    machine: &mut Machine<'gc>,
    throw: Throw<'gc>,
) -> Option<Yield<'gc>> {
    let exit = machine.throw(cx, throw)?;
    serve(cx, machine, exit)
}

/// Does what the machine has asked for with `exit`, or returns it if only the caller can.
#[inline(never)]
fn serve<'gc>(cx: Context<'gc>, machine: &mut Machine<'gc>, exit: Exit<'gc>) -> Option<Yield<'gc>> {
    let job = match exit {
        Exit::Paused => Ok(None),
        Exit::Finished(value) => return Some(Yield::Finished(value)),
        Exit::Uncaught(object) => return Some(Yield::Uncaught(object)),
        Exit::Stopped(stop) => return Some(Yield::Stopped(stop)),
        Exit::Host(function) => return Some(Yield::Host(function)),
        Exit::Collect => return Some(Yield::Heap(HeapRequest::CollectAll)),
        Exit::CollectAndRetry => return Some(Yield::Heap(HeapRequest::MakeRoom)),
        Exit::Census => return Some(Yield::Heap(HeapRequest::Survey(Question::Census))),
        Exit::Retainers(value) => {
            // The survey replaces this provisional answer.
            machine.answer(GcValue::FALSE);
            return Some(Yield::Heap(HeapRequest::Survey(Question::Retainers(
                value.address(),
            ))));
        }
        Exit::Halted(halt) => return Some(Yield::Halted(halt)),
        Exit::Watched(closure) => match tracing::enter(cx, machine, closure) {
            Ok(halt) => return halt.map(Yield::Halted),
            Err(throw) => Err(throw),
        },
        Exit::Compile(closure) => jobs::refresh(cx, closure),
        Exit::Expand(operator, caller, pc) => {
            let job = macro_uses::start(cx, machine, operator, (caller, pc));
            job.map(|job| machine.expand_and_use(cx, job, operator))
                .map(|()| None)
        }
    };
    match job {
        Ok(None) => {}
        Ok(Some(job)) => machine.call_first(cx, [cx.system("%run"), job.into()]),
        Err(throw) => return raise(cx, machine, throw.without_retry()),
    }
    None
}

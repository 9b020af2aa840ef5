//! Runs the machine, and does for it what it cannot: compiling, expanding and collecting.

use gc_arena::Gc;
use hashbrown::HashMap;

use super::survey::Question;
use super::{Error, Root, Runtime, Value};
use crate::bytecode::{Location, Pc};
use crate::expander::{self, Step};
use crate::heap::syntax::{LambdaId, MacroUse};
use crate::heap::{self, *};
use crate::vm::Exit;
use crate::{builtins, compiler};

/// Why work inside the arena has failed.
pub(super) enum Failure<'gc> {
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

/// Why the driver has left the arena.
enum Event {
    Finished(Value),
    Failed(Error),
    CollectorIsDue,
    CollectAll,
    Survey(Question),
}

impl Runtime {
    /// Does work that runs no Scheme code. If garbage is in its way, collects and does it again.
    pub(super) fn attempt<T>(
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

    /// Runs the call that the machine has been given to its end.
    pub(super) fn drive(&mut self) -> Result<Value, Error> {
        let outcome = loop {
            let (due_at, fuel) = (self.heap.due_at(), self.slice_fuel);
            match self.enter(|cx, root| root.run(cx, fuel, due_at)) {
                Event::Finished(value) => break Ok(value),
                Event::Failed(error) => break Err(error),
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
        self.enter(|cx, root| {
            root.machine.reset();
            cx.set_dynamic(DynamicState::EMPTY);
        });
        outcome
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
    fn run(&mut self, cx: Context<'gc>, slice_fuel: i64, collector_due_at: usize) -> Event {
        let meter = &cx.state.meter;
        // What the machine or a failure asks for next.
        let mut pending = None;
        loop {
            let exit = match pending.take() {
                Some(exit) => exit,
                None if meter.allocated.get() >= collector_due_at => return Event::CollectorIsDue,
                None => meter.check().map_or_else(Exit::Stopped, |()| {
                    meter.begin_slice(slice_fuel);
                    self.machine.run(cx)
                }),
            };
            let job = match exit {
                Exit::Paused => Ok(None),
                Exit::Finished(value) => return Event::Finished(self.handles.hold(value)),
                Exit::Uncaught(object) => {
                    return Event::Failed(Error::of_raised(object).with_trace(&self.machine));
                }
                Exit::Stopped(stop) => {
                    return Event::Failed(Error::of_stop(stop).with_trace(&self.machine));
                }
                Exit::Collect => return Event::CollectAll,
                Exit::Census => return Event::Survey(Question::Census),
                Exit::Retainers(value) => {
                    self.machine.answer(heap::Value::FALSE);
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
pub(super) fn refresh<'gc>(cx: Context<'gc>, closure: Closure<'gc>) -> JobToRun<'gc> {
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
    let at_hand = open.homes.iter().filter(|home| {
        home.extent.contains(&pc)
            && match home.location {
                Location::Register(slot) => live.contains(slot.index()),
                Location::Capture(_) => live.contains(0),
                Location::Constant(_) => true,
            }
    });
    let offered: HashMap<_, _> = at_hand
        .map(|home| (home.key, (home.location, home.is_cell)))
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

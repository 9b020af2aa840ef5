//! Scripts: source text or a call, which the host evaluates all at once or in slices.
//!
//! A form is read only after the one before it has run. A paused `Script` holds its own suspended
//! evaluation, so the machine is free for other work until the script is resumed.

use std::fmt;
use std::path::Path;
use std::task::Waker;

use super::call::listed_call;
use super::evaluation::{Suspended, Turn};
use super::forms::Forms;
use super::interrupt::Sleeper;
use super::unwinding::Unwinding;
use crate::api::{Error, FromScheme, IntoScheme, Runtime, Value};
use crate::heap::Stop;

/// Resuming takes a few steps of its own, so a shorter slice might never get further.
const MIN_SLICE_STEPS: u64 = 16;

/// Source text or a call, and how far it has been evaluated.
pub struct Script {
    work: Work,
    /// The evaluation that was put aside part of the way through.
    suspended: Option<Box<Suspended>>,
    /// The failure whose `after` thunk that evaluation is, if it is one.
    unwinding: Option<Box<Unwinding>>,
    steps_taken: u64,
    /// The task that last found the script waiting, which an interrupt wakes.
    pub(super) sleeper: Option<Sleeper>,
}

/// What a script evaluates.
enum Work {
    Forms(Forms),
    /// A procedure, and the list of its arguments until the call starts.
    Call(Value, Option<Value>),
}

/// How far [`Runtime::run_for`] has got.
#[derive(Debug)]
pub enum Progress {
    /// There is more to do: the steps are used up, or the script [is waiting](Script::is_waiting).
    Paused,
    /// The script has ended, with this value.
    Finished(Value),
}

impl Script {
    pub(super) fn of(forms: Forms) -> Self {
        Self::new(Work::Forms(forms))
    }

    pub(in crate::api) fn forms(&self) -> Option<&Forms> {
        match &self.work {
            Work::Forms(forms) => Some(forms),
            Work::Call(..) => None,
        }
    }

    /// Where the script's forms are evaluated, once that is known.
    pub(crate) fn environment(&self) -> Option<&Value> {
        self.forms()?.environment.as_ref()
    }

    /// Makes the forms that are still to come run in `environment`.
    pub(crate) fn set_environment(&mut self, environment: Value) {
        if let Work::Forms(forms) = &mut self.work {
            forms.environment = Some(environment);
        }
    }

    fn new(work: Work) -> Self {
        Self {
            work,
            suspended: None,
            unwinding: None,
            steps_taken: 0,
            sleeper: None,
        }
    }

    /// Whether the script's last slice ended in a host function that had no result yet: see
    /// [`suspend`](crate::suspend).
    pub fn is_waiting(&self) -> bool {
        self.suspended
            .as_ref()
            .is_some_and(|suspended| suspended.awaited.is_some())
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Script")
            .field("steps_taken", &self.steps_taken)
            .field("is_waiting", &self.is_waiting())
            .finish_non_exhaustive()
    }
}

/// The result of running one form of a script, or its call, until it ends or must pause.
enum Advanced {
    Finished(Value),
    Suspended,
    /// The script had nothing left to evaluate.
    Exhausted,
}

impl Runtime {
    /// Evaluates the forms of `text` at the top level, and converts the value of the last.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let squares: Vec<i64> = eva.eval("(map square '(1 2 3))")?;
    /// assert_eq!(squares, [1, 4, 9]);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn eval<T: FromScheme>(&mut self, text: &str) -> Result<T, Error> {
        let value = self.run(text)?;
        self.convert(&value)
    }

    /// Like [`eval`](Self::eval), for the file at `path`, as [`open_file`](Self::open_file) takes it.
    pub fn eval_file<T: FromScheme>(&mut self, path: impl AsRef<Path>) -> Result<T, Error> {
        let mut script = self.open_file(path)?;
        let value = self.finish(&mut script)?;
        self.convert(&value)
    }

    /// Like [`eval`](Self::eval), but returns the value unconverted.
    pub fn run(&mut self, text: &str) -> Result<Value, Error> {
        let mut script = self.open_text("<text>", text)?;
        self.finish(&mut script)
    }

    /// Makes a script that calls `procedure`, with `arguments` as [`call`](Self::call) takes them.
    /// Nothing runs until the script does.
    ///
    /// ```
    /// use eva::{Progress, Runtime};
    ///
    /// let mut eva = Runtime::new();
    /// let count = eva.run("(lambda (n) (do ((i 0 (+ i 1))) ((= i n) i)))")?;
    /// let mut script = eva.open_call(&count, (50_000,))?;
    /// assert!(matches!(eva.run_for(&mut script, 1000)?, Progress::Paused));
    /// let value = eva.finish(&mut script)?;
    /// assert_eq!(eva.convert::<u32>(&value)?, 50_000);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn open_call(
        &mut self,
        procedure: &Value,
        arguments: impl IntoScheme,
    ) -> Result<Script, Error> {
        let list = self.value(arguments)?;
        self.attempt(|cx, _| listed_call(cx, procedure, &list).map(drop))?;
        Ok(Script::new(Work::Call(procedure.clone(), Some(list))))
    }

    /// Evaluates the rest of `script`, gives the value of its last form, and flushes the output.
    pub fn finish(&mut self, script: &mut Script) -> Result<Value, Error> {
        loop {
            if let Progress::Finished(value) = self.take_turn(script, Turn::TO_THE_END)? {
                return Ok(value);
            }
        }
    }

    /// Evaluates `script` for about `steps`, and at least 16, to be resumed by another call. The
    /// runtime can do other work in between. A builtin or a function of the host's is never left half
    /// done, so a long one may overrun.
    ///
    /// ```
    /// use eva::{Progress, Runtime};
    ///
    /// let mut eva = Runtime::new();
    /// let mut script = eva.open_text("count", "(do ((i 0 (+ i 1))) ((= i 100000) i))")?;
    /// let mut pauses = 0;
    /// let value = loop {
    ///     match eva.run_for(&mut script, 10_000)? {
    ///         Progress::Paused => pauses += 1,
    ///         Progress::Finished(value) => break value,
    ///     }
    /// };
    /// assert_eq!((eva.convert::<i64>(&value)?, pauses), (100_000, 10));
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn run_for(&mut self, script: &mut Script, steps: u64) -> Result<Progress, Error> {
        self.run_slice(script, steps, Waker::noop())
    }

    /// Like `run_for`. If the script waits for a host function, `waker` is woken when that is ready.
    pub(super) fn run_slice(
        &mut self,
        script: &mut Script,
        steps: u64,
        waker: &Waker,
    ) -> Result<Progress, Error> {
        let turn = Turn {
            pause_at: self.steps().saturating_add(steps.max(MIN_SLICE_STEPS)),
            waker: Some(waker),
        };
        self.take_turn(script, turn)
    }

    fn take_turn(&mut self, script: &mut Script, turn: Turn<'_>) -> Result<Progress, Error> {
        // A host function may run a script after its own caller has met a limit or an interrupt.
        // That is no failure of the script, so it is left untouched and can still be run later.
        self.check_not_stopped()?;
        let mut last = None;
        loop {
            // The value of one form is dropped before the next runs, so that it can be collected.
            match self.advance(script, turn, || last = None)? {
                Advanced::Finished(value) => last = Some(value),
                Advanced::Suspended => {
                    if script.is_waiting() {
                        self.flush_if_needed()?;
                    }
                    return Ok(Progress::Paused);
                }
                Advanced::Exhausted => {
                    self.flush_output()?;
                    return Ok(Progress::Finished(last.map_or_else(|| self.value(()), Ok)?));
                }
            }
        }
    }

    /// Evaluates the next form of `script`, if it has one. After an error, the next call goes on
    /// with the form after the one that failed.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let mut script = eva.open_text("forms", "1 (car 2) 3")?;
    /// let outcomes = std::iter::from_fn(|| eva.run_next(&mut script).map(|value| value.is_ok()));
    /// assert_eq!(outcomes.collect::<Vec<_>>(), [true, false, true]);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn run_next(&mut self, script: &mut Script) -> Option<Result<Value, Error>> {
        match self.advance(script, Turn::TO_THE_END, || ()) {
            Ok(Advanced::Finished(value)) => Some(Ok(value)),
            Ok(Advanced::Suspended | Advanced::Exhausted) => None,
            Err(error) => Some(Err(error)),
        }
    }

    /// Resumes the suspended evaluation, or else starts the next one and calls `on_start`.
    fn advance(
        &mut self,
        script: &mut Script,
        turn: Turn<'_>,
        on_start: impl FnOnce(),
    ) -> Result<Advanced, Error> {
        let (Work::Forms(Forms { cursor: handle, .. }) | Work::Call(handle, _)) = &script.work;
        self.enter(|cx, _| cx.held(handle).map(drop))?;
        let steps_before = self.steps();
        let outcome = self.evaluation(script.steps_taken, |runtime| {
            match (
                runtime.run_machine(script, turn, on_start),
                script.unwinding.take(),
            ) {
                (Ok(advanced), None) => Ok(advanced),
                (Ok(Advanced::Suspended), unwinding) => {
                    script.unwinding = unwinding;
                    Ok(Advanced::Suspended)
                }
                (Err(error), None) => {
                    let unwinding = runtime.begin_unwinding(error);
                    runtime.unwind_script(script, unwinding, turn)
                }
                (thunk, Some(mut unwinding)) => {
                    if let Err(error) = thunk {
                        runtime.note_failed_thunk(&mut unwinding, error);
                    }
                    runtime.unwind_script(script, *unwinding, turn)
                }
            }
        });
        script.steps_taken += self.steps() - steps_before;
        if let Ok(Advanced::Suspended) = outcome {
            return outcome;
        }
        let advanced = outcome.map_err(|error| self.report(script, error));
        // Each form of a REPL's entry has the whole step limit.
        if matches!(script.work, Work::Forms(Forms { is_entry: true, .. })) {
            script.steps_taken = 0;
        }
        advanced
    }

    /// Does the work of `advance` inside its evaluation, as far as a value, a pause or a failure.
    fn run_machine(
        &mut self,
        script: &mut Script,
        turn: Turn<'_>,
        on_start: impl FnOnce(),
    ) -> Result<Advanced, Error> {
        let sleeper = script.sleeper.take();
        match script.suspended.take() {
            Some(suspended) => script.suspended = self.resume(suspended, turn)?,
            None if self.start_next(&mut script.work)? => on_start(),
            None => return Ok(Advanced::Exhausted),
        }
        match script.suspended {
            Some(_) => script.sleeper = sleeper,
            None => script.suspended = self.drive(turn)?,
        }
        Ok(match script.suspended {
            Some(_) => Advanced::Suspended,
            None => Advanced::Finished(self.visit(|cx, root| cx.hold(root.machine.result()))),
        })
    }

    /// Runs the `after` thunks of a script that has failed. It fails unless the turn ends first.
    #[cold]
    fn unwind_script(
        &mut self,
        script: &mut Script,
        mut unwinding: Unwinding,
        turn: Turn<'_>,
    ) -> Result<Advanced, Error> {
        script.suspended = self.unwind(&mut unwinding, turn);
        if script.suspended.is_none() {
            return Err(self.end_unwinding(unwinding));
        }
        script.unwinding = Some(Box::new(unwinding));
        Ok(Advanced::Suspended)
    }

    /// Sets the machine up for the next part of `work`. Returns whether there was one.
    fn start_next(&mut self, work: &mut Work) -> Result<bool, Error> {
        match work {
            Work::Forms(forms) => self.start_next_form(forms),
            Work::Call(procedure, list) => match list.take() {
                Some(list) => self.start_listed_call(procedure, list).map(|()| true),
                None => Ok(false),
            },
        }
    }

    /// Puts the `suspended` evaluation back in the machine, or returns it if the host function that
    /// it waits for is still not ready.
    fn resume(
        &mut self,
        mut suspended: Box<Suspended>,
        turn: Turn<'_>,
    ) -> Result<Option<Box<Suspended>>, Error> {
        let mut concluded = None;
        match suspended.awaited.take() {
            Some(_) if self.take_interrupt() => {
                self.nesting.stop = Some(Error::of_stop(Stop::Interrupted))
            }
            Some(awaited) => match awaited.poll(turn.waker) {
                Ok(ready) => concluded = Some(ready),
                Err(awaited) => {
                    suspended.awaited = Some(awaited);
                    return Ok(Some(suspended));
                }
            },
            None => {}
        }
        self.enter(|cx, root| {
            let saved = cx.held(&suspended.saved);
            saved.map(|saved| _ = root.machine.restore(cx, saved))
        })?;
        drop(suspended);
        concluded
            .map_or(Ok(()), |concluded| self.conclude(concluded))
            .map(|()| None)
    }

    /// Flushes the output, and gives `error` the current form's location if it has none of its own.
    fn report(&mut self, script: &Script, error: Error) -> Error {
        // The error matters more than a failure to write what came before it.
        _ = self.flush_output();
        match &script.work {
            Work::Forms(forms) => self.locate(forms, error),
            Work::Call(..) => error,
        }
    }
}

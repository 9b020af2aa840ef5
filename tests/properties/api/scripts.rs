//! Evaluating expressions in each way that a host can, and comparing that with their meaning.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};

use eva::{Datum, Error, ErrorKind, Progress, Runtime, Script, Value};

use super::expression::{Answer, Effects, Expression, Failure, Outcome};
use super::host::{Deliberate, Host, MAX_STEPS, Question};
use crate::sandbox;

/// `finish_async` promises to yield after this many steps.
const STEPS_PER_YIELD: u64 = 10_000;

/// A way to evaluate an expression from start to end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Manner {
    Eval,
    Call,
    Future,
}

/// One slice of a script.
#[derive(Clone, Copy, Debug)]
pub struct Slice {
    pub steps: u64,
    /// It is run by `poll_script`, and not by `run_for`.
    pub is_polled: bool,
    pub is_interrupted: bool,
}

#[derive(Default)]
struct Bell(AtomicBool);

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Bell {
    fn has_rung(&self) -> bool {
        self.0.swap(false, Ordering::Relaxed)
    }
}

/// A script that has not ended.
pub struct Running {
    script: Script,
    has_notes: bool,
    meaning: (Outcome, Effects),
    effects: Effects,
    question: Option<Question>,
    /// The bell of the last slice, if that was polled.
    bell: Option<Arc<Bell>>,
    /// The sum of the slices that it has used up.
    steps_used: u64,
}

impl Question {
    fn answer(self) {
        match self {
            Self(Answer::Resume(value), resumer) => resumer.resume(value),
            Self(Answer::Fail, resumer) => resumer.fail("no"),
            Self(Answer::Drop, _) => {}
        }
    }
}

fn failure_of(error: &Error) -> Failure {
    sandbox::check_error(error);
    match (error.kind(), error.raised()) {
        (ErrorKind::Raised, Some(Datum::List(parts)))
            if let [_, Datum::Integer(number)] = parts[..] =>
        {
            Failure::Raise(number as u8)
        }
        _ if error.is_refusal() => Failure::Refusal,
        (ErrorKind::Host, None) => Failure::Host,
        (ErrorKind::DepthLimit, None) => Failure::TooDeep,
        (ErrorKind::Exit(status), None) => Failure::Exit(status as u8),
        (kind @ (ErrorKind::Interrupted | ErrorKind::StepLimit | ErrorKind::HeapLimit), None) => {
            Failure::Stop(kind)
        }
        _ => panic!("no expression fails with {error:?}"),
    }
}

impl Host {
    /// Does `work`, and adds what it does to `effects`.
    fn observe<T>(
        &mut self,
        has_notes: bool,
        effects: &mut Effects,
        work: impl FnOnce(&mut Runtime) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        let outcome = catch_unwind(AssertUnwindSafe(|| match has_notes {
            true => self.eva.lend(&mut effects.notes, work),
            false => work(&mut self.eva),
        }));
        effects.output += &self.eva.take_output();
        match outcome {
            Ok(outcome) => outcome.map_err(|error| failure_of(&error)),
            Err(panic) if panic.is::<Deliberate>() => Err(Failure::Panic),
            Err(panic) => resume_unwind(panic),
        }
    }

    /// Returns the question that a script is waiting for, if it has asked a new one.
    fn take_question(&mut self) -> Option<Question> {
        let mut questions = self.questions.take();
        questions.retain(|Question(_, resumer)| !resumer.is_abandoned());
        assert!(questions.len() <= 1, "one slice waits for several answers");
        questions.pop()
    }

    fn thunk(&mut self, expression: &Expression) -> Value {
        self.eva.run(&format!("(lambda () {expression})")).unwrap()
    }

    pub fn evaluate(&mut self, expression: &Expression, manner: Manner, has_notes: bool) {
        let (text, questions, mut effects) = (
            expression.to_string(),
            self.questions.clone(),
            Effects::default(),
        );
        let thunk = (manner == Manner::Call).then(|| self.thunk(expression));
        let outcome = self.observe(has_notes, &mut effects, |eva| match (manner, thunk) {
            (_, Some(thunk)) => eva.call(&thunk, ()),
            (Manner::Future, _) => {
                let (mut future, bell) = (pin!(eva.eval_async(&text)), Arc::<Bell>::default());
                let mut steps_used = 0;
                loop {
                    if let Poll::Ready(outcome) = future
                        .as_mut()
                        .poll(&mut Context::from_waker(&bell.clone().into()))
                    {
                        break outcome;
                    }
                    let asked = questions.take();
                    steps_used += if asked.is_empty() { STEPS_PER_YIELD } else { 0 };
                    assert!(steps_used <= MAX_STEPS, "the step limit does not hold");
                    asked.into_iter().for_each(Question::answer);
                    assert!(bell.has_rung(), "the future would never be polled again");
                }
            }
            _ => eva.eval(&text),
        });
        assert_eq!(
            (outcome, effects),
            expression.meaning(has_notes, manner == Manner::Future)
        );
        assert!(
            self.take_question().is_none(),
            "a question outlasts its script"
        );
    }

    pub fn open(&mut self, expression: &Expression, is_call: bool, has_notes: bool) -> Running {
        let script = match is_call.then(|| self.thunk(expression)) {
            Some(thunk) => self.eva.open_call(&thunk, ()),
            None => self.eva.open_text("script", &expression.to_string()),
        };
        Running {
            script: script.unwrap(),
            has_notes,
            meaning: expression.meaning(has_notes, true),
            effects: Effects::default(),
            question: None,
            bell: None,
            steps_used: 0,
        }
    }

    /// Runs a slice, and gives the script back unless it has ended.
    pub fn run_slice(&mut self, mut running: Running, slice: Slice) -> Option<Running> {
        let (script, effects, bell) =
            (&mut running.script, &mut running.effects, &mut running.bell);
        if slice.is_interrupted {
            self.eva.interrupter().interrupt();
            // The interrupt is for the script, and not for this.
            self.eva.value("k".repeat(10_000)).unwrap();
        }
        *bell = slice.is_polled.then(Arc::default);
        let progress = self.observe(running.has_notes, effects, |eva| {
            let value = match bell.clone().map(Waker::from) {
                Some(waker) => {
                    match eva.poll_script(script, slice.steps, &mut Context::from_waker(&waker)) {
                        Poll::Ready(value) => value?,
                        Poll::Pending => return Ok(None),
                    }
                }
                None => match eva.run_for(script, slice.steps)? {
                    Progress::Finished(value) => value,
                    Progress::Paused => return Ok(None),
                },
            };
            eva.convert(&value).map(Some)
        });
        let (outcome, expected) = &running.meaning;
        // An interrupt runs the after thunks sooner than the script would have.
        let output = match slice.is_interrupted {
            true => effects.output.trim_end_matches('>'),
            false => &effects.output,
        };
        let is_prefix =
            expected.notes.starts_with(&effects.notes) && expected.output.starts_with(output);
        assert!(is_prefix, "{effects:?} is not the start of {expected:?}");
        let asked = self.take_question();
        if slice.is_interrupted {
            // A script that is running its after thunks keeps the error that it has.
            let failure = progress.unwrap_err();
            let was_unwinding = *outcome == Err(failure) && effects.output.contains('<');
            assert!(
                failure == Failure::Stop(ErrorKind::Interrupted) || was_unwinding,
                "{failure:?}"
            );
            assert!(
                running
                    .question
                    .is_none_or(|question| question.1.is_abandoned())
            );
            return None;
        }
        assert!(
            running.question.is_none() || (progress == Ok(None) && asked.is_none()),
            "it ran on with no answer"
        );
        if let Some(ending) = progress.transpose() {
            assert_eq!(
                (&ending, &*effects, asked.is_some()),
                (outcome, expected, false)
            );
            return None;
        }
        running.question = running.question.or(asked);
        let is_waiting = running.question.is_some();
        assert_eq!(script.is_waiting(), is_waiting);
        assert!(
            bell.as_ref()
                .is_none_or(|bell| bell.has_rung() != is_waiting),
            "a task is woken wrongly"
        );
        running.steps_used += if is_waiting { 0 } else { slice.steps };
        assert!(
            running.steps_used <= MAX_STEPS,
            "the step limit does not hold"
        );
        Some(running)
    }
}

impl Running {
    pub fn answer(&mut self) {
        if let Some(question) = self.question.take() {
            question.answer();
            assert!(
                self.bell.as_ref().is_none_or(|bell| bell.has_rung()),
                "an answer wakes no task"
            );
        }
    }

    /// Drops the script, which must abandon its question.
    pub fn cancel(self) {
        drop(self.script);
        assert!(
            self.question
                .is_none_or(|question| question.1.is_abandoned())
        );
    }
}

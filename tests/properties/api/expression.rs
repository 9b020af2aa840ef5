//! Expressions that pass through host functions, fail, wait and stop, and a model of what they do.
//!
//! What an expression does depends on nothing that another can change. So the model holds however its
//! slices fall, and whatever runs between them.

use std::fmt;

use arbitrary::{Result, Unstructured};
use eva::ErrorKind;

const MAX_DEPTH: usize = 4;

pub enum Expression {
    Number(u8),
    Add(Box<Self>, Box<Self>),
    /// Takes this many turns of a loop that allocates.
    Work(u8, Box<Self>),
    /// Adds the value to the notes that the host has lent.
    Note(Box<Self>),
    Setting,
    Bind(u8, Box<Self>),
    Catch(Box<Self>),
    Wind(Box<Self>),
    /// Passes the value through something that must not change it.
    Detour(Detour, Box<Self>),
    Callback(Caller, Box<Self>),
    /// A host function calls both, and returns the outcome of the first.
    Protect(Box<Self>, Box<Self>),
    /// Waits for the host, which will do this.
    Ask(Answer),
    Fail(Failure),
}

#[derive(Clone, Copy)]
pub enum Detour {
    Continuation,
    Slot,
    ReadyFuture,
}

/// What a host function does with its callback.
#[derive(Clone, Copy, PartialEq)]
pub enum Caller {
    Returns,
    IgnoresError,
    ReplacesError,
    HoldsNotes,
    LendsNotes,
    RunsInSlices,
}

#[derive(Clone, Copy, Debug)]
pub enum Answer {
    Resume(u8),
    Fail,
    Drop,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    Raise(u8),
    /// An error from a host function. As an expression, it is the `exit` of another runtime.
    Host,
    Refusal,
    TooDeep,
    Exit(u8),
    Stop(ErrorKind),
    Panic,
}

impl Expression {
    pub fn choose(choices: &mut Unstructured, depth: usize) -> Result<Self> {
        let kind = choices.int_in_range(0..=if depth < MAX_DEPTH { 31 } else { 9 })?;
        let number: u8 = choices.arbitrary()?;
        let pick = |count: usize| usize::from(number) % count;
        let mut part = || Self::choose(choices, depth + 1).map(Box::new);
        Ok(match kind {
            0..=2 => Self::Number(number),
            3 => Self::Setting,
            4..=5 => Self::Ask(
                [
                    Answer::Resume(number),
                    Answer::Resume(0),
                    Answer::Fail,
                    Answer::Drop,
                ][pick(4)],
            ),
            6..=7 => Self::Fail(Failure::Raise(number)),
            8 => Self::Fail([Failure::Host, Failure::Refusal, Failure::TooDeep][pick(3)]),
            9 => Self::Fail(match pick(5) {
                0 => Failure::Exit(number),
                1 => Failure::Stop(ErrorKind::Interrupted),
                2 => Failure::Stop(ErrorKind::StepLimit),
                3 => Failure::Stop(ErrorKind::HeapLimit),
                _ => Failure::Panic,
            }),
            10..=13 => Self::Add(part()?, part()?),
            14..=15 => Self::Work(number, part()?),
            16..=17 => Self::Note(part()?),
            18 => Self::Bind(number, part()?),
            19..=22 => Self::Catch(part()?),
            23 => Self::Wind(part()?),
            24..=25 => Self::Detour(
                [Detour::Continuation, Detour::Slot, Detour::ReadyFuture][pick(3)],
                part()?,
            ),
            26..=30 => Self::Callback(Caller::ALL[pick(Caller::ALL.len())], part()?),
            _ => Self::Protect(part()?, part()?),
        })
    }
}

impl Caller {
    const ALL: [Self; 6] = [
        Self::Returns,
        Self::IgnoresError,
        Self::ReplacesError,
        Self::HoldsNotes,
        Self::LendsNotes,
        Self::RunsInSlices,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Returns => "via",
            Self::IgnoresError => "ignoring",
            Self::ReplacesError => "replacing",
            Self::HoldsNotes => "holding",
            Self::LendsNotes => "lending",
            Self::RunsInSlices => "slicing",
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(out, "{number}"),
            Self::Add(left, right) => write!(out, "(let ((n {left})) (+ n {right}))"),
            Self::Work(steps, body) => write!(out, "(after-work {steps} {body})"),
            Self::Note(body) => write!(out, "(note! {body})"),
            Self::Setting => write!(out, "(setting)"),
            Self::Bind(value, body) => write!(out, "(binding {value} (lambda () {body}))"),
            Self::Catch(body) => write!(out, "(catching (lambda () {body}))"),
            Self::Wind(body) => write!(out, "(winding (lambda () {body}))"),
            Self::Detour(Detour::Continuation, body) => {
                write!(out, "(call/cc (lambda (k) (car (k {body}))))")
            }
            Self::Detour(Detour::Slot, body) => write!(out, "(tied {body})"),
            Self::Detour(Detour::ReadyFuture, body) => write!(out, "(ready {body})"),
            Self::Callback(caller, body) => write!(out, "({} (lambda () {body}))", caller.name()),
            Self::Protect(body, clean_up) => {
                write!(out, "(protect (lambda () {body}) (lambda () {clean_up}))")
            }
            Self::Ask(Answer::Resume(value)) => write!(out, "(ask 'resume {value})"),
            Self::Ask(Answer::Fail) => write!(out, "(ask 'fail)"),
            Self::Ask(Answer::Drop) => write!(out, "(ask 'drop)"),
            Self::Fail(Failure::Raise(number)) => write!(out, "(raise '(denied {number}))"),
            Self::Fail(Failure::Host) => write!(out, "(foreign-exit)"),
            Self::Fail(Failure::Refusal) => write!(out, "(get-environment-variables)"),
            Self::Fail(Failure::TooDeep) => write!(out, "(dive)"),
            Self::Fail(Failure::Exit(status)) => write!(out, "(exit {status})"),
            Self::Fail(Failure::Stop(ErrorKind::Interrupted)) => write!(out, "(interrupt!)"),
            Self::Fail(Failure::Stop(ErrorKind::StepLimit)) => write!(out, "(spin)"),
            Self::Fail(Failure::Stop(_)) => write!(out, "(make-vector 100000000)"),
            Self::Fail(Failure::Panic) => write!(out, "(panic!)"),
        }
    }
}

pub type Outcome = std::result::Result<i64, Failure>;

/// What an evaluation has done, apart from its outcome.
#[derive(Debug, Default, PartialEq)]
pub struct Effects {
    pub notes: Vec<i64>,
    pub output: String,
}

/// What an expression finds around it.
#[derive(Clone, Copy)]
struct Surroundings {
    has_notes: bool,
    can_wait: bool,
    setting: u8,
}

#[derive(Default)]
struct Model {
    effects: Effects,
}

impl Expression {
    pub fn meaning(&self, has_notes: bool, can_wait: bool) -> (Outcome, Effects) {
        let mut model = Model::default();
        let around = Surroundings {
            has_notes,
            can_wait,
            setting: 0,
        };
        (model.evaluate(self, around), model.effects)
    }
}

impl Failure {
    fn can_be_caught(self) -> bool {
        !matches!(self, Self::Exit(_) | Self::Stop(_) | Self::Panic)
    }
}

/// Replaces a failure that can be caught with what `handle` makes of it.
fn recover(outcome: Outcome, handle: impl FnOnce(Failure) -> Outcome) -> Outcome {
    match outcome {
        Err(failure) if failure.can_be_caught() => handle(failure),
        outcome => outcome,
    }
}

impl Model {
    fn evaluate(&mut self, expression: &Expression, around: Surroundings) -> Outcome {
        match expression {
            &Expression::Number(number) => Ok(number.into()),
            Expression::Add(left, right) => {
                Ok(self.evaluate(left, around)? + self.evaluate(right, around)?)
            }
            Expression::Work(_, body) | Expression::Detour(_, body) => self.evaluate(body, around),
            Expression::Note(body) => {
                let value = self.evaluate(body, around)?;
                around
                    .has_notes
                    .then(|| self.effects.notes.push(value))
                    .ok_or(Failure::Host)?;
                Ok(value)
            }
            Expression::Setting => Ok(around.setting.into()),
            &Expression::Bind(setting, ref body) => {
                self.evaluate(body, Surroundings { setting, ..around })
            }
            Expression::Catch(body) => {
                let outcome = self.evaluate(body, around);
                recover(outcome, |failure| {
                    Ok(if let Failure::Raise(number) = failure {
                        number.into()
                    } else {
                        -1
                    })
                })
            }
            Expression::Wind(body) => {
                self.effects.output.push('<');
                let outcome = self.evaluate(body, around);
                let is_limit = |kind| kind != ErrorKind::Interrupted;
                let is_abandoned = outcome == Err(Failure::Panic)
                    || matches!(outcome, Err(Failure::Stop(kind)) if is_limit(kind));
                if !is_abandoned {
                    self.effects.output.push('>');
                }
                outcome
            }
            Expression::Callback(Caller::HoldsNotes | Caller::LendsNotes, _)
                if !around.has_notes =>
            {
                Err(Failure::Host)
            }
            &Expression::Callback(caller, ref body) => {
                let has_notes = around.has_notes && caller != Caller::HoldsNotes;
                let outcome = self.call_back(
                    body,
                    Surroundings {
                        has_notes,
                        ..around
                    },
                );
                recover(outcome, |failure| match caller {
                    Caller::IgnoresError => Ok(0),
                    Caller::ReplacesError => Err(Failure::Host),
                    _ => Err(failure),
                })
            }
            Expression::Protect(body, clean_up) => {
                let outcome = self.call_back(body, around);
                recover(outcome, |_| Ok(0))?;
                recover(self.call_back(clean_up, around), |_| Ok(0))?;
                outcome
            }
            &Expression::Ask(Answer::Resume(value)) if around.can_wait => Ok(value.into()),
            Expression::Ask(_) => Err(Failure::Host),
            &Expression::Fail(failure) => Err(failure),
        }
    }

    fn call_back(&mut self, body: &Expression, around: Surroundings) -> Outcome {
        let inside = Surroundings {
            can_wait: false,
            ..around
        };
        self.evaluate(body, inside)
    }
}

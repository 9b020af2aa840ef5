//! Errors as data, and their wording.

use std::borrow::Cow;

use gc_arena::{Collect, Gc};

use super::{Builtin, Context, GcValue, Place, plain_objects};
use crate::number::NumberError;

pub(crate) type Outcome<'gc, T = GcValue<'gc>> = Result<T, Throw<'gc>>;

/// What ends an evaluation without a word to its handlers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    HeapExhausted,
    StepsExhausted,
    Interrupted,
    /// The reader of the standard output has gone.
    OutputClosed,
    Exit(i32),
}

/// What went wrong. The values involved follow the message, as irritants.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Problem {
    #[error("argument {position} must be {expected}, but got")]
    WrongType {
        position: usize,
        expected: Cow<'static, str>,
    },
    #[error("argument {position} is out of range{}", bound.map_or(":".into(), |bound| format!(" for length {bound}:")))]
    OutOfRange {
        position: usize,
        bound: Option<usize>,
    },
    #[error("expected {expected}, but got {given}")]
    WrongCount { expected: String, given: usize },
    #[error("expected a procedure to call, but got")]
    NotCallable,
    #[error("unbound variable:")]
    Unbound,
    #[error("variable used before its definition:")]
    Uninitialized,
    #[error("recursion is more than {0} calls deep (--max-depth)")]
    TooDeep(usize),
    #[error("{0}")]
    Number(NumberError),
    /// Text that is not a datum.
    #[error("{0}")]
    Read(String),
    /// Text that ends in the middle of a datum.
    #[error("{0}")]
    Unfinished(String),
    #[error("{0}")]
    File(String),
    /// A datum that is not a program.
    #[error("{0}")]
    Syntax(Cow<'static, str>),
    #[error("{0}")]
    Other(Cow<'static, str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum ConditionKind {
    /// Made by `error`.
    User,
    WrongType,
    OutOfRange,
    WrongCount,
    Unbound,
    TooDeep,
    Arithmetic,
    Read,
    Unfinished,
    File,
    Syntax,
    /// A function of the host's failed.
    Host,
    Other,
}

impl Problem {
    fn kind(&self) -> ConditionKind {
        match self {
            Self::WrongType { .. } | Self::NotCallable => ConditionKind::WrongType,
            Self::OutOfRange { .. } => ConditionKind::OutOfRange,
            Self::WrongCount { .. } => ConditionKind::WrongCount,
            Self::Unbound | Self::Uninitialized => ConditionKind::Unbound,
            Self::TooDeep(_) => ConditionKind::TooDeep,
            Self::Number(_) => ConditionKind::Arithmetic,
            Self::Read(_) => ConditionKind::Read,
            Self::Unfinished(_) => ConditionKind::Unfinished,
            Self::File(_) => ConditionKind::File,
            Self::Syntax(_) => ConditionKind::Syntax,
            Self::Other(_) => ConditionKind::Other,
        }
    }
}

/// An error on its way to becoming an error object.
pub(crate) struct Fault<'gc> {
    pub problem: Problem,
    /// The procedure or form at fault. The VM fills in a builtin's own name.
    pub who: Option<String>,
    pub irritants: Vec<GcValue<'gc>>,
    pub place: Option<Place<'gc>>,
}

/// An error object.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Condition<'gc> {
    pub kind: ConditionKind,
    pub message: GcValue<'gc>,
    pub irritants: GcValue<'gc>,
    /// Where in the text the fault is, when that is not the expression that raised it.
    pub place: Option<Place<'gc>>,
    /// The host's own error, or `#f`.
    pub cause: GcValue<'gc>,
}

plain_objects!(Condition<'gc>: "error");

impl<'gc> Fault<'gc> {
    pub fn into_condition(self, cx: Context<'gc>) -> Gc<'gc, Condition<'gc>> {
        let message = match &self.who {
            Some(who) => format!("{who}: {}", self.problem),
            None => self.problem.to_string(),
        };
        cx.alloc(Condition {
            kind: self.problem.kind(),
            message: cx.string(&message),
            irritants: cx.list(self.irritants),
            place: self.place,
            cause: GcValue::FALSE,
        })
    }
}

pub(crate) enum Thrown<'gc> {
    Fault(Fault<'gc>),
    /// An object to `raise`.
    Object(GcValue<'gc>),
    Stop(Stop),
    /// Collect garbage and try again; if this comes back, it is the inner failure.
    Retry(Throw<'gc>),
}

/// A failure, in one word so that an `Outcome` fits in two registers.
pub(crate) struct Throw<'gc>(pub Box<Thrown<'gc>>);

impl<'gc> Throw<'gc> {
    #[cold]
    pub fn new(problem: Problem, irritants: &[GcValue<'gc>]) -> Self {
        let fault = Fault {
            problem,
            who: None,
            irritants: irritants.to_vec(),
            place: None,
        };
        Self(Box::new(Thrown::Fault(fault)))
    }

    #[cold]
    pub fn object(object: GcValue<'gc>) -> Self {
        Self(Box::new(Thrown::Object(object)))
    }

    /// `position` counts from 1, and `expected` reads like "a pair".
    #[cold]
    pub fn wrong_type(
        position: usize,
        expected: impl Into<Cow<'static, str>>,
        value: GcValue<'gc>,
    ) -> Self {
        Self::new(
            Problem::WrongType {
                position,
                expected: expected.into(),
            },
            &[value],
        )
    }

    /// `bound` is the length of what `value` indexes.
    #[cold]
    pub fn out_of_range(position: usize, value: GcValue<'gc>, bound: Option<usize>) -> Self {
        Self::new(Problem::OutOfRange { position, bound }, &[value])
    }

    #[cold]
    pub fn other(message: impl Into<Cow<'static, str>>, irritants: &[GcValue<'gc>]) -> Self {
        Self::new(Problem::Other(message.into()), irritants)
    }

    #[cold]
    pub fn syntax(message: impl Into<Cow<'static, str>>, irritants: &[GcValue<'gc>]) -> Self {
        Self::new(Problem::Syntax(message.into()), irritants)
    }

    pub fn fault_mut(&mut self) -> Option<&mut Fault<'gc>> {
        match &mut *self.0 {
            Thrown::Fault(fault) => Some(fault),
            Thrown::Retry(inner) => inner.fault_mut(),
            Thrown::Object(_) | Thrown::Stop(_) => None,
        }
    }

    /// Names `builtin` as at fault, unless someone is known to be or programs cannot call it.
    #[cold]
    pub fn by_builtin(self, builtin: &Builtin) -> Self {
        if builtin.is_internal() {
            self
        } else {
            self.by(builtin.name())
        }
    }

    /// Names who is at fault, unless that is known.
    #[cold]
    pub fn by(mut self, who: &str) -> Self {
        if let Some(fault) = self.fault_mut() {
            fault.who.get_or_insert_with(|| who.to_owned());
        }
        self
    }

    /// Gives the place, unless that is known.
    #[cold]
    pub fn at(mut self, place: Option<Place<'gc>>) -> Self {
        if let Some(fault) = self.fault_mut() {
            fault.place = fault.place.or(place);
        }
        self
    }

    /// The failure itself, for work that cannot be tried again.
    pub fn without_retry(self) -> Self {
        match *self.0 {
            Thrown::Retry(failure) => failure,
            thrown => Self(Box::new(thrown)),
        }
    }

    /// For want of something that garbage may hold, such as memory or file descriptors.
    #[cold]
    pub fn unless_collecting_helps(self) -> Self {
        Self(Box::new(Thrown::Retry(self)))
    }
}

impl From<Stop> for Throw<'_> {
    #[cold]
    fn from(stop: Stop) -> Self {
        Self(Box::new(Thrown::Stop(stop)))
    }
}

impl From<NumberError> for Throw<'_> {
    #[cold]
    fn from(error: NumberError) -> Self {
        match error {
            NumberError::TooLarge => Stop::HeapExhausted.into(),
            _ => Self::new(Problem::Number(error), &[]),
        }
    }
}

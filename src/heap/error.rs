//! Errors as data, and their wording.
//!
//! Rust code fails by returning a `Throw`. Most hold a `Fault`, which the VM turns into a
//! `Condition` (an error object) for the program's handlers. A `Stop` bypasses the handlers, and a
//! `Retry` asks the VM to collect garbage and repeat the call.

use std::borrow::Cow;

use gc_arena::{Collect, Gc};

use super::{Builtin, Context, GcValue, Place, Setting, plain_objects};
use crate::number::NumberError;

/// The result of anything that can fail with a Scheme error.
pub(crate) type Outcome<'gc, T = GcValue<'gc>> = Result<T, Throw<'gc>>;

/// A reason to end an evaluation that the program's handlers cannot catch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    HeapExhausted,
    StepsExhausted,
    Interrupted,
    /// The process that reads the standard output has closed it.
    OutputClosed,
    /// `exit` has run the `after` thunks of this evaluation. Those of enclosing ones are still due.
    Exit(i32),
    EmergencyExit(i32),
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
    #[error("recursion is more than {0} calls deep")]
    TooDeep(usize),
    #[error("recursion through the host is more than {0} calls deep")]
    TooDeepInHost(usize),
    #[error("{0}")]
    Number(NumberError),
    /// The reader met text that is not a datum.
    #[error("{0}")]
    Read(String),
    /// The text ended in the middle of a datum.
    #[error("{0}")]
    Unfinished(String),
    #[error("{0}")]
    File(String),
    /// Text is not JSON, or a value cannot be written as JSON.
    #[cfg(feature = "json")]
    #[error("{0}")]
    Json(String),
    /// The expander met a datum that is not a valid form.
    #[error("{0}")]
    Syntax(Cow<'static, str>),
    #[error("{0}")]
    Other(Cow<'static, str>),
}

/// The class of an error object, as predicates such as `file-error?` see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum ConditionKind {
    /// The program called `error`.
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
    #[cfg(feature = "json")]
    Json,
    Syntax,
    /// A host function failed.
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
            Self::TooDeep(_) | Self::TooDeepInHost(_) => ConditionKind::TooDeep,
            Self::Number(_) => ConditionKind::Arithmetic,
            Self::Read(_) => ConditionKind::Read,
            Self::Unfinished(_) => ConditionKind::Unfinished,
            Self::File(_) => ConditionKind::File,
            #[cfg(feature = "json")]
            Self::Json(_) => ConditionKind::Json,
            Self::Syntax(_) => ConditionKind::Syntax,
            Self::Other(_) => ConditionKind::Other,
        }
    }
}

/// An error found by Rust code, before it is allocated as an error object.
pub(crate) struct Fault<'gc> {
    pub problem: Problem,
    /// The procedure or form at fault. The VM fills in a builtin's own name.
    pub who: Option<String>,
    pub irritants: Vec<GcValue<'gc>>,
    pub place: Option<Place<'gc>>,
    /// The option of the runtime's that would have let the work go on.
    pub setting: Option<Setting>,
}

/// An error object.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Condition<'gc> {
    pub kind: ConditionKind,
    pub setting: Option<Setting>,
    pub message: GcValue<'gc>,
    pub irritants: GcValue<'gc>,
    /// The place of the faulty text, when it is not the expression that raised the error.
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
            setting: self.setting,
            message: cx.string(&message),
            irritants: cx.list(self.irritants),
            place: self.place,
            cause: GcValue::FALSE,
        })
    }
}

/// The kinds of failure that a `Throw` can hold.
pub(crate) enum Thrown<'gc> {
    Fault(Fault<'gc>),
    /// An object to `raise`.
    Object(GcValue<'gc>),
    Stop(Stop),
    /// Asks the VM to collect garbage and repeat the call. If the call asks again, the inner
    /// failure is reported.
    Retry(Throw<'gc>),
}

/// A failure. It is boxed so that an `Outcome` fits in two registers.
pub(crate) struct Throw<'gc>(pub Box<Thrown<'gc>>);

impl<'gc> Throw<'gc> {
    #[cold]
    pub fn new(problem: Problem, irritants: &[GcValue<'gc>]) -> Self {
        let fault = Fault {
            problem,
            who: None,
            irritants: irritants.to_vec(),
            place: None,
            setting: None,
        };
        Self(Box::new(Thrown::Fault(fault)))
    }

    #[cold]
    pub fn object(object: GcValue<'gc>) -> Self {
        Self(Box::new(Thrown::Object(object)))
    }

    /// The error for an argument of the wrong type. `position` counts from 1, and `expected` reads
    /// like "a pair".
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

    /// The error for an argument that is out of range. If `value` is an index, `bound` is the
    /// length of the sequence.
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

    /// Blames `builtin`, unless the error already names a procedure or the builtin is internal.
    #[cold]
    pub fn by_builtin(self, builtin: &Builtin) -> Self {
        if builtin.is_internal() {
            self
        } else {
            self.by(builtin.name())
        }
    }

    /// Blames the procedure or form `who`, unless the error already names one.
    #[cold]
    pub fn by(mut self, who: &str) -> Self {
        if let Some(fault) = self.fault_mut() {
            fault.who.get_or_insert_with(|| who.to_owned());
        }
        self
    }

    /// Sets the error's place in the source, unless it already has one.
    #[cold]
    pub fn at(mut self, place: Option<Place<'gc>>) -> Self {
        if let Some(fault) = self.fault_mut() {
            fault.place = fault.place.or(place);
        }
        self
    }

    /// Records that `setting` is the reason, so that the host can say how to change it.
    #[cold]
    pub fn due_to(mut self, setting: Setting) -> Self {
        if let Some(fault) = self.fault_mut() {
            fault.setting = Some(setting);
        }
        self
    }

    /// Whether a file could not be opened, and a collection may free a descriptor for it.
    pub fn wants_descriptors(&self) -> bool {
        let Thrown::Retry(Throw(inner)) = &*self.0 else {
            return false;
        };
        matches!(&**inner, Thrown::Fault(fault) if matches!(fault.problem, Problem::File(_)))
    }

    /// Drops any request to retry, for work that is not safe to repeat.
    pub fn without_retry(self) -> Self {
        match *self.0 {
            Thrown::Retry(failure) => failure,
            thrown => Self(Box::new(thrown)),
        }
    }

    /// Asks for a collection and a retry before this failure is reported. Use it when garbage may
    /// be holding what ran out, such as memory or file descriptors.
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

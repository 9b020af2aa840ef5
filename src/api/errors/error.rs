//! Errors as the host sees them.
//!
//! An `Error` is plain Rust data, copied out of the heap, so it can outlive its runtime and cross
//! threads. Its text has control characters escaped, and is safe to show on a terminal.

use std::fmt;
use std::sync::Arc;

use gc_arena::Gc;

use super::passing::Ticket;
use super::raised::Raised;
use crate::api::{Backtrace, Datum};
use crate::heap::{self, Condition, ConditionKind, GcValue, Place, Setting, Stop};
use crate::printer::{Style, abbreviated, fit_line};
use crate::vm::{Call, Machine};

/// How many characters of a value a message shows.
const VALUE_CHARS: usize = 200;
const MESSAGE_CHARS: usize = 4000;
const MAX_IRRITANTS: usize = 20;
const MAX_TRACE: usize = 12;
/// How much of a long line is kept on each side of a location.
const CONTEXT_CHARS: usize = 120;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The program called `error` or `raise`.
    Raised,
    /// A value of the wrong type.
    WrongType,
    /// An index or a number out of range.
    OutOfRange,
    /// The wrong number of arguments or values.
    WrongCount,
    /// A variable with no value.
    Unbound,
    /// An arithmetic operation failed, such as a division by zero.
    Arithmetic,
    /// Text that is not a datum.
    Read,
    /// Text that ends in the middle of a datum.
    Unfinished,
    /// A datum that is not a program.
    Syntax,
    /// A file or a stream failed.
    File,
    /// A host function failed.
    Host,
    /// Recursion reached its limit.
    DepthLimit,
    /// The heap reached its limit.
    HeapLimit,
    /// The steps reached their limit.
    StepLimit,
    /// The host interrupted the evaluation.
    Interrupted,
    /// The reader of the output has gone.
    OutputClosed,
    /// The program called `exit`, with this status.
    Exit(i32),
    /// A value was given to a runtime that it does not belong to.
    WrongRuntime,
    /// Anything else.
    Other,
}

/// A place in a source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The name of the file, or of other text.
    pub source: String,
    /// Counts from 1.
    pub line: usize,
    /// Counts characters from 1.
    pub column: usize,
    /// The line, or the nearby part of a long one.
    pub excerpt: String,
    /// Where the place is in `excerpt`, in bytes.
    pub offset: usize,
}

/// A call that was waiting for a result when an error happened.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceEntry {
    /// The procedure that was running, or `None` for a form outside any.
    pub procedure: Option<String>,
    /// The place that the procedure had reached.
    pub location: Option<Location>,
    /// How many times in a row the last `period` entries, up to this one, occurred.
    pub count: usize,
    /// How many entries repeat together. It is more than 1 where procedures call each other in a
    /// cycle.
    pub period: usize,
    /// Whether the call is a use of a macro whose transformer was running.
    pub is_expanding: bool,
}

/// Why an evaluation did not give a value. The runtime can go on being used.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, thiserror::Error)]
#[error("{}{message}", location.as_ref().map(|location| format!("{location}: ")).unwrap_or_default())]
struct Details {
    kind: ErrorKind,
    message: String,
    setting: Option<Setting>,
    hint: Option<String>,
    location: Option<Location>,
    trace: Vec<TraceEntry>,
    omitted_calls: usize,
    backtrace: Option<Backtrace>,
    source: Option<Cause>,
    raised: Option<Raised>,
    ticket: Option<Ticket>,
    /// Whether this is an `exit` for which enclosing evaluations run their `after` thunks.
    is_unwinding: bool,
}

/// Any error of the host's.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// The host's own error behind an `Error`. This wrapper does not implement the error trait, so
/// `source` dereferences it and gives the host's error, which can be downcast.
#[derive(Clone, Debug)]
pub(in crate::api) struct Cause(pub Arc<dyn std::error::Error + Send + Sync>);

impl std::ops::Deref for Cause {
    type Target = dyn std::error::Error + Send + Sync;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = without_controls(&message.into());
        Self(Box::new(Details {
            kind,
            message,
            setting: None,
            hint: None,
            location: None,
            trace: Vec::new(),
            omitted_calls: 0,
            backtrace: None,
            source: None,
            raised: None,
            ticket: None,
            is_unwinding: false,
        }))
    }

    /// Makes an error of the kind [`ErrorKind::Host`], whose `source` is `error`. If `error` is
    /// already an Eva `Error`, it is returned unchanged.
    pub fn host(error: impl Into<BoxError>) -> Self {
        error.into().downcast::<Self>().map_or_else(
            |foreign| {
                let mut error = Self::new(ErrorKind::Host, foreign.to_string());
                error.0.source = Some(Cause(foreign.into()));
                error
            },
            |own| *own,
        )
    }

    /// The `source` for the error that this one causes in a script: the host's own error if there is
    /// one behind this, and otherwise this one.
    pub(super) fn into_cause(self) -> Cause {
        self.0
            .source
            .clone()
            .unwrap_or_else(|| Cause(Arc::new(self)))
    }

    pub(super) fn ticket(&self) -> Option<&Ticket> {
        self.0.ticket.as_ref()
    }

    pub(super) fn with_ticket(mut self, ticket: Ticket) -> Self {
        self.0.ticket = Some(ticket);
        self
    }

    /// Whether this is of a kind that no script can catch.
    pub(in crate::api) fn is_stop(&self) -> bool {
        use ErrorKind::{Exit, HeapLimit, Interrupted, OutputClosed, StepLimit};
        matches!(
            self.kind(),
            HeapLimit | StepLimit | Interrupted | OutputClosed | Exit(_)
        )
    }

    /// The exit status, if this error comes from `exit`, which runs the `after` thunks of
    /// `dynamic-wind`. For `emergency-exit`, which does not, it is `None`.
    pub(in crate::api) fn unwinding_status(&self) -> Option<i32> {
        match self.kind() {
            ErrorKind::Exit(status) if self.0.is_unwinding => Some(status),
            _ => None,
        }
    }

    /// Takes the location and hint of `inner`, an error that a host function passed on, and puts
    /// its trace in front of this one.
    pub(in crate::api) fn after(mut self, inner: &Self) -> Self {
        self.0.location = inner.0.location.clone().or(self.0.location);
        self.0.hint = inner.0.hint.clone();
        self.0.trace.splice(..0, inner.0.trace.iter().cloned());
        let excess = self
            .0
            .trace
            .drain(MAX_TRACE.min(self.0.trace.len())..)
            .map(|entry| 1 + (entry.count - 1) * entry.period)
            .sum::<usize>();
        self.0.omitted_calls += inner.0.omitted_calls + excess;
        self
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, with no control characters but line ends and tabs.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// A copy of the object that the script raised, unless that is an error object.
    ///
    /// A part that is not plain data, such as a procedure or a ratio, becomes a symbol of the text
    /// that `write` gives for it. An object that is circular, or larger than about 64 kB, gives `None`.
    ///
    /// ```
    /// let error = eva::Runtime::new().run("(raise '(denied 403))").unwrap_err();
    /// assert_eq!(error.raised(), Some(eva::sexp!((denied 403))));
    /// ```
    pub fn raised(&self) -> Option<Datum> {
        self.0.raised.as_ref()?.object()
    }

    /// The irritants of an error object, copied as for [`raised`](Self::raised). For anything else
    /// the list is empty.
    ///
    /// ```
    /// let error = eva::Runtime::new().run(r#"(error "denied:" 403)"#).unwrap_err();
    /// assert_eq!(error.irritants(), [eva::Datum::Integer(403)]);
    /// ```
    pub fn irritants(&self) -> Vec<Datum> {
        self.0.raised.as_ref().map_or(Vec::new(), Raised::irritants)
    }

    /// The limit or the permission that caused the error. The message names no flag or method, so
    /// a host can use this to tell its users what to change.
    pub fn setting(&self) -> Option<Setting> {
        self.0.setting
    }

    /// Whether the sandbox refused the script a file, an environment variable or `exit`.
    /// [`setting`](Self::setting) says which. A script cannot forge such an error.
    ///
    /// ```
    /// let error = eva::Runtime::new().run(r#"(open-input-file "notes")"#).unwrap_err();
    /// assert!(error.is_refusal());
    /// assert_eq!(error.setting(), Some(eva::Setting::AllowFiles));
    /// ```
    pub fn is_refusal(&self) -> bool {
        matches!(
            self.0.setting,
            Some(Setting::AllowFiles | Setting::AllowEnvironment | Setting::AllowExit)
        )
    }

    /// A suggestion for fixing the error, such as the name that a misspelled one is closest to.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// Where it went wrong.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The program's innermost waiting calls, from the inside out.
    pub fn trace(&self) -> &[TraceEntry] {
        &self.0.trace
    }

    /// How many waiting calls were left out of the trace.
    pub fn omitted_calls(&self) -> usize {
        self.0.omitted_calls
    }

    pub(crate) fn of_stop(stop: Stop) -> Self {
        match stop {
            Stop::HeapExhausted => Self::new(ErrorKind::HeapLimit, "the heap limit is reached")
                .due_to(Some(Setting::MaxHeap)),
            Stop::StepsExhausted => Self::new(ErrorKind::StepLimit, "the step limit is reached")
                .due_to(Some(Setting::MaxSteps)),
            Stop::Interrupted => Self::new(ErrorKind::Interrupted, "interrupted"),
            Stop::OutputClosed => Self::new(ErrorKind::OutputClosed, "the output is closed"),
            Stop::Exit(status) => {
                let mut error = Self::of_stop(Stop::EmergencyExit(status));
                error.0.is_unwinding = true;
                error
            }
            Stop::EmergencyExit(status) => Self::new(
                ErrorKind::Exit(status),
                format!("exit with status {status}"),
            ),
        }
    }

    pub(in crate::api) fn of_raised(object: GcValue<'_>) -> Self {
        let mut error = Self::describing(object);
        error.0.raised = Raised::copy_of(object);
        error
    }

    fn describing(object: GcValue<'_>) -> Self {
        let written = |value| fit_line(None, value, VALUE_CHARS);
        let Some(condition) = object.unpack::<Gc<Condition>>() else {
            return Self::new(
                ErrorKind::Raised,
                format!("uncaught exception: {}", written(object)),
            );
        };
        let mut message = abbreviated(condition.message, Style::Display, MESSAGE_CHARS);
        let mut irritants = condition.irritants.pairs().map(heap::Pair::car).peekable();
        // In `(error 'who "message")` the real message is the first irritant.
        if condition.message.as_symbol().is_some()
            && let Some(text) = irritants.next_if(|first| first.as_text().is_some())
        {
            message += &format!(": {}", abbreviated(text, Style::Display, MESSAGE_CHARS));
        }
        for irritant in irritants.by_ref().take(MAX_IRRITANTS) {
            message += &format!(" {}", written(irritant));
        }
        if irritants.next().is_some() {
            message += " ...";
        }
        let mut error = Self::new(condition.kind.into(), message)
            .at(condition.place)
            .due_to(condition.setting);
        let cause = condition.cause.unpack::<Gc<heap::HostObject>>();
        error.0.source = cause.and_then(|cause| cause.payload.downcast_ref().cloned());
        error
    }

    /// Sets the error's location to `place`, unless it already has one.
    pub(in crate::api) fn at(mut self, place: Option<Place<'_>>) -> Self {
        self.0.location = self.0.location.take().or_else(|| place.map(Location::of));
        self
    }

    fn due_to(mut self, setting: Option<Setting>) -> Self {
        self.0.setting = setting;
        self
    }

    pub(in crate::api) fn with_hint(mut self, hint: Option<String>) -> Self {
        self.0.hint = hint.as_deref().map(without_controls);
        self
    }

    pub(crate) fn backtrace(&self) -> Option<&Backtrace> {
        self.0.backtrace.as_ref()
    }

    pub(in crate::api) fn with_backtrace(mut self, backtrace: Backtrace) -> Self {
        self.0.backtrace = Some(backtrace);
        self
    }

    pub(in crate::api) fn with_trace(mut self, machine: &Machine<'_>) -> Self {
        let (calls, omitted) = machine.trace(MAX_TRACE);
        self.0.trace = calls.iter().map(TraceEntry::of).collect();
        self.0.omitted_calls = omitted;
        self.at(calls.iter().find_map(|call| call.place))
    }
}

impl From<ConditionKind> for ErrorKind {
    fn from(kind: ConditionKind) -> Self {
        match kind {
            ConditionKind::User => Self::Raised,
            ConditionKind::WrongType => Self::WrongType,
            ConditionKind::OutOfRange => Self::OutOfRange,
            ConditionKind::WrongCount => Self::WrongCount,
            ConditionKind::Unbound => Self::Unbound,
            ConditionKind::TooDeep => Self::DepthLimit,
            ConditionKind::Arithmetic => Self::Arithmetic,
            ConditionKind::Read => Self::Read,
            ConditionKind::Unfinished => Self::Unfinished,
            ConditionKind::File => Self::File,
            #[cfg(feature = "json")]
            ConditionKind::Json => Self::Other,
            ConditionKind::Syntax => Self::Syntax,
            ConditionKind::Host => Self::Host,
            ConditionKind::Other => Self::Other,
        }
    }
}

impl TraceEntry {
    pub(in crate::api) fn of(call: &Call<'_>) -> Self {
        let name = |name: Option<heap::Symbol>| {
            name.map_or("lambda".into(), |name| {
                abbreviated(name.into(), Style::Write, VALUE_CHARS)
            })
        };
        Self {
            procedure: call.procedure.map(name),
            location: call.place.map(Location::of),
            count: call.count,
            period: call.period,
            is_expanding: call.is_expanding,
        }
    }
}

impl Location {
    pub(crate) fn of(Place { source, offset }: Place<'_>) -> Self {
        let (before, after) = source
            .text
            .split_at(source.text.floor_char_boundary(offset as usize));
        let line_so_far = before.rsplit('\n').next().unwrap_or_default();
        let start = line_so_far
            .char_indices()
            .nth_back(CONTEXT_CHARS)
            .map_or(0, |(index, _)| index);
        let rest: String = after
            .chars()
            .take_while(|&character| character != '\n')
            .take(CONTEXT_CHARS)
            .collect();
        let lead = without_controls(&line_so_far[start..]);
        Self {
            source: without_controls(&source.name),
            line: source.first_line + before.matches('\n').count(),
            column: line_so_far.chars().count() + 1,
            offset: lead.len(),
            excerpt: lead + &without_controls(rest.trim_end()),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.source, self.line, self.column)
    }
}

/// Escapes each control character but a line end or a tab, so that a program's text cannot send
/// commands to a terminal.
pub fn without_controls(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character.is_control() && !matches!(character, '\n' | '\t') {
            true => safe += &format!("\\x{:x};", u32::from(character)),
            false => safe.push(character),
        }
    }
    safe
}

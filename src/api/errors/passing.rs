//! Errors that pass through a host function, from the Scheme code that it calls to its caller.
//!
//! An `Error` cannot hold an object of the heap. So an error that is made while a host function
//! runs carries a `Ticket`, and the runtime keeps the raised object, or the limit that was reached,
//! under that ticket. If the function returns the error, its caller meets that very object or
//! limit. Any other error, another runtime's `exit` included, becomes a new error object that
//! Scheme can catch.

use std::rc::Rc;
use std::sync::{Arc, Weak};

use gc_arena::{Collect, Gc};

use crate::api::{Error, ErrorKind, Root};
use crate::heap::{Condition, ConditionKind, Context, GcValue, HostObject, Stop, Throw};

/// The identity that an error and its clones share.
pub(super) type Ticket = Arc<()>;

/// What an error stands for.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(in crate::api) enum Origin<'gc> {
    /// An object that the function's callback raised.
    Raised(GcValue<'gc>),
    /// A limit that the function's own work met, as in making a huge value.
    Stop(#[collect(require_static)] Stop),
}

#[derive(Collect)]
#[collect(no_drop)]
struct Issued<'gc> {
    #[collect(require_static)]
    ticket: Weak<()>,
    origin: Origin<'gc>,
}

/// An object that has been raised again, and the error that says where it was first raised.
#[derive(Collect)]
#[collect(no_drop)]
struct Reraised<'gc> {
    object: GcValue<'gc>,
    #[collect(require_static)]
    error: Error,
}

/// The origins of errors that the host holds, until the outermost evaluation ends.
#[derive(Default, Collect)]
#[collect(no_drop)]
pub(in crate::api) struct Passing<'gc> {
    issued: Vec<Issued<'gc>>,
    last: Option<Reraised<'gc>>,
}

impl<'gc> Passing<'gc> {
    /// Returns `error` with a ticket for `origin`.
    pub fn issue(&mut self, error: Error, origin: Origin<'gc>) -> Error {
        if self.issued.len() == self.issued.capacity() {
            self.scrub();
            // With this much room, the cost of the next scrub is spread over as many new entries.
            self.issued.reserve(self.issued.len());
        }
        let ticket = Ticket::default();
        self.issued.push(Issued {
            ticket: Arc::downgrade(&ticket),
            origin,
        });
        error.with_ticket(ticket)
    }

    fn origin_of(&self, error: &Error) -> Option<Origin<'gc>> {
        let ticket = Arc::as_ptr(error.ticket()?);
        let issued = self
            .issued
            .iter()
            .rfind(|issued| issued.ticket.as_ptr() == ticket);
        issued.map(|issued| issued.origin)
    }

    /// Forgets the errors that the host has dropped.
    pub fn scrub(&mut self) {
        self.issued
            .retain(|issued| issued.ticket.strong_count() > 0);
    }

    #[inline]
    pub fn clear(&mut self) {
        if !self.issued.is_empty() || self.last.is_some() {
            *self = Self::default();
        }
    }

    /// Notes that a host function has returned a value. The program is then running normally again,
    /// so a handler may have caught the last object that a host function passed on. That object is
    /// forgotten unless it is an error object: the program could raise the same symbol or number
    /// again elsewhere, and that error must not get the old one's location.
    #[inline]
    pub fn note_success(&mut self) {
        self.last
            .take_if(|last| last.object.unpack::<Gc<Condition>>().is_none());
    }

    /// Turns the `error` that the host function `name` returned into what is thrown in its caller.
    pub fn throw_of(&mut self, cx: Context<'gc>, name: &str, error: Error) -> Throw<'gc> {
        match self.origin_of(&error) {
            Some(Origin::Stop(stop)) => stop.into(),
            Some(Origin::Raised(object)) => {
                self.last = Some(Reraised { object, error });
                Throw::object(object)
            }
            None => Throw::object(cx.alloc(condition_of(cx, name, error)).into()),
        }
    }
}

fn condition_of<'gc>(cx: Context<'gc>, name: &str, error: Error) -> Condition<'gc> {
    Condition {
        kind: match error.kind() {
            ErrorKind::WrongType => ConditionKind::WrongType,
            _ => ConditionKind::Host,
        },
        setting: None,
        message: cx.string(&format!("{name}: {}", error.message())),
        irritants: GcValue::NULL,
        place: None,
        cause: cx
            .alloc(HostObject::new("error", Rc::new(error.into_cause())))
            .into(),
    }
}

impl<'gc> Root<'gc> {
    /// Makes the error for a raised `object` that no handler took.
    #[cold]
    pub(in crate::api) fn uncaught(&mut self, cx: Context<'gc>, object: GcValue<'gc>) -> Error {
        let hint = super::hint::hint(cx, object, &self.machine);
        let mut error = Error::of_raised(object)
            .with_hint(hint)
            .with_trace(&self.machine);
        if let Some(inner) = self.passing.last.take_if(|last| last.object == object) {
            error = error.after(&inner.error);
        }
        match self.waiting.is_empty() {
            true => error,
            false => self.passing.issue(error, Origin::Raised(object)),
        }
    }
}

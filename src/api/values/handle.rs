//! Handles, by which the host keeps Scheme values alive.

use std::fmt;

use crate::api::{Error, ErrorKind, Runtime};
use crate::heap::{Context, GcValue, Handle};
use crate::printer::{self, Style};

/// A handle to a Scheme value, which stays alive until this and its clones are dropped. Only the
/// runtime that it came from accepts it. Handles are equal if one is a clone of the other.
#[derive(Clone, PartialEq)]
pub struct Value(Handle);

impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Value").finish_non_exhaustive()
    }
}

impl<'gc> Context<'gc> {
    /// Returns a new handle to `value`.
    #[inline]
    pub(crate) fn hold(self, value: GcValue<'gc>) -> Value {
        Value(self.state.handles.hold(self, value))
    }

    /// Returns the value behind `handle`.
    #[inline]
    pub(crate) fn held(self, handle: &Value) -> Result<GcValue<'gc>, Error> {
        self.state.handles.get(&handle.0).ok_or_else(foreign_value)
    }
}

#[cold]
fn foreign_value() -> Error {
    Error::new(
        ErrorKind::WrongRuntime,
        "the value belongs to another runtime",
    )
}

impl Runtime {
    /// Returns the text that `write` gives for `value`.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let value = eva.value((1.5, "two", ['3']))?;
    /// assert_eq!(eva.write(&value)?, r#"(1.5 "two" (#\3))"#);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn write(&mut self, value: &Value) -> Result<String, Error> {
        self.attempt(|cx, _| Ok(printer::to_string(cx, cx.held(value)?, Style::Write)?))
    }
}

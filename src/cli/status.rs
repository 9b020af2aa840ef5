//! How the command ends, and the exit status that each kind of error leads to.

use eva::{Error, ErrorKind};

use super::output::report;
use super::process::interrupt;

/// The status that the process ends with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Status(pub u8);

impl Status {
    pub const SUCCESS: Self = Self(0);
    pub const FAILURE: Self = Self(1);
    pub const INTERRUPTED: Self = Self(interrupt::INTERRUPTED_STATUS);
    const OUTPUT_CLOSED: Self = Self(interrupt::OUTPUT_CLOSED_STATUS);

    /// Returns the exit status if `error` should end the process silently, as a call of `exit`
    /// does.
    pub fn asked_by(error: &Error) -> Option<Self> {
        match error.kind() {
            ErrorKind::Exit(status) => Some(Self(status as u8)),
            ErrorKind::OutputClosed => Some(Self::OUTPUT_CLOSED),
            ErrorKind::Interrupted if interrupt::is_ending() => Some(Self::INTERRUPTED),
            _ => None,
        }
    }
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        Self::asked_by(&error).unwrap_or_else(|| {
            report::show(&error);
            Self::FAILURE
        })
    }
}

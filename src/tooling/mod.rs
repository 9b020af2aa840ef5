//! Support for REPLs and editors: documentation, inspection, tokens, saved sessions,
//! checking, debugging and profiling.
//!
//! This is the top layer of the library. It may use any other module, and none of them uses it.

mod analysis;
mod check;
mod debugger;
mod expansion;
mod inputs;
mod inspect;
mod own_names;
mod parts;
mod profile;
mod reference;
mod reloading;
mod repl;
mod retention;
mod session;
mod source;
mod tokens;

pub use crate::api::{Backtrace, Cause, Frame, Pause, Reading, Resume, without_controls};
pub use crate::printer::Fitted;
pub use crate::threads::spawn_helper;
pub use analysis::{Analysis, Binding, Definition, Occurrence, Span, analyze};
pub use check::check;
pub use debugger::{
    attach_debugger, backtrace, clear_break, debug, end_stepping, set_break, trace,
};
pub use expansion::{expand, expand_once};
pub use inputs::{Upcoming, scan_ahead, share_program};
pub use inspect::{allows_files, built_in, diagram, fit};
pub use parts::{Part, Parts, brief, is_same, parts};
pub use profile::{Profile, Profiler, time_report};
pub use reference::{Documentation, describe, reference};
pub use reloading::{Library, reload, track_loads};
pub use retention::{Share, census, holders, record_type_name, why_alive, why_type_alive};
pub use session::{
    Omission, SessionFile, is_session, read_session, restore_session, write_session,
};
pub use source::{SourceText, source};
pub use tokens::{Token, TokenKind, tokens};

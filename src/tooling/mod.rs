//! Support for REPLs and editors: documentation, inspection, tokens and the saving of definitions.
//!
//! This is the top layer of the library. It may use any other module, and none of them uses it.

mod expansion;
mod inspect;
mod own_names;
mod reference;
mod repl;
mod retention;
mod saving;
mod scopes;
mod source;
mod tokens;

pub use expansion::{expand, expand_once};
pub use inspect::{allows_files, built_in};
pub use reference::{Documentation, describe, reference};
pub use retention::why_alive;
pub use saving::definitions;
pub use scopes::{Upcoming, judge_ahead, keeps_every_variable};
pub use source::{SourceText, source};
pub use tokens::{Token, TokenKind, tokens};

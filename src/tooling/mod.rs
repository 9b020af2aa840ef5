//! Support for REPLs and editors.

mod inspect;
mod reference;
mod repl;
mod saving;
mod tokens;

pub use inspect::{allows_files, built_in};
pub use reference::{Documentation, describe, reference};
pub use saving::definitions;
pub use tokens::{Token, TokenKind, tokens};

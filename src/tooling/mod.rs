//! Support for REPLs and editors.

mod tokens;

pub use crate::runtime::inspect::{allows_files, built_in};
pub use crate::runtime::reference::{Documentation, describe, reference};
pub use crate::runtime::saving::definitions;
pub use tokens::{Token, TokenKind, tokens};

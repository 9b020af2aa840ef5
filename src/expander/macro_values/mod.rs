//! What the expander does for the sake of macros that turn up only at run time.
//!
//! `scan` looks through a source before it runs, and `written` finds the names in a form.
//! `speculation` bounds the expansion of operands that a macro may take as data. `late_definitions` and
//! `late_names` let a body see what such a macro defines, and `unforeseen` refuses what they cannot
//! show it. `local_macros` spares a local `defmacro` all of this where it can.
//! These files extend the `Expander`, and may use all of it.

pub(super) mod late_definitions;
mod late_names;
mod local_macros;
pub(super) mod scan;
pub(super) mod speculation;
mod unforeseen;
pub(super) mod written;

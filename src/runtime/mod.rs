//! The engine: what joins the machine, the expander and the compiler, and what comes with Eva.
//!
//! `driver` runs the machine, under the `observation` of a debugger or the native tier if there is one.
//! `jobs` compiles and expands for it, and `macro_uses` serves the macros that turn up at run time.
//! `catalog` finds Eva's own names, some of which `prelude` defines in Scheme. All of this works inside
//! the arena, and knows nothing of `api` or `tooling`.

pub(crate) mod catalog;
pub(crate) mod driver;
pub(crate) mod jobs;
mod macro_uses;
mod names;
pub(crate) mod observation;
mod prelude;

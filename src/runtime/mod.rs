//! The engine: what joins the machine, the expander and the compiler, and what comes with Eva.
//!
//! `driver` runs the machine, `jobs` compiles and expands for it, and `survey` answers its
//! questions about the heap. `macro_uses` serves the macros that turn up at run time. `checking`
//! finds a program's faults without running it. `tracing`, `observation` and `backtrace` serve debuggers and profilers.
//! `catalog` finds Eva's own names, some of which `prelude` defines in Scheme. All of this works inside
//! the arena, and knows nothing of `api` or `tooling`.

pub(crate) mod backtrace;
pub(crate) mod catalog;
pub(crate) mod checking;
pub(crate) mod driver;
pub(crate) mod jobs;
mod macro_uses;
mod names;
pub(crate) mod observation;
mod prelude;

pub(crate) mod survey;
mod tracing;

//! The driver that joins the other modules, and the public API.

mod builder;
mod convert;
mod datum;
mod error;
mod evaluation;
mod function;
mod globals;
mod handle;
mod hint;
mod host;
mod memory;
mod script;
#[cfg(feature = "serde")]
mod serde;
mod streams;

use std::fmt;

use gc_arena::{Collect, Gc, Rootable};

use crate::heap::{Context, Heap, HeapRoot, State};
use crate::vm::Machine;

pub use builder::{Buffering, Builder, Dialect};
pub use convert::{FromScheme, IntoScheme};
pub use datum::Datum;
#[doc(hidden)]
pub use datum::Piece;
pub use error::{BoxError, Error, ErrorKind, Location, TraceEntry};
pub use evaluation::{Interrupter, Progress};
pub use function::{HostFunction, Rest};
pub use handle::Value;
pub use memory::HeapStatistics;
pub use script::Script;
#[cfg(feature = "serde")]
pub use serde::Serde;
pub(crate) use streams::initial_port;

/// A Scheme system: a heap, a top level and a machine. Runtimes share nothing. Each stays on the
/// thread that made it, and any number of threads can have their own.
pub struct Runtime {
    heap: Heap<Rootable![Root<'_>]>,
    max_steps: Option<u64>,
    slice_fuel: i64,
    /// Whether the entries of a REPL fold case, which a directive in one changes for the next.
    entries_fold_case: bool,
    /// What the conversion in progress may still make, if there is one.
    conversion_room: Option<convert::Room>,
    passed_on: Option<host::PassedOn>,
}

/// What the collector starts from.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Root<'gc> {
    state: Gc<'gc, State<'gc>>,
    pub machine: Machine<'gc>,
    /// The evaluations that wait for a function of the host's, outermost first.
    waiting: Vec<host::WaitingEvaluation<'gc>>,
    pub handles: handle::Handles<'gc>,
}

impl<'gc> HeapRoot<'gc> for Root<'gc> {
    fn state(&self) -> &State<'gc> {
        &self.state
    }

    fn scrub(&mut self) {
        self.machine.scrub();
        self.waiting
            .iter_mut()
            .for_each(|waiting| waiting.machine.scrub());
        self.handles.scrub();
    }

    fn owned_bytes(&self) -> usize {
        let waiting = self
            .waiting
            .iter()
            .map(|waiting| waiting.machine.owned_bytes());
        self.machine.owned_bytes() + waiting.sum::<usize>() + self.handles.owned_bytes()
    }
}

impl Runtime {
    /// A runtime with the default options, which has no access to files or the environment.
    pub fn new() -> Self {
        Self::builder().build()
    }

    /// The default options, to be changed.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Enters the arena. Nothing is collected until `action` returns.
    pub(crate) fn enter<T>(
        &mut self,
        action: impl for<'gc> FnOnce(Context<'gc>, &mut Root<'gc>) -> T,
    ) -> T {
        self.heap.arena.mutate_root(|mutation, root| {
            action(
                Context {
                    mutation,
                    state: root.state.as_ref(),
                },
                root,
            )
        })
    }
}

impl fmt::Debug for Runtime {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Runtime").finish_non_exhaustive()
    }
}

impl Default for Runtime {
    fn default() -> Self {
        Self::new()
    }
}

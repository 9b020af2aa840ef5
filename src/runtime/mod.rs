//! The driver that joins the other modules, and the public API.

mod builder;
mod catalog;
mod driver;
mod error;
mod handle;
mod inspect;
mod memory;
mod prelude;
mod script;
mod streams;
mod survey;

use gc_arena::{Collect, Gc, Rootable};

use crate::heap::{Context, Heap, HeapRoot, State};
use crate::vm::Machine;

pub use builder::{Buffering, Builder, Dialect};
pub use error::{Error, ErrorKind, Location, TraceEntry};
pub use handle::Value;
pub use inspect::Documentation;
pub use memory::HeapStatistics;
pub use script::Script;

/// A Scheme system: a heap, a top level and a machine. Runtimes share nothing.
pub struct Runtime {
    heap: Heap<Rootable![Root<'_>]>,
    max_steps: Option<u64>,
    slice_fuel: i64,
    /// Whether the entries of a REPL fold case, which a directive in one changes for the next.
    entries_fold_case: bool,
}

/// What the collector starts from.
#[derive(Collect)]
#[collect(no_drop)]
struct Root<'gc> {
    state: Gc<'gc, State<'gc>>,
    machine: Machine<'gc>,
    handles: handle::Handles<'gc>,
}

impl<'gc> HeapRoot<'gc> for Root<'gc> {
    fn state(&self) -> &State<'gc> {
        &self.state
    }

    fn scrub(&mut self) {
        self.machine.scrub();
        self.handles.scrub();
    }

    fn owned_bytes(&self) -> usize {
        self.machine.owned_bytes() + self.handles.owned_bytes()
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
    fn enter<T>(&mut self, action: impl for<'gc> FnOnce(Context<'gc>, &mut Root<'gc>) -> T) -> T {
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

impl Default for Runtime {
    fn default() -> Self {
        Self::new()
    }
}

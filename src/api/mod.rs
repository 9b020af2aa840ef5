//! What a Rust program uses to embed Eva: `Runtime` and the types around it.
//!
//! `Runtime` is defined here. Each folder adds the methods for one task of a host: exchanging
//! `values`, defining `functions`, running `scripts` and handling `errors`. They may use one
//! another, and `runtime` and all that it uses, but not `tooling`.
//!
//! No pointer into the heap ever reaches the host: a `Value` is a handle to a slot in the heap, so
//! the collector may run between any two calls.

mod builder;
mod errors;
mod functions;

mod memory;
mod scripts;
mod streams;
mod values;

use std::fmt;

use gc_arena::{Collect, Gc, Mutation, Rootable};

use crate::heap::{Context, Heap, HeapRoot, State};
use crate::runtime::observation::Observation;
use crate::vm::Machine;
use errors::passing::Passing;
use scripts::interrupt::Sleepers;
use scripts::nesting::{Nesting, WaitingEvaluation};
use scripts::pause::Debugging;
use values::convert::Budget;

pub use builder::{Buffering, Builder, Dialect};
pub use errors::backtrace::{Backtrace, Frame, Reading};
pub use errors::error::{BoxError, Error, ErrorKind, Location, TraceEntry, without_controls};
pub use functions::function::{HostFunction, Rest};
pub use functions::suspension::{Resumer, Suspension, suspend};

pub use memory::HeapStatistics;
pub(crate) use scripts::evaluation::Failure;
pub use scripts::interrupt::Interrupter;
pub use scripts::pause::{Cause, Pause, Resume};
pub use scripts::script::{Progress, Script};
pub(crate) use streams::initial_port;
pub use values::convert::{FromScheme, IntoScheme};
pub use values::datum::Datum;
#[doc(hidden)]
pub use values::datum::Piece;
pub use values::handle::Value;
pub use values::object::{HostType, Object, Slot};
#[cfg(feature = "serde")]
pub use values::serde::Serde;

/// A Scheme system: a heap, a top level and a machine. Runtimes share nothing. Each stays on the
/// thread that made it, and any number of threads can have their own.
pub struct Runtime {
    heap: Heap<Rootable![Root<'_>]>,
    max_steps: Option<u64>,
    max_clean_up_steps: u64,
    slice_fuel: i64,
    /// Whether a REPL's next entry folds case. A `#!fold-case` directive outlasts its own entry.
    pub(crate) entries_fold_case: bool,
    /// The remaining budget of the conversion in progress, if there is one.
    conversion_budget: Option<Budget>,
    nesting: Nesting,
    pub(crate) debugging: Debugging,
    sleepers: Sleepers,
}

/// The root of the arena. An object stays alive only if it can be reached from here.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Root<'gc> {
    state: Gc<'gc, State<'gc>>,
    /// It is boxed because each nested evaluation puts another in its place.
    pub machine: Box<Machine<'gc>>,
    /// The evaluations that are waiting for a host function to return, outermost first.
    waiting: Vec<WaitingEvaluation<'gc>>,
    /// The machine of the last nested evaluation, kept so that the next need not allocate a stack.
    spare: Option<Box<Machine<'gc>>>,
    passing: Passing<'gc>,
    /// The profiler, the stepping debugger and the native tier, if there is any of them.
    #[collect(require_static)]
    observation: Option<Box<Observation>>,
    /// The source that marks the layouts of the lists that serde has written.
    #[cfg(feature = "serde")]
    layout_marker: Option<Gc<'gc, crate::heap::Source>>,
}

impl<'gc> HeapRoot<'gc> for Root<'gc> {
    fn state(&self) -> &State<'gc> {
        &self.state
    }

    fn scrub(&mut self, mutation: &'gc Mutation<'gc>) {
        self.machine.scrub();
        self.waiting
            .iter_mut()
            .for_each(|waiting| waiting.machine.scrub());
        self.spare = None;
        self.passing.scrub();
        let state = self.state.as_ref();
        state.handles.scrub(Context { mutation, state });
    }

    fn owned_bytes(&self) -> usize {
        let waiting = self
            .waiting
            .iter()
            .map(|waiting| waiting.machine.owned_bytes());
        self.machine.owned_bytes() + waiting.sum::<usize>() + self.state.handles.owned_bytes()
    }
}

impl Runtime {
    /// Makes a runtime with the default options, which has no access to files or the environment.
    pub fn new() -> Self {
        Self::builder().build()
    }

    /// Returns a builder that starts with the default options.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Enters the arena. Nothing is collected until `action` returns.
    #[inline(always)]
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

    /// Like `enter`, for an `action` that leaves the root as it is, and so needs no write barrier.
    #[inline(always)]
    pub(crate) fn visit<T>(
        &self,
        action: impl for<'gc> FnOnce(Context<'gc>, &Root<'gc>) -> T,
    ) -> T {
        self.heap.arena.mutate(
            #[inline(always)]
            |mutation, root| {
                let state = root.state.as_ref();
                action(Context { mutation, state }, root)
            },
        )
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

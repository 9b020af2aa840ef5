//! The options of a runtime.

use std::fmt;
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::rc::Rc;

use gc_arena::{Arena, Gc};

use super::errors::passing::Passing;
use super::scripts::interrupt::Sleepers;
use super::scripts::nesting::Nesting;
use super::{BoxError, Root, Runtime};
use crate::heap::{
    Access, Growth, Heap, KeepScopes, Meter, Note, Settings, StandardPorts, State, Stress,
};
#[cfg(machine_code)]
use crate::native::{Eagerness, Tier};
use crate::port::{Content, Flushing, Port};
use crate::runtime::catalog;
use crate::vm::Machine;

/// How many calls and loop iterations run before the collector gets its next chance.
const SLICE_FUEL: i64 = 2048;
/// The largest heap limit. It is low enough that sums of sizes cannot overflow.
const MAX_HEAP_LIMIT: usize = isize::MAX as usize / 16;

/// The rules of the top level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The rules of the original Eva, written in C: `(/ 7 2)` is 3, `eval` sees the scope of its call,
    /// and a procedural macro is expanded each time that its use is evaluated.
    Eva,
    /// Standard Scheme.
    Scheme,
}

/// When buffered output is written without an explicit flush.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Buffering {
    /// When the buffer is full, before input is read, and when an evaluation fails.
    Full,
    /// Also at the end of each line.
    Line,
    /// At once.
    None,
}

/// The options of a [`Runtime`].
///
/// ```
/// use eva::{Dialect, Runtime};
///
/// let mut eva = Runtime::builder().dialect(Dialect::Scheme).capture_output().build();
/// eva.run("(display (/ 7 2))")?;
/// assert_eq!(eva.take_output(), "7/2");
/// # Ok::<(), eva::Error>(())
/// ```
#[must_use]
pub struct Builder {
    settings: Settings,

    prelude: bool,
    max_heap: usize,
    heap_growth: Growth,
    max_depth: usize,
    max_steps: Option<u64>,
    max_clean_up_steps: u64,
    gc_stress: Option<Stress>,
    #[cfg(machine_code)]
    jit: Option<Eagerness>,
    ports: StandardPorts,
    has_error_output: bool,
}

impl fmt::Debug for Builder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Builder").finish_non_exhaustive()
    }
}

impl Default for Builder {
    fn default() -> Self {
        Self {
            settings: Settings {
                access: Access {
                    exit: true,
                    ..Access::default()
                },
                ..Settings::default()
            },

            prelude: true,
            max_heap: usize::try_from(4_u64 << 30).unwrap_or(usize::MAX),
            heap_growth: Growth::default(),
            max_depth: 10_000_000,
            max_steps: None,
            max_clean_up_steps: 10_000_000,
            has_error_output: false,
            gc_stress: None,
            #[cfg(machine_code)]
            jit: None,
            ports: StandardPorts {
                input: Port::host_input(Box::new(io::empty())),
                output: Port::host_output(Box::new(io::stdout()), Flushing::EachLine),
                error: Port::host_output(Box::new(io::stderr()), Flushing::Always),
            },
        }
    }
}

impl Builder {
    /// Chooses the dialect. The default is [`Dialect::Scheme`].
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.settings.eva_dialect = dialect == Dialect::Eva;
        self
    }

    /// Evaluates the arguments of the program's procedures only when they are needed.
    pub fn lazy(mut self, lazy: bool) -> Self {
        self.settings.lazy = lazy;
        self
    }

    /// Makes the program's `syntax-rules` macros rename nothing.
    pub fn unhygienic(mut self, unhygienic: bool) -> Self {
        self.settings.unhygienic = unhygienic;
        self
    }

    /// Sets when a call keeps the variables that it does not name, for the sake of a procedural macro
    /// that may arrive there as a value.
    ///
    /// ```
    /// let mut eva = eva::Runtime::builder().keep_scopes(eva::KeepScopes::Always).build();
    /// eva.run("(define account (let ((balance 100)) (lambda (m) (m))))")?;
    /// assert_eq!(eva.eval::<i32>("(account (macro (lambda () 'balance)))")?, 100);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn keep_scopes(mut self, when: KeepScopes) -> Self {
        self.settings.keep_scopes = when;
        self
    }

    /// Reads symbols in lower case.
    pub fn fold_case(mut self, fold_case: bool) -> Self {
        self.settings.fold_case = fold_case;
        self
    }

    /// Sets whether the top level starts with the procedures and macros that are written in Scheme.
    pub fn prelude(mut self, prelude: bool) -> Self {
        self.prelude = prelude;
        self
    }

    /// Adds a folder in which libraries are sought.
    pub fn library_path(mut self, folder: impl Into<PathBuf>) -> Self {
        self.settings.library_path.push(folder.into());
        self
    }

    /// Has `supply` asked for the source of a library, before any file is sought and even if files are
    /// not allowed. It gets the parts of the name, and gives the text of the `define-library`, or
    /// `None` if it has no such library. Its error is raised as a file error.
    ///
    /// ```
    /// let mut eva = eva::Runtime::builder()
    ///     .library_sources(|name| Ok(match name {
    ///         ["shop", "tax"] => Some("
    ///             (define-library (shop tax) (export rate) (import (scheme base))
    ///               (begin (define rate 19)))".into()),
    ///         _ => None,
    ///     }))
    ///     .build();
    /// assert_eq!(eva.eval::<u8>("(import (shop tax)) rate")?, 19);
    /// # Ok::<(), eva::Error>(())
    /// ```
    ///
    /// The script chooses the name, whose parts may be any text, such as `..`. `supply` may be asked
    /// for one library more than once.
    pub fn library_sources(
        mut self,
        supply: impl Fn(&[&str]) -> Result<Option<String>, BoxError> + 'static,
    ) -> Self {
        self.settings.library_supplier = Some(Rc::new(supply));
        self
    }

    /// Sets the list that `(command-line)` returns.
    pub fn command_line(mut self, words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.settings.command_line = words.into_iter().map(Into::into).collect();
        self
    }

    /// Lets scripts use files, `load`, `include` and libraries on disk.
    pub fn allow_files(mut self, allow: bool) -> Self {
        self.settings.access.files = allow;
        self.settings.access.sources = allow;
        self
    }

    /// Lets scripts start other programs with `run-program`, of `(eva os)`. Such a program is bound
    /// by none of the runtime's limits and permissions.
    pub fn allow_programs(mut self, allow: bool) -> Self {
        self.settings.access.programs = allow;
        self
    }

    /// Lets scripts read environment variables.
    pub fn allow_environment(mut self, allow: bool) -> Self {
        self.settings.access.environment_variables = allow;
        self
    }

    /// Sets whether `exit` ends the evaluation with [`ErrorKind::Exit`](crate::ErrorKind::Exit), as
    /// it does by default, or is refused. It never ends the process.
    pub fn allow_exit(mut self, allow: bool) -> Self {
        self.settings.access.exit = allow;
        self
    }

    /// Limits the bytes that may be alive. The default is 4 GiB.
    pub fn max_heap(mut self, bytes: usize) -> Self {
        self.max_heap = bytes;
        self
    }

    /// Sets how far the heap grows, as a percentage of its live size, before a cycle of the collector
    /// starts. A lower figure trades time for memory. By default it is about 200 for a heap of up to 80 MB,
    /// and falls to 60 for a larger one.
    ///
    /// ```
    /// let cycles = |percent| {
    ///     let mut eva = eva::Runtime::builder().heap_growth(percent).build();
    ///     eva.run("(define kept (iota 200000)) (do ((i 0 (+ i 1))) ((= i 1000)) (iota 1000))")?;
    ///     Ok::<_, eva::Error>(eva.heap_statistics().cycles)
    /// };
    /// assert!(cycles(25)? > cycles(110)?);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn heap_growth(mut self, percent: u32) -> Self {
        self.heap_growth = Growth(Some(percent));
        self
    }

    /// Limits how many calls may wait for a result. The default is ten million.
    pub fn max_depth(mut self, calls: usize) -> Self {
        self.max_depth = calls;
        self
    }

    /// Limits the steps that one script may take. A step is about a call or a turn of a loop.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.max_steps = Some(steps);
        self
    }

    /// Limits the steps that the `after` thunks of `dynamic-wind` may take in all, once an interrupt or a
    /// closed output has stopped an evaluation. So one interrupt stops any script. The default is ten
    /// million, or about a tenth of a second.
    pub fn max_clean_up_steps(mut self, steps: u64) -> Self {
        self.max_clean_up_steps = steps;
        self
    }

    /// Translates hot procedures to machine code, on a thread that starts when the first is found. This
    /// changes only how long a program takes. It is off by default, and does nothing without the `jit`
    /// feature, on a processor that it lacks, or if the system refuses executable memory.
    ///
    /// ```
    /// let mut eva = eva::Runtime::builder().jit(true).build();
    /// eva.run("(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))")?;
    /// assert_eq!(eva.eval::<u32>("(fib 30)")?, 832_040);
    /// # Ok::<(), eva::Error>(())
    /// ```
    #[cfg_attr(not(machine_code), expect(unused_mut, unused_variables))]
    pub fn jit(mut self, jit: bool) -> Self {
        #[cfg(machine_code)]
        (self.jit = jit.then_some(Eagerness::WhenHot));
        self
    }

    /// Translates all code before it first runs. It is for Eva's own tests, and no part of the API.
    #[doc(hidden)]
    #[cfg_attr(not(machine_code), expect(unused_mut))]
    pub fn jit_at_once(mut self) -> Self {
        #[cfg(machine_code)]
        (self.jit = Some(Eagerness::AtOnce));
        self
    }

    /// Runs a full collection at every safe point. This is very slow, and is for finding bugs in
    /// Eva.
    pub fn gc_stress(mut self, stress: bool) -> Self {
        self.gc_stress = stress.then_some(Stress::Cycles);
        self
    }

    /// Marks or sweeps about `objects` objects at every safe point, so that even a small heap is
    /// always part of the way through a cycle. It is for Eva's own tests, and no part of the API.
    #[doc(hidden)]
    pub fn gc_stress_steps(mut self, objects: u16) -> Self {
        self.gc_stress = Some(Stress::Steps(objects));
        self
    }

    /// Sets what the initial input port reads. By default it is empty.
    pub fn input(mut self, input: impl Read + 'static) -> Self {
        self.ports.input = Port::host_input(Box::new(input));
        self
    }

    /// Like [`input`](Self::input), for input that a person types: `char-ready?` is then true only
    /// when a character has already arrived.
    pub fn interactive_input(self, input: impl Read + 'static) -> Self {
        self.polled_input(input, || false)
    }

    /// Like [`input`](Self::input), for input that may keep a reader waiting, such as a pipe.
    /// `char-ready?` and `u8-ready?` ask `is_ready` whether a read of `input` would return at once.
    pub fn polled_input(
        mut self,
        input: impl Read + 'static,
        mut is_ready: impl FnMut() -> bool + 'static,
    ) -> Self {
        self.ports.input = Port::polled_input(Box::new(input), move || is_ready().into());
        self
    }

    /// Sets where the initial output port writes. By default that is the standard output.
    pub fn output(mut self, output: impl Write + 'static, buffering: Buffering) -> Self {
        let flushing = match buffering {
            Buffering::Full => Flushing::WhenFull,
            Buffering::Line => Flushing::EachLine,
            Buffering::None => Flushing::Always,
        };
        self.ports.output = Port::host_output(Box::new(output), flushing);
        self
    }

    /// Keeps the output in the heap, for [`Runtime::take_output`]. Nothing then reaches the
    /// process's streams: the error output is discarded, unless it is [given](Self::error_output).
    pub fn capture_output(mut self) -> Self {
        self.ports.output = Port::memory_output(Content::Text);
        if !self.has_error_output {
            self.ports.error = Port::host_output(Box::new(io::sink()), Flushing::Always);
        }
        self
    }

    /// Sets where the initial error port writes. By default that is the standard error.
    pub fn error_output(mut self, output: impl Write + 'static) -> Self {
        self.ports.error = Port::host_output(Box::new(output), Flushing::Always);
        self.has_error_output = true;
        self
    }

    /// Gives the runtime's notes to `handler`, such as the one that lists the procedures which keep a
    /// macro that `define-syntax` has replaced. By default there are none.
    pub fn on_note(mut self, handler: impl Fn(Note<'_>) + 'static) -> Self {
        self.settings.note_handler = Some(Rc::new(handler));
        self
    }

    /// Makes the runtime.
    pub fn build(self) -> Runtime {
        let entries_fold_case = self.settings.fold_case;
        #[cfg(not(machine_code))]
        let observation = None;
        #[cfg(machine_code)]
        let observation = self.jit.map(|eagerness| {
            Box::new(crate::runtime::observation::Observation {
                tier: Some(Tier::new(eagerness, self.max_heap)),
                ..Default::default()
            })
        });
        let arena = Arena::new(|mutation| {
            let meter = Meter::new(self.max_heap.min(MAX_HEAP_LIMIT));
            let state = State::new(
                mutation,
                meter,
                self.settings,
                self.ports,
                &catalog::CATALOG,
            );
            state.prelude_loaded.set(self.prelude);

            Root {
                state: Gc::new(mutation, state),
                machine: Box::new(Machine::new(self.max_depth)),
                waiting: Vec::new(),
                spare: None,
                passing: Passing::default(),
                observation,
                #[cfg(feature = "serde")]
                layout_marker: None,
            }
        });
        Runtime {
            heap: Heap::new(arena, self.heap_growth, self.gc_stress),
            max_steps: self.max_steps,
            max_clean_up_steps: self.max_clean_up_steps,
            slice_fuel: if self.gc_stress.is_some() {
                0
            } else {
                SLICE_FUEL
            },
            entries_fold_case,
            conversion_budget: None,
            nesting: Nesting::default(),
            debugging: Default::default(),
            sleepers: Sleepers::default(),
        }
    }
}

//! The state that all the code of one runtime shares, and the `Context` through which it is
//! reached.
//!
//! `State` is part of the arena's root, so whatever it holds strongly lives as long as the runtime.
//! Tables that only need to find objects hold them weakly, and are pruned after each collection.

use std::cell::{Cell, RefCell, RefMut};

use gc_arena::{Collect, Gc, GcWeak, Lock, Mutation, RefLock};
use hashbrown::HashMap;

use super::containers::WeakSet;
use super::handles::Handles;
use super::syntax::{Check, Keeping, Unit, Watch};
use super::{
    DynamicState, Environment, EnvironmentKind, EphemeronList, GcValue, Global, HostObject,
    Journal, Loads, Macro, Meter, Object, Parameter, PortObject, Settings, Symbol, SymbolTable,
    buffer_bytes, edit, raw,
};
use crate::port::Port;

/// Permission to allocate and mutate, with the runtime's state. It is valid while the arena is
/// entered, and is passed by value as `cx`.
#[derive(Clone, Copy)]
pub(crate) struct Context<'gc> {
    pub mutation: &'gc Mutation<'gc>,
    pub state: &'gc State<'gc>,
}

/// What comes with Eva. Higher layers supply it, so that the heap need not import those layers.
///
/// A system name, or key, is the name of a binding in the system environment.
pub(crate) struct Catalog {
    /// Makes the value of a system name: a builtin, a special form or a definition of the prelude.
    pub make: for<'gc> fn(Context<'gc>, &str) -> Option<GcValue<'gc>>,
    /// Gives the system name for a name that the top level sees without an import.
    pub top_level_key: fn(Context<'_>, &str) -> Option<&'static str>,
    /// Gives a static copy of the name, if it is a system name.
    pub system_key: fn(&str) -> Option<&'static str>,
    /// Tells whether a system name is that of a macro, other than a keyword such as `else`.
    pub is_macro: fn(&str) -> bool,
    /// Where several libraries export a name, the one to suggest comes first.
    pub libraries: &'static [BuiltinLibrary],
}

/// A library that comes with Eva.
pub(crate) struct BuiltinLibrary {
    /// The name as it is written, such as `(scheme base)`.
    pub name: &'static str,
    /// The library is one of the 16 of R7RS-small, so no file can take its place.
    pub is_standard: bool,
    pub contents: LibraryContents,
}

#[derive(Clone, Copy)]
pub(crate) enum LibraryContents {
    /// System names, with a space between them. `name=key` exports `key` as `name`.
    Exports(&'static str),
    /// A `define-library` form.
    Text(&'static str),
    /// The name of the library that this one is another name for.
    Alias(&'static str),
}

impl Catalog {
    pub fn library(&self, name: &str) -> Option<&'static BuiltinLibrary> {
        self.libraries.iter().find(|library| library.name == name)
    }

    /// The library that `library` is another name for, or else `library` itself.
    pub fn original(&self, library: &'static BuiltinLibrary) -> &'static BuiltinLibrary {
        match library.contents {
            LibraryContents::Alias(other) => self.library(other).unwrap_or(library),
            LibraryContents::Exports(_) | LibraryContents::Text(_) => library,
        }
    }
}

impl LibraryContents {
    /// Lists each name in the `words` of an `Exports`, with the system name behind it.
    pub fn keys(words: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
        words.split(' ').map(|word| {
            let renaming = word.as_bytes().windows(2).position(|pair| pair == b"=%");
            renaming.map_or((word, word), |at| (&word[..at], &word[at + 1..]))
        })
    }
}

/// The ports that a runtime starts with.
pub(crate) struct StandardPorts {
    pub input: Port,
    pub output: Port,
    pub error: Port,
}

/// The settings, environments and tables of one runtime.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct State<'gc> {
    #[collect(require_static)]
    pub meter: Meter,
    #[collect(require_static)]
    pub settings: RefCell<Settings>,
    pub catalog: &'static Catalog,
    #[collect(require_static)]
    pub keeping: Keeping,
    /// Whether the top level sees the prelude's names.
    pub prelude_loaded: Cell<bool>,
    /// How many times a global has changed while an inlined call relied on it.
    pub redefinitions: Cell<u64>,
    /// The state of `random`; zero until it is first used.
    pub random_state: Cell<u64>,
    /// The last serial number given out. Each tree gets one.
    serial: Cell<u64>,
    /// How many symbols `gensym` has made.
    pub generated_symbols: Cell<u64>,
    pub dynamic: Gc<'gc, Lock<DynamicState<'gc>>>,
    pub current_input_port: Gc<'gc, Parameter<'gc>>,
    pub current_output_port: Gc<'gc, Parameter<'gc>>,
    pub current_error_port: Gc<'gc, Parameter<'gc>>,
    /// The cursor of the source that is being loaded, or `#f`.
    pub current_source: Gc<'gc, Parameter<'gc>>,
    /// The environment of the builtins and the prelude.
    pub system: Gc<'gc, Environment<'gc>>,
    pub top_level: Gc<'gc, Environment<'gc>>,
    pub(super) symbols: Gc<'gc, SymbolTable<'gc>>,
    /// The object that stands for each `Rc` of the host's, by the address of its contents.
    pub(super) shared_objects: Gc<'gc, WeakSet<'gc, HostObject<'gc>>>,
    pub(super) ephemerons: EphemeronList<'gc>,
    pub handles: Handles<'gc>,
    pub registry: Gc<'gc, RefLock<Registry<'gc>>>,
}

/// Where a library's exported name comes from.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum Export<'gc> {
    System(&'static str),
    Global(Gc<'gc, Global<'gc>>),
}

/// The objects that a runtime must be able to list. Only the libraries and the journal keep their
/// contents alive.
#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Registry<'gc> {
    /// The units that have compiled code, which redefining a global may make stale.
    pub units: Vec<GcWeak<'gc, Unit<'gc>>>,
    /// The macros that have cached expansions, whose caches are pruned after each collection.
    pub expanded_macros: Vec<GcWeak<'gc, Macro<'gc>>>,
    /// The output files, which are flushed when the program exits.
    pub output_files: Vec<GcWeak<'gc, PortObject>>,
    /// The exports of each library, by its name as written.
    pub libraries: HashMap<String, Vec<(Symbol<'gc>, Export<'gc>)>>,
    pub journal: Journal<'gc>,
    pub loads: Loads<'gc>,
    /// The environment of the R7RS program that is running, if one is.
    pub program: Option<GcWeak<'gc, Environment<'gc>>>,
    /// What has been found so far, if this runtime only checks a program.
    pub check: Option<Box<Check<'gc>>>,
    /// What is traced or debugged, if anything is.
    pub watch: Option<Box<Watch<'gc>>>,
}

impl<'gc> Object<'gc> for RefLock<Registry<'gc>> {
    const KIND: &'static str = "registry";

    fn owned_bytes(&self) -> usize {
        let Registry {
            units,
            expanded_macros,
            output_files,
            libraries,
            loads,
            journal,
            ..
        } = &*self.borrow();
        let library_bytes = |(key, exports): (&String, _)| key.capacity() + buffer_bytes(exports);
        let exports = libraries.iter().map(library_bytes).sum::<usize>();
        let lists =
            buffer_bytes(units) + buffer_bytes(expanded_macros) + buffer_bytes(output_files);
        lists
            + loads.owned_bytes()
            + libraries.allocation_size()
            + journal.allocation_size()
            + exports
    }
}

impl<'gc> State<'gc> {
    pub fn new(
        mutation: &Mutation<'gc>,
        meter: Meter,
        settings: Settings,
        ports: StandardPorts,
        catalog: &'static Catalog,
    ) -> Self {
        raw::check_address_width();
        let parameter = |initial| raw::allocate(mutation, Parameter::new(initial, GcValue::FALSE));
        let current =
            |port| parameter(raw::allocate(mutation, PortObject(RefCell::new(port))).into());
        Self {
            meter,
            settings: RefCell::new(settings),
            catalog,
            keeping: Keeping::default(),
            prelude_loaded: Cell::new(true),
            redefinitions: Cell::new(0),
            random_state: Cell::new(0),
            serial: Cell::new(0),
            generated_symbols: Cell::new(0),
            dynamic: raw::allocate(mutation, Lock::new(DynamicState::EMPTY)),
            current_input_port: current(ports.input),
            current_output_port: current(ports.output),
            current_error_port: current(ports.error),
            current_source: parameter(GcValue::FALSE),
            system: raw::allocate(mutation, Environment::new(EnvironmentKind::System)),
            top_level: raw::allocate(mutation, Environment::new(EnvironmentKind::TopLevel)),
            symbols: raw::allocate(mutation, SymbolTable::default()),
            shared_objects: raw::allocate(mutation, WeakSet::default()),
            ephemerons: EphemeronList::default(),
            handles: Handles::default(),
            registry: raw::allocate(mutation, RefLock::default()),
        }
    }
}

impl<'gc> Context<'gc> {
    /// Moves `object` into the heap, and counts its bytes toward the next collection.
    #[inline(always)]
    pub fn alloc<T: Object<'gc>>(self, object: T) -> Gc<'gc, T> {
        self.charge(object.bytes());
        raw::allocate(self.mutation, object)
    }

    pub fn settings(self) -> std::cell::Ref<'gc, Settings> {
        self.state.settings.borrow()
    }

    pub fn registry_mut(self) -> RefMut<'gc, Registry<'gc>> {
        self.state.registry.borrow_mut(self.mutation)
    }

    /// Makes a library available, in place of any other that has the same `key`.
    pub fn register_library(self, key: String, exports: Vec<(Symbol<'gc>, Export<'gc>)>) {
        self.charge(key.capacity() + buffer_bytes(&exports));
        let libraries = &mut self.registry_mut().libraries;
        self.grow(libraries, |libraries| libraries.insert(key, exports));
    }

    /// Where `eval` runs a form if it is given no environment: the R7RS program that is running, or
    /// else the top level.
    pub fn main_environment(self) -> Gc<'gc, Environment<'gc>> {
        let program = self.state.registry.borrow().program;
        let program = program.and_then(|program| program.upgrade(self.mutation));
        program.unwrap_or(self.state.top_level)
    }

    pub fn next_serial(self) -> u64 {
        self.state.serial.update(|serial| serial + 1);
        self.state.serial.get()
    }

    /// Removes from the weak tables the entries whose objects the last cycle collected.
    pub(super) fn forget_dead(self) {
        fn keep<T>(list: &mut Vec<T>, is_needed: impl FnMut(&T) -> bool) {
            list.retain(is_needed);
            list.shrink_to_fit();
        }
        edit!(self, self.state.top_level => Environment.names).forget_dead(self);
        let mut registry = self.registry_mut();
        keep(&mut registry.units, |unit| !unit.is_dropped());
        keep(&mut registry.output_files, |port| !port.is_dropped());
        keep(&mut registry.expanded_macros, |expanded| {
            expanded
                .upgrade(self.mutation)
                .is_some_and(|alive| Macro::forget_dead(self, alive))
        });
    }
}

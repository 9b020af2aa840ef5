//! Environments, which map names to global variables.
//!
//! A name's `Global` is made when the name is first used, so a runtime pays only for the builtins
//! that its program mentions. An environment keeps its defined globals alive, but holds undefined
//! ones weakly. No program can spell a generated symbol, so the global of such a name lives only as
//! long as the symbol does.

use gc_arena::{Collect, Gc, GcWeak, RefLock};
use hashbrown::HashMap;

use crate::heap::{
    CapturedFrame, Context, Ephemeron, GcValue, Global, Object, Stake, Symbol, buffer_bytes, edit,
};

#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum EnvironmentKind {
    /// The builtins and the prelude.
    System,
    /// A library that comes with Eva.
    BuiltinLibrary,
    /// The top level, which sees the usual names without importing them.
    TopLevel,
    /// A program or a library, which sees only what it imports and defines.
    Closed,
}

/// The names of one environment.
#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Names<'gc> {
    pub defined: HashMap<Symbol<'gc>, Gc<'gc, Global<'gc>>>,
    /// The defined globals that have generated names, keyed by their symbol's identity. Each is the
    /// datum of an ephemeron whose key is that symbol.
    generated: HashMap<u64, Gc<'gc, Ephemeron<'gc>>>,
    /// Globals that code mentions but nothing has defined, keyed by their symbol's identity. Each
    /// is collected along with that code.
    mentioned: HashMap<u64, GcWeak<'gc, Global<'gc>>>,
    /// Maps each name imported from the system to its system name. Its `Global` is made on first
    /// use.
    #[collect(require_static)]
    pub promised: HashMap<Box<str>, &'static str>,
    /// The import sets, as text, that name the program's libraries. They say what to import again when
    /// one of those is loaded again.
    #[collect(require_static)]
    pub import_sets: Vec<Box<str>>,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Environment<'gc> {
    pub kind: EnvironmentKind,
    pub names: RefLock<Names<'gc>>,
    /// For the result of `the-environment`: the frame in which to look up names not defined here.
    pub frame: Option<CapturedFrame<'gc>>,
}

impl<'gc> Object<'gc> for Environment<'gc> {
    const KIND: &'static str = "environment";

    fn owned_bytes(&self) -> usize {
        let Names {
            defined,
            generated,
            mentioned,
            promised,
            import_sets,
        } = &*self.names.borrow();
        let variables = self
            .frame
            .as_ref()
            .map_or(0, |frame| size_of_val(&*frame.variables));
        let tables = defined.allocation_size()
            + generated.allocation_size()
            + mentioned.allocation_size()
            + promised.allocation_size();
        let promised_names = promised
            .keys()
            .chain(import_sets)
            .map(|name| name.len())
            .sum::<usize>();
        tables + buffer_bytes(import_sets) + promised_names + variables
    }

    fn stake(&self) -> Stake {
        match self.frame {
            Some(_) => Stake::Owned,
            None => Stake::Common,
        }
    }
}

impl<'gc> Environment<'gc> {
    pub fn new(kind: EnvironmentKind) -> Self {
        Self {
            kind,
            names: RefLock::default(),
            frame: None,
        }
    }

    pub fn of_frame(frame: CapturedFrame<'gc>) -> Self {
        let kind = frame.scope.environment().kind;
        Self {
            frame: Some(frame),
            ..Self::new(kind)
        }
    }

    /// Whether this environment's code is Eva's own. Such code is hidden in stack traces, and
    /// unaffected by modes and redefinitions.
    pub fn is_builtin(&self) -> bool {
        matches!(
            self.kind,
            EnvironmentKind::System | EnvironmentKind::BuiltinLibrary
        )
    }

    /// The global for `name`, if one has been made.
    pub fn find(&self, cx: Context<'gc>, name: Symbol<'gc>) -> Option<Gc<'gc, Global<'gc>>> {
        let names = self.names.borrow();
        let identity = GcValue::from(name).identity();
        let generated = || names.generated.get(&identity)?.contents(cx)?.1.unpack();
        let mentioned = || names.mentioned.get(&identity)?.upgrade(cx.mutation);
        let defined = names.defined.get(&name).copied();
        defined.or_else(generated).or_else(mentioned)
    }

    /// Lists the globals that are defined, in the order of their names.
    pub fn globals(&self, cx: Context<'gc>) -> Vec<Gc<'gc, Global<'gc>>> {
        let names = self.names.borrow();
        let generated = names.generated.values();
        let generated = generated.filter_map(|entry| entry.contents(cx)?.1.unpack());
        let mut globals: Vec<_> = names.defined.values().copied().chain(generated).collect();
        globals.sort_by_key(|global| global.name.name());
        globals
    }

    /// The system name that was imported as `name`, if any.
    pub fn promised_key(&self, name: &str) -> Option<&'static str> {
        self.names.borrow().promised.get(name).copied()
    }

    /// Imports the system name `key` as `name`. A global that `name` already has is not affected.
    pub fn promise(cx: Context<'gc>, environment: Gc<'gc, Self>, name: &str, key: &'static str) {
        let promised = &mut edit!(cx, environment => Environment.names).promised;
        cx.charge(name.len());
        cx.grow(promised, |promised| promised.insert(name.into(), key));
    }

    /// The global for `name`, which is made if there is none.
    pub fn cell(
        cx: Context<'gc>,
        environment: Gc<'gc, Self>,
        name: Symbol<'gc>,
    ) -> Gc<'gc, Global<'gc>> {
        if let Some(global) = environment.find(cx, name) {
            return global;
        }
        let global = Global::unbound(cx, name, Some(environment));
        Self::provide(cx, environment, global);
        if !global.is_bound() {
            let mentioned = &mut edit!(cx, environment => Environment.names).mentioned;
            insert_weak(cx, mentioned, name, Gc::downgrade(global));
        }
        global
    }

    /// Gives `environment` the very globals that `other` has defined or imported.
    pub fn share_globals(cx: Context<'gc>, environment: Gc<'gc, Self>, other: &Self) {
        let Names {
            defined,
            promised,
            import_sets,
            ..
        } = &*other.names.borrow();
        let mut names = edit!(cx, environment => Environment.names);
        cx.grow(&mut names.defined, |own| own.extend(defined));
        cx.grow(&mut names.promised, |own| own.extend(promised.clone()));
        cx.grow(&mut names.import_sets, |own| {
            own.extend_from_slice(import_sets)
        });
    }

    /// Lists `global`, which has just been given its first value.
    pub fn add_defined(cx: Context<'gc>, environment: Gc<'gc, Self>, global: Gc<'gc, Global<'gc>>) {
        let (name, mut names) = (global.name, edit!(cx, environment => Environment.names));
        if name.is_interned(cx) {
            cx.grow(&mut names.defined, |defined| defined.insert(name, global));
        } else {
            let entry = Ephemeron::new(cx, name.into(), global.into());
            insert_weak(cx, &mut names.generated, name, entry);
        }
    }

    /// Binds `global` to the builtin or prelude definition that its name has in `environment`, if
    /// any.
    fn provide(cx: Context<'gc>, environment: Gc<'gc, Self>, global: Gc<'gc, Global<'gc>>) {
        let (catalog, name) = (cx.state.catalog, global.name.name());
        let promised = environment.promised_key(name);
        let key = match environment.kind {
            _ if environment.frame.is_some() => promised,
            EnvironmentKind::System => {
                if let Some(value) = (catalog.make)(cx, name) {
                    Global::define(cx, global, value);
                }
                None
            }
            EnvironmentKind::TopLevel => promised.or_else(|| (catalog.top_level_key)(cx, name)),
            // Eva's own libraries see the internal names, which start with `%`, without importing
            // them.
            EnvironmentKind::BuiltinLibrary if name.starts_with('%') => {
                promised.or_else(|| (catalog.system_key)(name))
            }
            EnvironmentKind::BuiltinLibrary | EnvironmentKind::Closed => promised,
        };
        if let Some(key) = key {
            Global::import(cx, global, cx.system_global(key));
        }
    }

    /// Calls `provide` again for each undefined global, because an import may have supplied its
    /// name.
    pub fn provide_again(cx: Context<'gc>, environment: Gc<'gc, Self>) {
        let mentioned: Vec<_> = environment
            .names
            .borrow()
            .mentioned
            .values()
            .copied()
            .collect();
        for global in mentioned
            .into_iter()
            .filter_map(|global| global.upgrade(cx.mutation))
        {
            if !global.is_bound() {
                Self::provide(cx, environment, global);
            }
        }
    }
}

impl<'gc> Context<'gc> {
    pub fn system_global(self, key: &str) -> Gc<'gc, Global<'gc>> {
        Environment::cell(self, self.state.system, self.intern(key))
    }

    /// The value of the system name `key`: a builtin, a special form or a definition of the
    /// prelude.
    pub fn system(self, key: &str) -> GcValue<'gc> {
        let global = self.system_global(key);
        debug_assert!(global.is_bound(), "no system name {key}");
        global.value()
    }
}

/// An entry of a table that does not keep its global alive.
trait WeakEntry<'gc> {
    fn is_needed(&self, cx: Context<'gc>) -> bool;
}

impl<'gc> WeakEntry<'gc> for GcWeak<'gc, Global<'gc>> {
    fn is_needed(&self, cx: Context<'gc>) -> bool {
        let global = self.upgrade(cx.mutation);
        global.is_some_and(|global| !global.is_bound())
    }
}

impl<'gc> WeakEntry<'gc> for Gc<'gc, Ephemeron<'gc>> {
    fn is_needed(&self, cx: Context<'gc>) -> bool {
        self.contents(cx).is_some()
    }
}

fn prune<'gc>(cx: Context<'gc>, table: &mut HashMap<u64, impl WeakEntry<'gc>>) {
    table.retain(|_, entry| entry.is_needed(cx));
    table.shrink_to_fit();
}

/// Adds `entry` for `name`. A full table is pruned first, so that it grows only with what is alive.
fn insert_weak<'gc, Entry: WeakEntry<'gc>>(
    cx: Context<'gc>,
    table: &mut HashMap<u64, Entry>,
    name: Symbol<'gc>,
    entry: Entry,
) {
    cx.grow(table, |table| {
        if table.len() == table.capacity() {
            prune(cx, table);
            table.reserve(table.len());
        }
        table.insert(GcValue::from(name).identity(), entry);
    });
}

impl<'gc> Names<'gc> {
    pub(in crate::heap) fn forget_dead(&mut self, cx: Context<'gc>) {
        prune(cx, &mut self.generated);
        prune(cx, &mut self.mentioned);
    }
}

//! Global variables, and the environments that name them.
//!
//! Every environment has cells of its own. An imported name is a copy, which follows its origin
//! until it is defined or assigned where it was imported. So code holds its cells for good, and a
//! program's redefinitions never reach a library or the prelude.

use std::cell::Cell;

use gc_arena::{Collect, Gc, GcWeak, Lock, RefLock};
use hashbrown::HashMap;

use crate::heap::syntax::{Scope, VariableKey};
use crate::heap::{
    Context, GcValue, Object, Outcome, Problem, Symbol, Throw, buffer_bytes, edit, store,
};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Global<'gc> {
    value: Lock<GcValue<'gc>>,
    /// Code or copies rely on the value, and must hear of a change.
    watched: Cell<bool>,
    /// Compiled code takes it not to be a macro.
    pub mentioned: Cell<bool>,
    /// It has been assigned or redefined, so its value is not worth relying on.
    pub unstable: Cell<bool>,
    /// A definition of it has been expanded, though perhaps not run.
    pub declared: Cell<bool>,
    pub name: Symbol<'gc>,
    /// Where it goes once it is defined. A renamed identifier holds its own.
    owner: Option<Gc<'gc, Environment<'gc>>>,
    origin: Lock<Option<Gc<'gc, Global<'gc>>>>,
    copies: RefLock<Vec<GcWeak<'gc, Global<'gc>>>>,
}

impl<'gc> Object<'gc> for Global<'gc> {
    const KIND: &'static str = "global";

    fn owned_bytes(&self) -> usize {
        buffer_bytes(&self.copies.borrow())
    }

    fn label(&self) -> Option<String> {
        Some(self.name.name().to_owned())
    }
}

impl<'gc> Global<'gc> {
    pub fn unbound(
        cx: Context<'gc>,
        name: Symbol<'gc>,
        owner: Option<Gc<'gc, Environment<'gc>>>,
    ) -> Gc<'gc, Self> {
        cx.alloc(Self {
            value: Lock::new(GcValue::UNBOUND),
            watched: Cell::new(false),
            mentioned: Cell::new(false),
            unstable: Cell::new(false),
            declared: Cell::new(false),
            name,
            owner,
            origin: Lock::new(None),
            copies: RefLock::default(),
        })
    }

    /// `GcValue::UNBOUND` if it has none.
    #[inline(always)]
    pub fn value(&self) -> GcValue<'gc> {
        self.value.get()
    }

    pub fn is_bound(&self) -> bool {
        self.value() != GcValue::UNBOUND
    }

    /// Its value, if it has had just one.
    pub fn stable_value(&self) -> Option<GcValue<'gc>> {
        (self.is_bound() && !self.unstable.get()).then(|| self.value())
    }

    /// Whether it is the cell of a builtin or of the prelude, which never changes.
    pub fn is_system(&self) -> bool {
        self.owner
            .is_some_and(|owner| owner.kind == EnvironmentKind::System)
    }

    /// Whether it comes with Eva, in the system or in a library.
    pub fn is_builtin(&self) -> bool {
        self.owner.is_some_and(|owner| owner.is_builtin())
    }

    pub fn is_top_level(&self) -> bool {
        self.owner
            .is_some_and(|owner| owner.kind == EnvironmentKind::TopLevel && owner.frame.is_none())
    }

    pub fn watch(&self) {
        self.watched.set(true);
    }

    /// Notes that code which assigns `global` exists, so that no code relies on its value.
    pub fn unsettle(cx: Context<'gc>, global: Gc<'gc, Self>) {
        if !global.unstable.replace(true) && global.mentioned.get() && global.watched.get() {
            cx.invalidate_users_of(global);
        }
    }

    /// The binding that `global` was imported from, or else itself.
    pub fn original(global: Gc<'gc, Self>) -> Gc<'gc, Self> {
        global.origin.get().unwrap_or(global)
    }

    /// `set!`
    #[inline]
    pub fn assign(
        cx: Context<'gc>,
        global: Gc<'gc, Self>,
        value: GcValue<'gc>,
    ) -> Outcome<'gc, ()> {
        if !global.is_bound() {
            return Err(Throw::new(Problem::Unbound, &[global.name.into()]).by("set!"));
        }
        if global.watched.get() || value.as_macro().is_some() {
            Self::define(cx, global, value);
        } else {
            store!(cx, global => Global.value = value);
        }
        Ok(())
    }

    #[cold]
    pub fn define(cx: Context<'gc>, global: Gc<'gc, Self>, value: GcValue<'gc>) {
        store!(cx, global => Global.origin = None);
        Self::update(cx, global, value);
        let mut copies = edit!(cx, global => Global.copies);
        copies.retain(|copy| {
            let copy = copy.upgrade(cx.mutation);
            let copy = copy.filter(|&copy| Gc::ptr_eq(Self::original(copy), global));
            copy.inspect(|&copy| Self::update(cx, copy, value))
                .is_some()
        });
        if !copies.is_empty() {
            global.watch();
        }
    }

    /// Makes `global` a copy of `origin`.
    pub fn import(cx: Context<'gc>, global: Gc<'gc, Self>, origin: Gc<'gc, Self>) {
        let origin = Self::original(origin);
        if Gc::ptr_eq(Self::original(global), origin) {
            return;
        }
        store!(cx, global => Global.origin = Some(origin));
        Self::update(cx, global, origin.value());
        // An assignment must cut the tie.
        global.watch();
        if !origin.is_builtin() {
            origin.watch();
            let mut copies = edit!(cx, origin => Global.copies);
            if copies.len() == copies.capacity() {
                copies.retain(|copy| !copy.is_dropped());
            }
            copies.push(Gc::downgrade(global));
        }
    }

    fn update(cx: Context<'gc>, global: Gc<'gc, Self>, value: GcValue<'gc>) {
        let old = global.value();
        if old == value {
            return;
        }
        store!(cx, global => Global.value = value);
        if old != GcValue::UNBOUND {
            global.unstable.set(true);
        } else if let Some(owner) = global.owner {
            edit!(cx, owner => Environment.names)
                .defined
                .insert(global.name, global);
        }
        let relied_on = global.watched.replace(global.origin.get().is_some());
        if global.mentioned.get() && (relied_on || value.as_macro().is_some()) {
            cx.invalidate_users_of(global);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum EnvironmentKind {
    /// The builtins and the prelude.
    System,
    /// A library that comes with Eva.
    BuiltinLibrary,
    /// Sees the usual names without importing them.
    TopLevel,
    /// A program, a library or the like: exactly what it imports and defines.
    Closed,
}

/// A variable of a procedure, as seen from outside it.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct FrameVariable<'gc> {
    pub key: VariableKey,
    /// Its cell, or its value if it never had one and so cannot be assigned.
    pub content: GcValue<'gc>,
}

/// The local variables of one activation, as `the-environment` captures them.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct CapturedFrame<'gc> {
    pub scope: Scope<'gc>,
    /// In order of key.
    pub variables: Box<[FrameVariable<'gc>]>,
}

impl<'gc> CapturedFrame<'gc> {
    pub fn contents(&self) -> impl Iterator<Item = GcValue<'gc>> {
        self.variables.iter().map(|variable| variable.content)
    }

    pub fn content(&self, key: VariableKey) -> Option<GcValue<'gc>> {
        let index = self
            .variables
            .binary_search_by_key(&key, |variable| variable.key);
        index.ok().map(|index| self.variables[index].content)
    }
}

#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Names<'gc> {
    pub defined: HashMap<Symbol<'gc>, Gc<'gc, Global<'gc>>>,
    /// Names that code mentions but nothing defined, by identity. They go when that code does.
    mentioned: HashMap<u64, GcWeak<'gc, Global<'gc>>>,
    /// Imported system names, which get their cells on first use.
    #[collect(require_static)]
    pub promised: HashMap<Box<str>, &'static str>,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Environment<'gc> {
    pub kind: EnvironmentKind,
    pub names: RefLock<Names<'gc>>,
    /// Where a name that is not defined here is sought.
    pub frame: Option<CapturedFrame<'gc>>,
}

impl<'gc> Object<'gc> for Environment<'gc> {
    const KIND: &'static str = "environment";

    fn owned_bytes(&self) -> usize {
        let Names {
            defined,
            mentioned,
            promised,
        } = &*self.names.borrow();
        let variables = self
            .frame
            .as_ref()
            .map_or(0, |frame| size_of_val(&*frame.variables));
        let tables = defined.allocation_size() + mentioned.allocation_size();
        tables + promised.allocation_size() + promised.len() * 16 + variables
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

    /// Whether its code is Eva's own: hidden in traces, and untouched by modes and redefinitions.
    pub fn is_builtin(&self) -> bool {
        matches!(
            self.kind,
            EnvironmentKind::System | EnvironmentKind::BuiltinLibrary
        )
    }

    /// The cell that `name` has already.
    pub fn find(&self, cx: Context<'gc>, name: Symbol<'gc>) -> Option<Gc<'gc, Global<'gc>>> {
        let names = self.names.borrow();
        let mentioned = || {
            names
                .mentioned
                .get(&GcValue::from(name).identity())?
                .upgrade(cx.mutation)
        };
        names.defined.get(&name).copied().or_else(mentioned)
    }

    /// The system name that was imported as `name`, if it has had no need of a cell.
    pub fn promised_key(&self, name: &str) -> Option<&'static str> {
        self.names.borrow().promised.get(name).copied()
    }

    /// The cell of `name`, which is made if there is none.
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
            let mut names = edit!(cx, environment => Environment.names);
            if names.mentioned.len() == names.mentioned.capacity() {
                names.forget_dead(cx);
                let room = names.mentioned.len();
                names.mentioned.reserve(room);
            }
            names
                .mentioned
                .insert(GcValue::from(name).identity(), Gc::downgrade(global));
        }
        global
    }

    /// Gives an unbound `global` the value that Eva has for it here, if any.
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
            // Eva's own libraries see the hidden names.
            EnvironmentKind::BuiltinLibrary if name.starts_with('%') => {
                promised.or_else(|| (catalog.system_key)(name))
            }
            EnvironmentKind::BuiltinLibrary | EnvironmentKind::Closed => promised,
        };
        if let Some(key) = key {
            Global::import(cx, global, cx.system_global(key));
        }
    }

    /// Binds the names that code mentions and that have come to be provided since.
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

    /// Whether any code has mentioned the system name `key`.
    pub fn is_in_use(self, key: &str) -> bool {
        self.state.system.find(self, self.intern(key)).is_some()
    }

    /// A builtin, a special form or a definition of the prelude.
    pub fn system(self, key: &str) -> GcValue<'gc> {
        let global = self.system_global(key);
        debug_assert!(global.is_bound(), "no system name {key}");
        global.value()
    }
}

impl<'gc> Names<'gc> {
    pub(in crate::heap) fn forget_dead(&mut self, cx: Context<'gc>) {
        let is_needed = |global: Gc<Global>| !global.is_bound();
        self.mentioned
            .retain(|_, global| global.upgrade(cx.mutation).is_some_and(is_needed));
        self.mentioned.shrink_to_fit();
    }
}

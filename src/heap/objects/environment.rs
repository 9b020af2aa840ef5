//! Environments, which map names to global variables.
//!
//! A name's `Global` is made when the name is first used, so a runtime pays only for the builtins
//! that its program mentions. An environment keeps its defined globals alive, but holds undefined
//! ones weakly.

use gc_arena::{Collect, Gc, GcWeak, RefLock};
use hashbrown::HashMap;

use crate::heap::{CapturedFrame, Context, GcValue, Global, Object, Symbol, edit};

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
    /// Globals that code mentions but nothing has defined, keyed by their symbol's identity. Each
    /// is collected along with that code.
    mentioned: HashMap<u64, GcWeak<'gc, Global<'gc>>>,
    /// Maps each name imported from the system to its system name. Its `Global` is made on first
    /// use.
    #[collect(require_static)]
    pub promised: HashMap<Box<str>, &'static str>,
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
        let mentioned = || {
            names
                .mentioned
                .get(&GcValue::from(name).identity())?
                .upgrade(cx.mutation)
        };
        names.defined.get(&name).copied().or_else(mentioned)
    }

    /// The system name that was imported as `name`, if any.
    pub fn promised_key(&self, name: &str) -> Option<&'static str> {
        self.names.borrow().promised.get(name).copied()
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

    /// Lists `global`, which has just been given its first value.
    pub(super) fn add_defined(
        cx: Context<'gc>,
        environment: Gc<'gc, Self>,
        global: Gc<'gc, Global<'gc>>,
    ) {
        let defined = &mut edit!(cx, environment => Environment.names).defined;
        cx.grow(defined, |defined| defined.insert(global.name, global));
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
        let Some(key) = key else {
            return;
        };
        let is_unasked = environment.kind == EnvironmentKind::TopLevel && promised.is_none();
        if is_unasked && !(catalog.is_core_name)(name) {
            Global::offer(cx, global, cx.system_global(key));
        } else {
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

    /// Whether any code has mentioned the system name `key`.
    pub fn is_in_use(self, key: &str) -> bool {
        self.state.system.find(self, self.intern(key)).is_some()
    }

    /// The value of the system name `key`: a builtin, a special form or a definition of the
    /// prelude.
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

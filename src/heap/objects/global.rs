//! Global variables.
//!
//! Every environment has its own `Global` for each name. An imported name is a copy, which follows
//! its origin's value until the importer defines or assigns it. So compiled code can point at a
//! `Global` permanently, and a program's redefinitions never reach a library or the prelude.
//!
//! Compiled code may assume a global's value. Any change that breaks such an assumption must call
//! `invalidate_users_of`, which makes that code stale.

use std::cell::Cell;

use gc_arena::{Collect, Gc, GcWeak, Lock, RefLock};

use crate::heap::{
    Context, Environment, EnvironmentKind, GcValue, Object, Outcome, Problem, Symbol, Throw,
    buffer_bytes, edit, store,
};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Global<'gc> {
    value: Lock<GcValue<'gc>>,
    /// Whether an assignment must take the slow path, because code assumes the value or the global
    /// is part of an import.
    watched: Cell<bool>,
    /// Whether compiled code refers to this global, and so assumes that it is not a macro.
    pub mentioned: Cell<bool>,
    /// Whether the global has been assigned or redefined, so that code should not assume its value.
    pub unstable: Cell<bool>,
    /// Whether a definition of this global has been expanded, though perhaps not run.
    pub declared: Cell<bool>,
    /// Whether the value is only Eva's offer, which a binding of the program's own replaces.
    gives_way: Cell<bool>,
    pub name: Symbol<'gc>,
    /// The environment that lists this global once it is defined. A global that a renamed
    /// identifier holds has none.
    owner: Option<Gc<'gc, Environment<'gc>>>,
    /// The global that this one was imported from, and still follows.
    origin: Lock<Option<Gc<'gc, Global<'gc>>>>,
    /// The globals that were imported from this one.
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
    #[cfg(feature = "jit")]
    pub const VALUE_OFFSET: usize = std::mem::offset_of!(Self, value);
    #[cfg(feature = "jit")]
    pub const WATCHED_OFFSET: usize = std::mem::offset_of!(Self, watched);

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
            gives_way: Cell::new(false),
            name,
            owner,
            origin: Lock::new(None),
            copies: RefLock::default(),
        })
    }

    /// The value, or `GcValue::UNBOUND` if the global is not defined.
    #[inline(always)]
    pub fn value(&self) -> GcValue<'gc> {
        self.value.get()
    }

    pub fn is_bound(&self) -> bool {
        self.value() != GcValue::UNBOUND
    }

    /// Whether the top level has this name from outside the core, and the program has not imported,
    /// defined or assigned it. The program may have its own meaning for the name, and that must
    /// work as it would if the global were undefined.
    pub fn gives_way(&self) -> bool {
        self.gives_way.get()
    }

    /// Whether the global is defined, and does not give way.
    pub fn is_taken(&self) -> bool {
        self.is_bound() && !self.gives_way()
    }

    /// The value, if code may assume it: the global is taken and has never been changed.
    pub fn stable_value(&self) -> Option<GcValue<'gc>> {
        (self.is_taken() && !self.unstable.get()).then(|| self.value())
    }

    /// Whether this global belongs to the system environment, and so never changes.
    pub fn is_system(&self) -> bool {
        self.owner
            .is_some_and(|owner| owner.kind == EnvironmentKind::System)
    }

    /// Whether this global belongs to the system environment or to a library that comes with Eva.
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

    /// Records that some code assigns `global`, and invalidates any code that assumes its value.
    pub fn unsettle(cx: Context<'gc>, global: Gc<'gc, Self>) {
        if !global.unstable.replace(true) && global.mentioned.get() && global.watched.get() {
            cx.invalidate_users_of(global);
        }
    }

    /// The binding that `global` was imported from, or else itself.
    pub fn original(global: Gc<'gc, Self>) -> Gc<'gc, Self> {
        global.origin.get().unwrap_or(global)
    }

    /// Implements `set!`, which fails if the global is not defined.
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

    /// Implements `define`: detaches `global` from its origin, and updates it and its copies.
    #[cold]
    pub fn define(cx: Context<'gc>, global: Gc<'gc, Self>, value: GcValue<'gc>) {
        Self::withdraw_offer(cx, global);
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
            global.gives_way.set(false);
            return;
        }
        Self::withdraw_offer(cx, global);
        store!(cx, global => Global.origin = Some(origin));
        Self::update(cx, global, origin.value());
        // Watching sends an assignment through `define`, which detaches the copy from its origin.
        global.watch();
        if !origin.is_builtin() {
            origin.watch();
            let mut copies = edit!(cx, origin => Global.copies);
            if copies.len() == copies.capacity() {
                copies.retain(|copy| !copy.is_dropped());
            }
            cx.grow(&mut *copies, |copies| copies.push(Gc::downgrade(global)));
        }
    }

    /// Makes `global` a copy of `origin` that gives way.
    pub fn offer(cx: Context<'gc>, global: Gc<'gc, Self>, origin: Gc<'gc, Self>) {
        Self::import(cx, global, origin);
        global.gives_way.set(true);
    }

    /// Empties `global` if it gives way, so that the value which follows counts as its first, and
    /// code may assume it.
    fn withdraw_offer(cx: Context<'gc>, global: Gc<'gc, Self>) {
        if global.gives_way.replace(false) {
            store!(cx, global => Global.value = GcValue::UNBOUND);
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
            Environment::add_defined(cx, owner, global);
        }
        let relied_on = global.watched.replace(global.origin.get().is_some());
        if global.mentioned.get() && (relied_on || value.as_macro().is_some()) {
            cx.invalidate_users_of(global);
        }
    }
}

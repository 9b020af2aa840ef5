//! Global variables.
//!
//! Every environment has its own `Global` for each name. An imported name is a copy, which follows
//! its origin's value until the importer defines or assigns it. So compiled code can point at a
//! `Global` permanently, and a program's redefinitions never reach a library or the prelude.
//!
//! Compiled code may assume a global's value. A change that breaks the assumption makes that code
//! stale, and has the machine patch the calls that are running it.

use std::cell::Cell;

use gc_arena::{Collect, Gc, GcWeak, Lock, RefLock};

use crate::heap::syntax::Fact;
use crate::heap::{
    Context, Environment, EnvironmentKind, GcValue, Object, Outcome, Problem, Stake, Symbol, Throw,
    buffer_bytes, edit, store,
};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Global<'gc> {
    value: Lock<GcValue<'gc>>,
    /// Whether an assignment must take the slow path, because code assumes the value or the global
    /// is part of an import.
    watched: Cell<bool>,
    /// Whether an inlined call relies on the value of this global, or on that of a copy.
    is_inlined: Cell<bool>,
    /// How many times the value has changed while an inlined call relied on it.
    changes: Cell<u32>,
    /// Whether compiled code refers to this global, and so assumes that it is not a macro.
    pub mentioned: Cell<bool>,
    /// Whether the program has replaced a value of its own, or may. Code that assumed the value would
    /// probably be compiled again and again.
    unstable: Cell<bool>,
    /// Whether a `set!` of this global has been expanded.
    assigned: Cell<bool>,
    /// Whether a definition of this global has been expanded, though perhaps not run.
    pub declared: Cell<bool>,
    /// Whether `define-syntax` has given the name a new global, so that only older code has this one.
    retired: Cell<bool>,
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

    fn stake(&self) -> Stake {
        match self.is_builtin() || self.origin.get().is_some() {
            true => Stake::Common,
            false => Stake::Owner,
        }
    }
}

impl<'gc> Global<'gc> {
    #[cfg(machine_code)]
    pub const VALUE_OFFSET: usize = std::mem::offset_of!(Self, value);
    #[cfg(machine_code)]
    pub const WATCHED_OFFSET: usize = std::mem::offset_of!(Self, watched);

    #[cfg(machine_code)]
    pub const IS_INLINED_OFFSET: usize = std::mem::offset_of!(Self, is_inlined);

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
            is_inlined: Cell::new(false),
            changes: Cell::new(0),
            assigned: Cell::new(false),
            retired: Cell::new(false),
            name,
            owner,
            origin: Lock::new(None),
            copies: RefLock::default(),
        })
    }

    /// Makes a global that `owner` does not list, since its name has another global there by now.
    pub fn unlisted(
        cx: Context<'gc>,
        name: Symbol<'gc>,
        owner: Gc<'gc, Environment<'gc>>,
        is_retired: bool,
    ) -> Gc<'gc, Self> {
        let global = Self::unbound(cx, name, Some(owner));
        // A global is listed when it stops being unbound.
        store!(cx, global => Global.value = GcValue::VOID);
        global.retired.set(is_retired);
        global
    }

    pub fn owner(&self) -> Option<Gc<'gc, Environment<'gc>>> {
        self.owner
    }

    /// The value, or `GcValue::UNBOUND` if the global is not defined.
    #[inline(always)]
    pub fn value(&self) -> GcValue<'gc> {
        self.value.get()
    }

    pub fn is_bound(&self) -> bool {
        self.value() != GcValue::UNBOUND
    }

    /// The value, if the global is defined and is not expected to change.
    pub fn stable_value(&self) -> Option<GcValue<'gc>> {
        (self.is_bound() && !self.unstable.get()).then(|| self.value())
    }

    pub fn is_unstable(&self) -> bool {
        self.unstable.get()
    }

    /// Keeps new code from assuming the value.
    pub fn expect_changes(&self) {
        self.unstable.set(true);
    }

    /// Whether some code assigns this global, or the one that it was imported from.
    pub fn is_assigned(&self) -> bool {
        self.assigned.get()
            || self
                .origin
                .get()
                .is_some_and(|origin| origin.assigned.get())
    }

    pub fn is_retired(&self) -> bool {
        self.retired.get()
    }

    /// Whether `other` is another global for the same name in the same environment.
    pub fn has_place_of(&self, other: &Self) -> bool {
        self.name == other.name && self.owner.map(Gc::as_ptr) == other.owner.map(Gc::as_ptr)
    }

    #[inline(always)]
    pub fn is_inlined(&self) -> bool {
        self.is_inlined.get()
    }

    pub fn changes(&self) -> u32 {
        self.changes.get()
    }

    /// Notes that an inlined call relies on the value of `global`, and returns its count of changes.
    pub fn inline(global: Gc<'gc, Self>) -> u32 {
        global.is_inlined.set(true);
        Self::original(global).is_inlined.set(true);
        global.changes()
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
        global.unstable.set(true);
        if !global.assigned.replace(true) && global.mentioned.get() && global.watched.get() {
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
        if global.watched.get() || value.takes_scope() {
            Self::define(cx, global, value);
        } else {
            store!(cx, global => Global.value = value);
        }
        Ok(())
    }

    /// Implements `define`: detaches `global` from its origin, and updates it and its copies.
    #[cold]
    pub fn define(cx: Context<'gc>, global: Gc<'gc, Self>, value: GcValue<'gc>) {
        Self::rebind(cx, global, None, value);
        let mut copies = edit!(cx, global => Global.copies);
        copies.retain(|copy| {
            let copy = copy.upgrade(cx.mutation);
            let copy = copy.filter(|&copy| Gc::ptr_eq(Self::original(copy), global));
            copy.inspect(|&copy| Self::rebind(cx, copy, Some(global), value))
                .is_some()
        });
        if !copies.is_empty() {
            global.watch();
        }
    }

    /// Implements `define-syntax` in `environment`. If the name of `global` holds a macro there, it gets
    /// a new global, and the code that has been expanded keeps the old one, which is returned.
    pub fn define_syntax(
        cx: Context<'gc>,
        environment: Gc<'gc, Environment<'gc>>,
        global: Gc<'gc, Self>,
        value: GcValue<'gc>,
    ) -> Option<Gc<'gc, Self>> {
        // A continuation may run the definition again, after it has retired `global`.
        let old = match global.is_retired() {
            true => Environment::cell(cx, environment, global.name),
            false => global,
        };
        let retires = old.owner.is_some() && old.value().as_macro().is_some();
        old.retired.set(retires);
        let new = match retires {
            true => Self::unbound(cx, old.name, Some(environment)),
            false => old,
        };
        cx.note_definition(new);
        Self::define(cx, new, value);
        retires.then_some(old)
    }

    /// Makes `global` a copy of `origin`.
    pub fn import(cx: Context<'gc>, global: Gc<'gc, Self>, origin: Gc<'gc, Self>) {
        let origin = Self::original(origin);
        if Gc::ptr_eq(Self::original(global), origin) {
            return;
        }
        Self::rebind(cx, global, Some(origin), origin.value());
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

    /// Gives `global` a `value` and an `origin`, and deals with the code that assumed the old value.
    fn rebind(
        cx: Context<'gc>,
        global: Gc<'gc, Self>,
        origin: Option<Gc<'gc, Self>>,
        value: GcValue<'gc>,
    ) {
        let (old, was_built_in) = (global.value(), Self::original(global).is_builtin());
        store!(cx, global => Global.origin = origin);
        if old == value {
            return;
        }
        store!(cx, global => Global.value = value);
        if old != GcValue::UNBOUND {
            // To replace one of Eva's names is only the program's first definition of it.
            global.unstable.update(|unstable| unstable || !was_built_in);
        } else if let Some(owner) = global.owner {
            Environment::add_defined(cx, owner, global);
        }
        if global.is_inlined.replace(false) {
            global.changes.update(|count| count.wrapping_add(1));
            cx.state.redefinitions.update(|count| count + 1);
            cx.state.meter.end_slice();
        }
        if value.as_macro().is_some() {
            cx.note_macro_name(global.name);
            // A call that was compiled before the macro came now meets it as a value.
            if global.mentioned.get() && old.as_macro().is_none() {
                cx.learn(Fact::MacroValue);
            }
        }
        let relied_on = global.watched.replace(origin.is_some());
        if global.mentioned.get() && (relied_on || value.takes_scope()) {
            cx.invalidate_users_of(global);
        }
    }
}

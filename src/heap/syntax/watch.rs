//! Which procedures a runtime traces or stops at, and which it compiles for a debugger.
//!
//! The code of such a procedure is *watched*: a call of it takes the machine's slow path, which asks
//! the driver what to do. A runtime that watches nothing has no `Watch`, and pays nothing.

use gc_arena::{Collect, Gc};

use super::LambdaId;
use crate::heap::{Closure, Code, Context, GcValue, Parameter, Symbol, WeakValue};

/// A set of closures that keeps none of them alive.
#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct ClosureSet<'gc>(Vec<WeakValue<'gc>>);

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Watch<'gc> {
    pub traced: ClosureSet<'gc>,
    pub traces_all: bool,
    /// The closures, and the names of the procedures, that the runtime stops on entry to.
    pub broken: ClosureSet<'gc>,
    pub broken_names: Vec<Box<str>>,
    /// All of the program's code is compiled for a debugger.
    pub debugs_all: bool,
    pub is_stepping: bool,
    /// The parameter that counts the traced calls which have not returned.
    pub trace_depth: Gc<'gc, Parameter<'gc>>,
}

fn is_same_lambda<'gc>(one: &Code<'gc>, other: &Code<'gc>) -> bool {
    Gc::ptr_eq(one.unit, other.unit) && one.lambda == other.lambda
}

/// Closures that capture nothing are made again with their code, so they are known by their `lambda`.
fn is_same_procedure<'gc>(one: Closure<'gc>, other: Closure<'gc>) -> bool {
    GcValue::from(one) == other.into()
        || (one.len() == 0 && other.len() == 0 && is_same_lambda(&one.code(), &other.code()))
}

impl<'gc> ClosureSet<'gc> {
    pub fn iter(&self, cx: Context<'gc>) -> impl Iterator<Item = Closure<'gc>> {
        let members = self.0.iter();
        members.filter_map(move |member| member.upgrade(cx.mutation)?.as_closure())
    }

    pub fn contains(&self, cx: Context<'gc>, closure: Closure<'gc>) -> bool {
        self.iter(cx)
            .any(|member| is_same_procedure(member, closure))
    }

    pub fn insert(&mut self, cx: Context<'gc>, closure: Closure<'gc>) {
        self.remove(cx, closure);
        self.0.push(WeakValue::new(closure.into()));
    }

    /// Removes `closure`, and any member that has been collected.
    pub fn remove(&mut self, cx: Context<'gc>, closure: Closure<'gc>) {
        // Eva's own code is not among the units that `change_watch` goes through.
        closure.code().make_stale();
        self.0.retain(|member| {
            let member = member.upgrade(cx.mutation).and_then(GcValue::as_closure);
            member.is_some_and(|member| !is_same_procedure(member, closure))
        });
    }

    pub fn clear(&mut self, cx: Context<'gc>) {
        self.iter(cx).for_each(|member| member.code().make_stale());
        self.0.clear();
    }
}

impl<'gc> Watch<'gc> {
    fn closures(&self, cx: Context<'gc>) -> impl Iterator<Item = Closure<'gc>> {
        self.traced.iter(cx).chain(self.broken.iter(cx))
    }

    fn covers_everything(&self) -> bool {
        self.traces_all || self.debugs_all || self.is_stepping
    }

    fn is_empty(&self, cx: Context<'gc>) -> bool {
        !self.covers_everything()
            && self.broken_names.is_empty()
            && self.closures(cx).next().is_none()
    }

    fn has_broken_name(&self, name: Option<Symbol<'gc>>) -> bool {
        name.is_some_and(|name| self.broken_names.iter().any(|own| **own == *name.name()))
    }

    pub fn traces(&self, cx: Context<'gc>, closure: Closure<'gc>) -> bool {
        (self.traces_all && closure.code().is_written_procedure())
            || self.traced.contains(cx, closure)
    }

    pub fn breaks_at(&self, cx: Context<'gc>, closure: Closure<'gc>) -> bool {
        let code = closure.code();
        (code.is_written_procedure() && self.has_broken_name(code.name))
            || self.broken.contains(cx, closure)
    }

    /// Whether some closure with this `code` may be traced or stopped at.
    pub fn concerns(&self, cx: Context<'gc>, code: &Code<'gc>) -> bool {
        (code.is_written_procedure() && (self.traces_all || self.has_broken_name(code.name)))
            || self
                .closures(cx)
                .any(|closure| is_same_lambda(&closure.code(), code))
    }

    /// Whether all code should be compiled so that a debugger sees its calls and variables. That is so
    /// while there is a break, because any procedure may be among the callers when it is reached.
    pub fn looks_into_all(&self) -> bool {
        self.covers_everything() || !self.broken_names.is_empty()
    }
}

impl Code<'_> {
    /// Whether this is the code of a procedure that the program wrote.
    pub fn is_written_procedure(&self) -> bool {
        let tree = self.unit.tree.as_ref();
        !(self.unit.is_builtin || (self.unit.is_form && self.lambda == LambdaId::ROOT))
            && tree.is_some_and(|tree| !tree[self.lambda].is_delayed_operand)
    }
}

impl<'gc> Context<'gc> {
    /// Asks `question` of the watch, if anything is being watched.
    pub fn with_watch<T>(self, question: impl FnOnce(&Watch<'gc>) -> T) -> Option<T> {
        let registry = self.state.registry.borrow();
        let watch = registry.watch.as_deref();
        watch.filter(|watch| !watch.is_empty(self)).map(question)
    }

    /// Makes `change` to the watch, and has the program's procedures compiled again to suit it.
    pub fn change_watch<T>(self, change: impl FnOnce(&mut Watch<'gc>) -> T) -> T {
        let mut watch = self.registry_mut().watch.take().unwrap_or_else(|| {
            Box::new(Watch {
                traced: ClosureSet::default(),
                traces_all: false,
                broken: ClosureSet::default(),
                broken_names: Vec::new(),
                debugs_all: false,
                is_stepping: false,
                trace_depth: self.alloc(Parameter::new(0.into(), GcValue::FALSE)),
            })
        });
        let result = change(&mut watch);
        self.registry_mut().watch = Some(watch).filter(|watch| !watch.is_empty(self));
        self.invalidate_units(|_| true);
        result
    }
}

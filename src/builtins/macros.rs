//! Macros and local environments as values, and the `%` builtins that expanded code calls to
//! define globals and to reach the variables of such an environment.

use gc_arena::Gc;

use super::declare::{Index, Rest, builtins};
use crate::heap::syntax::{Scope, Transformer, VariableId, VariableKey};
use crate::heap::{
    CapturedFrame, Environment, FrameVariable, GcValue, Global, Macro, Problem, Symbol, Throw,
    VariableCell, store,
};
use crate::{expander, vm};

builtins! {
    /// Returns a macro whose expansion is what `proc` makes of its operands.
    "macro"(cx, proc: GcValue) {
        if proc.as_macro().is_some() {
            return Ok(proc);
        }
        if !proc.is_procedure() {
            return Err(Throw::wrong_type(1, "a procedure", proc));
        }
        let name = proc.as_closure().and_then(|closure| closure.code().name);
        Macro::create(cx, name, Transformer::Procedure(proc))
    }

    /// Records `home` as the library or program that has `made` a macro, and returns that macro.
    "%made-in"(cx, made: GcValue, home: Gc<Environment>) {
        if let Some(made) = made.as_macro().filter(|made| matches!(made.transformer, Transformer::Procedure(_))) {
            store!(cx, made => Macro.home = made.home.get().or(Some(home)));
        }
        made
    }

    /// Tells whether `apply` may need the scope of its call when `obj` is its procedure.
    "%takes-forms?"(_, obj: GcValue) { vm::needs_scope(obj) }

    /// Tells whether `obj` is a macro.
    "macro?"(_, obj: GcValue) { obj.as_macro().is_some() }

    /// Tells whether `obj` is an environment.
    "environment?"(_, obj: GcValue) { obj.unpack::<Gc<Environment>>().is_some() }

    /// Gives `global` a value.
    "%define!"(cx, global: Gc<Global>, value: GcValue) {
        if let Some(defined) = value.as_macro() {
            Macro::christen(cx, defined, global.name);
        }
        cx.note_definition(global);
        Global::define(cx, global, value)
    }

    /// Returns the value of the variable `name`, which is in a frame.
    "%cell-ref"(_, cell: Gc<VariableCell>, name: GcValue) {
        let value = Some(cell.value.get()).filter(|&value| value != GcValue::UNBOUND);
        value.ok_or_else(|| Throw::new(Problem::Uninitialized, &[name]))?
    }

    /// Assigns a variable that is in a frame.
    "%cell-set!"(cx, cell: Gc<VariableCell>, value: GcValue) { store!(cx, cell => VariableCell.value = value) }

    /// Tells whether a variable has been defined, given its cell or its value.
    "%defined?"(_, content: GcValue) { VariableCell::value_of(content) != GcValue::UNBOUND }

    /// Returns an environment like `layout`, whose variables have these cells or are in `shared`.
    "%make-frame"(cx, layout: Gc<Environment>, shared: GcValue, cell: Rest) {
        let frame = layout.frame.as_ref().ok_or_else(|| Throw::wrong_type(1, "a frame", layout.into()))?;
        let variables = frame.variables.iter().zip(cell.iter()).map(|(variable, &content)| FrameVariable { content, ..*variable });
        cx.alloc(Environment::of_frame(CapturedFrame { scope: frame.scope, variables: variables.collect(), shared: shared.unpack() }))
    }

    /// Returns the cell or the value that `frame` has for the variable `name`, given the two parts of its key.
    "%shared-variable"(_, frame: Gc<Environment>, tree: Index, variable: Index, name: Symbol) {
        let key = VariableKey { tree: tree.get as u64, variable: VariableId(variable.get as u32) };
        frame.frame.as_ref().and_then(|frame| frame.content(key)).ok_or_else(|| expander::not_at_hand("read", name))?
    }

    /// Returns the frame in `cache` that has the scope and the cells of `frame`, or else keeps `frame`.
    "%share-frame"(cx, cache: Gc<VariableCell>, frame: Gc<Environment>) {
        let Some(new) = &frame.frame else { return Ok(frame.into()) };
        let (mut others, mut shared) = (GcValue::NULL, frame);
        for known in cache.value.get().pairs().filter_map(|pair| pair.car().unpack::<Gc<Environment>>()) {
            match known.frame.as_ref().filter(|old| old.scope.is(new.scope)) {
                Some(old) if new.agrees_with(old) => shared = known,
                Some(_) => {}
                None => others = cx.cons(known.into(), others),
            }
        }
        store!(cx, cache => VariableCell.value = cx.cons(shared.into(), others));
        shared
    }

    /// Returns a macro like `local`, whose templates see the variables of `frame`.
    "%close-macro"(cx, local: Gc<Macro>, frame: Gc<Environment>) {
        match local.transformer {
            Transformer::Rules(rules, _) => Macro::create(cx, local.name.get(), Transformer::Rules(rules, Scope::Global(frame))),
            Transformer::Special(_) | Transformer::Procedure(_) => local,
        }
    }
}

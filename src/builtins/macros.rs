//! Macros and local environments as values, and the `%` builtins that expanded code calls to
//! define globals and to reach the variables of such an environment.

use gc_arena::Gc;

use super::declare::{Rest, builtins};
use crate::heap::syntax::{Scope, Transformer};
use crate::heap::{
    CapturedFrame, Environment, FrameVariable, GcValue, Global, Macro, Problem, Throw,
    VariableCell, store,
};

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

    /// Returns an environment like `layout`, whose variables have these cells.
    "%make-frame"(cx, layout: Gc<Environment>, cell: Rest) {
        let frame = layout.frame.as_ref().ok_or_else(|| Throw::wrong_type(1, "a frame", layout.into()))?;
        let variables = frame.variables.iter().zip(cell.iter()).map(|(variable, &content)| FrameVariable { content, ..*variable });
        cx.alloc(Environment::of_frame(CapturedFrame { scope: frame.scope, variables: variables.collect() }))
    }

    /// Returns the frame in `cache` that has the scope and the cells of `frame`, or else keeps `frame`.
    "%share-frame"(cx, cache: Gc<VariableCell>, frame: Gc<Environment>) {
        let Some(new) = &frame.frame else { return Ok(frame.into()) };
        let (mut others, mut shared) = (GcValue::NULL, frame);
        for known in cache.value.get().pairs().filter_map(|pair| pair.car().unpack::<Gc<Environment>>()) {
            match known.frame.as_ref().filter(|old| old.scope.is(new.scope)) {
                Some(old) if old.contents().eq(new.contents()) => shared = known,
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

//! Macros and local environments as values, and the `%` builtins that expanded code calls to
//! define globals and to reach the variables of such an environment.

use gc_arena::Gc;

use super::declare::{Index, Rest, builtins};
use crate::expander;
use crate::heap::syntax::{Fact, Scope, Transformer, Unit, VariableId, VariableKey};
use crate::heap::{
    CapturedFrame, Context, Control, Cursor, Environment, FrameVariable, GcValue, Global, Macro,
    Problem, SiteAction, Source, Symbol, Throw, VariableCell, store,
};

const USE: Control = Control::AtSite(SiteAction::Use);
const EVALUATE: Control = Control::AtSite(SiteAction::Evaluate);
const APPLY: Control = Control::AtSite(SiteAction::Apply);

builtins! {
    /// Returns a macro whose expansion is what `proc` makes of its operands.
    "macro"(cx, proc: GcValue) {
        if proc.as_macro().is_some() {
            return Ok(proc);
        }
        if !proc.is_procedure() {
            return Err(Throw::wrong_type(1, "a procedure", proc));
        }
        cx.learn(Fact::ProceduralMacro);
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

    /// Runs the expansion that `operator` has for the call which is waiting.
    "%use-at-site"(_, operator: GcValue) = USE;

    /// Runs `form` in place of the call that is waiting.
    "%evaluate-at-site"(_, form: GcValue) = EVALUATE;

    /// Applies `operator` in place of the call that is waiting, and in its scope.
    "%apply-at-site"(_, operator: GcValue, operand: GcValue, operands: Rest) = APPLY;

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

    /// Gives the name of `global` a macro, in a new binding if it has one already.
    "%define-syntax!"(cx, global: Gc<Global>, value: GcValue, environment: Gc<Environment>) {
        if let Some(defined) = value.as_macro() {
            Macro::christen(cx, defined, global.name);
        }
        if let Some(old) = Global::define_syntax(cx, environment, global, value) {
            note_old_users(cx, old);
        }
    }

    /// Returns the value that `name` has in `environment` now.
    "%global-value"(cx, name: Symbol, environment: Gc<Environment>) { Environment::cell(cx, environment, name).value() }

    /// Returns the value of the variable `name`, which is in a frame.
    "%cell-ref"(_, cell: Gc<VariableCell>, name: GcValue) {
        let value = Some(cell.value.get()).filter(|&value| value != GcValue::UNBOUND);
        value.ok_or_else(|| Throw::new(Problem::Uninitialized, &[name]))?
    }

    /// Assigns a variable that is in a frame.
    "%cell-set!"(cx, cell: Gc<VariableCell>, value: GcValue) { store!(cx, cell => VariableCell.value = value) }

    /// Tells whether a variable has been defined, given its global, its cell or its value.
    "%defined?"(_, content: GcValue) {
        content.unpack::<Gc<Global>>().map_or(VariableCell::value_of(content), |global| global.value()) != GcValue::UNBOUND
    }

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
            _ => local,
        }
    }
}

/// Tells a host that takes notes which top-level procedures go on using the macro in `old`. It leaves out
/// those that are imported, and those of a file that is being loaded again, which will soon be replaced.
fn note_old_users<'gc>(cx: Context<'gc>, old: Gc<'gc, Global<'gc>>) {
    /// A note names at most this many procedures.
    const MAX_NAMES: usize = 12;
    if cx.settings().note_handler.is_none() {
        return;
    }
    let loading = cx
        .parameter_value(cx.state.current_source)
        .unpack::<Gc<Cursor>>();
    let is_being_replaced = |unit: &Unit<'gc>| {
        let earlier = unit.source.and_then(|written| Some(written.place?.source));
        loading.zip(earlier).is_some_and(|(loading, earlier)| {
            let file = earlier.canonical_path(cx);
            Source::reads_again(
                cx,
                loading.source,
                file.as_deref(),
                Some(Gc::downgrade(earlier)),
            )
        })
    };
    let names = cx.state.top_level.names.borrow();
    let users = names.defined.values().filter(|&&global| {
        global.value().as_closure().is_some_and(|closure| {
            let unit = closure.code().unit;
            unit.retired_globals().any(|used| Gc::ptr_eq(used, old))
                && Gc::ptr_eq(Global::original(global), global)
                && !is_being_replaced(&unit)
        })
    });
    let mut users: Vec<_> = users
        .map(|global| global.name.name().escape_debug().to_string())
        .collect();
    drop(names);
    users.sort();
    if users.len() > MAX_NAMES {
        let more = users.drain(MAX_NAMES..).len();
        users.push(format!("and {more} more"));
    }
    if !users.is_empty() {
        let (name, users) = (old.name.name().escape_debug(), users.join(", "));
        cx.send_note(&format!(
            "note: these keep the old {name} until they are defined again: {users}"
        ));
    }
}

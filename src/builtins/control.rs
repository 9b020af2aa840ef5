//! Control features (R7RS 6.10).
//!
//! `dynamic-wind`, exception handlers and `parameterize` are written in the prelude. The `%`
//! builtins here let it read and replace the three lists that hold their state.

use gc_arena::Gc;

use super::declare::{Index, Rest, builtins, expect};
use super::ports::check_current_port;
use super::system::require_access;
use crate::heap::{
    Arity, Context, Control, DynamicState, GcValue, Outcome, Parameter, Setting, Stop, Symbol,
    Throw, Values, View,
};

builtins! {
    /// Tells whether `obj` is a procedure.
    #[inline(Shortcut::IsProcedure)]
    "procedure?"(_, obj: GcValue) { obj.is_procedure() }

    /// Calls `proc` with the arguments, of which the last is a list of more.
    "apply"(_, proc: GcValue, argument: GcValue, arguments: Rest) = Control::Apply;

    /// Calls `proc` with the current continuation.
    "call-with-current-continuation"(_, proc: GcValue) = Control::CallWithCurrentContinuation;

    /// Calls `proc` with the current continuation.
    "call/cc"(_, proc: GcValue) = Control::CallWithCurrentContinuation;

    /// Returns all of its arguments.
    #[direct(2, 3)]
    "values"(cx, obj: Rest) { cx.values(&obj) }

    /// Calls `consumer` with the several values that `values` holds.
    "%apply-values"(_, consumer: GcValue, values: GcValue) = Control::ApplyValues;

    /// Gives `value` to `continuation`, with no regard for `dynamic-wind`.
    "%resume"(_, continuation: GcValue, value: GcValue) = Control::Resume;

    /// Checks `values` against `count` formals, and gives what `%received` takes each from.
    #[inline(Shortcut::Receive)]
    #[direct(3)]
    "%receive"(cx, values: GcValue, count: Index, variadic: GcValue) {
        receive(cx, values, count.get, variadic.is_true())?
    }

    /// Returns the value for the formal at `index`.
    #[inline(Shortcut::Received)]
    #[direct(2)]
    "%received"(_, values: GcValue, index: Index) {
        values.unpack::<Values>().map_or(Some(values), |values| values.get(index.get))
    }

    /// Tells whether `proc` may take `count` arguments.
    "%accepts?"(_, proc: GcValue, count: Index) { accepts(proc, count.get) }

    /// Returns the entries of `dynamic-wind` that control is inside, innermost first.
    #[direct(0)]
    "%winds"(cx) { cx.state.dynamic.get().winds }

    /// Returns the exception handlers, innermost first.
    #[direct(0)]
    "%handlers"(cx) { cx.state.dynamic.get().handlers }

    /// Returns the bindings of parameters.
    #[direct(0)]
    "%bindings"(cx) { cx.state.dynamic.get().bindings }

    /// Replaces what `%winds` returns.
    #[direct(1)]
    "%set-winds!"(cx, winds: GcValue) { cx.set_dynamic(DynamicState { winds, ..cx.state.dynamic.get() }) }

    /// Replaces what `%handlers` returns.
    #[direct(1)]
    "%set-handlers!"(cx, handlers: GcValue) { cx.set_dynamic(DynamicState { handlers, ..cx.state.dynamic.get() }) }

    /// Replaces what `%bindings` returns.
    #[direct(1)]
    "%set-bindings!"(cx, bindings: GcValue) { cx.set_dynamic(DynamicState { bindings, ..cx.state.dynamic.get() }) }

    /// Returns a new parameter.
    "%make-parameter"(cx, initial: GcValue, converter: GcValue) { cx.alloc(Parameter::new(initial, converter)) }

    /// Returns the converter of `parameter`, or `#f`.
    #[direct(1)]
    "%parameter-converter"(_, parameter: GcValue) {
        let refusal = || Throw::other("expected a parameter, but got", &[parameter]).by("parameterize");
        parameter.unpack::<Gc<Parameter>>().ok_or_else(refusal)?.converter
    }

    /// Adds `bindings`, which are new pairs of a parameter and a value, to what `%bindings` returns.
    "%bind-parameters!"(cx, bindings: GcValue) {
        for binding in bindings.pairs().filter_map(|entry| entry.car().as_pair()) {
            let parameter = expect(binding.car(), 1)?;
            check_current_port(cx, parameter, binding.cdr()).map_err(|throw| throw.by("parameterize"))?;
        }
        cx.bind_parameters(bindings)
    }

    /// Adds one binding to what `%bindings` returns.
    #[direct(2)]
    "%bind-parameter!"(cx, parameter: Gc<Parameter>, value: GcValue) {
        check_current_port(cx, parameter, value).map_err(|throw| throw.by("parameterize"))?;
        cx.bind_parameter(parameter, value)
    }

    /// Makes `value`, which has been converted, the value of `parameter`.
    "%store-parameter!"(cx, parameter: Gc<Parameter>, value: GcValue) {
        check_current_port(cx, parameter, value).map_err(|throw| throw.by(cx.parameter_name(parameter)))?;
        cx.set_parameter(parameter, value)
    }

    /// Fails in the name of `who`, unless the program may end the process.
    "%check-exit"(cx, who: Symbol) {
        require_access(cx.settings().access.exit, Setting::AllowExit).map_err(|throw| throw.by(who.name()))?
    }

    /// Ends the evaluation with `status`, once `exit` has run its `after` thunks.
    "%exit"(_, status: GcValue) { Err::<(), _>(Stop::Exit(exit_code(status)))? }

    /// Ends the program with `status`, and runs no `after` thunk of `dynamic-wind`.
    "emergency-exit"(cx, status: Option<GcValue>) {
        require_access(cx.settings().access.exit, Setting::AllowExit)?;
        Err::<(), _>(Stop::EmergencyExit(status.map_or(0, exit_code)))?
    }
}

fn exit_code(status: GcValue<'_>) -> i32 {
    match status.view() {
        View::Boolean(true) | View::Void => 0,
        View::Fixnum(code) => i32::try_from(code).unwrap_or(1),
        _ => 1,
    }
}

fn receive<'gc>(
    cx: Context<'gc>,
    values: GcValue<'gc>,
    count: usize,
    variadic: bool,
) -> Outcome<'gc> {
    let several = values.unpack::<Values>();
    let (given, required) = (
        several.map_or(1, Values::len),
        count - usize::from(variadic),
    );
    let arity = Arity {
        min: required,
        max: if variadic { usize::MAX } else { count },
    };
    if !arity.accepts(given) {
        return Err(Arity::mismatch(&[arity], "value", given));
    }
    if !variadic {
        return Ok(values);
    }
    let mut all = several.map_or(vec![values], |values| values.iter().collect());
    let rest = cx.list(all.drain(required..));
    all.push(rest);
    Ok(cx.values(&all))
}

fn accepts(procedure: GcValue<'_>, count: usize) -> bool {
    match procedure.view() {
        View::Builtin(builtin) => builtin.arity.accepts(count),
        View::RecordProcedure(procedure) => procedure.arity().accepts(count),
        View::Closure(closure) => {
            let code = closure.code();
            code.unit.tree.as_ref().is_none_or(|tree| {
                tree[code.lambda]
                    .clauses
                    .iter()
                    .any(|clause| clause.accepts(count))
            })
        }
        _ => true,
    }
}

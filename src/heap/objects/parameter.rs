//! Parameter objects. The values that `parameterize` gives them are in the dynamic state.

use gc_arena::{Collect, Gc, Lock};

use crate::heap::{Context, DynamicState, GcValue, Pair, plain_objects, store};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Parameter<'gc> {
    /// The value that the parameter was made with. For a current port, that is the standard port.
    pub initial: GcValue<'gc>,
    /// The value wherever `parameterize` has not bound the parameter.
    outermost: Lock<GcValue<'gc>>,
    /// A procedure, or `#f`.
    pub converter: GcValue<'gc>,
}

plain_objects!(Parameter<'gc>: "parameter");

impl<'gc> Parameter<'gc> {
    pub fn new(initial: GcValue<'gc>, converter: GcValue<'gc>) -> Self {
        Self {
            initial,
            outermost: Lock::new(initial),
            converter,
        }
    }
}

impl<'gc> Context<'gc> {
    /// Binds `parameter` to `value` until the dynamic state is restored. The new list omits the
    /// parameter's earlier binding, so it is never longer than the number of parameters.
    pub fn bind_parameter(self, parameter: Gc<'gc, Parameter<'gc>>, value: GcValue<'gc>) {
        let dynamic = self.state.dynamic.get();
        let is_other = |binding: &GcValue<'gc>| {
            binding
                .as_pair()
                .is_some_and(|binding| binding.car() != parameter.into())
        };
        let others = dynamic.bindings.pairs().map(Pair::car).filter(is_other);
        let bindings = others.fold(GcValue::NULL, |rest, binding| self.cons(binding, rest));
        let bindings = self.cons(self.cons(parameter.into(), value), bindings);
        self.set_dynamic(DynamicState {
            bindings,
            ..dynamic
        });
    }

    /// The pair of `parameter` and its value, if it is bound.
    fn parameter_binding(self, parameter: Gc<'gc, Parameter<'gc>>) -> Option<Pair<'gc>> {
        let bindings = self.state.dynamic.get().bindings.pairs();
        let mut bindings = bindings.filter_map(|entry| entry.car().as_pair());
        bindings.find(|binding| binding.car() == parameter.into())
    }

    pub fn parameter_value(self, parameter: Gc<'gc, Parameter<'gc>>) -> GcValue<'gc> {
        self.parameter_binding(parameter)
            .map_or(parameter.outermost.get(), Pair::cdr)
    }

    /// Changes the innermost binding of `parameter`, for every continuation that shares it.
    pub fn set_parameter(self, parameter: Gc<'gc, Parameter<'gc>>, value: GcValue<'gc>) {
        match self.parameter_binding(parameter) {
            Some(binding) => binding.set_cdr(self, value),
            None => store!(self, parameter => Parameter.outermost = value),
        }
    }

    /// The name that errors give `parameter`.
    #[cold]
    pub fn parameter_name(self, parameter: Gc<'gc, Parameter<'gc>>) -> &'static str {
        [
            (self.state.current_input_port, "current-input-port"),
            (self.state.current_output_port, "current-output-port"),
            (self.state.current_error_port, "current-error-port"),
        ]
        .into_iter()
        .find(|&(current, _)| Gc::ptr_eq(current, parameter))
        .map_or("parameter", |(_, name)| name)
    }
}

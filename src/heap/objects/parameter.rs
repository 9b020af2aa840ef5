//! Parameter objects. The values that `parameterize` gives them are in the dynamic state.

use gc_arena::{Collect, Gc};

use crate::heap::{Context, DynamicState, GcValue, Pair, plain_objects};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Parameter<'gc> {
    pub initial: GcValue<'gc>,
    /// A procedure, or `#f`.
    pub converter: GcValue<'gc>,
}

plain_objects!(Parameter<'gc>: "parameter");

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

    pub fn parameter_value(self, parameter: Gc<'gc, Parameter<'gc>>) -> GcValue<'gc> {
        let bindings = self.state.dynamic.get().bindings.pairs();
        let mut bindings = bindings.filter_map(|entry| entry.car().as_pair());
        bindings
            .find(|binding| binding.car() == parameter.into())
            .map_or(parameter.initial, Pair::cdr)
    }
}

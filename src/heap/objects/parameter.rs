//! Parameter objects. The values that `parameterize` gives them are in the dynamic state.

use gc_arena::{Collect, Gc, Lock};
use hashbrown::HashSet;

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

    pub fn outermost(&self) -> GcValue<'gc> {
        self.outermost.get()
    }
}

impl<'gc> Context<'gc> {
    /// Binds `parameter` to `value` until the dynamic state is restored. The binding that this hides is left
    /// out, so the list is never longer than the number of parameters.
    #[inline]
    pub fn bind_parameter(self, parameter: Gc<'gc, Parameter<'gc>>, value: GcValue<'gc>) {
        let dynamic = self.state.dynamic.get();
        let is_hidden = |entry: &Pair<'gc>| {
            entry
                .car()
                .as_pair()
                .is_some_and(|old| old.car() == parameter.into())
        };
        let entries = dynamic.bindings.pairs();
        let others = entries
            .clone()
            .find(is_hidden)
            .map_or(dynamic.bindings, |hidden| {
                let before = entries.take_while(|entry| !is_hidden(entry));
                before.fold(hidden.cdr(), |rest, entry| self.cons(entry.car(), rest))
            });
        let bindings = self.cons(self.cons(parameter.into(), value), others);
        self.set_dynamic(DynamicState {
            bindings,
            ..dynamic
        });
    }

    /// Does the same for a list of `new` pairs of a parameter and its value, in linear time. A later one wins.
    pub fn bind_parameters(self, new: GcValue<'gc>) {
        let dynamic = self.state.dynamic.get();
        let all = Vec::from_iter(dynamic.bindings.pairs().chain(new.pairs()).map(Pair::car));
        let mut seen = HashSet::with_capacity(all.len());
        let is_first = |binding: &GcValue<'gc>| {
            seen.insert(binding.as_pair().map(|pair| pair.car().identity()))
        };
        let shown = all.into_iter().rev().filter(is_first);
        let bindings = shown.fold(GcValue::NULL, |rest, binding| self.cons(binding, rest));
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

//! Objects that carry control: continuations, multiple values, promises and parameters.

use gc_arena::{Collect, Gc, Lock};

use crate::bytecode::Pc;
use crate::heap::{Code, Context, GcValue, Object, Pair, Row, RowHead, plain_objects};

/// What `dynamic-wind`, handlers and `parameterize` have established, as lists that the prelude
/// keeps, innermost first.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct DynamicState<'gc> {
    pub winds: GcValue<'gc>,
    pub handlers: GcValue<'gc>,
    /// Pairs of a parameter and its value.
    pub bindings: GcValue<'gc>,
}

impl DynamicState<'_> {
    pub const EMPTY: Self = Self {
        winds: GcValue::NULL,
        handlers: GcValue::NULL,
        bindings: GcValue::NULL,
    };
}

/// A call that waits for a result, moved from the stack to the heap with its live registers. It
/// never changes, so any number of continuations can share it.
pub(crate) type SavedFrame<'gc> = Row<'gc, FrameHead<'gc>>;

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct FrameHead<'gc> {
    pub code: Gc<'gc, Code<'gc>>,
    pub caller: Option<SavedFrame<'gc>>,
    #[collect(require_static)]
    pub pc: Pc,
    /// How many frames the chain has, with this one.
    pub depth: u32,
}

impl<'gc> RowHead<'gc> for FrameHead<'gc> {
    const KIND: &'static str = "call-frame";

    fn label(&self) -> Option<String> {
        self.code.label()
    }
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Continuation<'gc> {
    pub frames: Option<SavedFrame<'gc>>,
    pub dynamic: DynamicState<'gc>,
    pub barrier: Barrier,
}

/// Identifies one call from a host function into Scheme, which continuations cannot cross.
#[derive(Clone, Copy, Default, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) struct Barrier(pub u64);

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct Several;

/// Any number of values but one.
pub(crate) type Values<'gc> = Row<'gc, Several>;

impl RowHead<'_> for Several {
    const KIND: &'static str = "values";
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum PromiseState<'gc> {
    Done(GcValue<'gc>),
    /// A thunk that gives the value.
    Delayed(GcValue<'gc>),
    /// A thunk that gives another promise.
    Chained(GcValue<'gc>),
    /// Another promise has taken over this one's work.
    Forwarded(Gc<'gc, Promise<'gc>>),
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Promise<'gc> {
    pub state: Lock<PromiseState<'gc>>,
    /// An argument of lazy code, which programs never see.
    pub is_argument: bool,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Parameter<'gc> {
    pub initial: GcValue<'gc>,
    /// A procedure, or `#f`.
    pub converter: GcValue<'gc>,
}

plain_objects! {
    Continuation<'gc>: "continuation",
    Promise<'gc>: "promise",
    Parameter<'gc>: "parameter",
    Lock<DynamicState<'gc>>: "dynamic-state",
}

impl<'gc> GcValue<'gc> {
    pub fn as_argument_promise(self) -> Option<Gc<'gc, Promise<'gc>>> {
        self.unpack::<Gc<Promise>>()
            .filter(|promise| promise.is_argument)
    }

    /// Whether it is a procedure that lazy code must give evaluated arguments.
    pub fn is_strict(self) -> bool {
        self.as_closure().map_or(self.is_procedure(), |closure| {
            closure.code().unit.is_builtin
        })
    }
}

impl<'gc> Context<'gc> {
    pub fn values(self, values: &[GcValue<'gc>]) -> GcValue<'gc> {
        match values {
            [only] => *only,
            _ => Values::from_slice(self, Several, values).into(),
        }
    }

    /// Gives `parameter` a value until the bindings are restored. Its earlier binding is left out, so
    /// that the list is no longer than the number of parameters.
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

    pub fn set_dynamic(self, dynamic: DynamicState<'gc>) {
        self.state.dynamic.set(self.mutation, dynamic);
    }

    pub fn parameter_value(self, parameter: Gc<'gc, Parameter<'gc>>) -> GcValue<'gc> {
        let bindings = self.state.dynamic.get().bindings.pairs();
        let mut bindings = bindings.filter_map(|entry| entry.car().as_pair());
        bindings
            .find(|binding| binding.car() == parameter.into())
            .map_or(parameter.initial, Pair::cdr)
    }
}

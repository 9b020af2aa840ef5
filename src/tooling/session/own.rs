//! The objects that come with Eva. A file names them, and a later release supplies its own.

use gc_arena::Gc;
use hashbrown::HashMap;

use crate::heap::{Context, Environment, Export, GcValue, Global, Parameter, View};

/// What the registry puts before the name of one of Eva's libraries.
pub(super) const BUILT_IN: &str = "built-in ";

/// The records of Eva's libraries whose fields a program can change.
const CHANGING_RECORDS: [&str; 1] = ["default-random-source"];

/// Lists the parameters for the current ports, each with the word for its standard port.
pub(super) fn current_ports(cx: Context<'_>) -> [(&'static str, Gc<'_, Parameter<'_>>); 3] {
    [
        ("input", cx.state.current_input_port),
        ("output", cx.state.current_output_port),
        ("error", cx.state.current_error_port),
    ]
}

/// Lists the name and the environment of each loaded library of Eva's that has definitions.
pub(super) fn libraries(cx: Context<'_>) -> Vec<(String, Gc<'_, Environment<'_>>)> {
    let registry = cx.state.registry.borrow();
    let libraries = registry.libraries.iter().filter_map(|(key, exports)| {
        let name = key.strip_prefix(BUILT_IN)?;
        let environment = exports.iter().find_map(|&(_, export)| match export {
            Export::Global(global) => global.owner(),
            Export::System(_) => None,
        });
        Some((name.to_owned(), environment?))
    });
    let mut libraries: Vec<_> = libraries.collect();
    libraries.sort_by(|one, other| one.0.cmp(&other.0));
    libraries
}

/// What one runtime has loaded of Eva's own.
#[derive(Default)]
pub(super) struct Own<'gc> {
    /// The name of each library, by its environment.
    pub libraries: HashMap<GcValue<'gc>, String>,
    /// The global that holds each value.
    pub holders: HashMap<GcValue<'gc>, Gc<'gc, Global<'gc>>>,
    /// The globals that may have been assigned since their libraries were loaded.
    pub assigned: Vec<Gc<'gc, Global<'gc>>>,
    pub changing_records: Vec<GcValue<'gc>>,
}

impl<'gc> Own<'gc> {
    pub fn of(cx: Context<'gc>) -> Self {
        let mut own = Self::default();
        own.add(cx, &cx.state.system);
        for (name, environment) in libraries(cx) {
            own.add(cx, &environment);
            own.libraries.insert(environment.into(), name);
        }
        own
    }

    fn add(&mut self, cx: Context<'gc>, environment: &Environment<'gc>) {
        for global in environment.globals(cx) {
            let value = global.value();
            if !Gc::ptr_eq(Global::original(global), global) || !global.name.is_interned(cx) {
                continue;
            }
            if global.is_assigned() {
                self.assigned.push(global);
            } else if value.address().is_some()
                && !matches!(value.view(), View::Symbol(_) | View::Number(_))
            {
                self.holders.entry(value).or_insert(global);
                if CHANGING_RECORDS.contains(&global.name.name()) {
                    self.changing_records.push(value);
                }
            }
        }
    }
}

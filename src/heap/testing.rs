//! A bare heap for unit tests.

use std::io;

use super::{Catalog, Context, Meter, Settings, StandardPorts, State};
use crate::port::{Content, Port};

static NOTHING: Catalog = Catalog {
    make: |_, _| None,
    top_level_key: |_, _| None,
    system_key: |_| None,
    is_macro: |_| false,
    libraries: &[],
};

/// Runs `test` in a new heap that has no builtins.
pub(crate) fn with_context(heap_limit: usize, test: impl for<'gc> FnOnce(Context<'gc>)) {
    let ports = StandardPorts {
        input: Port::host_input(Box::new(io::empty())),
        output: Port::memory_output(Content::Text),
        error: Port::memory_output(Content::Text),
    };
    type Root = gc_arena::Rootable![State<'_>];
    let arena = gc_arena::Arena::<Root>::new(|mutation| {
        State::new(
            mutation,
            Meter::new(heap_limit),
            Settings::default(),
            ports,
            &NOTHING,
        )
    });
    arena.mutate(|mutation, state| test(Context { mutation, state }));
}

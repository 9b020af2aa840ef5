//! The checks of `tests/properties`, compiled once for all of the targets.

#[cfg(feature = "mimalloc")]
mod allocator;
#[path = "../../tests/properties/api/mod.rs"]
pub mod api;
#[path = "../../tests/properties/builtins/mod.rs"]
pub mod builtins;
#[path = "../../tests/common/calls.rs"]
mod calls;
#[path = "../../tests/properties/choices.rs"]
mod choices;
#[path = "../../tests/properties/differential/mod.rs"]
pub mod differential;
#[path = "../../tests/properties/entry.rs"]
mod entry;
#[path = "../../tests/properties/eval.rs"]
pub mod eval;
#[path = "../../tests/properties/forms.rs"]
pub mod forms;
#[path = "../../tests/properties/heap/mod.rs"]
pub mod heap;
#[path = "../../tests/properties/native/mod.rs"]
pub mod native;
#[path = "../../tests/properties/read.rs"]
pub mod read;
#[path = "../../tests/properties/sandbox.rs"]
mod sandbox;
#[path = "../../tests/properties/saving.rs"]
mod saving;
#[path = "../../tests/properties/session.rs"]
pub mod session;
#[path = "../../tests/properties/showing.rs"]
mod showing;
#[path = "../../tests/properties/tiers.rs"]
mod tiers;
#[path = "../../tests/properties/tools.rs"]
mod tools;

#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: allocator::Poisoning = allocator::Poisoning;

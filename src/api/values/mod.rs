//! Scheme values in the host's hands: handles, conversions, data, host objects and globals.
//!
//! These files build and read objects in the heap. They use `scripts` only to allocate within the
//! runtime's limits, and they run no Scheme code.

pub(super) mod convert;
pub(super) mod datum;
mod globals;
pub(super) mod handle;
pub(super) mod object;
#[cfg(feature = "serde")]
pub(super) mod serde;

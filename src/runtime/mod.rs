//! What comes with Eva.

pub(crate) mod catalog;
pub(crate) mod prelude;

//! Arithmetic, equality and hashing of values, which the VM and the builtins share.
//!
//! Nothing here calls Scheme code or recurses on the native stack, and comparing or hashing
//! circular data always ends.

pub(crate) mod arithmetic;
pub(crate) mod equality;
pub(crate) mod hashing;
mod lengthy;

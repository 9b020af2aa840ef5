//! Arithmetic, equality, hashing and work on whole strings, which the VM and the builtins share.
//!
//! Nothing here calls Scheme code or recurses on the native stack, and comparing or hashing
//! circular data always ends.

pub(crate) mod arithmetic;
mod bulk;
pub(crate) mod equality;
pub(crate) mod hashing;
pub(super) mod lengthy;
mod strings;

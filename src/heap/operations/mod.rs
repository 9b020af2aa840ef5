//! What the VM and the builtins share.

pub(crate) mod arithmetic;
pub(crate) mod equality;
pub(crate) mod hashing;
mod lengthy;

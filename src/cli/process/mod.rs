//! The command as a process of the operating system: its allocator, its memory and signals.
//!
//! These files use no other part of the command.

pub mod allocator;
pub mod interrupt;
pub mod memory;

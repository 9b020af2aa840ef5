//! The builtins of `(eva os)`: folders and files, with the meanings of SRFI 170, and other programs.

mod folders;
mod information;
mod programs;

use crate::heap::Builtin;

pub(super) const SECTIONS: [&[Builtin]; 3] =
    [folders::BUILTINS, information::BUILTINS, programs::BUILTINS];

//! The procedures on numbers (R7RS 6.2).
//!
//! Most handle fixnums and floats on the spot, and leave other numbers to the tower in
//! `crate::number`. The tower knows nothing of limits, so a builtin reserves the memory for a large
//! result first, and runs a slow operation through `Context::lengthy`, which can be interrupted.

mod arithmetic;
mod bits;
mod division;
mod functions;
mod operands;
mod parts;
mod predicates;
mod random;
pub(super) mod text;

use crate::heap::Builtin;

pub(super) static SECTIONS: [&[Builtin]; 8] = [
    arithmetic::BUILTINS,
    bits::BUILTINS,
    division::BUILTINS,
    functions::BUILTINS,
    parts::BUILTINS,
    predicates::BUILTINS,
    random::BUILTINS,
    text::BUILTINS,
];

//! The procedures on numbers (R7RS 6.2).

mod arithmetic;
mod bits;
mod division;
mod functions;
mod operands;
mod parts;
mod predicates;
mod random;
mod text;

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

//! The procedures that are written in Rust, in a file for each section of R7RS.
//!
//! Each file declares its procedures with `builtins!` (see `declare`), and `all` lists the files. A
//! builtin runs inside the arena and never calls Scheme code: a procedure that must do so is
//! written in the prelude, or left to the VM. Nothing here may use `runtime`, `api` or `tooling`.

mod booleans;
mod bounds;
mod bytevectors;
mod character_classes;
mod characters;
mod checks;
#[cfg(any(feature = "dates", feature = "os"))]
mod clocks;
mod control;
mod cxr;
#[cfg(feature = "dates")]
mod dates;
pub(crate) mod debugging;
pub(crate) mod declare;
mod equivalence;
mod evaluation;
mod exceptions;
mod files;
mod input;
#[cfg(feature = "json")]
mod json;
mod layout;
mod macros;
mod matching;
mod memory;
mod numbers;
#[cfg(feature = "os")]
mod os;
mod output;
mod pairs;
mod ports;
mod promises;
mod records;
#[cfg(feature = "regexp")]
mod regexp;
mod renaming;
mod string_comparison;
mod strings;
mod symbols;
mod system;
mod tables;
mod vectors;

pub(crate) use ports::{flush_standard_output, stream_fault};

use crate::heap::Builtin;

/// Lists the builtins of this folder. The catalog adds those of `runtime`.
pub(crate) fn all() -> impl Iterator<Item = &'static Builtin> {
    let sections = [
        booleans::BUILTINS,
        bytevectors::BUILTINS,
        character_classes::BUILTINS,
        characters::BUILTINS,
        checks::BUILTINS,
        #[cfg(any(feature = "dates", feature = "os"))]
        clocks::BUILTINS,
        control::BUILTINS,
        cxr::BUILTINS,
        #[cfg(feature = "dates")]
        dates::BUILTINS,
        debugging::BUILTINS,
        equivalence::BUILTINS,
        evaluation::BUILTINS,
        exceptions::BUILTINS,
        files::BUILTINS,
        input::BUILTINS,
        #[cfg(feature = "json")]
        json::BUILTINS,
        layout::BUILTINS,
        macros::BUILTINS,
        matching::BUILTINS,
        memory::BUILTINS,
        output::BUILTINS,
        pairs::BUILTINS,
        ports::BUILTINS,
        promises::BUILTINS,
        records::BUILTINS,
        #[cfg(feature = "regexp")]
        regexp::BUILTINS,
        renaming::BUILTINS,
        string_comparison::BUILTINS,
        strings::BUILTINS,
        symbols::BUILTINS,
        system::BUILTINS,
        tables::BUILTINS,
        vectors::BUILTINS,
    ];
    let sections = sections.into_iter().chain(numbers::SECTIONS);
    #[cfg(feature = "os")]
    let sections = sections.chain(os::SECTIONS);
    sections.flatten()
}

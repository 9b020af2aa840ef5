//! The procedures that are written in Rust, in a file for each section of R7RS.

mod booleans;
mod bounds;
mod bytevectors;
mod characters;
mod checks;
mod cxr;
mod declare;
mod equivalence;
mod number_arithmetic;
mod number_bits;
mod number_division;
mod number_functions;
mod number_operands;
mod number_parts;
mod number_predicates;
mod number_text;
mod pairs;
mod string_comparison;
mod strings;
mod symbols;
mod tables;
mod vectors;

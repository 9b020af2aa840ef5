//! The procedures that are written in Rust, in a file for each section of R7RS.

mod declare;
mod pairs;

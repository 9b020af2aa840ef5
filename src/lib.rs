//! Eva.
mod builtins;
mod bytecode;
mod heap;
mod number;
mod port;
mod printer;
mod reader;

//! Eva is an interpreter of R7RS Scheme with first-class macros, on a collected heap.
//!
//! ```
//! let mut eva = eva::Runtime::new();
//! let value = eva.run("(map and '(1 #f) '(2 3))")?;
//! assert_eq!(eva.write(&value)?, "(2 #f)");
//! # Ok::<(), eva::Error>(())
//! ```

mod builtins;
mod bytecode;
mod compiler;
mod deep;
mod expander;
mod heap;
mod number;
mod port;
mod printer;
mod reader;
mod runtime;
mod vm;

pub use runtime::*;

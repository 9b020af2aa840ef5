//! Eva is an interpreter of R7RS Scheme with first-class macros, on a collected heap.
//!
//! ```
//! let mut eva = eva::Runtime::new();
//! eva.define_procedure("greet", |name: String| format!("Hello, {name}"))?;
//! let greetings: Vec<String> = eva.eval(r#"(map greet '("Ada" "Grace"))"#)?;
//! assert_eq!(greetings, ["Hello, Ada", "Hello, Grace"]);
//! # Ok::<(), eva::Error>(())
//! ```

mod api;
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
pub mod tooling;
mod vm;

pub use api::*;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;

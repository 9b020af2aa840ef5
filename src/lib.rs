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
mod checking;
mod compiler;
mod debug;
mod deep;
mod expander;
mod heap;
#[cfg(machine_code)]
mod native;
mod number;
mod port;
mod printer;
mod reader;
mod runtime;
mod threads;
pub mod tooling;
mod vm;

#[doc(hidden)]
pub use api::Piece;
#[cfg(feature = "serde")]
pub use api::Serde;
pub use api::{
    BoxError, Buffering, Builder, Datum, Dialect, Error, ErrorKind, FromScheme, HeapStatistics,
    HostFunction, HostType, Interrupter, IntoScheme, Location, Object, Progress, Rest, Resumer,
    Runtime, Script, Slot, Suspension, TraceEntry, Value, suspend,
};
pub use heap::{KeepScopes, Note, Setting};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;

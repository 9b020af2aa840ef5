//! Some inputs run a second time with all code translated at once, and must then do just the same.

use std::env;
use std::hash::{DefaultHasher, Hasher};
use std::sync::LazyLock;

use eva::{Builder, Error, Runtime};

use crate::showing::show;

/// One input in this many runs again as machine code, which takes many times as long.
pub const NATIVE_PERIOD: u64 = 128;

#[derive(Clone, Copy)]
pub enum Tier {
    Interpreter,
    Native,
}

impl Tier {
    pub fn select(self, builder: Builder) -> Builder {
        match self {
            Self::Interpreter => builder,
            Self::Native => {
                show(|| "; Again, with EVA_JIT=at-once.".into());
                builder.jit_at_once()
            }
        }
    }
}

/// Whether `input` is to run on both tiers. `EVA_JIT` decides for every input, if it is set. Otherwise a
/// hash picks one in `period`: if a byte did, the fuzzer would fill its corpus with these slow inputs.
pub fn wants_both(input: &[u8], period: u64) -> bool {
    static FORCED: LazyLock<Option<bool>> =
        LazyLock::new(|| env::var_os("EVA_JIT").map(|value| value == "at-once"));
    FORCED.unwrap_or_else(|| {
        let mut hasher = DefaultHasher::new();
        hasher.write(input);
        hasher.finish().is_multiple_of(period)
    })
}

/// What must be the same on both tiers after an evaluation, besides its value or its message.
pub fn footprint(eva: &Runtime, error: Option<&Error>) -> String {
    let places = error.map(|error| format!(" {:?} {:?}", error.location(), error.trace()));
    format!("{} steps{}", eva.steps(), places.unwrap_or_default())
}

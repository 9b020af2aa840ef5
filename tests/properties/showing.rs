//! Shows what an input's choices stand for, if `EVA_FUZZ_SHOW` is set.

use std::env;
use std::sync::LazyLock;

/// A check shows each thing before it does it, so that a finding can be read even if it ends the process.
pub fn show(text: impl FnOnce() -> String) {
    static IS_WANTED: LazyLock<bool> = LazyLock::new(|| env::var_os("EVA_FUZZ_SHOW").is_some());
    if *IS_WANTED {
        println!("{}", text());
    }
}

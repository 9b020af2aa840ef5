//! Any text gives values or errors, the same ones whenever the collector runs, and the runtime works
//! afterwards. The first byte chooses the modes, and the rest is the text.

use eva::{Builder, Dialect};

use crate::sandbox::{self, check_error, check_still_works, is_limit};
use crate::tools;

const MAX_FORMS: usize = 60;
/// With these in the high six bits of the modes, the text goes to the tools of a REPL.
const INSPECTING: u8 = 56;
const DEBUGGING: u8 = 57;

/// Parts of the names whose results depend on time, chance, addresses or the collector.
const UNREPEATABLE: &[&str] = &[
    "random",
    "runtime",
    "jiffy",
    "current-second",
    "weak-box",
    "gc-stats",
    "census",
    "retainers",
    "hash",
    "write-dot",
    // Its number also counts the syntax trees that have been made, including those made again.
    "gensym",
];

pub fn check(data: &[u8]) {
    let Some((&modes, text)) = data.split_first() else {
        return;
    };
    let builder = || {
        sandbox::builder()
            .dialect(if modes & 1 == 0 {
                Dialect::Eva
            } else {
                Dialect::Scheme
            })
            .lazy(modes >> 2 & 7 == 5)
            .unhygienic(modes >> 2 & 7 == 6)
            .fold_case(modes >> 2 & 7 == 7)
    };
    match modes >> 2 {
        INSPECTING => return tools::inspect(builder(), text),
        DEBUGGING => return tools::debug(builder(), text),
        _ => {}
    }
    let plain = transcript(builder(), text);
    if modes & 2 != 0 && modes >> 5 < 4 {
        let stressed = transcript(builder().gc_stress_steps(1 << (modes >> 5)), text);
        let words = String::from_utf8_lossy(text).to_lowercase();
        if !UNREPEATABLE.iter().any(|name| words.contains(name)) {
            for (plain, stressed) in plain.iter().zip(&stressed) {
                assert_eq!(plain, stressed, "the collector changes a result");
            }
        }
    }
}

/// The value or the error of each form, up to the first that reaches a limit.
fn transcript(builder: Builder, text: &[u8]) -> Vec<String> {
    let mut eva = builder.build();
    let mut results = Vec::new();
    match eva.open_bytes("text", text.to_vec()) {
        Ok(mut script) => {
            while results.len() < MAX_FORMS
                && let Some(outcome) = eva.run_next(&mut script)
            {
                match outcome
                    .and_then(|value| eva.write(&value))
                    .inspect_err(check_error)
                {
                    Err(error) if is_limit(&error) => break,
                    result => results.push(result.unwrap_or_else(|error| error.to_string())),
                }
            }
        }
        Err(error) => check_error(&error),
    }
    check_still_works(&mut eva, text);
    results
}

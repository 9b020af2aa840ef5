//! Any text gives values or errors, the same ones whenever the collector runs and on either tier, and
//! the runtime works afterwards. The first byte chooses the modes, and the rest is the text.

use eva::{Builder, Dialect};

use crate::entry::Entry;
use crate::sandbox::{self, check_error, check_still_works};
use crate::tiers::{self, Tier};
use crate::tools;

const MAX_FORMS: usize = 60;
/// With these in the high six bits of the modes, the text goes to the tools of a REPL.
const INSPECTING: u8 = 56;
const DEBUGGING: u8 = 57;
const PROFILING: u8 = 58;
/// With this there, the expander has steps and room enough to give up on a macro that has no end.
const PATIENT: u8 = 59;
const PATIENT_STEPS: u64 = 2_000_000;
const PATIENT_HEAP: usize = 64 << 20;

/// Parts of the names whose results depend on time, chance, addresses or the collector.
const UNREPEATABLE: &[&str] = &[
    "random",
    "runtime",
    "jiffy",
    "current-second",
    "milliseconds",
    "real-time",
    "clock",
    "weak-box",
    "gc-stats",
    "census",
    "retainers",
    "hash",
    "write-dot",
    "ephemeron",
    "collect-garbage",
];

pub fn check(data: &[u8]) {
    let Some((&modes, text)) = data.split_first() else {
        return;
    };
    let builder = || {
        let builder = match modes >> 2 {
            PATIENT => sandbox::builder()
                .max_steps(PATIENT_STEPS)
                .max_heap(PATIENT_HEAP),
            _ => sandbox::builder(),
        };
        builder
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
        PROFILING => return tools::profile(builder(), text),
        _ => {}
    }
    let plain = transcript(builder(), text);
    let is_repeatable = || {
        let words = String::from_utf8_lossy(text).to_lowercase();
        !UNREPEATABLE.iter().any(|name| words.contains(name))
    };
    if modes & 2 != 0 && modes >> 5 < 4 {
        let stressed = transcript(builder().gc_stress_steps(1 << (modes >> 5)), text);
        for (plain, stressed) in plain.iter().zip(&stressed).filter(|_| is_repeatable()) {
            assert_eq!(plain.text, stressed.text, "the collector changes a result");
        }
    }
    if tiers::wants_both(data, tiers::NATIVE_PERIOD) {
        let native = transcript(Tier::Native.select(builder()), text);
        for (plain, native) in plain.iter().zip(&native).filter(|_| is_repeatable()) {
            assert_eq!(plain, native, "machine code changes a result");
        }
    }
}

/// The entries of the forms, up to the first that reaches a limit.
fn transcript(builder: Builder, text: &[u8]) -> Vec<Entry> {
    let mut eva = builder.build();
    // While a host can interrupt, huge numbers are worked on by another thread.
    let _interrupter = eva.interrupter();
    let mut entries = Vec::new();
    match eva.open_bytes("text", text.to_vec()) {
        Ok(mut script) => {
            while entries.len() < MAX_FORMS
                && let Some(outcome) = eva.run_next(&mut script)
                && let Some(entry) = Entry::of(&mut eva, outcome)
            {
                let is_limit = entry.is_limit;
                entries.push(entry);
                if is_limit {
                    break;
                }
            }
        }
        Err(error) => check_error(&error),
    }
    check_still_works(&mut eva, text);
    entries
}

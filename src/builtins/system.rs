//! The command line, the environment and the clock (R7RS 6.14).

use std::env;
use std::ffi::OsStr;
use std::sync::LazyLock;
use std::time::{Instant, UNIX_EPOCH};

use gc_arena::Gc;

use super::declare::builtins;
use crate::heap::{Context, GcValue, Outcome, Setting, Text, Throw};

/// A jiffy is a microsecond, so that a count of jiffies stays a fixnum for four years.
const JIFFIES_PER_SECOND: i32 = 1_000_000;
/// How far atomic time has been ahead of UTC since 2017.
const LEAP_SECONDS: f64 = 37.0;

/// When the clock was first read.
static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

builtins! {
    /// Returns a list of the program's name and its arguments.
    "command-line"(cx) { cx.list(cx.settings().command_line.iter().map(|word| cx.string(word))) }

    /// Returns the value of the environment variable `name`, or `#f`.
    "get-environment-variable"(cx, name: Gc<Text>) {
        require_access(cx.settings().access.environment_variables, Setting::AllowEnvironment)?;
        cx.reserve(name.characters().bytes())?;
        env::var_os(name.to_string()).map(|value| os_string(cx, &value))
    }

    /// Returns an association list of the environment variables and their values.
    "get-environment-variables"(cx) {
        require_access(cx.settings().access.environment_variables, Setting::AllowEnvironment)?;
        let entries = env::vars_os()
            .map(|(name, value)| cx.cons(os_string(cx, &name), os_string(cx, &value)));
        cx.list(entries.collect::<Vec<_>>())
    }

    /// Returns the seconds of atomic time since the start of 1970.
    "current-second"(_) { UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64() + LEAP_SECONDS }

    /// Returns the jiffies since some moment in this run, by a clock that never goes back.
    "current-jiffy"(cx) { cx.integer(EPOCH.elapsed().as_micros() as i64) }

    /// Returns the number of jiffies in a second.
    "jiffies-per-second"(_) { JIFFIES_PER_SECOND }

    /// Returns the seconds since some moment in this run, as an inexact number.
    "runtime"(_) { EPOCH.elapsed().as_secs_f64() }

    /// Returns the whole milliseconds since the start of 1970, not counting leap seconds.
    "current-milliseconds"(cx) { cx.integer(UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as i64) }
}

/// Fails unless `is_granted`, which is the value of `setting`.
pub(super) fn require_access<'gc>(is_granted: bool, setting: Setting) -> Outcome<'gc, ()> {
    match is_granted {
        true => Ok(()),
        false => Err(Throw::other("not available in the sandbox", &[]).due_to(setting)),
    }
}

fn os_string<'gc>(cx: Context<'gc>, text: &OsStr) -> GcValue<'gc> {
    cx.string(&text.to_string_lossy())
}

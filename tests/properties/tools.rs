//! What a REPL or an editor does with a text gives results or errors too.

use std::cell::Cell;
use std::io;
use std::ops::ControlFlow;

use eva::tooling::{self, Profiler, Resume};
use eva::{Builder, Error, Runtime};

use crate::sandbox::{check_error, check_still_works, is_limit};

const MAX_FORMS: usize = 20;
const MAX_PAUSES: usize = 30;

/// Checks the text without running it, and then shows each form's value in every way that there is.
pub fn inspect(builder: Builder, text: &[u8]) {
    let mut eva = builder.build();
    _ = inspect_forms(&mut eva, text).inspect_err(check_error);
    check_still_works(&mut eva, text);
}

fn inspect_forms(eva: &mut Runtime, text: &[u8]) -> Result<(), Error> {
    let mut script = eva.open_bytes("text", text.to_vec())?;
    tooling::check(eva, &[&script])?
        .iter()
        .for_each(check_error);
    for _ in 0..MAX_FORMS {
        let value = match eva.run_next(&mut script) {
            Some(Ok(value)) => value,
            Some(Err(error)) if is_limit(&error) => return Err(error),
            Some(Err(_)) => continue,
            None => break,
        };
        let expansion = tooling::expand(eva, &value).and_then(|form| eva.pretty(&form, 20));
        let shown = [expansion, eva.preview(&value, 20), eva.disassemble(&value)];
        shown
            .iter()
            .filter_map(|it| it.as_ref().err())
            .for_each(check_error);
    }
    tooling::write_session(eva, "text", &mut io::sink(), |_| ControlFlow::Continue(())).map(drop)
}

/// Steps on from a breakpoint, looking at the calls in progress, and runs the rest of the text freely.
pub fn debug(builder: Builder, text: &[u8]) {
    let (mut eva, pauses) = (builder.build(), Cell::new(0));
    tooling::attach_debugger(&mut eva, move |eva, pause| {
        let count = pauses.replace(pauses.get() + 1);
        if count >= MAX_PAUSES {
            return Resume::Continue;
        }
        for frame in pause.backtrace(eva).frames {
            match frame.call.procedure {
                Some(name) if count % 2 == 0 => tooling::set_break(eva, &name),
                name => tooling::clear_break(eva, name.as_deref()),
            };
            assert!(frame.call.location.is_none_or(|place| place.line >= 1));
        }
        [Resume::Step, Resume::Step, Resume::Next(0)][count % 3]
    });
    let finish = [tooling::debug, tooling::trace, Runtime::finish][text.len() % 3];
    let script = eva.open_bytes("text", [b"(breakpoint) ", text].concat());
    _ = (script.and_then(|mut script| finish(&mut eva, &mut script))).inspect_err(check_error);
    tooling::end_stepping(&mut eva);
    check_still_works(&mut eva, text);
}

/// Runs the text under the profiler, and lays out both of its reports.
pub fn profile(builder: Builder, text: &[u8]) {
    let mut eva = builder.build();
    let profiler = Profiler::start(&mut eva).unwrap();
    let script = eva.open_bytes("text", text.to_vec());
    _ = (script.and_then(|mut script| eva.finish(&mut script))).inspect_err(check_error);
    let profile = profiler.finish(&mut eva);
    let is_raw = |character: char| character.is_control() && character != '\n';
    assert!(!profile.to_string().contains(is_raw), "{profile:?}");
    for line in profile.folded().lines() {
        let (stack, count) = line.split_once(' ').expect("a stack has a count");
        assert!(
            !stack.contains(is_raw) && count.parse::<u64>().is_ok(),
            "{line:?}"
        );
    }
    check_still_works(&mut eva, text);
}

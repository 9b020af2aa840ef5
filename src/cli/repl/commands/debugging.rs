//! The commands of the debugger, and those that start it.

use eva::tooling::{self, Resume};

use super::{Fault, Flow, Outcome, Request};
use crate::cli::repl::stop::{self, Stop};

impl<'a> Request<'a> {
    fn stop(&self) -> Outcome<Stop<'a>> {
        self.scope.stop.ok_or_else(|| {
            let reason = "no evaluation is stopped\nhelp: (breakpoint), ,break and ,debug stop one";
            Fault::Refusal(reason.into())
        })
    }
}

pub(super) fn trace(mut request: Request<'_>) -> Outcome {
    let mut script = request.open(request.operands)?;
    let value = tooling::trace(request.runtime, &mut script)?;
    request.show_results(&value)
}

pub(super) fn debug(mut request: Request<'_>) -> Outcome {
    let mut script = request.open(request.operands)?;
    let value = tooling::debug(request.runtime, &mut script)?;
    request.show_results(&value)
}

pub(super) fn set_break(request: Request<'_>) -> Outcome {
    let name = request.operands;
    match tooling::set_break(request.runtime, name) {
        true => Ok(Flow::Continue),
        false => Err(Fault::Refusal(format!(
            "no procedure that is written in Scheme is called {}",
            name.escape_debug()
        ))),
    }
}

pub(super) fn clear_break(request: Request<'_>) -> Outcome {
    let name = Some(request.operands).filter(|name| !name.is_empty());
    match (tooling::clear_break(request.runtime, name), name) {
        (false, Some(name)) => Err(Fault::Refusal(format!(
            "there is no break at {}",
            name.escape_debug()
        ))),
        _ => Ok(Flow::Continue),
    }
}

pub(super) fn backtrace(mut request: Request<'_>) -> Outcome {
    let text = match (request.scope.stop, request.last_error) {
        (Some(stop), _) => stop::listing(&stop.pause.backtrace(request.runtime), Some(stop.frame)),
        (None, Some(backtrace)) => stop::listing(backtrace, None),
        (None, None) => return Err(Fault::Refusal("there has been no error".into())),
    };
    request.tell(&text)
}

pub(super) fn locals(mut request: Request<'_>) -> Outcome {
    let Stop { pause, frame } = request.stop()?;
    let backtrace = pause.backtrace(request.runtime);
    let lines = backtrace.frames.get(frame).map(stop::variable_lines);
    match lines.filter(|lines| !lines.is_empty()) {
        Some(lines) => request.tell(&lines.join("\n")),
        None => request.tell("There are no local variables here."),
    }
}

pub(super) fn up(request: Request<'_>) -> Outcome {
    select(request, 1, "this is the outermost call that can be entered")
}

pub(super) fn down(request: Request<'_>) -> Outcome {
    select(request, -1, "this is the innermost call")
}

/// Moves `distance` frames outwards, or else gives the `refusal`.
fn select(request: Request<'_>, distance: isize, refusal: &str) -> Outcome {
    let Stop { pause, frame } = request.stop()?;
    let frames = pause.backtrace(request.runtime).frames;
    let index = frame.checked_add_signed(distance);
    let index = index.filter(|&index| index < frames.len());
    let index = index.ok_or_else(|| Fault::Refusal(refusal.into()))?;
    stop::show_frame(request.runtime, &format!("call {index}"), frames.get(index))?;
    Ok(Flow::Select(index))
}

/// Ends the nested REPL in the way that `choose` gives for the index of the selected frame.
pub(super) fn resume(request: Request<'_>, choose: fn(usize) -> Resume) -> Outcome {
    Ok(Flow::Resume(choose(request.stop()?.frame)))
}

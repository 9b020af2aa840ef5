//! The command that draws data.

use eva::{Runtime, tooling};

use super::files::{path, write};
use super::{Fault, Outcome, Request};

pub(super) fn graph(mut request: Request<'_>) -> Outcome {
    let operands = request.operands;
    let file_start = match operands.strip_suffix('"') {
        Some(rest) => rest.rfind('"'),
        None => operands.rfind(char::is_whitespace),
    };
    let (expression, file) = operands.split_at(file_start.unwrap_or(0));
    // If the file was left out, the last word was really the end of the expression, or the depth.
    if expression.is_empty()
        || Runtime::is_unfinished(expression)
        || file.trim().parse::<usize>().is_ok()
    {
        return Err(Fault::Usage);
    }
    let (expression, depth) = match expression.trim_end().rsplit_once(char::is_whitespace) {
        Some((rest, last)) if let Ok(depth) = last.parse() => (rest, Some(depth)),
        _ => (expression, None),
    };
    let path = path(file.trim_start())?;
    let value = request.evaluate(expression)?;
    let (text, cut_at) = tooling::diagram(request.runtime, &value, depth)?;
    if let (Some(reached), None) = (cut_at, depth) {
        request.say(&format!(
            "; cut at depth {reached}; ,graph EXPR DEPTH FILE draws more"
        ))?;
    }
    write(&path, &text, request)
}

//! Explaining why a value is alive.

use crate::api::{Error, Runtime, Value};
use crate::debug::survey;
use crate::printer::{self, Style};

/// How many lines are kept at each end of a long path.
const PATH_END: usize = 15;

/// Describes a shortest path from a root to `value`, in lines: the root, and then each object, or
/// each run of like objects. The middle of a long path is left out. There are no lines if only this
/// handle keeps the value alive, or if the value takes no room in the heap.
///
/// ```
/// let mut eva = eva::Runtime::new();
/// let last = eva.run("(define kept (list 1 2 3)) (cddr kept)")?;
/// let lines = eva::tooling::why_alive(&mut eva, last)?;
/// assert_eq!(lines, ["top-level", "environment", "global kept", "pair (3 times)"]);
/// # Ok::<(), eva::Error>(())
/// ```
pub fn why_alive(runtime: &mut Runtime, value: Value) -> Result<Vec<String>, Error> {
    let address = runtime.enter(|cx, _| cx.held(&value).map(|value| value.address()))?;
    drop(value);
    let Some(path) = runtime.path_to(address)? else {
        return Ok(Vec::new());
    };
    runtime.attempt(|cx, _| {
        let runs = || path.objects.chunk_by(PartialEq::eq);
        // The root is the first line.
        let count = 1 + runs().count();
        let is_long = count > 2 * PATH_END + 1;
        let middle = PATH_END..if is_long { count - PATH_END } else { 0 };
        let mut lines = vec![path.root.to_owned()];
        for (line, run) in (1..).zip(runs()) {
            if !middle.contains(&line) {
                let object = survey::describe(cx, &path.descriptions[run[0].index()]);
                let text = printer::to_string(cx, object, Style::Write)?;
                let text = text.trim_matches(['(', ')']);
                lines.push(match run.len() {
                    1 => text.to_owned(),
                    times => format!("{text} ({times} times)"),
                });
            } else if line == middle.start {
                lines.push(format!("({} more steps)", middle.len()));
            }
        }
        Ok(lines)
    })
}

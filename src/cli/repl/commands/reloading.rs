//! The commands for working on a program while it stays loaded.

use eva::Value;
use eva::tooling::{self, Library, without_controls};

use super::{Fault, Flow, Outcome, Request};
use crate::cli::output::console;

pub(super) fn reload(mut request: Request<'_>) -> Outcome {
    let mut has_reloaded = false;
    tooling::reload(request.runtime, |runtime, name| {
        has_reloaded = true;
        console::start_line(runtime)?;
        runtime.print(&format!("; loading {}\n", without_controls(name)))
    })?;
    match has_reloaded {
        true => Ok(Flow::Continue),
        false => request.say("; nothing has changed"),
    }
}

pub(super) fn enter(mut request: Request<'_>) -> Outcome {
    if request.operands.is_empty() {
        return Ok(Flow::Enter(None));
    }
    if !request.operands.starts_with('(') {
        return Err(Fault::Usage);
    }
    let port: Value = request.call("open-input-string", [request.operands])?;
    let name: Value = request.call("read", [&port])?;
    let library = Library::find(request.runtime, &name)?;
    let rest: Value = request.call("read-string", (request.operands.len(), &port))?;
    match request.runtime.convert::<String>(&rest) {
        Ok(expression) => {
            (request.scope.stop, request.scope.library) = (None, Some(library));
            let value = request.evaluate(&expression)?;
            request.show_results(&value)
        }
        Err(_) => Ok(Flow::Enter(Some(library))),
    }
}

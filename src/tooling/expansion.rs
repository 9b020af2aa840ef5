//! Showing what a form expands into.

use crate::api::{Error, Runtime, Value};
use crate::expander::listing;

/// Returns `form` with every use of a macro in it expanded, as the top level would expand it. The
/// special forms stay as they are written, and nothing is evaluated but the macros' transformers.
///
/// A variable that a hygienic macro has inserted gets a number, so that it stands apart from the
/// caller's names.
///
/// ```
/// let mut eva = eva::Runtime::new();
/// eva.run("(define-syntax twice (syntax-rules () ((_ e) (let ((x e)) (+ x x)))))")?;
/// let form = eva.run("'(twice x)")?;
/// let expansion = eva::tooling::expand(&mut eva, &form)?;
/// assert_eq!(eva.write(&expansion)?, "(let ((x.1 x)) (+ x.1 x.1))");
/// # Ok::<(), eva::Error>(())
/// ```
pub fn expand(runtime: &mut Runtime, form: &Value) -> Result<Value, Error> {
    list(runtime, form, false)
}

/// Like [`expand`], but expands only `form` itself, and only once.
pub fn expand_once(runtime: &mut Runtime, form: &Value) -> Result<Value, Error> {
    list(runtime, form, true)
}

fn list(runtime: &mut Runtime, form: &Value, is_one_step: bool) -> Result<Value, Error> {
    let job = runtime.attempt(|cx, _| {
        let job = listing::job(cx, cx.held(form)?, is_one_step)?;
        Ok(job.map(|job| cx.hold(job.into())))
    })?;
    match job {
        Some(job) => runtime.call_system("%run", (job,)),
        None => Ok(form.clone()),
    }
}

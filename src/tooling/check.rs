//! Finding the faults of a program without running it.

use crate::api::{Error, Runtime, Script};

/// Lists the syntax errors, the unbound names and the wrong counts of arguments in the program that
/// consists of `scripts`, which have not started and are left as they are.
///
/// The program is expanded in a sandbox, with the settings of `runtime`. Only its imports, its
/// definitions of procedures and macros, and what the transformers of those macros need are run. A
/// fault that is not certain is not listed. The check itself fails only if it is interrupted, or if a
/// script cannot be opened again.
///
/// ```
/// let mut eva = eva::Runtime::new();
/// let script = eva.open_text("circle.scm", "(define (area r) (* pi r r))")?;
/// let faults = eva::tooling::check(&mut eva, &[&script])?;
/// assert_eq!(faults[0].to_string(), "circle.scm:1:21: unbound variable: pi");
/// # Ok::<(), eva::Error>(())
/// ```
pub fn check(runtime: &mut Runtime, scripts: &[&Script]) -> Result<Vec<Error>, Error> {
    runtime.check(scripts)
}

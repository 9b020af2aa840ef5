//! The steps that matching a pattern takes, and the code for them.

use crate::expander::forms::derived::{form, hidden};
use crate::heap::{Context, GcValue};

/// Each step stands around the rest of the match.
pub(super) enum Step<'gc> {
    /// `(if test rest failure)`
    Test(GcValue<'gc>),
    /// `(let ((name init)) rest)`
    Bind(GcValue<'gc>, GcValue<'gc>),
    /// `(letrec ((name (lambda formals rest))) code)`, for code that loops or that can succeed in
    /// several ways.
    Join {
        name: GcValue<'gc>,
        formals: GcValue<'gc>,
        code: GcValue<'gc>,
    },
}

pub(super) fn bind<'gc>(
    cx: Context<'gc>,
    name: GcValue<'gc>,
    init: GcValue<'gc>,
    body: GcValue<'gc>,
) -> GcValue<'gc> {
    form(cx, "let", &[cx.list([cx.list([name, init])]), body])
}

/// This uses `letrec`, as the procedures of a `let` get names of last resort, and a lookup goes
/// through all of those that are around it.
fn bind_procedure<'gc>(
    cx: Context<'gc>,
    name: GcValue<'gc>,
    formals: GcValue<'gc>,
    body: GcValue<'gc>,
    code: GcValue<'gc>,
) -> GcValue<'gc> {
    let procedure = form(cx, "lambda", &[formals, body]);
    form(cx, "letrec", &[cx.list([cx.list([name, procedure])]), code])
}

/// Returns the code that takes `steps` and then evaluates `success`. Every test repeats `failure`,
/// which must be small.
pub(super) fn emit<'gc>(
    cx: Context<'gc>,
    steps: &[Step<'gc>],
    success: GcValue<'gc>,
    failure: GcValue<'gc>,
) -> GcValue<'gc> {
    steps.iter().rfold(success, |rest, step| match *step {
        Step::Test(test) => form(cx, "if", &[test, rest, failure]),
        Step::Bind(name, init) => bind(cx, name, init, rest),
        Step::Join {
            name,
            formals,
            code,
        } => bind_procedure(cx, name, formals, rest, code),
    })
}

/// Pieces of code that are tried in turn. Each has a name by which it calls the next.
#[derive(Default)]
pub(super) struct Attempts<'gc>(Vec<(GcValue<'gc>, GcValue<'gc>)>);

impl<'gc> Attempts<'gc> {
    /// Returns a name for the next attempt, and a call of it.
    pub fn next(cx: Context<'gc>) -> (GcValue<'gc>, GcValue<'gc>) {
        let name = hidden(cx, "match");
        (name, cx.list([name]))
    }

    pub fn push(&mut self, next: GcValue<'gc>, code: GcValue<'gc>) {
        self.0.push((next, code));
    }

    /// Returns the code for all of them, which evaluates `last` if each one fails.
    pub fn or_else(self, cx: Context<'gc>, last: GcValue<'gc>) -> GcValue<'gc> {
        self.0.into_iter().rfold(last, |rest, (next, code)| {
            bind_procedure(cx, next, GcValue::NULL, rest, code)
        })
    }
}

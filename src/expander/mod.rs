//! From data to the core tree.
//!
//! Expansion is a list of tasks, each of which fills one node and leaves tasks for its parts. So it
//! does not recurse, and it can stop between any two tasks: for the collector, or to have the VM
//! run a procedural macro.

mod body;
mod build;
mod expression;
mod forms;
pub(crate) mod library;
mod procedural;
mod resolve;
mod rules;
mod syntax;
mod top_level;

use gc_arena::Gc;

use crate::heap::syntax::{
    Assumption, Expression, Node, NodeId, Statement, Task, TopLevelForm, Work,
};
use crate::heap::{Context, EnvironmentKind, GcValue, Global, Outcome, Throw, Thrown};

pub(crate) use forms::{SPECIAL_FORMS, special_form};
pub(crate) use procedural::resume;
pub(crate) use rules::system_macro;
pub(crate) use top_level::{Rewritten, form_job, rewrite, start_form, start_procedure, start_use};

/// How deep forms may be nested, where each expansion of a macro counts as a level.
const MAX_DEPTH: u32 = 200_000;
/// What a task costs in steps.
const TASK_STEPS: usize = 8;

/// Why expansion has stopped.
pub(crate) enum Step<'gc> {
    /// The slice's fuel is used up.
    Paused,
    /// Apply the car of `request` to its cdr, and `resume` with the result. If `may_fail`, a
    /// failure is not yet an error.
    Transform {
        request: GcValue<'gc>,
        may_fail: bool,
    },
    /// The form is a `begin`, and each of these must run before the next is expanded.
    Forms(Vec<TopLevelForm<'gc>>),
    /// The tree is complete.
    Done,
}

struct Expander<'a, 'gc> {
    cx: Context<'gc>,
    work: &'a mut Work<'gc>,
}

/// Expands until there is a reason to stop.
pub(crate) fn advance<'gc>(cx: Context<'gc>, work: &mut Work<'gc>) -> Outcome<'gc, Step<'gc>> {
    let bytes_before = work.owned_bytes();
    let step = Expander { cx, work }.run();
    cx.charge(work.owned_bytes().saturating_sub(bytes_before));
    step
}

impl<'gc> Expander<'_, 'gc> {
    fn run(&mut self) -> Outcome<'gc, Step<'gc>> {
        while let Some(task) = self.work.tasks.pop() {
            self.cx.work(TASK_STEPS)?;
            if let Some(step) = self.attempt(task)? {
                return Ok(step);
            }
            if self.cx.state.meter.fuel.get() < 0 {
                return Ok(Step::Paused);
            }
        }
        self.borrow_all_if_open();
        Ok(Step::Done)
    }

    /// Does a task. Among the operands of an open call, an error becomes code that raises it.
    fn attempt(&mut self, task: Task<'gc>) -> Outcome<'gc, Option<Step<'gc>>> {
        let (syntax, node) = match &task {
            Task::TopLevel(syntax) => (*syntax, None),
            Task::Expression(syntax, hole) | Task::Deferred(syntax, hole) => {
                (*syntax, Some(hole.node))
            }
            Task::Body(scan) => (
                scan.unread.last().copied().unwrap_or(scan.outer),
                Some(scan.node),
            ),
        };
        if syntax.depth > MAX_DEPTH {
            return Err(too_deep().at(syntax.place));
        }
        let older_tasks = self.work.tasks.len();
        let outcome = match task {
            Task::TopLevel(syntax) => self.top_level(syntax),
            Task::Expression(syntax, hole) => self.expression(syntax, hole),
            Task::Deferred(syntax, hole) => self.deferred_call(syntax, hole).map(|()| None),
            Task::Body(scan) => self.scan_body(scan),
        };
        // A task leaves its parts in the order in which they are to be done.
        self.work.tasks[older_tasks..].reverse();
        let failure = match outcome {
            Ok(step) => return Ok(step),
            Err(throw) => throw.at(syntax.place).without_retry(),
        };
        let Some(node) = node else {
            return Err(failure);
        };
        let raise = self.failure(failure, syntax.defers_errors)?;
        self.work.tasks.truncate(older_tasks);
        self.fill(node, Expression::Body([Statement::run(raise)].into()));
        Ok(None)
    }

    /// A node that raises `error`, if that can wait.
    fn failure(&mut self, error: Throw<'gc>, defers_errors: bool) -> Outcome<'gc, NodeId> {
        match *error.0 {
            Thrown::Fault(fault) if defers_errors => {
                let place = fault.place;
                let condition = self.constant(fault.into_condition(self.cx).into());
                let expression = self.system_call("raise", &[condition]);
                Ok(self.work.tree.add_node(Node { expression, place }))
            }
            thrown => Err(Throw(Box::new(thrown))),
        }
    }

    fn is_builtin(&self) -> bool {
        self.work.environment.is_builtin()
    }

    /// Whether the rules of the `eva` dialect apply.
    fn is_eva(&self) -> bool {
        self.cx.settings().eva_dialect && self.work.environment.kind == EnvironmentKind::TopLevel
    }

    fn assume(&mut self, global: Gc<'gc, Global<'gc>>, assumption: Assumption<'gc>) {
        if !self.is_builtin() {
            self.work.assume(global, assumption);
        }
    }
}

fn too_deep<'gc>() -> Throw<'gc> {
    let message = format!(
        "code is nested, or macros expand, more than {MAX_DEPTH} levels deep; \
         does a macro expand without end?"
    );
    Throw::syntax(message, &[])
}

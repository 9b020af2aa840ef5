//! The expander, which turns Scheme data into the core tree of `heap::syntax`.
//!
//! An expansion is a stack of tasks. Each task fills one node of the tree, and pushes tasks for the
//! parts of its form. So nested expressions do not use the Rust stack, and expansion can stop
//! between any two tasks.
//!
//! The expander uses the heap, and the reader for included files and libraries. It never runs
//! Scheme code: to apply a procedural macro, it returns a `Step` that asks its caller to.
//!
//! Start reading at `top_level`, which begins a job, and then `expression`, `body` and `forms`.
//! `macro_values` has all that is about the macros which turn up only at run time.

mod body;
mod build;
mod call;
mod expression;
mod forms;
pub(crate) mod library;
pub(crate) mod listing;
mod macro_values;
mod noting;
mod procedural;
mod resolve;
mod rules;
mod syntax;
mod top_level;
mod variables;

use gc_arena::Gc;

use crate::heap::syntax::{
    Assumption, Change, Expression, Node, NodeId, Statement, Syntax, Task, TopLevelForm, Work,
};
use crate::heap::{Context, EnvironmentKind, GcValue, Global, Outcome, Throw, Thrown};

pub(crate) use forms::renaming::as_scope;
pub(crate) use forms::{SPECIAL_FORMS, apply_to_values, special_form};
pub(crate) use macro_values::scan::{scan_form, scan_source, scan_text};
pub(crate) use macro_values::written::{Position, each_symbol, named_variables};
pub(crate) use noting::final_meaning;
pub(crate) use procedural::resume;
pub(crate) use resolve::{Meaning, not_at_hand, same_binding};
pub(crate) use rules::system_macro;
pub(crate) use syntax::replace_symbols;
pub(crate) use top_level::{
    Rewritten, form_job, handed_job, jobs_of_begin, rewrite, source_job, start_form,
    start_procedure, start_use,
};
pub(crate) use variables::frame_call;

/// How deep forms may be nested, where each expansion of a macro counts as a level.
const MAX_DEPTH: u32 = 200_000;
/// How many steps each task counts for, towards the step limit and the slice's fuel.
const TASK_STEPS: usize = 8;

/// Why expansion has stopped.
pub(crate) enum Step<'gc> {
    /// The slice's fuel is used up.
    Paused,
    /// The caller must apply the car of `request` to its cdr, and call `resume` with the result. If
    /// `may_fail`, an error is not reported, and the macro's use is expanded at run time instead.
    Transform {
        request: GcValue<'gc>,
        may_fail: bool,
    },
    /// The form is a top-level `begin`. Each of these forms must run before the next is expanded.
    Forms(Vec<TopLevelForm<'gc>>),
    /// The tree is complete.
    Done,
}

struct Expander<'a, 'gc> {
    cx: Context<'gc>,
    work: &'a mut Work<'gc>,
}

/// Does the tasks of `work` until the tree is complete or the caller has something to do.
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
            self.work.tree.make_room(self.cx)?;
            let outcome = self.attempt_within_budget(task);
            let has_stopped =
                matches!(&outcome, Err(throw) if !matches!(*throw.0, Thrown::Fault(_)));
            if self.work.must_restart && !has_stopped {
                self.restart()?;
            } else if let Some(step) = outcome? {
                return Ok(step);
            }
            if self.cx.state.meter.fuel.get() < 0 {
                return Ok(Step::Paused);
            }
        }
        // The code may have turned out to assign a macro that it has already expanded.
        let mut assumptions = self.work.assumptions.values();
        if self.work.origin.is_some()
            && assumptions.any(|&(global, assumed)| {
                global.is_assigned()
                    && matches!(assumed, Assumption::Is(value) if value != GcValue::UNBOUND)
            })
        {
            return self.restart().map(|()| Step::Paused);
        }
        self.finish_borrowing();
        Ok(Step::Done)
    }

    /// Does one task. If its form is among the operands of an open call, a syntax error is not
    /// returned, but becomes code that raises the error.
    fn attempt(&mut self, task: Task<'gc>) -> Outcome<'gc, Option<Step<'gc>>> {
        let (syntax, node) = match &task {
            Task::TopLevel(syntax) => (*syntax, None),
            Task::Expression(syntax, hole) | Task::Deferred(syntax, hole) => {
                (*syntax, Some(hole.node))
            }
            Task::Defined(variable) => {
                variable.is_pending.set(false);
                return Ok(None);
            }
            Task::Body(scan) | Task::LocalMacro(scan, ..) => (
                scan.unread.last().copied().unwrap_or(scan.outer),
                Some(scan.node),
            ),
        };
        if syntax.depth > MAX_DEPTH {
            return self.stop_at_depth(task, syntax).map(|()| None);
        }
        let older_tasks = self.work.tasks.len();
        let hole = match task {
            Task::Expression(_, hole) => Some(hole),
            _ => None,
        };
        let outcome = match task {
            Task::TopLevel(syntax) => self.top_level(syntax),
            Task::Expression(syntax, hole) => self.expression(syntax, hole),
            Task::Deferred(syntax, hole) => self.deferred_call(syntax, hole).map(|()| None),
            Task::Body(scan) => self.scan_body(scan),
            Task::LocalMacro(scan, name, value, transformer) => self
                .define_local_macro(scan, name, value, transformer)
                .map(|()| None),
            Task::Defined(_) => Ok(None),
        };
        // The task pushed its parts in the order in which they must be done, but the stack pops the
        // last one first.
        self.work.tasks[older_tasks..].reverse();
        let failure = match outcome {
            Ok(step) => return Ok(step),
            Err(throw) if self.may_collect_for(&throw) => {
                // The task is half done, so the work begins again after the collection.
                self.work.has_collected = true;
                self.restart()?;
                if node.is_none() && self.work.origin.is_none() {
                    self.work.tasks.push(Task::TopLevel(syntax));
                }
                return Err(throw);
            }
            Err(throw)
                if let Some(hole) = hole
                    && let Some(later) = self.for_later_macro(&throw, syntax) =>
            {
                self.work.tasks.truncate(older_tasks);
                self.work.tasks.push(Task::Expression(later, hole));
                return Ok(None);
            }
            Err(throw) => throw.at(syntax.place).without_retry(),
        };
        let Some(node) = node else {
            return match *failure.0 {
                // A check goes on with the next form.
                Thrown::Fault(fault) if self.cx.is_checking() && !self.is_builtin() => {
                    let condition = fault.into_condition(self.cx);
                    self.cx.with_check(|check| check.faults.push(condition));
                    Ok(Some(Step::Forms(Vec::new())))
                }
                thrown => Err(Throw(Box::new(thrown))),
            };
        };
        let raise = self.unexpanded(failure, syntax)?;
        self.work.tasks.truncate(older_tasks);
        self.fill(node, Expression::Body([Statement::run(raise)].into()));
        Ok(None)
    }

    /// Whether a collection may mend `error`, and none has been tried for this work.
    fn may_collect_for(&self, error: &Throw<'gc>) -> bool {
        error.wants_descriptors() && !self.work.has_collected
    }

    /// Like `failure`, for the `error` of `syntax`.
    fn unexpanded(&mut self, error: Throw<'gc>, syntax: Syntax<'gc>) -> Outcome<'gc, NodeId> {
        self.note_unexpanded(syntax);
        let defers_errors = syntax.defers_errors || self.may_be_defined_later(syntax);
        self.failure(error.at(syntax.place).without_retry(), defers_errors)
    }

    /// Makes a node that raises `error` at run time if `defers_errors`, and otherwise fails with
    /// it. A check of a program defers every error, and so finds them all in the tree.
    fn failure(&mut self, error: Throw<'gc>, defers_errors: bool) -> Outcome<'gc, NodeId> {
        match *error.0 {
            Thrown::Fault(fault) if defers_errors || self.cx.is_checking() => {
                let place = fault.place;
                let condition = self.constant(fault.into_condition(self.cx).into());
                let expression = self.system_call("raise", &[condition]);
                Ok(self.work.tree.add_node(Node { expression, place }))
            }
            thrown => Err(Throw(Box::new(thrown))),
        }
    }

    /// Whether the code being expanded is Eva's own, from the prelude or a built-in library.
    fn is_builtin(&self) -> bool {
        self.work.environment.is_builtin()
    }

    /// Whether the code is at the top level, and not in an R7RS program or a library.
    fn is_top_level(&self) -> bool {
        self.work.environment.kind == EnvironmentKind::TopLevel
    }

    /// Whether the rules of the eva dialect apply.
    fn is_eva(&self) -> bool {
        self.cx.settings().eva_dialect && self.is_top_level()
    }

    /// What the source of this code has yet to do to `global`.
    fn change_of(&self, global: Gc<'gc, Global<'gc>>) -> Change {
        let changes = self
            .work
            .surroundings
            .changes
            .filter(|_| !global.is_retired());
        changes
            .map(|changes| changes.of(global.name))
            .unwrap_or_default()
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

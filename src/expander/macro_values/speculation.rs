//! Limits the work of expanding code that may never be evaluated as it is written.
//!
//! A macro may take the operands of an open call as data, or rebind the names in them. So to expand
//! one ahead of time is a *speculation*, and it may have no end although the program does. One that
//! costs too much is given up, and its form is *postponed*: it is expanded if the program reaches it.
//!
//! A macro that really has no end is postponed again and again, and so runs into the same limits as a
//! procedure that has none.

use hashbrown::HashSet;

use crate::expander::{Expander, Step, TASK_STEPS, too_deep};
use crate::heap::syntax::{
    BodyItem, BodyScan, Expression, Hole, ItemKind, NodeId, Purpose, Speculation, Statement,
    Syntax, Task, Work,
};
use crate::heap::{Context, GcValue, Outcome, View};

/// A speculation's cost is the bytes of the templates that it fills in, and this many for each step.
/// Its other bytes are left out, as they depend on what has been collected or translated.
const STEP_COST: usize = 16;
/// A speculation may cost this, and `COST_PER_PAIR` for each pair of its form. Few macros that end
/// cost as much.
const BASE_COST: usize = 2 << 20;
const COST_PER_PAIR: usize = 16 << 10;
/// What it may cost after a postponement, when a macro with no end is likely to be near.
const WARY_COST: usize = 128 << 10;
/// What it may cost in a check, which must reach `MAX_DEPTH` to report a macro with no end.
const CHECK_COST: usize = 256 << 20;

/// Adds `cost` to that of the speculation, if there is one.
pub(in crate::expander) fn spend(work: &mut Work<'_>, cost: usize) {
    if let Some(current) = &mut work.speculation {
        current.cost = current.cost.saturating_add(cost);
    }
}

/// The cost of the steps that have been taken since their count was `steps_before`.
pub(in crate::expander) fn cost_since(cx: Context<'_>, steps_before: u64) -> usize {
    let steps = cx.state.meter.steps().saturating_sub(steps_before);
    (steps as usize).saturating_mul(STEP_COST)
}

impl<'gc> Expander<'_, 'gc> {
    /// Does `task`, which has just been taken from the stack, unless it is part of a speculation that
    /// has cost too much.
    pub(in crate::expander) fn attempt_within_budget(
        &mut self,
        task: Task<'gc>,
    ) -> Outcome<'gc, Option<Step<'gc>>> {
        self.track_speculation(&task);
        if self.postpone_if_too_costly()? {
            return Ok(None);
        }
        let steps_before = self.cx.state.meter.steps();
        let outcome = self.attempt(task);
        spend(
            self.work,
            TASK_STEPS * STEP_COST + cost_since(self.cx, steps_before),
        );
        outcome
    }

    /// Ends the speculation whose tasks are done, and begins one if `task` calls for it.
    fn track_speculation(&mut self, task: &Task<'gc>) {
        let (work, older_tasks) = (&*self.work, self.work.tasks.len());
        if matches!(&work.speculation, Some(current) if current.older_tasks <= older_tasks) {
            return;
        }
        self.work.speculation = match *task {
            Task::Expression(syntax, hole) if self.may_postpone(syntax, hole) => {
                Some(Speculation {
                    syntax,
                    hole,
                    older_tasks,
                    older_tree: self.work.tree.size(),
                    cost: 0,
                    allowance: WARY_COST,
                })
            }
            _ => None,
        };
    }

    fn may_postpone(&self, syntax: Syntax<'gc>, hole: Hole<'gc>) -> bool {
        syntax.defers_errors
            && syntax.form.as_pair().is_some()
            && self.work.listing.is_none()
            && !self.is_builtin()

            // The compiler relies on a variable that is defined by a `lambda` to hold a procedure.
            && !(hole.name.is_some() && self.is_lambda(syntax))
    }

    /// Gives up the speculation, and returns true, if there is one and it has cost too much.
    fn postpone_if_too_costly(&mut self) -> Outcome<'gc, bool> {
        let current = match &self.work.speculation {
            Some(current) if current.cost > current.allowance => *current,
            _ => return Ok(false),
        };
        let allowance = match self.work.tree.has_postponed {
            true => WARY_COST,
            false if self.is_checking_plain_code(&current) => CHECK_COST,
            false => {
                let pairs = count_pairs(self.cx, current.syntax.form)?;
                BASE_COST.saturating_add(pairs.saturating_mul(COST_PER_PAIR))
            }
        };
        if current.cost > allowance {
            self.postpone(current);
            return Ok(true);
        }
        self.work.speculation = Some(Speculation {
            allowance,
            ..current
        });
        Ok(false)
    }

    /// Whether this is a check, and no call in `current` so far can meet a passed macro.
    fn is_checking_plain_code(&self, current: &Speculation<'gc>) -> bool {
        let tree = &self.work.tree;
        // An operator that has yet to be expanded is a constant.
        let is_plain = |operator: NodeId| {
            matches!(
                tree[operator].expression,
                Expression::Global(_) | Expression::Constant(_)
            )
        };
        let mut nodes = tree.nodes[current.older_tree.nodes..].iter();
        self.cx.is_checking()
            && !nodes.any(|node| {
                matches!(&node.expression, Expression::Call(parts, Some(site))
                    if tree[*site].is_open() && !is_plain(parts[0]))
            })
    }

    /// Deals with `task`, whose form `syntax` is deeper than `MAX_DEPTH`. That is an error at once only
    /// if the code is sure to mean what it seems to.
    pub(in crate::expander) fn stop_at_depth(
        &mut self,
        task: Task<'gc>,
        syntax: Syntax<'gc>,
    ) -> Outcome<'gc, ()> {
        match (self.work.speculation, task) {
            (Some(current), _) if self.is_checking_plain_code(&current) => {
                self.discard(&current);
                let raise = self.failure(too_deep().at(syntax.place), true)?;
                let body = Expression::Body([Statement::run(raise)].into());
                self.fill(current.hole.node, body);
                Ok(())
            }
            (Some(current), _) => {
                self.postpone(current);
                Ok(())
            }
            (None, Task::Body(scan))
                if (scan.defers_errors || syntax.defers_errors)
                    && !scan.unread.is_empty()
                    && self.work.listing.is_none()
                    && !self.work.tree.has_postponed =>
            {
                self.cut_body_short(scan, syntax)
            }
            _ => Err(too_deep().at(syntax.place)),
        }
    }

    /// Ends `scan` with an error in place of the statement `whole`, which expands without end. If an
    /// earlier statement shadows the macro, the rest of the body is expanded again without it.
    fn cut_body_short(
        &mut self,
        mut scan: Box<BodyScan<'gc>>,
        whole: Syntax<'gc>,
    ) -> Outcome<'gc, ()> {
        let kind = ItemKind::Failure(self.failure(too_deep().at(whole.place), true)?);
        scan.items.push(BodyItem { whole, kind });
        scan.unread.clear();
        self.work.tasks.push(Task::Body(scan));
        self.work.tree.has_postponed = true;
        Ok(())
    }

    /// Gives up `current`, and leaves its form until run time.
    fn postpone(&mut self, current: Speculation<'gc>) {
        self.discard(&current);
        self.work.tree.has_postponed = true;
        self.postponed_call(current.syntax, current.hole);
    }

    /// Removes the tasks of `current`, and all that it has added to the tree.
    fn discard(&mut self, current: &Speculation<'gc>) {
        let nodes = current.older_tree.nodes;
        self.work.speculation = None;
        self.work.tasks.truncate(current.older_tasks);
        self.work.tree.truncate(current.older_tree);
        if let Purpose::Use(usage) = &mut self.work.purpose {
            usage.fetched.retain(|(_, node)| node.index() < nodes);
        }
    }
}

/// Counts the pairs in `form` and the elements of its vectors. A shared part counts once.
fn count_pairs<'gc>(cx: Context<'gc>, form: GcValue<'gc>) -> Outcome<'gc, usize> {
    let (mut count, mut pending, mut seen) = (0, vec![form], HashSet::new());
    while let Some(value) = pending.pop() {
        let length = match value.view() {
            View::Pair(pair) if seen.insert(value) => {
                pending.extend([pair.car(), pair.cdr()]);
                1
            }
            View::Vector(vector) if seen.insert(value) => {
                pending.extend(vector.iter());
                vector.len()
            }
            _ => continue,
        };
        cx.work(length)?;
        count += length;
    }
    Ok(count)
}

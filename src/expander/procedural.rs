//! Expands the uses of procedural macros, which `(macro f)` and `defmacro` make.
//!
//! Only the VM can apply the transformer `f`. So `request` sets the current task aside and stops
//! the expansion, and `resume` continues it with the result. If the transformer fails, or the macro
//! keeps expanding into itself, the use is deferred: it is expanded only if the program reaches it.

use gc_arena::Gc;

use super::resolve::same_binding;
use super::syntax::replace_aliases;
use super::{Expander, Step};
use crate::heap::syntax::{
    BodyItem, Clause, Expression, Hole, ItemKind, Macro, PendingTransform, Purpose, RecursiveUse,
    Statement, Syntax, Task, Work,
};
use crate::heap::{GcValue, List, Outcome};

/// A procedural macro that is used inside this many expansions is treated as recursive, since it
/// may expand into itself without end.
const RECURSION_DEPTH: u16 = 64;

/// Continues the waiting task with the transformer's `expansion`, or defers the macro's use if the
/// transformer failed. Returns `None` if `work` is not waiting for `request`.
pub(crate) fn resume<'gc>(
    work: &mut Work<'gc>,
    request: GcValue<'gc>,
    expansion: Option<GcValue<'gc>>,
) -> Option<()> {
    let PendingTransform { task, usage, .. } =
        *work.waiting.take_if(|waiting| waiting.request == request)?;
    let procedural_depth = usage.procedural_depth.saturating_add(1);
    let expansion = expansion.map(|form| {
        Syntax {
            procedural_depth,
            ..usage
        }
        .inner(form)
    });
    work.tasks.push(match (task, expansion) {
        (Task::TopLevel(_), expansion) => Task::TopLevel(expansion?),
        (Task::Expression(_, hole) | Task::Deferred(_, hole), Some(expansion)) => {
            Task::Expression(expansion, hole)
        }
        (Task::Expression(_, hole) | Task::Deferred(_, hole), None) => Task::Deferred(usage, hole),
        (Task::Body(mut scan), expansion) => {
            match expansion {
                Some(expansion) => scan.unread.push(expansion),
                None => scan.items.push(BodyItem {
                    whole: usage,
                    kind: ItemKind::Deferred,
                }),
            }
            Task::Body(scan)
        }
    });
    Some(())
}

impl<'gc> Expander<'_, 'gc> {
    /// Sets `task` aside until `transformer` has been applied to the operands of `usage`.
    pub(super) fn request(
        &mut self,
        task: Task<'gc>,
        transformer: GcValue<'gc>,
        usage: Syntax<'gc>,
    ) -> Outcome<'gc, Option<Step<'gc>>> {
        let mut operands = usage.after(1);
        if operands.unpack::<List>().is_none() {
            return Err(usage.error("a use of a macro must be a proper list, but got"));
        }
        if usage.renamed {
            // A transformer compares symbols with `eq?`, so an alias is replaced by its plain
            // symbol wherever the two have the same binding.
            operands = replace_aliases(self.cx, operands, |alias| {
                let is_same =
                    same_binding(self.cx, (alias, usage.scope), (alias.plain(), usage.scope));
                if is_same { alias.plain() } else { alias }
            });
        }
        let request = self.cx.cons(transformer, operands);
        // A top-level form, or a use that the VM has reached, is about to run. Its expansion cannot
        // be deferred, so an error in the transformer is reported.
        let is_reached = matches!(task, Task::TopLevel(_))
            || (matches!(self.work.purpose, Purpose::Use(_)) && usage.depth == 0);
        self.work.waiting = Some(Box::new(PendingTransform {
            task,
            usage,
            request,
        }));
        Ok(Some(Step::Transform {
            request,
            may_fail: !is_reached,
        }))
    }

    /// Whether `operator` has been found to expand into itself, at this use or an earlier one.
    pub(super) fn is_recursive(
        &mut self,
        operator: Gc<'gc, Macro<'gc>>,
        usage: Syntax<'gc>,
    ) -> bool {
        let recursive_macros = &mut self.work.recursive_macros;
        let is_known = recursive_macros
            .iter()
            .any(|&known| Gc::ptr_eq(known, operator));
        if !is_known && usage.procedural_depth >= RECURSION_DEPTH {
            recursive_macros.push(operator);
            return true;
        }
        is_known
    }

    /// Expands a use of a procedural macro where an expression is expected.
    ///
    /// A recursive macro is expanded once more, as the body of a local procedure. An identical use
    /// inside that body calls the procedure, and any other use of the macro there is deferred.
    pub(super) fn procedural_expression(
        &mut self,
        operator: Gc<'gc, Macro<'gc>>,
        transformer: GcValue<'gc>,
        usage: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Outcome<'gc, Option<Step<'gc>>> {
        if !self.is_recursive(operator, usage) {
            return self.request(Task::Expression(usage, hole), transformer, usage);
        }
        let operands = usage.after(1);
        let mut enclosing = std::iter::successors(usage.recursive_use, |inner| inner.outer);
        if let Some(earlier) = enclosing.find(|outer| Gc::ptr_eq(outer.operator, operator)) {
            if earlier.scope.is(usage.scope) && earlier.operands.to_vec() == operands.to_vec() {
                let again = self.local_call(usage, earlier.procedure, &[]);
                self.fill(hole.node, Expression::Body([Statement::run(again)].into()));
            } else {
                self.work.tasks.push(Task::Deferred(usage, hole));
            }
            return Ok(None);
        }
        let procedure = self.temporary(operator.display_name());
        let recursive_use = RecursiveUse {
            operator,
            operands,
            scope: usage.scope,
            procedure,
            outer: usage.recursive_use,
        };
        let usage = Syntax {
            recursive_use: Some(self.cx.alloc(recursive_use)),
            ..usage
        };
        let body = self.void();
        let clause = Clause {
            parameters: Vec::new(),
            variadic: false,
            body,
        };
        let call = self.call_of_recursive(usage, procedure, clause, &[]);
        self.fill(hole.node, call);
        self.request(Task::Expression(usage, Hole::new(body)), transformer, usage)
    }
}

//! Uses of `(macro f)`, whose transformer only the VM can run.

use gc_arena::Gc;

use super::resolve::same_binding;
use super::syntax::replace_aliases;
use super::{Expander, Step};
use crate::heap::syntax::{
    BodyItem, Clause, Expression, Hole, ItemKind, Macro, PendingTransform, Purpose, RecursiveUse,
    Statement, Syntax, Task, Work,
};
use crate::heap::{GcValue, List, Outcome};

/// A procedural macro inside this many expansions may be expanding into itself without end.
const RECURSION_DEPTH: u16 = 64;

/// Goes on with the `expansion` that `request` gave, or puts the use off if the transformer failed.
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
            // A transformer compares symbols with eq?, so it gets the plain one if that is as good.
            operands = replace_aliases(self.cx, operands, |alias| {
                let is_same =
                    same_binding(self.cx, (alias, usage.scope), (alias.plain(), usage.scope));
                if is_same { alias.plain() } else { alias }
            });
        }
        let request = self.cx.cons(transformer, operands);
        // The use that a job is about has been reached, so there is no later time for its error.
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

    /// A recursive macro is expanded once more, as the body of a local procedure. The same use inside
    /// that calls the procedure, and any other use is put off.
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
        let mut recursive_uses =
            std::iter::successors(usage.recursive_use, |recursive_use| recursive_use.outer);
        if let Some(recursive_use) =
            recursive_uses.find(|recursive_use| Gc::ptr_eq(recursive_use.operator, operator))
        {
            if recursive_use.scope.is(usage.scope)
                && recursive_use.operands.to_vec() == operands.to_vec()
            {
                let again = self.local_call(usage, recursive_use.procedure, &[]);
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

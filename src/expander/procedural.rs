//! Expands the uses of procedural macros, which `(macro f)` and `defmacro` make.
//!
//! Only the VM can apply the transformer `f`. So `request` sets the current task aside and stops
//! the expansion, and `resume` continues it with the result. If the transformer fails, or the macro
//! keeps expanding into itself, the use is deferred: it is expanded only if the program reaches it.

use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use super::forms::renaming::{is_renaming, scope_value};
use super::macro_values::speculation::{cost_since, spend};
use super::macro_values::written::each_symbol;
use super::resolve::{is_free, is_private, same_binding};
use super::syntax::{replace_aliases, replace_symbols};
use super::{Expander, Step};
use crate::heap::syntax::{
    BodyItem, Capture, Clause, Contested, Expression, Hole, ItemKind, Macro, PendingTransform,
    Purpose, RecursiveUse, Statement, Syntax, Task, Work,
};
use crate::heap::{Context, GcValue, List, Outcome, Symbol};

/// A procedural macro that is used inside this many expansions is treated as recursive, since it
/// may expand into itself without end.
const RECURSION_DEPTH: u16 = 64;

/// Continues the waiting task with the transformer's `expansion`, or defers the macro's use if the
/// transformer failed. Returns `None` if `work` is not waiting for `request`.
pub(crate) fn resume<'gc>(
    cx: Context<'gc>,
    work: &mut Work<'gc>,
    request: GcValue<'gc>,
    result: Option<GcValue<'gc>>,
) -> Outcome<'gc, Option<()>> {
    let Some(waiting) = work.waiting.take_if(|waiting| waiting.request == request) else {
        return Ok(None);
    };
    let PendingTransform {
        task,
        usage,
        contested,
        steps_before,
        ..
    } = *waiting;
    // One transformer may have much to do, but a chain of them may be making ever longer forms.
    if usage.procedural_depth > 0 {
        spend(work, cost_since(cx, steps_before));
    }
    let procedural_depth = usage.procedural_depth.saturating_add(1);
    let expansion = match result {
        Some(form) => {
            Expander { cx, work }.note_form(usage);
            let form = allow_capture(cx, form, usage, &contested)?;
            if !matches!(task, Task::LocalMacro(..)) {
                work.note_expansion(usage.form, form);
            }
            Some(
                Syntax {
                    procedural_depth,
                    ..usage
                }
                .inner(form),
            )
        }
        None => None,
    };
    let task = match (task, expansion) {
        (Task::TopLevel(_), Some(expansion)) => Task::TopLevel(expansion),
        (Task::TopLevel(_) | Task::Defined(_), _) => return Ok(None),
        (Task::Expression(_, hole) | Task::Deferred(_, hole), Some(expansion)) => {
            Task::Expression(expansion, hole)
        }
        (Task::Expression(_, hole) | Task::Deferred(_, hole), None) => Task::Deferred(usage, hole),
        (Task::Body(mut scan), Some(expansion)) => {
            scan.unread.push(expansion);
            Task::Body(scan)
        }
        (Task::Body(mut scan), None) => {
            let kind = ItemKind::Deferred(Expander { cx, work }.rest_of_body(&mut scan, true));
            scan.items.push(BodyItem { whole: usage, kind });
            Task::Body(scan)
        }
        (Task::LocalMacro(scan, name, value, failed), _) => {
            Task::LocalMacro(scan, name, value, result.unwrap_or(failed))
        }
    };
    work.tasks.push(task);
    Ok(Some(()))
}

/// Lets the bindings in `expansion` capture the `contested` aliases of their names, as they would
/// if the code around `usage` had no variables of those names. This makes an anaphoric macro work in
/// a template.
fn allow_capture<'gc>(
    cx: Context<'gc>,
    expansion: GcValue<'gc>,
    usage: Syntax<'gc>,
    contested: &[Contested<'gc>],
) -> Outcome<'gc> {
    if contested.is_empty() {
        return Ok(expansion);
    }
    let mut inserted = HashSet::new();
    each_symbol(
        cx,
        expansion,
        |_| false,
        |name, _| _ = inserted.insert(name),
    )?;
    let scope = usage.scope.marked(cx, Capture::Allowed);
    let replacements = contested.iter().map(|&Contested { alias, callers }| {
        match inserted.contains(&alias.plain()) {
            true => (alias, alias.renamed(cx, scope)),
            false => (callers, alias.plain()),
        }
    });
    let replacements: HashMap<_, _> = replacements.collect();
    Ok(replace_aliases(cx, expansion, |alias| {
        replacements.get(&alias).copied().unwrap_or(alias)
    }))
}

impl<'gc> Expander<'_, 'gc> {
    /// Sets `task` aside until `transformer` has been applied to the operands of `usage`.
    pub(super) fn request(
        &mut self,
        mut task: Task<'gc>,
        transformer: GcValue<'gc>,
        mut usage: Syntax<'gc>,
    ) -> Outcome<'gc, Option<Step<'gc>>> {
        let mut operands = usage.after(1);
        if operands.unpack::<List>().is_none() {
            return Err(usage.error("a use of a macro must be a proper list, but got"));
        }
        let mut contested = Vec::new();
        if is_renaming(transformer) {
            // At run time the operator is the macro itself, which a transformer would take for a name.
            let form = match usage
                .operator()
                .and_then(|operator| operator.form.as_macro())
            {
                Some(operator) => self
                    .cx
                    .cons(self.cx.symbol(operator.display_name()), operands),
                None => usage.form,
            };
            operands = self.cx.list([scope_value(self.cx, usage.scope), form]);
            usage.renamed = true;
        } else if usage.renamed {
            let mut unaliased = Vec::new();
            (operands, contested) = self.operands_for_transformer(operands, usage, &mut unaliased);
            if let Task::Body(scan) = &mut task {
                let later = scan.unread.len();
                scan.unaliased
                    .extend(unaliased.into_iter().map(|alias| (alias, later)));
            }
        }
        if usage.form.place().is_some() {
            // This holds until `resume` notes the form again.
            self.note_unexpanded(usage);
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
            contested,
            steps_before: self.cx.state.meter.steps(),
        }));
        Ok(Some(Step::Transform {
            request,
            may_fail: !is_reached,
        }))
    }

    /// A transformer compares symbols with `eq?`, so this replaces each alias in `operands` by its
    /// plain symbol if the two have the same binding, and adds it to `unaliased`. Also returns the
    /// free aliases that differ.
    fn operands_for_transformer(
        &self,
        operands: GcValue<'gc>,
        usage: Syntax<'gc>,
        unaliased: &mut Vec<Symbol<'gc>>,
    ) -> (GcValue<'gc>, Vec<Contested<'gc>>) {
        let (cx, scope) = (self.cx, usage.scope);
        let (mut contested, mut renamed) = (Vec::new(), HashMap::<Symbol, Symbol>::new());
        let mut is_same = HashSet::new();
        replace_aliases(cx, operands, |alias| {
            let plain = alias.plain();
            if same_binding(cx, (alias, scope), (plain, scope)) && !is_private(cx, alias, scope) {
                is_same.insert(alias);
                unaliased.push(alias);
            } else if is_free(cx, alias, scope) {
                let callers = *renamed
                    .entry(plain)
                    .or_insert_with(|| plain.renamed(cx, scope.marked(cx, Capture::Forbidden)));
                contested.push(Contested { alias, callers });
            }
            alias
        });
        let operands = replace_symbols(cx, operands, !contested.is_empty(), |name| {
            let name = if is_same.contains(&name) {
                name.plain()
            } else {
                name
            };
            renamed.get(&name).copied().unwrap_or(name)
        });
        (operands, contested)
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

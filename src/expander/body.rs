//! Expands the body of a `lambda`, a `let` or a similar form, in two passes.
//!
//! `scan_body` expands the head of each form far enough to tell whether it is a definition, and
//! binds the names. Only then does `finish_body` queue the expressions, so that each of them sees
//! every definition of the body.

use gc_arena::Gc;

use super::expression::Head;
use super::forms::Behavior;
use super::syntax::Use;
use super::{Expander, Step};
use crate::heap::syntax::{
    Binding, Block, BodyItem, BodyScan, Expression, Hole, ItemKind, NodeId, Purpose, RestOfBody,
    Scope, Statement, Syntax, Task,
};
use crate::heap::{GcValue, Outcome, Pair, Symbol};

impl<'gc> BodyScan<'gc> {
    pub(super) fn new(node: NodeId, outer: Syntax<'gc>, forms: &[Syntax<'gc>]) -> Box<Self> {
        let unread = forms.iter().rev().copied().collect();
        Box::new(Self {
            node,
            outer,
            block: None,
            unread,
            items: Vec::new(),
            continues: None,
            continued: None,
        })
    }

    fn scope(&self) -> Scope<'gc> {
        self.block.map_or(self.outer.scope, Scope::Local)
    }
}

impl<'gc> Expander<'_, 'gc> {
    /// Scans the next form of a body, or finishes the body if no form is left.
    pub(super) fn scan_body(
        &mut self,
        mut scan: Box<BodyScan<'gc>>,
    ) -> Outcome<'gc, Option<Step<'gc>>> {
        let Some(next) = scan.unread.pop() else {
            self.finish_body(&scan)?;
            return Ok(None);
        };
        let whole = next.within(scan.scope());
        let kind = match self.head(whole)? {
            Head::Expanded(expansion) => {
                scan.unread.push(expansion);
                None
            }
            Head::Procedural(operator, transformer) if !self.is_recursive(operator, whole) => {
                return self.request(Task::Body(scan), transformer, whole);
            }
            Head::Special(usage) => match usage.special.behavior {
                Behavior::Begin => {
                    scan.unread.extend(usage.operands.iter().rev());
                    None
                }
                Behavior::Define | Behavior::DefineSyntax => {
                    Some(self.local_definition(&mut scan, &usage)?)
                }
                _ => Some(ItemKind::Expression),
            },
            Head::Procedural(..) | Head::Plain => Some(ItemKind::Expression),
        };
        scan.items.extend(kind.map(|kind| BodyItem { whole, kind }));
        self.work.tasks.push(Task::Body(scan));
        Ok(None)
    }

    fn local_definition(
        &mut self,
        scan: &mut BodyScan<'gc>,
        usage: &Use<'gc>,
    ) -> Outcome<'gc, ItemKind<'gc>> {
        let (name, value) = self.parse_definition(usage)?;
        self.continue_body(scan);
        let block = *scan
            .block
            .get_or_insert_with(|| scan.outer.scope.extend(self.cx));
        let value = value.within(Scope::Local(block));
        if matches!(usage.special.behavior, Behavior::DefineSyntax)
            && let Some(local) = self.static_macro(value, name)?
        {
            Block::bind(self.cx, block, name, Binding::Macro(local));
            return Ok(ItemKind::MacroDefinition);
        }
        if matches!(block.get(name), Some(Binding::Variable(_)))
            || self.has_cell_in(scan.continued, name)
        {
            return Ok(ItemKind::Assignment { name, value });
        }
        let variable = self.new_variable(name);
        self.work.tree[variable].names_procedure = self.is_lambda(value);
        self.bind(block, name, variable);
        Ok(ItemKind::Definition {
            name,
            variable,
            value,
        })
    }

    /// Appends the rest of the caller's body to `scan`, because a macro that was used at run time
    /// has made a definition that those forms must see. Does nothing for an ordinary body.
    fn continue_body(&mut self, scan: &mut BodyScan<'gc>) {
        let (Some(rest), Purpose::Use(usage)) = (scan.continues.take(), &mut self.work.purpose)
        else {
            return;
        };
        usage.defines = true;
        scan.continued = rest.block;
        let forms = scan.outer.inner(rest.forms).elements().unwrap_or_default();
        scan.unread.splice(..0, forms.into_iter().rev());
    }

    /// Whether the caller's body already defines `name` in a cell. Closures may share that cell, so
    /// a new definition must assign it.
    fn has_cell_in(&self, continued: Option<Gc<'gc, Block<'gc>>>, name: Symbol<'gc>) -> bool {
        match (
            continued.and_then(|block| block.get(name)),
            &self.work.purpose,
        ) {
            (Some(Binding::Variable(key)), Purpose::Use(usage)) => {
                usage.offered.get(&key).is_some_and(|&(_, is_cell)| is_cell)
            }
            _ => false,
        }
    }

    /// Turns the scanned items into statements, and queues their expressions for expansion.
    fn finish_body(&mut self, scan: &BodyScan<'gc>) -> Outcome<'gc, ()> {
        let scope = scan.scope();
        let mut rest = match self.is_builtin() {
            true => GcValue::NULL,
            false => self
                .cx
                .list(scan.items.iter().skip(1).map(|item| item.whole.form)),
        };
        let mut statements = Vec::with_capacity(scan.items.len());
        for item in &scan.items {
            let whole = item.whole.within(scope);
            let in_body = Some(RestOfBody {
                forms: rest,
                block: scan.block,
            });
            rest = rest.as_pair().map_or(rest, Pair::cdr);
            statements.push(match item.kind {
                ItemKind::MacroDefinition => Statement::run(self.void()),
                ItemKind::Expression => {
                    Statement::run(self.later_with(whole, |hole| Hole { in_body, ..hole }))
                }
                ItemKind::Deferred => {
                    let node = self.node_at(whole, Expression::Constant(GcValue::VOID));
                    self.work.tasks.push(Task::Deferred(
                        whole,
                        Hole {
                            in_body,
                            ..Hole::new(node)
                        },
                    ));
                    Statement::run(node)
                }
                ItemKind::Definition {
                    name,
                    variable,
                    value,
                } => Statement::define(variable, self.later_named(value.within(scope), name)),
                ItemKind::Assignment { name, value } => {
                    let assignment = self.assignment(name, value.within(scope))?;
                    Statement::run(self.node_at(whole, assignment))
                }
            });
        }
        let body = self.sequence(statements);
        self.fill(scan.node, body);
        Ok(())
    }
}

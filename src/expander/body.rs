//! Expands the body of a `lambda`, a `let` or a similar form, in two passes.
//!
//! `scan_body` expands the head of each form far enough to tell whether it is a definition, and
//! binds the names. Only then does `finish_body` queue the expressions, so that each of them sees
//! every definition of the body. `late_definitions` has what is special about the definitions that
//! are made at run time.

use gc_arena::Gc;

use super::expression::Head;
use super::forms::Behavior;
use super::macro_values::late_definitions::binding_in_caller;
use super::resolve::{Meaning, Referent};
use super::syntax::Use;
use super::{Expander, Step};
use crate::heap::syntax::{
    Binding, Block, BodyItem, BodyScan, Expression, Hole, ItemKind, NodeId, RestOfBody, Scope,
    Statement, Syntax, Task, Transformer,
};
use crate::heap::{GcValue, Outcome, Symbol};

/// What the scan has made of one form.
enum Scanned<'gc> {
    /// Other forms have taken its place among those that are unread.
    Replaced,
    Item(ItemKind<'gc>),
    /// The form is this use of a procedural macro, with this transformer.
    Procedural(Syntax<'gc>, GcValue<'gc>),
    /// The form defines this name as the `(macro (lambda ...))` and the `lambda` in it.
    LocalMacro(Symbol<'gc>, (Syntax<'gc>, Syntax<'gc>)),
}

impl<'gc> BodyScan<'gc> {
    pub(super) fn new(node: NodeId, outer: Syntax<'gc>, forms: &[Syntax<'gc>]) -> Box<Self> {
        let unread = forms.iter().rev().map(|&form| Syntax {
            is_provisional: false,
            ..form
        });
        Box::new(Self {
            node,
            outer,
            block: None,
            parameters: None,
            earlier_names: None,
            unread: unread.collect(),
            tails: Vec::new(),
            items: Vec::new(),
            continues: None,
            has_joined: false,
            operand_names: None,
            defers_errors: false,
            unaliased: Vec::new(),
            transformer_globals: Default::default(),
        })
    }

    pub(super) fn scope(&self) -> Scope<'gc> {
        self.block.map_or(self.outer.scope, Scope::Local)
    }

    fn take_next(&mut self) -> Option<Syntax<'gc>> {
        let next = self.unread.pop()?;
        self.tails.truncate(self.unread.len());
        while self
            .unaliased
            .pop_if(|&mut (_, later)| later > self.unread.len())
            .is_some()
        {}
        Some(Syntax {
            defers_errors: next.defers_errors || self.defers_errors,
            ..next.within(self.scope())
        })
    }
}

impl<'gc> Expander<'_, 'gc> {
    /// Scans the next form of a body, or finishes the body if no form is left.
    pub(super) fn scan_body(
        &mut self,
        mut scan: Box<BodyScan<'gc>>,
    ) -> Outcome<'gc, Option<Step<'gc>>> {
        let Some(whole) = scan.take_next() else {
            self.finish_body(&mut scan)?;
            return Ok(None);
        };
        let kind = match self.scan_form(&mut scan, whole) {
            Ok(Scanned::Replaced) => None,
            Ok(Scanned::Item(kind)) => Some(kind),
            Ok(Scanned::Procedural(usage, transformer)) => {
                return self.request(Task::Body(scan), transformer, usage);
            }
            Ok(Scanned::LocalMacro(name, forms)) => {
                return self.compile_transformer(scan, name, forms).map(Some);
            }
            Err(throw) if self.may_collect_for(&throw) => return Err(throw),
            Err(throw) if let Some(later) = self.for_later_macro(&throw, whole) => {
                scan.unread.push(later);
                None
            }
            Err(throw) => Some(ItemKind::Failure(self.unexpanded(throw, whole)?)),
        };
        scan.items.extend(kind.map(|kind| BodyItem { whole, kind }));
        self.work.tasks.push(Task::Body(scan));
        Ok(None)
    }

    fn scan_form(
        &mut self,
        scan: &mut BodyScan<'gc>,
        whole: Syntax<'gc>,
    ) -> Outcome<'gc, Scanned<'gc>> {
        match self.head(whole, self.is_reached(whole))? {
            Head::Expanded(expansion) => scan.unread.push(expansion),
            Head::Procedural(operator, transformer) if !self.is_recursive(operator, whole) => {
                let meaning = whole.operator().and_then(|first| self.meaning_of(first));
                let usage = Syntax {
                    is_provisional: whole.is_provisional
                        || matches!(meaning, Some(Meaning::Local(..))),
                    ..whole
                };
                return Ok(Scanned::Procedural(usage, transformer));
            }
            Head::Special(usage) => match usage.special.behavior {
                Behavior::Begin => scan.unread.extend(usage.operands.iter().rev()),
                Behavior::Define | Behavior::DefineSyntax => {
                    return self.local_definition(scan, &usage);
                }
                _ => return Ok(Scanned::Item(ItemKind::Expression)),
            },
            Head::Procedural(..) | Head::Plain => match whole.operator() {
                Some(operator) if !self.is_builtin() => {
                    match self.with_held_macro(scan, whole, operator) {
                        Some(usage) => scan.unread.push(usage),
                        None => return Ok(Scanned::Item(self.call_item(scan, whole, operator))),
                    }
                }
                _ => return Ok(Scanned::Item(ItemKind::Expression)),
            },
        }
        Ok(Scanned::Replaced)
    }

    /// The block for the body's definitions, which is made if there is none.
    pub(super) fn block_of(&self, scan: &mut BodyScan<'gc>) -> Gc<'gc, Block<'gc>> {
        let continues = scan.continues.and_then(|rest| rest.block);
        *scan
            .block
            .get_or_insert_with(|| scan.outer.scope.extend_body(self.cx, continues))
    }

    /// Binds `name` in the body, along with the aliases that a transformer was given as that name.
    pub(super) fn bind_in_body(
        &self,
        scan: &mut BodyScan<'gc>,
        name: Symbol<'gc>,
        binding: Binding<'gc>,
    ) {
        let block = self.block_of(scan);
        let aliases = scan.unaliased.iter().map(|&(alias, _)| alias);
        for name in aliases.filter(|alias| alias.plain() == name).chain([name]) {
            Block::bind(self.cx, block, name, binding);
        }
    }

    fn local_definition(
        &mut self,
        scan: &mut BodyScan<'gc>,
        usage: &Use<'gc>,
    ) -> Outcome<'gc, Scanned<'gc>> {
        let (name, value) = self.parse_definition(usage)?;
        self.note_late_definition(scan, name, value)?;
        let block = self.block_of(scan);
        self.note_definition(usage, Scope::Local(block));
        let (value, earlier) = (value.within(Scope::Local(block)), block.get(name));
        if scan.transformer_globals.contains(&name.plain())
            || matches!(earlier, Some(Binding::Macro(local)) if matches!(local.transformer, Transformer::Procedure(_)))
        {
            self.give_up_local_macros();
        }
        // Earlier procedures can see a macro only if it is the value of their provisional variable.
        if matches!(usage.special.behavior, Behavior::DefineSyntax)
            && !matches!(binding_in_caller(scan, name), Some(Binding::Provisional(_)))
            && let Some(local) = self.static_macro(value, name)?
        {
            self.bind_in_body(scan, name, Binding::Macro(local));
            return Ok(Scanned::Item(ItemKind::MacroDefinition));
        }
        let existing = match earlier.and_then(Binding::variable) {
            Some(key) => self.work.tree.variable_for(key),
            None => self.variable_of_caller(scan, name)?,
        };
        Ok(match (existing, self.local_transformer(name, value)) {
            (Some(variable), _) => Scanned::Item(ItemKind::Assignment {
                name,
                variable,
                value,
            }),
            (None, Some(lambda)) => Scanned::LocalMacro(name, (value, lambda)),
            (None, None) => Scanned::Item(self.new_definition(scan, name, value)),
        })
    }

    /// Binds `name` to a new variable of the body.
    pub(super) fn new_definition(
        &mut self,
        scan: &mut BodyScan<'gc>,
        name: Symbol<'gc>,
        value: Syntax<'gc>,
    ) -> ItemKind<'gc> {
        let (block, variable) = (self.block_of(scan), self.new_variable(name));
        let (is_lambda, key) = (self.is_lambda(value), self.work.tree[variable].key);
        self.work.tree[variable].names_procedure = is_lambda;
        let binding = if (value.is_provisional || self.is_eva())
            && self.has_outer_binding(name, block.parent)
        {
            self.provisional(name, variable, block.parent)
        } else if !is_lambda && self.is_macro_call(value) {
            Binding::MacroVariable(key)
        } else {
            Binding::Variable(key)
        };
        self.bind_in_body(scan, name, binding);
        ItemKind::Definition {
            name,
            variable,
            value,
        }
    }

    /// Turns the scanned items into statements, and queues their expressions for expansion.
    fn finish_body(&mut self, scan: &mut BodyScan<'gc>) -> Outcome<'gc, ()> {
        let earlier = self.earlier_procedures(scan)?;
        let mut statements = self.declare_late_names(scan, &earlier)?;
        let scope = scan.scope();
        let continued = scan.continues.and_then(|rest| rest.block);
        let parameters = scan
            .parameters
            .or(scan.continues.and_then(|rest| rest.parameters));
        statements.reserve(scan.items.len());
        for (item, earlier) in scan.items.iter().zip(earlier) {
            let whole = item.whole.within(scope);
            let block = scan.block.or(continued);
            let in_body = |rest| {
                Some(RestOfBody {
                    block,
                    parameters,
                    earlier,
                    ..rest
                })
            };
            statements.push(match item.kind {
                ItemKind::MacroDefinition => Statement::run(self.void()),
                ItemKind::Failure(raise) => Statement::run(raise),
                ItemKind::Expression => Statement::run(self.later(whole)),
                ItemKind::Call { rest, .. } => {
                    let in_body = in_body(rest);
                    Statement::run(self.later_with(whole, |hole| Hole { in_body, ..hole }))
                }
                ItemKind::Deferred(rest) => {
                    let node = self.node_at(whole, Expression::Constant(GcValue::VOID));
                    let hole = Hole {
                        in_body: in_body(rest),
                        ..Hole::new(node)
                    };
                    self.work.tasks.push(Task::Deferred(whole, hole));
                    Statement::run(node)
                }
                ItemKind::Definition {
                    name,
                    variable,
                    value,
                } => {
                    let provisional = match scan.block.and_then(|block| block.get(name)) {
                        Some(Binding::Provisional(provisional)) => Some(provisional),
                        _ => None,
                    };
                    // A procedure cannot be called before its own definition has run.
                    let is_lambda = self.work.tree[variable].names_procedure;
                    let defined = |is_now: bool| provisional.filter(|_| is_now).map(Task::Defined);
                    self.work.tasks.extend(defined(is_lambda));
                    let value = self.later_init(value.within(scope), name);
                    self.work.tasks.extend(defined(!is_lambda));
                    Statement::define(variable, value)
                }
                ItemKind::Assignment {
                    name,
                    variable,
                    value,
                } => {
                    let value = self.later_init(value.within(scope), name);
                    let assignment = self.store_in(name, Referent::Variable(variable), value)?;
                    Statement::run(self.node_at(whole, assignment))
                }
            });
        }
        let body = self.sequence(statements);
        self.fill(scan.node, body);
        Ok(())
    }

    /// Queues `value`, which is for the variable `name`, and returns the node that it will fill.
    pub(super) fn later_init(&mut self, value: Syntax<'gc>, name: Symbol<'gc>) -> NodeId {
        let name = Some(name.plain());
        self.later_with(value, |hole| Hole { name, ..hole })
    }
}

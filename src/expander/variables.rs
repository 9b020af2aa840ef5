//! Expands the reading and the assignment of variables, and the capture of their cells in frames.

use gc_arena::Gc;

use super::Expander;

use super::macro_values::written::named_variables;
use super::resolve::{Meaning, Referent, last_resort, not_at_hand};
use crate::deep::deep;
use crate::heap::syntax::{
    Assumption, Expression, Macro, NodeId, Ownership, Provisional, Role, Scope, Site, SiteKind,
    Syntax, Transformer, Tree, VariableId,
};
use crate::heap::{
    CapturedFrame, Context, Environment, FrameVariable, GcValue, Global, Outcome, Symbol, Throw,
};

impl<'gc> Expander<'_, 'gc> {
    pub(super) fn reference(
        &mut self,
        name: Symbol<'gc>,
        syntax: Syntax<'gc>,
    ) -> Outcome<'gc, Expression<'gc>> {
        self.note_name(syntax, Role::Use);
        self.watch_use(name, syntax)?;
        self.read(name, self.meaning(name, syntax.scope), syntax)
    }

    fn read(
        &mut self,
        name: Symbol<'gc>,
        meaning: Meaning<'gc>,
        syntax: Syntax<'gc>,
    ) -> Outcome<'gc, Expression<'gc>> {
        let referent = self.referent(name, meaning)?;
        let read = match referent {
            Referent::Variable(variable) => Expression::Local(variable),
            Referent::Constant(value) => match value.as_macro() {
                Some(local) => self.macro_value(local, syntax),
                None => Expression::Constant(value),
            },
            Referent::Cell(cell) => {
                let operands = [
                    self.constant(cell.into()),
                    self.constant(name.plain().into()),
                ];
                self.system_call("%cell-ref", &operands)
            }
            Referent::Global(global) => {
                let assumption = match global.value().takes_scope() && !self.is_defining(global) {
                    true => Assumption::Nothing,
                    false => Assumption::IsPlain,
                };
                self.assume(global, assumption);
                Expression::Global(global)
            }
        };
        let Some((is_defined, other)) =
            self.meaning_until_defined(name, meaning, referent, syntax.scope)
        else {
            return Ok(read);
        };
        let other = deep(|| self.read(name, other, syntax));
        let other = self.unless_refused(other)?;
        let [read, other] = [read, other].map(|branch| self.node_at(syntax, branch));
        Ok(Expression::If(is_defined, read, other))
    }

    /// Puts off the refusal of a variable that is needed only if another turns out to be undefined.
    fn unless_refused(
        &mut self,
        outcome: Outcome<'gc, Expression<'gc>>,
    ) -> Outcome<'gc, Expression<'gc>> {
        outcome.or_else(|refusal| {
            let raise = self.failure(refusal, true)?;
            Ok(self.work.tree[raise].expression.clone())
        })
    }

    /// If `name` has its `meaning` only once that is defined, returns a node that tells whether it is,
    /// and what the name means until then.
    fn meaning_until_defined(
        &mut self,
        name: Symbol<'gc>,
        meaning: Meaning<'gc>,
        referent: Referent<'gc>,
        scope: Scope<'gc>,
    ) -> Option<(NodeId, Meaning<'gc>)> {
        let (holder, other) = match referent {
            Referent::Variable(variable) => (
                Expression::LocalCell(variable),
                self.shadowed_by(self.pending(meaning)?, meaning),
            ),
            Referent::Cell(cell) => (
                Expression::Constant(cell.into()),
                self.shadowed_by(self.pending(meaning)?, meaning),
            ),
            Referent::Global(global) if !global.is_bound() && !self.is_defining(global) => (
                Expression::Constant(global.into()),
                last_resort(self.cx, name, scope)?,
            ),
            Referent::Constant(_) | Referent::Global(_) => return None,
        };
        let holder = self.node(holder);
        let test = self.system_call("%defined?", &[holder]);
        Some((self.node(test), other))
    }

    /// What the name of `pending` means until its definition has run. If `meaning` has reached
    /// `pending` through a captured frame, that frame has the outer variable too.
    fn shadowed_by(
        &self,
        pending: Gc<'gc, Provisional<'gc>>,
        meaning: Meaning<'gc>,
    ) -> Meaning<'gc> {
        match (self.meaning(pending.name, pending.outer), meaning) {
            (Meaning::Local(outer, own), Meaning::Local(_, through)) => {
                Meaning::Local(outer, through.or(own))
            }
            (outer, _) => outer,
        }
    }

    /// Makes the expression for a local macro that is not an operator. The macro may outlive its
    /// scope, so it captures the variables that its templates name.
    pub(super) fn macro_value(
        &mut self,
        local: Gc<'gc, Macro<'gc>>,
        syntax: Syntax<'gc>,
    ) -> Expression<'gc> {
        let constant = Expression::Constant(local.into());
        let Transformer::Rules(rules, scope @ Scope::Local(_)) = local.transformer else {
            return constant;
        };
        let inserted = rules.rules.iter().flat_map(|rule| &rule.inserted);
        let keys = named_variables(self.cx, inserted.copied(), scope);
        let name = self.cx.intern("variable");
        let variables = keys.into_iter().filter_map(|key| self.variable(key, name));
        let variables: Vec<_> = variables.collect();
        if variables.is_empty() {
            return constant;
        }
        let frame = frame_call(self.cx, &mut self.work.tree, scope, variables, None);
        let operands = [self.node(constant), self.node_at(syntax, frame)];
        self.system_call("%close-macro", &operands)
    }

    /// Makes the expression for `(the-environment)`, to which the compiler adds every variable in
    /// `scope`.
    pub(super) fn capture_frame(&mut self, scope: Scope<'gc>) -> Expression<'gc> {
        if let Scope::Global(environment) = scope {
            return Expression::Constant(environment.into());
        }
        let operator = self.constant(self.cx.system("%make-frame"));
        let site = Site::new(SiteKind::Frame, GcValue::NULL, scope);
        Expression::Call([operator].into(), Some(self.work.tree.add_site(site)))
    }

    pub(super) fn assignment(
        &mut self,
        name: Symbol<'gc>,
        value: Syntax<'gc>,
    ) -> Outcome<'gc, Expression<'gc>> {
        let meaning = self.meaning(name, value.scope);
        let node = self.later_init(value, name);
        self.watch_use(name, value)?;
        self.store(name, meaning, value.scope, node)
    }

    /// Makes the expression that gives `name` the value of the node `value`.
    fn store(
        &mut self,
        name: Symbol<'gc>,
        meaning: Meaning<'gc>,
        scope: Scope<'gc>,
        value: NodeId,
    ) -> Outcome<'gc, Expression<'gc>> {
        let referent = self.referent(name, meaning)?;
        let Some((is_defined, other)) = self.meaning_until_defined(name, meaning, referent, scope)
        else {
            return self.store_in(name, referent, value);
        };
        let held = self.temporary("value");
        let [first, second] = [(); 2].map(|()| self.node(Expression::Local(held)));
        let other = deep(|| self.store(name, other, scope, second));
        let (own, other) = (
            self.store_in(name, referent, first)?,
            self.unless_refused(other)?,
        );
        let choice = Expression::If(is_defined, self.node(own), self.node(other));
        Ok(Expression::Let([(held, value)].into(), self.node(choice)))
    }

    pub(super) fn store_in(
        &mut self,
        name: Symbol<'gc>,
        referent: Referent<'gc>,
        value: NodeId,
    ) -> Outcome<'gc, Expression<'gc>> {
        let refusal = |message: &'static str| Throw::syntax(message, &[name.into()]).by("set!");
        Ok(match referent {
            Referent::Variable(variable) => {
                let target = &mut self.work.tree[variable];
                if target.ownership == Ownership::BorrowedValue {
                    return Err(not_at_hand("assign", name));
                }
                target.assigned = true;
                Expression::SetLocal(variable, value)
            }
            Referent::Cell(cell) => {
                let cell = self.constant(cell.into());
                self.system_call("%cell-set!", &[cell, value])
            }
            Referent::Constant(constant) if constant.as_macro().is_some() => {
                return Err(refusal("cannot assign a local keyword:"));
            }
            Referent::Constant(_) => return Err(not_at_hand("assign", name)),
            Referent::Global(global) if global.is_system() => {
                return Err(refusal("cannot assign a name of Eva's own:"));
            }
            Referent::Global(global) => {
                Global::unsettle(self.cx, global);
                Expression::SetGlobal(global, value)
            }
        })
    }
}

/// Makes a call of `%make-frame`, which captures the cells of `variables` and gives an environment
/// for `scope`. The node `shared` gives the frame that has the scope's other variables.
pub(crate) fn frame_call<'gc>(
    cx: Context<'gc>,
    tree: &mut Tree<'gc>,
    scope: Scope<'gc>,
    mut variables: Vec<VariableId>,
    shared: Option<NodeId>,
) -> Expression<'gc> {
    variables.sort_by_key(|&variable| tree[variable].key);
    let slots = variables.iter().map(|&variable| FrameVariable {
        key: tree[variable].key,
        content: GcValue::VOID,
    });
    let layout = cx.alloc(Environment::of_frame(CapturedFrame {
        scope,
        variables: slots.collect(),
        shared: None,
    }));
    let mut parts = vec![
        tree.add(Expression::Constant(cx.system("%make-frame"))),
        tree.add(Expression::Constant(layout.into())),
        shared.unwrap_or_else(|| tree.add(Expression::Constant(GcValue::FALSE))),
    ];
    for variable in variables {
        tree[variable].assigned = true;
        parts.push(tree.add(Expression::LocalCell(variable)));
    }
    Expression::Call(parts.into(), None)
}

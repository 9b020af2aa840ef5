//! Expands the reading and the assignment of variables, and the capture of their cells in frames.

use gc_arena::Gc;

use super::Expander;
use super::reach::matters_as_value;
use super::resolve::{Meaning, Referent, not_at_hand};
use super::written::named_variables;
use crate::deep::deep;
use crate::heap::syntax::{
    Assumption, Binding, Expression, Hole, Macro, NodeId, Ownership, Provisional, Role, Scope,
    Sighting, Site, SiteKind, Syntax, Transformer, Tree, VariableId,
};
use crate::heap::{
    CapturedFrame, Context, Environment, FrameVariable, GcValue, Global, Outcome, Symbol, Throw,
};

impl<'gc> Expander<'_, 'gc> {
    pub(super) fn reference(
        &mut self,
        name: Symbol<'gc>,
        syntax: Syntax<'gc>,
        role: Role,
    ) -> Outcome<'gc, Expression<'gc>> {
        self.read(name, self.meaning(name, syntax.scope), syntax, role)
    }

    fn read(
        &mut self,
        name: Symbol<'gc>,
        meaning: Meaning<'gc>,
        syntax: Syntax<'gc>,
        role: Role,
    ) -> Outcome<'gc, Expression<'gc>> {
        if let Meaning::Local(Binding::MacroVariable { .. }, _) = meaning {
            self.sight(Sighting::Procedural(role));
        }
        let referent = self.referent(name, meaning, syntax.scope)?;
        let read = match referent {
            Referent::Variable(variable) => Expression::Local(variable),
            Referent::Constant(value) => match value.as_macro() {
                Some(local) => self.macro_value(local, syntax, role),
                None => Expression::Constant(value),
            },
            Referent::Cell(cell) => {
                let operands = [
                    self.constant(cell.into()),
                    self.constant(name.plain().into()),
                ];
                self.system_call("%cell-ref", &operands)
            }
            Referent::Global(global) => self.read_global(global, role),
        };
        if let Some((is_defined, pending)) = self.test_of_pending(meaning, referent)
            && let outer = syntax.within(pending.outer)
            && let shadowed = self.shadowed_by(pending, meaning)
            && let Ok(outer) = deep(|| self.read(pending.name, shadowed, outer, role))
        {
            let [read, outer] = [read, outer].map(|branch| self.node_at(syntax, branch));
            return Ok(Expression::If(is_defined, read, outer));
        }
        Ok(read)
    }

    fn read_global(&mut self, global: Gc<'gc, Global<'gc>>, role: Role) -> Expression<'gc> {
        let is_defining = self.is_defining(global);
        if !is_defining && (role != Role::Operator || matters_as_value(global.value())) {
            self.sight(Sighting::Global(global, role));
        }
        let assumption = match global.value().as_macro() {
            Some(_) if !is_defining => Assumption::Nothing,
            _ => Assumption::IsNotMacro,
        };
        self.assume(global, assumption);
        Expression::Global(global)
    }

    /// If `meaning` is a provisional variable whose definition may not have run, returns a node that
    /// tells whether it has.
    fn test_of_pending(
        &mut self,
        meaning: Meaning<'gc>,
        referent: Referent<'gc>,
    ) -> Option<(NodeId, Gc<'gc, Provisional<'gc>>)> {
        let pending = self.pending(meaning)?;
        let cell = self.node(match referent {
            Referent::Variable(variable) => Expression::LocalCell(variable),
            Referent::Cell(cell) => Expression::Constant(cell.into()),
            Referent::Constant(_) | Referent::Global(_) => return None,
        });
        let test = self.system_call("%defined?", &[cell]);
        Some((self.node(test), pending))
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
        role: Role,
    ) -> Expression<'gc> {
        let constant = self.value(local.into(), role);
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
        let is_alias = matches!(meaning, Meaning::Global(_)) && value.scope.block().is_none();
        let node = self.later_with(value, |hole| Hole {
            name: Some(name.plain()),
            role: if is_alias { Role::Alias } else { Role::Value },
            ..hole
        });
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
        let referent = self.referent(name, meaning, scope)?;
        if let Some((is_defined, pending)) = self.test_of_pending(meaning, referent) {
            let held = self.temporary("value");
            let [first, second] = [(); 2].map(|()| self.node(Expression::Local(held)));
            let shadowed = self.shadowed_by(pending, meaning);
            if let Ok(outer) = deep(|| self.store(pending.name, shadowed, pending.outer, second)) {
                let own = self.store_in(name, referent, scope, first)?;
                let choice = Expression::If(is_defined, self.node(own), self.node(outer));
                return Ok(Expression::Let([(held, value)].into(), self.node(choice)));
            }
        }
        self.store_in(name, referent, scope, value)
    }

    pub(super) fn store_in(
        &mut self,
        name: Symbol<'gc>,
        referent: Referent<'gc>,
        scope: Scope<'gc>,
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
                // A top-level `set!` is a redefinition, so its value may use the old macro.
                if scope.block().is_some() {
                    self.assume_nothing_about(global);
                }
                Expression::SetGlobal(global, value)
            }
        })
    }

    /// Makes the calls of `global` open, because this code assigns it.
    pub(super) fn assume_nothing_about(&mut self, global: Gc<'gc, Global<'gc>>) {
        let assumed = self.work.assumptions.get(&Gc::as_ptr(global).addr());
        let is_relied_on = matches!(assumed, Some((_, Assumption::Is(_))));
        if (is_relied_on || global.value().as_macro().is_some()) && !self.assigns(global) {
            self.work.assigned_macros.push(global);
            self.work.must_restart |= is_relied_on;
        }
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

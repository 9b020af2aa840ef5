//! Expands expressions: variables, constants, calls and the uses of macros.
//!
//! An operator that is known to be a macro is expanded here. Any other call that the program wrote
//! keeps its form and scope in a `Site`, in case its operator is a macro at run time. The call is
//! *open* if its operator is not known to be a procedure.

use std::cell::Cell;

use gc_arena::Gc;

use super::forms::{Behavior, SPECIAL_FORMS};
use super::resolve::{Meaning, Referent, not_at_hand};
use super::syntax::Use;
use super::{Expander, Step, rules};
use crate::heap::syntax::{
    Assumption, Binding, Expression, Hole, Macro, Openness, Ownership, Scope, Site, SiteId, Syntax,
    Task, Transformer,
};
use crate::heap::{
    CapturedFrame, Environment, FrameVariable, GcValue, Global, Mutability, Outcome, Symbol, Throw,
    View,
};

/// What kind of form this is, judging by its first element.
pub(super) enum Head<'gc> {
    /// The form was a use of a `syntax-rules` macro or a derived form, and this is its expansion.
    Expanded(Syntax<'gc>),
    Special(Use<'gc>),
    /// The form is a use of this procedural macro, whose transformer has not been applied yet.
    Procedural(Gc<'gc, Macro<'gc>>, GcValue<'gc>),
    /// The form is a call, or is not a list.
    Plain,
}

impl<'gc> Expander<'_, 'gc> {
    /// Classifies `syntax` by its operator, and expands it once if that needs no Scheme code to
    /// run.
    pub(super) fn head(&mut self, syntax: Syntax<'gc>) -> Outcome<'gc, Head<'gc>> {
        let operator = syntax.form.as_pair().map(|pair| syntax.element(pair));
        let Some(found) = operator.and_then(|operator| self.known_macro(operator)) else {
            return Ok(Head::Plain);
        };
        let expansion = match found.transformer {
            Transformer::Procedure(transformer) => return Ok(Head::Procedural(found, transformer)),
            Transformer::Rules(rules, scope) => rules::expand(self.cx, &rules, scope, syntax)
                .map_err(|throw| throw.by(found.display_name()))?,
            Transformer::Special(index) => {
                let usage = Use::new(&SPECIAL_FORMS[index.0], syntax)?;
                match usage.special.behavior {
                    Behavior::Rewrite(rewrite) => rewrite(self, &usage)?,
                    _ => return Ok(Head::Special(usage)),
                }
            }
        };
        Ok(Head::Expanded(Syntax {
            renamed: true,
            ..syntax.inner(expansion)
        }))
    }

    pub(super) fn expression(
        &mut self,
        syntax: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Outcome<'gc, Option<Step<'gc>>> {
        self.work.tree[hole.node].place = syntax.place;
        let expression = match self.head(syntax)? {
            Head::Expanded(expansion) => {
                self.work.tasks.push(Task::Expression(expansion, hole));
                return Ok(None);
            }
            Head::Procedural(operator, transformer) => {
                return self.procedural_expression(operator, transformer, syntax, hole);
            }
            Head::Special(usage) => self.special(&usage, hole)?,
            Head::Plain => match syntax.form.view() {
                View::Symbol(name) => self.reference(name, syntax, hole)?,
                View::Pair(pair) => self.call(syntax, syntax.element(pair), hole)?,
                View::Vector(vector) if *vector.head() == Mutability::Constant => {
                    let literal = self.constant(syntax.datum(self.cx));
                    self.system_call("vector-copy", &[literal])
                }
                _ => self.value(syntax.form, hole),
            },
        };
        self.fill(hole.node, expression);
        Ok(None)
    }

    /// Makes a constant. If `value` is a macro, the program has thereby used a macro as a value.
    pub(super) fn value(&mut self, value: GcValue<'gc>, hole: Hole<'gc>) -> Expression<'gc> {
        self.note_use_of(value, hole);
        Expression::Constant(value)
    }

    /// Records the escape if `value` is a macro, or is the procedure `macro`, which makes one.
    pub(super) fn note_use_of(&mut self, value: GcValue<'gc>, hole: Hole<'gc>) {
        let makes_macros = value
            .as_builtin()
            .is_some_and(|builtin| builtin.key == "macro");
        if (makes_macros || value.as_macro().is_some()) && !hole.holds_macros && !self.is_builtin()
        {
            self.cx.escape();
        }
    }

    fn reference(
        &mut self,
        name: Symbol<'gc>,
        syntax: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Outcome<'gc, Expression<'gc>> {
        Ok(match self.referent(name, syntax.scope)? {
            Referent::Variable(variable) => Expression::Local(variable),
            Referent::Constant(value) => match value.as_macro() {
                Some(local) => self.macro_value(local, syntax, hole),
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
                if self.is_defining(global) {
                    self.assume(global, Assumption::IsNotMacro);
                } else {
                    self.note_use_of(global.value(), hole);
                    let is_macro = global.value().as_macro().is_some();
                    self.assume(
                        global,
                        if is_macro {
                            Assumption::Nothing
                        } else {
                            Assumption::IsNotMacro
                        },
                    );
                }
                Expression::Global(global)
            }
        })
    }

    /// Makes the expression for a local macro that is used as a value. The macro may outlive its
    /// scope, so it captures the scope's variables if its templates refer to a local binding.
    pub(super) fn macro_value(
        &mut self,
        local: Gc<'gc, Macro<'gc>>,
        syntax: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Expression<'gc> {
        let constant = self.value(local.into(), hole);
        let Transformer::Rules(rules, scope @ Scope::Local(_)) = local.transformer else {
            return constant;
        };
        let mut inserted = rules.rules.iter().flat_map(|rule| &rule.inserted);
        if !inserted.any(|&name| matches!(self.meaning(name, scope), Meaning::Local(..))) {
            return constant;
        }
        let frame = self.capture_frame(scope);
        let operands = [self.node(constant), self.node_at(syntax, frame)];
        self.system_call("%close-macro", &operands)
    }

    /// Makes the expression for `(the-environment)`, which captures the cell of every variable in
    /// `scope`.
    pub(super) fn capture_frame(&mut self, scope: Scope<'gc>) -> Expression<'gc> {
        if let Scope::Global(environment) = scope {
            return Expression::Constant(environment.into());
        }
        let name = self.cx.intern("variable");
        let mut keys: Vec<_> = scope.blocks().flat_map(|block| block.variables()).collect();
        keys.sort();
        let (mut variables, mut cells) = (Vec::new(), Vec::new());
        for key in keys {
            if let Some(variable) = self.variable(key, name) {
                self.work.tree[variable].assigned = true;
                variables.push(FrameVariable {
                    key,
                    content: GcValue::VOID,
                });
                cells.push(self.node(Expression::LocalCell(variable)));
            }
        }
        let layout = self.cx.alloc(Environment::of_frame(CapturedFrame {
            scope,
            variables: variables.into(),
        }));
        cells.insert(0, self.constant(layout.into()));
        let call = self.system_call("%make-frame", &cells);
        let frame = self.node(call);
        self.work.tree.frames.push(frame);
        Expression::Let(Box::default(), frame)
    }

    pub(super) fn assignment(
        &mut self,
        name: Symbol<'gc>,
        value: Syntax<'gc>,
    ) -> Outcome<'gc, Expression<'gc>> {
        let referent = self.referent(name, value.scope)?;
        let holds_macros = matches!(referent, Referent::Global(_)) && value.scope.block().is_none();
        let value = self.later_with(value, |hole| Hole {
            name: Some(name.plain()),
            holds_macros,
            ..hole
        });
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
                return Err(
                    Throw::syntax("cannot assign a local keyword:", &[name.into()]).by("set!"),
                );
            }
            Referent::Constant(_) => return Err(not_at_hand("assign", name)),
            Referent::Global(global) if global.is_system() => {
                return Err(
                    Throw::syntax("cannot assign a name of Eva's own:", &[name.into()]).by("set!"),
                );
            }
            Referent::Global(global) => {
                Global::unsettle(self.cx, global);
                Expression::SetGlobal(global, value)
            }
        })
    }

    /// Expands a procedure call. `(eval form)`, and an `apply` that may be given a macro, also
    /// receive the variables in scope.
    fn call(
        &mut self,
        syntax: Syntax<'gc>,
        operator: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Outcome<'gc, Expression<'gc>> {
        let (openness, global) = self.openness(operator);
        let known = global.filter(|_| openness == Openness::Known);
        let callee = known.and_then(|global| {
            Global::original(global)
                .is_system()
                .then(|| Global::original(global).name.name())
        });
        let defers_errors =
            syntax.defers_errors || (openness == Openness::Open && !self.is_builtin());
        let holds_macros = hole.holds_macros && callee == Some("macro");
        let mut nodes = vec![self.later_with(operator, |hole| Hole {
            holds_macros,
            ..hole
        })];
        match syntax.elements() {
            Some(elements) => nodes.extend(elements[1..].iter().map(|&operand| {
                self.later_with(
                    Syntax {
                        defers_errors,
                        ..operand
                    },
                    |inner| Hole {
                        name: hole.name.filter(|_| callee == Some("macro")),
                        holds_macros: callee == Some("macro?"),
                        ..inner
                    },
                )
            })),
            None => {
                let error = syntax.error("a call must be a proper list, but got");
                nodes.push(self.failure(error, defers_errors)?);
            }
        }
        if let Some(global) = known.filter(|_| callee == Some("eval") && nodes.len() == 2) {
            self.assume(global, Assumption::Is(global.value()));
            let frame = self.capture_frame(syntax.scope);
            nodes.push(self.node_at(syntax, frame));
        }
        if let Some(global) = known.filter(|_| callee == Some("apply"))
            && let Some(procedure) = syntax.form.pairs().nth(1).map(|pair| syntax.element(pair))
            && !self.is_builtin()
            && (self.known_macro(procedure).is_some()
                || (self.cx.state.escaped.get() && self.openness(procedure).0 == Openness::Open))
        {
            self.assume(global, Assumption::Is(global.value()));
            let frame = self.capture_frame(syntax.scope);
            nodes[0] = self.node_at(syntax, frame);
            return Ok(self.system_call("%apply-in", &nodes));
        }
        Ok(Expression::Call(
            nodes.into(),
            self.site(syntax, openness, hole),
        ))
    }

    fn site(&mut self, syntax: Syntax<'gc>, openness: Openness, hole: Hole<'gc>) -> Option<SiteId> {
        let Syntax { form, scope, .. } = syntax;
        let site = Site {
            form,
            scope,
            openness: Cell::new(openness),
            in_body: hole.in_body,
        };
        (!self.is_builtin()).then(|| self.work.tree.add_site(site))
    }

    /// Returns whether `operator` is known to be a procedure, and the global that it names, if any.
    fn openness(&self, operator: Syntax<'gc>) -> (Openness, Option<Gc<'gc, Global<'gc>>>) {
        let (mut is_known, mut named) = (false, None);
        match operator
            .form
            .as_symbol()
            .map(|name| self.meaning(name, operator.scope))
        {
            Some(Meaning::Global(global)) if self.is_defining(global) => is_known = true,
            Some(Meaning::Global(global)) => {
                (is_known, named) = (global.is_bound() && !global.unstable.get(), Some(global));
            }
            Some(Meaning::Local(Binding::Variable(key), None)) => {
                let tree = &self.work.tree;
                is_known = tree
                    .variable_for(key)
                    .is_some_and(|variable| tree[variable].names_procedure);
            }
            Some(Meaning::Local(..)) => {}
            None => is_known = operator.form.is_procedure() || self.is_lambda(operator),
        }
        (
            if is_known {
                Openness::Known
            } else {
                Openness::Open
            },
            named,
        )
    }

    pub(super) fn is_lambda(&self, syntax: Syntax<'gc>) -> bool {
        self.is_use_of(syntax, "lambda") || self.is_use_of(syntax, "case-lambda")
    }

    /// Compiles a use of a procedural macro as a call, so that the macro is expanded when the VM
    /// reaches it. The only operand raises an error, in case the operator is a procedure by then.
    pub(super) fn deferred_call(
        &mut self,
        syntax: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Outcome<'gc, ()> {
        let operator = syntax
            .form
            .as_pair()
            .map_or(syntax, |pair| syntax.element(pair));
        let operator = self.later_with(operator, |hole| Hole {
            holds_macros: true,
            ..hole
        });
        let changed =
            syntax.error("the macro of this use has become a procedure since it was compiled:");
        let nodes = [operator, self.failure(changed, true)?];
        let site = self.site(syntax, Openness::Deferred, hole);
        self.fill(hole.node, Expression::Call(nodes.into(), site));
        Ok(())
    }
}

//! Which macro a call means, where its expansion runs, and which variables Eva may refuse it.

use std::cell::Cell;

use super::data::Value::{Closure, Macro, Pair, Primitive, Rules, Special, Symbol, Vector};
use super::data::{Fault, Next, Value};
use super::scope::{Env, Origin, PRELUDE, PROGRAM, Role};
use super::{Reference, Step, Stepped, rules};

/// A macro's use.
#[derive(Clone, Copy)]
pub struct Use<'t> {
    /// The pair of the call, unless a procedure such as `apply` has made up the operands.
    pub call: Option<usize>,
    pub operator: Value<'t>,
    pub operands: Value<'t>,
    /// The operands of the call in the program, which for `apply` are not those of the macro.
    pub written: Value<'t>,
    pub origin: Origin,
    pub env: Env,
}

impl<'t> Reference<'t> {
    /// What the operator `form` stands for, given that its value is now `value`, and whether the
    /// call knows that beforehand.
    pub(super) fn operator(
        &mut self,
        form: Value<'t>,
        value: Value<'t>,
        env: Env,
    ) -> Result<(Value<'t>, Origin), Fault> {
        let place = form.is_identifier().then(|| self.store.find(env, form));
        let Some(place) = place.flatten() else {
            let is_spliced = form == value;
            return Ok((value, known_if(is_spliced)));
        };
        let is_global = place.env == self.store.top_level(place.env);
        let variable = self.store.variable(place);
        let is_known = (is_global || variable.is_keyword) && !variable.is_assigned;
        let expanded_in = self.store.expanded_in(env);
        if !is_known || place.env != PROGRAM || expanded_in == self.store.entry {
            return Ok((value, known_if(is_known)));
        }
        // This is a closure or a continuation from an earlier form. It keeps the macros it knew.
        let name = self.store.symbol_of(form);
        match self.store.value_of(self.history[expanded_in], name) {
            Ok(old) if old.is_macro() => {
                if old != value && self.store.may_be_expanded_late(env) {
                    return Err(Fault::Unspecified);
                }
                return Ok((old, Origin::Known));
            }
            // The call was not open, so it promised no variable to a macro.
            Ok(Closure(..) | Primitive(_)) if value.is_macro() => {
                self.allow_refusal(self.store.local_names(env), env);
            }
            _ => {}
        }
        Ok((value, Origin::Passed))
    }

    /// Hands the operands to a macro as data. The expansion runs in the scope and place of the call.
    pub(super) fn expand(&mut self, usage: Use<'t>, next: Next) -> Stepped<'t> {
        let Use { operands, .. } = usage;
        match usage.operator {
            Special(name) => {
                let env = self.scope_of_expansion(usage, operands);
                self.special_form(name, operands, env, next)
            }
            Rules(definition, env) => {
                let expansion =
                    rules::expand(&mut self.store, (definition, env), (operands, usage.env))?;
                self.run_expansion(usage, expansion, next)
            }
            Macro(pair, _) => {
                // A call is expanded once for each macro.
                let key = usage.call.map(|call| (call, pair));
                if let Some(&expansion) = key.and_then(|key| self.expansions.get(&key)) {
                    return self.run_expansion(usage, expansion, next);
                }
                let has_returned = Cell::new(false);
                let receive = self.then(move |this, expansion| {
                    if has_returned.replace(true) {
                        return Err(Fault::Unspecified);
                    }
                    this.expansions.extend(key.map(|key| (key, expansion)));
                    this.run_expansion(usage, expansion, next)
                });
                let transformer = self.store.pairs[pair].0;
                self.apply(transformer, &self.store.items(operands)?, receive)
            }
            _ => Err(Fault::Error),
        }
    }

    /// A built-in procedure hands a macro values, in the top level where the macro was made.
    pub(super) fn hand_values(
        &mut self,
        operator: Value<'t>,
        arguments: &[Value<'t>],
        next: Next,
    ) -> Stepped<'t> {
        let quoted = |&argument: &Value<'t>| match argument {
            Pair(_) | Symbol(_) | Vector(_) => self.store.list(&[Special("quote"), argument]),
            _ => argument,
        };
        let operands: Vec<_> = arguments.iter().map(quoted).collect();
        let operands = self.store.list(&operands);
        let env = match operator {
            Macro(_, env) | Rules(_, env) => self.store.top_level(env),
            _ => PROGRAM,
        };
        let usage = Use {
            call: None,
            operator,
            operands,
            written: operands,
            origin: Origin::BuiltIn,
            env,
        };
        self.expand(usage, next)
    }

    /// Whether `env` is inside a built-in procedure.
    pub(super) fn is_built_in(&self, env: Env) -> bool {
        self.store.top_level(env) == PRELUDE
    }

    fn run_expansion(&mut self, usage: Use<'t>, expansion: Value<'t>, next: Next) -> Stepped<'t> {
        let env = self.scope_of_expansion(usage, expansion);
        Ok(Step::Eval(expansion, env, next))
    }

    fn scope_of_expansion(&mut self, usage: Use<'t>, expansion: Value<'t>) -> Env {
        let Use { origin, env, .. } = usage;
        if origin == Origin::Passed {
            self.allow_refusal(self.unnamed(usage, expansion), env);
        }
        let operands = matches!(usage.operator, Macro(..)).then_some(usage.operands);
        if origin == Origin::Known && operands.is_none() {
            return env;
        }
        let role = Role::Expansion { origin, operands };
        self.store.new_frame(role, Some(env))
    }

    /// The local variables that an expansion may need, and that the call does not name.
    fn unnamed(&self, usage: Use<'t>, expansion: Value<'t>) -> Vec<Value<'t>> {
        let named = self.store.identifiers(usage.written);
        let mut inserted = self.store.identifiers(expansion);
        inserted.retain(|name| !named.contains(name));
        let can_name_any = |value| {
            matches!(
                value,
                Macro(..) | Rules(..) | Special("the-environment") | Primitive("eval" | "apply")
            )
        };
        let reaches_any = usage.operator == Special("the-environment")
            || (inserted.iter())
                .any(|&name| self.store.value_of(usage.env, name).is_ok_and(can_name_any));
        let mut names = self.store.local_names(usage.env);
        names.retain(|name| !named.contains(name) && (reaches_any || inserted.contains(name)));
        names
    }

    /// Notes that Eva may have let go of `names`, if the code of `env` is older than some other.
    fn allow_refusal(&mut self, names: Vec<Value<'t>>, env: Env) {
        if self.has_evaluated || self.store.expanded_in(env) < self.store.entry {
            for name in names {
                if let Symbol(name) = self.store.symbol_of(name) {
                    self.refusable.insert(name);
                }
            }
        }
    }
}

fn known_if(is_known: bool) -> Origin {
    if is_known {
        Origin::Known
    } else {
        Origin::Passed
    }
}

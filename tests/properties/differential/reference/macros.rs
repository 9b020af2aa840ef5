//! What a macro is given, how often its transformer runs, and where its expansion does.

use std::cell::Cell;

use super::data::Value::{Macro, Nil, Pair, Rules, Special, Symbol, Vector};
use super::data::{Fault, Moment, Next, Value};
use super::scope::{Env, Origin, PRELUDE, PROGRAM, Place, Role};
use super::{Reference, Step, Stepped, Waiting, rules};

/// A call, whose operator has been evaluated.
#[derive(Clone, Copy)]
pub struct Use<'t> {
    /// The pair of the call, unless a procedure such as `apply` has made up the operands.
    pub call: Option<usize>,
    pub operator: Value<'t>,
    /// The global that the operator was found in, and when.
    pub global: Option<(Place, Moment)>,
    pub operands: Value<'t>,
    /// The operands of the call in the program, which for `apply` are not those of the macro.
    pub written: Value<'t>,
    pub origin: Origin,
    pub env: Env,
}

impl<'t> Reference<'t> {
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
            Macro(pair, env) => {
                // A transformer runs once for each call and macro, or each time in the eva dialect.
                let runs_once = !self.is_eva_dialect || self.is_built_in(env);
                let key = usage.call.filter(|_| runs_once).map(|call| (call, pair));
                if let Some(&expansion) = key.and_then(|key| self.expansions.get(&key)) {
                    return self.run_expansion(usage, expansion, next);
                }
                let has_returned = Cell::new(false);
                let waiting = Waiting {
                    values: [usage.operator, Nil],
                    ..Waiting::new(usage.written, usage.env, next)
                };
                let receive = self.then(waiting, move |this, expansion| {
                    if has_returned.replace(true) {
                        return Err(Fault::Unspecified);
                    }
                    this.expansions.extend(key.map(|key| (key, expansion)));
                    this.run_expansion(usage, expansion, next)
                });
                let operator = self.store.pairs[pair].0;
                self.apply_at(
                    Use { operator, ..usage },
                    &self.store.items(operands)?,
                    receive,
                )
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
        let top_level = match operator {
            Macro(_, env) | Rules(_, env) => self.store.top_level(env),
            _ => PROGRAM,
        };
        let usage = Use {
            call: None,
            operator,
            global: None,
            operands,
            written: operands,
            origin: Origin::BuiltIn,
            env: self.new_form(self.sources.latest, top_level),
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
        if origin == Origin::Passed && !self.keeps_scopes {
            self.allow_refusals(usage, expansion);
        }
        let operands = matches!(usage.operator, Macro(..)).then_some(usage.operands);
        if origin == Origin::Known && operands.is_none() {
            return env;
        }
        let role = Role::Expansion { origin, operands };
        self.store.new_frame(role, Some(env))
    }
}

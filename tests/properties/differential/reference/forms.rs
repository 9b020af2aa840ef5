//! The special forms that are not derived from others.

use super::data::Value::{Alias, Bool, Closure, Environment, Nil, Rules, Symbol, Void};
use super::data::{Fault, Next, Value};
use super::scope::Env;
use super::{Reference, Step, Stepped};

pub const NAMES: &str = "quote if begin define define-syntax set! lambda case-lambda syntax-rules \
    the-environment define-library import";

impl<'t> Reference<'t> {
    pub(super) fn special_form(
        &mut self,
        keyword: &'static str,
        operands: Value<'t>,
        env: Env,
        next: Next,
    ) -> Stepped<'t> {
        let give = move |value| Ok(Step::Give(value, next));
        let run = move |form| Ok(Step::Eval(form, env, next));
        match (keyword, &self.store.items(operands)?[..]) {
            ("quote", &[datum]) => give(self.store.plain(datum)),
            ("if", &[test, yes, no]) => self.eval_then(test, env, move |_, truth| {
                run(if truth == Bool(false) { no } else { yes })
            }),
            ("begin", _) => self.sequence(operands, env, next),
            ("define" | "define-syntax", &[name @ (Symbol(_) | Alias(_)), init]) => {
                let (frame, audience) = self.store.start_definition(env);
                self.eval_then(init, env, move |this, value| {
                    let variable = this.store.define(frame, audience, name, value);
                    variable.is_keyword = keyword == "define-syntax";
                    give(Void)
                })
            }
            ("set!", &[name, init]) => self.eval_then(init, env, move |this, value| {
                let place = this.store.find(env, name).ok_or(Fault::Error)?;
                let in_procedure = env != this.store.top_level(env);
                let variable = this.store.variable(place);
                variable.assign(value);
                variable.is_assigned |= in_procedure;
                give(Void)
            }),
            ("lambda", _) => give(Closure(self.store.new_pair(operands, Nil), env)),
            ("case-lambda", _) => {
                let (first, rest) = self.store.split(operands)?;
                give(Closure(self.store.new_pair(first, rest), env))
            }
            ("syntax-rules", _) => {
                let (literals, rules) = self.store.split(operands)?;
                give(Rules(self.store.new_pair(literals, rules), env))
            }
            ("the-environment", []) => give(Environment(env)),
            ("define-library", &[name, ref declarations @ ..]) => {
                self.define_library(name, declarations, next)
            }
            ("import", sets) => self.import(sets, env).and(give(Void)),
            (_, operands) => run(self.store.rewrite(keyword, operands)?),
        }
    }

    pub(super) fn sequence(&mut self, forms: Value<'t>, env: Env, next: Next) -> Stepped<'t> {
        match self.store.split(forms) {
            Err(_) => Ok(Step::Give(Void, next)),
            Ok((last, Nil)) => Ok(Step::Eval(last, env, next)),
            Ok((first, rest)) => {
                self.eval_then(first, env, move |this, _| this.sequence(rest, env, next))
            }
        }
    }
}

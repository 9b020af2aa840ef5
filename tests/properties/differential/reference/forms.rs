//! The special forms that are not derived from others.

use super::data::Value::{Alias, Bool, Closure, Environment, Nil, Rules, Symbol, Void};
use super::data::{Fault, Next, Value};
use super::scope::{Audience, Env, PRELUDE};
use super::{Reference, Step, Stepped};

pub const NAMES: &str = "quote if begin define define-syntax set! lambda case-lambda syntax-rules \
    the-environment define-library import";

/// A library that has been defined. Its body runs when it is imported, which happens once.
pub struct Library<'t> {
    name: String,
    exports: Vec<Value<'t>>,
    body: Value<'t>,
}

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
                variable.value = value;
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
            // Every library imports all of the prelude.
            ("define-library", &[name, exports, _imports, body]) => {
                self.libraries.push(Library {
                    name: self.store.written(name)?,
                    exports: self.store.items(self.store.split(exports)?.1)?,
                    body,
                });
                give(Void)
            }
            ("import", &[name, ..]) => self.import(name, env, next),
            (_, operands) => run(self.store.rewrite(keyword, operands)?),
        }
    }

    /// No library assigns what it exports, so the importer gets copies. A library that the program
    /// has not defined is part of the prelude, which every top level has already.
    fn import(&mut self, name: Value<'t>, importer: Env, next: Next) -> Stepped<'t> {
        let name = self.store.written(name)?;
        let Some(library) = self.libraries.iter().find(|library| library.name == name) else {
            return Ok(Step::Give(Void, next));
        };
        let (exports, env) = (library.exports.clone(), self.store.copy_frame(PRELUDE));
        self.is_importing = true;
        self.eval_then(library.body, env, move |this, _| {
            for &name in &exports {
                let value = this.store.value_of(env, name)?;
                this.store.define(importer, Audience::All, name, value);
            }
            this.is_importing = false;
            Ok(Step::Give(Void, next))
        })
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

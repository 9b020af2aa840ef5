//! The special forms that are not derived from others.

use super::data::Value::{
    Alias, Bool, Closure, Environment, Nil, Pair, Rules, Special, Symbol, Void,
};
use super::data::{Fault, Next, Value};
use super::scope::{Binder, Env, Role};
use super::{Reference, Step, Stepped, Waiting};

pub const NAMES: &str = "quote if begin define define-syntax set! lambda case-lambda syntax-rules \
    let let* let-syntax the-environment define-library import";
/// What `defmacro` is rewritten into. No program can write it.
pub const DEFINE_MACRO: &str = "define a macro";

/// How the variables of a `let` or its kin come into scope.
#[derive(Clone, Copy)]
enum Order {
    /// After all of the inits.
    Together,
    /// Each after its init, in a frame of its own.
    Nested,
    /// Each after its init, in one frame that all of the inits are inside.
    Shared,
}

/// A `let` whose inits are being evaluated.
#[derive(Clone, Copy)]
struct Let<'t> {
    /// Its index in the store's list of the frames of each `let`.
    number: usize,
    order: Order,
    binder: Binder,
    body: Value<'t>,
    next: Next,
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
        let waiting = |code| Waiting::new(code, env, next);
        match (keyword, &self.store.items(operands)?[..]) {
            ("quote", &[datum]) => give(self.store.plain(datum)),
            ("if", &[test, yes, no]) => {
                let branches = waiting(self.store.split(operands)?.1);
                self.eval_then(test, branches, move |_, truth| {
                    run(if truth == Bool(false) { no } else { yes })
                })
            }
            ("begin", forms) => {
                let is_top_level = matches!(self.store.frame(env).role, Role::Form(_));
                let ends_in_definition = forms.last().is_some_and(|&last| {
                    matches!(
                        self.keyword_of(last, env),
                        Some("define" | "define-syntax" | "defmacro")
                    )
                });
                let role = Role::Begin {
                    is_at_last_form: false,
                };
                let env = match self.is_eva_dialect && !ends_in_definition {
                    true => self.store.new_frame(role, Some(env)),
                    false => env,
                };
                self.sequence(operands, env, is_top_level, next)
            }
            ("define" | "define-syntax" | DEFINE_MACRO, &[name @ (Symbol(_) | Alias(_)), init]) => {
                let binder = match keyword {
                    "define" => Binder::Define,
                    "define-syntax" => Binder::DefineSyntax,
                    _ => Binder::Defmacro,
                };
                let (target, is_procedure) = (
                    self.store.start_definition(env),
                    self.keyword_of(init, env) == Some("lambda"),
                );
                self.eval_then(init, waiting(name), move |this, value| {
                    if let (true, Closure(clauses, _)) = (is_procedure, value) {
                        this.store.defined_procedures.insert(clauses);
                    }
                    this.store.define(target, binder, name, value);
                    give(Void)
                })
            }
            ("set!", &[name, init]) => self.eval_then(init, waiting(name), move |this, value| {
                let place = this.store.find(env, name)?;
                this.store.assign(place, value, this.store.code(env).source);
                this.store.variable(place).binder = Binder::Define;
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
            ("let" | "let*" | "let-syntax", &[Nil | Pair(_), ..]) => {
                self.start_let(keyword, operands, env, next)
            }
            ("the-environment", []) => {
                self.environments.push(Environment(env));
                give(Environment(env))
            }
            ("define-library", &[name, ref declarations @ ..]) => {
                self.define_library(name, declarations, waiting(Nil))
            }
            ("import", sets) => (self.import(sets, self.store.top_level(env))).and(give(Void)),
            (_, operands) => run(self.store.rewrite(keyword, operands)?),
        }
    }

    /// Evaluates `forms` in turn. At the top level, each is a form of its own.
    pub(super) fn sequence(
        &mut self,
        forms: Value<'t>,
        env: Env,
        is_top_level: bool,
        next: Next,
    ) -> Stepped<'t> {
        let Ok((first, rest)) = self.store.split(forms) else {
            return Ok(Step::Give(Void, next));
        };
        let scope = match is_top_level {
            true => self.new_form(self.store.code(env).source, env),
            false => env,
        };
        if let Role::Begin { is_at_last_form } = &mut self.store.frame(env).role {
            *is_at_last_form = rest == Nil;
        }
        let next = match rest {
            Nil => next,
            _ => self.then(Waiting::new(rest, env, next), move |this, _| {
                this.sequence(rest, env, is_top_level, next)
            }),
        };
        Ok(Step::Eval(first, scope, next))
    }

    /// The special form that `form` is a use of, if that can be seen without running anything.
    fn keyword_of(&self, form: Value<'t>, env: Env) -> Option<&'static str> {
        let operator = match self.store.split(form).ok()?.0 {
            name @ (Symbol(_) | Alias(_)) => self.store.value_of(env, name).ok()?,
            head => head,
        };
        match operator {
            Special(keyword) => Some(keyword),
            _ => None,
        }
    }

    fn start_let(
        &mut self,
        keyword: &str,
        operands: Value<'t>,
        env: Env,
        next: Next,
    ) -> Stepped<'t> {
        let (bindings, body) = self.store.split(operands)?;
        let (order, env) = match (keyword, self.is_eva_dialect) {
            ("let*", true) => (Order::Shared, self.store.new_frame(Role::Block, Some(env))),
            ("let*", false) => (Order::Nested, env),
            _ => (Order::Together, env),
        };
        let binder = match keyword {
            "let-syntax" => Binder::DefineSyntax,
            _ => Binder::Define,
        };
        let form = Let {
            number: self.store.lets.len(),
            order,
            binder,
            body,
            next,
        };
        self.store.lets.push(Vec::new());
        self.bind_each(form, bindings, Nil, env)
    }

    /// Evaluates the inits of `bindings`, and then the body. `done` pairs the names that are still
    /// to be bound with their values.
    fn bind_each(
        &mut self,
        form: Let<'t>,
        bindings: Value<'t>,
        done: Value<'t>,
        env: Env,
    ) -> Stepped<'t> {
        let Ok((binding, rest)) = self.store.split(bindings) else {
            let scope = self.new_block(form, done, env)?;
            return self.sequence(form.body, scope, false, form.next);
        };
        let [name, init] = self.store.items(binding)?[..] else {
            return Err(Fault::Error);
        };
        let scope = match self.keyword_of(init, env) == Some("lambda") {
            true => self.store.new_frame(Role::Init(form.number), Some(env)),
            false => env,
        };
        let waiting = Waiting {
            values: [done, Nil],
            ..Waiting::new(self.store.prepend(&[rest], form.body), env, form.next)
        };
        let receive = self.then(waiting, move |this, value| {
            let entry = this.store.prepend(&[name], value);
            let done = this.store.prepend(&[entry], done);
            match form.order {
                Order::Together => this.bind_each(form, rest, done, env),
                Order::Nested => {
                    let inner = this.new_block(form, done, env)?;
                    this.bind_each(form, rest, Nil, inner)
                }
                Order::Shared => {
                    let target = this.store.start_definition(env);
                    this.store.define(target, form.binder, name, value);
                    this.bind_each(form, rest, Nil, env)
                }
            }
        });
        Ok(Step::Eval(init, scope, receive))
    }

    fn new_block(&mut self, form: Let<'t>, entries: Value<'t>, env: Env) -> Result<Env, Fault> {
        let block = self.store.new_frame(Role::Block, Some(env));
        for entry in self.store.items(entries)? {
            let (name, value) = self.store.split(entry)?;
            self.store.add(block, form.binder, name, value);
        }
        self.store.lets[form.number].push(block);
        Ok(block)
    }
}

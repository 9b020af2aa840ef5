//! What the language means: `eval` and `apply` over linked frames, with no analysis.
//!
//! Special forms are values like any other, and a macro is expanded each time that it is reached.
//! Each function is told what to do `next`, and returns a [`Step`] where it would call `eval` or
//! give a value, so tail calls take no room and a continuation can be resumed many times.

mod data;
mod derived;
mod primitives;

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Outcome;
use data::Value::*;
use data::{Env, Fault, Next, Store, Value};

/// Steps for a whole program. This bounds its depth and its memory too.
pub const FUEL: u64 = 100_000;
const CORE_FORMS: &str = "quote if begin define set! lambda case-lambda macro eval";
const CONTROL_PRIMITIVES: &str = "apply call-with-values %call/cc";
/// The continuation of a top-level form.
const FINISH: Next = Next(usize::MAX);

enum Step<'t> {
    Eval(Value<'t>, Env, Next),
    Give(Value<'t>, Next),
}

type Stepped<'t> = Result<Step<'t>, Fault>;
type Receiver<'t> = Rc<dyn Fn(&mut Reference<'t>, Value<'t>) -> Stepped<'t> + 't>;

pub struct Reference<'t> {
    store: Store<'t>,
    continuations: Vec<Receiver<'t>>,
    /// The prelude's own globals, which no redefinition reaches.
    prelude: Env,
    globals: Env,
    fuel: u64,
    /// The labels of the forms that have been evaluated.
    pub executed: BTreeSet<&'t str>,
}

impl<'t> Reference<'t> {
    pub fn new() -> Self {
        let mut store = Store::default();
        let prelude = store.new_frame(None);
        for name in [CORE_FORMS, derived::NAMES]
            .map(str::split_whitespace)
            .into_iter()
            .flatten()
        {
            store.define(prelude, name, Special(name));
        }
        for name in [primitives::NAMES, CONTROL_PRIMITIVES]
            .map(str::split_whitespace)
            .into_iter()
            .flatten()
        {
            store.define(prelude, name, Primitive(name));
        }
        let mut reference = Self {
            store,
            continuations: Vec::new(),
            prelude,
            globals: prelude,
            fuel: FUEL,
            executed: BTreeSet::new(),
        };
        let loaded = reference.run(include_str!("prelude.scm"));
        assert!(loaded.is_some_and(|outcome| outcome.value.is_some()));
        reference.globals = reference.store.copy_frame(prelude);
        reference
    }

    /// Evaluates a top-level form, unless it is too much for the reference.
    pub fn run(&mut self, mut text: &'t str) -> Option<Outcome> {
        let mut step = Step::Eval(self.store.read(&mut text), self.globals, FINISH);
        let value = loop {
            self.fuel = self.fuel.checked_sub(1)?;
            let stepped = match step {
                Step::Give(value, FINISH) => break Some(self.store.written(value)),
                Step::Give(value, next) => self.continuations[next.0].clone()(self, value),
                Step::Eval(form, env, next) => self.eval(form, env, next),
            };
            step = match stepped {
                Ok(step) => step,
                // `raise` never returns, so it needs no continuation.
                Err(Fault::Error) => {
                    let call = self.store.read(&mut "(raise 'error)");
                    Step::Eval(call, self.prelude, FINISH)
                }
                Err(Fault::Uncaught) => break None,
                Err(Fault::TooLarge) => return None,
            };
        };
        let output = std::mem::take(&mut self.store.output);
        Some(Outcome { output, value })
    }

    fn then(&mut self, receiver: impl Fn(&mut Self, Value<'t>) -> Stepped<'t> + 't) -> Next {
        self.continuations.push(Rc::new(receiver));
        Next(self.continuations.len() - 1)
    }

    fn eval_then(
        &mut self,
        form: Value<'t>,
        env: Env,
        receiver: impl Fn(&mut Self, Value<'t>) -> Stepped<'t> + 't,
    ) -> Stepped<'t> {
        Ok(Step::Eval(form, env, self.then(receiver)))
    }

    fn eval(&mut self, form: Value<'t>, env: Env, next: Next) -> Stepped<'t> {
        match form {
            Symbol(name) => Ok(Step::Give(*self.store.variable(env, name)?, next)),
            Pair(pair) => {
                self.executed.extend(self.store.labels.get(&pair));
                let (operator, operands) = self.store.pairs[pair];
                self.eval_then(operator, env, move |this, operator| match operator {
                    Special(_) | Macro(_) => this.expand(operator, operands, env, next),
                    _ => this.call(operator, Nil, operands, env, next),
                })
            }
            _ => Ok(Step::Give(form, next)),
        }
    }

    /// Evaluates `operands` from left to right onto `done`, which is reversed, and then applies.
    fn call(
        &mut self,
        callee: Value<'t>,
        done: Value<'t>,
        operands: Value<'t>,
        env: Env,
        next: Next,
    ) -> Stepped<'t> {
        let Ok((operand, rest)) = self.store.split(operands) else {
            let mut arguments = self.store.items(done)?;
            arguments.reverse();
            return self.apply(callee, &arguments, next);
        };
        self.eval_then(operand, env, move |this, argument| {
            let done = this.store.prepend(&[argument], done);
            this.call(callee, done, rest, env, next)
        })
    }

    fn apply(&mut self, callee: Value<'t>, arguments: &[Value<'t>], next: Next) -> Stepped<'t> {
        match (callee, arguments) {
            (Closure(clauses, env), _) => {
                for clause in self.store.items(Pair(clauses))? {
                    let (formals, body) = self.store.split(clause)?;
                    let frame = self.store.new_frame(Some(env));
                    if self.bind(formals, arguments, frame) {
                        return self.sequence(body, frame, next);
                    }
                }
                Err(Fault::Error)
            }
            (Continuation(resumed), &[value]) => Ok(Step::Give(value, resumed)),
            (Special(_) | Macro(_), _) => {
                let operands = self.store.list(arguments);
                self.expand(callee, operands, self.globals, next)
            }
            (Primitive("apply"), &[callee, ref front @ .., last]) => {
                let arguments = [front, &self.store.items(last)?].concat();
                self.apply(callee, &arguments, next)
            }
            (Primitive("%call/cc"), &[receiver]) => {
                self.apply(receiver, &[Continuation(next)], next)
            }
            (Primitive("call-with-values"), &[producer, consumer]) => {
                let consume = self.then(move |this, result| match result {
                    Values(results) => {
                        this.apply(consumer, &this.store.vectors[results].clone(), next)
                    }
                    _ => this.apply(consumer, &[result], next),
                });
                self.apply(producer, &[], consume)
            }
            (Primitive(name), _) => Ok(Step::Give(self.store.primitive(name, arguments)?, next)),
            _ => Err(Fault::Error),
        }
    }

    /// Whether `arguments` fit `formals`.
    fn bind(&mut self, formals: Value<'t>, arguments: &[Value<'t>], frame: Env) -> bool {
        match (formals, self.store.split(formals), arguments) {
            (Symbol(name), ..) => {
                let rest = self.store.list(arguments);
                self.store.define(frame, name, rest);
                true
            }
            (_, Ok((Symbol(name), formals)), [first, rest @ ..]) => {
                self.store.define(frame, name, *first);
                self.bind(formals, rest, frame)
            }
            _ => formals == Nil && arguments.is_empty(),
        }
    }

    fn sequence(&mut self, forms: Value<'t>, env: Env, next: Next) -> Stepped<'t> {
        match self.store.split(forms) {
            Err(_) => Ok(Step::Give(Void, next)),
            Ok((last, Nil)) => Ok(Step::Eval(last, env, next)),
            Ok((first, rest)) => {
                self.eval_then(first, env, move |this, _| this.sequence(rest, env, next))
            }
        }
    }

    /// Hands `operands` to a macro as data. The expansion runs in the scope and place of the call.
    fn expand(
        &mut self,
        operator: Value<'t>,
        operands: Value<'t>,
        env: Env,
        next: Next,
    ) -> Stepped<'t> {
        let give = move |value| Ok(Step::Give(value, next));
        let run = move |form| Ok(Step::Eval(form, env, next));
        match (operator, &self.store.items(operands)?[..]) {
            (Macro(pair), operands) => {
                let run_expansion = self.then(move |_, expansion| run(expansion));
                self.apply(self.store.pairs[pair].0, operands, run_expansion)
            }
            (Special("quote"), &[datum]) => give(datum),
            (Special("if"), &[test, yes, no]) => self.eval_then(test, env, move |_, truth| {
                run(if truth == Bool(false) { no } else { yes })
            }),
            (Special("begin"), _) => self.sequence(operands, env, next),
            (Special("define"), &[Symbol(name), init]) => {
                self.eval_then(init, env, move |this, value| {
                    this.store.define(env, name, value);
                    give(Void)
                })
            }
            (Special("set!"), &[Symbol(name), init]) => {
                self.eval_then(init, env, move |this, value| {
                    *this.store.variable(env, name)? = value;
                    give(Void)
                })
            }
            (Special("lambda"), _) => give(Closure(self.store.new_pair(operands, Nil), env)),
            (Special("case-lambda"), _) => {
                let (first, rest) = self.store.split(operands)?;
                give(Closure(self.store.new_pair(first, rest), env))
            }
            (Special("macro"), &[transformer]) => {
                self.eval_then(transformer, env, move |this, value| {
                    give(Macro(this.store.new_pair(value, Nil)))
                })
            }
            (Special("eval"), &[code]) => self.eval_then(code, env, move |_, form| run(form)),
            (Special(name), operands) => run(self.store.rewrite(name, operands)?),
            _ => Err(Fault::Error),
        }
    }
}

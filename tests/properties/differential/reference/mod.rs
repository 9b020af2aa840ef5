//! What the language means: `eval` and `apply` over linked frames, with no analysis.
//!
//! Special forms are values like any other, and a macro is expanded when its use is reached.
//! Each function is told what to do `next`, and returns a [`Step`] where it would call `eval` or
//! give a value, so tail calls take no room and a continuation can be resumed many times.

mod data;
mod derived;
mod forms;
mod libraries;
mod macros;
mod primitives;
mod rules;
mod scope;
mod text;

use std::collections::{BTreeSet, HashMap};
use std::mem::take;
use std::rc::Rc;
use std::sync::LazyLock;

use data::Value::{
    Alias, Closure, Continuation, Environment, Macro, Nil, Pair, Primitive, Special, Symbol, Values,
};
use data::{Fault, Next, Store, Value};
use libraries::Library;
use macros::Use;
use scope::{Audience, Env, Origin, PRELUDE, PROGRAM, Role};

/// Steps for a whole program. This bounds its depth and its memory too.
pub const FUEL: u64 = 100_000;
const CONTROL_PRIMITIVES: &str =
    "apply call-with-values %call/cc macro eval interaction-environment";
/// The continuation of a top-level form.
const FINISH: Next = Next(usize::MAX);

/// What a top-level form must do.
#[derive(Debug)]
pub struct Expected<'t> {
    pub output: String,
    /// Whether it ends in an error.
    pub fails: bool,
    /// The variables that Eva may refuse to an expansion, where code arrives later.
    pub refusable: BTreeSet<&'t str>,
    /// Whether `eval` has run, so that code has arrived later even in a whole program.
    pub has_evaluated: bool,
}

enum Step<'t> {
    Eval(Value<'t>, Env, Next),
    Give(Value<'t>, Next),
}

type Stepped<'t> = Result<Step<'t>, Fault>;
type Receiver<'t> = Rc<dyn Fn(&mut Reference<'t>, Value<'t>) -> Stepped<'t> + 't>;

#[derive(Default)]
pub struct Reference<'t> {
    store: Store<'t>,
    continuations: Vec<Receiver<'t>>,
    /// A copy of the program's globals from the start of each top-level form.
    history: Vec<Env>,
    /// What each call has become under each procedural macro. Both are known by their pairs.
    expansions: HashMap<(usize, usize), Value<'t>>,
    libraries: Vec<Library>,
    /// Whether the body of a library is running. What is left after an error there is not specified.
    is_in_library: bool,
    has_evaluated: bool,
    refusable: BTreeSet<&'t str>,
    steps: u64,
    /// The labels of the forms that have been evaluated.
    pub executed: Vec<&'t str>,
}

impl<'t> Reference<'t> {
    pub fn new() -> Self {
        static LOADED: LazyLock<Store> = LazyLock::new(Reference::load_prelude);
        Self {
            store: LOADED.clone(),
            ..Self::default()
        }
    }

    fn load_prelude() -> Store<'t> {
        let mut reference = Self::default();
        let store = &mut reference.store;
        store.new_top_levels();
        let words = |lists: [&'static str; 2]| lists.into_iter().flat_map(str::split_whitespace);
        for name in words([forms::NAMES, derived::NAMES]) {
            store.define(PRELUDE, Audience::All, Symbol(name), Special(name));
        }
        for name in words([primitives::NAMES, CONTROL_PRIMITIVES]) {
            store.define(PRELUDE, Audience::All, Symbol(name), Primitive(name));
        }
        let loaded = reference.run_in(PRELUDE, include_str!("prelude.scm"));
        assert!(loaded.is_ok());
        reference.store.start_program();
        reference.store
    }

    /// Evaluates a top-level form, unless it is too much for the reference or has no one meaning.
    pub fn run(&mut self, text: &'t str) -> Option<Expected<'t>> {
        self.store.entry = self.history.len();
        self.history.push(self.store.copy_frame(PROGRAM));
        let fails = match self.run_in(PROGRAM, text) {
            Ok(()) => false,
            Err(Fault::Uncaught) if !self.is_in_library => true,
            Err(_) => return None,
        };
        Some(Expected {
            output: take(&mut self.store.output),
            fails,
            refusable: take(&mut self.refusable),
            has_evaluated: self.has_evaluated,
        })
    }

    fn run_in(&mut self, env: Env, mut text: &'t str) -> Result<(), Fault> {
        let mut step = Step::Eval(self.store.read(&mut text), env, FINISH);
        while self.steps < FUEL {
            self.steps += 1;
            let stepped = match step {
                Step::Give(_, FINISH) => return Ok(()),
                Step::Give(value, next) => self.continuations[next.0].clone()(self, value),
                Step::Eval(form, env, next) => self.eval(form, env, next),
            };
            step = match stepped {
                // `raise` never returns, so it needs no continuation.
                Err(Fault::Error) => {
                    let call = self.store.read(&mut "(raise 'error)");
                    Step::Eval(call, PRELUDE, FINISH)
                }
                _ => stepped?,
            };
        }
        Err(Fault::TooLarge)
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
            Symbol(_) | Alias(_) => Ok(Step::Give(self.store.value_of(env, form)?, next)),
            Pair(pair) => {
                self.executed.extend(self.store.labels.get(&pair));
                let (head, operands) = self.store.pairs[pair];
                self.eval_then(head, env, move |this, value| {
                    let (operator, origin) = this.operator(head, value, env)?;
                    let usage = Use {
                        call: Some(pair),
                        operator,
                        operands,
                        written: operands,
                        origin,
                        env,
                    };
                    // A built-in procedure calls what it is given, even if that is a macro.
                    if operator.is_macro() && (origin == Origin::Known || !this.is_built_in(env)) {
                        this.expand(usage, next)
                    } else {
                        this.call(usage, Nil, operands, next)
                    }
                })
            }
            _ => Ok(Step::Give(form, next)),
        }
    }

    /// Evaluates `operands` from left to right onto `done`, which is reversed, and then applies.
    fn call(
        &mut self,
        call: Use<'t>,
        done: Value<'t>,
        operands: Value<'t>,
        next: Next,
    ) -> Stepped<'t> {
        let Ok((operand, rest)) = self.store.split(operands) else {
            let mut arguments = self.store.items(done)?;
            arguments.reverse();
            return self.apply_at(call, &arguments, next);
        };
        self.eval_then(operand, call.env, move |this, argument| {
            let done = this.store.prepend(&[argument], done);
            this.call(call, done, rest, next)
        })
    }

    /// Applies the operator of `call`, which may be one of the procedures that use its scope.
    fn apply_at(&mut self, call: Use<'t>, arguments: &[Value<'t>], next: Next) -> Stepped<'t> {
        match (call.operator, arguments) {
            (Primitive("apply"), &[operator, ref front @ .., last]) => {
                let operands = self.store.prepend(front, last);
                if !operator.is_macro() {
                    return self.apply(operator, &self.store.items(operands)?, next);
                }
                let usage = Use {
                    call: None,
                    operator,
                    operands,
                    origin: Origin::Passed,
                    ..call
                };
                self.expand(usage, next)
            }
            (Primitive("macro"), &[transformer]) => {
                let pair = self.store.new_pair(transformer, Nil);
                Ok(Step::Give(Macro(pair, call.env), next))
            }
            (Primitive("eval"), &[form]) => {
                self.apply(call.operator, &[form, Environment(call.env)], next)
            }
            _ => self.apply(call.operator, arguments, next),
        }
    }

    fn apply(&mut self, callee: Value<'t>, arguments: &[Value<'t>], next: Next) -> Stepped<'t> {
        match (callee, arguments) {
            (Closure(clauses, env), _) => {
                for clause in self.store.items(Pair(clauses))? {
                    let (formals, body) = self.store.split(clause)?;
                    let role = Role::Call { closure: clauses };
                    let frame = self.store.new_frame(role, Some(env));
                    if self.bind(formals, arguments, frame) {
                        return self.sequence(body, frame, next);
                    }
                }
                Err(Fault::Error)
            }
            (Continuation(resumed), &[value]) => Ok(Step::Give(value, resumed)),
            _ if callee.is_macro() => self.hand_values(callee, arguments, next),
            (Primitive("eval"), &[form, Environment(env)]) => {
                self.has_evaluated = true;
                let role = Role::Expansion {
                    origin: Origin::Eval,
                    operands: None,
                };
                let env = self.store.new_frame(role, Some(env));
                Ok(Step::Eval(form, env, next))
            }
            (Primitive("interaction-environment"), []) => {
                Ok(Step::Give(Environment(PROGRAM), next))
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
        match (self.store.split(formals), arguments) {
            _ if formals.is_identifier() => {
                let rest = self.store.list(arguments);
                self.store.define(frame, Audience::All, formals, rest);
                true
            }
            (Ok((name, formals)), [first, rest @ ..]) => {
                self.store.define(frame, Audience::All, name, *first);
                self.bind(formals, rest, frame)
            }
            _ => formals == Nil && arguments.is_empty(),
        }
    }
}

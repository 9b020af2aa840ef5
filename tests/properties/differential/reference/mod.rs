//! What the language means: `eval` and `apply` over linked frames, with no analysis.
//!
//! Special forms are values like any other, and a macro is expanded when its use is reached.
//! Each function is told what to do `next`, and returns a [`Step`] where it would call `eval` or
//! give a value, so tail calls take no room and a continuation can be resumed many times.
//!
//! `redefinition.rs` has the cases in which a program does not do what such a walk would, and
//! `keeping.rs` says which variables Eva must keep and which it must let go.

mod data;
mod derived;
mod forms;
mod keeping;
mod libraries;
mod macros;
mod primitives;
mod redefinition;
mod rules;
mod scope;
mod sources;
mod text;

use std::collections::{BTreeSet, HashMap};
use std::mem::take;
use std::rc::Rc;
use std::sync::LazyLock;

use eva::{Dialect, KeepScopes};

use data::Value::{
    Alias, Closure, Continuation, Environment, Int, Macro, Nil, Pair, Primitive, Special, Symbol,
    Values, Void,
};
use data::{Fault, Moment, Next, Store, Value};
use keeping::Passings;
use libraries::Library;
use macros::Use;
use scope::{Binder, Env, Origin, PRELUDE, PROGRAM, Role};
use sources::{Source, Sources};

/// Steps for a whole program. This bounds its depth and its memory too.
pub const FUEL: u64 = 100_000;
/// Eva counts steps for all that a collection visits.
const STEPS_OF_A_COLLECTION: u64 = 1000;
const CONTROL_PRIMITIVES: &str =
    "apply call-with-values %call/cc macro eval interaction-environment collect-garbage";
/// The continuation of a top-level form.
const FINISH: Next = Next(usize::MAX);

/// What a top-level form must do.
#[derive(Debug)]
pub struct Expected<'t> {
    pub output: String,
    /// Whether it ends in an error.
    pub fails: bool,
    /// The variables that Eva may have let go of, and so may refuse to an expansion.
    pub refusable: BTreeSet<&'t str>,
}

/// A top-level form that has been read.
pub struct Form<'t>(Value<'t>, Source);

enum Step<'t> {
    Eval(Value<'t>, Env, Next),
    Give(Value<'t>, Next),
}

type Stepped<'t> = Result<Step<'t>, Fault>;
type Receiver<'t> = Rc<dyn Fn(&mut Reference<'t>, Value<'t>) -> Stepped<'t> + 't>;

/// What a continuation still needs, which only the check of space looks at.
#[derive(Clone, Copy)]
struct Waiting<'t> {
    code: Value<'t>,
    env: Env,
    values: [Value<'t>; 2],
    next: Next,
}

impl<'t> Waiting<'t> {
    fn new(code: Value<'t>, env: Env, next: Next) -> Self {
        Self {
            code,
            env,
            values: [Nil; 2],
            next,
        }
    }
}

#[derive(Default)]
pub struct Reference<'t> {
    is_eva_dialect: bool,
    /// Whether an open call keeps every variable in scope.
    keeps_scopes: bool,
    store: Store<'t>,
    continuations: Vec<(Receiver<'t>, Waiting<'t>)>,
    sources: Sources<'t>,
    /// When a program or an entry was last read.
    last_read: Moment,
    /// No call that is running began before this.
    running_since: Moment,
    /// How many continuations the earlier top-level forms made.
    old_continuations: usize,
    passings: Passings,
    /// All that `the-environment` has given.
    environments: Vec<Value<'t>>,
    /// What each call has become under each procedural macro. Both are known by their pairs.
    expansions: HashMap<(usize, usize), Value<'t>>,
    libraries: Vec<Library>,
    /// Whether the body of a library is running. What is left after an error there is not specified.
    is_in_library: bool,
    refusable: BTreeSet<&'t str>,
    steps: u64,
    /// The labels of the forms that have been evaluated.
    pub executed: Vec<&'t str>,
}

impl<'t> Reference<'t> {
    pub fn new(dialect: Dialect, keep_scopes: KeepScopes) -> Self {
        static LOADED: LazyLock<Store> = LazyLock::new(Reference::load_prelude);
        Self {
            is_eva_dialect: dialect == Dialect::Eva,
            keeps_scopes: dialect == Dialect::Eva || keep_scopes == KeepScopes::Always,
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
            store.add(PRELUDE, Binder::DefineSyntax, Symbol(name), Special(name));
        }
        for name in words([primitives::NAMES, CONTROL_PRIMITIVES]) {
            store.add(PRELUDE, Binder::Define, Symbol(name), Primitive(name));
        }
        let form = Form(
            store.read(&mut include_str!("prelude.scm")),
            Source::default(),
        );
        assert!(reference.run_in(PRELUDE, form).is_ok());
        reference.store.start_program();
        reference.store
    }

    /// Reads the `texts` of top-level forms as one source.
    pub fn read(&mut self, texts: &'t [String]) -> Vec<Form<'t>> {
        let read = |text: &'t String| self.store.read(&mut text.as_str());
        let forms: Vec<_> = texts.iter().map(read).collect();
        let source = self.sources.scan(&mut self.store, &forms);
        self.last_read = self.store.tick();
        forms.into_iter().map(|form| Form(form, source)).collect()
    }

    /// Evaluates a top-level form, unless it is too much for the reference or has no one meaning.
    pub fn run(&mut self, form: Form<'t>) -> Option<Expected<'t>> {
        (self.running_since, self.old_continuations) =
            (self.store.tick(), self.continuations.len());
        let fails = match self.run_in(PROGRAM, form) {
            Ok(()) => false,
            Err(Fault::Uncaught) if !self.is_in_library => true,
            Err(_) => return None,
        };
        Some(Expected {
            output: take(&mut self.store.output),
            fails,
            refusable: take(&mut self.refusable),
        })
    }

    fn run_in(&mut self, top_level: Env, Form(form, source): Form<'t>) -> Result<(), Fault> {
        let mut step = self.start_form(form, source, top_level, FINISH);
        while self.steps < FUEL {
            self.steps += 1;
            let stepped = match step {
                Step::Give(_, FINISH) => return Ok(()),
                Step::Give(value, next) => self.continuations[next.0].0.clone()(self, value),
                Step::Eval(form, env, next) => self.eval(form, env, next),
            };
            step = match stepped {
                // `raise` never returns, so it needs no continuation.
                Err(Fault::Error) => {
                    let call = self.store.read(&mut "(raise 'error)");
                    self.start_form(call, source, PRELUDE, FINISH)
                }
                _ => stepped?,
            };
        }
        Err(Fault::TooLarge)
    }

    fn new_form(&mut self, source: Source, env: Env) -> Env {
        self.store.new_frame(Role::Form(source), Some(env))
    }

    /// A list that starts with a definition gives the values of its elements, without the voids.
    fn start_form(
        &mut self,
        mut form: Value<'t>,
        source: Source,
        env: Env,
        next: Next,
    ) -> Step<'t> {
        let first = self
            .store
            .split(form)
            .and_then(|(head, _)| self.store.split(head));
        if let (Pair(pair), Ok((Symbol("define"), _))) = (form, first) {
            self.executed.extend(self.store.labels.get(&pair));
            form = self.store.prepend(&[Primitive("%without-voids")], form);
        }
        Step::Eval(form, self.new_form(source, env), next)
    }

    fn then(
        &mut self,
        waiting: Waiting<'t>,
        receiver: impl Fn(&mut Self, Value<'t>) -> Stepped<'t> + 't,
    ) -> Next {
        self.continuations.push((Rc::new(receiver), waiting));
        Next(self.continuations.len() - 1)
    }

    /// Evaluates `form` in the scope of the code that is `waiting` for it.
    fn eval_then(
        &mut self,
        form: Value<'t>,
        waiting: Waiting<'t>,
        receiver: impl Fn(&mut Self, Value<'t>) -> Stepped<'t> + 't,
    ) -> Stepped<'t> {
        Ok(Step::Eval(form, waiting.env, self.then(waiting, receiver)))
    }

    fn eval(&mut self, form: Value<'t>, env: Env, next: Next) -> Stepped<'t> {
        let pair = match form {
            Symbol(_) | Alias(_) => return Ok(Step::Give(self.store.value_of(env, form)?, next)),
            Pair(pair) => pair,
            _ => return Ok(Step::Give(form, next)),
        };
        self.executed.extend(self.store.labels.get(&pair));
        let (head, operands) = self.store.pairs[pair];
        let usage = move |(operator, origin), global| Use {
            call: Some(pair),
            operator,
            global,
            operands,
            written: operands,
            origin,
            env,
        };
        match head {
            Symbol(_) | Alias(_) => {
                let place = self.store.find(env, head)?;
                let global = (self.store.is_global(place)).then(|| (place, self.store.tick()));
                let operator = self.operator(place, env)?;
                self.operate(usage(operator, global), next)
            }
            Pair(_) => self.eval_then(
                head,
                Waiting::new(operands, env, next),
                move |this, value| this.operate(usage((value, Origin::Passed), None), next),
            ),
            _ => self.operate(usage((head, Origin::Known), None), next),
        }
    }

    fn operate(&mut self, usage: Use<'t>, next: Next) -> Stepped<'t> {
        // A built-in procedure calls what it is given, even if that is a macro.
        if usage.operator.is_macro()
            && (usage.origin == Origin::Known || !self.is_built_in(usage.env))
        {
            self.expand(usage, next)
        } else {
            self.call(usage, Nil, usage.operands, next)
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
            if let Some((place, began)) = call.global {
                self.check_operator(place, began)?;
            }
            let mut arguments = self.store.items(done)?;
            arguments.reverse();
            return self.apply_at(call, &arguments, next);
        };
        // A call of `apply` is open until it has all of its arguments.
        let code = match call.operator {
            Primitive("apply") => self.store.prepend(&[call.operator], call.written),
            _ => rest,
        };
        let waiting = Waiting {
            values: [call.operator, done],
            ..Waiting::new(code, call.env, next)
        };
        self.eval_then(operand, waiting, move |this, argument| {
            let done = this.store.prepend(&[argument], done);
            this.call(call, done, rest, next)
        })
    }

    /// Applies the operator of `call`, which may be one of the procedures that use its scope.
    fn apply_at(&mut self, call: Use<'t>, arguments: &[Value<'t>], next: Next) -> Stepped<'t> {
        let made_up = |operator, operands| Use {
            call: None,
            operator,
            global: None,
            operands,
            origin: Origin::Passed,
            ..call
        };
        match (call.operator, arguments) {
            (Primitive("apply"), &[operator, ref front @ .., last]) => {
                let usage = made_up(operator, self.store.prepend(front, last));
                match operator.is_macro() {
                    true => self.expand(usage, next),
                    false => self.apply_at(usage, &self.store.items(usage.operands)?, next),
                }
            }
            (Primitive("macro"), &[transformer]) => {
                let pair = self.store.new_pair(transformer, Nil);
                Ok(Step::Give(Macro(pair, call.env), next))
            }
            (Primitive("eval"), &[form]) if self.is_eva_dialect && !self.is_built_in(call.env) => {
                Ok(self.evaluate(form, Origin::Passed, call.env, next))
            }
            _ => self.apply(call.operator, arguments, next),
        }
    }

    /// Runs a form that `eval` has been given, as a source of its own.
    fn evaluate(&mut self, form: Value<'t>, origin: Origin, env: Env, next: Next) -> Step<'t> {
        let (source, operands) = (self.sources.scan_data(&mut self.store, form), None);
        let env = (self.store).new_frame(Role::Expansion { origin, operands }, Some(env));
        self.start_form(form, source, env, next)
    }

    fn apply(&mut self, callee: Value<'t>, arguments: &[Value<'t>], next: Next) -> Stepped<'t> {
        let give = move |value| Ok(Step::Give(value, next));
        match (callee, arguments) {
            (Closure(clauses, env), _) => {
                for clause in self.store.items(Pair(clauses))? {
                    let (formals, body) = self.store.split(clause)?;
                    let frame = self.store.new_frame(Role::Call { clauses }, Some(env));
                    if self.bind(formals, arguments, frame) {
                        return self.sequence(body, frame, false, next);
                    }
                }
                Err(Fault::Error)
            }
            (Continuation(resumed), &[value]) => {
                if resumed.0 < self.old_continuations {
                    self.running_since = Moment::default();
                }
                Ok(Step::Give(value, resumed))
            }
            _ if callee.is_macro() => self.hand_values(callee, arguments, next),
            (Primitive("eval"), &[form]) => Ok(self.evaluate(form, Origin::Eval, PROGRAM, next)),
            (Primitive("eval"), &[form, Environment(env)]) => {
                Ok(self.evaluate(form, Origin::Eval, env, next))
            }
            (Primitive("interaction-environment"), []) => give(Environment(PROGRAM)),
            (Primitive("%call/cc"), &[receiver]) => {
                self.apply(receiver, &[Continuation(next)], next)
            }
            (Primitive("call-with-values"), &[producer, consumer]) => {
                let waiting = Waiting {
                    values: [producer, consumer],
                    ..Waiting::new(Nil, PRELUDE, next)
                };
                let consume = self.then(waiting, move |this, result| match result {
                    Values(results) => {
                        this.apply(consumer, &this.store.vectors[results].clone(), next)
                    }
                    _ => this.apply(consumer, &[result], next),
                });
                self.apply(producer, &[], consume)
            }
            (Primitive("collect-garbage"), []) => {
                self.steps += STEPS_OF_A_COLLECTION;
                self.collect_garbage(next);
                give(Void)
            }
            (Primitive("/"), [Int(_), Int(_)]) if self.is_eva_dialect => {
                give(self.store.primitive("quotient", arguments)?)
            }
            (Primitive(name), _) => give(self.store.primitive(name, arguments)?),
            _ => Err(Fault::Error),
        }
    }

    /// Whether `arguments` fit `formals`.
    fn bind(&mut self, formals: Value<'t>, arguments: &[Value<'t>], frame: Env) -> bool {
        match (self.store.split(formals), arguments) {
            _ if formals.is_identifier() => {
                let rest = self.store.list(arguments);
                self.store.add(frame, Binder::Define, formals, rest);
                true
            }
            (Ok((name, formals)), [first, rest @ ..]) => {
                self.store.add(frame, Binder::Define, name, *first);
                self.bind(formals, rest, frame)
            }
            _ => formals == Nil && arguments.is_empty(),
        }
    }
}

//! Scopes: chains of frames, which are searched each time that a name is used.

use super::data::Value::{Alias, Pair, Symbol, Void};
use super::data::{Fault, Moment, Store, Value};
use super::sources::Source;

/// A frame, and so the scope that starts with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Env(usize);

pub const PRELUDE: Env = Env(0);
pub const PROGRAM: Env = Env(1);

/// Where a variable is.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub env: Env,
    index: usize,
}

/// Why a frame was made.
#[derive(Clone, Copy, PartialEq)]
pub enum Role<'t> {
    /// It holds the globals of the prelude, the program or a library.
    TopLevel,
    /// It holds the variables of a call of the closure that has these clauses.
    Call { clauses: usize },
    /// It holds the variables of a `let`.
    Block,
    /// It holds the definitions of a `begin` in the eva dialect, unless its last form turns out to be one.
    Begin { is_at_last_form: bool },
    /// It holds nothing, and marks the code inside it as a top-level form or one given to `eval`.
    Form(Source),
    /// It holds nothing, and marks a `lambda` that is an init of the `let` with this number.
    Init(usize),
    /// It holds nothing, and marks the code inside it as an expansion. If the macro is procedural,
    /// the names that the expansion binds capture those of the `operands`.
    Expansion {
        origin: Origin,
        operands: Option<Value<'t>>,
    },
}

/// How code came to run in a scope in which it was not written.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// The operator is the name of a macro, and was so when the call was read.
    Known,
    /// The macro reached an open call.
    Passed,
    /// A built-in procedure applied the macro.
    BuiltIn,
    /// `eval` was given an environment.
    Eval,
}

/// The form that made a variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Binder {
    Define,
    Defmacro,
    DefineSyntax,
}

#[derive(Clone, Copy)]
pub struct Variable<'t> {
    pub name: Value<'t>,
    pub value: Value<'t>,
    pub binder: Binder,
    /// The variable of a library that this one stands for, until the importer assigns it.
    origin: Option<Place>,
    /// `eval` has added it to a local scope, where only other uses of `eval` see it.
    is_for_eval: bool,
    /// If an expansion has added it to a body, the number of the first pair that was made afterwards.
    added_before: Option<usize>,
    /// When it was last defined or assigned, if it is a global.
    pub written: Moment,
    /// The binding that `define-syntax` has since made for its name, and when.
    pub successor: Option<(Place, Moment)>,
}

#[derive(Clone)]
pub struct Frame<'t> {
    pub role: Role<'t>,
    pub parent: Option<Env>,
    pub variables: Vec<Variable<'t>>,
    pub made: Moment,
    /// Whether an expansion has made a definition here.
    pub is_extended: bool,
}

/// Where a definition will put its variable.
#[derive(Clone, Copy)]
pub struct Target {
    env: Env,
    is_for_eval: bool,
    is_expansion: bool,
    source: Source,
}

impl<'t> Store<'t> {
    /// Makes [`PRELUDE`] and [`PROGRAM`], which are the first two frames.
    pub fn new_top_levels(&mut self) {
        for env in [PRELUDE, PROGRAM] {
            assert_eq!(self.new_frame(Role::TopLevel, None), env);
        }
    }

    /// Gives the program copies of the prelude's globals, so that no redefinition reaches those.
    pub fn start_program(&mut self) {
        self.frames[PROGRAM.0] = self.frames[PRELUDE.0].clone();
        self.changes.clear();
    }

    pub fn new_frame(&mut self, role: Role<'t>, parent: Option<Env>) -> Env {
        let made = self.tick();
        self.frames.push(Frame {
            role,
            parent,
            variables: Vec::new(),
            made,
            is_extended: false,
        });
        Env(self.frames.len() - 1)
    }

    pub fn copy_frame(&mut self, original: Env) -> Env {
        self.frames.push(self.frames[original.0].clone());
        Env(self.frames.len() - 1)
    }

    pub fn frame(&mut self, env: Env) -> &mut Frame<'t> {
        &mut self.frames[env.0]
    }

    /// The frames of a scope, from the inside out.
    pub fn chain(&self, env: Env) -> impl Iterator<Item = (Env, &Frame<'t>)> {
        std::iter::successors(Some(env), |env| self.frames[env.0].parent)
            .map(|env| (env, &self.frames[env.0]))
    }

    pub fn top_level(&self, env: Env) -> Env {
        self.chain(env).last().map_or(env, |(top, _)| top)
    }

    pub fn is_global(&self, place: Place) -> bool {
        self.frames[place.env.0].role == Role::TopLevel
    }

    /// The local variables of a scope, shadowed ones too.
    pub fn locals(&self, env: Env) -> impl Iterator<Item = &Variable<'t>> {
        let frames = self.chain(env).flat_map(|(_, frame)| {
            let siblings = match frame.role {
                Role::Init(number) => &self.lets[number][..],
                _ => &[],
            };
            let siblings = siblings.iter().map(|env| &self.frames[env.0]);
            siblings.chain((frame.role != Role::TopLevel).then_some(frame))
        });
        frames.flat_map(|frame| &frame.variables)
    }

    /// Starts a definition in `scope`. It belongs to the body around it, however it got there.
    pub fn start_definition(&mut self, scope: Env) -> Target {
        let (mut env, mut is_for_eval, mut is_expansion) = (scope, false, false);
        let mut spliced = Vec::new();
        loop {
            let frame = &mut self.frames[env.0];
            match frame.role {
                Role::TopLevel | Role::Call { .. } | Role::Block => break,
                Role::Begin { is_at_last_form } if is_for_eval || !is_at_last_form => break,
                // Only now is it known that this `begin` ends in a definition, and so is no scope.
                Role::Begin { .. } => spliced.append(&mut frame.variables),
                Role::Expansion { origin, .. } => {
                    is_expansion = true;
                    is_for_eval |= origin == Origin::Eval;
                }
                Role::Form(_) | Role::Init(_) => {}
            }
            env = frame.parent.expect("a scope ends in a top level");
        }
        let is_local = self.frames[env.0].role != Role::TopLevel;
        self.frames[env.0].is_extended |= is_expansion;
        let target = Target {
            env,
            is_for_eval: is_for_eval && is_local,
            is_expansion: is_expansion && is_local,
            source: self.code(scope).source,
        };
        for variable in spliced {
            self.define(target, variable.binder, variable.name, variable.value);
        }
        target
    }

    /// A definition assigns the variable that its frame already has, if any. But `define-syntax` of
    /// a global that holds a macro makes a new binding.
    pub fn define(&mut self, target: Target, binder: Binder, name: Value<'t>, value: Value<'t>) {
        let old = self.newest_in(target.env, name);
        let is_replaced = |&old: &Place| {
            binder == Binder::DefineSyntax && self.is_global(old) && self.value(old).is_macro()
        };
        let replaced = old.filter(is_replaced);
        if let (Some(old), None) = (old, replaced) {
            self.assign(old, value, target.source);
            self.variable(old).binder = binder;
            return;
        }
        let (place, now) = (self.add(target.env, binder, name, value), self.tick());
        self.variable(place).added_before = target.is_expansion.then_some(self.pairs.len());
        let variable = self.variable(place);
        (variable.is_for_eval, variable.written) = (target.is_for_eval, now);
        if let Some(old) = replaced {
            self.variable(old).successor = Some((place, now));
        }
    }

    pub fn assign(&mut self, place: Place, value: Value<'t>, source: Source) {
        if self.is_global(place) {
            self.note_change(place, value, source);
        }
        let variable = self.variable(place);
        (variable.value, variable.origin) = (value, None);
    }

    /// Adds a variable to a frame.
    pub fn add(&mut self, env: Env, binder: Binder, name: Value<'t>, value: Value<'t>) -> Place {
        let variables = &mut self.frames[env.0].variables;
        variables.push(Variable {
            name,
            value,
            binder,
            origin: None,
            is_for_eval: false,
            added_before: None,
            written: Moment::default(),
            successor: None,
        });
        let index = variables.len() - 1;
        Place { env, index }
    }

    /// The variable that one frame has for `name` now.
    pub fn newest_in(&self, env: Env, name: Value<'t>) -> Option<Place> {
        let mut variables = self.frames[env.0].variables.iter();
        let index = variables.rposition(|found| found.name.is_named(name))?;
        Some(Place { env, index })
    }

    pub fn import(&mut self, importer: Env, name: Value<'t>, exported: Place) {
        // A library that has assigned a name that it imported exports its own variable from then on.
        let origin = self.original(exported);
        let old = self.newest_in(importer, name);
        let place = old.unwrap_or_else(|| self.add(importer, Binder::Define, name, Void));
        self.variable(place).origin = Some(origin);
    }

    /// The library's variable, if `place` is that of an imported name.
    pub fn original(&self, place: Place) -> Place {
        self.variable_at(place).origin.unwrap_or(place)
    }

    /// The variable that `name` means in `env`.
    pub fn find(&self, env: Env, name: Value<'t>) -> Result<Place, Fault> {
        let first = self.search(env, name).ok_or(Fault::Error)?;
        if self.is_unforeseen(env, first) {
            return Err(Fault::Unspecified);
        }
        self.binding_for(env, first)
    }

    /// Whether one expansion has defined the variable at `place`, and another uses it inside an earlier
    /// procedure that does not mention it. Eva falls short here: it uses the outer binding.
    fn is_unforeseen(&self, env: Env, place: Place) -> bool {
        let Variable {
            name,
            added_before: Some(first_later),
            ..
        } = *self.variable_at(place)
        else {
            return false;
        };
        let mut inside = self.chain(env).take_while(|&(env, _)| env != place.env);
        inside.any(|(_, frame)| {
            matches!(frame.role, Role::Call { clauses }
                if clauses < first_later && !self.atoms(Pair(clauses)).contains(&name))
        })
    }

    /// Like `find`, but it gives the first of the bindings that `define-syntax` has made for a global.
    fn search(&self, env: Env, name: Value<'t>) -> Option<Place> {
        let symbol = self.symbol_of(name);
        // What the search has passed through: a binding of the symbol that an alias stands for, the
        // variable of a `let` around a `lambda` init, an `eval` in this frame, and a built-in procedure.
        let (mut captor, mut sibling, mut in_eval, mut in_built_in) = (None, None, false, false);
        for (env, frame) in self.chain(env) {
            let place_of = |name| {
                let index = (frame.variables.iter())
                    .position(|found| found.name.is_named(name) && (in_eval || !found.is_for_eval));
                index.map(|index| Place { env, index })
            };
            match frame.role {
                _ if let Some(place) = place_of(name) => return Some(place),
                Role::TopLevel | Role::Form(_) => {}
                Role::Call { .. } | Role::Block | Role::Begin { .. } => {
                    captor = captor.or_else(|| (symbol != name).then(|| place_of(symbol))?);
                    in_eval &= matches!(frame.role, Role::Begin { .. });
                }
                Role::Init(number) => {
                    let mut frames = self.lets[number].iter();
                    sibling = sibling.or_else(|| frames.find_map(|&env| self.newest_in(env, name)));
                }
                Role::Expansion { origin, operands } => {
                    let has_name = |operands| self.atoms(operands).contains(&name);
                    if captor.is_some() && operands.is_some_and(has_name) {
                        return captor;
                    }
                    in_eval |= origin == Origin::Eval;
                    in_built_in |= origin == Origin::BuiltIn;
                }
            }
        }
        let outer = match name {
            Alias(alias) => self.search(self.aliases[alias].1, self.aliases[alias].0),
            Symbol(_) if in_built_in => self.search(PROGRAM, name),
            _ => None,
        };
        outer.or(sibling)
    }

    pub fn variable(&mut self, place: Place) -> &mut Variable<'t> {
        &mut self.frames[place.env.0].variables[place.index]
    }

    pub fn variable_at(&self, place: Place) -> &Variable<'t> {
        &self.frames[place.env.0].variables[place.index]
    }

    pub fn value(&self, place: Place) -> Value<'t> {
        self.variable_at(self.original(place)).value
    }

    pub fn value_of(&self, env: Env, name: Value<'t>) -> Result<Value<'t>, Fault> {
        Ok(self.value(self.find(env, name)?))
    }
}

//! Scopes: chains of frames, which are searched each time that a name is used.

use super::data::Value::{Alias, Symbol, Void};
use super::data::{Fault, Store, Value};

/// A frame, and so the scope that starts with it.
#[derive(Clone, Copy, Debug, PartialEq)]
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
    /// It holds the variables of a call. Closures are numbered in the order of their making.
    Call { closure: usize },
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
    /// The operator is the name of a global or local macro.
    Known,
    /// The macro reached an open call.
    Passed,
    /// A built-in procedure applied the macro.
    BuiltIn,
    Eval,
}

/// Which of the code in a variable's scope can see it.
#[derive(Clone, Copy, PartialEq)]
pub enum Audience {
    All,
    /// Not the procedures before the body's first passed definition.
    AfterPassed,
    Eval,
}

#[derive(Clone)]
pub struct Variable<'t> {
    name: Value<'t>,
    value: Value<'t>,
    /// The variable of a library that this one stands for, until the importer assigns it.
    origin: Option<Place>,
    audience: Audience,
    /// Whether `define-syntax` or `defmacro` made it.
    pub is_keyword: bool,
    /// Whether a procedure has assigned it, and so assumes nothing about it.
    pub is_assigned: bool,
}

impl<'t> Variable<'t> {
    pub fn assign(&mut self, value: Value<'t>) {
        (self.value, self.origin) = (value, None);
    }
}

#[derive(Clone)]
pub struct Frame<'t> {
    role: Role<'t>,
    parent: Option<Env>,
    variables: Vec<Variable<'t>>,
    /// The number of the top-level form that made it.
    entry: usize,
    /// The lowest number of a closure that was made after the first passed definition here.
    first_passed: Option<usize>,
    /// Whether an expansion has made a definition here.
    is_extended: bool,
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
    }

    pub fn new_frame(&mut self, role: Role<'t>, parent: Option<Env>) -> Env {
        self.frames.push(Frame {
            role,
            parent,
            variables: Vec::new(),
            entry: self.entry,
            first_passed: None,
            is_extended: false,
        });
        Env(self.frames.len() - 1)
    }

    pub fn copy_frame(&mut self, original: Env) -> Env {
        self.frames.push(self.frames[original.0].clone());
        Env(self.frames.len() - 1)
    }

    /// The frames of a scope, from the inside out.
    fn chain(&self, env: Env) -> impl Iterator<Item = (Env, &Frame<'t>)> {
        std::iter::successors(Some(env), |env| self.frames[env.0].parent)
            .map(|env| (env, &self.frames[env.0]))
    }

    fn calls(&self, env: Env) -> impl Iterator<Item = &Frame<'t>> {
        let frames = self.chain(env).map(|(_, frame)| frame);
        frames.filter(|frame| matches!(frame.role, Role::Call { .. }))
    }

    pub fn top_level(&self, env: Env) -> Env {
        self.chain(env).last().map_or(env, |(top, _)| top)
    }

    /// The number of the top-level form during which the code of a scope was expanded: the one
    /// that entered its top-level procedure, or else the one that it is part of.
    pub fn expanded_in(&self, env: Env) -> usize {
        let outermost = self.calls(env).last();
        outermost.map_or(self.entry, |frame| frame.entry)
    }

    /// Whether the code of a scope may have been expanded later than that, when it was reached.
    pub fn may_be_expanded_late(&self, env: Env) -> bool {
        self.chain(env)
            .any(|(_, frame)| frame.is_extended || matches!(frame.role, Role::Expansion { .. }))
    }

    pub fn local_names(&self, env: Env) -> Vec<Value<'t>> {
        let variables = self.calls(env).flat_map(|frame| &frame.variables);
        variables.map(|variable| variable.name).collect()
    }

    /// Starts a definition in `env`. Gives the frame that it belongs to, and who will see it.
    pub fn start_definition(&mut self, mut env: Env) -> (Env, Audience) {
        let (start, mut audience) = (env, Audience::All);
        while let Role::Expansion { origin, .. } = self.frames[env.0].role {
            match origin {
                Origin::Passed => audience = Audience::AfterPassed,
                Origin::Eval => audience = Audience::Eval,
                Origin::Known | Origin::BuiltIn => {}
            }
            env = self.frames[env.0].parent.expect("an expansion has a scope");
        }
        let frame = &mut self.frames[env.0];
        if frame.role == Role::TopLevel {
            return (env, Audience::All);
        }
        frame.is_extended |= env != start;
        if audience == Audience::AfterPassed {
            frame.first_passed.get_or_insert(self.pairs.len());
        }
        (env, audience)
    }

    /// Adds a variable to a frame, or assigns the one that it has.
    pub fn define(
        &mut self,
        env: Env,
        audience: Audience,
        name: Value<'t>,
        value: Value<'t>,
    ) -> &mut Variable<'t> {
        let variables = &mut self.frames[env.0].variables;
        let found = variables.iter().position(|found| found.name.is_named(name));
        let index = found.unwrap_or_else(|| {
            variables.push(Variable {
                name,
                value,
                origin: None,
                audience,
                is_keyword: false,
                is_assigned: false,
            });
            variables.len() - 1
        });
        variables[index].assign(value);
        &mut variables[index]
    }

    pub fn import(&mut self, importer: Env, name: Value<'t>, exported: Place) {
        // A library that has assigned a name that it imported exports its own variable from then on.
        let origin = self.variable(exported).origin.unwrap_or(exported);
        self.define(importer, Audience::All, name, Void).origin = Some(origin);
    }

    /// Like `find`, but for an imported name it gives the library's variable.
    pub fn binding(&self, env: Env, name: Value<'t>) -> Option<Place> {
        let place = self.find(env, name)?;
        let variable = &self.frames[place.env.0].variables[place.index];
        Some(variable.origin.unwrap_or(place))
    }

    /// The variable that `name` means in `env`.
    pub fn find(&self, env: Env, name: Value<'t>) -> Option<Place> {
        let symbol = self.symbol_of(name);
        // What the search has passed through: a binding of the symbol that an alias stands for,
        // the closure and the `eval` that are directly inside this frame, and a built-in procedure.
        let (mut captor, mut closure, mut in_eval, mut in_built_in) = (None, None, false, false);
        for (env, frame) in self.chain(env) {
            if let Role::Expansion { origin, operands } = frame.role {
                let has_name = |operands| self.identifiers(operands).contains(&name);
                if captor.is_some() && operands.is_some_and(has_name) {
                    return captor;
                }
                in_eval |= origin == Origin::Eval;
                in_built_in |= origin == Origin::BuiltIn;
                continue;
            }
            let is_visible = |variable: &Variable| match variable.audience {
                Audience::All => true,
                Audience::AfterPassed => closure.is_none() || closure >= frame.first_passed,
                Audience::Eval => in_eval,
            };
            let place_of = |name| {
                let mut variables = frame.variables.iter();
                let index =
                    variables.position(|found| found.name.is_named(name) && is_visible(found))?;
                Some(Place { env, index })
            };
            if let Some(place) = place_of(name) {
                return Some(place);
            }
            if let Role::Call { closure: number } = frame.role {
                captor = captor.or_else(|| place_of(symbol));
                (closure, in_eval) = (Some(number), false);
            }
        }
        match name {
            Alias(alias) => self.find(self.aliases[alias].1, self.aliases[alias].0),
            Symbol(_) if in_built_in => self.find(PROGRAM, name),
            _ => None,
        }
    }

    pub fn variable(&mut self, place: Place) -> &mut Variable<'t> {
        &mut self.frames[place.env.0].variables[place.index]
    }

    pub fn value_of(&self, env: Env, name: Value<'t>) -> Result<Value<'t>, Fault> {
        let place = self.binding(env, name).ok_or(Fault::Error)?;
        Ok(self.frames[place.env.0].variables[place.index].value)
    }
}

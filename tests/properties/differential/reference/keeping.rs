//! What the rules keep: the least, by which a refusal is judged, and the most, by which space is.

use std::collections::HashSet;

use super::data::Value::{
    Bool, Closure, Continuation, Environment, Macro, Pair, Primitive, Rules, Special, Values,
    Vector,
};
use super::data::{Moment, Next, Value};
use super::macros::Use;
use super::scope::{Env, Origin, Role};
use super::{FINISH, Reference};

/// Since when the program has been seen to use a macro as a value.
#[derive(Default)]
pub struct Passings {
    any: Option<Moment>,
    procedural: Option<Moment>,
}

/// A search for all that the rules allow Eva to hold.
struct Marker<'r, 't> {
    reference: &'r Reference<'t>,
    unvisited: Vec<Value<'t>>,
    pairs: HashSet<usize>,
    vectors: HashSet<usize>,
    continuations: HashSet<usize>,
    codes: HashSet<(usize, Env)>,
    scopes: HashSet<Env>,
}

impl<'t> Reference<'t> {
    /// Notes the variables that Eva may refuse to the `expansion` of an open call.
    pub(super) fn allow_refusals(&mut self, usage: Use<'t>, expansion: Value<'t>) {
        let settled = self.store.code(usage.env).settled();
        let first_passing = match usage.call {
            Some(_) => self.passings.procedural,
            None => self.passings.any,
        };
        // A macro is a value here, so the text says that one may be. But that text may be newer
        // than this code.
        let keeps_quoted = self.last_read < settled || first_passing.is_some_and(|at| at < settled);
        for name in self.unnamed(usage, expansion) {
            let name = self.store.spelling(name);
            let is_quoted = self.sources.surely_quoted_by(name, settled);
            if !(keeps_quoted && is_quoted) || self.store.built_names.contains(name) {
                self.refusable.insert(name);
            }
        }
        // What `apply` gives a macro to define is data, even if the operands quote it.
        if usage.call.is_none()
            && !keeps_quoted
            && let Ok((target, _)) = self.store.split(usage.operands)
        {
            let name = self.store.split(target).map_or(target, |header| header.0);
            self.refusable.insert(self.store.spelling(name));
        }
        if usage.global.is_none() {
            let now = self.store.tick();
            self.passings.any.get_or_insert(now);
            if matches!(usage.operator, Macro(_, env) if !self.is_built_in(env)) {
                self.passings.procedural.get_or_insert(now);
            }
        }
    }

    /// The names that an expansion may need, and that the operands of its call do not have.
    fn unnamed(&self, usage: Use<'t>, expansion: Value<'t>) -> Vec<Value<'t>> {
        let named = self.store.atoms(usage.written);
        let is_unnamed = |name: &Value| name.is_identifier() && !named.contains(name);
        let mut names = self.store.atoms(expansion);
        names.retain(is_unnamed);
        let can_name_any =
            |value| matches!(value, Macro(..) | Rules(..) | Special("the-environment"));
        let leads_on =
            |&name: &Value<'t>| self.store.value_of(usage.env, name).is_ok_and(can_name_any);
        if usage.operator == Special("the-environment") || names.iter().any(leads_on) {
            let locals = self.store.locals(usage.env).map(|variable| variable.name);
            names.extend(locals.filter(is_unnamed));
        }
        names
    }

    /// Empties each weak box whose pair nothing may hold, while `next` is all that is left to do.
    pub(super) fn collect_garbage(&mut self, next: Next) {
        // Where scopes are always kept, the rules let go of nothing.
        if self.keeps_scopes {
            return;
        }
        let frames = self.store.frames.iter();
        let top_levels = frames.filter(|frame| frame.role == Role::TopLevel);
        let globals = top_levels.flat_map(|frame| &frame.variables);
        let roots = globals.map(|variable| variable.value);
        let marker = Marker {
            reference: self,
            unvisited: roots.chain([Continuation(next)]).collect(),
            pairs: HashSet::new(),
            vectors: HashSet::new(),
            continuations: HashSet::new(),
            codes: HashSet::new(),
            scopes: HashSet::new(),
        };
        let held = marker.pairs_held();
        for content in &mut self.store.weak_boxes {
            if matches!(content, Pair(pair) if !held.contains(pair)) {
                *content = Bool(false);
            }
        }
    }
}

impl<'t> Marker<'_, 't> {
    fn pairs_held(mut self) -> HashSet<usize> {
        let store = &self.reference.store;
        while let Some(value) = self.unvisited.pop() {
            match value {
                Pair(pair) | Macro(pair, _) if self.pairs.insert(pair) => {
                    self.unvisited.extend(<[_; 2]>::from(store.pairs[pair]))
                }
                Vector(vector) | Values(vector) if self.vectors.insert(vector) => {
                    self.unvisited.extend(&store.vectors[vector])
                }
                Closure(code, env) | Rules(code, env) if self.codes.insert((code, env)) => {
                    self.visit_code(Pair(code), env)
                }
                Continuation(next) if next != FINISH && self.continuations.insert(next.0) => {
                    self.visit_continuation(next)
                }
                Environment(env) if self.scopes.insert(env) => {
                    let locals = store.locals(env);
                    self.unvisited.extend(locals.map(|variable| variable.value))
                }
                _ => {}
            }
        }
        self.pairs
    }

    /// A waiting call keeps what the rest of its code does, and the closure that it is a call of.
    fn visit_continuation(&mut self, next: Next) {
        let waiting = self.reference.continuations[next.0].1;
        self.visit_code(waiting.code, waiting.env);
        self.unvisited.extend(waiting.values);
        self.unvisited.push(Continuation(waiting.next));
        // An inner procedure may be compiled as a part of any one around it.
        for (_, frame) in self.reference.store.chain(waiting.env) {
            match (frame.role, frame.parent) {
                (Role::Call { clauses }, Some(env)) => self.unvisited.push(Closure(clauses, env)),
                (
                    Role::Expansion {
                        origin: Origin::Eval,
                        ..
                    },
                    Some(env),
                ) => self.unvisited.push(Environment(env)),
                _ => {}
            }
        }
    }

    /// Code keeps the variables that it names, and those with quoted names if a macro could use them.
    fn visit_code(&mut self, code: Value<'t>, env: Env) {
        let Reference { store, sources, .. } = self.reference;
        if self.reference.is_built_in(env) {
            return self.unvisited.push(Environment(env));
        }
        let mut keeps_all = false;
        let (mut may_apply, mut has_procedural_macro) = (false, false);
        for atom in store.atoms(code) {
            let place = atom.is_identifier().then(|| store.find(env, atom).ok());
            let value = place.flatten().map_or(atom, |place| store.value(place));
            match value {
                // A call shares one record among the environments that it makes.
                Special("the-environment") => {
                    keeps_all = true;
                    self.unvisited.extend(&self.reference.environments);
                }
                // A procedural macro that is made in this code or around it may be known, and
                // yet not be one that can be expanded with its caller.
                Special("defmacro") | Primitive("macro") => keeps_all = true,
                Macro(_, made_in) => {
                    keeps_all |= store.chain(env).any(|(outer, _)| outer == made_in);
                    has_procedural_macro |=
                        place.flatten().is_some_and(|place| store.is_global(place));
                }
                // A template may have an `apply`.
                Primitive("apply") | Rules(..) => may_apply = true,
                _ => {}
            }
            self.unvisited.push(value);
        }
        // Nor can one that is applied be.
        keeps_all |= may_apply && has_procedural_macro;
        let keeps_quoted =
            may_apply || sources.may_pass_apply() || sources.may_have_procedural_macro;
        for variable in store.locals(env) {
            if keeps_all || (keeps_quoted && sources.perhaps_quote(store.spelling(variable.name))) {
                self.unvisited.push(variable.value);
            }
        }
    }
}

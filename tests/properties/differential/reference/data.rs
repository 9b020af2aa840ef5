//! The reference's values. Objects are indices into a store that goes as a whole, cycles and all.

use std::collections::{BTreeMap, BTreeSet};

use super::redefinition::Change;
use super::scope::{Env, Frame};
use Value::{Alias, Closure, Macro, Nil, Pair, Primitive, Rules, Special, Symbol, Vector};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'t> {
    Void,
    Nil,
    Bool(bool),
    Int(i128),
    /// A quotient in its lowest terms, which can only be written.
    Ratio(i64, i64),
    Float(f64),
    Text(&'t str),
    Symbol(&'t str),
    /// An identifier that a template has inserted.
    Alias(usize),
    Pair(usize),
    Vector(usize),
    /// A pair that is a list of `(formals body ...)` clauses, and the frame that they close over.
    Closure(usize, Env),
    Primitive(&'static str),
    Continuation(Next),
    /// A special form, such as `if`.
    Special(&'static str),
    /// A pair whose car is the transformer, and the frame in which the macro was made.
    Macro(usize, Env),
    /// The same for `syntax-rules`. The pair holds the literals and the rules.
    Rules(usize, Env),
    Environment(Env),
    /// A vector of results.
    Values(usize),
    WeakBox(usize),
}

impl Value<'_> {
    pub fn is_identifier(self) -> bool {
        matches!(self, Symbol(_) | Alias(_))
    }

    /// It is `==`, with no call of `memcmp`, which the fuzzer intercepts.
    pub fn is_named(self, name: Self) -> bool {
        match (self, name) {
            (Symbol(left), Symbol(right)) => {
                left.len() == right.len() && left.bytes().eq(right.bytes())
            }
            (Alias(left), Alias(right)) => left == right,
            _ => self == name,
        }
    }

    pub fn is_procedure(self) -> bool {
        matches!(self, Closure(..) | Primitive(_))
    }

    pub fn is_macro(self) -> bool {
        matches!(self, Special(_) | Macro(..) | Rules(..))
    }
}

/// A continuation: what is to be done with a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Next(pub usize);

/// A point in the run. No two are the same.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Moment(u64);

/// Why an operation has no value.
pub enum Fault {
    /// An error that the program can catch.
    Error,
    /// An error that it did not catch.
    Uncaught,
    /// The program needs more fuel, or larger numbers, than the reference has.
    TooLarge,
    /// The language allows more than one result.
    Unspecified,
}

#[derive(Clone, Default)]
pub struct Store<'t> {
    pub pairs: Vec<(Value<'t>, Value<'t>)>,
    pub vectors: Vec<Vec<Value<'t>>>,
    pub frames: Vec<Frame<'t>>,
    /// The identifier that each alias renames, and the scope of the macro that inserted it.
    pub aliases: Vec<(Value<'t>, Env)>,
    /// The frames that hold the variables of each `let` that has begun.
    pub lets: Vec<Vec<Env>>,
    /// The clauses of each closure that was made by the `lambda` of a definition.
    pub defined_procedures: BTreeSet<usize>,
    pub changes: Vec<Change<'t>>,
    /// What each weak box holds, which is `#f` once it has been emptied.
    pub weak_boxes: Vec<Value<'t>>,
    /// What `string->symbol` has given.
    pub built_names: BTreeSet<&'t str>,
    now: Moment,
    /// The `#|label|#` that was read before a pair.
    pub labels: BTreeMap<usize, &'t str>,
    pub output: String,
}

impl<'t> Store<'t> {
    pub fn tick(&mut self) -> Moment {
        self.now.0 += 1;
        self.now
    }

    pub fn new_pair(&mut self, car: Value<'t>, cdr: Value<'t>) -> usize {
        self.pairs.push((car, cdr));
        self.pairs.len() - 1
    }

    pub fn new_vector(&mut self, items: &[Value<'t>]) -> usize {
        self.vectors.push(items.to_vec());
        self.vectors.len() - 1
    }

    pub fn list(&mut self, items: &[Value<'t>]) -> Value<'t> {
        self.prepend(items, Nil)
    }

    pub fn prepend(&mut self, items: &[Value<'t>], tail: Value<'t>) -> Value<'t> {
        (items.iter().rev()).fold(tail, |rest, &item| Pair(self.new_pair(item, rest)))
    }

    pub fn split(&self, value: Value<'t>) -> Result<(Value<'t>, Value<'t>), Fault> {
        match value {
            Pair(pair) => Ok(self.pairs[pair]),
            _ => Err(Fault::Error),
        }
    }

    pub fn items(&self, mut list: Value<'t>) -> Result<Vec<Value<'t>>, Fault> {
        let mut items = Vec::new();
        while list != Nil {
            let (item, rest) = self.split(list)?;
            items.push(item);
            list = rest;
        }
        Ok(items)
    }

    /// The identifiers and the constants anywhere in `form`.
    pub fn atoms(&self, form: Value<'t>) -> Vec<Value<'t>> {
        let (mut found, mut unread) = (Vec::new(), vec![form]);
        while let Some(form) = unread.pop() {
            match form {
                Pair(pair) => unread.extend(<[_; 2]>::from(self.pairs[pair])),
                Nil => {}
                _ => found.push(form),
            }
        }
        found
    }

    /// `form` with symbols in place of its aliases. A part that has none is not copied.
    pub fn plain(&mut self, form: Value<'t>) -> Value<'t> {
        if let Vector(vector) = form {
            let items = self.vectors[vector].clone();
            let plain: Vec<_> = items.iter().map(|&item| self.plain(item)).collect();
            return match plain == items {
                true => form,
                false => Vector(self.new_vector(&plain)),
            };
        }
        let Pair(pair) = form else {
            return self.symbol_of(form);
        };
        let (car, cdr) = self.pairs[pair];
        match (self.plain(car), self.plain(cdr)) {
            parts if parts == (car, cdr) => form,
            (car, cdr) => Pair(self.new_pair(car, cdr)),
        }
    }

    pub fn spelling(&self, identifier: Value<'t>) -> &'t str {
        match self.symbol_of(identifier) {
            Symbol(name) => name,
            _ => "",
        }
    }

    pub fn symbol_of(&self, identifier: Value<'t>) -> Value<'t> {
        match identifier {
            Alias(alias) => self.symbol_of(self.aliases[alias].0),
            _ => identifier,
        }
    }
}

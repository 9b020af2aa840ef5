//! The reference's values. Objects are indices into a store that goes as a whole, cycles and all.

use std::collections::HashMap;

use Value::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'t> {
    Void,
    Nil,
    Bool(bool),
    Int(i128),
    Float(f64),
    Symbol(&'t str),
    Pair(usize),
    Vector(usize),
    /// A pair that is a list of `(formals body ...)` clauses, and the frame that they close over.
    Closure(usize, Env),
    Primitive(&'static str),
    Continuation(Next),
    /// A special form, such as `if`.
    Special(&'static str),
    /// A pair whose car is the transformer.
    Macro(usize),
    /// A vector of results.
    Values(usize),
}

/// A frame of variables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Env(usize);

/// A continuation: what is to be done with a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Next(pub usize);

/// Why an operation has no value.
pub enum Fault {
    /// An error that the program can catch.
    Error,
    /// An error that it did not catch.
    Uncaught,
    /// The program needs more fuel, or larger numbers, than the reference has.
    TooLarge,
}

struct Frame<'t> {
    variables: Vec<(&'t str, Value<'t>)>,
    parent: Option<Env>,
}

#[derive(Default)]
pub struct Store<'t> {
    pub pairs: Vec<(Value<'t>, Value<'t>)>,
    pub vectors: Vec<Vec<Value<'t>>>,
    frames: Vec<Frame<'t>>,
    /// The `#|label|#` that was read before a pair.
    pub labels: HashMap<usize, &'t str>,
    pub output: String,
}

impl<'t> Store<'t> {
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

    pub fn new_frame(&mut self, parent: Option<Env>) -> Env {
        let variables = Vec::new();
        self.frames.push(Frame { variables, parent });
        Env(self.frames.len() - 1)
    }

    pub fn copy_frame(&mut self, original: Env) -> Env {
        let copy = self.new_frame(None);
        self.frames[copy.0].variables = self.frames[original.0].variables.clone();
        copy
    }

    pub fn define(&mut self, env: Env, name: &'t str, value: Value<'t>) {
        let variables = &mut self.frames[env.0].variables;
        match variables.iter_mut().find(|variable| variable.0 == name) {
            Some(variable) => variable.1 = value,
            None => variables.push((name, value)),
        }
    }

    /// The place of `name` in the nearest frame that has it.
    pub fn variable(&mut self, mut env: Env, name: &str) -> Result<&mut Value<'t>, Fault> {
        loop {
            let frame = &self.frames[env.0];
            match frame.variables.iter().position(|bound| bound.0 == name) {
                Some(index) => return Ok(&mut self.frames[env.0].variables[index].1),
                None => env = frame.parent.ok_or(Fault::Error)?,
            }
        }
    }

    /// Takes a datum from the front of `text`, which is the generator's and so is well formed.
    pub fn read(&mut self, text: &mut &'t str) -> Value<'t> {
        *text = text.trim_start();
        if let Some(rest) = text.strip_prefix("#|") {
            let label;
            (label, *text) = rest.split_once("|#").expect("a comment ends");
            let datum = self.read(text);
            if let Pair(pair) = datum {
                self.labels.insert(pair, label);
            }
            return datum;
        }
        for (mark, name) in [("'", "quote"), ("`", "quasiquote"), (",", "unquote")] {
            if let Some(rest) = text.strip_prefix(mark) {
                *text = rest;
                let datum = self.read(text);
                return self.list(&[Symbol(name), datum]);
            }
        }
        if let Some(rest) = text.strip_prefix('(') {
            *text = rest;
            let mut items = Vec::new();
            while !text.trim_start().starts_with(')') {
                items.push(self.read(text));
            }
            *text = &text.trim_start()[1..];
            return match &items[..] {
                [front @ .., Symbol("."), tail] => self.prepend(front, *tail),
                items => self.list(items),
            };
        }
        let token;
        (token, *text) = text.split_at(text.find([' ', '\n', ')']).unwrap_or(text.len()));
        match token {
            "#t" => Bool(true),
            "#f" => Bool(false),
            "+inf.0" => Float(f64::INFINITY),
            "+nan.0" => Float(f64::NAN),
            _ => (token.parse().map(Int))
                .or_else(|_| token.parse().map(Float))
                .unwrap_or(Symbol(token)),
        }
    }

    /// The text that `write` gives. The generator prints only data, and makes no cyclic list.
    pub fn written(&self, value: Value<'t>) -> String {
        let spaced = |items: &[Value<'t>]| {
            let texts: Vec<_> = items.iter().map(|&item| self.written(item)).collect();
            texts.join(" ")
        };
        match value {
            Void => "#<void>".into(),
            Bool(truth) => if truth { "#t" } else { "#f" }.into(),
            Int(n) => n.to_string(),
            Float(x) if x.is_nan() => "+nan.0".into(),
            Float(x) if x.is_infinite() => format!("{x:+}.0"),
            Float(x) if x != 0.0 && !(1e-6..1e21).contains(&x.abs()) => format!("{x:e}"),
            Float(x) if x.fract() == 0.0 => format!("{x}.0"),
            Float(x) => x.to_string(),
            Symbol(name) => name.into(),
            Vector(vector) => format!("#({})", spaced(&self.vectors[vector])),
            _ => match self.items(value) {
                Ok(items) => format!("({})", spaced(&items)),
                Err(_) => panic!("the generator printed {value:?}"),
            },
        }
    }
}

//! The procedures that call no other.

use std::cmp::Ordering;

use super::data::Value::{
    Bool, Float, Int, Nil, Pair, Ratio, Symbol, Text, Values, Vector, Void, WeakBox,
};
use super::data::{Fault, Store, Value};

pub const NAMES: &str = "+ - * / = != < > <= >= quotient remainder modulo min max abs zero? even? not \
    eq? eqv? null? pair? number? symbol? vector? procedure? macro? cons car cdr set-car! set-cdr! \
    list length reverse memv vector vector-ref vector-set! vector-length values write \
    string->symbol make-weak-box weak-box-value error-object? %abort";

impl<'t> Store<'t> {
    pub fn primitive(&mut self, name: &str, arguments: &[Value<'t>]) -> Result<Value<'t>, Fault> {
        Ok(match (name, arguments) {
            ("+", []) => Int(0),
            ("*", []) => Int(1),
            ("-", &[Float(x)]) => Float(-x),
            ("-", &[n]) => arithmetic("-", Int(0), n)?,
            ("+" | "-" | "*" | "min" | "max", &[first @ (Int(_) | Float(_)), ref rest @ ..]) => {
                rest.iter()
                    .try_fold(first, |a, &b| arithmetic(name, a, b))?
            }
            ("quotient" | "remainder" | "modulo", &[a, b]) if b != Int(0) => {
                arithmetic(name, a, b)?
            }
            ("=" | "<" | ">" | "<=" | ">=", [_, _, ..]) => {
                let mut holds = true;
                for pair in arguments.windows(2) {
                    holds &= compare(pair[0], pair[1])?.is_some_and(|order| match order {
                        Ordering::Less => name.contains('<'),
                        Ordering::Equal => name.contains('='),
                        Ordering::Greater => name.contains('>'),
                    });
                }
                Bool(holds)
            }
            ("/", &[Int(n), Int(d @ 1..)]) => ratio(n, d)?,
            ("!=", &[a, b]) => Bool(compare(a, b)? != Some(Ordering::Equal)),
            ("abs", &[Int(n)]) => Int(n.checked_abs().ok_or(Fault::TooLarge)?),
            ("zero?", &[n]) => Bool(compare(n, Int(0))? == Some(Ordering::Equal)),
            ("even?", &[Int(n)]) => Bool(n % 2 == 0),
            ("not", &[value]) => Bool(value == Bool(false)),
            ("eq?" | "eqv?", &[a, b]) => Bool(a == b),
            ("null?", &[value]) => Bool(value == Nil),
            ("pair?", [value]) => Bool(matches!(value, Pair(_))),
            ("number?", [value]) => Bool(matches!(value, Int(_) | Float(_))),
            ("symbol?", [value]) => Bool(value.is_identifier()),
            ("vector?", [value]) => Bool(matches!(value, Vector(_))),
            ("procedure?", [value]) => Bool(value.is_procedure()),
            ("macro?", [value]) => Bool(value.is_macro()),
            // An error raises a symbol here, so programs never write a message.
            ("error-object?", [_]) => Bool(false),
            ("cons", &[car, cdr]) => Pair(self.new_pair(car, cdr)),
            ("car", &[pair]) => self.split(pair)?.0,
            ("cdr", &[pair]) => self.split(pair)?.1,
            ("set-car!", &[Pair(pair), value]) => assign(&mut self.pairs[pair].0, value),
            ("set-cdr!", &[Pair(pair), value]) => assign(&mut self.pairs[pair].1, value),
            ("list", _) => self.list(arguments),
            ("length", &[list]) => Int(self.items(list)?.len() as i128),
            ("reverse", &[list]) => {
                (self.items(list)?.into_iter()).fold(Nil, |rest, item| self.prepend(&[item], rest))
            }
            ("memv", &[sought, mut list]) => {
                while list != Nil && self.split(list)?.0 != sought {
                    list = self.split(list)?.1;
                }
                if list == Nil { Bool(false) } else { list }
            }
            ("vector", _) => Vector(self.new_vector(arguments)),
            ("vector-length", &[Vector(vector)]) => Int(self.vectors[vector].len() as i128),
            ("vector-ref", &[Vector(vector), Int(index)]) => *self.element(vector, index)?,
            ("vector-set!", &[Vector(vector), Int(index), value]) => {
                assign(self.element(vector, index)?, value)
            }
            ("values", &[value]) => value,
            ("values", _) => Values(self.new_vector(arguments)),
            ("write", &[value]) => {
                let text = self.written(value)?;
                self.output.push_str(&text);
                Void
            }
            ("string->symbol", &[Text(name)]) => {
                self.built_names.insert(name);
                Symbol(name)
            }
            ("make-weak-box", &[value]) => {
                self.weak_boxes.push(value);
                WeakBox(self.weak_boxes.len() - 1)
            }
            ("weak-box-value", &[WeakBox(index), Bool(false)]) => self.weak_boxes[index],
            ("%without-voids", _) => {
                let values = arguments.iter().copied().filter(|&value| value != Void);
                self.list(&values.collect::<Vec<_>>())
            }
            ("%abort", []) => return Err(Fault::Uncaught),
            _ => return Err(Fault::Error),
        })
    }

    fn element(&mut self, vector: usize, index: i128) -> Result<&mut Value<'t>, Fault> {
        let index = usize::try_from(index).map_err(|_| Fault::Error)?;
        self.vectors[vector].get_mut(index).ok_or(Fault::Error)
    }
}

fn assign<'t>(place: &mut Value<'t>, value: Value<'t>) -> Value<'t> {
    *place = value;
    Void
}

fn arithmetic<'t>(name: &str, a: Value<'t>, b: Value<'t>) -> Result<Value<'t>, Fault> {
    if let (Int(a), Int(b)) = (a, b) {
        let result = match name {
            "+" => a.checked_add(b),
            "-" => a.checked_sub(b),
            "*" => a.checked_mul(b),
            "min" => Some(a.min(b)),
            "max" => Some(a.max(b)),
            "quotient" => a.checked_div(b),
            "remainder" => a.checked_rem(b),
            _ => a
                .checked_rem_euclid(b)
                .map(|r| if b < 0 && r != 0 { r + b } else { r }),
        };
        return result.map(Int).ok_or(Fault::TooLarge);
    }
    let (a, b) = (inexact(a)?, inexact(b)?);
    match name {
        "+" => Ok(Float(a + b)),
        "-" => Ok(Float(a - b)),
        "*" => Ok(Float(a * b)),
        _ => Err(Fault::TooLarge),
    }
}

/// The generator divides only by primes, so nothing else needs to be cancelled.
fn ratio<'t>(numerator: i128, prime: i128) -> Result<Value<'t>, Fault> {
    let narrow = |n| i64::try_from(n).map_err(|_| Fault::TooLarge);
    Ok(match numerator % prime {
        0 => Int(numerator / prime),
        _ => Ratio(narrow(numerator)?, narrow(prime)?),
    })
}

fn inexact(number: Value) -> Result<f64, Fault> {
    match number {
        Int(n) => Ok(n as f64),
        Float(x) => Ok(x),
        _ => Err(Fault::Error),
    }
}

/// Compares exactly: an integer may differ from the float that it rounds to.
fn compare(a: Value, b: Value) -> Result<Option<Ordering>, Fault> {
    let rounded = inexact(a)?.partial_cmp(&inexact(b)?);
    Ok(match (a, b) {
        (Int(a), Int(b)) => Some(a.cmp(&b)),
        (Int(a), Float(b)) => rounded.map(|order| order.then(a.cmp(&(b as i128)))),
        (Float(a), Int(b)) => rounded.map(|order| order.then((a as i128).cmp(&b))),
        _ => rounded,
    })
}

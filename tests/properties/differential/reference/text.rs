//! Reads the generator's text, and writes data.

use super::data::Value::{Bool, Float, Int, Nil, Pair, Ratio, Symbol, Text, Vector, Void};
use super::data::{Fault, Store, Value};

impl<'t> Store<'t> {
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
        if text.starts_with("#(") {
            *text = &text[1..];
            let list = self.read(text);
            return Vector(self.new_vector(&self.items(list).unwrap_or_default()));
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
            _ if token.starts_with('"') => Text(token.trim_matches('"')),
            _ if token.starts_with(char::is_alphabetic) => Symbol(token),
            _ => (token.parse().map(Int))
                .or_else(|_| token.parse().map(Float))
                .unwrap_or(Symbol(token)),
        }
    }

    /// The text that `write` gives. The generator makes no cyclic list.
    pub fn written(&self, value: Value<'t>) -> Result<String, Fault> {
        let spaced = |items: &[Value<'t>]| {
            let texts = items.iter().map(|&item| self.written(item));
            Ok(texts.collect::<Result<Vec<_>, _>>()?.join(" "))
        };
        Ok(match value {
            Void => "#<void>".into(),
            Bool(truth) => if truth { "#t" } else { "#f" }.into(),
            Int(n) => n.to_string(),
            Ratio(numerator, denominator) => format!("{numerator}/{denominator}"),
            Float(x) if x.is_nan() => "+nan.0".into(),
            Float(x) if x.is_infinite() => format!("{x:+}.0"),
            Float(x) if x != 0.0 && !(1e-6..1e21).contains(&x.abs()) => format!("{x:e}"),
            Float(x) if x.fract() == 0.0 => format!("{x}.0"),
            Float(x) => x.to_string(),
            Symbol(name) => name.into(),
            Vector(vector) => format!("#({})", spaced(&self.vectors[vector])?),
            Nil | Pair(_) => {
                let (mut items, mut rest) = (Vec::new(), value);
                while let Ok((item, after)) = self.split(rest) {
                    items.push(item);
                    rest = after;
                }
                items.extend(
                    (rest != Nil)
                        .then_some([Symbol("."), rest])
                        .iter()
                        .flatten(),
                );
                format!("({})", spaced(&items)?)
            }
            _ => return Err(Fault::Unspecified),
        })
    }
}

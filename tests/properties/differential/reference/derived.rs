//! The derived forms, each rewritten into simpler ones. They are hygienic because they insert
//! special forms and primitives as values, and bind only names that cannot be written.

use super::data::Value::{Alias, Bool, Nil, Pair, Primitive, Special, Symbol, Void};
use super::data::{Fault, Store, Value};
use super::forms::DEFINE_MACRO;

pub const NAMES: &str =
    "letrec letrec* letrec-syntax do and or when unless cond case quasiquote defmacro";
const TEMPORARY: Value = Symbol("a temporary");
const LOOP: Value = Symbol("a loop");

/// Builds a list as quasiquotation would: `form![store; a, [b, c], ..rest]`.
macro_rules! form {
    ($store:ident;) => { Nil };
    ($store:ident; ..$rest:expr) => { $store.list($rest) };
    ($store:ident; [$($inner:tt)*] $(, $($more:tt)*)?) => {
        form![$store; form![$store; $($inner)*] $(, $($more)*)?]
    };
    ($store:ident; $first:expr $(, $($more:tt)*)?) => {{
        let (first, rest) = ($first, form![$store; $($($more)*)?]);
        $store.prepend(&[first], rest)
    }};
}

impl<'t> Store<'t> {
    pub fn rewrite(&mut self, name: &str, operands: &[Value<'t>]) -> Result<Value<'t>, Fault> {
        let [lambda, define, begin, bind, branch, quote] =
            ["lambda", "define", "begin", "let", "if", "quote"].map(Special);
        Ok(match (name, operands) {
            ("if", &[test, yes]) => form![self; branch, test, yes, Void],
            ("define", &[header @ Pair(_), ref body @ ..]) => {
                let (name, formals) = self.split(header)?;
                form![self; define, name, [lambda, formals, ..body]]
            }
            ("defmacro", &[header, ref body @ ..]) => {
                let (name, formals) = self.split(header)?;
                form![self; Special(DEFINE_MACRO), name,
                    [Primitive("macro"), [lambda, formals, ..body]]]
            }
            ("let", &[name @ (Symbol(_) | Alias(_)), bindings, ref body @ ..]) => {
                let (names, inits) = (self.column(bindings, 0)?, self.column(bindings, 1)?);
                form![self; [bind, Nil, [define, [name, ..&names], ..body], name], ..&inits]
            }
            // These differ only for inits that it is an error to give to `letrec`.
            ("letrec" | "letrec*" | "letrec-syntax", &[bindings, ref body @ ..]) => {
                let define = if name == "letrec-syntax" {
                    Special("define-syntax")
                } else {
                    define
                };
                let mut forms = self.items(bindings)?;
                for binding in &mut forms {
                    *binding = self.prepend(&[define], *binding);
                }
                forms.push(form![self; bind, Nil, ..body]);
                form![self; bind, Nil, ..&forms]
            }
            ("do", &[bindings, exit, ref body @ ..]) => {
                let (test, results) = self.split(exit)?;
                let (finish, steps) = (self.prepend(&[begin], results), self.column(bindings, 2)?);
                form![self; bind, LOOP, bindings,
                    [branch, test, finish, [begin, [begin, ..body], [LOOP, ..&steps]]]]
            }
            ("and", []) => Bool(true),
            ("or", []) => Bool(false),
            ("and" | "or", &[last]) => last,
            ("and", &[first, ref rest @ ..]) => {
                form![self; branch, first, [Special("and"), ..rest], Bool(false)]
            }
            ("or", &[first, ref rest @ ..]) => form![self; bind, [[TEMPORARY, first]],
                [branch, TEMPORARY, TEMPORARY, [Special("or"), ..rest]]],
            ("when", &[test, ref body @ ..]) => form![self; branch, test, [begin, ..body], Void],
            ("unless", &[test, ref body @ ..]) => form![self; branch, test, Void, [begin, ..body]],
            ("cond", []) => Void,
            ("case", &[key]) => form![self; begin, key, Void],
            ("cond", &[clause, ref rest @ ..]) => {
                let otherwise = form![self; Special("cond"), ..rest];
                match self.items(clause)?[..] {
                    [Symbol("else"), ref body @ ..] => form![self; begin, ..body],
                    [test] => form![self; Special("or"), test, otherwise],
                    [test, Symbol("=>"), receiver] => form![self; bind, [[TEMPORARY, test]],
                        [branch, TEMPORARY, [receiver, TEMPORARY], otherwise]],
                    [test, ref body @ ..] => form![self; branch, test, [begin, ..body], otherwise],
                    [] => return Err(Fault::Error),
                }
            }
            ("case", &[key, clause, ref rest @ ..]) => {
                let (data, body) = self.split(clause)?;
                let test = match data {
                    Symbol("else") => Bool(true),
                    _ => form![self; Primitive("memv"), TEMPORARY, [quote, data]],
                };
                let chosen = match self.items(body)?[..] {
                    [Symbol("=>"), receiver] => form![self; receiver, TEMPORARY],
                    ref body => form![self; begin, ..body],
                };
                form![self; bind, [[TEMPORARY, key]],
                    [branch, test, chosen, [Special("case"), TEMPORARY, ..rest]]]
            }
            ("quasiquote", &[template]) => match self.split(template) {
                Err(_) => form![self; quote, template],
                Ok((Symbol("unquote"), rest)) => self.split(rest)?.0,
                Ok((car, cdr)) => form![self; Primitive("cons"),
                    [Special("quasiquote"), car], [Special("quasiquote"), cdr]],
            },
            _ => return Err(Fault::Error),
        })
    }

    /// The element at `index` of each binding. One that is too short gives its name, as in `do`.
    fn column(&self, bindings: Value<'t>, index: usize) -> Result<Vec<Value<'t>>, Fault> {
        let element = |binding| {
            let parts = self.items(binding)?;
            parts
                .get(index)
                .or(parts.first())
                .copied()
                .ok_or(Fault::Error)
        };
        self.items(bindings)?.into_iter().map(element).collect()
    }
}

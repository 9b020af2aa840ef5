//! `syntax-rules`. An ellipsis may follow the last element of a pattern, and any of a template.

use super::data::Value::{Alias, Nil, Pair, Symbol};
use super::data::{Fault, Store, Value};
use super::scope::Env;

const ELLIPSIS: Value = Symbol("...");
/// No program binds these, so they are not renamed, and the derived forms compare them by name.
const AUXILIARY: [Value; 3] = [Symbol("else"), Symbol("=>"), Symbol("unquote")];

/// What a pattern variable stands for.
#[derive(Clone)]
enum Match<'t> {
    One(Value<'t>),
    Many(Vec<Match<'t>>),
}

type Matches<'t> = Vec<(Value<'t>, Match<'t>)>;

/// One use of a macro.
struct Transcriber<'s, 't> {
    store: &'s mut Store<'t>,
    literals: Vec<Value<'t>>,
    /// The scope of the macro.
    env: Env,
    /// Each identifier that has been inserted, and its alias.
    renamed: Vec<(Value<'t>, Value<'t>)>,
}

/// Expands a use of the macro whose literals and rules are in the pair `definition`.
pub fn expand<'t>(
    store: &mut Store<'t>,
    definition: usize,
    env: Env,
    operands: Value<'t>,
) -> Result<Value<'t>, Fault> {
    let (literals, rules) = store.pairs[definition];
    let mut transcriber = Transcriber {
        literals: store.items(literals)?,
        store,
        env,
        renamed: Vec::new(),
    };
    for rule in transcriber.store.items(rules)? {
        let [pattern, template] = transcriber.store.items(rule)?[..] else {
            return Err(Fault::Error);
        };
        if let Some(matches) = transcriber.matches(transcriber.store.split(pattern)?.1, operands) {
            return Ok(transcriber.fill(template, &matches));
        }
    }
    Err(Fault::Error)
}

impl<'t> Transcriber<'_, 't> {
    /// The element and the rest of `(element ... . rest)`.
    fn repetition(&self, form: Value<'t>) -> Option<(Value<'t>, Value<'t>)> {
        let (element, after) = self.store.split(form).ok()?;
        let (second, rest) = self.store.split(after).ok()?;
        (second == ELLIPSIS).then_some((element, rest))
    }

    fn matches(&self, pattern: Value<'t>, form: Value<'t>) -> Option<Matches<'t>> {
        if let Some((element, Nil)) = self.repetition(pattern) {
            let items = self.store.items(form).ok()?.into_iter();
            let each: Option<Vec<_>> = items.map(|item| self.matches(element, item)).collect();
            let all = each?.concat();
            let gather = |name| {
                let found = all.iter().filter(|(other, _)| *other == name);
                (name, Match::Many(found.map(|it| it.1.clone()).collect()))
            };
            let names = self.store.identifiers(element).into_iter();
            return Some(names.filter(|&name| name != ELLIPSIS).map(gather).collect());
        }
        match (pattern, form) {
            _ if self.literals.contains(&pattern) => (pattern == form).then(Vec::new),
            (Symbol("_"), _) => Some(Vec::new()),
            (Symbol(_) | Alias(_), _) => Some(vec![(pattern, Match::One(form))]),
            (Pair(pattern), Pair(form)) => {
                let (pattern, form) = (self.store.pairs[pattern], self.store.pairs[form]);
                let (car, cdr) = (
                    self.matches(pattern.0, form.0)?,
                    self.matches(pattern.1, form.1)?,
                );
                Some([car, cdr].concat())
            }
            _ => (pattern == form).then(Vec::new),
        }
    }

    fn fill(&mut self, template: Value<'t>, matches: &Matches<'t>) -> Value<'t> {
        if let Some((element, rest)) = self.repetition(template) {
            let names = self.store.identifiers(element);
            let mut turns: Vec<Matches> = Vec::new();
            for (name, found) in matches.iter().filter(|(name, _)| names.contains(name)) {
                if let Match::Many(items) = found {
                    turns.resize(items.len(), matches.clone());
                    for (turn, item) in turns.iter_mut().zip(items) {
                        turn.push((*name, item.clone()));
                    }
                }
            }
            let items: Vec<_> = turns.iter().map(|turn| self.fill(element, turn)).collect();
            let rest = self.fill(rest, matches);
            return self.store.prepend(&items, rest);
        }
        match (template, matches.iter().rfind(|it| it.0 == template)) {
            (_, Some(&(_, Match::One(form)))) => form,
            (Symbol(_) | Alias(_), _) if !AUXILIARY.contains(&template) => self.rename(template),
            (Pair(pair), _) => {
                let (car, cdr) = self.store.pairs[pair];
                let (car, cdr) = (self.fill(car, matches), self.fill(cdr, matches));
                Pair(self.store.new_pair(car, cdr))
            }
            _ => template,
        }
    }

    fn rename(&mut self, name: Value<'t>) -> Value<'t> {
        if let Some(&(_, alias)) = self.renamed.iter().find(|it| it.0 == name) {
            return alias;
        }
        let alias = Alias(self.store.aliases.len());
        self.store.aliases.push((name, self.env));
        self.renamed.push((name, alias));
        alias
    }
}

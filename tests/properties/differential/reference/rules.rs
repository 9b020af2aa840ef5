//! `syntax-rules`. The generators write only rules that are well formed, so they are not checked.

use super::data::Value::{Alias, Pair, Symbol, Vector};
use super::data::{Fault, Store, Value};
use super::scope::Env;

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
    /// The identifier that the macro has chosen in place of `...`.
    ellipsis: Option<Value<'t>>,
    literals: Vec<Value<'t>>,
    macro_env: Env,
    use_env: Env,
    /// Each variable of the pattern that matched, with the number of ellipses around it.
    depths: Vec<(Value<'t>, usize)>,
    matches: Matches<'t>,
    /// The turn of each ellipsis around the part of the template that is being filled.
    turns: Vec<usize>,
    /// Whether that part is inside `(... template)`.
    is_escaped: bool,
    /// Each identifier that has been inserted, and its alias.
    renamed: Vec<(Value<'t>, Value<'t>)>,
}

/// Expands a use of the macro whose `syntax-rules` form has the operands in the pair `definition`.
pub fn expand<'t>(
    store: &mut Store<'t>,
    (definition, macro_env): (usize, Env),
    (operands, use_env): (Value<'t>, Env),
) -> Result<Value<'t>, Fault> {
    let (ellipsis, (literals, rules)) = match store.pairs[definition] {
        (first, rest) if first.is_identifier() => (Some(first), store.split(rest)?),
        parts => (None, parts),
    };
    let mut transcriber = Transcriber {
        literals: store.items(literals)?,
        store,
        ellipsis,
        macro_env,
        use_env,
        depths: Vec::new(),
        matches: Vec::new(),
        turns: Vec::new(),
        is_escaped: false,
        renamed: Vec::new(),
    };
    for rule in transcriber.store.items(rules)? {
        let [pattern, template] = transcriber.store.items(rule)?[..] else {
            return Err(Fault::Error);
        };
        let pattern = transcriber.store.split(pattern)?.1;
        if let Some(matches) = transcriber.matches(pattern, operands) {
            (transcriber.depths, transcriber.matches) = (transcriber.variables(pattern), matches);
            return transcriber.fill(template);
        }
    }
    Err(Fault::Error)
}

impl<'t> Transcriber<'_, 't> {
    fn is_ellipsis(&self, form: Value<'t>) -> bool {
        let is_usual = || self.store.symbol_of(form) == Symbol("...");
        !self.is_escaped && self.ellipsis.map_or_else(is_usual, |own| own == form)
    }

    fn is_wildcard(&self, form: Value<'t>) -> bool {
        self.store.symbol_of(form) == Symbol("_")
    }

    /// The first element of `list`, the number of ellipses after it, and what follows those.
    fn element(&self, list: Value<'t>) -> Option<(Value<'t>, usize, Value<'t>)> {
        let ((element, mut rest), mut ellipses) = (self.store.split(list).ok()?, 0);
        while let Ok((next, after)) = self.store.split(rest)
            && self.is_ellipsis(next)
        {
            (rest, ellipses) = (after, ellipses + 1);
        }
        Some((element, ellipses, rest))
    }

    /// How many elements `list` has, unless one of them is followed by an ellipsis.
    fn fixed_length(&self, list: Value<'t>) -> Option<usize> {
        match self.element(list) {
            Some((_, 0, rest)) => Some(self.fixed_length(rest)? + 1),
            Some(_) => None,
            None => Some(0),
        }
    }

    fn elements_of(&mut self, vector: usize) -> Value<'t> {
        self.store.list(&self.store.vectors[vector].clone())
    }

    /// The identifiers in `form` that could be pattern variables, each with the number of ellipses
    /// around it.
    fn variables(&mut self, form: Value<'t>) -> Vec<(Value<'t>, usize)> {
        let (mut found, mut unread) = (Vec::new(), vec![(form, 0)]);
        while let Some((form, depth)) = unread.pop() {
            if let Some((element, ellipses, rest)) = self.element(form) {
                unread.extend([(element, depth + ellipses), (rest, depth)]);
            } else if let Vector(vector) = form {
                unread.push((self.elements_of(vector), depth));
            } else if form.is_identifier() {
                found.push((form, depth));
            }
        }
        found.retain(|&(name, _)| !self.literals.contains(&name) && !self.is_wildcard(name));
        found
    }

    fn matches(&mut self, pattern: Value<'t>, form: Value<'t>) -> Option<Matches<'t>> {
        match (pattern, form) {
            _ if self.literals.contains(&pattern) => self.is_literal(pattern, form).then(Vec::new),
            _ if self.is_wildcard(pattern) => Some(Vec::new()),
            (Symbol(_) | Alias(_), _) => Some(vec![(pattern, Match::One(form))]),
            (Vector(pattern), Vector(form)) => {
                let (pattern, form) = (self.elements_of(pattern), self.elements_of(form));
                self.matches(pattern, form)
            }
            _ => match self.element(pattern) {
                Some((element, 0, rest)) => {
                    let (car, cdr) = self.store.split(form).ok()?;
                    Some([self.matches(element, car)?, self.matches(rest, cdr)?].concat())
                }
                Some((element, _, rest)) => self.repetition_matches(element, rest, form),
                None => (pattern == form).then(Vec::new),
            },
        }
    }

    /// Whether `form` has the binding of `literal`, or else has its name and neither is bound.
    fn is_literal(&self, literal: Value<'t>, form: Value<'t>) -> bool {
        let meaning = |env, name| {
            let place = self
                .store
                .find(env, name)
                .map_err(|_| self.store.symbol_of(name));
            place.map(|place| self.store.original(place))
        };
        form.is_identifier() && meaning(self.macro_env, literal) == meaning(self.use_env, form)
    }

    /// Matches `(element ... . rest)`, with as many repetitions as let `rest` match.
    fn repetition_matches(
        &mut self,
        element: Value<'t>,
        rest: Value<'t>,
        form: Value<'t>,
    ) -> Option<Matches<'t>> {
        let (mut each, mut remainders) = (Vec::new(), vec![form]);
        while let Ok((item, remainder)) = self.store.split(remainders[each.len()])
            && let Some(found) = self.matches(element, item)
        {
            each.push(found);
            remainders.push(remainder);
        }
        // After the last ellipsis, a dotted tail stands for the final cdr alone.
        let needed = self.fixed_length(rest);
        let (count, mut all) = (0..remainders.len()).rev().find_map(|count| {
            let remainder = remainders[count];
            let is_exact = needed.is_none() || needed == self.fixed_length(remainder);
            Some((count, is_exact.then(|| self.matches(rest, remainder))??))
        })?;
        for (name, _) in self.variables(element) {
            let found = each[..count].iter().flatten().filter(|it| it.0 == name);
            all.push((name, Match::Many(found.map(|it| it.1.clone()).collect())));
        }
        Some(all)
    }

    /// What the pattern variable `name` stands for in the present turns, if `inner` more ellipses are
    /// still to be entered. A variable repeats with the innermost ellipses around it.
    fn current(&self, name: Value<'t>, inner: usize) -> Option<&Match<'t>> {
        let depth = self.depths.iter().find(|it| it.0 == name)?.1;
        let mut found = &self.matches.iter().find(|it| it.0 == name)?.1;
        for &turn in &self.turns[self.turns.len() - depth.checked_sub(inner)?..] {
            if let Match::Many(items) = found {
                found = &items[turn];
            }
        }
        Some(found)
    }

    fn fill(&mut self, template: Value<'t>) -> Result<Value<'t>, Fault> {
        if let Some(&Match::One(form)) = self.current(template, 0) {
            return Ok(form);
        }
        Ok(match template {
            Symbol(_) | Alias(_) if !AUXILIARY.contains(&template) => self.rename(template),
            Vector(vector) => {
                let elements = self.elements_of(vector);
                let filled = self.fill(elements)?;
                Vector(self.store.new_vector(&self.store.items(filled)?))
            }
            Pair(pair) if self.is_ellipsis(self.store.pairs[pair].0) => {
                self.is_escaped = true;
                let filled = self.fill(self.store.split(self.store.pairs[pair].1)?.0)?;
                self.is_escaped = false;
                filled
            }
            _ if let Some((element, ellipses, rest)) = self.element(template) => {
                let items = self.repeat(element, ellipses)?;
                let rest = self.fill(rest)?;
                self.store.prepend(&items, rest)
            }
            _ => template,
        })
    }

    /// The forms that `element` gives when it is followed by that many `ellipses`.
    fn repeat(&mut self, element: Value<'t>, ellipses: usize) -> Result<Vec<Value<'t>>, Fault> {
        if ellipses == 0 {
            return Ok(vec![self.fill(element)?]);
        }
        let mut lengths = Vec::new();
        for (name, inner) in self.variables(element) {
            if let Some(Match::Many(items)) = self.current(name, inner + ellipses) {
                lengths.push(items.len());
            }
        }
        lengths.dedup();
        let [length] = lengths[..] else {
            return Err(Fault::Error);
        };
        let mut items = Vec::new();
        for turn in 0..length {
            self.turns.push(turn);
            items.extend(self.repeat(element, ellipses - 1)?);
            self.turns.pop();
        }
        Ok(items)
    }

    fn rename(&mut self, name: Value<'t>) -> Value<'t> {
        if let Some(&(_, alias)) = self.renamed.iter().find(|it| it.0 == name) {
            return alias;
        }
        let alias = Alias(self.store.aliases.len());
        self.store.aliases.push((name, self.macro_env));
        self.renamed.push((name, alias));
        alias
    }
}

//! Checks a `syntax-rules` form, and turns its patterns and templates into the tables of a `Rule`.

use gc_arena::Gc;
use hashbrown::HashMap;

use crate::expander::noting::note_rules;
use crate::expander::resolve::is_pattern_keyword;
use crate::expander::syntax::Use;
use crate::expander::{MAX_DEPTH, too_deep};
use crate::heap::syntax::{
    Macro, Mention, Pattern, PatternElement, PatternId, PatternVariable, Rule, Rules, Scope,
    Syntax, Template, TemplateElement, TemplateId, Transformer,
};
use crate::heap::{Context, GcValue, Outcome, Pair, Symbol, Throw, View};

pub(in crate::expander) fn parse<'gc>(
    cx: Context<'gc>,
    usage: &Use<'gc>,
    name: Option<Symbol<'gc>>,
) -> Outcome<'gc, Gc<'gc, Macro<'gc>>> {
    let ellipsis = usage
        .operands
        .first()
        .and_then(|first| first.form.as_symbol());
    let [literals, clauses @ ..] = &usage.operands[usize::from(ellipsis.is_some())..] else {
        return Err(usage.malformed());
    };
    let literals = usage.list("a list of literals", *literals)?.into_iter();
    let literals = literals
        .map(|literal| usage.identifier(literal))
        .collect::<Outcome<Vec<_>>>()?;
    let scope = usage.syntax.scope;
    let hygienic = !cx.settings().unhygienic || scope.environment().is_builtin();
    let mut rules = Rules {
        rules: Vec::with_capacity(clauses.len()),
        written_patterns: Vec::with_capacity(clauses.len()),
        hygienic,
        bytes: 0,
    };
    for &clause in clauses {
        let parts = clause.elements().unwrap_or_default();
        let (&[pattern, template], Some(_)) = (
            &parts[..],
            parts.first().and_then(|first| first.form.as_pair()),
        ) else {
            return Err(usage.expected("((keyword pattern ...) template)", clause));
        };
        let parser = Parser {
            cx,
            scope,
            ellipsis,
            literals: &literals,
            rule: empty_rule(),
            state: State::default(),
        };
        let rule = parser
            .rule(pattern, template)
            .map_err(|throw| throw.by("syntax-rules").at(clause.place))?;
        rules.bytes += rule.estimated_bytes();
        rules.rules.push(rule);
        rules.written_patterns.push(pattern.after(1));
    }
    let rules = cx.alloc(rules);
    note_rules(cx, rules, clauses);
    Ok(Macro::create(cx, name, Transformer::Rules(rules, scope)))
}

fn empty_rule<'gc>() -> Rule<'gc> {
    Rule {
        pattern: PatternId(0),
        template: TemplateId(0),
        patterns: Vec::new(),
        templates: Vec::new(),
        variable_count: 0,
        mentions: Vec::new(),
        ellipses: Vec::new(),
        inserted: Vec::new(),
    }
}

/// How many ellipses may be around one variable.
const MAX_ELLIPSIS_DEPTH: usize = 256;

#[derive(Default)]
struct State<'gc> {
    variables: HashMap<Symbol<'gc>, PatternVariable>,
    inserted: HashMap<Symbol<'gc>, usize>,
    /// The numbers of the ellipses around the part that is being read, outermost first.
    path: Vec<usize>,
    pattern_ellipses: usize,
    variable_paths: Vec<Vec<usize>>,
    mention_paths: Vec<Vec<usize>>,
}

struct Parser<'a, 'gc> {
    cx: Context<'gc>,
    scope: Scope<'gc>,
    ellipsis: Option<Symbol<'gc>>,
    literals: &'a [Symbol<'gc>],
    rule: Rule<'gc>,
    state: State<'gc>,
}

impl<'gc> Parser<'_, 'gc> {
    fn rule(mut self, pattern: Syntax<'gc>, template: Syntax<'gc>) -> Outcome<'gc, Rule<'gc>> {
        self.rule.pattern = self.pattern(pattern.inner(pattern.after(1)))?;
        self.rule.variable_count = self.state.variable_paths.len();
        self.rule.template = self.template(template, false)?;
        self.assign_ellipses(template)?;
        Ok(self.rule)
    }

    fn is_ellipsis(&self, form: GcValue<'gc>) -> bool {
        let symbol = form
            .as_symbol()
            .filter(|symbol| !self.literals.contains(symbol));
        symbol.is_some_and(|symbol| {
            self.ellipsis.map_or_else(
                || is_pattern_keyword(self.cx, symbol, self.scope, "..."),
                |custom| symbol == custom,
            )
        })
    }

    /// Splits a list or vector into its elements, each with the number of ellipses that follow it,
    /// and its tail.
    fn split(
        &self,
        syntax: Syntax<'gc>,
        escaped: bool,
    ) -> Outcome<'gc, (Vec<(Syntax<'gc>, usize)>, Syntax<'gc>)> {
        let mut pairs = syntax.form.pairs();
        let (items, end): (Vec<_>, _) = match syntax.form.as_vector() {
            Some(vector) => (vector.iter().collect(), GcValue::NULL),
            None => (pairs.by_ref().map(Pair::car).collect(), pairs.rest()),
        };
        if end.as_pair().is_some() || syntax.depth > MAX_DEPTH {
            return Err(too_deep());
        }
        if self.state.path.len() > MAX_ELLIPSIS_DEPTH {
            let message = format!("ellipses are nested more than {MAX_ELLIPSIS_DEPTH} levels deep");
            return Err(Throw::syntax(message, &[]));
        }
        self.cx.check_room(
            (self.rule.patterns.len() + self.rule.templates.len()) * size_of::<Template>(),
        )?;
        self.cx.work(items.len())?;
        let mut elements: Vec<(Syntax, usize)> = Vec::with_capacity(items.len());
        for item in items {
            match elements
                .last_mut()
                .filter(|_| !escaped && self.is_ellipsis(item))
            {
                Some((_, count)) => *count += 1,
                None => elements.push((syntax.inner(item), 0)),
            }
        }
        Ok((elements, syntax.inner(end)))
    }

    fn pattern(&mut self, syntax: Syntax<'gc>) -> Outcome<'gc, PatternId> {
        let pattern = match syntax.form.view() {
            View::Symbol(name) if self.literals.contains(&name) => Pattern::Literal(name),
            View::Symbol(_) if self.is_ellipsis(syntax.form) => {
                return Err(syntax.error("nothing comes before"));
            }
            View::Symbol(name) if is_pattern_keyword(self.cx, name, self.scope, "_") => {
                Pattern::Anything
            }
            View::Symbol(name) => {
                let variable = PatternVariable(self.state.variable_paths.len());
                if self.state.variables.insert(name, variable).is_some() {
                    return Err(syntax.error("a pattern has the same variable twice:"));
                }
                self.state.variable_paths.push(self.state.path.clone());
                Pattern::Variable(variable)
            }
            View::Pair(_) | View::Vector(_) => self.cx.deep(|| self.sequence_pattern(syntax))?,
            _ => Pattern::Datum(syntax.form),
        };
        self.rule.patterns.push(pattern);
        Ok(PatternId(self.rule.patterns.len() - 1))
    }

    fn sequence_pattern(&mut self, syntax: Syntax<'gc>) -> Outcome<'gc, Pattern<'gc>> {
        let (items, end) = self.split(syntax, false)?;
        let mut elements = Vec::with_capacity(items.len());
        for (item, ellipses) in items {
            if ellipses > 1 {
                return Err(syntax.error("a pattern has one ellipsis after another:"));
            }
            let (first_variable, outer) = (self.state.variable_paths.len(), self.state.path.len());
            self.state
                .path
                .extend((ellipses == 1).then_some(self.state.pattern_ellipses));
            self.state.pattern_ellipses += ellipses;
            let pattern = self.pattern(item)?;
            self.state.path.truncate(outer);
            let repeats =
                (ellipses == 1).then_some(first_variable..self.state.variable_paths.len());
            elements.push(PatternElement { pattern, repeats });
        }
        Ok(match syntax.form.as_vector() {
            Some(_) => Pattern::Vector(elements),
            None => Pattern::List(
                elements,
                (!end.form.is_null())
                    .then(|| self.pattern(end))
                    .transpose()?,
            ),
        })
    }

    /// Parses a template. `escaped` is true inside `(... template)`, where an ellipsis stands for
    /// itself.
    fn template(&mut self, syntax: Syntax<'gc>, escaped: bool) -> Outcome<'gc, TemplateId> {
        let template = match syntax.form.view() {
            View::Symbol(name) if let Some(&variable) = self.state.variables.get(&name) => {
                self.rule.mentions.push(variable);
                self.state.mention_paths.push(self.state.path.clone());
                Template::Variable(Mention(self.rule.mentions.len() - 1))
            }
            View::Symbol(_) if !escaped && self.is_ellipsis(syntax.form) => {
                return Err(syntax.error("nothing comes before"));
            }
            View::Symbol(name) => {
                Template::Inserted(*self.state.inserted.entry(name).or_insert_with(|| {
                    self.rule.inserted.push(name);
                    self.rule.inserted.len() - 1
                }))
            }
            View::Pair(pair) if !escaped && self.is_ellipsis(pair.car()) => {
                let Some(&[_, inner]) = syntax.elements().as_deref() else {
                    return Err(syntax.error("an escape is (... template), but got"));
                };
                return self.template(inner, true);
            }
            View::Pair(_) | View::Vector(_) => {
                self.cx.deep(|| self.sequence_template(syntax, escaped))?
            }
            _ => Template::Datum(syntax.form),
        };
        self.rule.templates.push(template);
        Ok(TemplateId(self.rule.templates.len() - 1))
    }

    fn sequence_template(
        &mut self,
        syntax: Syntax<'gc>,
        escaped: bool,
    ) -> Outcome<'gc, Template<'gc>> {
        let (items, end) = self.split(syntax, escaped)?;
        let mut elements = Vec::with_capacity(items.len());
        for (item, count) in items {
            let ellipses = self.rule.ellipses.len()..self.rule.ellipses.len() + count;
            let outer = self.state.path.len();
            self.rule.ellipses.resize_with(ellipses.end, Vec::new);
            self.state.path.extend(ellipses.clone());
            elements.push(TemplateElement {
                template: self.template(item, escaped)?,
                ellipses,
            });
            self.state.path.truncate(outer);
        }
        Ok(match syntax.form.as_vector() {
            Some(_) => Template::Vector(elements),
            None => Template::List(elements, self.template(end, escaped)?),
        })
    }

    /// Decides which ellipses of the template repeat each mention of a pattern variable.
    ///
    /// A variable may be under more ellipses in the template than in the pattern. It then repeats
    /// with the innermost ones, as `b` does in `((a b ...) ...)`. But beside a variable that needs
    /// all of the ellipses, it repeats with the outermost ones, as `a` does in `((a b) ...) ...`
    /// for the pattern `(a b ...) ...`.
    fn assign_ellipses(&mut self, template: Syntax<'gc>) -> Outcome<'gc, ()> {
        let State {
            variable_paths,
            mention_paths,
            ..
        } = &self.state;
        let mentions = || {
            self.rule
                .mentions
                .iter()
                .map(|variable| &variable_paths[variable.0])
                .zip(mention_paths)
        };
        for (index, (matched, used)) in mentions().enumerate() {
            let Some(excess) = used.len().checked_sub(matched.len()) else {
                return Err(template.error("a pattern variable has too few ellipses after it in"));
            };
            let has_companion = || {
                mentions()
                    .any(|(other, other_used)| other_used == used && other.len() == used.len())
            };
            let skipped = if excess > 0 && !matched.is_empty() && has_companion() {
                0
            } else {
                excess
            };
            for &ellipsis in &used[skipped..][..matched.len()] {
                self.rule.ellipses[ellipsis].push(Mention(index));
            }
        }
        if self.rule.ellipses.iter().any(Vec::is_empty) {
            return Err(template.error("an ellipsis has no pattern variable to repeat in"));
        }
        Ok(())
    }
}

//! Builds the expansion of a `syntax-rules` macro from a template and what the pattern matched.

use std::ops::Range;

use crate::expander::noting::note_inserted;
use crate::heap::syntax::{Rule, Scope, Template, TemplateElement, TemplateId};
use crate::heap::{Context, GcValue, Mutability, Outcome, PAIR_BYTES, Symbol, Throw, Vector};

/// Fills in the template of `rule`. If `scope` is given, each identifier that the template inserts
/// becomes an alias, which means what the identifier means in that scope.
pub(super) fn instantiate<'gc>(
    cx: Context<'gc>,
    rule: &Rule<'gc>,
    matches: &[GcValue<'gc>],
    scope: Option<Scope<'gc>>,
) -> Outcome<'gc> {
    let inserted: Vec<_> = rule
        .inserted
        .iter()
        .map(|&name| scope.map_or(name, |scope| name.renamed(cx, scope)))
        .collect();
    note_inserted(cx, rule, &inserted);
    let mentions = rule
        .mentions
        .iter()
        .map(|variable| matches[variable.0])
        .collect();
    Filler {
        cx,
        rule,
        inserted,
        mentions,
        items: Vec::new(),
    }
    .fill(rule.template)
}

struct Filler<'a, 'gc> {
    cx: Context<'gc>,
    rule: &'a Rule<'gc>,
    inserted: Vec<Symbol<'gc>>,
    /// The value of each mention of a pattern variable, in the current repetition of its ellipses.
    mentions: Vec<GcValue<'gc>>,
    /// The elements of the lists that are being built.
    items: Vec<GcValue<'gc>>,
}

impl<'gc> Filler<'_, 'gc> {
    fn fill(&mut self, template: TemplateId) -> Outcome<'gc> {
        let start = self.items.len();
        Ok(match &self.rule.templates[template.0] {
            Template::Variable(mention) => self.mentions[mention.0],
            Template::Inserted(index) => self.inserted[*index].into(),
            Template::Datum(datum) => *datum,
            Template::List(elements, tail) => {
                let (elements, tail) = match self.shared_tail(elements, *tail) {
                    Some(shared) => (&elements[..elements.len() - 1], shared),
                    None => (&elements[..], self.cx.deep(|| self.fill(*tail))?),
                };
                self.push_all(elements)?;
                self.cx.list_onto(self.items.drain(start..), tail)
            }
            Template::Vector(elements) => {
                self.push_all(elements)?;
                Vector::from_slice(
                    self.cx,
                    Mutability::Constant,
                    self.items.drain(start..).as_slice(),
                )
                .into()
            }
        })
    }

    /// If a list template ends in `variable ...`, returns the list that the variable matched. The
    /// expansion shares that list instead of copying it, which keeps its places in the source.
    fn shared_tail(&self, elements: &[TemplateElement], tail: TemplateId) -> Option<GcValue<'gc>> {
        let last = elements.last().filter(|last| last.ellipses.len() == 1)?;
        match (
            &self.rule.templates[last.template.0],
            &self.rule.templates[tail.0],
        ) {
            (Template::Variable(mention), Template::Datum(end)) if end.is_null() => {
                Some(self.mentions[mention.0])
            }
            _ => None,
        }
    }

    fn push_all(&mut self, elements: &[TemplateElement]) -> Outcome<'gc, ()> {
        elements.iter().try_for_each(|element| {
            self.cx
                .deep(|| self.push(element.template, element.ellipses.clone()))
        })
    }

    fn push(&mut self, template: TemplateId, mut ellipses: Range<usize>) -> Outcome<'gc, ()> {
        let Some(ellipsis) = ellipses.next() else {
            let item = self.fill(template)?;
            self.items.push(item);
            return Ok(());
        };
        let stepped = &self.rule.ellipses[ellipsis];
        let whole: Vec<_> = stepped
            .iter()
            .map(|mention| self.mentions[mention.0])
            .collect();
        let mut rests = whole.clone();
        while rests.iter().any(|rest| !rest.is_null()) {
            self.cx.work(1)?;
            // Each item will be a pair, and until then has a place in a buffer that may double.
            self.cx.check_room(2 * self.items.len() * PAIR_BYTES)?;
            for (mention, rest) in stepped.iter().zip(&mut rests) {
                let pair = rest.as_pair().ok_or_else(|| {
                    Throw::syntax(
                        "one ellipsis repeats variables that matched different numbers of forms:",
                        &whole,
                    )
                })?;
                (self.mentions[mention.0], *rest) = (pair.car(), pair.cdr());
            }
            self.cx.deep(|| self.push(template, ellipses.clone()))?;
        }
        for (mention, list) in stepped.iter().zip(whole) {
            self.mentions[mention.0] = list;
        }
        Ok(())
    }
}

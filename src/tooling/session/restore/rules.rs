//! Reads the rules of a `syntax-rules` macro, and checks each index in their tables.

use std::ops::Range;

use gc_arena::Gc;

use super::Loader;
use crate::heap::syntax::{
    Mention, Pattern, PatternElement, PatternId, PatternVariable, Rule, Rules, Template,
    TemplateElement, TemplateId,
};
use crate::tooling::session::text::Fields;

impl<'a, 'gc> Loader<'a, 'gc> {
    pub(super) fn rules(&mut self, fields: &mut Fields<'a>) -> Option<Gc<'gc, Rules<'gc>>> {
        let hygienic = fields.flags()?.has("hygienic");
        let written_patterns = fields.list(|fields| self.value(fields))?;
        let rules = fields.rest(|fields| self.rule(fields))?;
        Some(self.cx.alloc(Rules {
            bytes: rules.iter().map(Rule::estimated_bytes).sum(),
            rules,
            written_patterns,
            hygienic,
        }))
    }

    fn rule(&mut self, fields: &mut Fields<'a>) -> Option<Rule<'gc>> {
        fields.open()?;
        let variable_count = fields.count()?;
        let mentions = fields.list(|fields| fields.index(variable_count).map(PatternVariable))?;
        let mention = |fields: &mut Fields| fields.index(mentions.len()).map(Mention);
        let mut rule = Rule {
            ellipses: fields.list(|fields| fields.list(mention))?,
            inserted: fields.list(|fields| self.typed(fields))?,
            pattern: PatternId(0),
            template: TemplateId(0),
            patterns: Vec::new(),
            templates: Vec::new(),
            variable_count,
            mentions,
        };
        fields.list(|fields| {
            let pattern = self.pattern(&rule, fields)?;
            rule.patterns.push(pattern);
            Some(())
        })?;
        fields.list(|fields| {
            let template = self.template(&rule, fields)?;
            rule.templates.push(template);
            Some(())
        })?;
        rule.pattern = PatternId(fields.index(rule.patterns.len())?);
        rule.template = TemplateId(fields.index(rule.templates.len())?);
        fields.close().map(|()| rule)
    }

    /// Reads a pattern whose parts are among those that `rule` has so far.
    fn pattern(&mut self, rule: &Rule<'gc>, fields: &mut Fields<'a>) -> Option<Pattern<'gc>> {
        let part = |fields: &mut Fields| fields.index(rule.patterns.len()).map(PatternId);
        let element = |fields: &mut Fields| {
            Some(PatternElement {
                pattern: part(fields)?,
                repeats: fields.optional(|fields| range(fields, rule.variable_count))?,
            })
        };
        Some(match fields.word()? {
            "any" => Pattern::Anything,
            "variable" => Pattern::Variable(PatternVariable(fields.index(rule.variable_count)?)),
            "literal" => Pattern::Literal(self.typed(fields)?),
            "datum" => Pattern::Datum(self.value(fields)?),
            "list" => {
                let tail = fields.optional(part)?;
                Pattern::List(fields.list(element)?, tail)
            }
            "vector" => Pattern::Vector(fields.list(element)?),
            _ => return None,
        })
    }

    /// Reads a template whose parts are among those that `rule` has so far.
    fn template(&mut self, rule: &Rule<'gc>, fields: &mut Fields<'a>) -> Option<Template<'gc>> {
        let part = |fields: &mut Fields| fields.index(rule.templates.len()).map(TemplateId);
        let element = |fields: &mut Fields| {
            Some(TemplateElement {
                template: part(fields)?,
                ellipses: range(fields, rule.ellipses.len())?,
            })
        };
        Some(match fields.word()? {
            "mention" => Template::Variable(Mention(fields.index(rule.mentions.len())?)),
            "inserted" => Template::Inserted(fields.index(rule.inserted.len())?),
            "datum" => Template::Datum(self.value(fields)?),
            "list" => {
                let tail = part(fields)?;
                Template::List(fields.list(element)?, tail)
            }
            "vector" => Template::Vector(fields.list(element)?),
            _ => return None,
        })
    }
}

/// Takes the start and the end of a range of indices into a table of `len` entries.
fn range(fields: &mut Fields<'_>, len: usize) -> Option<Range<usize>> {
    let (start, end) = (fields.number()?, fields.index(len + 1)?);
    (start <= end).then_some(start..end)
}

//! Matches the operands of a macro's use against the pattern of one rule.

use crate::expander::resolve::same_binding;
use crate::heap::syntax::{Pattern, PatternElement, PatternId, Rule, Scope};
use crate::heap::{Context, GcValue, Outcome, PAIR_BYTES, equality};

pub(super) struct Matcher<'a, 'gc> {
    cx: Context<'gc>,
    rule: &'a Rule<'gc>,
    macro_scope: Scope<'gc>,
    use_scope: Scope<'gc>,
    matches: Vec<GcValue<'gc>>,
}

impl<'a, 'gc> Matcher<'a, 'gc> {
    pub fn new(
        cx: Context<'gc>,
        rule: &'a Rule<'gc>,
        macro_scope: Scope<'gc>,
        use_scope: Scope<'gc>,
    ) -> Self {
        Self {
            cx,
            rule,
            macro_scope,
            use_scope,
            matches: vec![GcValue::NULL; rule.variable_count],
        }
    }

    /// Returns what each pattern variable matched, or `None` if the operands do not fit the
    /// pattern.
    pub fn run(mut self, operands: GcValue<'gc>) -> Outcome<'gc, Option<Vec<GcValue<'gc>>>> {
        Ok(self
            .fits(self.rule.pattern, operands)?
            .then_some(self.matches))
    }

    fn fits(&mut self, pattern: PatternId, form: GcValue<'gc>) -> Outcome<'gc, bool> {
        match &self.rule.patterns[pattern.0] {
            Pattern::Anything => Ok(true),
            Pattern::Variable(variable) => {
                self.matches[variable.0] = form;
                Ok(true)
            }
            &Pattern::Literal(literal) => Ok(form.as_symbol().is_some_and(|name| {
                same_binding(self.cx, (literal, self.macro_scope), (name, self.use_scope))
            })),
            &Pattern::Datum(datum) => equality::equal(self.cx, datum, form),
            Pattern::List(elements, tail) => self.cx.deep(|| self.list_fits(elements, *tail, form)),
            Pattern::Vector(elements) => match form.as_vector() {
                Some(vector) => self
                    .cx
                    .deep(|| self.list_fits(elements, None, self.cx.list(vector.iter()))),
                None => Ok(false),
            },
        }
    }

    fn list_fits(
        &mut self,
        elements: &[PatternElement],
        tail: Option<PatternId>,
        mut form: GcValue<'gc>,
    ) -> Outcome<'gc, bool> {
        self.cx.work(1)?;
        for (index, element) in elements.iter().enumerate() {
            if element.repeats.is_some() {
                return self.repetition_fits(&elements[index..], tail, form);
            }
            match form.as_pair() {
                Some(pair) if self.fits(element.pattern, pair.car())? => form = pair.cdr(),
                _ => return Ok(false),
            }
        }
        tail.map_or(Ok(form.is_null()), |tail| self.fits(tail, form))
    }

    /// Matches `elements`, the first of which is followed by an ellipsis. That element takes as
    /// many forms as it can. If another repetition follows, it gives forms back one by one until
    /// the remaining elements match.
    fn repetition_fits(
        &mut self,
        elements: &[PatternElement],
        tail: Option<PatternId>,
        form: GcValue<'gc>,
    ) -> Outcome<'gc, bool> {
        let (repeated, later) = (&elements[0], &elements[1..]);
        let variables = repeated.repeats.clone().unwrap_or_default();
        let mut pairs = form.pairs();
        let length = pairs.by_ref().count();
        self.cx.work(length / 8)?;
        let required = later
            .iter()
            .filter(|element| element.repeats.is_none())
            .count();
        let Some(available) = length
            .checked_sub(required)
            .filter(|_| pairs.rest().as_pair().is_none())
        else {
            return Ok(false);
        };
        if let (Pattern::Variable(variable), [], None) =
            (&self.rule.patterns[repeated.pattern.0], later, tail)
        {
            self.matches[variable.0] = form;
            return Ok(pairs.rest().is_null());
        }
        let (mut rows, mut rests) = (Vec::new(), vec![form]);
        for pair in form.pairs().take(available) {
            if !self.fits(repeated.pattern, pair.car())? {
                break;
            }
            rows.extend_from_slice(&self.matches[variables.clone()]);
            rests.push(pair.cdr());
        }
        let fewest = if required == later.len() {
            available
        } else {
            0
        };
        for count in (fewest..rests.len()).rev() {
            if self.cx.deep(|| self.list_fits(later, tail, rests[count]))? {
                self.cx.check_room(count * variables.len() * PAIR_BYTES)?;
                for (column, variable) in variables.clone().enumerate() {
                    self.matches[variable] = self
                        .cx
                        .list((0..count).map(|row| rows[row * variables.len() + column]));
                }
                return Ok(true);
            }
        }
        Ok(false)
    }
}

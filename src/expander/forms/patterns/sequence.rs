//! The patterns of lists and vectors, in which one element may be repeated.

use super::pattern::{Matcher, Operator, Subject, name_of};
use super::steps::{Step, emit};
use crate::expander::forms::derived::hidden;
use crate::heap::{GcValue, Outcome, Vector};

/// How many times an element may be repeated.
#[derive(Clone, Copy)]
struct Bounds {
    least: i64,
    most: Option<i64>,
}

/// The element at `index` is repeated.
#[derive(Clone, Copy)]
struct Repetition {
    index: usize,
    bounds: Bounds,
    /// Whether it was written as `,@pattern`.
    is_spliced: bool,
}

impl<'gc> Matcher<'_, 'gc> {
    /// Reads the mark of repetition that `forms` start with, if any, and the counts after it.
    fn bounds(
        &self,
        forms: &mut std::slice::Iter<'_, GcValue<'gc>>,
    ) -> Outcome<'gc, Option<Bounds>> {
        let mut after = forms.clone();
        let Some(&mark) = after.next().filter(|_| self.quasiquotes == 0) else {
            return Ok(None);
        };
        let mut count = || {
            let count = after.next().and_then(|count| count.as_fixnum());
            count.ok_or_else(|| self.expected("a number of repetitions after", mark))
        };
        let (least, most) = match name_of(mark) {
            Some("..." | "___") => (0, None),
            Some("..1" | "**1") => (1, None),
            Some("=..") => count().map(|count| (count, Some(count)))?,
            Some("*..") => (count()?, Some(count()?)),
            _ => return Ok(None),
        };
        *forms = after;
        Ok(Some(Bounds { least, most }))
    }

    /// Takes the mark of repetition out of `forms`, which are the elements of the pattern `whole`.
    fn elements(
        &self,
        forms: &[GcValue<'gc>],
        whole: GcValue<'gc>,
    ) -> Outcome<'gc, (Vec<GcValue<'gc>>, Option<Repetition>)> {
        let (mut forms, mut elements, mut repetition) = (forms.iter(), Vec::new(), None);
        while let Some(&form) = forms.next() {
            let (element, bounds, is_spliced) = match self.operation(form) {
                Some((Operator::Splice, operands)) if self.quasiquotes == 1 => {
                    let (least, most) = (0, None);
                    (operands[0], Some(Bounds { least, most }), true)
                }
                _ => (form, self.bounds(&mut forms)?, false),
            };
            if let Some(bounds) = bounds {
                let index = elements.len();
                let found = Repetition {
                    index,
                    bounds,
                    is_spliced,
                };
                if repetition.replace(found).is_some() {
                    return Err(self.expected("at most one repetition in a list", whole));
                }
            }
            elements.push(element);
        }
        Ok((elements, repetition))
    }

    pub(super) fn list(
        &mut self,
        pattern: GcValue<'gc>,
        subject: Subject<'gc>,
    ) -> Outcome<'gc, ()> {
        let (mut pairs, mut forms) = (pattern.pairs(), Vec::new());
        while let Some(pair) = pairs.next() {
            self.pay()?;
            forms.push(pair.car());
            // The reader makes `(a ? odd?)` of `(a . (? odd?))`.
            if self.operation(pairs.rest()).is_some() {
                break;
            }
        }
        let tail = pairs.rest();
        if tail.as_pair().is_some() && self.operation(tail).is_none() {
            return Err(self.expected("a pattern that is not circular", pattern));
        }
        let (elements, repetition) = self.elements(&forms, pattern)?;
        self.sequence(&elements, repetition, tail, subject)
    }

    pub(super) fn vector(
        &mut self,
        pattern: Vector<'gc>,
        subject: Subject<'gc>,
    ) -> Outcome<'gc, ()> {
        let forms = Vec::from_iter(pattern.iter());
        let (elements, repetition) = self.elements(&forms, pattern.into())?;
        let vector = self.held(subject);
        self.test("vector?", &[vector]);
        if repetition.is_some() {
            let list = self.keep(self.call("vector->list", &[vector]));
            // The list is a copy, so its elements have no modifier.
            return (self.each_of(&elements, repetition, Subject::of(list), None)).map(drop);
        }
        let (cx, length) = (self.cx, self.call("vector-length", &[vector]));
        self.test("eq?", &[length, cx.integer(elements.len() as i64)]);
        for (element, index) in elements.into_iter().zip(0..) {
            let read = self.call("vector-ref", &[vector, cx.integer(index)]);
            let modifier = Some("vector-set!");
            self.pattern(element, Subject { read, modifier })?;
        }
        Ok(())
    }

    fn sequence(
        &mut self,
        elements: &[GcValue<'gc>],
        repetition: Option<Repetition>,
        tail: GcValue<'gc>,
        subject: Subject<'gc>,
    ) -> Outcome<'gc, ()> {
        // A final `rest ...` needs no loop and no copy.
        if let Some(Repetition { index, bounds, .. }) = repetition
            && let [last] = elements[index..]
            && last.as_symbol().is_some()
            && tail.is_null()
            && (bounds.least, bounds.most) == (0, None)
            && !self.is_bound(last)
        {
            let rest = self.each_of(&elements[..index], None, subject, Some("set-car!"))?;
            let rest = self.held(rest);
            self.test("list?", &[rest]);
            if name_of(last) != Some("_") {
                self.variable(last, rest, true);
            }
            return Ok(());
        }
        let rest = self.each_of(elements, repetition, subject, Some("set-car!"))?;
        self.pattern(tail, rest)
    }

    /// Matches the first elements of `subject`, and returns the rest of it.
    fn each_of(
        &mut self,
        elements: &[GcValue<'gc>],
        repetition: Option<Repetition>,
        mut subject: Subject<'gc>,
        modifier: Option<&'static str>,
    ) -> Outcome<'gc, Subject<'gc>> {
        for (index, &element) in elements.iter().enumerate() {
            subject = match repetition.filter(|repetition| repetition.index == index) {
                Some(repetition) => {
                    let later = elements.len() - index - 1;
                    self.repeat(element, repetition, later, subject, modifier)?
                }
                None => self.element(element, subject, modifier)?,
            };
        }
        Ok(subject)
    }

    /// Matches the car of `subject`, which `modifier` assigns, and returns its cdr.
    pub(super) fn element(
        &mut self,
        pattern: GcValue<'gc>,
        subject: Subject<'gc>,
        modifier: Option<&'static str>,
    ) -> Outcome<'gc, Subject<'gc>> {
        let pair = self.held(subject);
        self.test("pair?", &[pair]);
        let read = self.call("car", &[pair]);
        self.pattern(pattern, Subject { read, modifier })?;
        let (read, modifier) = (self.call("cdr", &[pair]), Some("set-cdr!"));
        Ok(Subject { read, modifier })
    }

    /// Matches all but the last `later` elements of `subject`, and returns the rest of it.
    ///
    /// ```text
    /// (let loop ((left count) (list subject) (gathered '()) ...)
    ///   (if (eq? left 0)
    ///       (done list (reverse gathered) ...)
    ///       <match (car list), and then> (loop (- left 1) (cdr list) (cons variable gathered) ...)))
    /// ```
    fn repeat(
        &mut self,
        pattern: GcValue<'gc>,
        repetition: Repetition,
        later: usize,
        subject: Subject<'gc>,
        modifier: Option<&'static str>,
    ) -> Outcome<'gc, Subject<'gc>> {
        let (cx, start) = (self.cx, self.held(subject));
        let count = self.keep(self.call("%spare-pairs", &[start, cx.integer(later as i64)]));
        self.test("<=", &[cx.integer(repetition.bounds.least.max(0)), count]);
        if let Some(most) = repetition.bounds.most {
            self.test("<=", &[count, cx.integer(most)]);
        }
        let [name, again, left, list] =
            ["match", "match", "count", "part"].map(|purpose| hidden(cx, purpose));
        let (read, quasiquotes) = (self.call("car", &[list]), self.quasiquotes);
        self.quasiquotes -= u32::from(repetition.is_spliced);
        let part = self.repeatedly(pattern, Subject { read, modifier }, self.failure)?;
        self.quasiquotes = quasiquotes;

        let mut bindings = vec![cx.list([left, count]), cx.list([list, start])];
        let one_less = self.call("-", &[left, cx.integer(1)]);
        let mut turn = vec![again, one_less, self.call("cdr", &[list])];
        let (mut done, mut formals) = (vec![name, list], vec![list]);
        for variable in &part.variables {
            let gathered = hidden(cx, "part");
            bindings.push(cx.list([gathered, self.call("quote", &[GcValue::NULL])]));
            turn.push(self.call("cons", &[variable.name, gathered]));
            done.push(self.call("reverse", &[gathered]));
            formals.push(gathered);
        }
        let is_done = self.call("eq?", &[left, cx.integer(0)]);
        let turn = emit(cx, &part.steps, cx.list(turn), self.failure);
        let body = self.call("if", &[is_done, cx.list(done), turn]);
        self.steps.push(Step::Join {
            name,
            formals: cx.list(formals.iter().copied()),
            code: self.call("let", &[again, cx.list(bindings), body]),
        });
        for (variable, &values) in part.variables.iter().zip(&formals[1..]) {
            self.variable(variable.name, values, true);
        }
        Ok(Subject::of(list))
    }
}

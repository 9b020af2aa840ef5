//! Turns a pattern into steps. `sequence` does so for the patterns of lists and vectors.
//!
//! Keywords such as `?` and `and` are known by their spelling, so they need no import.

use std::mem::{replace, take};

use hashbrown::{HashMap, HashSet};

use super::steps::{Attempts, Step, emit};
use crate::deep::deep;
use crate::expander::forms::derived::{form, hidden};
use crate::expander::syntax::Use;
use crate::expander::{MAX_DEPTH, too_deep};
use crate::heap::syntax::Syntax;
use crate::heap::{Context, GcValue, Outcome, Symbol, Throw};

pub(super) fn name_of<'gc>(form: GcValue<'gc>) -> Option<&'gc str> {
    form.as_symbol().map(Symbol::name)
}

/// What a pattern is matched against.
#[derive(Clone, Copy)]
pub(super) struct Subject<'gc> {
    /// A variable, or a call of an accessor whose operands are variables and constants.
    pub read: GcValue<'gc>,
    /// The system name of the modifier that goes with that accessor.
    pub modifier: Option<&'static str>,
}

impl<'gc> Subject<'gc> {
    pub fn of(read: GcValue<'gc>) -> Self {
        let modifier = None;
        Self { read, modifier }
    }
}

/// A variable that the pattern has bound so far.
#[derive(Clone, Copy)]
pub(super) struct Variable<'gc> {
    pub name: GcValue<'gc>,
    /// Whether it lists what a repeated pattern has matched.
    pub is_list: bool,
    /// How many repetitions are around the place where it is bound.
    repetitions: u32,
}

/// The steps of a part of a pattern that was matched apart, and the variables that they bind.
pub(super) struct Part<'gc> {
    pub steps: Vec<Step<'gc>>,
    pub variables: Vec<Variable<'gc>>,
}

impl<'gc> Part<'gc> {
    pub fn names(&self) -> Vec<GcValue<'gc>> {
        self.variables.iter().map(|each| each.name).collect()
    }
}

/// The operator of a pattern, with its operands.
pub(super) type Operation<'gc> = (Operator, Vec<GcValue<'gc>>);

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Quote,
    Quasiquote,
    Unquote,
    Splice,
    And,
    Or,
    Not,
    Predicate,
    Apply,
    Record,
    NamedFields,
    Getter,
    Setter,
    Search,
}

pub(super) struct Matcher<'a, 'gc> {
    pub cx: Context<'gc>,
    usage: &'a Use<'gc>,
    whole: Syntax<'gc>,
    pub steps: Vec<Step<'gc>>,
    /// What to evaluate when a test fails.
    pub failure: GcValue<'gc>,
    bound: HashMap<GcValue<'gc>, Variable<'gc>>,
    /// Each variable in the order of binding, with the entry of `bound` that it has replaced.
    trail: Vec<(Variable<'gc>, Option<Variable<'gc>>)>,
    repetitions: u32,
    /// How many quasiquotes are around the part in hand, less the unquotes.
    pub quasiquotes: u32,
    depth: u32,
}

impl<'a, 'gc> Matcher<'a, 'gc> {
    /// Returns the steps that match the variable `value` with `pattern`, and the names that they bind.
    pub fn run(
        cx: Context<'gc>,
        usage: &'a Use<'gc>,
        pattern: Syntax<'gc>,
        value: GcValue<'gc>,
        failure: GcValue<'gc>,
    ) -> Outcome<'gc, (Vec<Step<'gc>>, Vec<GcValue<'gc>>)> {
        let mut matcher = Self {
            cx,
            usage,
            whole: pattern,
            steps: Vec::new(),
            failure,
            bound: HashMap::new(),
            trail: Vec::new(),
            repetitions: 0,
            quasiquotes: 0,
            depth: 0,
        };
        let part = matcher.apart(pattern.form, Subject::of(value), failure)?;
        let names = part.names();
        Ok((part.steps, names))
    }

    pub fn expected(&self, what: &str, part: GcValue<'gc>) -> Throw<'gc> {
        self.usage.expected(what, self.whole.inner(part))
    }

    pub fn call(&self, key: &str, operands: &[GcValue<'gc>]) -> GcValue<'gc> {
        form(self.cx, key, operands)
    }

    pub fn test(&mut self, key: &str, operands: &[GcValue<'gc>]) {
        self.steps.push(Step::Test(self.call(key, operands)));
    }

    /// Returns a variable that holds the value of `expression`.
    pub fn keep(&mut self, expression: GcValue<'gc>) -> GcValue<'gc> {
        let name = hidden(self.cx, "part");
        self.steps.push(Step::Bind(name, expression));
        name
    }

    /// Returns a variable that holds `subject`.
    pub fn held(&mut self, subject: Subject<'gc>) -> GcValue<'gc> {
        match subject.read.as_symbol() {
            Some(_) => subject.read,
            None => self.keep(subject.read),
        }
    }

    /// Matches `pattern` without adding its steps or its variables to those so far.
    fn apart(
        &mut self,
        pattern: GcValue<'gc>,
        subject: Subject<'gc>,
        failure: GcValue<'gc>,
    ) -> Outcome<'gc, Part<'gc>> {
        let (steps, failure) = (take(&mut self.steps), replace(&mut self.failure, failure));
        let older = self.trail.len();
        self.pattern(pattern, subject)?;
        self.failure = failure;
        let mut variables = Vec::new();
        for (variable, replaced) in self.trail.drain(older..) {
            match replaced {
                Some(replaced) => self.bound.insert(variable.name, replaced),
                None => self.bound.remove(&variable.name),
            };
            variables.push(variable);
        }
        let steps = replace(&mut self.steps, steps);
        Ok(Part { steps, variables })
    }

    /// Is like `apart`, for a pattern that is matched with each of several values.
    pub fn repeatedly(
        &mut self,
        pattern: GcValue<'gc>,
        subject: Subject<'gc>,
        failure: GcValue<'gc>,
    ) -> Outcome<'gc, Part<'gc>> {
        self.repetitions += 1;
        let part = self.apart(pattern, subject, failure);
        self.repetitions -= 1;
        part
    }

    pub fn is_bound(&self, name: GcValue<'gc>) -> bool {
        self.bound.contains_key(&name)
    }

    /// Binds `name`, or compares the two values if it is bound already. The list from one repetition
    /// is not compared with the elements of another, but with the list that those come to.
    pub fn variable(&mut self, name: GcValue<'gc>, value: GcValue<'gc>, is_list: bool) {
        let repetitions = self.repetitions;
        match self.bound.get(&name) {
            Some(earlier) if !earlier.is_list || earlier.repetitions == repetitions => {
                self.test("equal?", &[name, value]);
            }
            _ => {
                let variable = Variable {
                    name,
                    is_list,
                    repetitions,
                };
                self.steps.push(Step::Bind(name, value));
                let replaced = self.bound.insert(name, variable);
                self.trail.push((variable, replaced));
            }
        }
    }

    /// Pays for one part of the pattern. Shared parts can make a pattern far larger than its text.
    pub fn pay(&self) -> Outcome<'gc, ()> {
        self.cx.work(1)?;
        self.cx.check_room(0)
    }

    pub fn pattern(&mut self, pattern: GcValue<'gc>, subject: Subject<'gc>) -> Outcome<'gc, ()> {
        self.pay()?;
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(too_deep());
        }
        deep(|| {
            if let Some(operation) = self.operation(pattern) {
                return self.operate(operation, subject);
            } else if pattern.as_pair().is_some() {
                return self.list(pattern, subject);
            } else if let Some(vector) = pattern.as_vector() {
                return self.vector(vector, subject);
            }
            match name_of(pattern).filter(|_| self.quasiquotes == 0) {
                Some("_") => {}
                Some("..." | "___") => return Err(self.expected("a pattern to repeat", pattern)),
                Some(_) => self.variable(pattern, subject.read, false),
                None => self.literal(pattern, subject),
            }
            Ok(())
        })?;
        self.depth -= 1;
        Ok(())
    }

    fn literal(&mut self, datum: GcValue<'gc>, subject: Subject<'gc>) {
        if datum.is_null() {
            return self.test("null?", &[subject.read]);
        }
        let is_unique = datum.as_symbol().is_some()
            || datum.as_fixnum().is_some()
            || datum.as_char().is_some()
            || [GcValue::TRUE, GcValue::FALSE].contains(&datum);
        let same = if is_unique { "eq?" } else { "equal?" };
        self.test(same, &[subject.read, self.call("quote", &[datum])]);
    }

    /// Finds the operator of `pattern`. A list that does not have the operands that its keyword needs
    /// is the pattern of a list, and that keyword is a variable.
    pub fn operation(&self, pattern: GcValue<'gc>) -> Option<Operation<'gc>> {
        let pair = pattern.as_pair()?;
        if self.quasiquotes == 0
            && let Some(rest) = pair.cdr().as_pair()
            && name_of(rest.car()) == Some("***")
            && let Some(&[target]) = rest.cdr().to_vec().as_deref()
        {
            return Some((Operator::Search, vec![pair.car(), target]));
        }
        let (operator, counts) = match (name_of(pair.car())?, self.quasiquotes) {
            ("quasiquote", _) => (Operator::Quasiquote, 1..=1),
            ("unquote", 1..) => (Operator::Unquote, 1..=1),
            ("unquote-splicing", 1..) => (Operator::Splice, 1..=1),
            (_, 1..) => return None,
            ("quote", _) => (Operator::Quote, 1..=1),
            ("and", _) => (Operator::And, 0..=usize::MAX),
            ("or", _) => (Operator::Or, 0..=usize::MAX),
            ("not", _) => (Operator::Not, 1..=usize::MAX),
            ("?", _) => (Operator::Predicate, 1..=usize::MAX),
            ("=", _) => (Operator::Apply, 2..=2),
            ("$", _) => (Operator::Record, 1..=usize::MAX),
            ("@", _) => (Operator::NamedFields, 1..=usize::MAX),
            ("get!", _) => (Operator::Getter, 1..=1),
            ("set!", _) => (Operator::Setter, 1..=1),
            _ => return None,
        };
        let operands = pair.cdr().to_vec()?;
        (counts.contains(&operands.len())).then_some((operator, operands))
    }

    fn operate(
        &mut self,
        (operator, operands): Operation<'gc>,
        subject: Subject<'gc>,
    ) -> Outcome<'gc, ()> {
        let cx = self.cx;
        match operator {
            Operator::Quote => self.literal(operands[0], subject),
            Operator::Quasiquote => self.quoted("quasiquote", 1, operands[0], subject)?,
            Operator::Unquote => self.quoted("unquote", -1, operands[0], subject)?,
            Operator::Splice if self.quasiquotes == 1 => {
                return Err(self.expected("a list around the splicing of", operands[0]));
            }
            Operator::Splice => self.quoted("unquote-splicing", -1, operands[0], subject)?,
            Operator::And => self.all(&operands, subject)?,
            Operator::Or => self.either(&operands, subject)?,
            Operator::Not => {
                for pattern in operands {
                    let part = self.apart(pattern, subject, GcValue::TRUE)?;
                    let fails = emit(cx, &part.steps, GcValue::FALSE, GcValue::TRUE);
                    self.steps.push(Step::Test(fails));
                }
            }
            Operator::Predicate => {
                let test = cx.list([operands[0], subject.read]);
                self.steps.push(Step::Test(test));
                self.all(&operands[1..], subject)?;
            }
            Operator::Apply => {
                let result = self.keep(cx.list([operands[0], subject.read]));
                self.pattern(operands[1], Subject::of(result))?;
            }
            Operator::Record => {
                let record = self.instance(operands[0], subject);
                for (&pattern, index) in operands[1..].iter().zip(0..) {
                    self.field(record, cx.integer(index), pattern)?;
                }
            }
            Operator::NamedFields => {
                let record = self.instance(operands[0], subject);
                for &field in &operands[1..] {
                    let Some(&[name, pattern]) = field.to_vec().as_deref() else {
                        return Err(self.expected("(field pattern)", field));
                    };
                    self.field(record, self.call("quote", &[name]), pattern)?;
                }
            }
            Operator::Getter => {
                let getter = self.call("lambda", &[GcValue::NULL, subject.read]);
                self.procedure(operands[0], getter)?;
            }
            Operator::Setter => {
                let (Some(modifier), Some(read)) = (subject.modifier, subject.read.to_vec()) else {
                    let place = "a pair, a vector or a record around the set! of";
                    return Err(self.expected(place, operands[0]));
                };
                let value = hidden(cx, "value");
                let store = self.call(modifier, &[&read[1..], &[value]].concat());
                self.procedure(operands[0], self.call("lambda", &[cx.list([value]), store]))?;
            }
            Operator::Search => self.search(operands[0], operands[1], subject)?,
        }
        Ok(())
    }

    fn procedure(&mut self, name: GcValue<'gc>, lambda: GcValue<'gc>) -> Outcome<'gc, ()> {
        (name.as_symbol()).ok_or_else(|| self.expected("a name", name))?;
        self.variable(name, lambda, false);
        Ok(())
    }

    /// Matches `(keyword inner)`, which changes the count of quasiquotes. Inside a nested quasiquote
    /// the keyword is data as well.
    fn quoted(
        &mut self,
        keyword: &str,
        change: i32,
        inner: GcValue<'gc>,
        subject: Subject<'gc>,
    ) -> Outcome<'gc, ()> {
        let outer = self.quasiquotes;
        self.quasiquotes = outer.saturating_add_signed(change);
        if outer == 0 || self.quasiquotes == 0 {
            self.pattern(inner, subject)?;
        } else {
            let rest = self.element(self.cx.symbol(keyword), subject, None)?;
            self.list(self.cx.list([inner]), rest)?;
        }
        self.quasiquotes = outer;
        Ok(())
    }

    fn all(&mut self, patterns: &[GcValue<'gc>], subject: Subject<'gc>) -> Outcome<'gc, ()> {
        (patterns.iter()).try_for_each(|&pattern| self.pattern(pattern, subject))
    }

    /// A variable that the matching alternative lacks is `#f`.
    fn either(&mut self, patterns: &[GcValue<'gc>], subject: Subject<'gc>) -> Outcome<'gc, ()> {
        let cx = self.cx;
        let (mut alternatives, mut variables, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for &pattern in patterns {
            let (next, failure) = Attempts::next(cx);
            let part = self.apart(pattern, subject, failure)?;
            let bound = part.variables.iter().copied();
            variables.extend(bound.filter(|variable| seen.insert(variable.name)));
            alternatives.push((next, failure, part));
        }
        let (name, mut attempts) = (hidden(cx, "match"), Attempts::default());
        for (next, failure, part) in alternatives {
            cx.scan(variables.len())?;
            self.pay()?;
            let own = HashSet::<GcValue>::from_iter(part.names());
            let value = |variable: &Variable<'gc>| GcValue::from(own.get(&variable.name).copied());
            let success = cx.cons(name, cx.list(variables.iter().map(value)));
            attempts.push(next, emit(cx, &part.steps, success, failure));
        }
        let formals = Vec::from_iter(variables.iter().map(|_| hidden(cx, "part")));
        self.steps.push(Step::Join {
            name,
            formals: cx.list(formals.iter().copied()),
            code: attempts.or_else(cx, self.failure),
        });
        for (variable, value) in variables.into_iter().zip(formals) {
            self.variable(variable.name, value, variable.is_list);
        }
        Ok(())
    }

    /// Tests that `subject` is a record of `record_type`, and returns a variable that holds it.
    fn instance(&mut self, record_type: GcValue<'gc>, subject: Subject<'gc>) -> GcValue<'gc> {
        let record = self.held(subject);
        self.test("%instance?", &[record, record_type]);
        record
    }

    fn field(
        &mut self,
        record: GcValue<'gc>,
        field: GcValue<'gc>,
        pattern: GcValue<'gc>,
    ) -> Outcome<'gc, ()> {
        let (read, modifier) = (self.call("%field", &[record, field]), Some("%set-field!"));
        self.pattern(pattern, Subject { read, modifier })
    }

    /// Matches `(head *** target)`. The search itself is in the prelude, and is given a procedure for
    /// each of the two patterns, which returns a vector of the variables' values or `#f`.
    fn search(
        &mut self,
        head: GcValue<'gc>,
        target: GcValue<'gc>,
        subject: Subject<'gc>,
    ) -> Outcome<'gc, ()> {
        let (cx, value) = (self.cx, hidden(self.cx, "part"));
        let head = self.repeatedly(head, Subject::of(value), GcValue::FALSE)?;
        let target = self.apart(target, Subject::of(value), GcValue::FALSE)?;
        let [try_head, try_target] = [&head, &target].map(|part| {
            let values = form(cx, "vector", &part.names());
            let code = emit(cx, &part.steps, values, GcValue::FALSE);
            form(cx, "lambda", &[cx.list([value]), code])
        });
        let found = self.keep(self.call("%match-search", &[subject.read, try_head, try_target]));
        self.steps.push(Step::Test(found));
        for (variable, index) in target.variables.into_iter().zip(0..) {
            let values = self.call("car", &[found]);
            let value = self.call("vector-ref", &[values, cx.integer(index)]);
            self.variable(variable.name, value, variable.is_list);
        }
        for (variable, index) in head.variables.into_iter().zip(0..) {
            let path = self.call("%match-path", &[found, cx.integer(index)]);
            self.variable(variable.name, path, true);
        }
        Ok(())
    }
}

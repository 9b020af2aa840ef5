//! Turns bytes into procedures, by filling in the templates of the grammar, and into calls of them.

use std::fmt::Write;

use super::grammar::{self, KINDS, Kind, RECORD_TYPES};
use crate::choices::Choices;

/// How many procedures a program may have.
const COUNTS: [usize; 6] = [1, 1, 1, 1, 2, 3];
const MAX_ROUNDS: usize = 4;
const MAX_NESTING: usize = 4;
/// One hole or parameter in this many is given any kind, and so most likely a wrong one.
const MISFIT_PERIOD: usize = 24;
/// One rule in this many first works out a value that it does not use.
const DISCARD_PERIOD: usize = 5;

pub struct Program {
    pub definitions: String,
    pub rounds: Vec<Round>,
}

/// Calls of one procedure.
pub struct Round {
    pub procedure: String,
    /// For each parameter, the expressions of its operands.
    pub operands: Vec<Vec<&'static str>>,
}

impl Program {
    pub fn new(choices: Choices) -> Self {
        let mut generator = Generator {
            choices,
            text: String::new(),
            procedures: Vec::new(),
            mentioned: Vec::new(),
        };
        for _ in 0..generator.choices.pick(&COUNTS) {
            generator.define();
        }
        let mut rounds = vec![generator.round()];
        while rounds.len() < MAX_ROUNDS && !generator.choices.is_empty() {
            rounds.push(generator.round());
        }
        let operands = rounds.iter().flat_map(|round| round.operands.concat());
        let all = generator.text.clone() + &operands.collect::<String>();
        let types = RECORD_TYPES.iter().filter(|entry| all.contains(entry.0));
        let types: String = types.flat_map(|entry| [entry.1, "\n"]).collect();
        Self {
            definitions: format!("{types}(define g 0){}", generator.text),
            rounds,
        }
    }
}

struct Generator<'d> {
    choices: Choices<'d>,
    text: String,
    /// The parameters of `f0`, `f1` and so on.
    procedures: Vec<Vec<char>>,
    /// The variables of the procedure that is being written. They become its parameters, so no
    /// template needs to know what is in scope.
    mentioned: Vec<char>,
}

impl Generator<'_> {
    fn define(&mut self) {
        let (start, nesting) = (self.text.len(), 1 + self.choices.below(MAX_NESTING));
        let kind = self.choices.pick(grammar::RESULTS);
        self.apply_rule(Kind::of(kind), nesting);
        let parameters = std::mem::take(&mut self.mentioned);
        let names: String = parameters.iter().flat_map(|&name| [' ', name]).collect();
        let head = format!("\n(define (f{}{names}) ", self.procedures.len());
        self.text.insert_str(start, &head);
        self.text.push(')');
        self.procedures.push(parameters);
    }

    fn round(&mut self) -> Round {
        let index = self.procedures.len() - 1 - self.choices.below(self.procedures.len());
        let parameters = self.procedures[index].clone();
        let family = |name| {
            let families = self.kind_for(name).constants;
            self.choices.pick(families).to_vec()
        };
        Round {
            procedure: format!("f{index}"),
            operands: parameters.into_iter().map(family).collect(),
        }
    }

    fn kind_for(&mut self, letter: char) -> &'static Kind {
        match self.choices.one_in(MISFIT_PERIOD) {
            true => &KINDS[self.choices.below(KINDS.len())],
            false => Kind::of(letter),
        }
    }

    fn expression(&mut self, letter: char, nesting: usize) {
        let kind = self.kind_for(letter);
        match self.choices.below(if nesting == 0 { 4 } else { 10 }) {
            0..=2 => {
                let name = self.choices.pick(kind.variables.as_bytes());
                self.variable(name.into());
            }
            3 => {
                let family = self.choices.pick(kind.constants);
                self.text.push_str(self.choices.pick(family));
            }
            _ => self.apply_rule(kind, nesting),
        }
    }

    fn variable(&mut self, name: char) {
        if !self.mentioned.contains(&name) {
            self.mentioned.push(name);
        }
        self.text.push(name);
    }

    fn apply_rule(&mut self, kind: &Kind, nesting: usize) {
        if self.choices.one_in(DISCARD_PERIOD) {
            let discarded = Kind::of(self.choices.pick(grammar::DISCARDED));
            self.text.push_str("(begin ");
            self.fill_one_of(discarded.rules, discarded, 1);
            self.text.push(' ');
            let rest = self.choices.below(nesting);
            self.expression(kind.letter(), rest);
            return self.text.push(')');
        }
        let rules = match self.choices.one_in(4) {
            true => grammar::CONTROL,
            false => kind.rules,
        };
        self.fill_one_of(rules, kind, nesting);
    }

    fn fill_one_of(&mut self, rules: &[&str], kind: &Kind, nesting: usize) {
        let mut rest = self.choices.pick(rules);
        while let Some((before, after)) = rest.split_once('{') {
            let hole;
            (hole, rest) = after.split_once('}').expect("a hole ends");
            self.text.push_str(before);
            match *hole.as_bytes() {
                [b'_'] => self.expression(kind.letter(), nesting - 1),
                [b'=', name] => self.variable(name.into()),
                [letter] => self.expression(letter.into(), nesting - 1),
                _ if hole == "call" => self.call(),
                _ => {
                    let words: Vec<_> = hole.split('|').collect();
                    self.text.push_str(self.choices.pick(&words));
                }
            }
        }
        self.text.push_str(rest);
    }

    /// Calls an earlier procedure, if there is one.
    fn call(&mut self) {
        let earlier: Vec<_> = self.procedures.iter().cloned().enumerate().collect();
        let Some((index, parameters)) = self.choices.pick_any(&earlier) else {
            return self.text.push('g');
        };
        _ = write!(self.text, "(f{index}");
        for name in parameters {
            self.text.push(' ');
            self.expression(name, 0);
        }
        self.text.push(')');
    }
}

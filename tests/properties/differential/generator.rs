//! Turns bytes into a program, by filling in the templates of the grammar.

use std::fmt::Write;
use std::mem::take;

use arbitrary::Unstructured;

use super::grammar::{
    self, DATA, DEFINED, EVAL, Features, HYGIENIC, Kind, LIBRARY, LOCAL_DEFMACRO, PROCEDURAL,
    REDEFINITION, RESUMPTION, Rule, UNRENAMED,
};

/// The most top-level forms that follow the definitions.
const MAX_FORMS: usize = 16;
const MAX_DEPTH: usize = 4;
/// Locals have few names, so that they often shadow one another.
const LOCAL_NAMES: usize = 10;
/// More variables than an instruction can name.
const WIDE: usize = 270;
/// A library defines at least the globals up to `higher0`.
const LEAST_EXPORTS: usize = 4;

#[derive(Clone)]
struct Variable {
    name: String,
    kind: Kind,
}

/// What may be used at a place in the program.
#[derive(Clone)]
struct Context {
    scope: Vec<Variable>,
    depth: usize,
    features: Features,
}

impl Context {
    /// A context in which the first `defined` of the program's own globals may be used.
    fn top_level(defined: usize, depth: usize, features: Features) -> Self {
        let variable = |&(name, kind): &(&str, Kind)| Variable {
            name: name.into(),
            kind,
        };
        let globals = DATA.iter().chain(&DEFINED[..defined]);
        Self {
            scope: globals.map(variable).collect(),
            depth,
            features,
        }
    }

    fn has(&self, features: Features) -> bool {
        self.features & features == features
    }

    /// The contents of those of the `groups` that give `kind` and may be used here.
    fn usable<T: Copy>(&self, groups: &[(Kind, Features, T)], kind: Kind) -> Vec<T> {
        let is_usable = |group: &&(Kind, Features, T)| group.0 == kind && self.has(group.1);
        let usable = groups.iter().filter(is_usable);
        usable.map(|group| group.2).collect()
    }
}

struct Generator<'d> {
    choices: Unstructured<'d>,
    text: String,
}

/// The top-level forms of the program that `choices` stand for.
pub fn program(choices: Unstructured) -> Vec<String> {
    let text = String::new();
    Generator { choices, text }.program()
}

impl Generator<'_> {
    fn program(&mut self) -> Vec<String> {
        // A resumed call may keep the old meaning of a global, so no program has both features.
        let mut features = UNRENAMED | self.pick(&[0, REDEFINITION, REDEFINITION, RESUMPTION]);
        // Each of these starts never, at once, or with one of the forms after the definitions.
        let mut onsets = Vec::new();
        for (feature, choices) in [
            (HYGIENIC, 8),
            (PROCEDURAL, 5),
            (LOCAL_DEFMACRO, 4),
            (EVAL, 3),
        ] {
            match self.below(choices) {
                0 | 1 => {}
                2 if self.below(2) == 0 => features |= feature,
                _ => onsets.push((self.below(MAX_FORMS / 2), feature)),
            }
        }
        let (mut forms, mut exported) = (Vec::new(), 0);
        match self.below(4) {
            1 => {
                exported = LEAST_EXPORTS + self.below(DEFINED.len() - LEAST_EXPORTS);
                forms.push(self.library(exported, features & !RESUMPTION));
                features |= LIBRARY;
            }
            // This makes an R7RS program, which may not change what it imports.
            2 if features & REDEFINITION == 0 => forms.push(grammar::IMPORT.into()),
            _ => {}
        }
        let preamble = grammar::PREAMBLE.iter().chain(grammar::PROGRAM_PREAMBLE);
        forms.extend(preamble.map(|&form| form.into()));
        forms.extend((exported..DEFINED.len()).map(|rank| self.definition(rank, features)));
        let later = self.below(MAX_FORMS);
        for index in 0..MAX_FORMS {
            if self.choices.is_empty() {
                break;
            }
            let starting = onsets.iter().filter(|onset| onset.0 == index);
            features = starting.fold(features, |all, onset| all | onset.1);
            forms.push(self.top_level_form(index == later, features));
        }
        forms
    }

    /// Defines and imports a library that exports the first `exported` globals.
    fn library(&mut self, exported: usize, features: Features) -> String {
        let names: Vec<_> = DEFINED[..exported].iter().map(|it| it.0).collect();
        let preamble = grammar::PREAMBLE.iter().chain(grammar::LIBRARY_PREAMBLE);
        let mut body: Vec<_> = preamble.map(|form| format!("#|preamble|#{form}")).collect();
        body.extend((0..exported).map(|rank| self.definition(rank, features)));
        format!(
            "(begin (define-library (part) (export far {}) {}\n (begin {}))\n (import (part)))",
            names.join(" "),
            grammar::IMPORT,
            body.join("\n  ")
        )
    }

    /// Defines a global procedure or macro. It uses only those before it, so its calls end.
    fn definition(&mut self, rank: usize, features: Features) -> String {
        let (name, kind) = DEFINED[rank];
        let context = Context::top_level(rank, self.below(MAX_DEPTH), features);
        let (label, template) = self.pick(&context.usable(grammar::DEFINITIONS, kind).concat());
        self.apply((label, &template.replace('@', name)), &context);
        take(&mut self.text)
    }

    fn top_level_form(&mut self, defines_later: bool, features: Features) -> String {
        let context = Context::top_level(DEFINED.len(), 2 + self.below(MAX_DEPTH - 1), features);
        let rule = if defines_later {
            self.pick(grammar::LATER)
        } else if context.has(REDEFINITION) && self.below(5) == 4 {
            let rank = self.below(DEFINED.len());
            return self.definition(rank, features);
        } else {
            self.rule(Kind::TopLevel, &context)
        };
        self.apply(rule, &context);
        take(&mut self.text)
    }

    /// Zero once the bytes have run out.
    fn below(&mut self, count: usize) -> usize {
        self.choices.choose_index(count).unwrap_or(0)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn rule(&mut self, kind: Kind, context: &Context) -> Rule<'static> {
        let groups = context.usable(grammar::EXPRESSIONS, kind);
        // The first group gets an extra share, and so do the everyday rules at its front.
        let rules = match self.below(4) {
            0 if kind != Kind::TopLevel => &groups[0][..groups[0].len().div_ceil(4)],
            0 | 1 => groups[0],
            _ => self.pick(&groups),
        };
        self.pick(rules)
    }

    fn expression(&mut self, kind: Kind, context: &mut Context) {
        if context.depth > 0 && self.below(4) != 0 {
            context.depth -= 1;
            let rule = self.rule(kind, context);
            return self.apply(rule, context);
        }
        let fits = |found: Kind| found.serves_as(kind) && context.has(found.needs());
        if self.below(3) == 0 || !self.variable(context, fits) {
            let leaves = self.pick(&context.usable(grammar::LEAVES, kind));
            let leaf = self.pick(leaves);
            context.depth = 0;
            self.fill(leaf, context);
        }
    }

    /// Writes a variable of a wanted kind, if there is one. Inner ones are the likelier.
    fn variable(&mut self, context: &Context, wanted: impl Fn(Kind) -> bool) -> bool {
        let usable = |variable: &&Variable| wanted(variable.kind);
        let found: Vec<_> = context.scope.iter().filter(usable).collect();
        if found.is_empty() {
            return false;
        }
        let index = self.below(found.len()).max(self.below(found.len()));
        self.text.push_str(&found[index].name);
        true
    }

    fn apply(&mut self, (label, template): Rule, context: &Context) {
        self.text.extend(["#|", label, "|#"]);
        self.fill(template, context);
    }

    fn fill(&mut self, template: &str, outer: &Context) {
        let mut letters: Vec<char> = template
            .split('$')
            .skip(1)
            .filter_map(|s| s.chars().next())
            .collect();
        letters.sort_unstable();
        letters.dedup();
        let first = if letters.is_empty() {
            0
        } else {
            self.below(LOCAL_NAMES)
        };
        let name = |letter: char| {
            if letter == 'u' {
                return format!("u{}", first % 2);
            }
            let index = letters
                .binary_search(&letter)
                .expect("the template binds it");
            format!("v{}", (first + index) % LOCAL_NAMES)
        };
        let own: Vec<_> = letters.iter().map(|&letter| name(letter)).collect();
        let mut rest = template;
        while let Some(at) = rest.find(['$', '{']) {
            self.text.push_str(&rest[..at]);
            if rest[at..].starts_with('$') {
                self.text.push_str(&name(rest.as_bytes()[at + 1].into()));
                rest = &rest[at + 2..];
                continue;
            }
            let hole;
            (hole, rest) = rest[at + 1..].split_once('}').expect("a hole ends");
            let (what, marks) = hole.split_once(' ').unwrap_or((hole, ""));
            let mut context = outer.clone();
            if !marks.contains('^') {
                context
                    .scope
                    .retain(|variable| !own.contains(&variable.name));
            }
            if marks.contains('%') {
                context.features &= !UNRENAMED;
            }
            for letter in marks.chars().filter(char::is_ascii_alphabetic) {
                let (name, kind) = (name(letter), Kind::of_letter(letter));
                context.scope.push(Variable { name, kind });
            }
            self.hole(what, &mut context);
        }
        self.text.push_str(rest);
    }

    fn hole(&mut self, what: &str, context: &mut Context) {
        let is_operator = |found: Kind| found.serves_as(Kind::Operator);
        match what {
            "wide-bindings" => (0..WIDE).for_each(|n| _ = write!(self.text, "(w{n} (- g0 {n}))")),
            "wide-names" => (0..WIDE).for_each(|n| _ = write!(self.text, " w{n}")),
            "callee" if self.below(2) == 0 && self.variable(context, is_operator) => {}
            _ if what.contains('|') => {
                let words: Vec<_> = what.split('|').collect();
                let word = self.pick(&words);
                self.text.push_str(word);
            }
            _ => match what.strip_prefix('=').map(Kind::named) {
                Some(kind) => assert!(self.variable(context, |found| found == kind), "no {what}"),
                None => self.expression(Kind::named(what), context),
            },
        }
    }
}

//! Turns bytes into a program, by filling in the templates of the grammar.

use std::fmt::Write;
use std::mem::take;

use eva::Dialect;

use super::grammar::{
    self, BUILT_NAMES, DATA, DEFINED, EVA_DIALECT, EVAL, Features, HYGIENIC, Kind, LIBRARY,
    LOCAL_DEFMACRO, PROCEDURAL, Preamble, REDEFINITION, RESUMPTION, Rule, SPACE, TOP_LEVEL,
    UNRENAMED,
};
use crate::choices::Choices;

/// The most top-level rules that follow the definitions.
const MAX_RULES: usize = 16;
const MAX_DEPTH: usize = 4;
/// Locals have few names, so that they often shadow one another.
const LOCAL_NAMES: [&str; 10] = ["v0", "v1", "v2", "v3", "v4", "v5", "v6", "v7", "v8", "v9"];
const HIDDEN_NAMES: [&str; 2] = ["u0", "u1"];
const WATCHED_NAMES: [&str; 2] = ["d0", "d1"];
/// More variables than an instruction can name.
const WIDE: usize = 270;
/// A library has at least the globals up to `higher0`.
const LEAST_EXPORTS: usize = 4;

#[derive(Clone, Copy)]
struct Variable {
    name: &'static str,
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
        let variable = |&(name, kind): &(&'static str, Kind)| Variable { name, kind };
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
    choices: Choices<'d>,
    text: String,
}

/// The top-level forms of the program that `choices` stand for.
pub fn program(choices: Choices, dialect: Dialect) -> Vec<String> {
    let text = String::new();
    Generator { choices, text }.program(dialect)
}

fn mentions(text: &str, name: &str) -> bool {
    let is_boundary = |next: Option<char>| next.is_none_or(|next| " \n()'`,;\"".contains(next));
    // The first search is much the faster, and settles most cases.
    text.contains(name)
        && text.match_indices(name).any(|(at, _)| {
            is_boundary(text[..at].chars().next_back())
                && is_boundary(text[at + name.len()..].chars().next())
        })
}

/// The forms of `preamble` that define what `text` mentions.
fn needed(preamble: Preamble<'_>, text: &str) -> Vec<&'static str> {
    let is_needed = |names: &str| names.split(' ').any(|name| mentions(text, name));
    let entries = preamble.iter().filter(|entry| is_needed(entry.0));
    entries.map(|entry| entry.1).collect()
}

/// Defines and imports a library that exports those of the first globals that have `definitions`.
/// `text` is the rest of the program, and gains what the library needs of it.
fn library(definitions: &[Option<String>], text: &mut String) -> String {
    let defined = DEFINED.iter().zip(definitions).filter(|it| it.1.is_some());
    let names: Vec<_> = defined.map(|(global, _)| global.0).collect();
    let own: Vec<_> = definitions.iter().flatten().map(String::as_str).collect();
    let mut body = needed(grammar::PREAMBLE, &format!("{} g0 u0", own.join(" ")));
    body.extend(grammar::LIBRARY_PREAMBLE);
    let body: Vec<_> = body
        .iter()
        .map(|form| format!("#|preamble|#{form}"))
        .collect();
    text.push_str(" outside");
    format!(
        "(begin (define-library (part) (export far {}) {}\n (begin {}\n  {}))\n (import (part)))",
        names.join(" "),
        grammar::IMPORT,
        body.join("\n  "),
        own.join("\n  ")
    )
}

impl Generator<'_> {
    fn program(&mut self, dialect: Dialect) -> Vec<String> {
        let changes = [0, REDEFINITION, REDEFINITION | RESUMPTION, RESUMPTION];
        let mut features = UNRENAMED | TOP_LEVEL | self.choices.pick(&changes);
        features |= self
            .choices
            .pick(&[0, SPACE, BUILT_NAMES, 0, SPACE, SPACE | BUILT_NAMES]);
        if dialect == Dialect::Eva {
            features |= EVA_DIALECT;
        }
        // Each of these starts never, at once, or with one of the forms after the definitions.
        let mut onsets = Vec::new();
        for (feature, choices) in [
            (HYGIENIC, 8),
            (PROCEDURAL, 5),
            (LOCAL_DEFMACRO, 4),
            (EVAL, 3),
        ] {
            match self.choices.below(choices) {
                0 | 1 => {}
                2 if self.choices.below(2) == 0 => features |= feature,
                _ => onsets.push((self.choices.below(MAX_RULES / 2), feature)),
            }
        }
        let (first_features, mut exported, mut forms) = (features, 0, Vec::new());
        match self.choices.below(4) {
            // The dialect is that of the top level.
            _ if dialect == Dialect::Eva => {}
            1 => {
                exported = LEAST_EXPORTS + self.choices.below(DEFINED.len() - LEAST_EXPORTS);
                features |= LIBRARY;
            }
            // This makes an R7RS program, which may not change what it imports.
            2 if features & REDEFINITION == 0 => {
                forms.push(grammar::IMPORT.into());
                features &= !TOP_LEVEL;
            }
            _ => {}
        }
        let own_features = features;
        let (later, mut uses) = (self.choices.below(MAX_RULES), Vec::new());
        let mut definitions: [Option<String>; DEFINED.len()] = Default::default();
        for index in 0..MAX_RULES {
            if self.choices.is_empty() {
                break;
            }
            let starting = onsets.iter().filter(|onset| onset.0 == index);
            features = starting.fold(features, |all, onset| all | onset.1);
            let defined: Vec<_> = (0..DEFINED.len())
                .filter(|&rank| definitions[rank].is_some())
                .collect();
            let redefined = (features & REDEFINITION != 0 && index != later)
                .then(|| self.choices.pick_any(&defined))
                .flatten()
                .filter(|_| self.choices.one_in(4));
            let mut text = match redefined {
                Some(rank) => self.definition(rank, features),
                None => self.top_level_form(index == later, features),
            };
            // A form that has had its callees compiled runs again, to show whether they are stale.
            let repeated = redefined.and_then(|_| self.choices.pick_any(&uses));
            uses.extend(text.split(';').map(String::from));
            uses.extend(repeated);
            // A global is defined only if something mentions it, and so needs it.
            text.extend(needed(grammar::PROGRAM_PREAMBLE, &text));
            for (rank, definition) in definitions.iter_mut().enumerate().rev() {
                if definition.is_none() && mentions(&text, DEFINED[rank].0) {
                    let features = match rank < exported {
                        true => first_features & !(RESUMPTION | TOP_LEVEL),
                        false => own_features,
                    };
                    text += definition.insert(self.definition(rank, features));
                }
            }
        }
        let mut text = uses.concat();
        text.extend(definitions.iter().flatten().map(String::as_str));
        forms.extend((exported > 0).then(|| library(&definitions[..exported], &mut text)));
        let preamble = [grammar::PREAMBLE, grammar::PROGRAM_PREAMBLE].concat();
        forms.extend(needed(&preamble, &text).into_iter().map(String::from));
        forms.extend(definitions.into_iter().skip(exported).flatten());
        [forms, uses].concat()
    }

    /// Defines a global procedure or macro. It uses only those before it, so its calls end.
    fn definition(&mut self, rank: usize, features: Features) -> String {
        let (name, kind) = DEFINED[rank];
        let context = Context::top_level(rank, self.choices.below(MAX_DEPTH), features);
        let (label, template) = self
            .choices
            .pick(&context.usable(grammar::DEFINITIONS, kind).concat());
        self.apply((label, &template.replace('@', name)), &context);
        take(&mut self.text)
    }

    fn top_level_form(&mut self, defines_later: bool, features: Features) -> String {
        let context = Context::top_level(
            DEFINED.len(),
            2 + self.choices.below(MAX_DEPTH - 1),
            features,
        );
        let rule = if defines_later {
            self.choices.pick(grammar::LATER)
        } else {
            self.rule(Kind::TopLevel, &context)
        };
        self.apply(rule, &context);
        take(&mut self.text)
    }

    fn rule(&mut self, kind: Kind, context: &Context) -> Rule<'static> {
        let groups = context.usable(grammar::EXPRESSIONS, kind);
        // The first group gets an extra share, and so do the everyday rules at its front.
        let rules = match self.choices.below(4) {
            0 if kind != Kind::TopLevel => &groups[0][..groups[0].len().div_ceil(4)],
            0 | 1 => groups[0],
            _ => self.choices.pick(&groups),
        };
        self.choices.pick(rules)
    }

    fn expression(&mut self, kind: Kind, context: &mut Context) {
        if context.depth > 0 && self.choices.below(4) != 0 {
            context.depth -= 1;
            let rule = self.rule(kind, context);
            return self.apply(rule, context);
        }
        let fits = |found: Kind| found.serves_as(kind) && context.has(found.needs());
        if self.choices.below(3) == 0 || !self.variable(context, fits) {
            let leaves = self.choices.pick(&context.usable(grammar::LEAVES, kind));
            let leaf = self.choices.pick(leaves);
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
        let index = self
            .choices
            .below(found.len())
            .max(self.choices.below(found.len()));
        self.text.push_str(found[index].name);
        true
    }

    fn apply(&mut self, (label, template): Rule, context: &Context) {
        self.text.extend(["#|", label, "|#"]);
        if !template.contains('@') {
            return self.fill(template, context);
        }
        let names = self.choices.pick(grammar::CHANGEABLE);
        let name = self.choices.pick(names);
        self.fill(&template.replace('@', name), context);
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
            self.choices.below(LOCAL_NAMES.len())
        };
        let name = |letter: char| {
            match letter {
                'u' => return HIDDEN_NAMES[first % HIDDEN_NAMES.len()],
                'W' => return WATCHED_NAMES[first % WATCHED_NAMES.len()],
                _ => {}
            }
            let index = letters
                .binary_search(&letter)
                .expect("the template binds it");
            LOCAL_NAMES[(first + index) % LOCAL_NAMES.len()]
        };
        let own: Vec<_> = letters.iter().map(|&letter| name(letter)).collect();
        let mut rest = template;
        while let Some(at) = rest.find(['$', '{']) {
            self.text.push_str(&rest[..at]);
            if rest[at..].starts_with('$') {
                self.text.push_str(name(rest.as_bytes()[at + 1].into()));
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
            if marks.contains('!') {
                let is_global = |variable: &Variable| !LOCAL_NAMES.contains(&variable.name);
                context.scope.retain(is_global);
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
        // The scratch registers of a wide procedure may hold a dead value, which the check of space would see.
        let first_wide = if context.has(SPACE) { WIDE - 1 } else { 0 };
        let wide = first_wide..WIDE;
        match what {
            "wide-bindings" => wide.for_each(|n| _ = write!(self.text, "(w{n} (- g0 {n}))")),
            "wide-names" => wide.for_each(|n| _ = write!(self.text, " w{n}")),
            // These have no expressions inside, so they fit at any depth.
            "change" | "discarded" => {
                let rule = self.rule(Kind::named(what), context);
                self.apply(rule, context);
            }
            "callee" if self.choices.below(2) == 0 && self.variable(context, is_operator) => {}
            _ if what.contains('|') => {
                let words: Vec<_> = what.split('|').collect();
                let word = self.choices.pick(&words);
                self.text.push_str(word);
            }
            _ => match what.strip_prefix('=').map(Kind::named) {
                Some(kind) => assert!(self.variable(context, |found| found == kind), "no {what}"),
                None => self.expression(Kind::named(what), context),
            },
        }
    }
}

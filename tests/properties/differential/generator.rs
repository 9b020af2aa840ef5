//! Turns bytes into a program, by filling in the templates of the grammar.

use std::fmt::Write;

use arbitrary::Unstructured;

use super::grammar::{self, Kind, Rule};

const MAX_FORMS: usize = 16;
const MAX_DEPTH: usize = 4;
/// Locals have few names, so that they often shadow one another.
const LOCAL_NAMES: usize = 10;
/// More variables than an instruction can name.
const WIDE: usize = 270;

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
    /// False in a closure that outlives its top-level form: that need not see a macro change.
    macros: bool,
}

struct Generator<'d> {
    choices: Unstructured<'d>,
    text: String,
}

/// The top-level forms of the program that `choices` stand for.
pub fn program(choices: Unstructured) -> Vec<String> {
    let text = String::new();
    let mut generator = Generator { choices, text };
    let mut forms: Vec<String> = grammar::PREAMBLE.iter().map(|&form| form.into()).collect();
    let variable = |&(name, kind): &(&str, Kind)| Variable {
        name: name.into(),
        kind,
    };
    let globals: Vec<_> = grammar::GLOBALS.iter().map(variable).collect();
    for rank in grammar::DATA_GLOBALS..globals.len() {
        forms.push(generator.definition(&globals, rank));
    }
    for _ in 0..MAX_FORMS {
        if generator.choices.is_empty() {
            break;
        }
        forms.push(if generator.below(5) == 4 {
            let rank =
                grammar::DATA_GLOBALS + generator.below(globals.len() - grammar::DATA_GLOBALS);
            generator.definition(&globals, rank)
        } else {
            let depth = 2 + generator.below(MAX_DEPTH - 1);
            let context = Context {
                scope: globals.clone(),
                depth,
                macros: true,
            };
            let rule = *generator.pick(grammar::TOP_LEVEL);
            generator.apply(rule, &context);
            std::mem::take(&mut generator.text)
        });
    }
    forms
}

impl Generator<'_> {
    /// Zero once the bytes have run out.
    fn below(&mut self, count: usize) -> usize {
        self.choices.choose_index(count).unwrap_or(0)
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// Defines a global procedure or macro. It uses only those before it, so its calls end.
    fn definition(&mut self, globals: &[Variable], rank: usize) -> String {
        let Variable { name, kind } = &globals[rank];
        let depth = self.below(MAX_DEPTH);
        let context = Context {
            scope: globals[..rank].to_vec(),
            depth,
            macros: true,
        };
        let (label, template) = *self.pick(grammar::definitions(*kind));
        self.apply((label, &template.replace('@', name)), &context);
        std::mem::take(&mut self.text)
    }

    fn expression(&mut self, kind: Kind, context: &mut Context) {
        let (plain, with_macros) = grammar::rules(kind);
        let count = plain.len() + if context.macros { with_macros.len() } else { 0 };
        if context.depth == 0 || count == 0 || self.below(4) == 0 {
            if self.below(3) == 0 || !self.variable(context, |found| found.serves_as(kind)) {
                let leaf = *self.pick(grammar::leaves(kind));
                context.depth = 0;
                self.fill(leaf, context);
            }
            return;
        }
        context.depth -= 1;
        // The rules at the front are the everyday ones, and get an extra share.
        let count = if self.below(2) == 0 {
            plain.len().div_ceil(4)
        } else {
            count
        };
        let index = self.below(count.max(1));
        let rule = plain
            .get(index)
            .unwrap_or_else(|| &with_macros[index - plain.len()]);
        self.apply(*rule, context);
    }

    /// Writes a variable of a wanted kind, if there is one. Inner ones are the likelier.
    fn variable(&mut self, context: &Context, wanted: impl Fn(Kind) -> bool) -> bool {
        let usable = |variable: &&Variable| {
            wanted(variable.kind) && (context.macros || !variable.kind.involves_macros())
        };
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
            context.macros &= !marks.contains('!');
            for letter in marks.chars().filter(char::is_ascii_lowercase) {
                let (name, kind) = (name(letter), Kind::of_letter(letter));
                context.scope.push(Variable { name, kind });
            }
            self.hole(what, &mut context);
        }
        self.text.push_str(rest);
    }

    fn hole(&mut self, what: &str, context: &mut Context) {
        match what {
            "wide-bindings" => (0..WIDE).for_each(|n| _ = write!(self.text, "(w{n} (- g0 {n}))")),
            "wide-names" => (0..WIDE).for_each(|n| _ = write!(self.text, " w{n}")),
            _ if what.contains('|') => {
                let words: Vec<_> = what.split('|').collect();
                let word = *self.pick(&words);
                self.text.push_str(word);
            }
            _ => match what.strip_prefix('=').map(Kind::named) {
                Some(kind) => assert!(self.variable(context, |found| found == kind), "no {what}"),
                None => self.expression(Kind::named(what), context),
            },
        }
    }
}

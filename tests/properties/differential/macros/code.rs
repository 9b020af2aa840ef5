//! Expressions, and macros whose templates are expressions, made from the templates of `rules.rs`.

use super::rules::{EXPRESSIONS, Kind};
use super::{Generator, Name};

/// A macro may be defined in the template of another, but no deeper.
const MAX_NESTING: usize = 2;
/// A keyword that nothing defines.
const UNBOUND_KEYWORD: &str = "other";

/// A pattern variable for any number of expressions.
#[derive(Clone)]
struct Sequence {
    expression: String,
    /// The pattern variable for the variables that the expressions are bound to.
    variable: Option<String>,
    ellipsis: &'static str,
}

/// What may be used at a place in the program.
#[derive(Clone)]
pub struct Context {
    names: Vec<Name>,
    depth: usize,
    /// How many templates of macros are around this place. The fields below are their pattern variables.
    nesting: usize,
    expressions: Vec<String>,
    variables: Vec<String>,
    sequences: Vec<Sequence>,
}

impl Context {
    pub fn new(names: &[Name], depth: usize) -> Self {
        Self {
            names: names.to_vec(),
            depth,
            nesting: 0,
            expressions: Vec::new(),
            variables: Vec::new(),
            sequences: Vec::new(),
        }
    }

    fn named(&self, kind: Kind) -> Vec<&str> {
        let names = self.names.iter().filter(|name| name.1 == kind);
        names.map(|name| name.0.as_str()).collect()
    }

    /// The context for the definition of an operator of this `kind`.
    fn before(&self, kind: Kind) -> Self {
        let mut context = self.clone();
        context.names.retain(|name| name.1 < kind);
        context
    }
}

impl Generator<'_> {
    pub(super) fn global_definition(&mut self, name: &str, kind: Kind, outer: &Context) -> String {
        let mut context = outer.before(kind);
        if kind == Kind::Procedure {
            // It is called at once, so that the naive evaluator knows the cost of expanding it.
            let text = "(begin (define (@ {v}) {e}) (define called (write (@ 1))))";
            return self.fill(&text.replace('@', name), &context);
        }
        if !self.choices.one_in(4) {
            let rules = self.rules(Some(name), kind, &context);
            return format!("(define-syntax {name} {rules})");
        }
        let operand = self.expression(&context);
        context.nesting = 1;
        context.expressions.push("operand".into());
        let rules = self.rules(Some("name"), kind, &context);
        format!(
            "(begin (define-syntax make (syntax-rules () ((_ name operand) (define-syntax name {rules}))))\n \
             (make {name} {operand}))"
        )
    }

    pub(super) fn expression(&mut self, outer: &Context) -> String {
        if outer.depth == 0 || self.choices.below(8) == 0 {
            return self.leaf(outer);
        }
        let mut context = outer.clone();
        context.depth -= 1;
        let is_operator = |name: &&Name| Kind::OPERATORS.contains(&name.1);
        let operators: Vec<_> = outer.names.iter().filter(is_operator).collect();
        match self.choices.below(8) {
            0..=3 if let Some((name, kind)) = self.choices.pick_any(&operators) => {
                self.use_operator(name, *kind, &context)
            }
            4 if context.nesting < MAX_NESTING => self.local_macro(context),
            5 if !context.sequences.is_empty() => format!("(+ {})", self.operands(&context)),
            _ => {
                let template = self.choices.pick(EXPRESSIONS);
                self.fill(template, &context)
            }
        }
    }

    fn leaf(&mut self, context: &Context) -> String {
        match self.choices.below(8) {
            0..=2 if let Some(name) = self.choices.pick_any(&context.expressions) => name,
            7 => self.constant(),
            _ => self.variable(context),
        }
    }

    fn variable(&mut self, context: &Context) -> String {
        match self.choices.pick_any(&context.variables) {
            Some(name) if self.choices.one_in(2) => name,
            _ => self.choices.pick(&context.named(Kind::Integer)).into(),
        }
    }

    fn keyword(&mut self, context: &Context) -> String {
        match self.choices.one_in(4) {
            true => UNBOUND_KEYWORD.into(),
            false => self.choices.pick(&context.named(Kind::Keyword)).into(),
        }
    }

    fn use_operator(&mut self, name: &str, kind: Kind, context: &Context) -> String {
        let template = self.choices.pick(kind.uses());
        self.fill(&template.replace('@', name), context)
    }

    /// A few expressions, among which may be one for each form that a pattern variable matched.
    fn operands(&mut self, context: &Context) -> String {
        let count = self.choices.below(3);
        let mut operands: Vec<_> = (0..count).map(|_| self.expression(context)).collect();
        if let Some(sequence) = self.choices.pick_any(&context.sequences) {
            let mut inside = context.clone();
            inside.sequences.clear();
            inside.expressions.push(sequence.expression.clone());
            inside.variables.extend(sequence.variable);
            let (each, other) = (sequence.expression, self.expression(&inside));
            operands.push(format!("(- {each} {other}) {}", sequence.ellipsis));
        }
        operands.join(" ")
    }

    fn bindings(&mut self, context: &Context) -> String {
        let count = self.choices.below(3);
        let mut text = self.fill(["", "({x} {e})", "({x} {e}) ({y} {leaf})"][count], context);
        if let Some(sequence) = self.choices.pick_any(&context.sequences)
            && let Some(variable) = sequence.variable
        {
            text += &format!(
                " ({variable} {}) {}",
                sequence.expression, sequence.ellipsis
            );
        }
        text
    }

    fn local_macro(&mut self, mut context: Context) -> String {
        let kind = match self.choices.pick(Kind::OPERATORS) {
            Kind::Procedure => Kind::Binary,
            kind => kind,
        };
        let (name, form) = (self.choices.pick(kind.names()), self.choices.below(3));
        // The templates of `let-syntax` cannot use its macro, but may use one that it shadows.
        let rules = match form {
            0 => self.rules(None, kind, &context),
            _ => self.rules(Some(name), kind, &context.before(kind)),
        };
        context.names.push((name.into(), kind));
        let (shadow, usage) = (
            self.fill("({v} {leaf})", &context),
            self.use_operator(name, kind, &context),
        );
        let body = format!("(let ({shadow}) {usage})");
        match form {
            0 => format!("(let-syntax (({name} {rules})) {body})"),
            1 => format!("(letrec-syntax (({name} {rules})) {body})"),
            _ => format!("(let () (define-syntax {name} {rules}) {body})"),
        }
    }

    /// A `syntax-rules` form, which may use itself if its `name` is given.
    fn rules(&mut self, name: Option<&str>, kind: Kind, outer: &Context) -> String {
        let is_usable =
            |set: &&&[(&str, &str)]| name.is_some() || !set.iter().any(|rule| rule.1.contains('@'));
        let sets: Vec<_> = kind.rule_sets().iter().filter(is_usable).collect();
        // An inner macro has its own ellipsis, since the outer one's operands may have any other.
        let ellipsis = match outer.nesting {
            0 => self.choices.pick(&["...", "...", ":::"]),
            _ => "::",
        };
        let literal = match kind {
            Kind::Keyed => self.keyword(outer),
            _ => String::new(),
        };
        let mut context = outer.clone();
        context.nesting += 1;
        // One pattern variable has the name of a variable, which the operands may use too.
        let first = self.choices.pick(&outer.named(Kind::Integer));
        context.names.retain(|name| name.0 != first);
        let spell = |letter: char| match letter {
            'P' => first.into(),
            'K' => literal.clone(),
            '~' => ellipsis.into(),
            '@' => name.unwrap_or_default().into(),
            'A'..='Z' => format!("{}{}", letter.to_ascii_lowercase(), outer.nesting),
            _ => String::from(letter),
        };
        let own_ellipsis = if ellipsis == "..." { "" } else { ellipsis };
        let mut text = format!("(syntax-rules {own_ellipsis} ({literal})");
        for (pattern, template) in *self.choices.pick(&sets) {
            let mut context = context.clone();
            let variable = |letter| pattern.contains(letter).then(|| spell(letter));
            context.expressions.extend(variable('P'));
            context.expressions.extend(variable('Q'));
            context.variables.extend(variable('V'));
            // The parts of `(S ...)` are no expressions by themselves.
            if let Some(expression) = variable('S').filter(|_| !pattern.contains("(S")) {
                context.sequences.push(Sequence {
                    expression,
                    variable: variable('W'),
                    ellipsis,
                });
            }
            let [pattern, template]: [String; 2] =
                [pattern, template].map(|text| text.chars().map(spell).collect());
            text += &format!("\n  ({pattern} {})", self.fill(&template, &context));
        }
        text + ")"
    }

    fn fill(&mut self, template: &str, context: &Context) -> String {
        let integers = context.named(Kind::Integer);
        let first = match template.contains("{x}") {
            true => self.choices.below(integers.len()),
            false => 0,
        };
        let mut parts = template.split('{');
        let mut text = String::from(parts.next().unwrap_or_default());
        for part in parts {
            let (hole, after) = part.split_once('}').expect("a hole ends");
            text += &match hole {
                "e" => self.expression(context),
                "leaf" => self.leaf(context),
                "v" => self.variable(context),
                "x" => integers[first].into(),
                "y" => integers[(first + 1) % integers.len()].into(),
                "k" => self.keyword(context),
                "e..." => self.operands(context),
                "bindings" => self.bindings(context),
                _ => panic!("no hole is called {hole}"),
            };
            text += after;
        }
        text
    }
}

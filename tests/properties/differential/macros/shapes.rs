//! Macros with patterns and quoted templates of any shape, and uses that fit or nearly fit them.

use crate::choices::Choices;

const MAX_RULES: usize = 3;
const MAX_USES: usize = 4;
const MAX_DEPTH: usize = 3;
/// The most elements in a list, and the most forms that an ellipsis is given.
const MAX_LENGTH: usize = 3;
const CONSTANTS: &[&str] = &["0", "1", "#t", "#f", "()"];
/// A macro may have any of these as literals.
const KEYWORDS: &[&str] = &["key", "other", "_"];

enum Pattern {
    /// A variable, or the wildcard.
    Anything(String),
    /// A literal or a constant.
    Exactly(&'static str),
    Sequence {
        is_vector: bool,
        /// Each element, and whether an ellipsis follows it.
        elements: Vec<(Pattern, bool)>,
        tail: Option<Box<Pattern>>,
    },
}

/// The ellipses around a part of a template.
#[derive(Clone, Copy, Default)]
struct Repetition {
    ellipses: usize,
    /// The depth in the pattern of the variables that may be here, beside those of depth 0. Variables of
    /// two other depths side by side have no meaning in R7RS.
    depth: usize,
}

struct Writer<'c, 'd> {
    choices: &'c mut Choices<'d>,
    ellipsis: &'static str,
    literals: &'static [&'static str],
    /// How many ellipses are around each variable of the rule's pattern.
    depths: Vec<usize>,
    /// How many operands have been written. They all differ, so that one out of place shows.
    operands: usize,
}

/// The definition of a macro, and then forms that write its expansions.
pub fn macro_and_uses(choices: &mut Choices) -> Vec<String> {
    let mut writer = Writer {
        ellipsis: choices.pick(&["...", "...", ":::"]),
        literals: &KEYWORDS[..choices.below(KEYWORDS.len() + 1)],
        choices,
        depths: Vec::new(),
        operands: 1,
    };
    let (mut patterns, mut rules) = (Vec::new(), String::new());
    for number in 0..=writer.choices.below(MAX_RULES) {
        writer.depths.clear();
        let pattern = writer.sequence_pattern(false, MAX_DEPTH, 0);
        let template = writer.sequence_template(MAX_DEPTH, Repetition::default());
        rules += &format!(
            "\n  ((_ . {}) '({number} {template}))",
            writer.text(&pattern)
        );
        patterns.push(pattern);
    }
    let own_ellipsis = writer.ellipsis.trim_matches('.');
    let literals = writer.literals.join(" ");
    let mut forms = vec![format!(
        "(define-syntax shape (syntax-rules {own_ellipsis} ({literals}){rules}))"
    )];
    for _ in 0..=writer.choices.below(MAX_USES) {
        let pattern = &patterns[writer.choices.below(patterns.len())];
        let usage = format!("(shape . {})", writer.instance(pattern));
        forms.push(match writer.choices.one_in(6) {
            true => format!("(write (let ((key 0)) {usage}))"),
            false => format!("(write {usage})"),
        });
    }
    forms
}

fn sequence(is_vector: bool, items: &[String], tail: Option<String>) -> String {
    match tail {
        Some(tail) if items.is_empty() => tail,
        Some(tail) => format!("({} . {tail})", items.join(" ")),
        None => format!("{}({})", if is_vector { "#" } else { "" }, items.join(" ")),
    }
}

impl Writer<'_, '_> {
    /// A pattern of at most `height` levels, with `ellipses` around it.
    fn pattern(&mut self, height: usize, ellipses: usize) -> Pattern {
        match self.choices.below(12) {
            5..=8 if height > 0 => {
                let is_vector = self.choices.one_in(4);
                self.sequence_pattern(is_vector, height, ellipses)
            }
            9 => Pattern::Exactly(self.choices.pick(CONSTANTS)),
            10 if let Some(literal) = self.choices.pick_any(self.literals) => {
                Pattern::Exactly(literal)
            }
            11 if !self.literals.contains(&"_") => Pattern::Anything("_".into()),
            _ => {
                self.depths.push(ellipses);
                Pattern::Anything(format!("p{}", self.depths.len() - 1))
            }
        }
    }

    fn sequence_pattern(&mut self, is_vector: bool, height: usize, ellipses: usize) -> Pattern {
        let mut elements = Vec::new();
        for _ in 0..=self.choices.below(MAX_LENGTH) {
            let repeats = self.choices.one_in(2);
            let element = self.pattern(height - 1, ellipses + usize::from(repeats));
            elements.push((element, repeats));
        }
        let has_tail = !is_vector && self.choices.one_in(5);
        Pattern::Sequence {
            is_vector,
            elements,
            tail: has_tail.then(|| self.pattern(0, ellipses).into()),
        }
    }

    fn text(&self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Anything(name) => name.clone(),
            &Pattern::Exactly(text) => text.into(),
            Pattern::Sequence {
                is_vector,
                elements,
                tail,
            } => {
                let mut items = Vec::new();
                for (element, repeats) in elements {
                    items.push(self.text(element));
                    items.extend(repeats.then(|| self.ellipsis.into()));
                }
                sequence(
                    *is_vector,
                    &items,
                    tail.as_ref().map(|tail| self.text(tail)),
                )
            }
        }
    }

    /// A form that matches `pattern`, unless one of its parts goes astray.
    fn instance(&mut self, pattern: &Pattern) -> String {
        match pattern {
            _ if self.choices.one_in(40) => self.operand(),
            Pattern::Anything(_) => self.operand(),
            &Pattern::Exactly(text) => text.into(),
            Pattern::Sequence {
                is_vector,
                elements,
                tail,
            } => {
                let mut items = Vec::new();
                for (element, repeats) in elements {
                    // Two is the likeliest count, so that ellipses often agree.
                    let count = match *repeats || self.choices.one_in(40) {
                        true => self.choices.pick(&[2, 2, 2, 0, 1, MAX_LENGTH]),
                        false => 1,
                    };
                    items.extend((0..count).map(|_| self.instance(element)));
                }
                sequence(
                    *is_vector,
                    &items,
                    tail.as_ref().map(|tail| self.instance(tail)),
                )
            }
        }
    }

    fn operand(&mut self) -> String {
        self.operands += 1;
        match self.choices.below(12) {
            7 => self.choices.pick(CONSTANTS).into(),
            8 => self.choices.pick(KEYWORDS).into(),
            9 => format!("({} p0)", self.operands),
            10 => format!("#({})", self.operands),
            11 => format!("(key . {})", self.operands),
            _ => self.operands.to_string(),
        }
    }

    /// One of the variables whose depth in the pattern is `wanted`, and that depth.
    fn variable(&mut self, wanted: impl Fn(usize) -> bool) -> Option<(String, usize)> {
        let indices = (0..self.depths.len()).filter(|&index| wanted(self.depths[index]));
        let index = self.choices.pick_any(&indices.collect::<Vec<_>>())?;
        Some((format!("p{index}"), self.depths[index]))
    }

    fn template(&mut self, height: usize, around: Repetition) -> String {
        let ellipsis = self.ellipsis;
        match self.choices.below(12) {
            0..=5 if let Some((name, _)) = self.variable(|it| it == 0 || it == around.depth) => {
                name
            }
            6..=8 if height > 0 => self.sequence_template(height, around),
            9 => format!("({ellipsis} {ellipsis})"),
            10 if let Some((name, _)) = self.variable(|depth| depth == 0) => {
                format!("({ellipsis} ({name} {ellipsis}))")
            }
            _ => self.choices.pick(&["x", "key", "0", "()", "#t"]).into(),
        }
    }

    fn sequence_template(&mut self, height: usize, around: Repetition) -> String {
        let mut items = Vec::new();
        for _ in 0..=self.choices.below(MAX_LENGTH) {
            let repeated = (!self.choices.one_in(3)).then(|| self.repeated(height - 1, around));
            items.push(
                repeated
                    .flatten()
                    .unwrap_or_else(|| self.template(height - 1, around)),
            );
        }
        let is_vector = self.choices.one_in(6);
        let has_tail = !is_vector && self.choices.one_in(6);
        // In a tail, an escape would be read as more elements.
        let tail = has_tail.then(|| self.template(0, around));
        sequence(
            is_vector,
            &items,
            tail.filter(|tail| !tail.contains(self.ellipsis)),
        )
    }

    /// An element with ellipses after it, if the pattern has a variable for them to repeat.
    fn repeated(&mut self, height: usize, around: Repetition) -> Option<String> {
        let (name, depth) = self.variable(|depth| depth > 0)?;
        // The variable needs as many ellipses as it had, of which some may be around this element.
        let outer = match self.choices.one_in(4) {
            true => 0,
            false => around.ellipses.min(depth - 1),
        };
        let here = 1 + self.choices.below(depth - outer);
        let inner = depth - outer - here;
        let inside = Repetition {
            ellipses: around.ellipses + here,
            depth: depth - inner,
        };
        let ellipsis = format!(" {}", self.ellipsis);
        let mut element = (0..inner).fold(name, |text, _| format!("({text}{ellipsis})"));
        if height > 0 && self.choices.one_in(2) {
            element = format!("({element} {})", self.template(height, inside));
        }
        Some(element + &ellipsis.repeat(here))
    }
}

//! Turns bytes into a program about `syntax-rules` and libraries.
//!
//! | File | What its forms test |
//! |---|---|
//! | `shapes.rs` | Matching and transcription, with patterns and quoted templates of any shape |
//! | `code.rs` | Hygiene, with macros that bind, assign and define a few names that everything shares |
//! | `libraries.rs` | Exports and import sets, through which those macros and names travel |

mod code;
mod libraries;
mod rules;
mod shapes;

use eva::Dialect;

use crate::choices::Choices;
use code::Context;
use rules::Kind;

const MAX_LIBRARIES: usize = 3;
const MAX_FORMS: usize = 12;
const MAX_DEPTH: usize = 3;

/// A name that is in scope, and what it stands for.
type Name = (String, Kind);

struct Generator<'d> {
    choices: Choices<'d>,
    /// What each library that has been defined exports.
    libraries: Vec<Vec<Name>>,
    /// How many constants have been written. They all differ, so that a wrong variable shows.
    constants: usize,
}

/// The top-level forms of the program that `choices` stand for.
pub fn program(choices: Choices, dialect: Dialect) -> Vec<String> {
    let mut generator = Generator {
        choices,
        libraries: Vec::new(),
        constants: 0,
    };
    match generator.choices.one_in(3) {
        true => generator.shape_program(),
        false => generator.code_program(dialect),
    }
}

impl Generator<'_> {
    fn shape_program(&mut self) -> Vec<String> {
        let mut forms = Vec::new();
        while forms.len() < MAX_FORMS && !self.choices.is_empty() {
            forms.extend(shapes::macro_and_uses(&mut self.choices));
        }
        forms
    }

    fn code_program(&mut self, dialect: Dialect) -> Vec<String> {
        // The dialect is that of the top level.
        let count = match dialect {
            Dialect::Eva => 0,
            _ => self.choices.below(MAX_LIBRARIES + 1),
        };
        let mut forms: Vec<_> = (0..count).map(|_| self.library()).collect();
        let (sets, mut names) = self.import_sets();
        forms.extend((!sets.is_empty()).then(|| format!("(import{sets})")));
        forms.push(self.variables(&mut names));
        for _ in 0..MAX_FORMS {
            if self.choices.is_empty() {
                break;
            }
            forms.push(match self.choices.below(5) {
                0 | 1 => self.definition(&mut names),
                _ => self.use_of(&names),
            });
        }
        forms
    }

    /// Defines each of the shared names that has not been imported.
    fn variables(&mut self, names: &mut Vec<Name>) -> String {
        let mut text = String::from("(begin (write 'start)");
        for kind in [Kind::Integer, Kind::Keyword] {
            for &name in kind.names() {
                if !names.iter().any(|(imported, _)| imported == name) {
                    names.push((name.into(), kind));
                    text += &format!(" (define {name} {})", self.constant());
                }
            }
        }
        text + ")"
    }

    /// Defines a macro or a procedure, perhaps one that is already defined.
    fn definition(&mut self, names: &mut Vec<Name>) -> String {
        let kind = self.choices.pick(Kind::OPERATORS);
        let name = self.choices.pick(kind.names());
        let context = Context::new(names, 1 + self.choices.below(2));
        let text = self.global_definition(name, kind, &context);
        if !names.iter().any(|(defined, _)| defined == name) {
            names.push((name.into(), kind));
        }
        text
    }

    /// Writes the value of an expression, and then those of the variables that it may have assigned.
    fn use_of(&mut self, names: &[Name]) -> String {
        let context = Context::new(names, 1 + self.choices.below(MAX_DEPTH));
        format!("(write (list {} a b c d))", self.expression(&context))
    }

    fn constant(&mut self) -> String {
        self.constants += 1;
        self.constants.pow(2).to_string()
    }
}

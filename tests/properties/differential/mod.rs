//! Generated programs do the same on Eva as on a naive evaluator, however they are run.

mod generator;
pub mod grammar;
mod macros;
mod reference;

use eva::{Dialect, Error, ErrorKind, KeepScopes, Runtime, Setting};

use grammar::{CAUGHT, GONE, HELD};
pub use reference::Expected;
use reference::Reference;

use crate::choices::Choices;
use crate::showing::show;
use crate::tiers::{self, Tier};

const MAX_HEAP: usize = 64 << 20;
/// Far more than a program can need if the reference finishes it.
const MAX_STEPS: u64 = 50 * reference::FUEL;
/// How many objects the collector visits at each safe point. Each pace is one of `PACE_CHOICES`, and the
/// other choices put it under no stress.
const PACES: [u16; 4] = [2, 8, 32, 128];
const PACE_CHOICES: usize = 64;
/// These programs run again as machine code less often than other inputs, as they have more to translate.
const NATIVE_PERIOD: u64 = 4 * tiers::NATIVE_PERIOD;
/// The message of a refusal has these words, and ends with the name of the variable.
const REFUSAL: &str = "scopes are always kept";

/// What the programs are about. Each is a target of the fuzzer.
#[derive(Clone, Copy, Debug)]
pub enum Subject {
    /// Procedures, control and macros as values.
    Language,
    /// `syntax-rules` and libraries.
    Macros,
}

#[derive(Clone)]
pub struct Program {
    pub forms: Vec<String>,
    pub dialect: Dialect,
    pub gc_stress_steps: Option<u16>,
    /// The way in which `check` runs it.
    mode: Mode,
}

/// How the code of a program reaches Eva.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Delivery {
    Whole,
    EntryByEntry,
}

/// One of the ways to run a program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mode {
    pub delivery: Delivery,
    pub keep_scopes: KeepScopes,
}

/// What a top-level form did on Eva.
#[derive(Debug, PartialEq)]
pub struct Outcome {
    output: String,
    /// The error that ended it.
    error: Option<String>,
    /// The errors that it caught.
    caught: Vec<String>,
    footprint: Option<String>,
}

/// How a run compares with the reference. The numbers are those of top-level forms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Agrees,
    /// It agreed until it met a refusal that is allowed, after which nothing is compared.
    Refuses(usize),
    Differs(usize),
}

/// What the reference makes of a program.
pub struct Meaning<'p> {
    /// The rest of the forms are too much for the reference, or have no one meaning.
    pub forms: Vec<Expected<'p>>,
    /// The labels of the grammar's rules whose forms were evaluated.
    pub executed: Vec<&'p str>,
}

/// Panics if Eva and the reference disagree on the program that `data` stands for.
pub fn check(subject: Subject, data: &[u8]) {
    let program = Program::new(subject, data);
    show(|| program.forms.join("\n"));
    show(|| {
        format!(
            "; {:?}, {:?}, gc_stress_steps: {:?}",
            program.dialect, program.mode, program.gc_stress_steps
        )
    });
    let meaning = program.meaning(program.mode);
    let outcomes = program.run(meaning.forms.len(), program.mode);
    if let Verdict::Differs(index) = meaning.verdict(&outcomes) {
        panic!("{}", program.describe(index, program.mode));
    }
    if tiers::wants_both(data, NATIVE_PERIOD) {
        program.check_native(&outcomes, program.mode);
    }
}

impl Mode {
    /// Three choices in four have the default setting, under which Eva has the most to decide.
    fn choose(choices: &mut Choices) -> Self {
        Self {
            delivery: choices.pick(&[Delivery::Whole, Delivery::EntryByEntry]),
            keep_scopes: if choices.one_in(4) {
                KeepScopes::Always
            } else {
                KeepScopes::Needed
            },
        }
    }

    pub fn all() -> impl Iterator<Item = Self> {
        let settings = [KeepScopes::Needed, KeepScopes::Always];
        settings.into_iter().flat_map(|keep_scopes| {
            [Delivery::Whole, Delivery::EntryByEntry].map(|delivery| Self {
                delivery,
                keep_scopes,
            })
        })
    }
}

impl Program {
    pub fn new(subject: Subject, data: &[u8]) -> Self {
        let mut choices = Choices::new(data);
        let pace = PACE_CHOICES - 1 - choices.below(PACE_CHOICES);
        let mode = Mode::choose(&mut choices);
        let dialect = if choices.one_in(4) {
            Dialect::Eva
        } else {
            Dialect::Scheme
        };
        Self {
            dialect,
            gc_stress_steps: PACES.get(pace).copied(),
            mode,
            forms: match subject {
                Subject::Language => generator::program(choices, dialect),
                Subject::Macros => macros::program(choices, dialect),
            },
        }
    }

    pub fn meaning(&self, mode: Mode) -> Meaning<'_> {
        let (mut reference, mut forms) =
            (Reference::new(self.dialect, mode.keep_scopes), Vec::new());
        let forms_per_source = match mode.delivery {
            Delivery::Whole => self.forms.len().max(1),
            Delivery::EntryByEntry => 1,
        };
        'run: for source in self.forms.chunks(forms_per_source) {
            for form in reference.read(source) {
                match reference.run(form) {
                    Some(expected) => forms.push(expected),
                    None => break 'run,
                }
            }
        }
        Meaning {
            forms,
            executed: reference.executed,
        }
    }

    /// Runs the first `count` forms on Eva. A whole program has the others too.
    pub fn run(&self, count: usize, mode: Mode) -> Vec<Outcome> {
        self.run_on(Tier::Interpreter, count, mode)
    }

    /// Panics unless machine code gives the `outcomes` that the interpreter has given.
    pub fn check_native(&self, outcomes: &[Outcome], mode: Mode) {
        let native = self.run_on(Tier::Native, outcomes.len(), mode);
        for ((form, outcome), native) in self.forms.iter().zip(outcomes).zip(&native) {
            assert_eq!(outcome, native, "machine code changes {form}");
        }
    }

    fn run_on(&self, tier: Tier, count: usize, mode: Mode) -> Vec<Outcome> {
        let builder = (tier.select(Runtime::builder()))
            .dialect(self.dialect)
            .capture_output()
            .max_heap(MAX_HEAP)
            .max_steps(MAX_STEPS)
            .keep_scopes(mode.keep_scopes);
        let mut eva = match self.gc_stress_steps {
            Some(objects) => builder.gc_stress_steps(objects).build(),
            None => builder.build(),
        };
        let mut script = (mode.delivery == Delivery::Whole).then(|| {
            let text = self.forms.join("\n").into_bytes();
            eva.open_bytes("program", text).expect("it is text")
        });
        // A collection takes steps for all that is live, which is not the same on both tiers.
        let has_same_steps = !self
            .forms
            .iter()
            .any(|form| form.contains("(collect-garbage)"));
        let run = |form: &String| {
            let result = match &mut script {
                Some(script) => eva.run_next(script).expect("a form is left"),
                None => eva.run(form),
            };
            let error = result.err();
            let mut output = eva.take_output();
            // No error in a program is a limit, so this text makes the output differ.
            if error.as_ref().is_some_and(is_limit) {
                output.push_str(" and then a limit");
            }
            // A later error may show a refusal that was caught.
            if let Some(error) = error.as_ref().filter(|_| !output.contains(REFUSAL)) {
                let has_remedy = error.setting() == Some(Setting::KeepScopes);
                assert_eq!(has_remedy, error.message().contains(REFUSAL), "{error}");
            }
            Outcome {
                footprint: has_same_steps.then(|| tiers::footprint(&eva, error.as_ref())),
                ..Outcome::new(&output, error.map(|error| error.message().into()))
            }
        };
        self.forms[..count].iter().map(run).collect()
    }

    /// Says what the form at `index` should do and does.
    pub fn describe(&self, index: usize, mode: Mode) -> String {
        format!(
            "{:?}, {mode:?}, gc_stress_steps: {:?}\n     form: {}\nreference: {:?}\n      Eva: {:?}",
            self.dialect,
            self.gc_stress_steps,
            self.forms[index],
            self.meaning(mode).forms[index],
            self.run(index + 1, mode)[index],
        )
    }
}

fn is_limit(error: &Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::StepLimit | ErrorKind::HeapLimit | ErrorKind::DepthLimit
    )
}

impl Outcome {
    /// Takes what `report` wrote out of the output.
    pub fn new(text: &str, error: Option<String>) -> Self {
        let mut parts = text.split(CAUGHT[0]);
        let (mut output, mut caught) = (parts.next().unwrap_or("").to_owned(), Vec::new());
        for part in parts {
            let (error, after) = part.split_once(CAUGHT[1]).unwrap_or((part, ""));
            caught.push(error.to_owned());
            output.push_str(after);
        }
        // `1.0e+21` and `1e21` are both right, and the reference writes the second.
        let output = output.replace(".0e", "e").replace("e+", "e");
        Self {
            output,
            error,
            caught,
            footprint: None,
        }
    }

    /// The variable of the first refusal, whether or not that was caught.
    fn refused(&self) -> Option<&str> {
        let mut errors = self.caught.iter().chain(&self.error);
        let refusal = errors.find(|error| error.contains(REFUSAL))?;
        refusal.trim_end_matches(')').rsplit([' ', '(']).next()
    }

    /// Whether the output is the `expected` one, except that Eva may let go of more than the rules require.
    fn writes(&self, expected: &str) -> bool {
        let is_gone = |(at, _)| self.output.get(at..at + GONE.len()) == Some(GONE);
        self.output.replace(GONE, HELD) == expected.replace(GONE, HELD)
            && expected.match_indices(GONE).all(is_gone)
    }
}

impl Meaning<'_> {
    pub fn verdict(&self, outcomes: &[Outcome]) -> Verdict {
        for (index, (expected, outcome)) in self.forms.iter().zip(outcomes).enumerate() {
            match outcome.refused() {
                Some(name) if expected.refusable.contains(name) => return Verdict::Refuses(index),
                None if outcome.writes(&expected.output)
                    && outcome.error.is_some() == expected.fails => {}
                _ => return Verdict::Differs(index),
            }
        }
        Verdict::Agrees
    }
}

//! Any sequence of a host's actions agrees with a model: evaluations, slices, waits, host calls, loans,
//! handles, objects, limits and interrupts.

mod expression;
mod handles;
mod host;
mod scripts;

use std::fmt;
use std::rc::Rc;

use arbitrary::{Result, Unstructured};

use expression::Expression;
use handles::{Change, Handles};
use host::Host;
use scripts::{Manner, Running, Slice};

use crate::sandbox;
use crate::showing::show;

const MAX_ACTIONS: usize = 64;
/// How many scripts may be in progress at once.
const SCRIPTS: usize = 3;

/// What an input stands for.
struct Plan {
    gc_stress_steps: Option<u16>,
    actions: Vec<Action>,
}

enum Action {
    Evaluate {
        expression: Expression,
        manner: Manner,
        has_notes: bool,
    },
    /// Replaces a script, which is dropped if it has not ended.
    Open {
        script: usize,
        expression: Expression,
        is_call: bool,
        has_notes: bool,
    },
    Run(usize, Slice),
    Answer(usize),
    Change(Change),
    Import(u8),
    WithdrawInterrupt,
    CollectSome,
    CollectAll,
}

/// Panics if Eva and the model disagree on the actions that `data` stands for.
pub fn check(data: &[u8]) {
    Plan::of(data).run();
}

impl Plan {
    fn of(data: &[u8]) -> Self {
        let mut choices = Unstructured::new(data);
        let stress = choices.int_in_range(0..=15).unwrap_or(0);
        let next = || (!choices.is_empty()).then(|| Action::choose(&mut choices).ok())?;
        Self {
            gc_stress_steps: (stress >= 10).then(|| 1 << (stress - 9)),
            actions: std::iter::from_fn(next).take(MAX_ACTIONS).collect(),
        }
    }

    fn run(&self) {
        show(|| format!("gc_stress_steps: {:?}", self.gc_stress_steps));
        let (mut host, mut handles) = (Host::new(self.gc_stress_steps), Handles::default());
        let mut scripts: [Option<Running>; SCRIPTS] = Default::default();
        for action in &self.actions {
            show(|| action.to_string());
            action.perform(&mut host, &mut handles, &mut scripts);
            handles.check(&mut host.eva, matches!(action, Action::CollectAll));
        }
        let slice = Slice {
            steps: 1000,
            is_polled: false,
            is_interrupted: false,
        };
        for mut script in scripts {
            while let Some(mut running) = script {
                running.answer();
                script = host.run_slice(running, slice);
            }
        }
        host.eva.collect_garbage();
        handles.check(&mut host.eva, true);
        assert_eq!(
            Rc::strong_count(&host.knots),
            1,
            "a knot outlasts its script"
        );
        host.evaluate(&Expression::Setting, Manner::Eval, false);
    }
}

impl Action {
    fn choose(choices: &mut Unstructured) -> Result<Self> {
        let (kind, details): (u8, u8) = (choices.int_in_range(0..=31)?, choices.arbitrary()?);
        let (script, has_notes) = (usize::from(details) % SCRIPTS, details < 224);
        Ok(match kind {
            0..=4 => Self::Evaluate {
                expression: Expression::choose(choices, 0)?,
                manner: [Manner::Eval, Manner::Call, Manner::Future][usize::from(details) % 3],
                has_notes,
            },
            5..=8 => Self::Open {
                script,
                expression: Expression::choose(choices, 0)?,
                is_call: details % 2 == 0,
                has_notes,
            },
            9..=17 => Self::Run(
                script,
                Slice {
                    steps: *choices.choose(&[0, 17, 25, 40, 100, 500, 2049, 50_000])?,
                    is_polled: details % 2 == 0,
                    is_interrupted: details >= 240,
                },
            ),
            18..=20 => Self::Answer(script),
            21..=27 => Self::Change(Change::choose(choices)?),
            28 => Self::Import(details % 4),
            29 => Self::WithdrawInterrupt,
            30 => Self::CollectSome,
            _ => Self::CollectAll,
        })
    }

    fn perform(&self, host: &mut Host, handles: &mut Handles, scripts: &mut [Option<Running>]) {
        match *self {
            Self::Evaluate {
                ref expression,
                manner,
                has_notes,
            } => host.evaluate(expression, manner, has_notes),
            Self::Open {
                script,
                ref expression,
                is_call,
                has_notes,
            } => {
                if let Some(old) =
                    scripts[script].replace(host.open(expression, is_call, has_notes))
                {
                    old.cancel();
                }
            }
            Self::Run(script, slice) => {
                scripts[script] = scripts[script]
                    .take()
                    .and_then(|running| host.run_slice(running, slice))
            }
            Self::Answer(script) => scripts[script].iter_mut().for_each(Running::answer),
            Self::Change(change) => handles.change(&mut host.eva, change),
            Self::Import(number) => {
                let outcome = host
                    .eva
                    .eval::<u8>(&format!("(import (app {number})) app-{number}"));
                let outcome = outcome
                    .inspect_err(sandbox::check_error)
                    .map_err(|error| error.is_refusal());
                assert_eq!(
                    outcome,
                    if number % 2 == 0 {
                        Ok(number)
                    } else {
                        Err(true)
                    }
                );
            }
            Self::WithdrawInterrupt => {
                let interrupter = host.eva.interrupter();
                interrupter.interrupt();
                interrupter.clear();
            }
            Self::CollectSome => _ = host.eva.collect_step(),
            Self::CollectAll => host.eva.collect_garbage(),
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lent = |has_notes: bool| {
            if has_notes {
                "with notes lent"
            } else {
                "with nothing lent"
            }
        };
        match *self {
            Self::Evaluate {
                ref expression,
                manner,
                has_notes,
            } => write!(
                out,
                "evaluate by {manner:?}, {}: {expression}",
                lent(has_notes)
            ),
            Self::Open {
                script,
                ref expression,
                is_call,
                has_notes,
            } => {
                let kind = if is_call { "a call" } else { "text" };
                write!(
                    out,
                    "open script {script} as {kind}, {}: {expression}",
                    lent(has_notes)
                )
            }
            Self::Run(script, slice) => write!(out, "run script {script}: {slice:?}"),
            Self::Answer(script) => write!(out, "answer script {script}"),
            Self::Change(change) => write!(out, "change the handles: {change:?}"),
            Self::Import(number) => write!(out, "import (app {number})"),
            Self::WithdrawInterrupt => write!(out, "interrupt, and withdraw that"),
            Self::CollectSome => write!(out, "collect a step"),
            Self::CollectAll => write!(out, "collect all"),
        }
    }
}

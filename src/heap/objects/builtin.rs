//! Procedures that are written in Rust.

use crate::bytecode::Inline;
use crate::heap::{Context, GcValue, Outcome, Problem, Throw};

pub(crate) type Native = for<'gc> fn(Context<'gc>, &[GcValue<'gc>]) -> Outcome<'gc>;

/// How a parameter takes its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Takes {
    One,
    Optional,
    Rest,
}

/// The builtins that act on the VM itself, which therefore carries them out.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Control {
    Apply,
    /// The `eval` of the eva dialect.
    Eval,
    /// Goes on with the open call that the caller is waiting at.
    AtSite(SiteAction),
    /// `(%apply-values consumer values)`
    ApplyValues,
    CallWithCurrentContinuation,
    /// `(%resume continuation value)`, with no regard for `dynamic-wind`.
    Resume,
    /// `(%abort object)`: nothing handled this raised object.
    Abort,
    /// `(%breakpoint environment)`
    Breakpoint,
    CollectGarbage,
    HeapCensus,
    Retainers,
    /// The function gives a list of a procedure and its arguments, which is called in the builtin's
    /// place.
    Forward(Native),
}

/// What to run in place of an open call.
#[derive(Clone, Copy, Debug)]
pub(crate) enum SiteAction {
    /// The expansion that a macro has for that call.
    Use,
    /// A form.
    Evaluate,
    /// An operator on computed operands, as `apply` takes them.
    Apply,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Body {
    Native(Native),
    Control(Control),
}

#[derive(Debug)]
#[repr(align(8))]
pub(crate) struct Builtin {
    /// Its name in the prelude. One that begins with `%` is hidden from programs.
    pub key: &'static str,
    /// The name that programs know the builtin by, if that is not its key.
    pub shown_as: Option<&'static str>,
    pub inline: Inline,
    /// The copies of the body that machine code may call, each for one number of arguments.
    #[cfg(machine_code)]
    pub direct: &'static [(usize, super::Direct)],
    /// Whether `body` is a `Control`, in a form that machine code can read.
    #[cfg(machine_code)]
    pub is_control: bool,
    pub doc: &'static str,
    pub parameters: &'static [(&'static str, Takes)],
    pub arity: Arity,
    /// Called only with a number of arguments that `arity` accepts.
    pub body: Body,
}

impl Builtin {
    /// The name that programs see.
    pub fn name(&self) -> &'static str {
        self.shown_as
            .unwrap_or_else(|| self.key.trim_start_matches('%'))
    }

    /// Whether the builtin is only a step of other procedures, so that errors should not name it.
    pub fn is_internal(&self) -> bool {
        self.shown_as.is_none() && self.key.starts_with('%')
    }

    /// Such as `(substring string start [end])`.
    pub fn signature(&self) -> String {
        let mut signature = format!("({}", self.name());
        for (name, takes) in self.parameters {
            let name = name.trim_start_matches('_').replace('_', "-");
            signature += &match takes {
                Takes::One => format!(" {name}"),
                Takes::Optional => format!(" [{name}]"),
                Takes::Rest => format!(" {name} ..."),
            };
        }
        signature + ")"
    }
}

/// How many arguments a procedure takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arity {
    pub min: usize,
    /// `usize::MAX` for any number.
    pub max: usize,
}

impl Arity {
    pub const fn exactly(count: usize) -> Self {
        Self {
            min: count,
            max: count,
        }
    }

    pub const fn of(parameters: &[(&str, Takes)]) -> Self {
        let mut arity = Self::exactly(0);
        let mut index = 0;
        while index < parameters.len() {
            match parameters[index].1 {
                Takes::One => arity = Self::exactly(arity.min + 1),
                Takes::Optional => arity.max += 1,
                Takes::Rest => arity.max = usize::MAX,
            }
            index += 1;
        }
        arity
    }

    #[inline]
    pub fn accepts(self, count: usize) -> bool {
        self.min <= count && count <= self.max
    }

    /// The error for `given` things, each called a `noun`, where none of `arities` accepts that many.
    #[cold]
    pub fn mismatch<'gc>(arities: &[Self], noun: &str, given: usize) -> Throw<'gc> {
        let mut merged: Vec<Self> = arities.to_vec();
        merged.sort_by_key(|arity| arity.min);
        merged.dedup_by(|next, kept| {
            let is_covered =
                next.min <= kept.max || (next.max == usize::MAX && next.min - 1 == kept.max);
            kept.max = if is_covered {
                kept.max.max(next.max)
            } else {
                kept.max
            };
            is_covered
        });
        let counts = merged.iter().map(|&Self { min, max }| match max {
            usize::MAX => format!("at least {min}"),
            _ if max == min => min.to_string(),
            _ => format!("{min} to {max}"),
        });
        let counts = counts.collect::<Vec<_>>().join(" or ");
        let expected = match counts.as_str() {
            "" => format!("no number of {noun}s"),
            "1" | "at least 1" => format!("{counts} {noun}"),
            _ => format!("{counts} {noun}s"),
        };
        Throw::new(Problem::WrongCount { expected, given }, &[])
    }
}

//! How much of its scope an open call keeps for a macro that may arrive there.
//!
//! A flat closure copies the variables that it uses and drops the others, so the choice must be made
//! when the code is compiled. An open call always keeps the variables that its operands name. A macro
//! can get any other name only from data, and data comes from quotes. So once the program may use a
//! macro as a value, open calls also keep the variables whose names it quotes.
//!
//! What is known about the program only ever grows, and affects only the code compiled afterwards.

use std::cell::Cell;

use gc_arena::Collect;

use super::Unit;
use crate::heap::{Context, KeepScopes, Symbol};

/// Which variables an open call keeps, besides those that its operands name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    #[default]
    Named,
    /// A call of `apply` keeps the variables that have quoted names.
    QuotedAtApply,
    /// Every open call keeps the variables that have quoted names.
    Quoted,
    /// Every open call keeps every variable in scope.
    All,
}

/// What the open calls of some code keep. The layout of its closures follows from this and from its
/// tree, so the code can be compiled again to fit them, whatever has been quoted since.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) struct Exposure {
    pub reach: Reach,
    /// Only the names that had been quoted by this generation count.
    generation: u64,
}

impl Exposure {
    pub const ALL: Self = Self {
        reach: Reach::All,
        generation: 0,
    };

    pub fn generation(self) -> u64 {
        self.generation
    }

    /// Whether a variable called `name` is kept for the sake of its name being quoted.
    pub fn keeps_quoted(self, name: Symbol<'_>) -> bool {
        (1..=self.generation).contains(&name.marks().quoted_in.get())
    }
}

/// What the program's text does with a name. It is a part of the symbol, and dies with it.
#[derive(Default)]
pub(crate) struct NameMarks {
    /// The generation in which the name was first quoted, or 0.
    quoted_in: Cell<u64>,
    /// Some code would have kept a variable of this name if the name had been quoted.
    pub is_let_go: Cell<bool>,
    /// The name stands somewhere other than as an operator or as the name being defined.
    is_operand: Cell<bool>,
    names_macro: Cell<bool>,
}

impl NameMarks {
    pub fn quoted_in(&self) -> u64 {
        self.quoted_in.get()
    }

    pub fn is_operand(&self) -> bool {
        self.is_operand.get()
    }

    /// Whether the name is quoted, and stands somewhere other than as an operator.
    pub fn is_quoted_operand(&self) -> bool {
        self.quoted_in.get() != 0 && self.is_operand.get()
    }

    /// Whether this is the name of a macro in some environment, or is defined as one in some source.
    pub fn names_macro(&self) -> bool {
        self.names_macro.get()
    }
}

/// Something that a program's text can show, and that then stays true.
#[derive(Clone, Copy)]
pub(crate) enum Fact {
    /// There is a macro that can make names out of data.
    ProceduralMacro,
    /// A macro may be used as a value.
    MacroValue,
    /// The program runs code that the scan has not seen, as by `eval`, `load` or `include`.
    Evaluation,
    /// `apply` may be used as a value, so any open call may be a call of it.
    ApplyValue,
}

/// What a runtime has learned about its program.
#[derive(Default)]
pub(crate) struct Keeping {
    facts: [Cell<bool>; 4],
    /// How many times a name has been quoted after some code had let go of it.
    late_quotes: Cell<u64>,
}

impl<'gc> Context<'gc> {
    pub fn knows(self, fact: Fact) -> bool {
        self.state.keeping.facts[fact as usize].get()
    }

    pub fn learn(self, fact: Fact) {
        if !self.knows(fact) {
            self.change_reach(|| self.state.keeping.facts[fact as usize].set(true));
        }
    }

    /// Whether the program may use a macro as a value.
    pub fn has_macro_values(self) -> bool {
        self.knows(Fact::MacroValue)
            || (self.knows(Fact::ProceduralMacro) && self.knows(Fact::Evaluation))
    }

    /// What the open calls of code that is compiled now keep.
    pub fn exposure(self) -> Exposure {
        let settings = self.settings();
        let any_call_reads_data = self.knows(Fact::ProceduralMacro) || self.knows(Fact::ApplyValue);
        self.exposure_of(match any_call_reads_data {
            _ if settings.eva_dialect || settings.keep_scopes == KeepScopes::Always => Reach::All,
            _ if !self.has_macro_values() => Reach::Named,
            true => Reach::Quoted,
            false => Reach::QuotedAtApply,
        })
    }

    /// The exposure that has `reach`, and counts all the names that have been quoted so far.
    pub fn exposure_of(self, reach: Reach) -> Exposure {
        let generation = self.state.keeping.late_quotes.get() + 1;
        match reach {
            Reach::Named => Exposure::default(),
            Reach::QuotedAtApply | Reach::Quoted => Exposure { reach, generation },
            Reach::All => Exposure::ALL,
        }
    }

    /// Runs `change`. If open calls then keep more or less, the top-level procedures that have any are
    /// compiled again at their next calls. Inner closures keep the layout that they have.
    pub fn change_reach(self, change: impl FnOnce()) {
        let before = self.exposure().reach;
        change();
        let after = self.exposure().reach;
        if after != before {
            self.invalidate_units(|unit| {
                after == Reach::All
                    || unit
                        .tree
                        .as_ref()
                        .is_some_and(|tree| tree.may_meet_macros())
            });
        }
    }

    /// Notes that the program quotes `names`. The code that has let go of any of them goes stale.
    pub fn note_quoted(self, names: impl IntoIterator<Item = Symbol<'gc>>) {
        let late_quotes = &self.state.keeping.late_quotes;
        let (current, mut is_late) = (late_quotes.get() + 1, false);
        for marks in names.into_iter().map(Symbol::marks) {
            if marks.quoted_in.get() == 0 {
                is_late |= marks.is_let_go.get();
                marks
                    .quoted_in
                    .set(current + u64::from(marks.is_let_go.get()));
            }
        }
        if is_late {
            late_quotes.set(current);
            let is_new = |name: Symbol<'gc>| name.marks().quoted_in.get() > current;
            self.invalidate_units(|unit: &Unit<'gc>| {
                let mut trees = unit.tree.iter().filter(|tree| tree.may_meet_macros());
                trees.any(|tree| tree.names().any(is_new))
            });
        }
    }

    /// Notes that `name` stands where a value does. If it names a macro, now or later, that macro may
    /// be a value.
    pub fn note_operand(self, name: Symbol<'gc>) {
        let marks = name.marks();
        if !marks.is_operand.replace(true)
            && (marks.names_macro() || (self.state.catalog.is_macro)(name.name()))
        {
            self.learn(Fact::MacroValue);
        }
    }

    pub fn note_macro_name(self, name: Symbol<'gc>) {
        name.marks().names_macro.set(true);
        if name.marks().is_operand.get() {
            self.learn(Fact::MacroValue);
        }
    }
}

//! Where code does not see the present value of a global. There are two such cases.
//!
//! - `define-syntax` of a macro's name makes a new binding, and older code keeps the old one.
//! - A later source changes a macro, and a closure that exists keeps the old expansion.

use super::Reference;
use super::data::Value::{Macro, Special};
use super::data::{Fault, Moment, Store, Value};
use super::scope::{Binder, Env, Origin, Place, Role};
use super::sources::Source;

/// An assignment to a global that held or got a procedure or a macro.
#[derive(Clone, Copy)]
pub struct Change<'t> {
    place: Place,
    at: Moment,
    source: Source,
    old: Value<'t>,
}

/// Where the code of a scope came from, and when.
pub struct Code {
    pub source: Source,
    /// When its top-level form began.
    read: Moment,
    /// When its outermost local frame was made, if it has one.
    entered: Option<Moment>,
    /// It is in a procedure that a top-level form defines, which is expanded again when it must be.
    is_in_definition: bool,
    /// It may have been expanded only when it was reached.
    is_late: bool,
}

impl Code {
    /// The last moment at which Eva could still compile it afresh.
    pub fn settled(&self) -> Moment {
        let entered = self.entered.filter(|_| self.is_in_definition);
        entered.unwrap_or(self.read)
    }
}

impl<'t> Store<'t> {
    pub fn code(&self, env: Env) -> Code {
        let (mut entered, mut is_in_definition, mut is_late) = (None, false, false);
        for (_, frame) in self.chain(env) {
            is_late |= frame.is_extended;
            match frame.role {
                Role::Form(source) => {
                    return Code {
                        source,
                        read: frame.made,
                        entered,
                        is_in_definition,
                        is_late,
                    };
                }
                Role::Call { clauses } => {
                    entered = Some(frame.made);
                    is_in_definition = self.defined_procedures.contains(&clauses);
                }
                Role::Block => (entered, is_in_definition) = (Some(frame.made), false),
                Role::Expansion { .. } => is_late = true,
                Role::TopLevel | Role::Begin { .. } | Role::Init(_) => {}
            }
        }
        unreachable!("all code is part of a form")
    }

    /// Of `first` and the bindings that have replaced it, the one that the code of `env` means.
    pub fn binding_for(&self, env: Env, first: Place) -> Result<Place, Fault> {
        let mut place = first;
        while let Some((successor, since)) = self.variable_at(place).successor {
            let code = self.code(env);
            if code.read < since {
                // Code that had to wait for its macro may have been expanded before or after.
                let has_waited = code.is_late || code.read < self.variable_at(place).written;
                return (!has_waited).then_some(place).ok_or(Fault::Unspecified);
            }
            place = successor;
        }
        Ok(place)
    }

    pub fn note_change(&mut self, place: Place, new: Value<'t>, source: Source) {
        let (old, at) = (self.value(place), self.tick());
        self.variable(place).written = at;
        if [old, new]
            .iter()
            .any(|it| it.is_macro() || it.is_procedure())
        {
            self.changes.push(Change {
                place,
                at,
                source,
                old,
            });
        }
    }

    /// The changes of a global after `moment`, from the last to the first.
    fn changes_since(&self, place: Place, moment: Moment) -> impl Iterator<Item = &Change<'t>> {
        let original = self.original(place);
        let recent = (self.changes.iter().rev()).take_while(move |change| moment < change.at);
        recent.filter(move |change| change.place == original)
    }

    /// What a global held at `moment`, or what it was first given if that came later.
    fn value_at(&self, place: Place, moment: Moment) -> Value<'t> {
        let first = self.changes_since(place, moment).last();
        first.map_or(self.value(place), |change| change.old)
    }
}

impl<'t> Reference<'t> {
    /// What a call in `env` does whose operator is the variable at `place`, and whether it is open.
    pub(super) fn operator(
        &mut self,
        place: Place,
        env: Env,
    ) -> Result<(Value<'t>, Origin), Fault> {
        let (variable, value) = (self.store.variable_at(place), self.store.value(place));
        if !self.store.is_global(place) {
            return Ok(match variable.binder {
                Binder::Define => (value, Origin::Passed),
                Binder::Defmacro | Binder::DefineSyntax => (value, Origin::Known),
            });
        }
        let (code, name) = (self.store.code(env), self.store.spelling(variable.name));
        let may_be_open = || self.sources.seemed_to_change_by(name, code.settled());
        if self.store.variable_at(self.store.original(place)).written < code.read {
            let is_known = value.is_macro() && (self.is_built_in(env) || !may_be_open());
            return Ok((
                value,
                if is_known {
                    Origin::Known
                } else {
                    Origin::Passed
                },
            ));
        }
        let old = self.store.value_at(place, code.settled());
        // The eva dialect looks up a procedural macro, or a second name for a special form, at each use.
        let is_always_open = matches!(old, Macro(..)) || matches!(old, Special(own) if own != name);
        let is_by_its_source = |change: &Change| change.source <= code.source;
        let is_open = self.sources.assigns(code.source, name)
            || (self.store.changes_since(place, code.settled())).any(is_by_its_source)
            || (self.is_eva_dialect && is_always_open);
        if old == value || is_open {
            return Ok((value, Origin::Passed));
        }
        if old.is_macro() {
            // A `lambda` that no local frame encloses may count as a top-level procedure.
            let entered = code.entered.unwrap_or(code.read);
            if may_be_open() || code.is_late || old != self.store.value_at(place, entered) {
                return Err(Fault::Unspecified);
            }
            return Ok((old, Origin::Known));
        }
        if old.is_procedure() && value.is_macro() {
            // A call of a procedure that is running cannot become the use of a macro.
            if self.store.changes_since(place, self.running_since).count() > 0 {
                return Err(Fault::Unspecified);
            }
            // In a closure it can. But the call was not open, so it has kept nothing for a macro.
            let locals = self.store.locals(env).filter(|_| !self.keeps_scopes);
            self.refusable
                .extend(locals.map(|local| self.store.spelling(local.name)));
        }
        Ok((value, Origin::Passed))
    }

    /// A call that `began` keeps the operator that it found at `place`, whatever its operands do. That is
    /// not promised if a running call sees that global change for a second time.
    pub(super) fn check_operator(&self, place: Place, began: Moment) -> Result<(), Fault> {
        let changes = |moment| self.store.changes_since(place, moment).count();
        match changes(began) > 0 && changes(self.running_since) > 1 {
            true => Err(Fault::Unspecified),
            false => Ok(()),
        }
    }
}

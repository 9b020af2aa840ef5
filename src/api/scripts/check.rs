//! Checks a whole program in a second runtime, as `runtime::checking` describes.

use crate::api::{Error, ErrorKind, Runtime, Script};
use crate::heap::{Environment, Global, Stop};
use crate::runtime::catalog;
use crate::runtime::checking::{self, with_check};

impl Runtime {
    /// Lists the faults of the program that consists of `scripts`, in the order of their places.
    pub(crate) fn check(&mut self, scripts: &[&Script]) -> Result<Vec<Error>, Error> {
        let (mut understudy, mut errors) = (self.checker(), Vec::new());
        for script in scripts {
            let Some(part) = self.part_of(script)? else {
                continue;
            };
            let script = part.open(&mut understudy)?;
            self.rehearse_script(&mut understudy, script, |understudy, error| {
                errors.extend(understudy.if_sure(error));
            });
        }
        // If a procedure cannot be expanded again, its tree is out of date and is not read.
        let finish = understudy.open_system_call("%finish-rehearsal", ())?;
        self.rehearse_script(&mut understudy, finish, |_, _| {});
        if self.take_interrupt() {
            return Err(Error::of_stop(Stop::Interrupted));
        }
        understudy.enter(|cx, _| {
            let faults = checking::faults(cx);
            errors.extend(faults.into_iter().map(|fault| {
                let name = fault
                    .irritants
                    .as_pair()
                    .and_then(|first| first.car().as_symbol());
                let error = Error::of_raised(fault.into());
                let name = name.filter(|_| error.kind() == ErrorKind::Unbound);
                error.with_hint(name.and_then(|name| {
                    let library = catalog::library_exporting(name.name())?;
                    Some(format!("(import {library}) provides {}", name.name()))
                }))
            }));
        });
        let key = |error: &Error| {
            let place = error.location();
            let place = place.map(|place| (place.source.clone(), place.line, place.column));
            (place, error.message().to_owned())
        };
        errors.sort_by_cached_key(key);
        errors.dedup_by_key(|error| key(error));
        Ok(errors)
    }

    /// Makes the runtime that checks a program for this one. The names that are defined here count
    /// as defined there, with values that are not known.
    fn checker(&mut self) -> Self {
        let names = self.enter(|cx, _| {
            let names = cx.state.top_level.names.borrow();
            let own = names
                .defined
                .values()
                .filter(|&&global| !Global::original(global).is_builtin());
            Vec::from_iter(own.map(|global| global.name.name().to_owned()))
        });
        let mut understudy = self.understudy();
        understudy.enter(|cx, _| {
            // Delaying the operands would only hide the calls.
            cx.state.settings.borrow_mut().lazy = false;
            for name in names {
                let global = Environment::cell(cx, cx.state.top_level, cx.intern(&name));
                global.declared.set(true);
            }
            checking::begin(cx);
        });
        understudy
    }

    /// Returns the `error` that has ended a form in this check, unless that may have failed only for
    /// want of the forms that were skipped.
    fn if_sure(&mut self, error: Error) -> Option<Error> {
        let is_expanding = error.trace().iter().any(|entry| entry.is_expanding);
        self.enter(|cx, _| {
            with_check(cx, |check| {
                check.has_unseen_code = true;
                !(is_expanding && check.transformer_is_doubtful)
            })
        })?
        .then_some(error)
    }
}

//! Checks a whole program in a second runtime, as `runtime::checking` describes.

use std::io;
use std::sync::atomic::Ordering;

use crate::api::errors::hint::unbound_hint;
use crate::api::{Buffering, Error, ErrorKind, Progress, Runtime, Script};
use crate::checking;
use crate::heap::{Access, Environment, Global, Settings, Stop, edit};

/// How many steps a check may take for each file or text. Only an endless macro comes near this.
const CHECK_STEPS: u64 = 40_000_000;
/// A check looks for an interrupt after this many steps.
const SLICE_STEPS: u64 = 1_000_000;
/// Only this many faults get hints, as finding one takes a look at every name.
const MAX_HINTS: usize = 100;

impl Runtime {
    /// Lists the faults of the program that consists of `scripts`, in the order of their places.
    pub(crate) fn check(&mut self, scripts: &[&Script]) -> Result<Vec<Error>, Error> {
        let mut checker = self.checker();
        let mut copies = Vec::new();
        for script in scripts {
            copies.extend(self.open_again(script, &mut checker)?);
        }
        self.check_in(&mut checker, copies, usize::MAX)
    }

    /// Like `check`, for `scripts` of `checker`. About `max_faults` at most are listed.
    pub(crate) fn check_in(
        &mut self,
        checker: &mut Self,
        scripts: Vec<Script>,
        max_faults: usize,
    ) -> Result<Vec<Error>, Error> {
        let mut errors = Vec::new();
        checker.judge(&Vec::from_iter(&scripts))?;
        for script in scripts {
            self.check_script(checker, script, |checker, error| {
                errors.extend(checker.if_sure(error))
            });
        }
        // If a procedure cannot be expanded again, its tree is out of date and is not read.
        let finish = checker.enter(|cx, _| cx.hold(cx.system("%finish-check")));
        let finish = checker.open_call(&finish, ())?;
        self.check_script(checker, finish, |_, _| {});
        if self.take_interrupt() {
            return Err(Error::of_stop(Stop::Interrupted));
        }
        checker.enter(|cx, _| {
            let faults = cx.with_check(|check| checking::faults(cx, check));
            let faults = faults.into_iter().flatten().take(max_faults).enumerate();
            errors.extend(faults.map(|(index, (fault, unit))| {
                let error = Error::of_raised(fault.into());
                let unit = unit.filter(|_| error.kind() == ErrorKind::Unbound && index < MAX_HINTS);
                error.with_hint(unit.and_then(|unit| unbound_hint(cx, &fault, unit, fault.place)))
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

    /// Opens the source of `script` in `checker`, unless the script is only a call.
    fn open_again(&mut self, script: &Script, checker: &mut Self) -> Result<Option<Script>, Error> {
        let opened = self.with_source(script, |source, is_top_level| {
            match source.path.as_deref().filter(|path| path.is_file()) {
                Some(path) => checker.open_file(path),
                None if is_top_level => checker.open_text(&source.name, &source.text),
                None => checker.open_bytes(&source.name, source.text.as_bytes().into()),
            }
        });
        opened?.transpose()
    }

    /// Takes `checker` through as much of `script` as it can.
    fn check_script(
        &self,
        checker: &mut Self,
        mut script: Script,
        mut on_error: impl FnMut(&mut Self, Error),
    ) {
        // An interrupt is left in force, for the caller to find.
        while !self
            .heap
            .meter(|meter| meter.interrupt.load(Ordering::Relaxed))
        {
            match checker.run_for(&mut script, SLICE_STEPS) {
                Ok(Progress::Paused) => {}
                Ok(Progress::Finished(_)) => return,
                Err(error) => {
                    let kind = error.kind();
                    on_error(checker, error);
                    if matches!(kind, ErrorKind::StepLimit | ErrorKind::HeapLimit) {
                        return;
                    }
                }
            }
        }
    }

    /// Makes a runtime with this one's settings, which can read sources but change nothing outside. The
    /// names that are defined here count as defined there, with values that are not known.
    pub(crate) fn checker(&mut self) -> Self {
        let mut checker = Self::builder()
            .output(io::sink(), Buffering::Full)
            .error_output(io::sink())
            .max_heap(self.heap.meter(|meter| meter.heap_limit))
            .max_steps(self.max_steps.unwrap_or(u64::MAX).min(CHECK_STEPS))
            .build();
        let (settings, has_prelude, promised, names) = self.enter(|cx, _| {
            let names = cx.state.top_level.names.borrow();
            let own = names
                .defined
                .values()
                .filter(|&&global| !Global::original(global).is_builtin());
            let own = Vec::from_iter(own.map(|global| global.name.name().to_owned()));
            (
                cx.settings().clone(),
                cx.state.prelude_loaded.get(),
                names.promised.clone(),
                own,
            )
        });
        checker.enter(|cx, _| {
            cx.state.settings.replace(Settings {
                // Delaying the operands would only hide the calls.
                lazy: false,
                access: Access {
                    sources: settings.access.sources,
                    ..Access::default()
                },
                note_handler: None,
                ..settings
            });
            cx.state.prelude_loaded.set(has_prelude);
            edit!(cx, cx.state.top_level => Environment.names).promised = promised;
            for name in names {
                let global = Environment::cell(cx, cx.state.top_level, cx.intern(&name));
                global.declared.set(true);
            }
            cx.registry_mut().check = Some(Box::default());
        });
        checker
    }

    /// Returns the `error` that has ended a form in this check, unless that may have failed only for
    /// want of the forms that were skipped, or by the check's own sandbox and limits.
    fn if_sure(&mut self, error: Error) -> Option<Error> {
        let is_expanding = error.trace().iter().any(|entry| entry.is_expanding);
        let is_own_doing = matches!(error.kind(), ErrorKind::StepLimit | ErrorKind::HeapLimit)
            || (is_expanding && error.is_refusal());
        self.enter(|cx, _| {
            cx.with_encounters(|encounters| encounters.is_cut_short = true);
            cx.with_check(|check| {
                check.has_unseen_code = true;
                !(is_own_doing || (is_expanding && check.transformer_is_doubtful))
            })
        })?
        .then_some(error)
    }
}

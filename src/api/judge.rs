//! Judges a whole program before it runs, so that its closures keep just what its macros need.
//!
//! `runtime::screening` clears most programs at a glance. The others are rehearsed in a second
//! runtime, as `runtime::rehearsal` describes. Nothing that happens there is seen by anyone.

use std::io;
use std::path::Path;
use std::sync::atomic::Ordering;

use super::{Buffering, Error, ErrorKind, IntoScheme, Progress, Runtime, Script};
use crate::heap::syntax::{Exposure, Verdict};
use crate::heap::{Access, Context, Environment, Global, KeepScopes, Settings, edit};
use crate::reader;
use crate::runtime::{rehearsal, screening, trials};

/// How many steps a rehearsal may take for each file or text. Only an endless macro comes near this.
const REHEARSAL_STEPS: u64 = 40_000_000;
/// A rehearsal checks for an interrupt after this many steps.
const SLICE_STEPS: u64 = 1_000_000;

/// A part of a program that will be opened only when its turn comes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Upcoming<'a> {
    /// A file, for [`Runtime::open_file`].
    File(&'a Path),
    /// Text, for [`Runtime::open_text`].
    Text(&'a str),
    /// Code that cannot be seen yet, such as the entries of a REPL.
    Unknown,
}

/// The text of one part of a program, and how to open it again.
pub(super) struct Part {
    name: String,
    text: Box<str>,
    /// The file that the text is from, if it can be read twice.
    path: Option<Box<Path>>,
    /// The text is evaluated at the top level even if it starts with an `import`.
    is_top_level: bool,
}

impl Runtime {
    /// Promises that `scripts`, which have not started, are all of the code that this runtime will run,
    /// apart from what they give to `eval` or `load`.
    ///
    /// A closure must keep its variables for any macro that may reach it as a value. Without this
    /// promise, a runtime expects such macros at any time, and learns late about those that need every
    /// variable. With it, a program that uses no macro as a value runs faster, and in one that does, no
    /// expansion is refused a variable.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let text = "(define account (let ((balance 100)) (lambda (m) (m))))
    ///             (account (macro (lambda () 'balance)))";
    /// let mut script = eva.open_text("bank", text)?;
    /// eva.judge(&[&script])?;
    /// let balance = eva.finish(&mut script)?;
    /// assert_eq!(eva.convert::<i32>(&balance)?, 100);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn judge(&mut self, scripts: &[&Script]) -> Result<(), Error> {
        self.judge_with(scripts, &[])
    }

    /// Like `judge`, for a program in which the `upcoming` parts follow `scripts`.
    pub(crate) fn judge_with(
        &mut self,
        scripts: &[&Script],
        upcoming: &[Upcoming<'_>],
    ) -> Result<(), Error> {
        let (keeps_always, may_read, has_own_macros) = self.enter(|cx, _| {
            let settings = cx.settings();
            (
                settings.keep_scopes == KeepScopes::Always,
                settings.access.sources,
                has_own_macros(cx),
            )
        });
        let (mut parts, mut is_whole) = (Vec::new(), true);
        for script in scripts {
            parts.extend(self.part_of(script)?);
        }
        for &part in upcoming {
            let part = Part::read(part, may_read);
            is_whole &= part.is_some();
            parts.extend(part);
        }
        let is_doubtful = |part: &Part| screening::may_use_macro_values(&part.text);
        let mut verdict = match parts.iter().any(is_doubtful) {
            true => self.rehearse(&parts),
            false => Verdict::default(),
        };
        verdict.expects_more_code |= !is_whole;
        if has_own_macros && !keeps_always {
            // The rehearsal does not know the macros that the host or earlier code has defined.
            verdict.demand = verdict.demand.max(Exposure::Named);
        }
        self.enter(|cx, _| cx.adopt_verdict(verdict));
        Ok(())
    }

    /// The text of `script`, unless that is only a call.
    pub(super) fn part_of(&mut self, script: &Script) -> Result<Option<Part>, Error> {
        self.with_source(script, |source, is_top_level| {
            let path = source.path.as_deref();
            Part {
                name: source.name.clone(),
                text: source.text.clone(),
                path: path.filter(|path| path.is_file()).map(Into::into),
                is_top_level,
            }
        })
    }

    fn rehearse(&mut self, parts: &[Part]) -> Verdict {
        let mut understudy = self.understudy();
        let mut is_complete = true;
        for part in parts {
            let script = part.open(&mut understudy);
            is_complete &=
                script.is_ok_and(|script| self.rehearse_script(&mut understudy, script, |_, _| {}));
        }
        let finish = understudy.open_system_call("%finish-rehearsal", ());
        is_complete &=
            finish.is_ok_and(|script| self.rehearse_script(&mut understudy, script, |_, _| {}));
        let mut verdict = understudy.enter(|cx, _| rehearsal::verdict(cx));
        // A form may fail only because those before it were skipped, and then its code is unknown.
        verdict.expects_more_code |= !is_complete;
        verdict
    }

    /// Rehearses as much of `script` as it can, and returns whether every form went well.
    pub(super) fn rehearse_script(
        &self,
        understudy: &mut Self,
        script: Script,
        mut on_error: impl FnMut(&mut Self, Error),
    ) -> bool {
        // After an abandoned trial, the rest of its top-level form is a script of its own.
        let (mut scripts, mut is_complete) = (vec![script], true);
        while let Some(script) = scripts.last_mut() {
            // An interrupt is left in force, for the real evaluation to find.
            if self
                .heap
                .meter(|meter| meter.interrupt.load(Ordering::Relaxed))
            {
                return false;
            }
            let outcome = understudy.run_for(script, SLICE_STEPS);
            let abandon =
                understudy.enter(|cx, _| trials::abandon(cx).map(|abandon| cx.hold(abandon)));
            match (abandon, outcome) {
                (Some(abandon), _) => {
                    script.abandon_form();
                    scripts.extend(understudy.open_system_call("%resume", (&abandon, false)));
                }
                (None, Ok(Progress::Paused)) => {}
                (None, Ok(Progress::Finished(_))) => _ = scripts.pop(),
                (None, Err(error)) => {
                    let kind = error.kind();
                    on_error(understudy, error);
                    if matches!(kind, ErrorKind::StepLimit | ErrorKind::HeapLimit) {
                        return false;
                    }
                    is_complete = false;
                }
            }
        }
        is_complete
    }

    pub(super) fn open_system_call(
        &mut self,
        key: &str,
        arguments: impl IntoScheme,
    ) -> Result<Script, Error> {
        let procedure = self.enter(|cx, _| cx.hold(cx.system(key)));
        self.open_call(&procedure, arguments)
    }

    /// Makes a runtime with this one's settings, which can read sources but change nothing outside.
    pub(super) fn understudy(&mut self) -> Self {
        let mut understudy = Self::builder()
            .output(io::sink(), Buffering::Full)
            .error_output(io::sink())
            .max_heap(self.heap.meter(|meter| meter.heap_limit))
            .max_steps(self.max_steps.unwrap_or(u64::MAX).min(REHEARSAL_STEPS))
            .build();
        let (settings, has_prelude, promised) = self.enter(|cx, _| {
            let promised = cx.state.top_level.names.borrow().promised.clone();
            (
                cx.settings().clone(),
                cx.state.prelude_loaded.get(),
                promised,
            )
        });
        understudy.enter(|cx, _| {
            cx.state.settings.replace(Settings {
                // No trial is then refused a variable. What the program needs is noted all the same.
                keep_scopes: KeepScopes::Always,
                access: Access {
                    sources: settings.access.sources,
                    ..Access::default()
                },
                note_handler: None,
                ..settings
            });
            cx.state.prelude_loaded.set(has_prelude);
            edit!(cx, cx.state.top_level => Environment.names).promised = promised;
            rehearsal::begin(cx);
        });
        understudy
    }
}

impl Part {
    pub fn open(&self, runtime: &mut Runtime) -> Result<Script, Error> {
        match &self.path {
            Some(path) => runtime.open_file(path),
            None if self.is_top_level => runtime.open_text(&self.name, &self.text),
            None => runtime.open_bytes(&self.name, self.text.as_bytes().into()),
        }
    }

    /// Returns `None` if the text of `upcoming` cannot be known yet.
    fn read(upcoming: Upcoming<'_>, may_read: bool) -> Option<Self> {
        let (text, path) = match upcoming {
            Upcoming::File(path) if may_read && path.is_file() => (
                reader::read_source_file(path).ok()?.into(),
                Some(path.into()),
            ),
            Upcoming::Text(text) => (text.into(), None),
            Upcoming::File(_) | Upcoming::Unknown => return None,
        };
        Some(Self {
            name: String::new(),
            text,
            is_top_level: path.is_none(),
            path,
        })
    }
}

/// Whether the top level has a macro that is not one of Eva's.
fn has_own_macros(cx: Context<'_>) -> bool {
    let names = cx.state.top_level.names.borrow();
    let mut globals = names.defined.values();
    globals.any(|&global| {
        global.value().as_macro().is_some() && !Global::original(global).is_builtin()
    })
}

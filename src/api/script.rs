//! Evaluating source text, one form at a time.
//!
//! A form is read only after the one before it has run. A paused `Script` holds its own suspended
//! evaluation, so the machine is free for other work until the script is resumed.

use std::borrow::Cow;
use std::path::Path;

use gc_arena::Gc;

use super::evaluation::{Driven, Failure};
use super::{Error, ErrorKind, FromScheme, Progress, Root, Runtime, Value};
use crate::expander::{self, library};
use crate::heap::{self, Context, Cursor, Environment, EnvironmentKind, Source};
use crate::reader;

/// Resuming takes a few steps of its own, so a shorter slice might never get further.
const MIN_SLICE_STEPS: u64 = 16;

/// Source text, and how far it has been evaluated.
#[derive(Debug)]
pub struct Script {
    cursor: Value,
    /// Where the forms are evaluated. For a file, this is not known until its first form is read.
    environment: Option<Value>,
    /// Where the form that was read last starts.
    form_offset: u32,
    /// The saved evaluation of a form that was paused part of the way through.
    suspended: Option<Value>,
    steps_taken: u64,
    is_entry: bool,
}

impl<'gc> Root<'gc> {
    fn script(
        &mut self,
        cursor: Gc<'gc, Cursor<'gc>>,
        environment: Option<Gc<'gc, Environment<'gc>>>,
    ) -> Script {
        Script {
            cursor: self.handles.hold(cursor.into()),
            environment: environment.map(|environment| self.handles.hold(environment.into())),
            form_offset: 0,
            suspended: None,
            steps_taken: 0,
            is_entry: false,
        }
    }

    fn cursor(&self, script: &Script) -> Result<Gc<'gc, Cursor<'gc>>, Error> {
        self.handles
            .get(&script.cursor)?
            .unpack()
            .ok_or_else(|| Error::new(ErrorKind::WrongType, "not a script"))
    }
}

fn cursor_on<'gc>(
    cx: Context<'gc>,
    name: &str,
    first_line: usize,
    text: &str,
) -> Result<Gc<'gc, Cursor<'gc>>, Failure<'gc>> {
    if u32::try_from(text.len()).is_err() {
        return Err(Error::new(ErrorKind::Read, reader::DecodeError::TooLarge.to_string()).into());
    }
    cx.reserve(text.len())?;
    let mut text = Cow::Borrowed(text);
    let language = reader::take_language(&mut text)
        .map_err(|error| Error::new(ErrorKind::Read, format!("cannot read {name}: {error}")))?;
    if let Some(language) = language {
        library::adopt_language(cx, language);
    }
    let source = cx.alloc(Source {
        name: name.into(),
        path: None,
        first_line,
        text: text.into(),
    });
    Ok(Cursor::at_start(cx, source))
}

impl Runtime {
    /// Evaluates the forms of `text` at the top level, and converts the value of the last.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let squares: Vec<i64> = eva.eval("(map square '(1 2 3))")?;
    /// assert_eq!(squares, [1, 4, 9]);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn eval<T: FromScheme>(&mut self, text: &str) -> Result<T, Error> {
        let value = self.run(text)?;
        self.convert(&value)
    }

    /// Like [`eval`](Self::eval), for the file at `path`, as [`open_file`](Self::open_file) takes it.
    pub fn eval_file<T: FromScheme>(&mut self, path: impl AsRef<Path>) -> Result<T, Error> {
        let mut script = self.open_file(path)?;
        let value = self.finish(&mut script)?;
        self.convert(&value)
    }

    /// Like [`eval`](Self::eval), but returns the value unconverted.
    pub fn run(&mut self, text: &str) -> Result<Value, Error> {
        let mut script = self.open_text("<text>", text)?;
        self.finish(&mut script)
    }

    /// Makes a script that evaluates `text` at the top level. Errors give `name` as its source.
    pub fn open_text(&mut self, name: &str, text: &str) -> Result<Script, Error> {
        self.attempt(|cx, root| {
            Ok(root.script(cursor_on(cx, name, 1, text)?, Some(cx.state.top_level)))
        })
    }

    /// Makes a script of one entry of a REPL, which starts on line `first_line` of all that has
    /// been entered. Each of its forms has the whole step limit.
    pub fn open_entry(
        &mut self,
        name: &str,
        first_line: usize,
        text: &str,
    ) -> Result<Script, Error> {
        let fold_case = self.entries_fold_case;
        self.attempt(|cx, root| {
            let cursor = cursor_on(cx, name, first_line, text)?;
            cursor.fold_case.set(fold_case);
            Ok(Script {
                is_entry: true,
                ..root.script(cursor, Some(cx.state.top_level))
            })
        })
    }

    /// Makes a script of the file at `path`. If its first form is an `import`, it is an R7RS
    /// program and sees just the names that it imports. Otherwise it is evaluated at the top level.
    pub fn open_file(&mut self, path: impl AsRef<Path>) -> Result<Script, Error> {
        let path = path.as_ref();
        self.attempt(|cx, root| {
            let cursor = library::open_top_level_source(cx, path)?;
            cx.state.settings.borrow_mut().program_folder = path.parent().unwrap_or(path).into();
            Ok(root.script(cursor, None))
        })
    }

    /// Like [`open_file`](Self::open_file), for the contents of a file.
    pub fn open_bytes(&mut self, name: &str, bytes: Vec<u8>) -> Result<Script, Error> {
        let decoded = reader::decode_source(bytes)
            .map_err(|error| Error::new(ErrorKind::File, format!("cannot read {name}: {error}")))?;
        self.attempt(|cx, root| {
            let cursor = cursor_on(cx, name, 1, &decoded.text)?;
            library::warn_of_encoding(cx, name, &decoded);
            Ok(root.script(cursor, None))
        })
    }

    /// Evaluates the rest of `script`, gives the value of its last form, and flushes the output.
    pub fn finish(&mut self, script: &mut Script) -> Result<Value, Error> {
        loop {
            if let Progress::Finished(value) = self.run_for(script, u64::MAX)? {
                return Ok(value);
            }
        }
    }

    /// Evaluates `script` for about `steps`, and at least 16, to be resumed by another call. The
    /// runtime can do other work in between. A builtin or a function of the host's is never left half
    /// done, so a long one may overrun.
    ///
    /// ```
    /// use eva::{Progress, Runtime};
    ///
    /// let mut eva = Runtime::new();
    /// let mut script = eva.open_text("count", "(do ((i 0 (+ i 1))) ((= i 100000) i))")?;
    /// let mut pauses = 0;
    /// let value = loop {
    ///     match eva.run_for(&mut script, 10_000)? {
    ///         Progress::Paused => pauses += 1,
    ///         Progress::Finished(value) => break value,
    ///     }
    /// };
    /// assert_eq!((eva.convert::<i64>(&value)?, pauses), (100_000, 10));
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn run_for(&mut self, script: &mut Script, steps: u64) -> Result<Progress, Error> {
        let pause_at = self.steps().saturating_add(steps.max(MIN_SLICE_STEPS));
        let mut last = None;
        // The value of one form is dropped before the next runs, so that it can be collected.
        while let Some(driven) = self.advance(script, pause_at, || last = None)? {
            match driven {
                Driven::Finished(value) => last = Some(value),
                Driven::Suspended(form) => {
                    script.suspended = Some(form);
                    return Ok(Progress::Paused);
                }
            }
        }
        self.flush_output()?;
        last.map_or_else(|| self.value(()), Ok)
            .map(Progress::Finished)
    }

    /// Evaluates the next form of `script`, if it has one. After an error, the next call goes on
    /// with the form after the one that failed.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let mut script = eva.open_text("forms", "1 (car 2) 3")?;
    /// let outcomes = std::iter::from_fn(|| eva.run_next(&mut script).map(|value| value.is_ok()));
    /// assert_eq!(outcomes.collect::<Vec<_>>(), [true, false, true]);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn run_next(&mut self, script: &mut Script) -> Option<Result<Value, Error>> {
        let driven = self.advance(script, u64::MAX, || ()).transpose()?;
        Some(driven.map(|(Driven::Finished(value) | Driven::Suspended(value))| value))
    }

    /// Resumes the suspended form, or else calls `on_start` and runs the next form. Returns `None`
    /// at the end of the script.
    fn advance(
        &mut self,
        script: &mut Script,
        pause_at: u64,
        on_start: impl FnOnce(),
    ) -> Result<Option<Driven>, Error> {
        self.enter(|_, root| root.cursor(script).map(drop))?;
        let steps_before = self.steps();
        let outcome = self.limited(script.steps_taken, |runtime| {
            match script.suspended.take() {
                Some(form) => runtime.enter(|cx, root| {
                    root.handles
                        .get(&form)
                        .map(|form| _ = root.machine.restore(cx, form))
                })?,
                None if runtime.start_next(script)? => on_start(),
                None => return Ok(None),
            }
            runtime.drive_until(pause_at).map(Some)
        });
        script.steps_taken += self.steps() - steps_before;
        // Each form of a REPL's entry has the whole step limit.
        if script.is_entry && !matches!(outcome, Ok(Some(Driven::Suspended(_)))) {
            script.steps_taken = 0;
        }
        outcome.map_err(|error| self.report(script, error))
    }

    /// Reads the next form and sets the machine up to evaluate it. Returns whether there was one.
    fn start_next(&mut self, script: &mut Script) -> Result<bool, Error> {
        let mut fold_case = self.entries_fold_case;
        let started = self.attempt(|cx, root| {
            let cursor = root.cursor(script)?;
            let next = reader::read_source(cx, cursor);
            fold_case = cursor.fold_case.get();
            let Some((form, place)) = next? else {
                return Ok(false);
            };
            let environment = match &script.environment {
                Some(environment) => root
                    .handles
                    .get(environment)?
                    .unpack()
                    .unwrap_or(cx.state.top_level),
                None if form
                    .as_pair()
                    .is_some_and(|form| form.car() == cx.symbol("import")) =>
                {
                    program_environment(cx)
                }
                None => cx.state.top_level,
            };
            script
                .environment
                .get_or_insert_with(|| root.handles.hold(environment.into()));
            cx.bind_parameter(cx.state.current_source, cursor.into());
            root.machine.start(&[
                cx.system("%run"),
                expander::form_job(cx, form, environment, Some(place)).into(),
            ]);
            script.form_offset = place.offset;
            Ok(true)
        });
        if script.is_entry {
            self.entries_fold_case = fold_case;
        }
        started
    }

    /// Flushes the output, and gives `error` the current form's location if it has none of its own.
    fn report(&mut self, script: &Script, error: Error) -> Error {
        // The error matters more than a failure to write what came before it.
        _ = self.flush_output();
        self.enter(|_, root| {
            let place = root.cursor(script).ok().map(|cursor| heap::Place {
                source: cursor.source,
                offset: script.form_offset,
            });
            error.at(place)
        })
    }
}

/// Makes the environment of an R7RS program, which starts with no name but `import`.
fn program_environment(cx: Context<'_>) -> Gc<'_, Environment<'_>> {
    let environment = cx.alloc(Environment::new(EnvironmentKind::Closed));
    heap::edit!(cx, environment => Environment.names)
        .promised
        .insert("import".into(), "import");
    environment
}

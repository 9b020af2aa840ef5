//! Evaluating source text, a form at a time.

use std::cell::Cell;
use std::path::Path;

use gc_arena::Gc;

use super::driver::Failure;
use super::{Error, ErrorKind, Root, Runtime, Value};
use crate::expander::{self, library};
use crate::heap::{self, Context, Cursor, Environment, EnvironmentKind, Source};
use crate::reader;

/// Source text, and how far it has been evaluated.
#[derive(Debug)]
pub struct Script {
    cursor: Value,
    /// Not known for a file until its first form is read.
    environment: Option<Value>,
    /// Where the form that was read last starts.
    form_offset: u32,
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
    let source = cx.alloc(Source {
        name: name.into(),
        path: None,
        first_line,
        text: text.into(),
    });
    Ok(cx.alloc(Cursor {
        source,
        offset: Cell::new(0),
        fold_case: Cell::new(cx.settings().fold_case),
    }))
}

impl Runtime {
    /// Evaluates the forms of `text` at the top level, and gives the value of the last.
    pub fn run(&mut self, text: &str) -> Result<Value, Error> {
        let mut script = self.open_text("<text>", text)?;
        self.finish(&mut script)
    }

    /// Forms for the top level. Errors call the text `name`.
    pub fn open_text(&mut self, name: &str, text: &str) -> Result<Script, Error> {
        self.lift_step_limit();
        self.attempt(|cx, root| {
            Ok(root.script(cursor_on(cx, name, 1, text)?, Some(cx.state.top_level)))
        })
    }

    /// An entry of a REPL, which starts on line `first_line` of all that has been entered.
    pub fn open_entry(
        &mut self,
        name: &str,
        first_line: usize,
        text: &str,
    ) -> Result<Script, Error> {
        self.lift_step_limit();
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

    /// The file at `path`. If its first form is an `import` it is an R7RS program, with just the
    /// names that it imports, and otherwise it is for the top level.
    pub fn open_file(&mut self, path: impl AsRef<Path>) -> Result<Script, Error> {
        self.lift_step_limit();
        let path = path.as_ref();
        self.attempt(|cx, root| {
            let cursor = library::open_source(cx, path)?;
            cx.state.settings.borrow_mut().program_folder = path.parent().unwrap_or(path).into();
            Ok(root.script(cursor, None))
        })
    }

    /// Like [`open_file`](Self::open_file), for the contents of a file.
    pub fn open_bytes(&mut self, name: &str, bytes: Vec<u8>) -> Result<Script, Error> {
        self.lift_step_limit();
        let decoded = reader::decode_source(bytes)
            .map_err(|error| Error::new(ErrorKind::File, format!("cannot read {name}: {error}")))?;
        self.attempt(|cx, root| {
            let cursor = cursor_on(cx, name, 1, &decoded.text)?;
            library::warn_of_encoding(cx, name, &decoded);
            Ok(root.script(cursor, None))
        })
    }

    /// Evaluates the rest of `script`, and gives the value of its last form.
    pub fn finish(&mut self, script: &mut Script) -> Result<Value, Error> {
        let mut last = self.enter(|_, root| root.handles.hold(heap::Value::VOID));
        // The value of one form must not be kept alive while the next runs.
        while self.start_next(script)? {
            drop(last);
            last = self.finish_form(script)?;
        }
        Ok(last)
    }

    /// Evaluates the next form of `script`, if it has one. After an error, the next is the one after.
    pub fn run_next(&mut self, script: &mut Script) -> Option<Result<Value, Error>> {
        match self.start_next(script) {
            Ok(has_started) => has_started.then(|| self.finish_form(script)),
            Err(error) => Some(Err(error)),
        }
    }

    fn lift_step_limit(&mut self) {
        self.heap.meter(|meter| meter.step_limit.set(u64::MAX));
    }

    fn start_next(&mut self, script: &mut Script) -> Result<bool, Error> {
        let steps_left = self
            .max_steps
            .map_or(u64::MAX, |max| max.saturating_sub(script.steps_taken));
        self.heap.meter(|meter| {
            meter
                .step_limit
                .set(meter.steps().saturating_add(steps_left))
        });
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
        if !matches!(started, Ok(true)) {
            self.lift_step_limit();
        }
        started.map_err(|error| self.report(script, error))
    }

    fn finish_form(&mut self, script: &mut Script) -> Result<Value, Error> {
        let steps_before = self.heap.meter(|meter| meter.steps());
        let outcome = self.drive();
        // Each form of a REPL has the whole allowance.
        if !script.is_entry {
            script.steps_taken += self.heap.meter(|meter| meter.steps()) - steps_before;
        }
        self.lift_step_limit();
        outcome.map_err(|error| self.report(script, error))
    }

    /// An error with no place of its own is that of the form.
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

/// A program sees only what it imports, and `import` itself.
fn program_environment(cx: Context<'_>) -> Gc<'_, Environment<'_>> {
    let environment = cx.alloc(Environment::new(EnvironmentKind::Closed));
    heap::edit!(cx, environment => Environment.names)
        .promised
        .insert("import".into(), "import");
    environment
}

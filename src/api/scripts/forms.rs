//! Opening source text as a script, and reading its forms one at a time.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use gc_arena::Gc;

use super::evaluation::Failure;
use crate::api::{Error, ErrorKind, Runtime, Script, Value, initial_port};
use crate::expander::{self, library};
use crate::heap::{self, Context, Cursor, Environment, EnvironmentKind, GcValue, Outcome, Source};
use crate::port::Input;
use crate::reader;

/// Source text, and how far it has been read.
pub(in crate::api) struct Forms {
    pub cursor: Value,
    /// Where the forms are evaluated. For a file, this is not known until its first form is read.
    pub environment: Option<Value>,
    /// Where the form that was read last starts.
    form_offset: u32,
    /// Whether the text is an entry of a REPL.
    pub is_entry: bool,
    /// Whether the text is a whole file. The host shows the values of any other text itself.
    is_file: bool,
    /// A copy of the text, if forms may read the rest of it from the input port.
    input_text: Option<Arc<str>>,
}

impl Forms {
    fn new<'gc>(
        cx: Context<'gc>,
        cursor: Gc<'gc, Cursor<'gc>>,
        environment: Option<Gc<'gc, Environment<'gc>>>,
    ) -> Self {
        Self {
            cursor: cx.hold(cursor.into()),
            environment: environment.map(|environment| cx.hold(environment.into())),
            form_offset: 0,
            is_entry: false,
            is_file: environment.is_none(),
            input_text: None,
        }
    }

    fn cursor<'gc>(&self, cx: Context<'gc>) -> Result<Gc<'gc, Cursor<'gc>>, Error> {
        cx.held(&self.cursor)?
            .unpack()
            .ok_or_else(|| Error::new(ErrorKind::WrongType, "not a script"))
    }

    /// Reads the next form. If the text is shared with the input port, this skips what the last form
    /// has read from there, and lends the port what follows the new form.
    fn read<'gc>(
        &self,
        cx: Context<'gc>,
        cursor: Gc<'gc, Cursor<'gc>>,
    ) -> Outcome<'gc, Option<(GcValue<'gc>, heap::Place<'gc>)>> {
        let (Some(text), Some(port)) =
            (&self.input_text, initial_port(cx.state.current_input_port))
        else {
            return reader::read_source(cx, cursor);
        };
        if let Some(unread) = port.0.borrow_mut().input().and_then(Input::end_loan) {
            cursor
                .offset
                .set(text.ceil_char_boundary(text.len().saturating_sub(unread)));
        }
        let form = reader::read_source(cx, cursor)?;
        let end = cursor.offset.get();
        if text
            .get(end..)
            .is_some_and(|rest| !reader::is_blank_line(rest))
            && let Some(input) = port.0.borrow_mut().input()
        {
            input.lend(text.clone(), end);
        }
        Ok(form)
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
    let cursor = Cursor::at_start(cx, source);
    cursor
        .prints_values
        .set(language.is_some_and(reader::Language::prints_values));
    Ok(cursor)
}

impl Runtime {
    /// Makes a script that evaluates `text` at the top level. Errors give `name` as its source.
    pub fn open_text(&mut self, name: &str, text: &str) -> Result<Script, Error> {
        self.attempt_copy(|cx, _| {
            Ok(Script::of(Forms::new(
                cx,
                cursor_on(cx, name, 1, text)?,
                Some(cx.state.top_level),
            )))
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
        self.entry(name, first_line, text, false)
    }

    /// Like [`open_entry`](Self::open_entry), for the text that [`read_entry`](Self::read_entry)
    /// has just returned. A form that reads from the input then starts right after itself, as in
    /// `(read) apple`, unless the rest of its line is blank.
    pub fn open_input_entry(
        &mut self,
        name: &str,
        first_line: usize,
        text: &str,
    ) -> Result<Script, Error> {
        self.entry(name, first_line, text, true)
    }

    fn entry(
        &mut self,
        name: &str,
        first_line: usize,
        text: &str,
        is_from_input: bool,
    ) -> Result<Script, Error> {
        let fold_case = self.entries_fold_case;
        self.attempt_copy(|cx, _| {
            let cursor = cursor_on(cx, name, first_line, text)?;
            cursor.fold_case.set(fold_case);
            let forms = Forms {
                is_entry: true,
                input_text: is_from_input.then(|| (*cursor.source.text).into()),
                ..Forms::new(cx, cursor, Some(cx.state.top_level))
            };
            Ok(Script::of(forms))
        })
    }

    /// Makes a script of the file at `path`. If its first form is an `import`, it is an R7RS
    /// program and sees just the names that it imports. Otherwise it is evaluated at the top level.
    pub fn open_file(&mut self, path: impl AsRef<Path>) -> Result<Script, Error> {
        let path = path.as_ref();
        self.attempt_copy(|cx, _| {
            let cursor = library::open_top_level_source(cx, path)?;
            library::tracking::begin_file(cx, &cursor.source);
            cx.state.settings.borrow_mut().program = path.into();
            Ok(Script::of(Forms::new(cx, cursor, None)))
        })
    }

    /// Like [`open_file`](Self::open_file), for the contents of a file.
    pub fn open_bytes(&mut self, name: &str, bytes: Vec<u8>) -> Result<Script, Error> {
        let text = reader::decode_source(&bytes)
            .map_err(|error| Error::new(ErrorKind::File, error.about(name)))?;
        self.attempt_copy(|cx, _| {
            let cursor = cursor_on(cx, name, 1, &text)?;
            Ok(Script::of(Forms::new(cx, cursor, None)))
        })
    }

    /// Looks through `scripts` now, and not only when each begins.
    ///
    /// A closure keeps a variable that its code does not mention only if, by the time that the closure
    /// is made, the program has quoted the variable's name and may use a macro as a value. A host that
    /// runs several scripts can call this first, so that a closure of one is ready for a macro of a
    /// later one.
    ///
    /// ```
    /// let mut eva = eva::Runtime::new();
    /// let mut bank = eva.open_text("bank", "(define account (let ((balance 100)) (lambda (m) (m))))")?;
    /// let mut audit = eva.open_text("audit", "(account (macro (lambda () 'balance)))")?;
    /// eva.judge(&[&bank, &audit])?;
    /// eva.finish(&mut bank)?;
    /// let balance = eva.finish(&mut audit)?;
    /// assert_eq!(eva.convert::<i32>(&balance)?, 100);
    /// # Ok::<(), eva::Error>(())
    /// ```
    pub fn judge(&mut self, scripts: &[&Script]) -> Result<(), Error> {
        for forms in scripts.iter().filter_map(|script| script.forms()) {
            self.attempt_copy(|cx, _| Ok(expander::scan_source(cx, forms.cursor(cx)?).map(drop)?))?;
        }
        Ok(())
    }

    /// Reads the next form and sets the machine up to evaluate it. Returns whether there was one.
    pub(super) fn start_next_form(&mut self, forms: &mut Forms) -> Result<bool, Error> {
        let mut fold_case = self.entries_fold_case;
        let started = self.attempt(|cx, root| {
            let cursor = forms.cursor(cx)?;
            expander::scan_source(cx, cursor)?;
            let next = forms.read(cx, cursor);
            fold_case = cursor.fold_case.get();
            let Some((form, place)) = next? else {
                if forms.is_file {
                    cx.registry_mut().program = None;
                    library::tracking::end_file(cx, &cursor.source);
                }
                return Ok(false);
            };
            let environment = match &forms.environment {
                Some(environment) => cx.held(environment)?.unpack().unwrap_or(cx.state.top_level),
                None if form
                    .as_pair()
                    .is_some_and(|form| form.car() == cx.symbol("import")) =>
                {
                    program_environment(cx)
                }
                None => cx.state.top_level,
            };
            forms
                .environment
                .get_or_insert_with(|| cx.hold(environment.into()));
            if environment.frame.is_none() {
                let is_program = environment.kind == EnvironmentKind::Closed;
                cx.registry_mut().program = is_program.then(|| Gc::downgrade(environment));
            }
            cx.bind_parameter(cx.state.current_source, cursor.into());
            let prints = forms.is_file && cursor.prints_values.get();
            root.machine.start(&[
                cx.system(if prints { "%run-and-print" } else { "%run" }),
                expander::source_job(cx, &cursor, (form, place), environment).into(),
            ]);
            forms.form_offset = place.offset;
            Ok(true)
        });
        if forms.is_entry {
            self.entries_fold_case = fold_case;
        }
        started
    }

    /// Gives `error` the location of the form that was read last, if it has none of its own.
    pub(super) fn locate(&mut self, forms: &Forms, error: Error) -> Error {
        self.enter(|cx, _| {
            let place = forms.cursor(cx).ok().map(|cursor| heap::Place {
                source: cursor.source,
                offset: forms.form_offset,
            });
            error.at(place)
        })
    }
}

/// Makes the environment of an R7RS program, which starts with no name but `import`.
fn program_environment(cx: Context<'_>) -> Gc<'_, Environment<'_>> {
    let environment = cx.alloc(Environment::new(EnvironmentKind::Closed));
    Environment::promise(cx, environment, "import", "import");

    environment
}

impl Runtime {
    /// Applies `action` to the source of `script`, if it has one, and to whether that is evaluated at
    /// the top level whatever its first form is.
    pub(in crate::api) fn with_source<T>(
        &mut self,
        script: &Script,
        action: impl FnOnce(&Source, bool) -> T,
    ) -> Result<Option<T>, Error> {
        let Some(forms) = script.forms() else {
            return Ok(None);
        };
        self.enter(|cx, _| {
            Ok(Some(action(
                &forms.cursor(cx)?.source,
                forms.environment.is_some(),
            )))
        })
    }
}

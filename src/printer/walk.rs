//! Printing a value and its parts, from a stack of what remains to be done.

use super::Style;
use super::atom::{
    write_bytevector, write_character, write_integer, write_opaque, write_quoted, write_symbol,
};
use super::labels::{Label, Labels};
use super::sink::{Mark, Sink};
use crate::heap::{GcValue, Record, Symbol, Values, Vector, View};

/// Something that remains to be printed.
pub(super) enum Task<'gc> {
    Datum(GcValue<'gc>),
    /// A datum whose lists are printed without brackets or spaces.
    Flattened(GcValue<'gc>),
    /// The rest of a list after an element, and the character that closes the list.
    Tail(GcValue<'gc>, char),
    /// The elements of a vector from this index on. The variants below are alike.
    Elements(Vector<'gc>, usize),
    Fields(Record<'gc>, usize),
    Values(Values<'gc>, usize),
}

pub(super) struct Walk<'s, 'gc, S> {
    sink: &'s mut S,
    /// Whether strings, characters and symbols are printed without quotes or escapes, as by
    /// `display`.
    displays: bool,
    fold_case: bool,
    labels: Labels<'gc>,
    tasks: Vec<Task<'gc>>,
}

impl<'s, 'gc, S: Sink> Walk<'s, 'gc, S> {
    pub fn new(sink: &'s mut S, style: Style, labels: Labels<'gc>, fold_case: bool) -> Self {
        Self {
            sink,
            displays: style == Style::Display,
            fold_case,
            labels,
            tasks: Vec::new(),
        }
    }

    pub fn run(mut self, first: Task<'gc>) -> Result<(), S::Error> {
        self.perform(first)?;
        while let Some(task) = self.tasks.pop() {
            self.sink.step(size_of_val(&*self.tasks))?;
            self.perform(task)?;
        }
        Ok(())
    }

    fn perform(&mut self, task: Task<'gc>) -> Result<(), S::Error> {
        match task {
            Task::Datum(value) => self.datum(value),
            Task::Flattened(value) => match value.as_pair() {
                Some(pair) if !self.labels.contains(value) => {
                    self.tasks
                        .extend([pair.cdr(), pair.car()].map(Task::Flattened));
                    Ok(())
                }
                _ if value.is_null() => Ok(()),
                _ => self.datum(value),
            },
            Task::Tail(rest, closer) => match rest.as_pair() {
                Some(pair) if !self.labels.contains(rest) => {
                    self.next(" ", pair.car(), Task::Tail(pair.cdr(), closer))
                }
                _ if rest.is_null() => self.close(closer),
                _ => self.next(" . ", rest, Task::Tail(GcValue::NULL, closer)),
            },
            Task::Elements(vector, index) => match vector.get(index) {
                Some(element) => {
                    self.next(separator(index), element, Task::Elements(vector, index + 1))
                }
                None => self.close(')'),
            },
            Task::Fields(record, index) => {
                match record.head().fields.get(index).zip(record.get(index)) {
                    Some((name, field)) => {
                        self.sink.mark(Mark::Space);
                        self.sink.put_char(' ')?;
                        self.sink.put(name.name())?;
                        self.next(": ", field, Task::Fields(record, index + 1))
                    }
                    None => self.close('>'),
                }
            }
            Task::Values(values, index) => match values.get(index) {
                Some(value) => self.next(separator(index), value, Task::Values(values, index + 1)),
                None => Ok(()),
            },
        }
    }

    /// Prints `text`, and arranges for `part` and then `rest` to follow it.
    fn next(&mut self, text: &str, part: GcValue<'gc>, rest: Task<'gc>) -> Result<(), S::Error> {
        self.tasks.extend([rest, Task::Datum(part)]);
        if text.starts_with(' ') {
            self.sink.mark(Mark::Space);
        }
        self.sink.put(text)
    }

    fn open(&mut self, bracket: &str) -> Result<(), S::Error> {
        self.sink.put(bracket)?;
        self.sink.mark(Mark::Open);
        Ok(())
    }

    fn close(&mut self, bracket: char) -> Result<(), S::Error> {
        self.sink.mark(Mark::Close);
        self.sink.put_char(bracket)
    }

    fn datum(&mut self, value: GcValue<'gc>) -> Result<(), S::Error> {
        let sink = &mut *self.sink;
        match self.labels.meet(value) {
            Some(Label::Reference(number)) => return sink.put(&format!("#{number}#")),
            Some(Label::Definition(number)) => sink.put(&format!("#{number}="))?,
            None => {}
        }
        match value.view() {
            View::Pair(pair) => {
                self.tasks
                    .extend([Task::Tail(pair.cdr(), ')'), Task::Datum(pair.car())]);
                self.open("(")
            }
            View::Vector(vector) => {
                self.tasks.push(Task::Elements(vector, 0));
                self.open("#(")
            }
            View::Record(record) => {
                self.tasks.push(Task::Fields(record, 0));
                self.open("#<")?;
                self.sink.put(record.head().short_name())
            }
            View::Values(values) => {
                self.tasks.push(Task::Values(values, 0));
                Ok(())
            }
            View::Condition(error) => {
                let irritants = Task::Tail(error.irritants, '>');
                self.open("#<")?;
                let Some(message) = error.message.as_text() else {
                    return self.next("error ", error.message, irritants);
                };
                self.tasks.push(irritants);
                self.sink.put("error ")?;
                write_quoted(self.sink, '"', message.characters().iter())
            }
            View::Fixnum(integer) => write_integer(sink, integer),
            View::Float(float) => sink.put_number(&float.into()),
            View::Number(number) => sink.put_number(&number.0),
            View::Boolean(truth) => sink.put(if truth { "#t" } else { "#f" }),
            View::Null => sink.put("()"),
            View::Char(character) if self.displays => sink.put_char(character),
            View::Char(character) => write_character(sink, character),
            View::String(text) if self.displays => text
                .characters()
                .iter()
                .try_for_each(|character| sink.put_char(character)),
            View::String(text) => write_quoted(sink, '"', text.characters().iter()),
            View::Symbol(symbol) if self.displays => sink.put(symbol.name()),
            View::Symbol(symbol) => write_symbol(sink, symbol.name(), self.fold_case),
            View::Bytevector(bytes) => write_bytevector(sink, &bytes.0.borrow()),
            View::Builtin(builtin) => write_opaque(sink, "procedure", Some(builtin.name())),
            View::Closure(closure) => {
                write_opaque(sink, "procedure", closure.code().name.map(Symbol::name))
            }
            View::RecordProcedure(procedure) => {
                write_opaque(sink, "procedure", Some(procedure.name.name()))
            }
            View::Host(host) if host.arity.is_some() => {
                write_opaque(sink, "procedure", Some(&host.name))
            }
            View::Host(host) => write_opaque(sink, &host.name, None),
            View::Macro(syntax) => write_opaque(sink, "macro", syntax.name.get().map(Symbol::name)),
            View::RecordType(record_type) => {
                write_opaque(sink, "record-type", Some(record_type.short_name()))
            }
            View::Port(port) if port.0.borrow().is_input() => sink.put("#<input-port>"),
            View::Port(_) => sink.put("#<output-port>"),
            View::Void => sink.put("#<void>"),
            View::Eof => sink.put("#<eof>"),
            View::Continuation => sink.put("#<continuation>"),
            View::Promise => sink.put("#<promise>"),
            View::Parameter => sink.put("#<parameter>"),
            View::Environment => sink.put("#<environment>"),
            View::Table => sink.put("#<hash-table>"),
            View::WeakBox => sink.put("#<weak-box>"),
            View::Ephemeron => sink.put("#<ephemeron>"),
            View::Cell | View::Global => sink.put("#<variable>"),
            View::Job => sink.put("#<expansion>"),
            View::Cursor => sink.put("#<source>"),
        }
    }
}

fn separator(index: usize) -> &'static str {
    if index == 0 { "" } else { " " }
}

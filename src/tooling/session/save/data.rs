//! The lines for values. Those that have to do with names or code are passed on.

use gc_arena::Gc;

use super::Saver;
use crate::heap::{
    Ephemeron, GcValue, HostObject, Mutability, Pair, Parameter, PortObject, Promise, PromiseState,
    RecordOperation, RecordProcedure, Source, Stop, Table, Unpack, VariableCell, View, WeakBox,
};
use crate::port::Content;
use crate::printer::{self, Style};
use crate::tooling::session::omissions::{HOST_PROCEDURE, stands_for};
use crate::tooling::session::text::Halt;
use crate::tooling::session::{Item, Spelled, own};

impl<'gc> Saver<'_, 'gc> {
    pub(super) fn object(&mut self, value: GcValue<'gc>) {
        if let Some(&global) = self.own.holders.get(&value) {
            self.out.word("value-of");
            return self.value(global);
        }
        match value.view() {
            View::Pair(pair) => self.pair(pair),
            View::Vector(vector) => {
                self.out.word(match vector.head() {
                    Mutability::Mutable => "vector",
                    Mutability::Constant => "constant-vector",
                });
                self.out.show(vector.len());
                self.values(vector.iter());
            }
            View::Values(values) => {
                self.out.word("values").show(values.len());
                self.values(values.iter());
            }
            View::Record(record) => {
                self.out.word("record");
                self.value(*record.head());
                self.values(record.iter());
            }
            View::RecordType(record_type) => {
                self.out.word("record-type");
                self.value(record_type.name);
                self.list(record_type.fields.iter().copied());
                self.out.path(record_type.file.as_deref());
            }
            View::RecordProcedure(procedure) => self.record_procedure(&procedure),
            View::String(text) => _ = self.out.word("string").characters(text.characters().iter()),
            View::Bytevector(bytes) => _ = self.out.word("bytevector").bytes(&**bytes.0.borrow()),
            View::Number(_) => match printer::to_string(self.cx, value, Style::Write) {
                Ok(text) => _ = self.out.word("number").word(&text),
                Err(_) => self.out.halt = Some(Halt::Stopped(Stop::HeapExhausted)),
            },
            View::Condition(condition) => {
                self.out.word("error").word(condition.kind.word());
                self.values([condition.message, condition.irritants, condition.cause]);
                self.place(condition.place);
            }
            View::Builtin(builtin) => _ = self.out.word("built-in").text(builtin.key),
            View::Symbol(symbol) => self.symbol(symbol),
            View::Closure(closure) => self.closure(closure),
            View::Macro(syntax) => self.syntax(&syntax),
            View::Port(port) => self.port(port),
            View::Host(object) => self.host_object(&object),
            View::Cell => {
                self.out.word("cell");
                self.value(VariableCell::value_of(value));
            }
            View::Promise => self.unpacked(value, Self::promise),
            View::Parameter => self.unpacked(value, Self::parameter),
            View::Table => self.unpacked(value, Self::table),
            View::WeakBox => self.unpacked(value, Self::weak_box),
            View::Ephemeron => self.unpacked(value, Self::ephemeron),
            View::Environment => self.unpacked(value, Self::environment),
            View::Global => self.unpacked(value, Self::global),
            View::Continuation => self.omit("continuation"),
            View::Job | View::Cursor => self.omit("evaluation in progress"),
            // These are written in place, and get no line.
            View::Fixnum(_)
            | View::Float(_)
            | View::Char(_)
            | View::Boolean(_)
            | View::Null
            | View::Void
            | View::Eof => {}
        }
    }

    /// Calls `write` with the handle that `View` does not carry for `value`.
    fn unpacked<T: Unpack<'gc>>(&mut self, value: GcValue<'gc>, write: fn(&mut Self, T)) {
        if let Some(handle) = value.unpack() {
            write(self, handle);
        }
    }

    fn pair(&mut self, pair: Pair<'gc>) {
        match pair.place().zip(pair.car_place()) {
            Some((place, car_place)) => {
                self.out.word("source-pair");
                self.refer(Item::Source(place.source));
                self.out.show(place.offset).show(car_place.offset);
            }
            None => _ = self.out.word("pair"),
        }
        self.values([pair.car(), pair.cdr()]);
    }

    pub(super) fn source(&mut self, source: &Source) {
        self.out.word("source").text(&source.name);
        self.out.path(source.path.as_deref());
        self.out.show(source.first_line).text(&source.text);
    }

    fn record_procedure(&mut self, procedure: &RecordProcedure<'gc>) {
        self.out.word("record-procedure");
        self.values([procedure.name.into(), procedure.record_type.into()]);
        match &procedure.operation {
            RecordOperation::Construct { count, arguments } => {
                self.out.word("make").show(count).open();
                for &argument in arguments {
                    self.out.optional(argument);
                }
                self.out.close()
            }
            RecordOperation::Test => self.out.word("test"),
            RecordOperation::Get(index) => self.out.word("get").show(index),
            RecordOperation::Set(index) => self.out.word("set").show(index),
        };
    }

    fn promise(&mut self, promise: Gc<'gc, Promise<'gc>>) {
        let (state, value) = match promise.state.get() {
            PromiseState::Done(value) => ("done", value),
            PromiseState::Delayed(thunk) => ("delayed", thunk),
            PromiseState::Chained(thunk) => ("chained", thunk),
            PromiseState::Forwarded(other) => ("forwarded", other.into()),
        };
        let flags = [("argument", promise.is_argument)];
        self.out.word("promise").flags(&flags).word(state);
        self.value(value);
    }

    fn parameter(&mut self, parameter: Gc<'gc, Parameter<'gc>>) {
        self.out.word("parameter");
        self.values([
            parameter.initial,
            parameter.converter,
            parameter.outermost(),
        ]);
    }

    fn table(&mut self, table: Gc<'gc, Table<'gc>>) {
        let (cx, policy) = (self.cx, table.policy);
        self.out.word("table").word(policy.kind.word());
        self.out.flags(&[("weak", policy.is_weak)]);
        self.values([policy.equivalence, policy.hash_function]);
        let entries = (0..table.len()).filter_map(|position| table.entry(cx, position));
        self.values(entries.flat_map(<[GcValue; 2]>::from));
    }

    fn weak_box(&mut self, weak_box: Gc<'gc, WeakBox<'gc>>) {
        self.out.word("weak-box");
        let value = weak_box.0.upgrade(self.cx.mutation);
        self.value(value.unwrap_or(GcValue::UNBOUND));
    }

    fn ephemeron(&mut self, ephemeron: Gc<'gc, Ephemeron<'gc>>) {
        self.out.word("ephemeron");
        let contents = ephemeron.contents(self.cx);
        self.values(contents.map_or([GcValue::UNBOUND; 2], Into::into));
    }

    fn port(&mut self, object: Gc<'gc, PortObject>) {
        let mut standard = own::current_ports(self.cx).into_iter();
        if let Some((word, _)) = standard.find(|(_, current)| current.initial == object.into()) {
            self.out.word("standard-port").word(word);
            return;
        }
        let mut port = object.0.borrow_mut();
        let is_memory =
            port.accumulated().is_some() || port.input().is_some_and(|input| input.is_in_memory());
        if port.is_open() && !is_memory {
            return self.omit("port");
        }
        let fold_case = port.input().and_then(|input| input.fold_case);
        self.out.word("port").flags(&[
            ("input", port.is_input()),
            ("textual", port.carries(Content::Text)),
            ("open", port.is_open()),
            ("fold-case", fold_case == Some(true)),
            ("no-fold-case", fold_case == Some(false)),
        ]);
        match port.input() {
            Some(input) => self.out.bytes(input.buffered()),
            None => self
                .out
                .bytes(port.accumulated().into_iter().flatten().flatten()),
        };
    }

    fn host_object(&mut self, object: &HostObject<'gc>) {
        match (stands_for(object), object.arity) {
            (Some(kind), _) => self.omit(kind),
            (None, Some(_)) => self.omit(&format!("{HOST_PROCEDURE}{}", object.name)),
            (None, None) => self.omit(&format!("host object {}", object.name)),
        }
    }
}

//! Makes and fills values. Those that have to do with names or code are passed on.

use std::cell::RefCell;

use gc_arena::{Gc, Lock};

use super::{Line, Loader, place_in};
use crate::heap::{
    Condition, Environment, Ephemeron, GcValue, Global, HostObject, KeyPolicy, Mutability, Pair,
    Parameter, PortObject, Promise, PromiseState, RecordOperation, RecordProcedure, RecordType,
    Row, RowHead, Source, Table, TableKind, VariableCell, View, WeakBox, WeakValue, store,
};
use crate::port::{Content, Port};
use crate::reader;
use crate::tooling::session::omissions::{HOST_PROCEDURE, stand_in};
use crate::tooling::session::text::Fields;
use crate::tooling::session::{Item, own};

impl<'a, 'gc> Loader<'a, 'gc> {
    pub(super) fn object(&mut self, kind: &str, fields: &mut Fields<'a>) -> Option<GcValue<'gc>> {
        let (cx, blank) = (self.cx, GcValue::VOID);
        Some(match kind {
            "pair" => cx.cons(blank, blank),
            "source-pair" => {
                let source = self.source_of(fields)?;
                let (place, car) = (place_in(source, fields)?, place_in(source, fields)?);
                Pair::new_placed(cx, blank, blank, place, car.offset).into()
            }
            "vector" => self.row(Mutability::Mutable, fields.count()?)?.into(),
            "constant-vector" => self.row(Mutability::Constant, fields.count()?)?.into(),
            "values" => {
                let count = fields.count().filter(|&count| count != 1)?;
                cx.values(&vec![blank; count])
            }
            "record" => {
                let record_type: Gc<RecordType> = self.typed(fields)?;
                self.row(record_type, record_type.fields.len())?.into()
            }
            "record-type" => {
                let name = self.typed(fields)?;
                let names = fields.list(|fields| self.typed(fields))?.into();
                cx.alloc(RecordType::new(name, names, fields.path()?))
                    .into()
            }
            "record-procedure" => cx.alloc(self.record_procedure(fields)?).into(),
            "string" => {
                let text = fields.text()?;
                self.check_limits(text.chars().count())?;
                cx.string(&text)
            }
            "bytevector" => {
                self.check_limits(fields.0.len() / 2)?;
                cx.bytevector(fields.bytes()?)
            }
            "number" => {
                let (number, _) = self.unless_failed(reader::read_text(cx, fields.word()?))??;
                matches!(number.view(), View::Number(_) | View::Fixnum(_)).then_some(number)?
            }
            "error" => cx
                .alloc(Condition {
                    kind: fields.spelled()?,
                    setting: None,
                    message: self.value(fields)?,
                    irritants: self.value(fields)?,
                    cause: self.value(fields)?,
                    place: self.place(fields)?,
                })
                .into(),
            "cell" => VariableCell::around(cx, blank),
            "promise" => {
                let is_argument = fields.flags()?.has("argument");
                let state = Lock::new(PromiseState::Done(blank));
                cx.alloc(Promise { state, is_argument }).into()
            }
            "parameter" => cx
                .alloc(Parameter::new(self.value(fields)?, self.value(fields)?))
                .into(),
            "table" => {
                let policy = KeyPolicy {
                    kind: fields.spelled()?,
                    is_weak: fields.flags()?.has("weak"),
                    equivalence: self.value(fields)?,
                    hash_function: self.value(fields)?,
                };
                Table::new(cx, policy).into()
            }
            "weak-box" => cx
                .alloc(WeakBox(WeakValue::new(self.value(fields)?)))
                .into(),
            "ephemeron" => Ephemeron::new(cx, self.value(fields)?, self.value(fields)?).into(),
            "port" => cx.alloc(PortObject(RefCell::new(port(fields)?))).into(),
            "standard-port" => {
                let (word, mut ports) = (fields.word()?, own::current_ports(cx).into_iter());
                ports.find(|&(own, _)| own == word)?.1.initial
            }
            "stand-in" => {
                let kind = fields.text()?;
                self.host_procedure(&kind)
                    .unwrap_or_else(|| stand_in(cx, &kind))
            }
            "built-in" => {
                let global = self.own_global(cx.state.system, &fields.text()?);
                self.own_value(global)
            }
            "value-of" => {
                let global = self.typed(fields)?;
                self.own_value(global)
            }
            "symbol" => self.symbol(fields)?.into(),
            "alias" => self.alias(fields)?.into(),
            "global" => self.global(fields)?.into(),
            "built-in-global" => {
                let (environment, name) = (self.typed(fields)?, fields.text()?);
                match fields.skip("unbound") {
                    true => Environment::cell(cx, environment, cx.intern(&name)).into(),
                    false => self.own_global(environment, &name).into(),
                }
            }
            "procedure" | "closure" => self.closure(kind, fields)?.into(),
            "macro" | "rules-macro" => self.syntax(kind, fields)?.into(),
            _ => self.environment(kind, fields)?.into(),
        })
    }

    pub(super) fn fill_object(
        &mut self,
        number: usize,
        object: GcValue<'gc>,
        fields: &mut Fields<'a>,
    ) -> Option<()> {
        let cx = self.cx;
        match object.view() {
            View::Pair(pair) => {
                pair.set_car(cx, self.value(fields)?);
                pair.set_cdr(cx, self.value(fields)?);
            }
            View::Vector(vector) => self.fill_row(vector, fields)?,
            View::Values(values) => self.fill_row(values, fields)?,
            View::Record(record) => self.fill_row(record, fields)?,
            View::Closure(closure) => self.fill_closure(closure, fields)?,
            View::Macro(syntax) => self.fill_syntax(syntax, fields)?,
            View::Symbol(alias) => self.fill_alias(alias, fields)?,
            View::Global => self.fill_global(object.unpack()?, fields)?,
            View::Environment => return self.fill_environment(object.unpack()?, fields),
            View::Cell => {
                let (cell, value) = (object.unpack::<Gc<VariableCell>>()?, self.value(fields)?);
                store!(cx, cell => VariableCell.value = value);
            }
            View::Parameter => cx.set_parameter(object.unpack()?, self.value(fields)?),
            View::Promise => {
                let state = match fields.word()? {
                    "done" => PromiseState::Done(self.value(fields)?),
                    "delayed" => PromiseState::Delayed(self.value(fields)?),
                    "chained" => PromiseState::Chained(self.value(fields)?),
                    "forwarded" => PromiseState::Forwarded(self.typed(fields)?),
                    _ => return None,
                };
                store!(cx, object.unpack::<Gc<Promise>>()? => Promise.state = state);
            }
            View::Table => {
                self.tables.push((number, *fields));
                return Some(());
            }
            _ => return None,
        }
        fields.close()
    }

    pub(super) fn row<H: RowHead<'gc>>(&mut self, head: H, len: usize) -> Option<Row<'gc, H>> {
        self.unless_failed(Row::within_limits(self.cx, head, len, |_| GcValue::VOID))
    }

    pub(super) fn fill_row<H: RowHead<'gc>>(
        &mut self,
        row: Row<'gc, H>,
        fields: &mut Fields<'a>,
    ) -> Option<()> {
        (0..row.len()).try_for_each(|index| row.set(self.cx, index, self.value(fields)?))
    }

    /// Gives each table its entries, in their order. A custom table has all of its entries afterwards,
    /// but finds none of them until the plan has called its hash function.
    pub(super) fn fill_tables(&mut self) -> Option<()> {
        for (number, mut fields) in std::mem::take(&mut self.tables) {
            self.current = Line::Object(number);
            let Item::Value(table) = self.item(number)? else {
                return None;
            };
            let table: Gc<Table> = table.unpack()?;
            while !fields.skip(")") {
                let (key, value) = (self.value(&mut fields)?, self.value(&mut fields)?);
                let key = self.unless_failed(table.key(self.cx, key))?;
                self.unless_failed(Table::append(self.cx, table, key, value))?;
            }
            if table.policy.kind == TableKind::Custom {
                self.plan.custom_tables.push(table);
            }
        }
        Some(())
    }

    pub(super) fn source(&mut self, fields: &mut Fields<'a>) -> Option<Gc<'gc, Source>> {
        self.check_limits(fields.0.len())?;
        Some(self.cx.alloc(Source {
            name: fields.text()?.into(),
            path: fields.path()?.map(Into::into),
            first_line: fields.number::<u32>()? as usize,
            text: fields.text()?.into(),
        }))
    }

    fn record_procedure(&mut self, fields: &mut Fields<'a>) -> Option<RecordProcedure<'gc>> {
        let (name, record_type): (_, Gc<RecordType>) = (self.typed(fields)?, self.typed(fields)?);
        let len = record_type.fields.len();
        let operation = match fields.word()? {
            "make" => {
                let count = fields.index(len + 1)?;
                let argument = |fields: &mut Fields| fields.optional(|fields| fields.index(count));
                let arguments = fields.list(argument).filter(|list| list.len() == len)?;
                let arguments = arguments.into();
                RecordOperation::Construct { count, arguments }
            }
            "test" => RecordOperation::Test,
            "get" => RecordOperation::Get(fields.index(len)?),
            "set" => RecordOperation::Set(fields.index(len)?),
            _ => return None,
        };
        Some(RecordProcedure {
            name,
            record_type,
            operation,
        })
    }

    /// If `kind` describes a procedure of the host's, and this host has defined one of that name too,
    /// returns that procedure.
    fn host_procedure(&self, kind: &str) -> Option<GcValue<'gc>> {
        let (cx, name) = (self.cx, kind.strip_prefix(HOST_PROCEDURE)?);
        let value = cx.state.top_level.find(cx, cx.intern(name))?.value();
        let object = value.unpack::<Gc<HostObject>>()?;
        (object.arity.is_some() && object.name == name).then_some(value)
    }

    fn own_value(&mut self, global: Gc<'gc, Global<'gc>>) -> GcValue<'gc> {
        match global.is_bound() {
            true => global.value(),
            false => stand_in(self.cx, &format!("built-in {}", global.name.name())),
        }
    }
}

fn port(fields: &mut Fields<'_>) -> Option<Port> {
    let (flags, bytes) = (fields.flags()?, fields.bytes()?);
    let content = match flags.has("textual") {
        true => Content::Text,
        false => Content::Bytes,
    };
    let mut port;
    if flags.has("input") {
        port = Port::memory_input(bytes, content);
        let folds = flags.has("fold-case");
        port.input()?.fold_case = (folds || flags.has("no-fold-case")).then_some(folds);
    } else {
        port = Port::memory_output(content);
        port.output()?.write(&bytes).ok()?;
    }
    if !flags.has("open") {
        port.close().ok()?;
    }
    Some(port)
}

//! Writing a session.
//!
//! An object gets the next number when a line first mentions it, and lines are written in the order
//! of those numbers. So the walk is breadth first, needs no recursion over data, and finds a shortest
//! path to each object that cannot be saved. It all happens in one entry of the arena, during which
//! nothing changes and nothing is collected.

mod code;
mod data;
mod names;

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::io::Write;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use gc_arena::Gc;
use hashbrown::HashTable;

use super::omissions::{self, Omission};
use super::own::{self, Own};
use super::text::{Halt, Output};
use super::{FACTS, Item, Spelled, refusal};
use crate::api::{Error, Runtime};
use crate::heap::syntax::VariableKey;
use crate::heap::{Context, GcValue, KeepScopes, Place, Record, Stop, View};

/// Writes the top level of `runtime` to `output`, with all that it can reach, and lists what could not
/// be saved. [`SessionFile`](super::SessionFile) does this safely for a file.
///
/// `progress` is told now and then how many bytes have been written. If it breaks, or if the runtime
/// is interrupted, the error is [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted).
///
/// ```
/// use std::ops::ControlFlow;
///
/// use eva::tooling::{read_session, write_session};
///
/// let mut first = eva::Runtime::new();
/// first.run("(define next (let ((n 0)) (lambda () (set! n (+ n 1)) n))) (next)")?;
/// let mut bytes = Vec::new();
/// write_session(&mut first, "counter", &mut bytes, |_| ControlFlow::Continue(()))?;
///
/// let mut second = eva::Runtime::new();
/// read_session(&mut second, "counter", bytes)?;
/// assert_eq!(second.eval::<i32>("(next)")?, 2);
/// # Ok::<(), eva::Error>(())
/// ```
pub fn write_session(
    runtime: &mut Runtime,
    name: &str,
    output: &mut dyn Write,
    mut progress: impl FnMut(u64) -> ControlFlow<()>,
) -> Result<Vec<Omission>, Error> {
    let entries_fold_case = runtime.entries_fold_case;
    let outcome = runtime.enter(|cx, _| {
        let mut progress = |bytes| match cx.state.meter.interrupt.swap(false, Ordering::Relaxed) {
            true => ControlFlow::Break(()),
            false => progress(bytes),
        };
        let saver = Saver {
            cx,
            out: Output::new(output, &mut progress),
            own: Own::of(cx),
            expansions: code::expansions(cx),
            items: Vec::new(),
            parents: Vec::new(),
            indices: HashTable::new(),
            current: None,
            trees: BTreeSet::new(),
            omitted: Vec::new(),
        };
        cx.unmetered(|| saver.run(entries_fold_case))
    });
    outcome.map_err(|halt| match halt {
        Halt::Stopped(stop) => Error::of_stop(stop),
        Halt::Failed(error) => refusal("save", name, error),
    })
}

struct Saver<'a, 'gc> {
    cx: Context<'gc>,
    out: Output<'a>,
    own: Own<'gc>,
    expansions: code::Expansions<'gc>,
    /// The objects that have been mentioned. The number of each is its index.
    items: Vec<Item<'gc>>,
    /// For each item, the index of the one that first mentioned it, or its own if there is none.
    parents: Vec<u32>,
    indices: HashTable<u32>,
    /// The index of the item whose line is being written.
    current: Option<u32>,
    /// The serial numbers of the trees that have been mentioned.
    trees: BTreeSet<u64>,
    /// The index and the kind of each item that cannot be saved.
    omitted: Vec<(usize, Rc<str>)>,
}

impl Item<'_> {
    /// An address that no other item has. Builtins are not in the heap, but have addresses too.
    fn address(self) -> usize {
        match self {
            Self::Value(value) => match value.as_builtin() {
                Some(builtin) => std::ptr::from_ref(builtin).addr(),
                None => value.address().unwrap_or_default(),
            },
            Self::Source(source) => Gc::as_ptr(source).addr(),
            Self::Code(code) => Gc::as_ptr(code).addr(),
            Self::Unit(unit) => Gc::as_ptr(unit).addr(),
            Self::Block(block) => Gc::as_ptr(block).addr(),
            Self::Provisional(variable) => Gc::as_ptr(variable).addr(),
            Self::Rules(rules) => Gc::as_ptr(rules).addr(),
            Self::Changes(changes) => Gc::as_ptr(changes).addr(),
        }
    }
}

impl<'gc> Saver<'_, 'gc> {
    fn run(mut self, entries_fold_case: bool) -> Result<Vec<Omission>, Halt> {
        self.settings(entries_fold_case);
        self.out.begin("top-level");
        self.value(self.cx.state.top_level);
        self.out.end_line();
        self.libraries();
        self.definitions();
        self.own_state();
        let mut index = 0;
        while index < self.items.len() && self.out.halt.is_none() {
            self.current = Some(index as u32);
            self.out.open().show(index);
            self.item(self.items[index]);
            self.out.end_line();
            index += 1;
        }
        self.out.begin("trees").numbers(&self.trees).end_line();
        self.out.finish()?;
        drop(self.indices);
        let mut omissions = omissions::report(&self.items, &self.parents, self.omitted);
        omissions.extend(work_in_progress(self.cx));
        Ok(omissions)
    }

    fn settings(&mut self, entries_fold_case: bool) {
        let (state, settings) = (self.cx.state, self.cx.settings());
        self.out.begin("settings").flags(&[
            ("eva-dialect", settings.eva_dialect),
            ("amb", settings.has_amb),
            ("lazy", settings.lazy),
            ("unhygienic", settings.unhygienic),
            ("fold-case", settings.fold_case),
            ("entries-fold-case", entries_fold_case),
            ("keep-scopes", settings.keep_scopes == KeepScopes::Always),
            ("prelude", state.prelude_loaded.get()),
        ]);
        self.out
            .flags(&FACTS.map(|fact| (fact.word(), self.cx.knows(fact))))
            .show(state.generated_symbols.get())
            .show(state.random_state.get())
            .end_line();
    }

    /// Writes what the program has changed in Eva's own libraries.
    fn own_state(&mut self) {
        for global in std::mem::take(&mut self.own.assigned) {
            self.out.begin("assigned");
            self.values([global.into(), global.value()]);
            self.out.end_line();
        }
        for record in std::mem::take(&mut self.own.changing_records) {
            self.out.begin("fields");
            self.value(record);
            self.values(record.unpack::<Record>().into_iter().flat_map(Record::iter));
            self.out.end_line();
        }
    }

    fn item(&mut self, item: Item<'gc>) {
        match item {
            Item::Value(value) => self.object(value),
            Item::Source(source) => self.source(&source),
            Item::Code(code) => self.code(&code),
            Item::Unit(unit) => self.unit(unit),
            Item::Block(block) => self.block(&block),
            Item::Provisional(variable) => self.provisional(&variable),
            Item::Rules(rules) => self.rules(&rules),
            Item::Changes(changes) => self.changes(&changes),
        }
    }

    /// Writes the number of `item`, and gives it one if it has none.
    fn refer(&mut self, item: Item<'gc>) {
        let (items, address) = (&mut self.items, item.address());
        let Ok(next) = u32::try_from(items.len()) else {
            return self.out.halt = Some(Halt::Stopped(Stop::HeapExhausted));
        };
        let hash = |address: usize| foldhash::fast::FixedState::default().hash_one(address);
        let entry = self.indices.entry(
            hash(address),
            |&index| items[index as usize].address() == address,
            |&index| hash(items[index as usize].address()),
        );
        let index = *entry.or_insert(next).get();
        if index == next {
            items.push(item);
            self.parents.push(self.current.unwrap_or(next));
        }
        self.out.show(format_args!("@{index}"));
    }

    fn optional(&mut self, item: Option<Item<'gc>>) {
        match item {
            Some(item) => self.refer(item),
            None => _ = self.out.word("#f"),
        }
    }

    fn optional_value(&mut self, value: Option<impl Into<GcValue<'gc>>>) {
        self.value(value.map_or(GcValue::FALSE, Into::into));
    }

    fn value(&mut self, value: impl Into<GcValue<'gc>>) {
        let value = value.into();
        match value.view() {
            View::Fixnum(integer) => self.out.show(integer),
            View::Float(float) if float.is_nan() => self.out.word("+nan.0"),
            View::Float(f64::INFINITY) => self.out.word("+inf.0"),
            View::Float(f64::NEG_INFINITY) => self.out.word("-inf.0"),
            View::Float(float) => self.out.show(format_args!("{float:?}")),
            View::Char(character) => {
                let code = u32::from(character);
                self.out.show(format_args!("#\\x{code:x}"))
            }
            View::Boolean(true) => self.out.word("#t"),
            View::Boolean(false) => self.out.word("#f"),
            View::Null => self.out.word("()"),
            View::Eof => self.out.word("eof"),
            View::Void if value == GcValue::UNBOUND => self.out.word("unbound"),
            View::Void => self.out.word("void"),
            _ => {
                self.refer(Item::Value(value));
                &mut self.out
            }
        };
    }

    fn values(&mut self, values: impl IntoIterator<Item = GcValue<'gc>>) {
        for value in values {
            if self.out.halt.is_some() {
                break;
            }
            self.value(value);
        }
    }

    fn list(&mut self, values: impl IntoIterator<Item = impl Into<GcValue<'gc>>>) {
        self.out.open();
        self.values(values.into_iter().map(Into::into));
        self.out.close();
    }

    fn place(&mut self, place: Option<Place<'gc>>) {
        self.optional(place.map(|place| Item::Source(place.source)));
        if let Some(place) = place {
            self.out.show(place.offset);
        }
    }

    fn tree_serial(&mut self, serial: u64) {
        self.trees.insert(serial);
        self.out.show(serial);
    }

    fn key(&mut self, key: VariableKey) {
        self.tree_serial(key.tree);
        self.out.show(key.variable.0);
    }

    /// Writes a stand-in for the current item.
    fn omit(&mut self, kind: &str) {
        self.out.word("stand-in").text(kind);
        let last = self.omitted.last().filter(|(_, last)| **last == *kind);
        let kind = last.map_or_else(|| kind.into(), |(_, last)| last.clone());
        self.omitted
            .push((self.current.unwrap_or_default() as usize, kind));
    }
}

/// Lists what Eva itself holds for the program, and starts without after a restore.
fn work_in_progress(cx: Context<'_>) -> Vec<Omission> {
    let omission = |kind: &str, name: String| Omission {
        kind: kind.into(),
        path: vec![name],
        count: 1,
    };
    let ports = own::current_ports(cx).into_iter();
    let ports = ports
        .filter(|(_, parameter)| parameter.outermost() != parameter.initial)
        .map(|(word, _)| omission("choice of port", format!("current-{word}-port")));
    let choices = cx.state.system.find(cx, cx.intern("%amb-choices"));
    let search = choices
        .and_then(|global| global.value().as_pair()?.car().as_pair())
        .map(|_| omission("search in progress", "amb".into()));
    ports.chain(search).collect()
}

//! Restoring a session.
//!
//! A line has first the fields that its object needs in order to exist, and then those that can
//! change. The first kind cannot form a cycle, since each was there before its object was made. So one
//! pass *makes* every object, and a second *fills* them in. Neither touches the top level: what is to
//! happen there is gathered in a `Plan`, which is carried out only when the whole file has been read.
//!
//! The methods give `None` for a line that is malformed, or after they have noted a `failure`.

mod code;
mod data;
mod names;
mod plan;
mod rules;
mod tree;

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;

use gc_arena::Gc;
use hashbrown::HashMap;

use super::text::{self, Fields, character_of};
use super::{Item, own, refusal};
use crate::api::{Error, Failure, Runtime, Value};
use crate::builtins::declare::expect;
use crate::deep::deep;
use crate::heap::syntax::{LambdaId, SiteId, Unit, VariableId, VariableKey};
use crate::heap::{
    Closure, Code, Context, Environment, GcValue, Outcome, Place, Source, Stop, Symbol, Unpack,
};
use crate::reader;
use plan::Plan;

/// The heap limit and interrupts are checked after this many fields.
const FIELDS_PER_CHECK: usize = 1024;

/// About the most that the objects for those fields take, apart from their buffers.
const BYTES_PER_CHECK: usize = 32 * FIELDS_PER_CHECK;

/// Restores the session that [`write_session`](super::write_session) has written as `bytes`. Errors
/// call it `name`.
///
/// Its names replace those of the top level, and other names stay as they are. After an error,
/// nothing has changed. Otherwise this returns a warning for each thing that could not be made whole,
/// such as a table whose hash function has failed.
pub fn read_session(
    runtime: &mut Runtime,
    name: &str,
    bytes: Vec<u8>,
) -> Result<Vec<String>, Error> {
    let text = text::verified(bytes).map_err(|reason| refusal("restore", name, reason))?;
    let lines = Lines::of(&text).ok_or_else(|| malformed(name, "its lines are out of order"))?;
    for library in &lines.libraries {
        load_library(runtime, name, library)?;
    }
    let restored = runtime.attempt(|cx, _| {
        let lost_code = expect::<Closure>(cx.system("%unsaved-procedure"), 1)?.code();
        let mut loader = Loader::new(cx, name, &lines, lost_code);
        match cx.unmetered(|| loader.run(&lines)) {
            Some(()) => Ok(loader.plan.carry_out(cx, lost_code)),
            None => Err(loader.failure.unwrap_or_else(|| {
                malformed(name, &format!("{} is malformed", loader.current)).into()
            })),
        }
    })?;
    Ok(restored.finish(runtime))
}

fn malformed(name: &str, how: &str) -> Error {
    refusal("restore", name, format!("it is damaged ({how})"))
}

/// Loads one of Eva's own libraries, and binds none of its names.
fn load_library(runtime: &mut Runtime, session: &str, library: &str) -> Result<(), Error> {
    let sets = runtime.attempt(|cx, _| {
        if cx.state.catalog.library(library).is_none() {
            let reason = format!("it needs the library {library}, which this Eva lacks");
            return Err(refusal("restore", session, reason).into());
        }
        let name = reader::read_text(cx, library)?.map(|(name, _)| name);
        Ok([cx.symbol("import"), cx.list(name), GcValue::NULL].map(|value| cx.hold(value)))
    });
    let [who, sets, loading] = sets?;
    let importer: Value = runtime.call_system("%make-environment", [true])?;
    runtime.call_system::<Value>("%import-sets", [who, sets, importer, loading])?;
    Ok(())
}

/// The lines of a file, each without its opening bracket.
struct Lines<'a> {
    /// The lines that have numbers, without those.
    objects: Vec<Fields<'a>>,
    statements: Vec<Fields<'a>>,
    /// The names of the built-in libraries that the objects need.
    libraries: Vec<String>,
}

impl<'a> Lines<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let (mut objects, mut statements, mut libraries) = (Vec::new(), Vec::new(), Vec::new());
        for line in text.lines().skip(1) {
            let mut fields = Fields(line.strip_prefix('(')?);
            if !fields.0.starts_with(|first: char| first.is_ascii_digit()) {
                statements.push(fields);
                continue;
            }
            fields.number().filter(|&n: &usize| n == objects.len())?;
            objects.push(fields);
            if fields.skip("built-in-library ") {
                libraries.push(fields.text()?.into_owned());
            }
        }
        Some(Self {
            objects,
            statements,
            libraries,
        })
    }
}

#[derive(Clone, Copy)]
enum Slot<'gc> {
    Unmade,
    Begun,
    Made(Item<'gc>),
}

/// What is being read, for the message about a malformed line.
#[derive(Clone, Copy)]
enum Line<'a> {
    Object(usize),
    Statement(&'a str),
}

impl std::fmt::Display for Line<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Object(number) => write!(formatter, "object {number}"),
            Self::Statement(keyword) => write!(formatter, "a line of {keyword}"),
        }
    }
}

struct Loader<'a, 'gc> {
    cx: Context<'gc>,
    name: &'a str,
    lines: &'a [Fields<'a>],
    slots: Vec<Slot<'gc>>,
    /// For each object that has been made, how many bytes at the end of its line are still unread.
    unread: Vec<usize>,
    current: Line<'a>,
    fields_read: usize,
    failure: Option<Failure<'gc>>,
    /// The code that a closure has until it is filled.
    lost_code: Gc<'gc, Code<'gc>>,
    plan: Plan<'a, 'gc>,
    libraries: HashMap<String, Gc<'gc, Environment<'gc>>>,
    /// The serial number that each tree of the file has in this runtime.
    trees: HashMap<u64, u64>,
    /// The generation in which the saved runtime had first seen each name quoted.
    quoted: HashMap<Symbol<'gc>, u64>,
    /// Each procedure's place in its tree, by the number of its unit and its own number in the file.
    lambdas: HashMap<(usize, u32), LambdaId>,
    /// Likewise, for the site of each call.
    sites: HashMap<(usize, u32), SiteId>,
    /// The units that have expansions, each with those. They are filled when all copies have been made.
    expansions: Vec<(usize, Fields<'a>)>,
    /// The unit for closures of each generation, by the number of the unit that it is a copy of.
    unit_copies: BTreeMap<(usize, u64), Gc<'gc, Unit<'gc>>>,
    /// The tables, each with its entries. They are filled last, when their keys can be hashed.
    tables: Vec<(usize, Fields<'a>)>,
}

impl<'a, 'gc> Loader<'a, 'gc> {
    fn new(
        cx: Context<'gc>,
        name: &'a str,
        lines: &'a Lines<'a>,
        lost_code: Gc<'gc, Code<'gc>>,
    ) -> Self {
        Self {
            cx,
            name,
            lines: &lines.objects,
            slots: vec![Slot::Unmade; lines.objects.len()],
            unread: vec![0; lines.objects.len()],
            current: Line::Statement("trees"),
            fields_read: 0,
            failure: None,
            lost_code,
            plan: Plan::default(),
            libraries: own::libraries(cx).into_iter().collect(),
            trees: HashMap::new(),
            quoted: HashMap::new(),
            lambdas: HashMap::new(),
            sites: HashMap::new(),
            expansions: Vec::new(),
            unit_copies: BTreeMap::new(),
            tables: Vec::new(),
        }
    }

    fn run(&mut self, lines: &Lines<'a>) -> Option<()> {
        let (&(mut trees), statements) = lines.statements.split_last()?;
        trees.skip("trees").then_some(())?;
        // Variables are ordered by their trees, so the new numbers keep the order of the old.
        for serial in trees.list(Fields::number)? {
            let own = if serial == 0 {
                0
            } else {
                self.cx.next_serial()
            };
            self.trees.insert(serial, own);
        }
        // What an object needs usually comes later in the file, so this order keeps recursion shallow.
        for number in (0..self.lines.len()).rev() {
            // Code depends on which names are quoted, and is made when a closure is filled.
            if !{ self.lines[number] }.skip("code ") {
                self.item(number)?;
            }
        }
        self.cx.note_quoted(self.quoted.keys().copied());
        for number in 0..self.lines.len() {
            self.fill(number)?;
        }
        self.fill_tables()?;
        self.fill_expansions()?;
        for &(mut fields) in statements {
            let keyword = fields.word()?;
            self.current = Line::Statement(keyword);
            self.statement(keyword, &mut fields)?;
        }
        self.check_limits(BYTES_PER_CHECK)
    }

    /// Notes the failure in `outcome`, if there is one.
    fn unless_failed<T>(&mut self, outcome: Outcome<'gc, T>) -> Option<T> {
        outcome
            .map_err(|throw| self.failure = Some(throw.into()))
            .ok()
    }

    fn refuse<T>(&mut self, reason: &str) -> Option<T> {
        self.failure = Some(refusal("restore", self.name, reason).into());
        None
    }

    fn check_limits(&mut self, bytes: usize) -> Option<()> {
        let meter = &self.cx.state.meter;
        self.unless_failed(match meter.interrupt.swap(false, Ordering::Relaxed) {
            true => Err(Stop::Interrupted.into()),
            false => self.cx.reserve(bytes),
        })
    }

    #[inline]
    fn pace(&mut self) -> Option<()> {
        self.fields_read += 1;
        match self.fields_read.is_multiple_of(FIELDS_PER_CHECK) {
            true => self.check_limits(BYTES_PER_CHECK),
            false => Some(()),
        }
    }

    /// The object that has this `number`, which is made if it has not been.
    fn item(&mut self, number: usize) -> Option<Item<'gc>> {
        self.pace()?;
        match *self.slots.get(number)? {
            Slot::Made(item) => return Some(item),
            Slot::Begun => return None,
            Slot::Unmade => self.slots[number] = Slot::Begun,
        }
        let outer = std::mem::replace(&mut self.current, Line::Object(number));
        let mut fields = self.lines[number];
        let item = deep(|| self.make(number, &mut fields))?;
        (self.slots[number], self.unread[number]) = (Slot::Made(item), fields.0.len());
        self.current = outer;
        Some(item)
    }

    fn make(&mut self, number: usize, fields: &mut Fields<'a>) -> Option<Item<'gc>> {
        Some(match fields.word()? {
            "source" => Item::Source(self.source(fields)?),
            "code" => Item::Code(self.code(fields)?),
            "unit" => Item::Unit(self.cx.alloc(self.unit(number, fields)?)),
            "block" => Item::Block(self.block(fields)?),
            "provisional" => Item::Provisional(self.provisional(fields)?),
            "rules" => Item::Rules(self.rules(fields)?),
            "changes" => Item::Changes(self.changes(fields)?),
            kind => Item::Value(self.object(kind, fields)?),
        })
    }

    fn fill(&mut self, number: usize) -> Option<()> {
        let line = self.lines[number].0;
        let mut fields = Fields(&line[line.len() - self.unread[number]..]);
        self.current = Line::Object(number);
        match self.slots[number] {
            _ if matches!(fields.0, "" | ")") => Some(()),
            Slot::Made(Item::Value(value)) => self.fill_object(number, value, &mut fields),
            Slot::Made(Item::Unit(_)) => {
                self.expansions.push((number, fields));
                Some(())
            }
            Slot::Made(Item::Block(block)) => self.fill_block(block, &mut fields),
            _ => None,
        }
    }

    fn reference(&mut self, fields: &mut Fields<'a>) -> Option<Item<'gc>> {
        self.item(number_of(fields)?)
    }

    fn value(&mut self, fields: &mut Fields<'a>) -> Option<GcValue<'gc>> {
        if fields.skip("@") {
            return match self.item(fields.number()?)? {
                Item::Value(value) => Some(value),
                _ => None,
            };
        }
        self.pace()?;
        if fields.skip("()") {
            return Some(GcValue::NULL);
        }
        Some(match fields.word()? {
            word if let Ok(integer) = word.parse() => self.cx.integer(integer),
            "#t" => GcValue::TRUE,
            "#f" => GcValue::FALSE,
            "void" => GcValue::VOID,
            "eof" => GcValue::EOF,
            "unbound" => GcValue::UNBOUND,
            "+nan.0" => f64::NAN.into(),
            "+inf.0" => f64::INFINITY.into(),
            "-inf.0" => f64::NEG_INFINITY.into(),
            word if let Some(code) = word.strip_prefix("#\\x") => character_of(code)?.into(),
            word => word.parse::<f64>().ok()?.into(),
        })
    }

    /// Takes a value that must be a `T`.
    fn typed<T: Unpack<'gc>>(&mut self, fields: &mut Fields<'a>) -> Option<T> {
        self.value(fields)?.unpack()
    }

    fn optional<T: Unpack<'gc>>(&mut self, fields: &mut Fields<'a>) -> Option<Option<T>> {
        fields.optional(|fields| self.typed(fields))
    }

    fn source_of(&mut self, fields: &mut Fields<'a>) -> Option<Gc<'gc, Source>> {
        match self.reference(fields)? {
            Item::Source(source) => Some(source),
            _ => None,
        }
    }

    fn place(&mut self, fields: &mut Fields<'a>) -> Option<Option<Place<'gc>>> {
        fields.optional(|fields| place_in(self.source_of(fields)?, fields))
    }

    fn tree_serial(&mut self, fields: &mut Fields<'a>) -> Option<u64> {
        self.trees.get(&fields.number::<u64>()?).copied()
    }

    fn key(&mut self, fields: &mut Fields<'a>) -> Option<VariableKey> {
        Some(VariableKey {
            tree: self.tree_serial(fields)?,
            variable: VariableId(fields.number()?),
        })
    }
}

/// Takes a reference, and returns its number.
fn number_of(fields: &mut Fields<'_>) -> Option<usize> {
    fields.skip("@").then(|| fields.number())?
}

/// Takes an offset in `source`.
fn place_in<'gc>(source: Gc<'gc, Source>, fields: &mut Fields<'_>) -> Option<Place<'gc>> {
    let offset: u32 = fields.number()?;
    let is_inside = source.text.is_char_boundary(offset as usize);
    is_inside.then_some(Place { source, offset })
}

//! The text of a value for a person to read, with what lies beyond some limits left out.
//!
//! Unlike `write`, an outline can show the entries of hash tables and the short forms of `quote` and
//! its kin. Its sink holds a fixed number of characters, which bounds both the time and the recursion.
//!
//! An object that is met inside itself gets a label. That is known only after its opening bracket has
//! been written, so a text with labels is written twice.

use gc_arena::Gc;
use hashbrown::HashMap;

use super::Style;
use super::atom::{write_bytevector, write_quoted};
use super::labels::{Labels, part};
use super::sink::{Bounded, Full, Mark, Sink};
use super::walk::{Task, Walk};
use crate::deep::deep;
use crate::heap::{Context, GcValue, Pair, Table, View};

/// The most entries of a hash table that are shown.
const SHOWN_ENTRIES: usize = 10;
/// How many entries are searched for them. Those of a weak table may have lost their keys.
const SEARCHED_ENTRIES: usize = 1000;
const ELLIPSIS: &str = "...";

/// How much of a value is shown. The limits are the same for all of its parts.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// How many objects may be open inside one another.
    pub depth: usize,
    /// How many elements of a list, a vector or a table are shown. A record shows all of its fields.
    pub breadth: usize,
}

impl Limits {
    pub const NONE: Self = Self {
        depth: usize::MAX,
        breadth: usize::MAX,
    };

    /// How many characters of a string, a symbol or a number are shown.
    fn atom_chars(self) -> usize {
        self.breadth.saturating_mul(4).saturating_add(16)
    }
}

pub(super) struct Outline {
    pub sink: Bounded,
    /// Whether the text has ended because the sink was full.
    pub is_full: bool,
    pub is_cut_by_depth: bool,
}

impl Outline {
    /// Writes at most `max_chars` characters of `value`. Without `cx`, tables and quotations are shown
    /// as `write` shows them.
    pub fn of<'gc>(
        cx: Option<Context<'gc>>,
        value: GcValue<'gc>,
        limits: Limits,
        max_chars: usize,
    ) -> Self {
        let write = |labelled| {
            let mut writer = Writer {
                cx,
                limits,
                sink: Bounded::new(max_chars),
                labelled,
                opened: 0,
                nameable: HashMap::new(),
                is_cut_by_depth: false,
            };
            (writer.datum(value, 0).is_err(), writer)
        };
        let (mut is_full, mut writer) = write(Vec::new());
        if !writer.labelled.is_empty() {
            (is_full, writer) = write(writer.labelled);
        }
        Self {
            sink: writer.sink,
            is_full,
            is_cut_by_depth: writer.is_cut_by_depth,
        }
    }
}

struct Writer<'gc> {
    cx: Option<Context<'gc>>,
    limits: Limits,
    sink: Bounded,
    /// The ordinals of the openings that have labels, sorted. A label's number is its index here.
    labelled: Vec<usize>,
    /// How many times an object has been opened.
    opened: usize,
    /// The objects that are shown as references if they are met now: those that are open, and those
    /// that have been referred to.
    nameable: HashMap<GcValue<'gc>, Opening>,
    is_cut_by_depth: bool,
}

#[derive(Clone, Copy)]
struct Opening {
    ordinal: usize,
    is_referred_to: bool,
}

type Written = Result<(), Full>;

impl<'gc> Writer<'gc> {
    /// Writes `value`, which is inside `depth` open objects.
    fn datum(&mut self, value: GcValue<'gc>, depth: usize) -> Written {
        let table = self.cx.zip(value.unpack::<Gc<Table>>());
        if part(value, 0).is_none() && table.is_none() {
            return self.atom(value);
        }
        if let Some(reference) = self.reference_to(value) {
            return self.sink.put(&reference);
        }
        let (bracket, title, closer) = match (value.view(), table) {
            (_, Some((_, table))) => ("#<", format!("hash-table size: {}", table.len()), '>'),
            (View::Record(record), _) => ("#<", record.head().short_name().into(), '>'),
            (View::Condition(_), _) => ("#<", "error".into(), '>'),
            (View::Values(_), _) => ("#<", "values".into(), '>'),
            (View::Vector(_), _) => ("#(", String::new(), ')'),
            _ => ("(", String::new(), ')'),
        };
        if depth >= self.limits.depth {
            self.is_cut_by_depth = true;
            let space = if title.is_empty() { "" } else { " " };
            return self
                .sink
                .put(&format!("{bracket}{title}{space}{ELLIPSIS}{closer}"));
        }
        if let Some(label) = self.begin(value) {
            self.sink.put(&label)?;
        }
        deep(|| {
            if let Some((prefix, operand)) = self.abbreviation(value) {
                self.sink.put(prefix)?;
                return self.datum(operand, depth);
            }
            self.open(bracket)?;
            self.sink.put(&title)?;
            match (value.view(), table) {
                (_, Some((cx, table))) => self.entries(cx, &table, depth + 1)?,
                (View::Pair(pair), _) => self.list(pair, depth + 1)?,
                (View::Vector(vector), _) => self.elements(vector.iter(), false, depth + 1)?,
                (View::Values(values), _) => self.elements(values.iter(), true, depth + 1)?,
                (View::Condition(error), _) => {
                    let irritants = error.irritants.pairs().map(Pair::car);
                    self.elements(
                        [error.message].into_iter().chain(irritants),
                        true,
                        depth + 1,
                    )?;
                }
                (View::Record(record), _) => {
                    for (name, field) in record.head().fields.iter().zip(record.iter()) {
                        self.space(&format!(" {}: ", name.name()))?;
                        self.datum(field, depth + 1)?;
                    }
                }
                _ => {}
            }
            self.close(closer)
        })?;
        self.end(value);
        Ok(())
    }

    /// Writes the elements of the list `first`, and its end if that is not the empty list.
    fn list(&mut self, first: Pair<'gc>, depth: usize) -> Written {
        self.datum(first.car(), depth)?;
        let (mut rest, mut tails, mut brackets) = (first.cdr(), Vec::new(), 0);
        while let Some(pair) = rest
            .as_pair()
            .filter(|_| !self.nameable.contains_key(&rest))
        {
            if tails.len() + 1 >= self.limits.breadth {
                self.space(" ")?;
                self.sink.put(ELLIPSIS)?;
                rest = GcValue::NULL;
                break;
            }
            tails.push(rest);
            match self.begin(rest) {
                Some(label) => {
                    self.space(&format!(" . {label}"))?;
                    self.open("(")?;
                    brackets += 1;
                }
                None => self.space(" ")?,
            }
            self.datum(pair.car(), depth)?;
            rest = pair.cdr();
        }
        if !rest.is_null() {
            self.space(" . ")?;
            self.datum(rest, depth)?;
        }
        tails.into_iter().for_each(|tail| self.end(tail));
        (0..brackets).try_for_each(|_| self.close(')'))
    }

    fn elements(
        &mut self,
        elements: impl Iterator<Item = GcValue<'gc>>,
        has_title: bool,
        depth: usize,
    ) -> Written {
        for (index, element) in elements.enumerate() {
            if index > 0 || has_title {
                self.space(" ")?;
            }
            if index == self.limits.breadth {
                return self.sink.put(ELLIPSIS);
            }
            self.datum(element, depth)?;
        }
        Ok(())
    }

    fn entries(&mut self, cx: Context<'gc>, table: &Table<'gc>, depth: usize) -> Written {
        let positions = 0..table.len().min(SEARCHED_ENTRIES);
        let entries = positions.filter_map(|position| table.entry(cx, position));
        let mut shown = 0;
        for (key, value) in entries.take(self.limits.breadth.min(SHOWN_ENTRIES)) {
            self.space(" ")?;
            self.open("(")?;
            self.datum(key, depth)?;
            self.space(" . ")?;
            self.datum(value, depth)?;
            self.close(')')?;
            shown += 1;
        }
        if shown < table.len() {
            self.space(" ")?;
            self.sink.put(ELLIPSIS)?;
        }
        Ok(())
    }

    fn atom(&mut self, value: GcValue<'gc>) -> Written {
        let max_chars = self.limits.atom_chars();
        let is_cut = match value.view() {
            View::String(text) => {
                let characters = text.characters();
                write_quoted(&mut self.sink, '"', characters.iter().take(max_chars))?;
                characters.len() > max_chars
            }
            View::Bytevector(bytes) => {
                let bytes = bytes.0.borrow();
                write_bytevector(
                    &mut self.sink,
                    &bytes[..bytes.len().min(self.limits.breadth)],
                )?;
                bytes.len() > self.limits.breadth
            }
            _ => {
                let fold_case = self.cx.is_some_and(|cx| cx.settings().fold_case);
                let mut own = Bounded::new(max_chars.min(self.sink.chars_left()));
                let walk = Walk::new(&mut own, Style::Write, Labels::default(), fold_case);
                let is_cut = walk.run(Task::Datum(value)).is_err();
                self.sink.put(&own.text)?;
                is_cut
            }
        };
        self.sink.put(if is_cut { ELLIPSIS } else { "" })
    }

    /// Returns the reference that stands for `value`, if it is to be shown as one.
    fn reference_to(&mut self, value: GcValue<'gc>) -> Option<String> {
        let opening = self.nameable.get_mut(&value)?;
        opening.is_referred_to = true;
        let number = self
            .labelled
            .binary_search(&opening.ordinal)
            .unwrap_or_else(|index| {
                self.labelled.insert(index, opening.ordinal);
                index
            });
        Some(format!("#{number}#"))
    }

    /// Notes that `value` is open, and returns its label if it has one.
    fn begin(&mut self, value: GcValue<'gc>) -> Option<String> {
        self.opened += 1;
        self.nameable.insert(
            value,
            Opening {
                ordinal: self.opened,
                is_referred_to: false,
            },
        );
        Some(format!(
            "#{}=",
            self.labelled.binary_search(&self.opened).ok()?
        ))
    }

    fn end(&mut self, value: GcValue<'gc>) {
        if self
            .nameable
            .get(&value)
            .is_some_and(|opening| !opening.is_referred_to)
        {
            self.nameable.remove(&value);
        }
    }

    /// If `list` is a form such as `(quote a)`, returns its prefix and its operand.
    fn abbreviation(&self, list: GcValue<'gc>) -> Option<(&'static str, GcValue<'gc>)> {
        let (cx, pair) = (self.cx?, list.as_pair()?);
        let operand = pair
            .cdr()
            .as_pair()
            .filter(|rest| rest.cdr().is_null())?
            .car();
        let keyword = pair.car().as_symbol()?;
        let prefix = match keyword.name() {
            "quote" => "'",
            "quasiquote" => "`",
            // `,@a` would read as a splice.
            "unquote"
                if operand
                    .as_symbol()
                    .is_some_and(|name| name.name().starts_with('@')) =>
            {
                ", "
            }
            "unquote" => ",",
            "unquote-splicing" => ",@",
            _ => return None,
        };
        // The short form has no place for a label on the second pair.
        let needs_label = operand == pair.cdr() || self.nameable.contains_key(&pair.cdr());
        (keyword.plain().is_interned(cx) && !needs_label).then_some((prefix, operand))
    }

    fn open(&mut self, bracket: &str) -> Written {
        self.sink.put(bracket)?;
        self.sink.mark(Mark::Open);
        Ok(())
    }

    /// Writes `text`, which starts with a space at which the line may be broken.
    fn space(&mut self, text: &str) -> Written {
        self.sink.mark(Mark::Space);
        self.sink.put(text)
    }

    fn close(&mut self, bracket: char) -> Written {
        self.sink.mark(Mark::Close);
        self.sink.put_char(bracket)
    }
}

//! Builds data in the heap by following the parser's steps, with a stack of finished items.
//!
//! A reference such as the `#0#` in `#0=(a . #0#)` names a datum that is not built yet. It gets a
//! placeholder, and its location is recorded as a hole to be filled at the end.

use gc_arena::Gc;
use hashbrown::HashMap;

use super::atom::{Atom, MODEST_NUMBER_BYTES};
use super::lexer::{AtomKind, Collection, Token};
use super::mistake::{Flaw, Mistake};
use super::parser::{Parser, Step};
use super::string_bytes;
use crate::heap::arithmetic::reserve_product;
use crate::heap::{
    Context, GcValue, Mutability, Outcome, PAIR_BYTES, Pair, Place, Source, Throw, Vector,
};
use crate::number::{Number, NumberError};
use crate::port::Lookahead;

/// Memory for small objects is reserved once per this many parser steps.
const STEPS_PER_BATCH: usize = 256;
const BYTES_PER_STEP: usize = 64;

#[derive(Clone, Copy)]
enum Datum<'gc> {
    Built(GcValue<'gc>),
    /// A reference to the label with this index, whose datum is still being read.
    Awaited(usize),
}

#[derive(Clone, Copy)]
struct Item<'gc> {
    datum: Datum<'gc>,
    offset: usize,
}

/// Where an awaited datum goes once it is built.
enum Hole<'gc> {
    Car(Pair<'gc>),
    Cdr(Pair<'gc>),
    Element(Vector<'gc>, usize),
}

impl<'gc> Datum<'gc> {
    fn or_placeholder(self) -> GcValue<'gc> {
        match self {
            Self::Built(value) => value,
            Self::Awaited(_) => GcValue::VOID,
        }
    }
}

#[derive(Default)]
struct Labels<'gc> {
    indices: HashMap<String, usize>,
    data: Vec<Datum<'gc>>,
    /// The labels whose data are still being read, innermost last.
    open: Vec<usize>,
    holes: Vec<(Hole<'gc>, usize)>,
}

pub(super) struct Builder<'p, 'gc, L> {
    cx: Context<'gc>,
    parser: &'p mut Parser<L>,
    /// The source being read, if pairs and errors should record their places in it.
    source: Option<Gc<'gc, Source>>,
    items: Vec<Item<'gc>>,
    labels: Labels<'gc>,
    reserved_scratch: usize,
}

impl<'p, 'gc, L: Lookahead> Builder<'p, 'gc, L> {
    pub fn new(
        cx: Context<'gc>,
        parser: &'p mut Parser<L>,
        source: Option<Gc<'gc, Source>>,
    ) -> Self {
        Self {
            cx,
            parser,
            source,
            items: Vec::new(),
            labels: Labels::default(),
            reserved_scratch: 0,
        }
    }

    /// The next datum and where it starts, or `None` at the end.
    pub fn build(mut self) -> Outcome<'gc, Option<(GcValue<'gc>, usize)>> {
        let mut steps = 0_usize;
        loop {
            steps += 1;
            if steps.is_multiple_of(STEPS_PER_BATCH) {
                self.reserve_batch()?;
            }
            match self.parser.step().map_err(|mistake| self.fault(mistake))? {
                Step::Atom(kind, token) => {
                    let atom = self.atom(kind, token)?;
                    self.push(Datum::Built(atom), token.start);
                }
                Step::Reference(token) => self.refer(token)?,
                Step::Collect {
                    collection,
                    start,
                    count,
                    is_dotted,
                } => {
                    self.collect(collection, start, count, is_dotted)?;
                }
                Step::Abbreviate(abbreviation, start) => {
                    let datum = Datum::Built(self.cx.symbol(abbreviation.keyword()));
                    self.items.insert(
                        self.items.len() - 1,
                        Item {
                            datum,
                            offset: start,
                        },
                    );
                    self.collect(Collection::List, start, 2, false)?;
                }
                Step::BeginLabel(token) => self.begin_label(token),
                Step::EndLabel(token) => self.end_label(token)?,
                Step::Discard => self.items.truncate(self.items.len() - 1),
                Step::Pass => {}
                Step::Finish | Step::End => break,
            }
        }
        self.cx.work(steps % STEPS_PER_BATCH)?;
        self.fill_holes();
        Ok(self
            .items
            .pop()
            .map(|item| (item.datum.or_placeholder(), item.offset)))
    }

    fn reserve_batch(&mut self) -> Outcome<'gc, ()> {
        let scratch = self.parser.stack_bytes()
            + size_of_val(&*self.items)
            + size_of_val(&*self.labels.holes)
            + size_of_val(&*self.labels.data)
            + self.labels.indices.allocation_size();
        if scratch > self.reserved_scratch {
            self.reserved_scratch = 2 * scratch;
            self.cx.reserve(self.reserved_scratch)?;
        }
        self.cx.reserve(STEPS_PER_BATCH * BYTES_PER_STEP)
    }

    fn push(&mut self, datum: Datum<'gc>, offset: usize) {
        self.items.push(Item { datum, offset });
    }

    fn place(&self, offset: usize) -> Option<Place<'gc>> {
        self.source.map(|source| Place {
            source,
            offset: offset as u32,
        })
    }

    fn fault(&self, Mistake { flaw, offset }: Mistake) -> Throw<'gc> {
        Throw::new(flaw.into(), &[]).at(self.place(offset))
    }

    fn atom(&self, kind: AtomKind, token: Token) -> Outcome<'gc> {
        let cx = self.cx;
        let text = self.parser.lexer.text(token);
        cx.reserve(string_bytes(&text))?;
        let atom = Atom::decode(kind, &text, token.start, self.parser.fold_case);
        Ok(match atom.map_err(|mistake| self.fault(mistake))? {
            Atom::Boolean(truth) => truth.into(),
            Atom::Character(character) => character.into(),
            Atom::Number(number) => cx.number(number),
            Atom::LargeNumber => large_number(cx, &text)?.ok_or_else(|| {
                self.fault(Flaw::UnknownSyntax(self.parser.excerpt(token)).at(token.start))
            })?,
            Atom::String(text) => cx.string(&text),
            Atom::Symbol(name) => cx.symbol(&name),
        })
    }

    fn collect(
        &mut self,
        collection: Collection,
        start: usize,
        count: usize,
        is_dotted: bool,
    ) -> Outcome<'gc, ()> {
        let first = self.items.len() - count;
        let value = match collection {
            Collection::List => self.list(first, start, is_dotted)?,
            Collection::Vector => self.vector(first)?,
            Collection::Bytevector => self.bytevector(first)?,
        };
        self.items.truncate(first);
        self.push(Datum::Built(value), start);
        Ok(())
    }

    fn list(&mut self, first: usize, start: usize, is_dotted: bool) -> Outcome<'gc> {
        self.cx.reserve_each(self.items.len() - first, PAIR_BYTES)?;
        let tail = if is_dotted { self.items.pop() } else { None };
        let mut rest = tail.map_or(Datum::Built(GcValue::NULL), |item| item.datum);
        for index in (first..self.items.len()).rev() {
            let Item { datum, offset } = self.items[index];
            let (car, cdr) = (datum.or_placeholder(), rest.or_placeholder());
            let pair = match self.place(if index == first { start } else { offset }) {
                Some(place) => Pair::new_placed(self.cx, car, cdr, place, offset as u32),
                None => Pair::new(self.cx, car, cdr),
            };
            self.labels.note_hole(Hole::Car(pair), datum);
            self.labels.note_hole(Hole::Cdr(pair), rest);
            rest = Datum::Built(pair.into());
        }
        Ok(rest.or_placeholder())
    }

    fn vector(&mut self, first: usize) -> Outcome<'gc> {
        let items = &self.items[first..];
        self.cx.reserve_each(items.len(), size_of::<GcValue>())?;
        let element = |index: usize| items[index].datum.or_placeholder();
        let mutability = if self.source.is_some() {
            Mutability::Constant
        } else {
            Mutability::Mutable
        };
        let vector = Vector::from_fn(self.cx, mutability, items.len(), element);
        for (index, item) in items.iter().enumerate() {
            self.labels
                .note_hole(Hole::Element(vector, index), item.datum);
        }
        Ok(vector.into())
    }

    fn bytevector(&self, first: usize) -> Outcome<'gc> {
        let bytes = self.items[first..].iter().map(|item| {
            let integer = item.datum.or_placeholder().as_fixnum();
            let byte = integer.and_then(|integer| u8::try_from(integer).ok());
            byte.ok_or_else(|| self.fault(Flaw::NotAByte.at(item.offset)))
        });
        Ok(self.cx.bytevector(bytes.collect::<Outcome<_>>()?))
    }

    /// The digits of a label such as `#7=` or `#7#`, without leading zeros.
    fn label_name(&self, token: Token) -> String {
        let text = self.parser.lexer.text(token);
        text[1..text.len() - 1].trim_start_matches('0').to_owned()
    }

    fn begin_label(&mut self, token: Token) {
        let index = self.labels.data.len();
        self.labels.indices.insert(self.label_name(token), index);
        self.labels.data.push(Datum::Awaited(index));
        self.labels.open.push(index);
    }

    fn end_label(&mut self, token: Token) -> Outcome<'gc, ()> {
        if let Some((index, item)) = self.labels.open.pop().zip(self.items.last()) {
            if matches!(item.datum, Datum::Awaited(awaited) if awaited == index) {
                return Err(
                    self.fault(Flaw::EmptyLabel(self.parser.excerpt(token)).at(token.start))
                );
            }
            self.labels.data[index] = item.datum;
        }
        Ok(())
    }

    fn refer(&mut self, token: Token) -> Outcome<'gc, ()> {
        let Some(&index) = self.labels.indices.get(&self.label_name(token)) else {
            return Err(
                self.fault(Flaw::UndefinedLabel(self.parser.excerpt(token)).at(token.start))
            );
        };
        // In `#1=#0#`, label 1 stands for label 0's datum, which may have been built since.
        let datum = match self.labels.data[index] {
            Datum::Awaited(other) => self.labels.data[other],
            built => built,
        };
        self.push(datum, token.start);
        Ok(())
    }

    fn fill_holes(&self) {
        for (hole, label) in &self.labels.holes {
            let value = self.labels.data[*label].or_placeholder();
            match *hole {
                Hole::Car(pair) => pair.set_car(self.cx, value),
                Hole::Cdr(pair) => pair.set_cdr(self.cx, value),
                Hole::Element(vector, index) => {
                    vector.set(self.cx, index, value).unwrap_or_default()
                }
            }
        }
    }
}

impl<'gc> Labels<'gc> {
    fn note_hole(&mut self, hole: Hole<'gc>, datum: Datum<'gc>) {
        if let Datum::Awaited(label) = datum {
            self.holes.push((hole, label));
        }
    }
}

/// Parses a large number, doubling the reserved memory until the number fits. So the limits are
/// checked before it is built. Gives `None` if `text` then proves to be no number.
fn large_number<'gc>(cx: Context<'gc>, text: &str) -> Outcome<'gc, Option<GcValue<'gc>>> {
    let mut allowance = MODEST_NUMBER_BYTES;
    while let Some(doubled) = allowance.checked_mul(2) {
        allowance = doubled;
        reserve_product(cx, allowance)?;
        if let Ok(number) = Number::parse(text, 10, allowance) {
            return Ok(number.map(|number| cx.number(number)));
        }
    }
    Err(NumberError::TooLarge.into())
}

//! Globals, cells, closures, pairs, vectors and records.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::values::{Held, Kind, Source};
use crate::bytecode::{
    CaptureIndex, ConstantIndex, FrameLocation, GlobalIndex, LambdaIndex, Src, WINDOW,
};
use crate::heap::encoding::{FIRST_RARE_TAG, FLOAT_OFFSET, VALUES_TYPE};
use crate::heap::{
    Closure, GcValue, Global, Meter, Mutability, PAIR_BYTES, PairFields, Record, RecordOperation,
    Row, Tag, Values, VariableCell, Vector,
};
use crate::native::plan::RecordShape;
use crate::native::run::Run;
use crate::native::services;

pub(super) const CAR: usize = PairFields::CAR_OFFSET;
pub(super) const CDR: usize = PairFields::CDR_OFFSET;
const CELL_VALUE: usize = offset_of!(VariableCell, value);
const WORD_BYTES: usize = size_of::<GcValue>();

/// Where the length and the values of one type of row are.
#[derive(Clone, Copy)]
struct RowLayout {
    len: usize,
    slots: usize,
}

const fn layout_of<H>(_: Option<Row<'_, H>>) -> RowLayout {
    RowLayout {
        len: Row::<H>::LEN_OFFSET,
        slots: Row::<H>::SLOTS_OFFSET,
    }
}

const CLOSURE: RowLayout = layout_of(None::<Closure>);
const VALUES: RowLayout = layout_of(None::<Values>);
const VECTOR: RowLayout = layout_of(None::<Vector>);

impl Translator<'_> {
    /// Stores `held` in an object, behind a write barrier.
    fn write(&mut self, held: Held, address: Value, offset: usize) {
        let word = self.word(held);
        if !held.kind.is_immediate() {
            let (marking, done, run) = (self.cold_block(), self.block(), self.run());
            let is_marking = self.load_as(I8, run, offset_of!(Run, is_marking));
            self.ins().brif(is_marking, marking, &[], done, &[]);
            self.switch_to(marking);
            self.stub(self.backend.barrier, word);
            self.jump(done, &[]);
            self.switch_to(done);
        }
        self.store(word, address, offset);
    }

    /// Under a profiler, leaves to the interpreter an object of `values` values that may be sampled.
    fn before_allocating(&mut self, values: usize) {
        if self.plan.is_sampled {
            let allocated = self.meter_field(offset_of!(Meter, allocated));
            let mark = self.run_field(offset_of!(Run, mark));
            let mark = self.load(mark, 0);
            let most = PAIR_BYTES + values * WORD_BYTES;
            let after = self.ins().iadd_imm_u(allocated, most as i64);
            let is_below = self.ins().icmp(IntCC::UnsignedLessThan, after, mark);
            self.require(is_below);
        }
    }

    fn bound(&mut self, held: Held) -> Held {
        let is_unbound = self.is_word(held.value, GcValue::UNBOUND);
        self.forbid(is_unbound);
        held
    }

    pub(super) fn global(&mut self, global: GlobalIndex) -> Held {
        let address = self.size(self.plan.globals[global.index()].address);
        Held::any(self.load(address, Global::VALUE_OFFSET))
    }

    pub(super) fn bound_global(&mut self, global: GlobalIndex) -> Held {
        let held = self.global(global);
        self.bound(held)
    }

    pub(super) fn set_global(&mut self, global: GlobalIndex, src: Src) {
        self.bound_global(global);
        let (held, other, done) = (self.get(src), self.cold_block(), self.block());
        let address = self.size(self.plan.globals[global.index()].address);
        let is_watched = self.load_as(I8, address, Global::WATCHED_OFFSET);
        self.unless(is_watched, other, &[]);
        if !held.kind.is_immediate() {
            // A macro is of a rare type, and giving one to a global may make code stale.
            let above_rare = self.ins().iadd_imm_s(held.value, -FIRST_RARE_TAG);
            let rare_tags = FLOAT_OFFSET - FIRST_RARE_TAG;
            let is_rare = self.tag_is(above_rare, IntCC::UnsignedLessThan, rare_tags);
            self.unless(is_rare, other, &[]);
        }
        self.write(held, address, Global::VALUE_OFFSET);
        self.jump(done, &[]);
        self.switch_to(other);
        // The code that has inlined the global must be patched, which only the interpreter can do.
        let (is_inlined, exit) = (
            self.load_as(I8, address, Global::IS_INLINED_OFFSET),
            self.exit(),
        );
        self.unless(is_inlined, exit, &[]);
        let word = self.word(held);
        self.service(services::assign as *const (), &[address, word]);
        self.jump(done, &[]);
        self.switch_to(done);
    }

    pub(super) fn new_cell(&mut self, src: Src) -> Held {
        self.before_allocating(0);
        let word = self.word_of(src);
        let cell = self.service(services::new_cell as *const (), &[word]);
        Held::new(Kind::of(Tag::Cell), cell)
    }

    pub(super) fn cell_ref(&mut self, src: Src) -> Held {
        let content = self.get(src);
        let value = match content.kind.has_tag(Tag::Cell as u8) {
            Some(false) if content.kind != Kind::of(Tag::Constant) => return content,
            Some(false) => content.value,
            Some(true) => {
                let cell = self.payload(content.value);
                self.load(cell, CELL_VALUE)
            }
            None => {
                let (done, is_cell) = (self.block(), self.has_tag(content, Tag::Cell as u8));
                self.only_if(is_cell, done, &[content.value]);
                let cell = self.payload(content.value);
                let value = self.load(cell, CELL_VALUE);
                self.jump(done, &[value]);
                self.switch_to(done);
                self.parameter(done, I64)
            }
        };
        self.bound(Held::any(value))
    }

    pub(super) fn set_cell(&mut self, cell: Src, src: Src) {
        let cell = self.expect_tag(cell, Tag::Cell);
        let (address, held) = (self.payload(cell), self.get(src));
        self.write(held, address, CELL_VALUE);
    }

    /// The address of the values of the row at `row`, or leaves if it has none at `index`.
    fn slots(&mut self, row: Value, layout: RowLayout, index: Value) -> Value {
        let len = self.load(row, layout.len);
        let is_inside = self.ins().icmp(IntCC::UnsignedLessThan, index, len);
        self.require(is_inside);
        // A short row has a value where a long one has its pointer, so the load is always safe.
        let boxed = self.load(row, layout.slots);
        let inline = self.ins().iadd_imm_u(row, layout.slots as i64);
        let is_short = self.is(
            len,
            IntCC::UnsignedLessThanOrEqual,
            Vector::INLINE_MAX as i64,
        );
        self.ins().select(is_short, inline, boxed)
    }

    fn captures_of(&mut self, closure: Value, last: usize) -> Value {
        let (row, last) = (self.payload(closure), self.size(last));
        self.slots(row, CLOSURE, last)
    }

    pub(super) fn capture(&mut self, capture: CaptureIndex) -> Held {
        let closure = self.expect_tag(Src(0), Tag::Closure);
        let captures = match self.state.captures {
            Some((own, captures)) if own == closure => captures,
            _ => self.captures_of(closure, self.plan.last_capture),
        };
        self.state.captures = Some((closure, captures));
        Held::any(self.load(captures, capture.index() * WORD_BYTES))
    }

    pub(super) fn set_capture(&mut self, closure: Src, capture: CaptureIndex, src: Src) {
        let closure = self.expect_tag(closure, Tag::Closure);
        let (captures, held) = (self.captures_of(closure, capture.index()), self.get(src));
        self.write(held, captures, capture.index() * WORD_BYTES);
    }

    pub(super) fn closure(&mut self, lambda: LambdaIndex, is_sharing: bool) -> Held {
        let captures = &self.plan.chunk.captures[lambda.index()];
        let (late, locations) = (&captures.late, &captures.locations);
        if locations.len() > WINDOW {
            return self.never();
        }
        self.before_allocating(locations.len() + 4 * late.len());
        // Every check comes before the first late cell, which is an effect.
        if (locations.iter()).any(|location| matches!(location, FrameLocation::Capture(_))) {
            self.capture(CaptureIndex(0));
        }
        for &location in late.iter().filter(|_| is_sharing) {
            self.make_cell(location);
        }
        let words = locations.iter().map(|&location| {
            let held = match location {
                FrameLocation::Register(slot) => self.register(slot.index()),
                FrameLocation::Capture(capture) => self.capture(capture),
                FrameLocation::Constant(constant) => self.table_constant(constant),
            };
            self.word(held)
        });
        let (words, code) = (words.collect(), self.plan.lambdas[lambda.index()]);
        let closure = self.make_row(services::closure as *const (), Some(code), words);
        Held::new(Kind::of(Tag::Closure), closure)
    }

    fn make_cell(&mut self, location: FrameLocation) {
        match location {
            FrameLocation::Register(slot) => {
                let (held, kind) = (self.register(slot.index()), Kind::of(Tag::Cell));
                if held.kind != kind {
                    let content = self.word(held);
                    let cell = self.service(services::late_cell as *const (), &[content]);
                    self.state.set(slot.index(), Held::new(kind, cell));
                }
            }
            FrameLocation::Capture(capture) => {
                let arguments = [self.word_of(Src(0)), self.size(capture.index())];
                self.service(services::late_capture as *const (), &arguments);
            }
            FrameLocation::Constant(_) => {}
        }
    }

    /// Calls a `service` that makes a row of `words`. It takes the `head` first, if the row needs one.
    fn make_row(&mut self, service: *const (), head: Option<usize>, words: Vec<Value>) -> Value {
        let arguments = head.into_iter().chain([words.len()]);
        let arguments: Vec<_> = arguments.map(|argument| self.size(argument)).collect();
        self.fill_window(&words.into_iter().enumerate().collect::<Vec<_>>());
        self.service(service, &arguments)
    }

    pub(super) fn vector(&mut self, elements: &[Src]) -> Held {
        self.before_allocating(elements.len());
        let words = elements.iter().map(|&src| self.word_of(src)).collect();
        let vector = self.make_row(services::vector as *const (), None, words);
        Held::new(Kind::of(Tag::Vector), vector)
    }

    /// Leaves this instruction to the interpreter, and returns a result that no path reaches.
    fn never(&mut self) -> Held {
        let nothing = self.integer(0);
        self.require(nothing);
        Held::any(nothing)
    }

    pub(super) fn cons(&mut self, car: Src, cdr: Src) -> Held {
        self.before_allocating(0);
        let words = [self.word_of(car), self.word_of(cdr)];
        let pair = self.service(services::cons as *const (), &words);
        Held::new(Kind::of(Tag::Pair), pair)
    }

    /// Takes each of `fields`, which are `CAR` or `CDR`, in turn.
    pub(super) fn follow(&mut self, pair: Src, fields: impl IntoIterator<Item = usize>) -> Held {
        let start = self.get(pair);
        fields.into_iter().fold(start, |held, field| {
            let pair = self.expect(held, Kind::of(Tag::Pair));
            let address = self.pair_address(pair);
            Held::any(self.load(address, field))
        })
    }

    pub(super) fn set_field(&mut self, pair: Src, field: usize, src: Src) {
        let pair = self.expect_tag(pair, Tag::Pair);
        let (address, held) = (self.pair_address(pair), self.get(src));
        self.write(held, address, field);
    }

    pub(super) fn vector_address(&mut self, vector: Src) -> Value {
        let vector = self.expect_tag(vector, Tag::Vector);
        self.payload(vector)
    }

    fn element_address(&mut self, row: Value, layout: RowLayout, index: impl Source) -> Value {
        let index = self.expect_tag(index, Tag::Fixnum);
        let index = self.untagged(index);
        let slots = self.slots(row, layout, index);
        let offset = self.ins().imul_imm_u(index, WORD_BYTES as i64);
        self.ins().iadd(slots, offset)
    }

    pub(super) fn vector_ref(&mut self, vector: Src, index: impl Source) -> Held {
        let vector = self.vector_address(vector);
        let element = self.element_address(vector, VECTOR, index);
        Held::any(self.load(element, 0))
    }

    pub(super) fn vector_set(&mut self, vector: Src, index: impl Source, src: Src) {
        let vector = self.vector_address(vector);
        let mutability = self.load_as(I8, vector, Vector::HEAD_OFFSET);
        let is_mutable = self.is(mutability, IntCC::Equal, Mutability::Mutable as i64);
        self.require(is_mutable);
        let (element, held) = (self.element_address(vector, VECTOR, index), self.get(src));
        self.write(held, element, 0);
    }

    /// The address of the multiple values in `src`. The builtin is called if anything else comes.
    fn values_address(&mut self, src: Src) -> Value {
        self.speculate();
        let word = self.word_of(src);
        let is_several = self.has_type(word, VALUES_TYPE);
        self.require(is_several);
        let bare = self.ins().iadd_imm_s(word, -VALUES_TYPE);
        self.payload(bare)
    }

    pub(super) fn receive_values(&mut self, [values, count, variadic]: [Src; 3]) -> Held {
        let address = self.values_address(values);
        let (len, is_fixed) = (
            self.load(address, VALUES.len),
            self.is_constant(variadic, GcValue::FALSE),
        );
        self.require(is_fixed);
        let len = self.fixnum(len);
        let is_right = self.is_same(count, len);
        self.require(is_right);
        self.get(values)
    }

    pub(super) fn received(&mut self, [values, index]: [Src; 2]) -> Held {
        let address = self.values_address(values);
        let element = self.element_address(address, VALUES, index);
        Held::any(self.load(element, 0))
    }

    /// The address and the offset of a field of `record`. Every record has the fields of its type.
    fn field_of(&mut self, record: Src, shape: RecordShape, field: usize) -> (Value, usize) {
        let held = self.get(record);
        let record = self.expect(held, Kind::Record(shape));
        let (address, offset) = (self.payload(record), field * WORD_BYTES);
        match shape.fields <= Record::INLINE_MAX {
            true => (address, Record::SLOTS_OFFSET + offset),
            false => (self.load(address, Record::SLOTS_OFFSET), offset),
        }
    }

    pub(super) fn record_call(&mut self, procedure: ConstantIndex, operands: &[Src]) -> Held {
        let Some((shape, operation)) = self.plan.records.get(&procedure) else {
            return self.never();
        };
        match (operation, operands) {
            (RecordOperation::Construct { count, arguments }, _)
                if *count == operands.len() && arguments.len() <= WINDOW =>
            {
                self.before_allocating(arguments.len());
                let words = arguments.iter().map(|argument| match *argument {
                    Some(index) => self.word_of(operands[index]),
                    None => self.constant(GcValue::FALSE).value,
                });
                let words = words.collect();
                let record =
                    self.make_row(services::record as *const (), Some(shape.address), words);
                Held::new(Kind::Record(*shape), record)
            }
            (RecordOperation::Test, &[src]) => {
                let (held, other, done) = (self.get(src), self.block(), self.block());
                let [no, yes] = [0, 1].map(|truth| self.ins().iconst(I8, truth));
                self.convert(held, Kind::Record(*shape), other);
                self.jump(done, &[yes]);
                self.switch_to(other);
                self.jump(done, &[no]);
                self.switch_to(done);
                Held::new(Kind::Truth, self.parameter(done, I8))
            }
            (&RecordOperation::Get(field), &[record]) if field < shape.fields => {
                let (address, offset) = self.field_of(record, *shape, field);
                Held::any(self.load(address, offset))
            }
            (&RecordOperation::Set(field), &[record, src]) if field < shape.fields => {
                let ((address, offset), held) =
                    (self.field_of(record, *shape, field), self.get(src));
                self.write(held, address, offset);
                self.constant(GcValue::VOID)
            }
            _ => self.never(),
        }
    }
}

//! What is known of the value in a register, and packing, unpacking and checking values.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I16, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Type, Value};

use super::Translator;
use crate::bytecode::{ConstantIndex, Dst, Src};
use crate::heap::encoding::{FLOAT_OFFSET, PAYLOAD_SHIFT, PLACED_BIT, QUIET_NAN, TYPE_BITS};
use crate::heap::{GcValue, Record, Tag};
use crate::native::plan::RecordShape;
use crate::native::services;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Any,
    Tagged(u8),
    Record(RecordShape),
    /// A float, which is held unpacked.
    Float,
    /// A boolean, which is held as 0 or 1.
    Truth,
    /// An integer of 64 bits, which is held unpacked and has no object yet.
    Wide,
}

impl Kind {
    pub const FIXNUM: Self = Self::of(Tag::Fixnum);

    pub const fn of(tag: Tag) -> Self {
        Self::Tagged(tag as u8)
    }

    pub fn machine_type(self) -> Type {
        match self {
            Self::Any | Self::Tagged(_) | Self::Record(_) | Self::Wide => I64,
            Self::Float => F64,
            Self::Truth => I8,
        }
    }

    /// Whether values of this kind have `tag`, if that is known.
    pub fn has_tag(self, tag: u8) -> Option<bool> {
        match self {
            Self::Any | Self::Wide => None,
            Self::Tagged(own) => Some(own == tag),
            Self::Record(_) => Some(tag == Tag::Record as u8),
            Self::Float => Some(false),
            Self::Truth => Some(tag == Tag::Constant as u8),
        }
    }

    /// Whether values of this kind are known to point to no object of the heap.
    pub fn is_immediate(self) -> bool {
        match self {
            Self::Tagged(tag) => tag <= Tag::Builtin as u8,
            Self::Float | Self::Truth => true,
            Self::Any | Self::Record(_) | Self::Wide => false,
        }
    }
}

/// A value, in the form that its kind is held in.
#[derive(Clone, Copy)]
pub(super) struct Held {
    pub value: Value,
    pub kind: Kind,
}

impl Held {
    pub fn new(kind: Kind, value: Value) -> Self {
        Self { value, kind }
    }

    pub fn any(word: Value) -> Self {
        Self::new(Kind::Any, word)
    }
}

/// An operand of an instruction: a register, or an integer in the instruction itself.
pub(super) trait Source: Copy {
    fn fetch(self, translator: &mut Translator<'_>) -> Held;
}

impl Source for Src {
    fn fetch(self, translator: &mut Translator<'_>) -> Held {
        translator.register(self.index())
    }
}

impl Source for i32 {
    fn fetch(self, translator: &mut Translator<'_>) -> Held {
        translator.constant(self.into())
    }
}

impl Source for i8 {
    fn fetch(self, translator: &mut Translator<'_>) -> Held {
        i32::from(self).fetch(translator)
    }
}

impl Translator<'_> {
    pub(super) fn get(&mut self, source: impl Source) -> Held {
        source.fetch(self)
    }

    pub(super) fn set(&mut self, dst: Dst, held: Held) {
        self.state.set(dst.index(), held);
    }

    pub(super) fn constant(&mut self, value: GcValue<'_>) -> Held {
        self.constant_of(value.identity())
    }

    pub(super) fn table_constant(&mut self, index: ConstantIndex) -> Held {
        self.constant_of(self.plan.constants[index.index()])
    }

    fn constant_of(&mut self, bits: u64) -> Held {
        if i64::from(bits as u16) < FLOAT_OFFSET {
            return Held::new(Kind::Tagged(bits as u8), self.integer(bits as i64));
        }
        let float = (bits - FLOAT_OFFSET as u64).rotate_right(PAYLOAD_SHIFT as u32);
        Held::new(Kind::Float, self.ins().f64const(f64::from_bits(float)))
    }

    pub(super) fn word_of(&mut self, source: impl Source) -> Value {
        let held = self.get(source);
        self.word(held)
    }

    /// Packs `held` as a `GcValue`.
    pub(super) fn word(&mut self, Held { value, kind }: Held) -> Value {
        match (kind, self.known_bits(value)) {
            (Kind::Any | Kind::Tagged(_) | Kind::Record(_), _) => value,
            (Kind::Wide, _) => self.service(services::integer as *const (), &[value]),
            (Kind::Float, Some(bits)) => {
                self.integer(GcValue::from(f64::from_bits(bits)).identity() as i64)
            }
            (Kind::Float, None) => {
                let is_number = self.ins().fcmp(FloatCC::Ordered, value, value);
                let bits = self.ins().bitcast(I64, MemFlagsData::new(), value);
                let nan = self.integer(QUIET_NAN as i64);
                let bits = self.ins().select(is_number, bits, nan);
                let rotated = self.ins().rotl_imm_u(bits, PAYLOAD_SHIFT);
                self.ins().iadd_imm_s(rotated, FLOAT_OFFSET)
            }
            (Kind::Truth, _) => {
                let [yes, no] = [GcValue::TRUE, GcValue::FALSE].map(|word| self.constant(word));
                self.ins().select(value, yes.value, no.value)
            }
        }
    }

    pub(super) fn tag_is(&mut self, word: Value, relation: IntCC, tag: i64) -> Value {
        let own = self.ins().ireduce(I16, word);
        self.is(own, relation, tag)
    }

    pub(super) fn has_tag(&mut self, held: Held, tag: u8) -> Value {
        match held.kind.has_tag(tag) {
            Some(is_known) => self.ins().iconst(I8, i64::from(is_known)),
            None => {
                let word = self.word(held);
                self.tag_is(word, IntCC::Equal, tag.into())
            }
        }
    }

    /// Whether `word` is an object of the rare type that has these `bits`.
    pub(super) fn has_type(&mut self, word: Value, bits: i64) -> Value {
        let own = self.ins().band_imm_u(word, TYPE_BITS);
        self.is(own, IntCC::Equal, bits)
    }

    pub(super) fn is_word(&mut self, word: Value, value: GcValue<'_>) -> Value {
        self.is(word, IntCC::Equal, value.identity() as i64)
    }

    pub(super) fn is_true(&mut self, src: Src) -> Value {
        match self.get(src) {
            Held {
                kind: Kind::Truth,
                value,
            } => value,
            held => {
                let word = self.word(held);
                self.is(word, IntCC::NotEqual, GcValue::FALSE.identity() as i64)
            }
        }
    }

    pub(super) fn is_same(&mut self, left: Src, right: Held) -> Value {
        let (left, right) = (self.word_of(left), self.word(right));
        self.ins().icmp(IntCC::Equal, left, right)
    }

    /// The payload of `word`: an address if it is an object other than a pair.
    pub(super) fn payload(&mut self, word: Value) -> Value {
        self.ins().ushr_imm_u(word, PAYLOAD_SHIFT)
    }

    pub(super) fn pair_address(&mut self, word: Value) -> Value {
        let payload = self.payload(word);
        self.ins()
            .band_imm_s(payload, !(PLACED_BIT >> PAYLOAD_SHIFT))
    }

    pub(super) fn untagged(&mut self, fixnum: Value) -> Value {
        self.ins().sshr_imm_u(fixnum, PAYLOAD_SHIFT)
    }

    pub(super) fn fixnum(&mut self, integer: Value) -> Held {
        Held::new(Kind::FIXNUM, self.ins().ishl_imm_u(integer, PAYLOAD_SHIFT))
    }

    /// Returns `held` in the form of `kind`, or goes to `otherwise` if it is not of that kind.
    pub(super) fn convert(&mut self, held: Held, kind: Kind, otherwise: Block) -> Value {
        if held.kind == kind {
            return held.value;
        }
        if (held.kind, kind) == (Kind::Wide, Kind::FIXNUM) {
            let fixnum = self.fixnum(held.value).value;
            let kept = self.untagged(fixnum);
            let fits = self.ins().icmp(IntCC::Equal, kept, held.value);
            self.only_if(fits, otherwise, &[]);
            return fixnum;
        }
        let word = self.word(held);
        let tag = match kind {
            // No register is passed on as a wide integer, so nothing asks for one.
            Kind::Any | Kind::Wide => return word,
            Kind::Float => {
                let is_float = self.tag_is(word, IntCC::UnsignedGreaterThanOrEqual, FLOAT_OFFSET);
                self.only_if(is_float, otherwise, &[]);
                let rotated = self.ins().iadd_imm_s(word, -FLOAT_OFFSET);
                let bits = self.ins().rotr_imm_u(rotated, PAYLOAD_SHIFT);
                return self.ins().bitcast(F64, MemFlagsData::new(), bits);
            }
            Kind::Truth => {
                let [yes, no] = [GcValue::TRUE, GcValue::FALSE].map(|it| self.is_word(word, it));
                let is_boolean = self.ins().bor(yes, no);
                self.only_if(is_boolean, otherwise, &[]);
                return yes;
            }
            Kind::Tagged(tag) => tag,
            Kind::Record(_) => Tag::Record as u8,
        };
        if held.kind.has_tag(tag) != Some(true) {
            let has_tag = self.tag_is(word, IntCC::Equal, tag.into());
            self.only_if(has_tag, otherwise, &[]);
        }
        if let Kind::Record(shape) = kind {
            let record = self.payload(word);
            let own_type = self.load(record, Record::HEAD_OFFSET);
            let is_instance = self.is(own_type, IntCC::Equal, shape.address as i64);
            self.only_if(is_instance, otherwise, &[]);
        }
        word
    }

    /// Like `convert`, but leaves at this instruction, and remembers the kind for the instructions after it.
    pub(super) fn expect(&mut self, held: Held, kind: Kind) -> Value {
        if held.kind == kind {
            return held.value;
        }
        let exit = self.exit();
        let value = self.convert(held, kind, exit);
        self.state.refine(held.value, Held::new(kind, value));
        value
    }

    pub(super) fn expect_tag(&mut self, source: impl Source, tag: Tag) -> Value {
        let held = self.get(source);
        self.expect(held, Kind::of(tag))
    }
}

//! A Scheme value in one word.
//!
//! The low 16 bits are a tag, and the high 48 a payload:
//!
//! ```text
//! tag 0         a small integer, so adding two words adds the integers and overflows with them
//! tag 1, 2      a constant such as (), or a character
//! tag 3 to 11   a pointer to an object of a common type
//! tag 12 to 14  a pointer to a rarer type, told apart by the three bits that alignment frees
//! above         a float, rotated left by 16 bits and offset by 15
//! ```
//!
//! Adding the offset would wrap a few floats around into the tags. Those are all NaNs, so every NaN
//! is stored as one standard NaN that does not wrap. Addresses must fit in 48 bits: see
//! `check_address_width`.
//!
//! A pointer's tag is only ever set by the `From` conversions here, from a handle of the matching
//! type and the same `'gc`. That is what makes unpacking sound.

use std::cell::Cell;
use std::marker::PhantomData;

use gc_arena::collect::Trace;
use gc_arena::{Collect, Finalization, Gc, GcWeak, Mutation};

use super::Row;
use crate::heap::{
    BoxedNumber, Builtin, Bytevector, Closure, Condition, Continuation, Cursor, Environment,
    Ephemeron, Global, HostObject, Job, Macro, PairFields, Parameter, PlacedPair, PortObject,
    Promise, Record, RecordProcedure, RecordType, Symbol, Table, Text, Values, VariableCell,
    Vector, WeakBox,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub(crate) struct GcValue<'gc>(u64, PhantomData<Gc<'gc, ()>>);

/// The types that a tag alone identifies.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Tag {
    Fixnum = 0,
    Constant = 1,
    Char = 2,
    Builtin = 3,
    Pair = 4,
    Closure = 5,
    Vector = 6,
    Record = 7,
    Symbol = 8,
    String = 9,
    Bytevector = 10,
    Cell = 11,
}

const PAYLOAD_SHIFT: u32 = 16;
const FIRST_RARE_TAG: u64 = 12;
const FLOAT_OFFSET: u16 = 15;
/// The bits of a pointer's payload that alignment leaves free.
const SPARE_BITS: u64 = 7 << PAYLOAD_SHIFT;
const TYPE_BITS: u64 = SPARE_BITS | 0xFFFF;
/// Set in the value of a `PlacedPair`, a pair that records its place in the source.
const PLACED_BIT: u64 = 1 << PAYLOAD_SHIFT;

const MACRO_TYPE: u64 = rare(1);
const VALUES_TYPE: u64 = rare(3);

const QUIET_NAN: u64 = 0x7FF8 << 48;

/// The same constants, for machine code that packs and unpacks values itself.
#[cfg(machine_code)]
pub(crate) mod encoding {
    pub const PAYLOAD_SHIFT: i64 = super::PAYLOAD_SHIFT as i64;
    pub const FIRST_RARE_TAG: i64 = super::FIRST_RARE_TAG as i64;
    pub const FLOAT_OFFSET: i64 = super::FLOAT_OFFSET as i64;
    pub const PLACED_BIT: i64 = super::PLACED_BIT as i64;
    pub const QUIET_NAN: u64 = super::QUIET_NAN;
    pub const TYPE_BITS: i64 = super::TYPE_BITS as i64;
    pub const MACRO_TYPE: i64 = super::MACRO_TYPE as i64;
    pub const VALUES_TYPE: i64 = super::VALUES_TYPE as i64;
}

/// The type bits of the `n`th rare type.
const fn rare(n: u64) -> u64 {
    assert!(FIRST_RARE_TAG + n / 8 < FLOAT_OFFSET as u64);
    (FIRST_RARE_TAG + n / 8) | (n % 8) << PAYLOAD_SHIFT
}

/// Whether a value has room for `address`.
pub(super) fn fits_in_payload(address: usize) -> bool {
    address as u64 >> (u64::BITS - PAYLOAD_SHIFT) == 0
}

/// Panics if this process has addresses wider than 48 bits, which a value would silently truncate.
///
/// It samples a static, as builtins are statics, and a new allocation. A sample is enough because
/// the width is a property of the platform and the allocator, not of one object: kernels with
/// larger address spaces stay within 48 bits unless `mmap` is asked for more, and an allocator that
/// tags the top byte tags nearly every pointer. So the check runs when a runtime is made and after
/// each collection, and costs nothing per object. Only a host allocator that mixes low and high
/// addresses could slip between samples; debug builds check every pointer.
pub(crate) fn check_address_width() {
    static IN_IMAGE: u64 = 0;
    // Without `black_box` the optimiser could remove the allocation.
    let allocated = std::hint::black_box(Box::new(0_u64));
    for pointer in [&raw const IN_IMAGE, &raw const *allocated] {
        assert!(
            fits_in_payload(pointer.addr()),
            "Eva needs addresses that fit in 48 bits, but this process has {pointer:p}"
        );
    }
}

impl<'gc> GcValue<'gc> {
    pub const FALSE: Self = Self::constant(0);
    pub const TRUE: Self = Self::constant(1);
    pub const NULL: Self = Self::constant(2);
    pub const VOID: Self = Self::constant(3);
    pub const EOF: Self = Self::constant(4);
    /// The content of a variable that has no value yet. Programs never see it.
    pub const UNBOUND: Self = Self::constant(5);
    pub const ZERO: Self = Self::from_bits(0);

    const fn from_bits(bits: u64) -> Self {
        Self(bits, PhantomData)
    }

    const fn constant(index: u64) -> Self {
        Self::from_bits(index << PAYLOAD_SHIFT | Tag::Constant as u64)
    }

    /// A word that no other live value shares, and that stays the same while this one lives.
    #[inline(always)]
    pub fn identity(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub fn has_tag(self, tag: u8) -> bool {
        self.0 as u16 == u16::from(tag)
    }

    /// `integer`, if it fits in 48 bits.
    #[inline(always)]
    pub fn fixnum(integer: i64) -> Option<Self> {
        let bits = integer << PAYLOAD_SHIFT;
        (bits >> PAYLOAD_SHIFT == integer).then_some(Self::from_bits(bits as u64))
    }

    #[inline(always)]
    pub fn as_fixnum(self) -> Option<i64> {
        self.has_tag(Tag::Fixnum as u8)
            .then_some(self.0 as i64 >> PAYLOAD_SHIFT)
    }

    /// The raw words of two fixnums. Each is its integer shifted left, so they can be compared,
    /// added and subtracted without unpacking.
    #[inline(always)]
    pub fn scaled_fixnums(self, other: Self) -> Option<(i64, i64)> {
        ((self.0 | other.0) as u16 == 0).then_some((self.0 as i64, other.0 as i64))
    }

    /// The sum, if both operands and the result are fixnums.
    #[inline(always)]
    pub fn fixnum_add(self, other: Self) -> Option<Self> {
        let (left, right) = self.scaled_fixnums(other)?;
        Some(Self::from_bits(left.checked_add(right)? as u64))
    }

    #[inline(always)]
    pub fn fixnum_subtract(self, other: Self) -> Option<Self> {
        let (left, right) = self.scaled_fixnums(other)?;
        Some(Self::from_bits(left.checked_sub(right)? as u64))
    }

    #[inline(always)]
    pub fn fixnum_multiply(self, other: Self) -> Option<Self> {
        let (left, right) = self.scaled_fixnums(other)?;
        Some(Self::from_bits(
            left.checked_mul(right >> PAYLOAD_SHIFT)? as u64
        ))
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        let bits = self
            .0
            .wrapping_sub(FLOAT_OFFSET.into())
            .rotate_right(PAYLOAD_SHIFT);
        (self.0 as u16 >= FLOAT_OFFSET).then_some(f64::from_bits(bits))
    }

    #[inline(always)]
    pub fn as_char(self) -> Option<char> {
        // SAFETY: only `From<char>` sets this tag, with the character as payload.
        let unpack = || unsafe { char::from_u32_unchecked((self.0 >> PAYLOAD_SHIFT) as u32) };
        self.has_tag(Tag::Char as u8).then(unpack)
    }

    #[inline(always)]
    pub fn as_builtin(self) -> Option<&'static Builtin> {
        // SAFETY: only `From<&'static Builtin>` sets this tag.
        self.has_tag(Tag::Builtin as u8)
            .then(|| unsafe { &*self.pointer() })
    }

    #[inline(always)]
    pub fn as_pair(self) -> Option<Pair<'gc>> {
        self.has_tag(Tag::Pair as u8).then_some(Pair(self))
    }

    /// The value as a `T`, if it is one.
    #[inline(always)]
    pub fn unpack<T: Unpack<'gc>>(self) -> Option<T> {
        T::unpack(self)
    }

    #[inline(always)]
    fn from_pointer<T>(pointer: *const T, type_bits: u64) -> Self {
        const { assert!(align_of::<T>() >= 8) };
        let address = pointer.expose_provenance();
        debug_assert!(fits_in_payload(address));
        Self::from_bits((address as u64) << PAYLOAD_SHIFT | type_bits)
    }

    #[inline(always)]
    fn pointer<T>(self) -> *const T {
        std::ptr::with_exposed_provenance(((self.0 & !SPARE_BITS) >> PAYLOAD_SHIFT) as usize)
    }

    #[inline(always)]
    fn object(self) -> Option<Gc<'gc, ()>> {
        let is_object = (Tag::Pair as u16..FLOAT_OFFSET).contains(&(self.0 as u16));
        // SAFETY: these tags are only set on the pointer of a `Gc<'gc, _>`.
        is_object.then(|| unsafe { Gc::from_ptr(self.pointer()) })
    }

    /// The address of the object that the value points to, if it points into the heap.
    pub fn address(self) -> Option<usize> {
        self.object().map(|object| Gc::as_ptr(object).addr())
    }

    /// Lets `parent` hold this value while marking is under way. With no `parent`, any object may.
    #[inline(always)]
    pub fn forward_barrier(self, mutation: &Mutation<'gc>, parent: Option<Gc<'gc, ()>>) {
        if let Some(child) = self.object() {
            mutation.forward_barrier(parent, child);
        }
    }
}

// SAFETY: a value holds at most one `Gc`, which is traced.
unsafe impl<'gc> Collect<'gc> for GcValue<'gc> {
    #[inline(always)]
    fn trace<C: Trace<'gc>>(&self, tracer: &mut C) {
        if let Some(object) = self.object() {
            tracer.trace_gc(object);
        }
    }
}

impl From<i32> for GcValue<'_> {
    #[inline(always)]
    fn from(integer: i32) -> Self {
        Self::from_bits((i64::from(integer) << PAYLOAD_SHIFT) as u64)
    }
}

impl From<f64> for GcValue<'_> {
    #[inline(always)]
    fn from(float: f64) -> Self {
        let mut bits = float.to_bits();
        if float.is_nan() {
            std::hint::cold_path();
            bits = QUIET_NAN;
        }
        Self::from_bits(bits.rotate_left(PAYLOAD_SHIFT) + u64::from(FLOAT_OFFSET))
    }
}

impl From<bool> for GcValue<'_> {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        Self::constant(truth.into())
    }
}

impl From<char> for GcValue<'_> {
    #[inline(always)]
    fn from(character: char) -> Self {
        Self::from_bits(u64::from(character) << PAYLOAD_SHIFT | Tag::Char as u64)
    }
}

impl From<&'static Builtin> for GcValue<'_> {
    fn from(builtin: &'static Builtin) -> Self {
        Self::from_pointer(builtin, Tag::Builtin as u64)
    }
}

/// A handle to a pair. It keeps the whole word, with `PLACED_BIT`, so that it converts back to an
/// identical value.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Collect)]
#[collect(no_drop)]
pub(crate) struct Pair<'gc>(GcValue<'gc>);

impl<'gc> Pair<'gc> {
    #[inline(always)]
    pub fn plain(fields: Gc<'gc, PairFields<'gc>>) -> Self {
        Self(GcValue::from_pointer(Gc::as_ptr(fields), Tag::Pair as u64))
    }

    pub fn placed(pair: Gc<'gc, PlacedPair<'gc>>) -> Self {
        const { assert!(std::mem::offset_of!(PlacedPair, fields) == 0) };
        Self(GcValue::from_pointer(
            Gc::as_ptr(pair),
            Tag::Pair as u64 | PLACED_BIT,
        ))
    }

    #[inline(always)]
    pub fn fields(self) -> Gc<'gc, PairFields<'gc>> {
        // SAFETY: both constructors point at an object that begins with the fields.
        unsafe { Gc::from_ptr(self.0.pointer()) }
    }

    pub fn as_placed(self) -> Option<&'gc PlacedPair<'gc>> {
        // SAFETY: only `placed` sets the bit, and the object lives for `'gc`.
        (self.0.0 & PLACED_BIT != 0).then(|| unsafe { &*self.0.pointer() })
    }
}

impl<'gc> From<Pair<'gc>> for GcValue<'gc> {
    #[inline(always)]
    fn from(pair: Pair<'gc>) -> Self {
        pair.0
    }
}

/// A Rust type that a value can be converted to, if the value has the right Scheme type.
pub(crate) trait Unpack<'gc>: Sized {
    /// What an error says was expected, such as "a pair".
    const EXPECTED: &'static str;

    fn unpack(value: GcValue<'gc>) -> Option<Self>;
}

/// Declares each type of object. A line gives the variant of `View`, the handle type, the struct
/// that wraps the handle's `Gc` (after `in`), the type bits, and the type's name in errors. For the
/// types after the lone semicolon, the variant of `View` carries no handle.
macro_rules! objects {
    (
        $($variant:ident($handle:ty) $(in $wrapper:ident)? = $bits:expr, $expected:literal;)*
        ;
        $($opaque:ident($opaque_handle:ty) = $opaque_bits:expr, $opaque_expected:literal;)*
    ) => {
        /// A value, unpacked.
        #[derive(Clone, Copy)]
        pub(crate) enum View<'gc> {
            Fixnum(i64),
            Float(f64),
            Char(char),
            Boolean(bool),
            Null,
            Void,
            Eof,
            Builtin(&'static Builtin),
            Pair(Pair<'gc>),
            $($variant($handle),)*
            $($opaque,)*
        }

        impl<'gc> GcValue<'gc> {
            #[inline]
            pub fn view(self) -> View<'gc> {
                None.or(self.as_pair().map(View::Pair))
                    .or_else(|| self.as_fixnum().map(View::Fixnum))
                    .or_else(|| self.as_float().map(View::Float))
                    .or_else(|| self.as_char().map(View::Char))
                    .or_else(|| self.as_builtin().map(View::Builtin))
                    $(.or_else(|| self.unpack().map(View::$variant)))*
                    $(.or_else(|| self.unpack::<$opaque_handle>().map(|_| View::$opaque)))*
                    .unwrap_or_else(|| match self {
                        _ if self == Self::NULL => View::Null,
                        _ if self == Self::EOF => View::Eof,
                        _ if self == Self::TRUE => View::Boolean(true),
                        _ if self == Self::FALSE => View::Boolean(false),
                        _ => View::Void,
                    })
            }
        }

        conversions! {
            $($variant($handle) $(in $wrapper)? = $bits, $expected;)*
            $($opaque($opaque_handle) = $opaque_bits, $opaque_expected;)*
        }
    };
}

macro_rules! conversions {
    ($($variant:ident($handle:ty) $(in $wrapper:ident)? = $bits:expr, $expected:literal;)*) => {
        // Two types with the same bits would be unsound, so this match makes that a compile error.
        #[deny(unreachable_patterns)]
        #[allow(non_upper_case_globals)]
        const _: () = {
            $(const $variant: u64 = $bits as u64;)*
            match 0 { 0..=4 $(| $variant)* => {} _ => {} }
        };

        $(
            impl<'gc> From<$handle> for GcValue<'gc> {
                #[inline(always)]
                fn from(handle: $handle) -> Self {
                    $(let $wrapper(handle) = handle;)?
                    Self::from_pointer(Gc::as_ptr(handle), $bits as u64)
                }
            }

            impl<'gc> Unpack<'gc> for $handle {
                const EXPECTED: &'static str = $expected;

                #[inline(always)]
                fn unpack(value: GcValue<'gc>) -> Option<Self> {
                    const BITS: u64 = $bits as u64;
                    let is_common = BITS < FIRST_RARE_TAG;
                    let mask = if is_common { 0xFFFF } else { TYPE_BITS };
                    if value.0 & mask != BITS {
                        return None;
                    }
                    let address = (value.0 >> PAYLOAD_SHIFT) - (BITS >> PAYLOAD_SHIFT);
                    let pointer = std::ptr::with_exposed_provenance(address as usize);
                    // SAFETY: only the conversion above sets these bits.
                    let handle = unsafe { Gc::from_ptr(pointer) };
                    $(let handle = $wrapper(handle);)?
                    Some(handle)
                }
            }
        )*
    };
}

objects! {
    Closure(Closure<'gc>) in Row = Tag::Closure, "a compound procedure";
    Vector(Vector<'gc>) in Row = Tag::Vector, "a vector";
    Record(Record<'gc>) in Row = Tag::Record, "a record";
    Symbol(Symbol<'gc>) in Symbol = Tag::Symbol, "a symbol";
    String(Gc<'gc, Text>) = Tag::String, "a string";
    Bytevector(Gc<'gc, Bytevector>) = Tag::Bytevector, "a bytevector";
    Number(Gc<'gc, BoxedNumber>) = rare(0), "a number";
    Macro(Gc<'gc, Macro<'gc>>) = MACRO_TYPE, "a macro";
    Values(Values<'gc>) in Row = VALUES_TYPE, "multiple values";
    RecordType(Gc<'gc, RecordType<'gc>>) = rare(6), "a record type";
    RecordProcedure(Gc<'gc, RecordProcedure<'gc>>) = rare(7), "a record procedure";
    Condition(Gc<'gc, Condition<'gc>>) = rare(8), "an error object";
    Port(Gc<'gc, PortObject>) = rare(9), "a port";
    Host(Gc<'gc, HostObject<'gc>>) = rare(16), "a host object";
    ;
    Cell(Gc<'gc, VariableCell<'gc>>) = Tag::Cell, "a variable";
    Continuation(Gc<'gc, Continuation<'gc>>) = rare(2), "a continuation";
    Promise(Gc<'gc, Promise<'gc>>) = rare(4), "a promise";
    Parameter(Gc<'gc, Parameter<'gc>>) = rare(5), "a parameter";
    Table(Gc<'gc, Table<'gc>>) = rare(10), "a hash table";
    Environment(Gc<'gc, Environment<'gc>>) = rare(11), "an environment";
    WeakBox(Gc<'gc, WeakBox<'gc>>) = rare(12), "a weak box";
    Global(Gc<'gc, Global<'gc>>) = rare(13), "a global variable";
    Job(Gc<'gc, Job<'gc>>) = rare(14), "an expansion";
    Cursor(Gc<'gc, Cursor<'gc>>) = rare(15), "a source file";
    Ephemeron(Gc<'gc, Ephemeron<'gc>>) = rare(17), "an ephemeron";
}

/// A value that points to nothing in the heap, and so can be kept outside the arena.
#[derive(Clone, Copy)]
pub struct Immediate(u64);

impl Immediate {
    pub(crate) const VOID: Self = Self(GcValue::VOID.0);

    #[inline(always)]
    pub(crate) fn of(value: GcValue<'_>) -> Option<Self> {
        value.object().is_none().then_some(Self(value.0))
    }

    #[inline(always)]
    pub(crate) fn get<'gc>(self) -> GcValue<'gc> {
        GcValue::from_bits(self.0)
    }
}

/// A value that does not keep its object alive.
pub(crate) struct WeakValue<'gc>(Cell<GcValue<'gc>>);

// SAFETY: the object is traced weakly, the value is given out only if the object is alive, and the
// only change is to a value that has no object.
unsafe impl<'gc> Collect<'gc> for WeakValue<'gc> {
    #[inline]
    fn trace<C: Trace<'gc>>(&self, tracer: &mut C) {
        tracer.trace(&self.object());
    }
}

impl<'gc> WeakValue<'gc> {
    pub fn new(value: GcValue<'gc>) -> Self {
        Self(Cell::new(value))
    }

    #[inline]
    fn object(&self) -> Option<GcWeak<'gc, ()>> {
        self.0.get().object().map(Gc::downgrade)
    }

    /// The value, unless its object has been reclaimed or this has been cleared.
    #[inline]
    pub fn upgrade(&self, mutation: &Mutation<'gc>) -> Option<GcValue<'gc>> {
        let is_alive = match self.object() {
            Some(object) => object.upgrade(mutation).is_some(),
            None => self.0.get() != GcValue::UNBOUND,
        };
        is_alive.then(|| self.0.get())
    }

    /// Lets go of the object. Until then gc-arena keeps its shell, even if it has been reclaimed.
    pub fn clear(&self) {
        self.0.set(GcValue::UNBOUND);
    }

    pub fn address(&self) -> Option<usize> {
        self.0.get().address()
    }

    /// Whether this refers to an object that marking has not reached.
    pub fn is_unmarked(&self, finalization: &Finalization<'gc>) -> bool {
        self.object()
            .is_some_and(|object| object.is_dead(finalization))
    }

    /// Marks the object, so that it survives this cycle.
    pub fn revive(&self, finalization: &Finalization<'gc>) {
        if let Some(object) = self.object() {
            object.resurrect(finalization);
        }
    }
}

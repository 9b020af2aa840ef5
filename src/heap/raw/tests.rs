//! Packing and unpacking values, and the layouts of rows and of a `Gc`.

use std::collections::HashSet;
use std::mem::{discriminant, transmute};
use std::rc::Rc;

use gc_arena::{Gc, Lock, RefLock};

use super::row::{INLINE_MAX, SPAN_MAX};
use super::value::fits_in_payload;
use super::{GcValue, Pair, Unpack, View, WeakValue};
use crate::heap::syntax::{SpecialIndex, Transformer, Unit};
use crate::heap::testing::with_context;
use crate::heap::{
    Barrier, BoxedNumber, Bytevector, Closure, Code, Condition, ConditionKind, Continuation,
    Cursor, DynamicState, Ephemeron, Global, HostObject, Job, KeyPolicy, Macro, Mutability, Place,
    PortObject, Promise, PromiseState, Record, RecordOperation, RecordProcedure, RecordType,
    Source, Table, TableKind, Text, Values, VariableCell, Vector, WeakBox, references,
};
use crate::runtime::catalog::CATALOG;

const FIXNUM_MAX: i64 = (1 << 47) - 1;
const FIXNUM_MIN: i64 = -(1 << 47);

fn fixnum<'gc>(integer: i64) -> GcValue<'gc> {
    GcValue::fixnum(integer).unwrap()
}

/// A value, and a test of whether any value unpacks as its type.
type Sample<'gc> = (GcValue<'gc>, fn(GcValue<'gc>) -> bool);

fn sample<'gc, T: Unpack<'gc> + Into<GcValue<'gc>>>(handle: T) -> Sample<'gc> {
    let value = handle.into();
    assert_eq!(
        value.unpack::<T>().map(T::into),
        Some(value),
        "{}",
        T::EXPECTED
    );
    (value, |other| other.unpack::<T>().is_some())
}

#[test]
fn every_type_of_object_unpacks_as_itself_and_as_no_other() {
    with_context(usize::MAX, |cx| {
        let (name, void) = (cx.intern("name"), GcValue::VOID);
        let unit = cx.alloc(Unit::new(cx.state.top_level, None));
        let record_type = cx.alloc(RecordType::new(name, Box::default(), None));
        let source = cx.alloc(Source {
            name: String::new(),
            path: None,
            first_line: 1,
            text: "".into(),
        });
        let samples = [
            sample(Pair::new(cx, void, void)),
            sample(Closure::without_captures(
                cx,
                cx.alloc(Code::stub(unit, None)),
            )),
            sample(Vector::from_slice(cx, Mutability::Mutable, &[])),
            sample(Record::from_slice(cx, record_type, &[])),
            sample(name),
            sample(cx.alloc(Text::new("text".into()))),
            sample(cx.alloc(Bytevector(Default::default()))),
            sample(cx.alloc(BoxedNumber(i64::MAX.into()))),
            sample(Macro::create(
                cx,
                None,
                Transformer::Special(SpecialIndex(0)),
            )),
            sample(cx.values(&[]).unpack::<Values>().unwrap()),
            sample(record_type),
            sample(cx.alloc(RecordProcedure {
                name,
                record_type,
                operation: RecordOperation::Test,
            })),
            sample(cx.alloc(Condition {
                setting: None,
                kind: ConditionKind::User,
                message: void,
                irritants: void,
                place: None,
                cause: void,
            })),
            sample(
                cx.state
                    .current_input_port
                    .initial
                    .unpack::<Gc<PortObject>>()
                    .unwrap(),
            ),
            sample(cx.alloc(HostObject::new("host", Rc::new(())))),
            sample(cx.alloc(VariableCell {
                value: Lock::new(void),
            })),
            sample(cx.alloc(Continuation {
                frames: None,
                dynamic: DynamicState::EMPTY,
                barrier: Barrier(0),
                has_overflowed: false,
            })),
            sample(cx.alloc(Promise {
                state: Lock::new(PromiseState::Done(void)),
                is_argument: false,
            })),
            sample(cx.state.current_source),
            sample(Table::new(
                cx,
                KeyPolicy {
                    kind: TableKind::Eqv,
                    is_weak: false,
                    equivalence: void,
                    hash_function: void,
                },
            )),
            sample(Ephemeron::new(cx, void, void)),
            sample(cx.state.top_level),
            sample(cx.alloc(WeakBox(WeakValue::new(void)))),
            sample(Global::unbound(cx, name, None)),
            sample(cx.alloc(Job {
                work: RefLock::new(None),
                form: None,
            })),
            sample(Cursor::at_start(cx, source)),
        ];
        for (value, _) in samples {
            assert_eq!(samples.iter().filter(|(_, is)| is(value)).count(), 1);
            assert_eq!(references(&value), [value.address().unwrap()]);
            assert_eq!(WeakValue::new(value).upgrade(cx.mutation), Some(value));
        }
        let views = HashSet::from(samples.map(|(value, _)| discriminant(&value.view())));
        assert_eq!(views.len(), samples.len());

        // The spare bits of a rare type must not leak into its address.
        let address = GcValue::from(record_type).address();
        assert_eq!(address, Some(Gc::as_ptr(record_type).addr()));

        let pair = Pair::new_placed(cx, fixnum(1), fixnum(2), Place { source, offset: 3 }, 4);
        let pair = GcValue::from(pair).as_pair().unwrap();
        assert_eq!((pair.car(), pair.cdr()), (fixnum(1), fixnum(2)));
        assert_eq!(pair.place().map(|place| place.offset), Some(3));
        assert!(Pair::new(cx, void, void).place().is_none());
    });
}

#[test]
fn a_builtin_round_trips_and_is_not_traced() {
    with_context(usize::MAX, |cx| {
        let value = (CATALOG.make)(cx, "car").unwrap();
        let builtin = value.as_builtin().unwrap();
        assert_eq!(builtin.name(), "car");
        assert_eq!((GcValue::from(builtin), value.address()), (value, None));
    });
}

#[test]
fn constants_and_characters_round_trip() {
    assert!(matches!(GcValue::from(true).view(), View::Boolean(true)));
    assert!(matches!(GcValue::from(false).view(), View::Boolean(false)));
    assert!(matches!(GcValue::NULL.view(), View::Null));
    assert!(matches!(GcValue::EOF.view(), View::Eof));
    assert!(matches!(GcValue::VOID.view(), View::Void));
    assert_ne!(GcValue::UNBOUND, GcValue::VOID);
    for character in ['\0', 'a', '\u{D7FF}', '\u{E000}', char::MAX] {
        let value = GcValue::from(character);
        assert_eq!((value.as_char(), value.address()), (Some(character), None));
    }
}

#[test]
fn fixnums_have_exactly_48_bits() {
    for integer in [FIXNUM_MIN, -1, 0, 1, FIXNUM_MAX] {
        let value = fixnum(integer);
        assert_eq!(value.as_fixnum(), Some(integer));
        assert_eq!((value.as_float(), value.address()), (None, None));
    }
    for integer in [i64::MIN, FIXNUM_MIN - 1, FIXNUM_MAX + 1, i64::MAX] {
        assert_eq!(GcValue::fixnum(integer), None);
    }
}

#[test]
fn fixnum_arithmetic_fails_exactly_when_the_result_does_not_fit() {
    let edges = [
        FIXNUM_MIN,
        -(1 << 24),
        -1,
        0,
        1,
        1 << 23,
        1 << 24,
        FIXNUM_MAX,
    ];
    for a in edges {
        for b in edges {
            let (left, right) = (fixnum(a), fixnum(b));
            assert_eq!(left.fixnum_add(right), GcValue::fixnum(a + b));
            assert_eq!(left.fixnum_subtract(right), GcValue::fixnum(a - b));
            assert_eq!(
                left.fixnum_multiply(right),
                a.checked_mul(b).and_then(GcValue::fixnum)
            );
        }
    }
    assert_eq!(fixnum(1).fixnum_add(0.0.into()), None);
}

#[test]
fn floats_keep_their_bits_and_all_nans_become_one() {
    // The top 16 bits of a float become its tag, so every pattern of them is tried.
    for top in 0..=u64::from(u16::MAX) {
        for low in [0, 1, (1 << 48) - 1] {
            let float = f64::from_bits(top << 48 | low);
            let value = GcValue::from(float);
            let unpacked = value.as_float().unwrap();
            if float.is_nan() {
                assert!(unpacked.is_nan());
                assert_eq!(value, f64::NAN.into());
            } else {
                assert_eq!(unpacked.to_bits(), float.to_bits());
            }
            assert_eq!((value.as_fixnum(), value.address()), (None, None));
        }
    }
}

#[test]
fn rows_hold_their_values_in_every_layout() {
    with_context(usize::MAX, |cx| {
        for len in (0..=INLINE_MAX + 2).chain([SPAN_MAX, SPAN_MAX + 1, 3 * SPAN_MAX]) {
            let mut values: Vec<_> = (0..len as i64).map(fixnum).collect();
            let row = Vector::from_slice(cx, Mutability::Constant, &values);
            assert!(row.iter().eq(values.iter().copied()));
            for (index, value) in values.iter_mut().enumerate() {
                *value = cx.cons(*value, GcValue::NULL);
                assert_eq!(row.set(cx, index, *value), Some(()));
            }
            assert!(row.iter().eq(values));
            assert_eq!(row.get(len), None);
            assert_eq!(row.set(cx, len, GcValue::VOID), None);
            assert_eq!(row.len(), len);
            assert!(*row.head() == Mutability::Constant);
        }
    });
}

#[test]
fn an_address_must_fit_in_48_bits() {
    assert!(fits_in_payload((1 << 48) - 8));
    assert!(!fits_in_payload(1 << 48));
    assert!(!fits_in_payload(0xB4 << 56 | 0x1000));
}

/// Machine code loads a `Gc` from a field, and uses that word as the address of the object.
#[test]
fn a_gc_is_the_address_of_its_object() {
    gc_arena::arena::rootless_mutate(|mutation| {
        let object = Gc::new(mutation, 7_u64);
        // SAFETY: this compiles only if the sizes agree, and the result is never dereferenced.
        let word = unsafe { transmute::<Gc<u64>, *const u64>(object) };
        assert_eq!(word, &raw const *object);
    });
}

//! Conversions, objects and handles.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;
use std::rc::Rc;

use eva::{Datum, Error, ErrorKind, FromScheme, IntoScheme, Runtime, Value, sexp};

use crate::{live_bytes, shown};

#[track_caller]
fn round_trip<T: IntoScheme + FromScheme + Clone + PartialEq + Debug>(values: &[T]) {
    let mut eva = Runtime::new();
    for value in values {
        eva.set("x", value.clone()).unwrap();
        assert_eq!(&eva.get::<T>("x").unwrap(), value);
    }
}

#[track_caller]
fn refuses<T: FromScheme>(texts: &[&str]) {
    for text in texts {
        let error = Runtime::new().eval::<T>(text).err();
        assert_eq!(
            error.map(|error| error.kind()),
            Some(ErrorKind::WrongType),
            "{text}"
        );
    }
}

#[test]
fn integers_convert_exactly_and_reals_to_the_nearest_float() {
    round_trip(&[
        i64::MIN,
        -(1 << 47) - 1,
        -(1 << 47),
        (1 << 47) - 1,
        1 << 47,
        i64::MAX,
    ]);
    round_trip(&[i128::MIN, i128::MAX]);
    round_trip(&[0, u128::MAX]);
    round_trip(&[f64::MIN_POSITIVE, f64::MAX, f64::NEG_INFINITY]);
    round_trip(&[0.1_f32, f32::MAX]);
    refuses::<u8>(&["256", "-1", "1.0", "1/2", "1+i", "#\\a"]);
    refuses::<i64>(&["(expt 2 63)"]);
    refuses::<u128>(&["(expt 2 128)"]);
    refuses::<f64>(&["1+i", "(expt 10 400)"]);
    refuses::<f32>(&["1e300", "(expt 10 40)"]);
    let mut eva = Runtime::new();
    let doubles: (f64, f64) = eva.eval("(list 1/60 (+ (expt 2 53) 1))").unwrap();
    assert_eq!(doubles, (1.0 / 60.0, 2_f64.powi(53)));
    // By way of an `f64`, the last would be a tie, and would round down.
    let singles: [f32; 4] = [0.1, 1.0 / 60.0, f32::INFINITY, 2_f32.powi(70).next_up()];
    let text = "(list 0.1 1/60 +inf.0 (+ (expt 2 70) (expt 2 46) 1))";
    assert_eq!(eva.eval::<Vec<f32>>(text).unwrap(), singles);
    eva.define_procedure("single", |x: f32| x).unwrap();
    assert_eq!(eva.eval::<f32>("(single 0.1)").unwrap(), 0.1);
    assert!(eva.run("(single 1e300)").is_err());
    assert!(Runtime::new().eval::<f32>("+nan.0").unwrap().is_nan());
}

#[test]
fn compound_values_convert_both_ways() {
    round_trip(&[(true, 'λ', String::from("a\0🦀"), vec![Some(1), None])]);
    round_trip(&[HashMap::from([
        (String::from("a"), vec![1]),
        ("b".into(), vec![]),
    ])]);
    let map = Runtime::new().eval::<BTreeMap<String, u8>>("'((a . 1) (b . 2) (a . 3))");
    assert_eq!(
        map.unwrap(),
        BTreeMap::from([("a".into(), 1), ("b".into(), 2)])
    );
    refuses::<Vec<u8>>(&["'(1 . 2)", "'#0=(1 . #0#)", "'(1 a)"]);
    refuses::<(u8, u8)>(&["'(1)", "'(1 2 3)"]);
}

#[test]
fn deep_circular_and_shared_data_are_refused() {
    struct Depth(usize);

    impl FromScheme for Depth {
        fn from_scheme(value: &Value, eva: &mut Runtime) -> Result<Self, Error> {
            let children: Vec<Self> = eva.convert(value)?;
            Ok(Self(
                children.iter().map(|child| child.0 + 1).max().unwrap_or(0),
            ))
        }
    }

    let texts = [
        "'#0=(#0#)",
        "(fold (lambda (_ l) (list l)) '() (iota 100000))",
    ];
    refuses::<Depth>(&texts);
    refuses::<Datum>(&texts);
    let mut eva = Runtime::builder().max_heap(2 << 20).build();
    let shared = eva.eval::<Depth>("(fold (lambda (_ l) (list l l)) '() (iota 60))");
    assert_eq!(shared.err().unwrap().kind(), ErrorKind::HeapLimit);
    assert_eq!(eva.eval::<Depth>("'((()) ())").unwrap().0, 2);
}

#[test]
fn an_object_is_dropped_when_it_is_collected() {
    let (mut eva, object) = (Runtime::new(), Rc::new(5_u8));
    eva.set("object", object.clone()).unwrap();
    eva.collect_garbage();
    assert!(Rc::ptr_eq(&eva.get("object").unwrap(), &object));
    assert_eq!(
        eva.get::<Rc<u16>>("object").unwrap_err().kind(),
        ErrorKind::WrongType
    );
    eva.run("(set! object (circular-list object)) (set! object #f)")
        .unwrap();
    eva.collect_garbage();
    assert_eq!(Rc::strong_count(&object), 1);
    eva.set("object", object.clone()).unwrap();
    drop(eva);
    assert_eq!(Rc::strong_count(&object), 1);
}

#[test]
fn clones_of_an_rc_are_one_object() {
    let (mut eva, object) = (Runtime::new(), Rc::new(5_u8));
    eva.set("first", object.clone()).unwrap();
    eva.run("(define table (make-hash-table eqv?)) (hash-table-set! table first 'found)")
        .unwrap();
    eva.collect_garbage();
    eva.set("second", object.clone()).unwrap();
    eva.set("other", Rc::new(5_u8)).unwrap();
    let text = "(list (eq? first second) (eqv? first other) (hash-table-ref table second))";
    assert_eq!(shown(&mut eva, text), "(#t #f found)");
}

#[test]
fn what_the_host_makes_drives_the_collector() {
    const LIMIT: usize = 1 << 20;
    type Make = fn(&mut Runtime, usize);
    let makers: [Make; 8] = [
        |eva, _| eva.set("x", "k".repeat(1000)).unwrap(),
        |eva, _| eva.set("x", vec![1; 30]).unwrap(),
        |eva, _| eva.set("x", Rc::new([0_u8; 1000])).unwrap(),
        |eva, _| eva.set("x", Datum::Bytevector(vec![0; 1000])).unwrap(),
        |eva, _| drop(eva.procedure(&"p".repeat(1000), || 0)),
        |eva, _| drop(eva.open_text("script", &" ".repeat(1000)).unwrap()),
        |eva, index| drop(eva.get::<()>(&format!("{index:1000}")).unwrap_err()),
        |eva, _| {
            eva.print(&"k".repeat(1000)).unwrap();
            eva.take_output();
        },
    ];
    for (which, make) in makers.into_iter().enumerate() {
        let mut eva = Runtime::builder().max_heap(LIMIT).capture_output().build();
        let memory =
            allocation_counter::measure(|| (0..10_000).for_each(|index| make(&mut eva, index)));
        assert!(memory.bytes_max < 2 * LIMIT as u64, "{which}: {memory:?}");
    }
}

#[test]
fn values_that_the_host_keeps_meet_the_heap_limit() {
    let mut eva = Runtime::builder().max_heap(1 << 20).build();
    let kept: Result<Vec<_>, _> = (0..10_000).map(|_| eva.value("k".repeat(1000))).collect();
    assert_eq!(kept.unwrap_err().kind(), ErrorKind::HeapLimit);
    assert_eq!(shown(&mut eva, "(length (iota 5000))"), "5000");
}

#[test]
fn a_handle_holds_its_value_until_the_last_clone_is_dropped() {
    let mut eva = Runtime::new();
    let handle = eva.run("(make-bytevector 4000000)").unwrap();
    let clone = handle.clone();
    drop(handle);
    assert!(live_bytes(&mut eva) > 4_000_000);
    drop(clone);
    assert!(live_bytes(&mut eva) < 1_000_000);
}

#[test]
fn another_runtime_refuses_a_handle() {
    let (mut home, mut eva) = (Runtime::new(), Runtime::new());
    let value = home.run("list").unwrap();
    let mut script = home.open_text("script", "1").unwrap();
    drop(home);
    let errors = [
        eva.set("x", &value).err(),
        eva.convert::<()>(&value).err(),
        eva.write(&value).err(),
        eva.call::<()>(&value, ()).err(),
        eva.eval_datum::<()>(&sexp!((list {&value}))).err(),
        eva.define_library(&["l"], &[("x", &value)]).err(),
        eva.finish(&mut script).err(),
    ];
    assert_eq!(
        errors.map(|error| error.unwrap().kind()),
        [ErrorKind::WrongRuntime; 7]
    );
    eva.define_procedure("foreign", move || value.clone())
        .unwrap();
    assert_eq!(
        shown(&mut eva, "(guard (e (#t 'refused)) (foreign))"),
        "refused"
    );
}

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
fn numbers_convert_exactly_or_not_at_all() {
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
    refuses::<f64>(&["(+ (expt 2 53) 1)", "1/3", "(expt 10 400)"]);
    refuses::<f32>(&["0.1", "1e300"]);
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

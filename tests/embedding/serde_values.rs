//! Conversions by way of serde.

use std::collections::BTreeMap;
use std::fmt::Debug;

use eva::{ErrorKind, Runtime, Serde};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};

use crate::failure;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Shape {
    Dot,
    Circle(f64),
    Line(i8, i8),
    Square { side: u128 },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Drawing {
    shapes: Vec<Shape>,
    shown: Option<bool>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Any {
    Truth(bool),
    Count(u64),
    Real(f64),
    Text(String),
    List(Vec<Any>),
    Map(BTreeMap<String, Any>),
}

#[track_caller]
fn round_trip<T: Serialize + DeserializeOwned + PartialEq + Debug>(data: T) -> String {
    let mut eva = Runtime::new();
    let value = eva.value(Serde(&data)).unwrap();
    assert_eq!(eva.convert::<Serde<T>>(&value).unwrap().0, data);
    eva.write(&value).unwrap()
}

fn read<T: DeserializeOwned>(text: &str) -> Result<T, ErrorKind> {
    let converted = Runtime::new().eval(text);
    converted
        .map(|Serde(data)| data)
        .map_err(|error| error.kind())
}

#[test]
fn structs_are_association_lists_and_variants_are_tagged() {
    let shapes = vec![
        Shape::Dot,
        Shape::Circle(0.5),
        Shape::Line(-1, 1),
        Shape::Square { side: 2 },
    ];
    assert_eq!(
        round_trip(Drawing {
            shapes,
            shown: Some(false)
        }),
        "((shapes dot (circle 0.5) (line -1 1) (square (side . 2))) (shown . #f))"
    );
    round_trip((
        u128::MAX,
        'c',
        (),
        None::<bool>,
        BTreeMap::from([((1, 2), 3)]),
    ));
}

#[test]
fn fields_may_be_missing_unknown_or_hidden() {
    assert_eq!(
        read("`((other . ,car) (shapes . #(dot)) (shapes))"),
        Ok(Drawing {
            shapes: vec![Shape::Dot],
            shown: None
        })
    );
}

#[test]
fn a_type_that_does_not_say_gets_the_plain_reading() {
    let items = vec![
        Any::Truth(false),
        Any::Count(u64::MAX),
        Any::Real(0.5),
        Any::Text("b".into()),
    ];
    let map = Any::Map(BTreeMap::from([("a".into(), Any::List(items))]));
    assert_eq!(
        read("`((a #f ,(- (expt 2 64) 1) 1/2 b))").as_ref(),
        Ok(&map)
    );
    round_trip(map);
}

#[test]
fn wrong_data_is_a_type_error() {
    for text in [
        "'blob",
        "'(dot 1)",
        "'circle",
        "'(line 1 2 3)",
        "'(line 1 128)",
        "'(square)",
        "5",
    ] {
        assert_eq!(read::<Shape>(text), Err(ErrorKind::WrongType), "{text}");
    }
    let mut eva = Runtime::new();
    eva.define_procedure("draw", |_: Serde<Drawing>| ())
        .unwrap();
    let error = failure(&mut eva, "(draw '())", ErrorKind::WrongType);
    assert_eq!(error.message(), "draw: argument 1: missing field `shapes`");
}

#[test]
fn deep_and_circular_data_are_refused() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Chain(Option<Box<Chain>>);

    struct Endless;

    impl Serialize for Endless {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            [Self].serialize(serializer)
        }
    }

    for text in [
        "'#0=(#0#)",
        "'#0=(1 . #0#)",
        "'#0=((a . #0#))",
        "(let ((t (make-hash-table))) (hash-table-set! t 'a t) t)",
        "(fold (lambda (_ l) (list l)) '() (iota 100000))",
    ] {
        assert_eq!(read::<Any>(text), Err(ErrorKind::WrongType), "{text}");
    }
    assert_eq!(read::<Chain>("1"), Err(ErrorKind::WrongType));
    let error = Runtime::new().value(Serde(Endless)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WrongType);
}

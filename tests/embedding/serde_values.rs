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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Tree {
    Leaf,
    Size(u8),
    Wrap(Box<Tree>),
    Both(Box<Tree>, Box<Tree>),
    Many(Vec<Tree>),
    Named { left: Vec<Tree> },
    Maybe { right: Option<Box<Tree>> },
    Holds(Holder),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Holder {
    trees: Vec<Tree>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "kebab-case")]
enum Tagged {
    Plant { tree: Tree, count: u8 },
    Forest(Holder),
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Flat {
    id: u8,
    #[serde(flatten)]
    holder: Holder,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Untagged {
    Tree(Tree),
    Trees(Vec<Tree>),
}

fn tree(rng: &mut fastrand::Rng, depth: u8) -> Tree {
    let kind = if depth == 0 { rng.u8(..2) } else { rng.u8(..8) };
    let (count, mut child) = (rng.usize(..3), || tree(rng, depth - 1));
    match kind {
        0 => Tree::Leaf,
        1 => Tree::Size(depth),
        2 => Tree::Wrap(child().into()),
        3 => Tree::Both(child().into(), child().into()),
        4 => Tree::Many((0..count).map(|_| child()).collect()),
        5 => Tree::Named {
            left: (0..count).map(|_| child()).collect(),
        },
        6 => Tree::Maybe {
            right: (count > 0).then(|| child().into()),
        },
        _ => Tree::Holds(Holder {
            trees: (0..count).map(|_| child()).collect(),
        }),
    }
}

#[test]
fn variants_with_data_are_read_back_where_serde_copies() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let trees = vec![tree(rng, 4), tree(rng, 2)];
        let holder = Holder {
            trees: trees.clone(),
        };
        round_trip(Tagged::Plant {
            tree: tree(rng, 4),
            count: 1,
        });
        round_trip(Tagged::Forest(holder.clone()));
        round_trip(Flat { id: 1, holder });
        round_trip([Untagged::Trees(trees), Untagged::Tree(tree(rng, 4))]);
    }
}

#[test]
fn a_struct_with_no_fields_left_is_read_back_where_serde_copies() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Options {
        #[serde(skip_serializing_if = "Option::is_none")]
        width: Option<u8>,
    }

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "type")]
    enum Request {
        Open { options: Options },
    }

    let options = Options { width: None };
    assert_eq!(
        round_trip(Request::Open { options }),
        r#"((type . "Open") (options))"#
    );
}

#[test]
fn a_scripts_list_has_one_reading_where_serde_copies() {
    let both = Tree::Both(Tree::Leaf.into(), Tree::Leaf.into());
    let trees = vec![
        Tree::Leaf,
        Tree::Size(1),
        both,
        Tree::Named {
            left: vec![Tree::Leaf],
        },
    ];
    assert_eq!(
        read("'((id . 7) (trees . #(leaf ((size . 1)) ((both leaf leaf)) ((named (left leaf))))))"),
        Ok(Flat {
            id: 7,
            holder: Holder { trees }
        })
    );
    let error = Runtime::new()
        .eval::<Serde<Flat>>("'((id . 7) (trees leaf (size 1)))")
        .unwrap_err();
    assert!(
        error.message().starts_with("invalid type: sequence"),
        "{error}"
    );
    assert!(error.message().contains("((name . data))"), "{error}");
    let error = Runtime::new()
        .eval::<Serde<Drawing>>("'((shapes blob))")
        .unwrap_err();
    assert!(!error.message().contains("((name . data))"), "{error}");
}

#[test]
fn an_error_names_the_path_to_the_field() {
    fn message<T: DeserializeOwned + Debug>(text: &str) -> String {
        Runtime::new()
            .eval::<Serde<T>>(text)
            .unwrap_err()
            .message()
            .into()
    }

    for (message, start) in [
        (
            message::<Drawing>("'((shapes dot (square (side . -1))))"),
            "at shapes[1].square.side: expected an exact",
        ),
        (
            message::<Drawing>("'((shapes (square)))"),
            "at shapes[0].square: missing field `side`",
        ),
        (
            message::<Drawing>("'((shapes dot blob))"),
            "at shapes[1]: unknown variant `blob`",
        ),
        (
            message::<Vec<Tagged>>("'(((type . plant) (tree . leaf) (count . \"x\")))"),
            "at [0]: invalid type: string",
        ),
    ] {
        assert!(message.starts_with(start), "{message}");
    }
    let busy = std::cell::RefCell::new(0);
    let _borrowed = busy.borrow_mut();
    let error = Runtime::new()
        .value(Serde(BTreeMap::from([("cells", [&busy])])))
        .unwrap_err();
    assert!(error.message().starts_with("at cells[0]: "), "{error}");
}

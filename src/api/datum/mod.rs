//! S-expressions that the host owns.

use crate::heap::GcValue;
use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use dashu_int::IBig;

use super::convert::{MAX_DEPTH, each_tuple, mismatch, note_if_macro};
use super::evaluation::Failure;
use super::handle::Handles;
use super::{Error, FromScheme, IntoScheme, Runtime, Value};
use crate::deep::deep;
use crate::heap::{self, Context, Mutability, PAIR_BYTES, Stop, Vector, View};
use crate::number::{Number, Real};
use crate::reader::string_bytes;

/// An S-expression outside any runtime. [`sexp!`](crate::sexp) writes one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Datum {
    /// What side effects give.
    Void,
    /// `#t` or `#f`.
    Boolean(bool),
    /// An exact integer.
    Integer(i128),
    /// An inexact real number.
    Float(f64),
    /// A character.
    Char(char),
    /// A string.
    String(String),
    /// A symbol.
    Symbol(String),
    /// A proper list.
    List(Vec<Datum>),
    /// Elements, and what follows the dot.
    Dotted(Vec<Datum>, Box<Datum>),
    /// A vector.
    Vector(Vec<Datum>),
    /// A bytevector.
    Bytevector(Vec<u8>),
    /// Data that stays data: in code, it is quoted.
    Literal(Box<Datum>),
    /// Any other value, such as a procedure, a ratio or an identifier that a macro renamed.
    Value(Value),
}

/// Writes a [`Datum`].
///
/// | Tokens | Datum |
/// |---|---|
/// | `(a b)`, `(a . b)`, `[a b]` | a list, a dotted list, a vector |
/// | `1`, `2.5`, `"text"`, `'c'`, `true` | the literal |
/// | `string_length`, `null?`, `set!`, `list->vector`, `<=` | a symbol, with `-` for each `_` |
/// | `'name` | `(quote name)` |
/// | `{expression}` | a Rust value, as data that is never evaluated; so `{-1}` is a negative number |
/// | `@{expression}` | a Rust value as code, such as `@{Datum::Symbol("let*".into())}` |
///
/// A spliced value is anything that is `Into<Datum>`. Sequences and tuples become lists, and maps
/// association lists. For other types, `u128` among them, splice what [`Runtime::value`] gives.
///
/// ```
/// use eva::{Runtime, sexp};
///
/// let words = vec!["(exit)", "a"];
/// let code = sexp!((map (lambda (word) (* 2 (string_length word))) {words}));
/// assert_eq!(Runtime::new().eval_datum::<Vec<i32>>(&code)?, [12, 2]);
/// # Ok::<(), eva::Error>(())
/// ```
#[macro_export]
macro_rules! sexp {
    (@piece ($($token:tt)*)) => { $crate::Piece::list([$($crate::sexp!(@piece $token)),*]) };
    (@piece [$($token:tt)*]) => { $crate::Piece::vector([$($crate::sexp!(@piece $token)),*]) };
    (@piece {$($rust:tt)*}) => { $crate::Piece::Spliced($crate::Datum::from({ $($rust)* })) };
    (@piece -) => { $crate::Piece::Word("-") };
    (@piece $literal:literal) => { $crate::Piece::Whole($crate::Datum::from($literal)) };
    (@piece $word:tt) => { $crate::Piece::Word(stringify!($word)) };
    ($($token:tt)+) => { $crate::Piece::only([$($crate::sexp!(@piece $token)),+]) };
}

/// What `sexp!` makes of a token. It is no part of the API.
#[doc(hidden)]
pub enum Piece {
    Word(&'static str),
    Whole(Datum),
    Spliced(Datum),
}

impl Piece {
    pub fn list<const N: usize>(pieces: [Self; N]) -> Self {
        let mut items = Self::join(pieces);
        Self::Whole(
            match items
                .split_off(items.len().saturating_sub(2))
                .as_mut_slice()
            {
                [Datum::Symbol(dot), tail] if dot == "." => {
                    Datum::Dotted(items, Box::new(std::mem::replace(tail, Datum::Void)))
                }
                last => {
                    items.extend(
                        last.iter_mut()
                            .map(|item| std::mem::replace(item, Datum::Void)),
                    );
                    Datum::List(items)
                }
            },
        )
    }

    pub fn vector<const N: usize>(pieces: [Self; N]) -> Self {
        Self::Whole(Datum::Vector(Self::join(pieces)))
    }

    /// Several forms are a `begin`.
    pub fn only<const N: usize>(pieces: [Self; N]) -> Datum {
        match <[Datum; 1]>::try_from(Self::join(pieces)) {
            Ok([only]) => only,
            Err(forms) => Datum::List(
                [Datum::Symbol("begin".into())]
                    .into_iter()
                    .chain(forms)
                    .collect(),
            ),
        }
    }

    /// Rust splits `null?` and `list->vector` into several tokens, which are put together again.
    fn join(pieces: impl IntoIterator<Item = Self>) -> Vec<Datum> {
        let (mut pieces, mut data) = (pieces.into_iter().peekable(), Vec::new());
        while let Some(piece) = pieces.next() {
            data.push(match piece {
                Self::Whole(datum) => datum,
                Self::Spliced(datum) => Datum::Literal(Box::new(datum)),
                Self::Word("@")
                    if let Some(Self::Spliced(code)) =
                        pieces.next_if(|next| matches!(next, Self::Spliced(_))) =>
                {
                    code
                }
                Self::Word(first) => {
                    let mut name = first.to_owned();
                    let continues = |name: &str, next: &str| {
                        matches!(next, "?" | "!" | "->") || name.ends_with("->")
                    };
                    while let Some(Self::Word(next)) = pieces
                        .next_if(|next| matches!(next, Self::Word(next) if continues(&name, next)))
                    {
                        name += next;
                    }
                    let symbol = |name: &str| {
                        Datum::Symbol(if name == "_" {
                            name.into()
                        } else {
                            name.replace('_', "-")
                        })
                    };
                    match name.strip_prefix('\'') {
                        Some(name) => Datum::List(vec![symbol("quote"), symbol(name)]),
                        None => symbol(&name),
                    }
                }
            });
        }
        data
    }
}

macro_rules! data {
    ($($variant:ident: $($type:ty),*;)*) => {$($(
        impl From<$type> for Datum {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*)*};
}

data! {
    Boolean: bool;
    Integer: i8, i16, i32, i64, i128, u8, u16, u32, u64;
    Float: f32, f64;
    Char: char;
    String: String, &str, &String;
    Value: Value;
}

impl From<&Value> for Datum {
    fn from(value: &Value) -> Self {
        Self::Value(value.clone())
    }
}

impl From<&Datum> for Datum {
    fn from(datum: &Datum) -> Self {
        datum.clone()
    }
}

impl<T: Into<Datum>> From<Vec<T>> for Datum {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(T::into).collect())
    }
}

impl<T: Into<Datum> + Clone> From<&[T]> for Datum {
    fn from(items: &[T]) -> Self {
        items.to_vec().into()
    }
}

impl<T: Into<Datum>> From<Option<T>> for Datum {
    fn from(option: Option<T>) -> Self {
        option.map_or(Self::Boolean(false), T::into)
    }
}

impl From<()> for Datum {
    fn from((): ()) -> Self {
        Self::Void
    }
}

impl From<isize> for Datum {
    fn from(integer: isize) -> Self {
        Self::Integer(integer as i128)
    }
}

impl From<usize> for Datum {
    fn from(integer: usize) -> Self {
        Self::Integer(integer as i128)
    }
}

impl<T: Into<Datum>, const N: usize> From<[T; N]> for Datum {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

impl<T: Into<Datum> + Clone> From<&Vec<T>> for Datum {
    fn from(items: &Vec<T>) -> Self {
        items.clone().into()
    }
}

impl<K: Into<Datum>, V: Into<Datum>, S> From<HashMap<K, V, S>> for Datum {
    fn from(map: HashMap<K, V, S>) -> Self {
        Self::association_list(map)
    }
}

impl<K: Into<Datum>, V: Into<Datum>> From<BTreeMap<K, V>> for Datum {
    fn from(map: BTreeMap<K, V>) -> Self {
        Self::association_list(map)
    }
}

macro_rules! tuples {
    ($(($($type:ident $index:tt)*))*) => {$(
        impl<$($type: Into<Datum>),*> From<($($type,)*)> for Datum {
            fn from(tuple: ($($type,)*)) -> Self {
                Self::List(vec![$(tuple.$index.into()),*])
            }
        }
    )*};
}

each_tuple!(tuples);

/// How many quasiquotations are around a part of some code, or `None` in what is only data.
type Level = Option<usize>;

impl Datum {
    fn association_list(
        entries: impl IntoIterator<Item = (impl Into<Self>, impl Into<Self>)>,
    ) -> Self {
        let pairs = entries
            .into_iter()
            .map(|(key, value)| Self::Dotted(vec![key.into()], Box::new(value.into())));
        Self::List(pairs.collect())
    }

    fn build<'gc>(
        &self,
        cx: Context<'gc>,
        handles: &Handles<'gc>,
        level: Level,
    ) -> Result<GcValue<'gc>, Failure<'gc>> {
        let each = |items: &[Self], level| {
            cx.reserve_each(items.len(), PAIR_BYTES)?;
            items
                .iter()
                .map(|item| deep(|| item.build(cx, handles, level)))
                .collect::<Result<Vec<_>, _>>()
        };
        Ok(match self {
            Self::Void => GcValue::VOID,
            &Self::Boolean(truth) => truth.into(),
            &Self::Integer(integer) => cx.number(Real::from(IBig::from(integer)).into()),
            &Self::Float(float) => float.into(),
            &Self::Char(character) => character.into(),
            Self::String(text) => cx.reserve(string_bytes(text)).map(|()| cx.string(text))?,
            Self::Symbol(name) => cx.symbol(name),
            Self::List(items) => cx.list(each(items, level_inside(items, level))?),
            Self::Dotted(items, tail) => cx.list_onto(
                each(items, level)?,
                deep(|| tail.build(cx, handles, level))?,
            ),
            Self::Vector(items) => {
                let items = each(items, level.filter(|&level| level > 0))?;
                Vector::from_slice(cx, Mutability::Mutable, &items).into()
            }
            Self::Bytevector(bytes) => cx
                .reserve(bytes.len())
                .map(|()| cx.bytevector(bytes.clone()))?,
            Self::Literal(data) => protect(cx, deep(|| data.build(cx, handles, None))?, level),
            Self::Value(value) => {
                let value = handles.get(value)?;
                if level != Some(0) {
                    note_if_macro(cx, value);
                }
                value
            }
        })
    }
}

fn level_inside(list: &[Datum], level: Level) -> Level {
    let Some(Datum::Symbol(head)) = list.first() else {
        return level;
    };
    match (head.as_str(), level?) {
        ("quote", 0) => None,
        ("quasiquote", level) => Some(level + 1),
        ("unquote" | "unquote-splicing", level) => Some(level.saturating_sub(1)),
        _ => level,
    }
}

/// What evaluates to `data` at `level`. In a template that is `,'data`, so that no `unquote` in the
/// data is obeyed.
fn protect<'gc>(cx: Context<'gc>, data: GcValue<'gc>, level: Level) -> GcValue<'gc> {
    let quote = |data| cx.list([cx.system("quote"), data]);
    match level {
        Some(0) if data.as_pair().is_some() || data.as_symbol().is_some() => quote(data),
        Some(level) => {
            (0..level).fold(data, |data, _| cx.list([cx.symbol("unquote"), quote(data)]))
        }
        None => data,
    }
}

/// Copies a value out of the heap.
struct Copier<'a, 'gc> {
    cx: Context<'gc>,
    handles: &'a mut Handles<'gc>,
    bytes: usize,
}

impl<'gc> Copier<'_, 'gc> {
    fn copy(&mut self, value: GcValue<'gc>, depth: usize) -> Result<Datum, Error> {
        self.bytes += size_of::<Datum>();
        if self.bytes > self.cx.state.meter.heap_limit {
            return Err(Error::of_stop(Stop::HeapExhausted));
        }
        let refusal = || {
            mismatch(
                &format!("data with no cycle, at most {MAX_DEPTH} levels deep"),
                value,
            )
        };
        if depth > MAX_DEPTH {
            return Err(refusal());
        }
        let datum = match value.view() {
            View::Void => Datum::Void,
            View::Null => Datum::List(Vec::new()),
            View::Boolean(truth) => truth.into(),
            View::Float(float) => float.into(),
            View::Char(character) => character.into(),
            View::String(text) => text.to_string().into(),
            View::Symbol(symbol) if symbol.is_interned(self.cx) => {
                Datum::Symbol(symbol.name().into())
            }
            View::Bytevector(bytes) => Datum::Bytevector(bytes.0.borrow().to_vec()),
            View::Vector(vector) => Datum::Vector(self.copy_each(vector.iter(), depth)?),
            View::Pair(_) => {
                let mut pairs = value.pairs();
                let items = self.copy_each(pairs.by_ref().map(heap::Pair::car), depth)?;
                match pairs.rest() {
                    end if end.is_null() => Datum::List(items),
                    end if end.as_pair().is_some() => return Err(refusal()),
                    end => Datum::Dotted(items, Box::new(self.copy(end, depth + 1)?)),
                }
            }
            _ => match value
                .unpack::<Cow<Number>>()
                .as_deref()
                .and_then(Number::as_real)
            {
                Some(&Real::Small(integer)) => integer.into(),
                Some(Real::Big(integer)) if let Ok(integer) = i128::try_from(integer) => {
                    integer.into()
                }
                _ => self.handles.hold(value).into(),
            },
        };
        self.bytes += match &datum {
            Datum::String(text) | Datum::Symbol(text) => text.len(),
            Datum::Bytevector(bytes) => bytes.len(),
            _ => 0,
        };
        Ok(datum)
    }

    fn copy_each(
        &mut self,
        items: impl Iterator<Item = GcValue<'gc>>,
        depth: usize,
    ) -> Result<Vec<Datum>, Error> {
        items
            .map(|item| deep(|| self.copy(item, depth + 1)))
            .collect()
    }
}

impl Runtime {
    pub(super) fn code(&mut self, code: &Datum) -> Result<Value, Error> {
        self.attempt(|cx, root| Ok(root.handles.hold(code.build(cx, &root.handles, Some(0))?)))
    }
}

impl IntoScheme for &Datum {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.attempt(|cx, root| Ok(root.handles.hold(self.build(cx, &root.handles, None)?)))
    }
}

impl IntoScheme for Datum {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.value(&self)
    }
}

impl FromScheme for Datum {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        let (datum, bytes) = runtime.enter(|cx, root| {
            let value = root.handles.get(value)?;
            let mut copier = Copier {
                cx,
                handles: &mut root.handles,
                bytes: 0,
            };
            copier.copy(value, 0).map(|datum| (datum, copier.bytes))
        })?;
        runtime.spend_room(bytes).map(|()| datum)
    }
}

//! Copying a `Datum` into the heap, and a value out of it.
//!
//! When a datum is copied as code, each `Datum::Literal` in it is quoted, so that the host's data
//! is never evaluated.

use dashu_int::IBig;

use crate::api::scripts::evaluation::Failure;
use crate::api::values::convert::{MAX_DEPTH, mismatch, note_if_macro, to_integer};
use crate::api::{Datum, Error, FromScheme, IntoScheme, Runtime, Value};
use crate::deep::deep;
use crate::heap::{self, Context, GcValue, Mutability, PAIR_BYTES, Stop, Throw, Vector, View};
use crate::number::Real;
use crate::printer::{Style, abbreviated};
use crate::reader::string_bytes;

/// How many characters stand for a part that is not plain data, in a copy that can have no handle.
const WRITTEN_CHARS: usize = 200;

/// How many quasiquotations enclose a part of some code. It is `None` inside plain data.
type Level = Option<usize>;

impl Datum {
    fn build<'gc>(&self, cx: Context<'gc>, level: Level) -> Result<GcValue<'gc>, Failure<'gc>> {
        let each = |items: &[Self], level| {
            cx.reserve_each(items.len(), PAIR_BYTES)?;
            items
                .iter()
                .map(|item| deep(|| item.build(cx, level)))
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
            Self::Dotted(items, tail) => {
                cx.list_onto(each(items, level)?, deep(|| tail.build(cx, level))?)
            }
            Self::Vector(items) => {
                let items = each(items, level.filter(|&level| level > 0))?;
                Vector::from_slice(cx, Mutability::Mutable, &items).into()
            }
            Self::Bytevector(bytes) => cx
                .reserve(bytes.len())
                .map(|()| cx.bytevector(bytes.clone()))?,
            Self::Literal(data) => protect(cx, deep(|| data.build(cx, None))?, level),
            Self::Value(value) => {
                let value = cx.held(value)?;
                if level != Some(0) {
                    note_if_macro(cx, value);
                }
                value
            }
        })
    }
}

/// Returns the level of the elements of `list`. It differs from the list's own `level` if the list
/// starts with `quote`, `quasiquote` or an unquote.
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

/// Returns a form that evaluates to `data` at `level`. Inside a quasiquotation that form is
/// `,'data`, so that no `unquote` in the data is obeyed.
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

/// Copies a value out of the heap, within limits of size and depth.
pub(in crate::api) struct Copier<'gc> {
    /// Makes the handles for the parts that are not plain data. If it is `None`, each such part
    /// becomes a symbol of the text that `write` gives for it.
    pub holder: Option<Context<'gc>>,
    /// How many more bytes the copy may take.
    pub room: usize,
    pub max_depth: usize,
}

/// Why a value could not be copied.
pub(in crate::api) enum Excess<'gc> {
    Size,
    /// This part is circular, or is nested too deeply.
    Depth(GcValue<'gc>),
}

impl<'gc> Copier<'gc> {
    pub fn copy(&mut self, value: GcValue<'gc>, depth: usize) -> Result<Datum, Excess<'gc>> {
        let view = value.view();
        self.take(size_of::<Datum>())?;
        self.take(match view {
            View::String(text) => text.characters().bytes(),
            View::Symbol(symbol) => symbol.name().len(),
            View::Bytevector(bytes) => bytes.0.borrow().len(),
            _ => 0,
        })?;
        Ok(match view {
            _ if depth > self.max_depth => return Err(Excess::Depth(value)),
            View::Void => Datum::Void,
            View::Null => Datum::List(Vec::new()),
            View::Boolean(truth) => truth.into(),
            View::Float(float) => float.into(),
            View::Char(character) => character.into(),
            View::String(text) => text.to_string().into(),
            View::Symbol(symbol) if self.holder.is_none_or(|cx| symbol.is_interned(cx)) => {
                Datum::Symbol(symbol.name().into())
            }
            View::Bytevector(bytes) => Datum::Bytevector(bytes.0.borrow().to_vec()),
            View::Vector(vector) => Datum::Vector(self.copy_each(vector.iter(), depth)?),
            View::Pair(_) => {
                let mut pairs = value.pairs();
                let items = self.copy_each(pairs.by_ref().map(heap::Pair::car), depth)?;
                match pairs.rest() {
                    end if end.is_null() => Datum::List(items),
                    end if end.as_pair().is_some() => return Err(Excess::Depth(value)),
                    end => Datum::Dotted(items, Box::new(self.copy(end, depth + 1)?)),
                }
            }
            _ if let Some(integer) = to_integer(value) => Datum::Integer(integer),
            _ if let Some(cx) = self.holder => cx.hold(value).into(),
            _ => {
                // Writing takes time however short the text is, so the longest text is charged.
                self.take(WRITTEN_CHARS)?;
                Datum::Symbol(abbreviated(value, Style::Write, WRITTEN_CHARS))
            }
        })
    }

    pub fn copy_each(
        &mut self,
        items: impl Iterator<Item = GcValue<'gc>>,
        depth: usize,
    ) -> Result<Vec<Datum>, Excess<'gc>> {
        items
            .map(|item| deep(|| self.copy(item, depth + 1)))
            .collect()
    }

    fn take(&mut self, bytes: usize) -> Result<(), Excess<'gc>> {
        self.room = self.room.checked_sub(bytes).ok_or(Excess::Size)?;
        Ok(())
    }
}

impl Runtime {
    /// Copies `code` into the heap as a form to evaluate.
    pub(in crate::api) fn code(&mut self, code: &Datum) -> Result<Value, Error> {
        self.attempt_copy(|cx, _| Ok(cx.hold(code.build(cx, Some(0))?)))
    }
}

impl IntoScheme for &Datum {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.attempt_copy(|cx, _| Ok(cx.hold(self.build(cx, None)?)))
    }
}

impl IntoScheme for Datum {
    fn into_scheme(self, runtime: &mut Runtime) -> Result<Value, Error> {
        runtime.value(&self)
    }
}

impl FromScheme for Datum {
    fn from_scheme(value: &Value, runtime: &mut Runtime) -> Result<Self, Error> {
        let (datum, bytes) = runtime.attempt(|cx, _| {
            let limit = cx.state.meter.heap_limit;
            let mut copier = Copier {
                holder: Some(cx),
                room: limit,
                max_depth: MAX_DEPTH,
            };
            match copier.copy(cx.held(value)?, 0) {
                Ok(datum) => Ok((datum, limit - copier.room)),
                Err(Excess::Size) => Err(Throw::from(Stop::HeapExhausted).into()),
                Err(Excess::Depth(part)) => {
                    let expected = format!("data with no cycle, at most {MAX_DEPTH} levels deep");
                    Err(mismatch(&expected, part).into())
                }
            }
        })?;
        runtime.spend_budget(bytes).map(|()| datum)
    }
}
